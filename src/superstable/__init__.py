"""Two-sided matching with ties: a super-stable matching, or the smallest change that gives one.

The names below are the public interface. Everything in the folders is internal.
"""

from .check.verify import Verification
from .formats.reading import read
from .formats.saved import verify
from .formats.writing import convert, write
from .matching.algorithm_1 import algorithm_1
from .matching.solving import solve
from .model.errors import InputError, InputWarning, InternalError, SuperstableError
from .model.instance import Instance
from .model.result import Frontier, Result
from .present.explaining import explain
from .present.facts import Explanation
from .present.plots import plot_frontier, plot_market, plot_ranks
from .present.reporting import report
from .repair.coverage import reduce_minimum_coverage
from .repair.repairing import repair
from .repair.trade_off import frontier
from .study.estimates import plot_study, summarise_study
from .study.generating import generate
from .study.studying import study

__version__ = "0.1.0"
__all__ = [
    "Explanation",
    "Frontier",
    "InputError",
    "InputWarning",
    "Instance",
    "InternalError",
    "Result",
    "SuperstableError",
    "Verification",
    "algorithm_1",
    "convert",
    "explain",
    "frontier",
    "generate",
    "plot_frontier",
    "plot_market",
    "plot_ranks",
    "plot_study",
    "read",
    "reduce_minimum_coverage",
    "repair",
    "report",
    "solve",
    "study",
    "summarise_study",
    "verify",
    "write",
]
