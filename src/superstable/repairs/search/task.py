"""A problem of which agents to change, as the search sees it, and the best that is known about it.

Here the agents are numbered through, doctors first. A change is a mask over them, which goes on
over the pairs where the matching is part of the answer.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Protocol, Self

import numpy as np

from ...arrays.basics import NOTHING, Array, Floats, Ints, Mask, indices
from ...market.lists import DOCTORS, Market, positions_of_agents
from ...optimize.clock import Clock
from ...optimize.stability import StabilityModel
from ..components import among
from .rows import Rows

TOLERANCE = 1e-9  # relative, where prices have no common unit


class Walk(Protocol):
    """A local search that offers every repair it meets to a `Standing`."""

    current: Mask
    idle: int  # steps since one was better

    def start(self) -> None: ...

    def sweep(self, advice: Floats | None = None) -> None:
        """Take one step. `advice` is a fractional repair."""

    def restart(self, advice: Floats) -> None:
        """Jump to a rounding of the fractional repair."""


@dataclass(frozen=True, eq=False)
class Task(ABC):
    market: Market
    price: Floats  # infinite for an agent who must stay
    budgets: tuple[float, float] = (math.inf, math.inf)
    # Whether the walk tends to finish before the bound does, so that early rounds need few sweeps.
    walk_leads: ClassVar[bool] = False

    @abstractmethod
    def build_rows(self) -> Rows: ...

    @abstractmethod
    def model(self) -> tuple[StabilityModel, Ints]:
        """The exact model, and its column for each agent. It has no costs or budgets yet."""

    @abstractmethod
    def walk(self, standing: "Standing", clock: Clock) -> Walk: ...

    @abstractmethod
    def is_repair(self, change: Mask) -> bool: ...

    def shortcut(self, standing: "Standing", clock: Clock) -> str | None:
        """Try any method of this task's own that is quicker than HiGHS. Name it if it bounds."""
        return None

    @property
    def size(self) -> int:
        """The length of a change."""
        return len(self.price)

    @cached_property
    def rows(self) -> Rows:
        return self.build_rows()

    @cached_property
    def column_prices(self) -> Floats:
        price = np.where(self.changeable, self.price, 0)
        return np.append(price, np.zeros(len(self.rows.allowed) - len(price)))

    @cached_property
    def typical(self) -> float:
        prices = self.price[self.changeable & (self.price > 0)]
        return float(np.median(prices)) if len(prices) else 1.0

    def columns_of(self, agents: Array) -> Array:
        """The columns of an independent part's agents (ascending), and then of its pairs."""
        doctors = self.market[DOCTORS]
        return np.append(
            agents, len(self.price) + positions_of_agents(doctors, agents[agents < doctors.agents])
        )

    def sides(self, values: Array) -> tuple[Array, Array]:
        """Views of the doctors' and the hospitals' entries."""
        doctors = self.market[DOCTORS].agents
        return values[:doctors], values[doctors : len(self.price)]

    @cached_property
    def changeable(self) -> Mask:
        return np.isfinite(self.price)

    @cached_property
    def is_whole(self) -> bool:
        """Whether every cost is a whole number that a solver's tolerances cannot blur."""
        price = self.price[self.changeable]
        return bool(np.all(price % 1 == 0) and price.max(initial=0) <= 1e5)

    def rounded_up(self, bound: Array | float) -> Array:
        """What a bound implies. One from HiGHS may be a rounding error too high."""
        return np.asarray(np.ceil(bound * (1 - 1e-11) - 1e-6) if self.is_whole else bound)

    @property
    def has_budgets(self) -> bool:
        return min(self.budgets) < math.inf

    @cached_property
    def dearest(self) -> float:
        """The most that a change within the budgets can cost."""
        return sum(
            float(np.sort(price[np.isfinite(price)])[::-1][: int(min(budget, len(price)))].sum())
            for price, budget in zip(self.sides(self.price), self.budgets, strict=True)
        )

    def nobody(self) -> Mask:
        return np.zeros(self.size, np.bool_)

    def counts(self, change: Mask) -> tuple[int, int]:
        doctors, hospitals = self.sides(change)
        return int(np.count_nonzero(doctors)), int(np.count_nonzero(hospitals))

    def reweighted(self, weights: Floats, change: Mask) -> Floats:
        """A walk's factors for the two sides' prices: one that is over its budget gets dearer."""
        if not self.has_budgets:
            return weights
        over = np.greater(self.counts(change), self.budgets)
        weights = np.clip(weights * np.where(over, 1.15, 0.97), 1, 1000)
        return weights / float(weights.min())

    def among(self, agents: Array) -> Self:
        """The task for these agents (ascending) alone."""
        return replace(self, market=among(self.market, agents), price=self.price[agents])


class Standing:
    """The best change so far, with bounds on the cost of each independent part of the market.

    `upper` is infinite until a repair is found.
    """

    def __init__(self, task: Task, part: Ints) -> None:
        self.task, self.part = task, part
        self.parts = int(part.max(initial=-1)) + 1
        self.change = task.nobody()
        self.part_of = np.append(part, part[task.market[DOCTORS].owner()])[: task.size]
        self.upper = np.full(self.parts, np.inf)
        self.lower = np.zeros(self.parts)
        self.witness: Callable[[Mask], None] = lambda _: None  # sees every repair on offer

    def total(self, price: Floats, change: Mask) -> Floats:
        """What each part pays for a change."""
        agents = change[: len(price)]
        return np.bincount(self.part[agents], price[agents], self.parts).astype(float)

    def offer(self, change: Mask, failed: Array = NOTHING) -> bool:
        """Keep a repair in each part where it is cheaper, and say whether there was one.

        It is no repair in the parts of the `failed` agents.
        """
        task = self.task
        self.witness(change)
        if np.any(np.greater(task.counts(change), task.budgets)):
            return False
        cost = self.total(task.price, change)
        cost[self.part[failed]] = np.inf
        better = cost < self.upper * (1 - TOLERANCE)
        if better.any():
            self.change = np.where(better[self.part_of], change, self.change)
            self.upper[better] = cost[better]
        return bool(better.any())

    def raise_bounds(self, bound: Array | float) -> None:
        self.lower = np.maximum(self.lower, self.task.rounded_up(bound))

    @cached_property
    def cheapest(self) -> Floats:
        """Each part needs some change, so this much is a bound."""
        cheapest = np.full(self.parts, np.inf)
        np.minimum.at(cheapest, self.part, self.task.price)
        return cheapest

    @property
    def impossible(self) -> bool:
        return bool(self.lower.sum() > self.task.dearest * (1 + TOLERANCE))

    def open_parts(self) -> Ints:
        return NOTHING if self.impossible else indices(self.lower < self.upper * (1 - TOLERANCE))

    @property
    def settled(self) -> bool:
        return not len(self.open_parts())
