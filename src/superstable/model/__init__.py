"""Instances, results and errors."""
