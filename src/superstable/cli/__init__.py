"""The command line: options and printing only."""

import gc

from ..arrays.kernels import one_question
from . import checking, experiments, explaining, markets, matchings, repairs  # noqa: F401
from .app import app

# Importing a module registers its commands. This is their order in the help.
ORDER = "inspect allocate report solve repair ask frontier verify explain convert generate study"
app.registered_commands.sort(key=lambda command: ORDER.split().index(str(command.name)))


def main() -> None:
    gc.freeze()  # the imports need no collecting
    gc.set_threshold(200_000)
    try:
        with one_question():
            app(prog_name="superstable")
    finally:
        gc.freeze()  # Numba's many objects would take a quarter of a second to collect at exit
