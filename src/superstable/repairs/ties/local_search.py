"""Local search over weakly stable matchings, each priced by the ties that it needs broken."""

import numpy as np

from ...arrays.basics import Array, Floats, Mask, indices
from ...market.lists import DOCTORS, HOSPITALS
from ...matching.lottery import lottery_matching
from ...optimize.clock import Clock
from ..search.task import Standing, Task
from .cover import cheapest_cover

TEMPERATURE = 0.25  # these two are in typical prices
FAILURE = 20  # the walk may pass a pair that nobody may settle, at this price
LOOSENED = (2, 6, 20)  # about how many of the matching's pairs lose their claim to their ties
NOISE = (0.001, 0.03, 0.2)


class TieWalk:
    def __init__(self, task: Task, stuck: Mask | None, standing: Standing, clock: Clock) -> None:
        self.task, self.stuck, self.standing, self.clock = task, stuck, standing, clock
        self.random = np.random.default_rng(0)
        self.agents, self.pairs = len(task.price), task.market[DOCTORS].pairs
        self.current, self.sweeps, self.idle = task.nobody(), 0, 0
        self.weights = np.ones(2)  # a side that is over its budget gets dearer
        self.failures = np.full(standing.parts, np.inf)

    def start(self) -> None:
        for _ in (DOCTORS, HOSPITALS):
            self._try(self.random.random((2, self.pairs)), 0)

    def sweep(self, advice: Floats | None = None) -> None:
        random, matching = self.random, indices(self.current[self.agents :])
        if advice is not None and self.sweeps % 3 == 0:
            self._try(self._rounding(advice), TEMPERATURE)
            return
        claim = random.random((2, self.pairs)) + (0 if advice is None else advice[self.agents :])
        loosened = random.choice(LOOSENED) * self.standing.parts
        kept = random.random(len(matching)) * len(matching) > min(loosened, len(matching) / 2)
        claim[:, matching] = np.where(kept, 3, 0)
        self._try(claim, TEMPERATURE)

    def restart(self, advice: Floats) -> None:
        self._try(self._rounding(advice), np.inf)

    def _rounding(self, advice: Floats) -> Floats:
        noise: Floats = self.random.choice(NOISE) * self.random.random((2, self.pairs))
        return advice[self.agents :] + noise

    def _try(self, claim: Floats, temperature: float) -> None:
        """Let the greatest claim win each tie, on each side."""
        task, standing = self.task, self.standing
        self.sweeps += 1

        def tickets(side: int, pairs: Array) -> Array:
            drawn: Array = ((4 - claim[side, pairs]) * 2**29).astype(np.uint64)
            return drawn

        matching = lottery_matching(task.market, tickets, self.sweeps // 3 % 2)
        price = task.price * np.repeat(self.weights, [lists.agents for lists in task.market])
        breakers, failed = cheapest_cover(task.market, matching, price, self.stuck)
        found = task.nobody()
        found[: self.agents], found[self.agents + matching] = breakers, True
        self.idle = 0 if standing.offer(found, failed) else self.idle + 1
        failures = np.bincount(standing.part[failed], minlength=standing.parts)
        rise = standing.total(price, found) - standing.total(price, self.current)
        rise += FAILURE * task.typical * (failures - self.failures)
        slack = task.typical * temperature * self.random.exponential(size=standing.parts)
        self.failures = np.where(rise <= slack, failures, self.failures)
        self.current = np.where((rise <= slack)[standing.part_of], found, self.current)
        self.weights = task.reweighted(self.weights, self.current)
