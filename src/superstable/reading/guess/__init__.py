"""Work out a plan from the files and the options. Nothing else in the package guesses."""
