"""Greeks by JAX's autodiff, and the check of analytic Greeks against them."""
