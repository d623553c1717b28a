"""Algorithms that find a stable matching of an unchanged market."""
