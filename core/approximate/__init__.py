"""Start coordinates: one module per strategy."""
