"""The best allocation of an unchanged market: aims, rules as rows, and the search."""
