"""Sparse algebra that knows nothing of surveying: ordering, Cholesky, selected inverse and block reduction."""
