"""From a table's columns to their roles, and then to a market."""
