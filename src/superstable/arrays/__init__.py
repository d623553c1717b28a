"""NumPy helpers and compiled kernels, which know nothing of matching."""
