"""A deletion problem as the searches see it, and the best that is known about it.

Here the agents are numbered through, doctors first, and a deletion is a mask over them.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays.basics import NOTHING, Array, Floats, Ints, Mask, indices
from ...market.lists import DOCTORS, HOSPITALS, Market
from ..components import among

TOLERANCE = 1e-9  # relative, where prices have no common unit


@dataclass(frozen=True, eq=False)
class Task:
    market: Market
    price: Floats  # infinite for an agent who must stay
    budgets: tuple[float, float] = (math.inf, math.inf)

    def sides(self, values: Array) -> tuple[Array, Array]:
        """Views of the doctors' and the hospitals' entries."""
        doctors = self.market[DOCTORS].agents
        return values[:doctors], values[doctors:]

    @cached_property
    def deletable(self) -> Mask:
        return np.isfinite(self.price)

    @cached_property
    def is_whole(self) -> bool:
        """Whether every cost is a whole number that a solver's tolerances cannot blur."""
        price = self.price[self.deletable]
        return bool(np.all(price % 1 == 0) and price.max(initial=0) <= 1e5)

    @property
    def has_budgets(self) -> bool:
        return min(self.budgets) < math.inf

    @cached_property
    def dearest(self) -> float:
        """The most that a deletion within the budgets can cost."""
        return sum(
            float(np.sort(price[np.isfinite(price)])[::-1][: int(min(budget, len(price)))].sum())
            for price, budget in zip(self.sides(self.price), self.budgets, strict=True)
        )

    def nobody(self) -> Mask:
        return np.zeros(len(self.price), np.bool_)

    def everyone(self, side: int) -> Mask:
        gone = self.nobody()
        self.sides(gone)[side][:] = True
        return gone

    def without(self, gone: Mask) -> Market:
        doctors, hospitals = self.sides(gone)
        return self.market[DOCTORS].without(doctors), self.market[HOSPITALS].without(hospitals)

    def counts(self, gone: Mask) -> tuple[int, int]:
        doctors, hospitals = self.sides(gone)
        return int(np.count_nonzero(doctors)), int(np.count_nonzero(hospitals))

    def among(self, agents: Array) -> "Task":
        """The task for these agents (ascending) alone."""
        return Task(among(self.market, agents), self.price[agents], self.budgets)


class Standing:
    """The best deletion so far, with bounds on the cost of each independent part of the market.

    `upper` is infinite until a repair is found.
    """

    def __init__(self, task: Task, part: Ints) -> None:
        self.task, self.part = task, part
        self.parts = int(part.max(initial=-1)) + 1
        self.gone = task.nobody()
        self.upper = np.full(self.parts, np.inf)
        self.lower = np.zeros(self.parts)
        self.witness: Callable[[Mask], None] = lambda _: None  # sees every repair on offer

    def total(self, price: Floats, gone: Mask) -> Floats:
        """What each part pays for a deletion."""
        return np.bincount(self.part[gone], price[gone], self.parts).astype(float)

    def offer(self, gone: Mask) -> bool:
        """Keep a repair in each part where it is cheaper, and say whether there was one."""
        task = self.task
        self.witness(gone)
        if np.any(np.greater(task.counts(gone), task.budgets)):
            return False
        cost = self.total(task.price, gone)
        better = cost < self.upper * (1 - TOLERANCE)
        if better.any():
            self.gone = np.where(better[self.part], gone, self.gone)
            self.upper[better] = cost[better]
        return bool(better.any())

    def raise_bounds(self, bound: Array | float) -> None:
        """Take in bounds that may be a rounding error too high."""
        rounded = np.ceil(bound * (1 - 1e-11) - 1e-6) if self.task.is_whole else bound
        self.lower = np.maximum(self.lower, rounded)

    @property
    def impossible(self) -> bool:
        return bool(self.lower.sum() > self.task.dearest * (1 + TOLERANCE))

    def open_parts(self) -> Ints:
        return NOTHING if self.impossible else indices(self.lower < self.upper * (1 - TOLERANCE))

    @property
    def settled(self) -> bool:
        return not len(self.open_parts())
