"""Pictures of surfaces and chains. They need the `plot` extra."""
