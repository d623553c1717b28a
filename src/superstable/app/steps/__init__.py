"""A module for each step: its page, and what its forms change."""
