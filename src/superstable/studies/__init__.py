"""Random markets and experiments on them."""
