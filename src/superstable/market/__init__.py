"""A market: its names and flat lists, and building one from dicts and arrays."""
