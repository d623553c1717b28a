"""A lower bound from the linear relaxation, by a first-order method.

The relaxation's matrix is prefix sums along the lists, so it is applied in linear time and never
stored. The method is primal-dual hybrid gradient with Halpern steps and restarts (Lu and Yang).
The bound is the Lagrangian of the multipliers, so it is valid however far they are from optimal.
"""

from typing import NamedTuple

import numpy as np

from ...arrays.basics import Array, Floats, Ints
from ...arrays.kernels import Kernel, helper
from ...market.lists import Lists
from .task import Standing

RESTART_SHARE = 0.3  # restart once this share of all steps has passed since the last restart


class _Shape(NamedTuple):
    """A primal vector is pairs, then agents. So is a dual one: a row for each."""

    doctors: Lists
    hospitals: Lists
    scratch: Array


@helper
def _sums(lists: Lists, values: Array, out: Array, own: Array, totals: Array, down: bool) -> None:
    """Going `down`, add each agent's own value and those above a position, per seat, to `out`.

    Going up is the transpose. `totals` gets the capacity rows' part.
    """
    for agent in range(len(lists.capacity)):
        first, end = lists.start[agent], lists.start[agent + 1]
        share = 1.0 / lists.capacity[agent]
        at, step = (first, 1) if down else (end - 1, -1)
        base = own[agent] if down else -own[agent] * share
        running, passed, rank = 0.0, 0.0, -1
        for _ in range(end - first):
            passed = running if lists.rank[at] != rank else passed
            rank = lists.rank[at]
            running += values[at]
            out[at] = base + passed * share
            at += step
        totals[agent] = -own[agent] - running * share if down else running - own[agent]


@helper
def _multiply(shape: _Shape, vector: Array, out: Array, down: bool) -> None:
    """The matrix (`down`) or its transpose times a vector, with every row written as "at least"."""
    doctors, hospitals, scratch = shape
    pairs = len(doctors.partner)
    split = pairs + len(doctors.capacity)
    _sums(doctors, vector, out, vector[pairs:split], out[pairs:split], down)
    gathered, summed = scratch[0], scratch[1]
    for at in range(pairs):
        gathered[at] = vector[hospitals.mirror[at]]
    _sums(hospitals, gathered, summed, vector[split:], out[split:], down)
    for at in range(pairs):
        out[at] += vector[at] + summed[doctors.mirror[at]]


_product = Kernel(_multiply)


@Kernel
def _iterate(
    shape: _Shape, primal: Array, dual: Array, cost: Array, upper: Array, first: int, last: int
) -> None:
    """Rows of `primal` and `dual`: the iterate, its anchor, its image, step sizes, a spare."""
    pairs = len(shape.doctors.partner)
    zero, two = np.float32(0), np.float32(2)
    x, x_anchor, x_image, x_step, x_spare = primal[0], primal[1], primal[2], primal[3], primal[4]
    y, y_anchor, y_image, y_step, y_spare = dual[0], dual[1], dual[2], dual[3], dual[4]
    for step in range(first, last):
        pull = np.float32(1 / (step + 2))
        _multiply(shape, y, x_spare, False)
        for at in range(len(x)):
            image = min(max(x[at] - x_step[at] * (cost[at] - x_spare[at]), zero), upper[at])
            mirrored = two * image - x[at]
            x_image[at], x_spare[at] = image, mirrored
            x[at] = mirrored + pull * (x_anchor[at] - mirrored)
        _multiply(shape, x_spare, y_spare, True)
        for at in range(len(y)):
            need = np.float32(1 if at < pairs else -1)
            image = max(y[at] + y_step[at] * (need - y_spare[at]), zero)
            mirrored = two * image - y[at]
            y_image[at] = image
            y[at] = mirrored + pull * (y_anchor[at] - mirrored)


class Relaxation:
    """The relaxation without budgets, of a task that has no closed hospital."""

    def __init__(self, standing: Standing, unit: float) -> None:
        task = standing.task
        self.unit, self.pairs = unit, task.market[0].pairs
        size = self.pairs + len(task.price)
        self.part: Ints = np.append(standing.part[task.market[0].owner()], standing.part)
        self.parts = standing.parts
        self.cost = np.append(np.zeros(self.pairs), np.where(task.deletable, task.price / unit, 0))
        self.upper = np.append(np.ones(self.pairs), task.deletable)
        self.shape = _Shape(*task.market, np.empty((2, self.pairs), np.float32))
        self.primal, self.dual = np.zeros((2, 5, size), np.float32)
        self.steps = self.since_restart = 0
        # Diagonal steps of 1 / (sum of absolute entries) converge without any norm estimate.
        signs = np.append(np.ones(self.pairs), -np.ones(len(task.price))).astype(np.float32)
        multiply = _product.sized(size * 100)
        multiply(self.shape, signs, self.primal[3], False)
        multiply(self.shape, np.abs(signs), self.dual[3], True)
        self.primal[3], self.dual[3] = 1 / np.abs(self.primal[3]), 1 / np.abs(self.dual[3])

    def advance(self, steps: int) -> None:
        if self.since_restart >= max(RESTART_SHARE * self.steps, 1):
            self.primal[:2], self.dual[:2] = self.primal[2], self.dual[2]
            self.since_restart = 0
        cost, upper = self.cost.astype(np.float32), self.upper.astype(np.float32)
        first, last = self.since_restart, self.since_restart + steps
        _iterate.sized(steps * len(cost))(
            self.shape, self.primal, self.dual, cost, upper, first, last
        )
        self.steps, self.since_restart = self.steps + steps, last

    @property
    def advice(self) -> Floats:
        """How much of each agent the fractional repair deletes."""
        return self.primal[2, self.pairs :].astype(float)

    def bounds(self) -> tuple[Floats, Floats]:
        """A bound for each part, and what using each pair or deleting each agent adds to it."""
        multipliers = self.dual[2].astype(float)
        reduced = np.empty(len(multipliers))
        shape = self.shape._replace(scratch=np.empty((2, self.pairs)))
        _product.sized(len(reduced) * 100)(shape, multipliers, reduced, False)
        reduced = self.cost - reduced
        multipliers[self.pairs :] *= -1
        terms = multipliers + np.minimum(reduced, 0) * self.upper
        return np.bincount(self.part, terms * self.unit, self.parts).astype(
            float
        ), reduced * self.unit
