"""Lanczos, Arnoldi, sparse factors and the root finder. They know nothing of graphs."""
