"""Integer programmes, and running the solver under a time limit."""
