"""The command line: options and printing only."""

import gc

from ..model.compiled import Kernel
from . import answers, experiments  # noqa: F401  they register their commands
from .app import app


def main() -> None:
    Kernel.compile_from = 50_000
    gc.freeze()  # the imports need no collecting
    gc.set_threshold(200_000)
    try:
        app(prog_name="superstable")
    finally:
        gc.freeze()  # Numba's many objects would take a quarter of a second to collect at exit
