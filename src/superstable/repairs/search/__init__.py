"""The anytime search for the cheapest agents to change, whatever the change is."""
