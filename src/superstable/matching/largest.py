"""A weakly stable matching of the greatest size."""

import math

import numpy as np

from ..arrays.basics import Array, Ints, inverse
from ..check.blocking import is_stable
from ..errors import InternalError
from ..market.arranging import arrange
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS, Market, ends, find_pairs
from ..optimize.clock import Clock
from ..optimize.runner import minimise
from ..optimize.stability import StabilityModel
from .lottery import large_matching, lottery_matching

PATIENCE = 60  # redraws without a gain, before the exact solver starts


def largest_matching(
    instance: Instance, tickets: tuple[Array, Array], side: int, seed: int, clock: Clock
) -> tuple[Ints, int]:
    """The largest matching found, and a size that none exceeds."""
    market, original = _in_name_order(instance)
    search = _Redraws(market, (tickets[0][original], tickets[1][original]), side, seed, clock)
    while len(search.best) < search.most and search.idle < PATIENCE and not clock.expired:
        search.redraw()
    best = search.best
    if len(best) < search.most and not clock.expired:
        model = StabilityModel(market, "weak")
        model.program.cost[model.chosen] = -1
        model.program.start = model.values_of(best)
        answer = minimise(model.program, clock, meanwhile=search.redraw)
        if answer.values is not None:
            best = max(best, model.matching(answer.values), key=len)
        if not answer.finished:  # otherwise the answer must not depend on how far redraws got
            best = max(best, search.best, key=len)
        search.most = math.floor(min(search.most, 1e-6 - answer.bound))
    if len(best) > search.most or not is_stable(market, best, "weak"):
        raise InternalError("the solver's matching or its bound is wrong")
    return np.sort(original[best]), search.most


class _Redraws:
    """Break the ties again and again, mostly in favour of the best matching so far."""

    def __init__(
        self, market: Market, tickets: tuple[Array, Array], side: int, seed: int, clock: Clock
    ) -> None:
        self.market, self.side, self.clock = market, side, clock
        self.random = np.random.default_rng(seed)
        self.idle = 0
        large = large_matching(market, tickets, side)
        self.best = max(lottery_matching(market, tickets, side), large, key=len)
        doctors, hospitals = market
        seats = np.minimum(hospitals.capacity, np.diff(hospitals.start)).sum()
        placeable = np.count_nonzero(
            np.bincount(doctors.owner()[hospitals.capacity[doctors.partner] > 0])
        )
        self.most = int(min(seats, placeable, 3 * len(large) // 2))
        if doctors.is_strict() and hospitals.is_strict():
            self.most = len(large)  # without ties, all stable matchings have one size

    def redraw(self) -> None:
        pairs = self.market[DOCTORS].pairs
        tickets = self.random.integers(1, 2**63, (2, pairs), np.uint64)
        loosened = self.random.choice([0.01, 0.03, 0.1, 0.3])
        tickets[:, self.best[self.random.random(len(self.best)) > loosened]] = 0
        found = large_matching(self.market, (tickets[0], tickets[1]), self.side)
        self.idle = 0 if len(found) > len(self.best) else self.idle + 1
        self.best = max(found, self.best, key=len)
        self.clock.say(f"placed {len(self.best):,}, at most {self.most:,}")


def _in_name_order(instance: Instance) -> tuple[Market, Ints]:
    """The market as it would be with sorted input, and the instance's number for each pair."""
    market = instance.market
    doctors, hospitals = market
    by_name = [
        np.array(sorted(range(len(names)), key=names.all.__getitem__), np.int32)
        for names in instance.names
    ]
    doctor, hospital = inverse(by_name[0])[doctors.owner()], inverse(by_name[1])[doctors.partner]
    ordered = arrange(
        (doctor, hospital),
        (doctors.rank, hospitals.rank[doctors.mirror]),
        (doctors.capacity, hospitals.capacity[by_name[HOSPITALS]]),
        renumber=False,
    )
    doctor, hospital = ends(ordered, np.arange(doctors.pairs))
    return ordered, find_pairs(market, by_name[DOCTORS][doctor], by_name[HOSPITALS][hospital])
