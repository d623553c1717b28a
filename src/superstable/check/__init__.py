"""The checker: written from the definitions, and sharing no logic with the solvers."""
