"""Writing markets and results."""
