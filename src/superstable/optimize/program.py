"""A mixed-integer program, built a block of rows or columns at a time."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays.basics import Array, Floats, Ints, Mask

Term = tuple[Array, Array, Array | float]  # rows within the block, columns, coefficients


@dataclass
class Program:
    """Minimise `cost` over columns from 0 to `upper`.

    Only solutions that cost less than `cutoff` are of interest.
    """

    cost: Floats = field(default_factory=lambda: np.empty(0))
    upper: Floats = field(default_factory=lambda: np.empty(0))
    integer: Mask = field(default_factory=lambda: np.empty(0, np.bool_))
    cutoff: float = math.inf
    whole: bool = False  # whether the optimum is known to be a whole number
    most_nodes: int | None = None  # a limit on effort that, unlike time, is the same in every run
    row_count: int = 0
    _limits: list[tuple[Array, Array]] = field(default_factory=list)
    _entries: list[tuple[Array, Array, Array]] = field(default_factory=list)

    def copy(self) -> "Program":
        parts = "cost", "upper", "integer", "_limits", "_entries"
        return replace(self, **{name: getattr(self, name).copy() for name in parts})

    def add_columns(self, upper: Array, *, integer: bool) -> Ints:
        first = len(self.cost)
        self.cost = np.append(self.cost, np.zeros(len(upper)))
        self.upper = np.append(self.upper, upper)
        self.integer = np.append(self.integer, np.full(len(upper), integer))
        return np.arange(first, len(self.cost), dtype=np.int32)

    def add_rows(self, count: int, low: Array | float, high: Array | float, *terms: Term) -> None:
        self._limits.append((np.broadcast_to(low, count), np.broadcast_to(high, count)))
        for rows, columns, values in terms:
            self._entries.append(
                (rows + self.row_count, columns, np.broadcast_to(values, len(rows)))
            )
        self.row_count += count

    def add_sums(
        self, low: Array | float, high: Array | float, *terms: tuple[Array, Array | float]
    ) -> None:
        """Add rows of which the i-th takes the i-th column of every term."""
        rows = np.arange(len(terms[0][0]))
        self.add_rows(len(rows), low, high, *((rows, *term) for term in terms))

    def row_limits(self) -> tuple[Floats, Floats]:
        low, high = (np.concatenate(part).astype(float) for part in zip(*self._limits, strict=True))
        return low, high

    def matrix(self) -> tuple[Ints, Ints, Floats]:
        """Compressed rows: where each starts, and the columns and values."""
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        order = np.argsort(rows, kind="stable")
        order = order[values[order] != 0]
        starts = np.searchsorted(rows[order], np.arange(self.row_count + 1))
        return starts.astype(np.int32), columns[order].astype(np.int32), values[order].astype(float)
