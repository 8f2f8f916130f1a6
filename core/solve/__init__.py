"""Sparse normal equations: ordering, Cholesky, selected inverse and block reduction."""
