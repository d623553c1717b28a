"""Bounds on an allocation's goals from prices, which hold for every matching, stable or not."""

import numpy as np

from ..arrays.basics import NOTHING, Array
from ..market.lists import DOCTORS, Market
from ..results.goals import MOST, PLACED, Goal, sign
from .findings import FlawError
from .replay import most_partners

MOST_PRICE = 2**30  # so that no product overflows


class FlowBounds:
    """Takes an aim's goals in order.

    A matching is a set of amounts: of each pair, of each agent's and supervisor's load, and of the
    total. With any prices, its cost is the sum of each amount times its margin, so it is at least
    that sum with each amount at its cheapest end. A goal that meets its bound pins those amounts.
    """

    def __init__(self, market: Market) -> None:
        self.market, (doctors, hospitals) = market, market
        most = [np.minimum(lists.capacity, np.diff(lists.start)) for lists in market]
        limits = hospitals.supervisors.capacity if hospitals.supervisors else NOTHING
        total = min(most[DOCTORS].sum(), most_partners(hospitals, most[1]).sum())
        self.high = np.concatenate([np.ones(doctors.pairs), *most, limits, [total]]).astype(
            np.int64
        )
        self.high = self.high.clip(max=doctors.pairs)
        self.low = np.zeros_like(self.high)
        self.placeable = min(total, self._with_an_open_choice())
        self.placed = self.counted = 0  # by the goals so far: in all, and at some choice

    def _with_an_open_choice(self) -> int:
        doctors, hospitals = self.market
        open_ = np.bincount(doctors.owner()[hospitals.capacity[doctors.partner] > 0])
        return int(np.minimum(open_, doctors.capacity[: len(open_)]).sum())

    def least(self, goal: Goal, cost: Array, offered: list[Array]) -> int:
        """A cost under this goal that no matching beats, if it is as good for the goals before.

        `cost` goes by pair, and `offered` are the certificate's prices for the goal.
        """
        bounds = [self._by_count(goal, cost)]
        for prices in offered:
            margin = self._margins(cost, prices)
            terms = np.minimum(margin * self.low, margin * self.high)
            bounds.append(sum(terms[terms != 0].tolist()))
            if bounds[-1] == sign(goal.name) * goal.value:
                self.low = np.where(margin < 0, self.high, self.low)
                self.high = np.where(margin > 0, self.low, self.high)
        return max(bounds)

    def _by_count(self, goal: Goal, cost: Array) -> int:
        cheapest, left = int(cost.min(initial=1)), int(self.placeable)
        if goal.name.startswith(MOST) and cheapest < 0:
            left, self.counted = left - self.counted, self.counted + goal.value
        bound = max(cheapest * left, int(cost.sum())) if cheapest < 0 else cheapest * self.placed
        self.placed = goal.value if goal.name == PLACED else self.placed
        return bound

    def _margins(self, cost: Array, prices: Array) -> Array:
        doctors, hospitals = self.market
        if not len(prices):
            return np.append(cost, np.zeros(len(self.high) - len(cost), np.int64))
        if prices.min() < -MOST_PRICE or prices.max() > MOST_PRICE:
            raise FlawError("a price is out of range")
        cuts = np.cumsum([doctors.agents, hospitals.agents])
        doctor, hospital, supervisor = np.split(prices[:-1], cuts)
        above = supervisor[hospitals.supervisors.of] if hospitals.supervisors else prices[-1]
        pair = cost + doctor[doctors.owner()] - hospital[doctors.partner]
        return np.concatenate(
            [pair, -doctor, hospital - above, supervisor - prices[-1], prices[-1:]]
        )
