"""The fewest ties to break, and whom to ask."""
