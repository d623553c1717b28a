"""A proof of a bound that can be checked: a tree of branchings, with multipliers at each leaf."""

import numpy as np

from ...arrays.basics import Array, Floats
from ...errors import InternalError
from ...optimize.clock import Clock
from ...optimize.program import Program
from ...optimize.simplex import Simplex, Vertex
from .rows import Rounded, rounded
from .task import TOLERANCE, Task

MOST_ENTRIES = 5_000_000  # of the matrix, written out
MOST_MULTIPLIERS = 30_000_000  # in a whole tree
FINENESSES = 2.0 ** -np.array([7, 11, 16, 24, 42])  # of the target; a coarse leaf is a short one
TRIALS = 4  # columns that a node tries out, of those that little is known about
RELIABLE = 2  # trials after which a column's past gains stand in for more


def _written_out(task: Task, target: float) -> Program | None:
    """The rows, with costs as shares of the target. Any row may be broken at more than that."""
    rows, program = task.rows, Program()
    row, first, end, coefficient = rows.terms
    length = end - first
    if length.sum() > MOST_ENTRIES:
        return None
    term = np.repeat(np.arange(len(row)), length)
    entry = first[term] + np.arange(len(term)) - (np.cumsum(length) - length)[term]
    need, scale = rows.by_row("need"), rows.by_row("scale")
    program.add_columns(rows.allowed, integer=False)
    slack = program.add_columns(np.full(len(need), np.inf), integer=False)
    # A column that is never branched on can break its row by as little as one share of a pair's.
    has_others = len(rows.allowed) > len(task.price) + task.market[0].pairs
    fine = 2 * scale * (scale.max() if has_others else 1)
    program.cost[:] = np.append(np.minimum(task.column_prices / target, 2), fine)
    value = coefficient[term] * rows.weight[entry] / scale[row[term]]
    terms = (row[term], rows.column[entry], value), (np.arange(len(need)), slack, 1)
    program.add_rows(len(need), need / scale, np.inf, *terms)
    return program


class Prover:
    """Shows that no repair of one part costs less than `target`. A tree is in preorder."""

    def __init__(self, task: Task, target: float, clock: Clock) -> None:
        self.task, self.target, self.clock = task, target, clock
        program = _written_out(task, target)
        self.simplex = None if program is None else Simplex(program)
        self.fixed: dict[int, int] = {}
        self.branchable = len(task.price) + task.market[0].pairs
        self.gains, self.trials = np.zeros((2, 2, self.branchable))

    def _leaf(self, vertex: Vertex, fineness: float) -> tuple[Rounded, float]:
        task, part = self.task, np.zeros(len(self.task.price), np.int32)
        cost = np.minimum(task.column_prices, 2 * self.target)
        unit = 1 if task.is_whole else self.target
        leaf = rounded(task.rows, cost, vertex.duals * self.target, part, fineness * unit)
        reduced = leaf.reduced[list(self.fixed)]
        extra = reduced * list(self.fixed.values()) - np.minimum(reduced, 0)
        return leaf, float(task.rounded_up(leaf.bounds[0] + extra.sum()))

    def _reaches(self, bound: float) -> bool:
        return bound >= self.target * (1 - TOLERANCE)

    def _closing_leaf(self, vertex: Vertex) -> Rounded | None:
        if self._reaches(float(self.task.rounded_up(vertex.cost * self.target * (1 + 1e-7)))):
            for fineness in FINENESSES:
                leaf, bound = self._leaf(vertex, fineness)
                if self._reaches(bound):
                    return leaf
        return None

    def root(self) -> tuple[Rounded, float] | None:
        """The relaxation's multipliers alone, and their bound."""
        if self.simplex is None or (vertex := self.simplex.solve(self.clock)) is None:
            return None
        leaf = self._closing_leaf(vertex)
        return self._leaf(vertex, FINENESSES[-2]) if leaf is None else (leaf, self.target)

    def tree(self) -> list[int | Rounded] | None:
        """None if the clock expires, the tree grows too large, or the rows are too weak."""
        tree: list[int | Rounded] = []
        while self.simplex and (vertex := self.simplex.solve(self.clock)):
            if (leaf := self._closing_leaf(vertex)) is None:
                column = self._branching(self.simplex, vertex)
                if column is None or len(tree) * len(vertex.duals) > 2 * MOST_MULTIPLIERS:
                    return None
                tree.append(column)
                self.fixed[column] = 0
                self.simplex.fix(column, 0)
                continue
            tree.append(leaf)
            while self.fixed and self.fixed[last := next(reversed(self.fixed))]:
                del self.fixed[last]
                self.simplex.fix(last, None)
            if not self.fixed:
                return tree
            self.fixed[last] = 1
            self.simplex.fix(last, 1)
            self.clock.say(f"writing a proof: {len(tree):,} nodes")
        return None

    def _branching(self, simplex: Simplex, vertex: Vertex) -> int | None:
        """The fractional column that promises to lift both branches most, an agent if possible."""
        values = vertex.values[: self.branchable]
        fractional = np.flatnonzero(np.minimum(values, 1 - values) > 1e-6)
        agents = fractional[fractional < len(self.task.price)]
        if not len(fractional):
            change = values[: self.task.size] > 0.5
            if vertex.cost < 1 - 1e-6 and self.task.is_repair(change):
                raise InternalError("HiGHS gave a bound that a known repair contradicts")
            return None
        columns = agents if len(agents) else fractional
        moves: Floats = np.stack([values[columns], 1 - values[columns]])
        unsure = np.flatnonzero(self.trials[0, columns] < RELIABLE)
        for at in unsure[np.argsort(-moves.prod(axis=0)[unsure], kind="stable")[:TRIALS]]:
            for value in (0, 1):
                simplex.fix(columns[at], value)
                child = simplex.solve(self.clock)
                gain = 0 if child is None else min(child.cost, 1) - vertex.cost
                self.gains[value, columns[at]] += gain / moves[value, at]
                self.trials[value, columns[at]] += 1
            simplex.fix(columns[at], None)
        usual = self.gains.sum(axis=1, keepdims=True) / self.trials.sum(axis=1, keepdims=True)
        tried: Array = self.trials[:, columns]
        rate = np.where(tried > 0, self.gains[:, columns] / tried.clip(1), usual)
        return int(columns[np.argmax((rate * moves + 1e-9).prod(axis=0))])
