"""The public functions: they check inputs, pick a backend and wrap the result."""
