"""For large schemes: put a price on each doctor, and let each hospital pick its cheapest roster.

Any prices give a bound. Only seats, minimums, must run and groups count here. As the prices settle,
the groups that keep to one hospital are held there, until a flow could place everyone else.
"""

import math

import numpy as np

from ...arrays.basics import Array, Floats, indices, run_starts
from ...arrays.kernels import Kernel
from ...market.lists import DOCTORS
from ...optimize.clock import Clock
from .model import Model

UNIT = 1 << 14  # prices are whole numbers of 1 / UNIT, so the bound is exact
BARRED = 1 << 60
BOUND_STEPS, ROUND_STEPS, ROUNDS = 1500, 150, 20
LEAST_ROUNDS = 3  # even with no group, a round's larger steps show which pairs are in play


@Kernel
def _cheapest_rosters(
    start: Array, weight: Array, cost: Array, least: Array, most: Array, must_run: Array
) -> Array:
    taken = np.zeros(len(cost), np.bool_)
    best = np.empty(most.max() + 1, np.int64)
    used = np.empty((np.diff(start).max(), len(best)), np.bool_)
    for hospital in range(len(most)):
        first, count = start[hospital], start[hospital + 1] - start[hospital]
        best[:], best[0] = BARRED, 0
        for k in range(count):
            used[k, : most[hospital] + 1] = False
            if cost[first + k] < BARRED:
                for size in range(most[hospital], weight[first + k] - 1, -1):
                    rest = best[size - weight[first + k]]
                    if rest < BARRED and rest + cost[first + k] < best[size]:
                        best[size], used[k, size] = rest + cost[first + k], True
        size, cheapest = 0, BARRED if must_run[hospital] else 0
        for other in range(least[hospital], most[hospital] + 1):
            if best[other] < cheapest:
                size, cheapest = other, best[other]
        for k in range(count - 1, -1, -1):
            if used[k, size]:
                taken[first + k], size = True, size - weight[first + k]
    return taken


class Knapsacks:
    """An item is a group at a hospital. A doctor who is in no group is a group of one."""

    def __init__(self, model: Model, cost: Floats) -> None:
        self.model, group = model, model.group[model.doctor]
        pairs = indices(model.program.upper[model.chosen] > 0)
        self.pairs = pairs = pairs[np.lexsort((group[pairs], model.hospital[pairs]))]
        first = run_starts(model.hospital[pairs], group[pairs])
        self.item = np.cumsum(first) - 1  # of each of `pairs`
        self.group, self.hospital = group[pairs][first], model.hospital[pairs][first]
        self.weight = np.bincount(self.item)
        self.cost = np.bincount(self.item, cost[pairs]).astype(np.int64) * UNIT
        self.start = np.searchsorted(self.hospital, np.arange(len(model.seats) + 1))
        self.size = np.bincount(model.group, minlength=len(model.group))
        self.places = np.minimum(model.instance.market[DOCTORS].capacity, len(model.seats))
        self.allowed = np.ones(len(self.cost), np.bool_)
        self.price = np.zeros(len(self.size))
        np.maximum.at(self.price, self.group, -self.cost)
        self.share = np.zeros(len(self.cost))  # how often each item was picked of late
        self.step = np.abs(cost).max(initial=1) * UNIT / 100

    def _settle(self, steps: Array, clock: Clock) -> float:
        """Raise the price of whoever is picked too often, and lower the rest. Gives a bound."""
        model, bound, drift = self.model, -math.inf, np.zeros(len(self.price))
        for step in steps:
            price = self.price.astype(np.int64)
            cost = np.where(self.allowed, self.cost + price[self.group], BARRED)
            limits = model.minimum, model.seats, model.must_run
            taken = _cheapest_rosters.sized(len(cost))(self.start, self.weight, cost, *limits)
            bound = max(bound, int(cost[taken].sum()) - int(price @ self.places))
            drift += (
                np.bincount(self.group[taken], minlength=len(price)) - self.places - drift
            ) / 3
            self.price = (self.price + step * self.size * drift).clip(0)
            self.share += (taken - self.share) / 50
            if clock.expired:
                break
        return bound / UNIT

    def bound(self, clock: Clock) -> float:
        return self._settle(self.step * np.geomspace(1, 1 / 300, BOUND_STEPS), clock)

    def settled(self, clock: Clock) -> Floats:
        """For each column of the model: 0 where the prices rule it out, and else NaN."""
        model, is_open = self.model, (self.weight > 1) & (self.places[self.group] == 1)
        for to_go in range(ROUNDS, 0, -1):
            order = indices(is_open)[np.argsort(-self.share[is_open], kind="stable")]
            order = order[np.sort(np.unique(self.group[order], return_index=True)[1])]
            batch = order[: math.ceil(len(order) * max(1 / to_go, 0.25))]
            if not len(batch) and to_go <= ROUNDS - LEAST_ROUNDS:
                break
            batch = batch[np.unique(self.hospital[batch], return_index=True)[1]]
            held = np.isin(self.group, self.group[batch])
            self.allowed[held], is_open[held] = False, False
            self.allowed[batch] = True
            self._settle(self.step * np.geomspace(1 / 5, 1 / 50, ROUND_STEPS), clock)
        size = np.bincount(self.hospital, self.share * self.weight, len(model.seats))
        closed = (size < model.minimum / 50) & (model.minimum > 1) & ~model.must_run
        unused = (self.share < 1e-6) & ~model.fixed[self.group]
        return self._without(~self.allowed | closed[self.hospital] | unused)

    def widened(self, values: Floats) -> Floats:
        """Keep the groups, and which hospitals run, but for those that an unplaced doctor lists."""
        model, fixed = self.model, self._without(~self.allowed)
        placed = np.bincount(model.doctor, values[model.chosen], len(self.places))
        fixed[model.runs] = values[model.runs].round()
        fixed[model.runs[model.hospital[(placed < 0.5)[model.doctor]]]] = np.nan
        return fixed

    def _without(self, items: Array) -> Floats:
        fixed = np.full(len(self.model.program.cost), np.nan)
        fixed[self.model.chosen[self.pairs[items[self.item]]]] = 0
        return fixed
