"""The command line: options and printing only."""

import gc

from ..model.compiled import Kernel
from . import answers, experiments  # noqa: F401  they register their commands
from .app import app


def main() -> None:
    Kernel.compile_from = 50_000
    gc.freeze()  # the imports need no collecting, now or at exit
    gc.set_threshold(200_000)
    app(prog_name="superstable")
