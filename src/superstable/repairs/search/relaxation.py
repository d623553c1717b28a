"""A lower bound from the linear relaxation, by a first-order method.

The method is primal-dual hybrid gradient with Halpern steps and restarts (Lu and Yang). Its
multipliers are rounded, and their bound is worked out exactly, so it holds however rough they are.
"""

import numpy as np

from ...arrays.basics import Floats
from .primal_dual import Matrix, Stepper
from .rows import Rounded, rounded
from .task import Standing

RESTART_SHARE = 0.3  # restart once this share of all steps has passed since the last restart
FINENESS = 2.0**-24  # these two are in typical prices
DEAREST = 2.0**20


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
        matrix = Matrix(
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
        self._stepper = Stepper(matrix, self.primal, self.dual)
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
        self._stepper.run(first, last)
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
