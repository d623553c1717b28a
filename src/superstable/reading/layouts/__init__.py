"""A module for each layout, which turns its cells or text into preferences."""
