"""Allocations under rules, or close to a previous allocation."""
