"""Two-sided matching with ties: a super-stable matching, or the smallest change that gives one.

The names below are the public interface. Everything in the folders is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .allocation.solving import solve
    from .check.outcome import Verification
    from .errors import InputError, InputWarning, InternalError, SuperstableError
    from .market.instance import Instance
    from .matching.algorithm_1 import algorithm_1
    from .matching.lattice import Lattice, matchings
    from .output.writing import convert, write
    from .present.allocating import allocate
    from .present.explaining import explain
    from .present.facts import Explanation
    from .present.inspecting import Inspection, inspect
    from .present.lattice_plot import plot_lattice
    from .present.plots import plot_frontier, plot_market, plot_ranks
    from .present.reporting import report
    from .present.verifying import verify
    from .reading.reading import read
    from .repairs.frontier import frontier
    from .repairs.reduction import reduce_minimum_coverage
    from .repairs.repairing import repair
    from .repairs.ties.asking import ask
    from .results.result import Frontier, Result
    from .results.ties_to_ask import Questions
    from .studies.estimates import plot_study, summarise_study
    from .studies.generating import generate
    from .studies.studying import study

__version__ = "0.2.0"
__all__ = [
    "Explanation",
    "Frontier",
    "InputError",
    "InputWarning",
    "Inspection",
    "Instance",
    "InternalError",
    "Lattice",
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
    "matchings",
    "plot_frontier",
    "plot_lattice",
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

_HOMES = {
    "results.ties_to_ask": "Questions",
    "results.result": "Frontier Result",
    "check.outcome": "Verification",
    "present.verifying": "verify",
    "errors": "InputError InputWarning InternalError SuperstableError",
    "reading.reading": "read",
    "market.instance": "Instance",
    "matching.algorithm_1": "algorithm_1",
    "matching.lattice": "Lattice matchings",
    "present.allocating": "allocate",
    "allocation.solving": "solve",
    "output.writing": "convert write",
    "present.explaining": "explain",
    "present.facts": "Explanation",
    "present.inspecting": "Inspection inspect",
    "present.lattice_plot": "plot_lattice",
    "present.plots": "plot_frontier plot_market plot_ranks",
    "present.reporting": "report",
    "repairs.frontier": "frontier",
    "repairs.reduction": "reduce_minimum_coverage",
    "repairs.repairing": "repair",
    "repairs.ties.asking": "ask",
    "studies.estimates": "plot_study summarise_study",
    "studies.generating": "generate",
    "studies.studying": "study",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Load each name on first use, so that a command starts with only what it needs."""
        for home, names in _HOMES.items():
            if name in names.split():
                return globals().setdefault(
                    name, getattr(import_module(f".{home}", __name__), name)
                )
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
