"""Two-sided matching with ties: a super-stable matching, or the smallest change that gives one.

The names below are the public interface. Everything in the folders is internal.
"""

from .answers.questionnaire import Questions
from .answers.result import Frontier, Result
from .check.verification import Verification
from .check.verifying import verify
from .errors import InputError, InputWarning, InternalError, SuperstableError
from .layouts.reading import read
from .market.instance import Instance
from .matching.algorithm_1 import algorithm_1
from .matching.allocating import allocate
from .matching.solving import solve
from .output.writing import convert, write
from .present.explaining import explain
from .present.facts import Explanation
from .present.inspecting import Inspection, inspect
from .present.plots import plot_frontier, plot_market, plot_ranks
from .present.reporting import report
from .repairs.frontier import frontier
from .repairs.reduction import reduce_minimum_coverage
from .repairs.repairing import repair
from .repairs.ties.asking import ask
from .studies.estimates import plot_study, summarise_study
from .studies.generating import generate
from .studies.studying import study

__version__ = "0.1.0"
__all__ = [
    "Explanation",
    "Frontier",
    "InputError",
    "InputWarning",
    "Inspection",
    "Instance",
    "InternalError",
    "Questions",
    "Result",
    "SuperstableError",
    "Verification",
    "algorithm_1",
    "allocate",
    "ask",
    "convert",
    "explain",
    "frontier",
    "generate",
    "inspect",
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
