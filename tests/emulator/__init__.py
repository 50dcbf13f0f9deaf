"""A test-only GPU: the real ``__global__`` kernels built by g++, behind a strict stand-in for CuPy."""
