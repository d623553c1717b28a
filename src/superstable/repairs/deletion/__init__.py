"""The cheapest agents to delete."""
