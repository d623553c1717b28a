"""A lower bound from the linear relaxation, by a first-order method.

The method is primal-dual hybrid gradient with Halpern steps and restarts (Lu and Yang). Its
multipliers are rounded, and their bound is worked out exactly, so it holds however rough they are.
"""

from typing import NamedTuple

import numpy as np

from ...arrays.basics import Array, Floats, Ints
from ...arrays.kernels import Kernel, inlined
from .rows import Rounded, rounded
from .task import Standing

RESTART_SHARE = 0.3  # restart once this share of all steps has passed since the last restart
FINENESS = 2.0**-24  # these two are in typical prices
DEAREST = 2.0**20


class _Matrix(NamedTuple):
    column: Ints  # these two go by entry
    weight: Array
    row: Ints  # these four go by stretch
    first: Ints
    end: Ints
    coefficient: Array
    running: Floats


@inlined
def _times(matrix: _Matrix, vector: Array, out: Array) -> None:
    column, weight, row, first, end, coefficient, running = matrix
    total = running[0] = 0.0
    for entry in range(len(column)):
        total += weight[entry] * vector[column[entry]]
        running[entry + 1] = total
    for at in range(len(out)):
        out[at] = 0
    for at in range(len(row)):
        out[row[at]] += coefficient[at] * (running[end[at]] - running[first[at]])


@inlined
def _transposed_times(matrix: _Matrix, vector: Array, out: Array) -> None:
    column, weight, row, first, end, coefficient, running = matrix
    for entry in range(len(running)):
        running[entry] = 0
    for at in range(len(row)):
        amount = coefficient[at] * vector[row[at]]
        running[first[at]] += amount
        running[end[at]] -= amount
    for at in range(len(out)):
        out[at] = 0
    total = 0.0
    for entry in range(len(column)):
        total += running[entry]
        out[column[entry]] += weight[entry] * total


@Kernel
def _iterate(matrix: _Matrix, primal: Array, dual: Array, first: int, last: int) -> None:
    """Rows of both: the iterate, its anchor, its image, step sizes, a spare, and the costs or
    the needs. The primal has the upper bounds too."""
    zero, two = np.float32(0), np.float32(2)
    x, x_anchor, x_image, x_step, x_spare = primal[0], primal[1], primal[2], primal[3], primal[4]
    y, y_anchor, y_image, y_step, y_spare = dual[0], dual[1], dual[2], dual[3], dual[4]
    cost, upper, need = primal[5], primal[6], dual[5]
    for step in range(first, last):
        pull = np.float32(1 / (step + 2))
        _transposed_times(matrix, y, x_spare)
        for at in range(len(x)):
            image = min(max(x[at] - x_step[at] * (cost[at] - x_spare[at]), zero), upper[at])
            mirrored = two * image - x[at]
            x_image[at], x_spare[at] = image, mirrored
            x[at] = mirrored + pull * (x_anchor[at] - mirrored)
        _times(matrix, x_spare, y_spare)
        for at in range(len(y)):
            image = max(y[at] + y_step[at] * (need[at] - y_spare[at]), zero)
            mirrored = two * image - y[at]
            y_image[at] = image
            y[at] = mirrored + pull * (y_anchor[at] - mirrored)


class Relaxation:
    """`duals` are the multipliers that gave each part its best bound so far, which is in `best`."""

    def __init__(self, standing: Standing, unit: float) -> None:
        task = standing.task
        self.rows, self.part, self.unit, self.size = task.rows, standing.part, unit, task.size
        self.cost = np.minimum(task.column_prices, DEAREST * unit)
        rows, (row, first, end, coefficient) = self.rows, self.rows.terms
        need, scale = rows.by_row("need"), rows.by_row("scale")
        self._row_part = self.part[rows.by_row("agent")]
        coefficient, entries = coefficient / scale[row], len(rows.column) + 1
        row, first, end = (numbers.astype(np.uint32) for numbers in (row, first, end))
        self.matrix = _Matrix(
            rows.column.astype(np.uint32),  # unsigned indices need no test for a negative one
            rows.weight.astype(np.float32),
            *(row, first, end, coefficient.astype(np.float32), np.empty(entries)),
        )
        self.primal = np.zeros((7, len(rows.allowed)), np.float32)
        self.dual = np.zeros((6, len(need)), np.float32)
        self.primal[5], self.primal[6], self.dual[5] = self.cost / unit, rows.allowed, need / scale
        # Diagonal steps of 1 / (sum of absolute entries) converge without any norm estimate.
        size, running = np.abs(coefficient), np.append(0, np.cumsum(rows.weight))
        cover = np.cumsum(np.bincount(first, size, entries) - np.bincount(end, size, entries))
        by_column = np.bincount(rows.column, cover[:-1] * rows.weight, len(rows.allowed))
        by_row = np.bincount(row, size * (running[end] - running[first]), len(need))
        self.primal[3], self.dual[3] = 1 / np.maximum(by_column, 1e-3), 1 / np.maximum(by_row, 1e-3)
        self.steps = self.since_restart = 0
        self.duals, self.best = np.zeros(len(need)), np.zeros(standing.parts)

    def start_from(self, other: "Relaxation") -> None:
        """Take up where another left off, whose rows differ only in what they need."""
        self.primal[:3], self.dual[:3] = other.primal[2], other.dual[2]
        self.duals, self.steps = other.duals, other.steps

    def advance(self, steps: int) -> None:
        if self.since_restart >= max(RESTART_SHARE * self.steps, 1):
            self.primal[:2], self.dual[:2] = self.primal[2], self.dual[2]
            self.since_restart = 0
        first, last = self.since_restart, self.since_restart + steps
        _iterate.sized(steps * len(self.cost))(self.matrix, self.primal, self.dual, first, last)
        self.steps, self.since_restart = self.steps + steps, last

    @property
    def advice(self) -> Floats:
        """How much of each agent the fractional repair changes, and of each pair it matches."""
        return self.primal[2, : self.size].astype(float)

    def bounds(self) -> Floats:
        duals = self.dual[2].astype(float) * self.unit
        bounds = rounded(self.rows, self.cost, duals, self.part, FINENESS * self.unit).bounds
        self.duals = np.where((bounds > self.best)[self._row_part], duals, self.duals)
        self.best = np.maximum(self.best, bounds)
        return self.best

    def proof(self, fineness: float = FINENESS) -> Rounded:
        return rounded(self.rows, self.cost, self.duals, self.part, fineness * self.unit)
