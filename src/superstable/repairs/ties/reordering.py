"""Anneal the order within the doctors' ties, for markets with large hospitals.

There nearly all of the cost is doctors whom two tied hospitals would take. A move has one such
doctor try the other hospital first, and runs deferred acceptance afresh. Doctors have one place,
and no limits nest.
"""

from typing import NamedTuple

import numpy as np

from ...arrays.basics import Floats, Ints, Mask
from ...arrays.kernels import Kernel, helper
from ...market.lists import Lists, Market
from ...optimize.clock import Clock

TEMPERATURE = 1.2  # at first, in typical prices
MOVES_PER_DOCTOR = 250
WORK_PER_CALL = 10_000_000  # moves times pairs; the clock is read between calls
MOST_CALLS = 400


class _Run(NamedTuple):
    """Deferred acceptance, in which the hospitals' ties stand in the order that they have."""

    order: Ints  # the pairs, as their doctors try them
    next: Ints  # by doctor: a position in that order
    held: Mask  # by position in the hospitals' lists
    cut: Ints  # these two go by hospital: the first position that is refused, and the free seats
    free: Ints


@helper
def _accept(doctors: Lists, hospitals: Lists, run: _Run) -> None:
    order, next_, held, cut, free = run
    for position in range(len(held)):
        held[position] = False
    for hospital in range(len(cut)):
        cut[hospital], free[hospital] = hospitals.start[hospital + 1], hospitals.capacity[hospital]
    for doctor in range(len(next_)):
        next_[doctor] = doctors.start[doctor]
        while doctor >= 0 and next_[doctor] < doctors.start[doctor + 1]:
            pair = order[next_[doctor]]
            next_[doctor] += 1
            hospital, position = doctors.partner[pair], doctors.mirror[pair]
            if position < cut[hospital]:
                held[position], doctor = True, -1
                if free[hospital]:
                    free[hospital] -= 1
                else:
                    held[cut[hospital] - 1], doctor = False, hospitals.partner[cut[hospital] - 1]
                while not free[hospital] and not held[cut[hospital] - 1]:
                    cut[hospital] -= 1


@helper
def _rival(doctors: Lists, run: _Run, doctor: int, skipped: int) -> int:
    """Where a hospital stands that ties with the doctor's and would take the doctor, or -1.

    The first `skipped` of those are passed over, if there are more.
    """
    own, found = run.next[doctor] - 1, -1
    for at in range(own + 1, doctors.start[doctor + 1]):
        if doctors.rank[at] != doctors.rank[own] or skipped < 0:
            break
        if doctors.mirror[run.order[at]] < run.cut[doctors.partner[run.order[at]]]:
            found, skipped = at, skipped - 1
    return found


@helper
def _cost(doctors: Lists, hospitals: Lists, run: _Run, price: Floats) -> float:
    """At most what it costs to break the ties that this order relies on."""
    _accept(doctors, hospitals, run)
    cost = 0.0
    for doctor in range(len(run.next)):
        cost += price[doctor] * (_rival(doctors, run, doctor, 0) >= 0)
    for hospital in range(len(run.cut)):
        cut = run.cut[hospital]
        if cut < hospitals.start[hospital + 1] and hospitals.rank[cut] == hospitals.rank[cut - 1]:
            cost += price[len(run.next) + hospital]
    return cost


@Kernel
def _anneal(
    doctors: Lists,
    hospitals: Lists,
    run: _Run,
    spare: _Run,
    price: Floats,
    moves: Ints,
    slack: Floats,
) -> None:
    """A move is a doctor, and which rival. `spare` shares the order, and holds each trial."""
    cost, order = _cost(doctors, hospitals, run, price), run.order
    for move in range(len(moves)):
        own = run.next[moves[move, 0]] - 1
        other = _rival(doctors, run, moves[move, 0], moves[move, 1])
        if other >= 0:
            order[own], order[other] = order[other], order[own]
            after = _cost(doctors, hospitals, spare, price)
            if after <= cost + slack[move]:
                cost, run, spare = after, spare, run
            else:
                order[own], order[other] = order[other], order[own]


def reordered(market: Market, price: Floats, typical: float, clock: Clock) -> Ints:
    """A weakly stable matching with few ties to break, if both ends of each pair have a seat."""
    doctors, hospitals = market
    random, order = np.random.default_rng(0), np.arange(doctors.pairs, dtype=np.int32)
    run, spare = (
        _Run(
            order,
            np.empty(doctors.agents, np.int32),
            np.empty(doctors.pairs, np.bool_),
            *np.empty((2, hospitals.agents), np.int32),
        )
        for _ in range(2)
    )
    size = min(1 + WORK_PER_CALL // doctors.pairs, doctors.agents)
    calls = min(MOST_CALLS, MOVES_PER_DOCTOR * doctors.agents // size)
    seconds = clock.remaining
    for to_go in np.linspace(1, 0, calls).tolist():
        if clock.expired:
            break
        if 2 * clock.remaining < to_go * seconds < np.inf:  # be cold by the end of the time, too
            to_go = 2 * clock.remaining / seconds
            clock.cut_in.set()
        heat = TEMPERATURE * typical * to_go
        moves = np.stack(
            [random.integers(0, doctors.agents, size), random.geometric(0.4, size) - 1], 1
        )
        anneal, slack = _anneal.sized(size * doctors.pairs), heat * random.exponential(size=size)
        anneal(doctors, hospitals, run, spare, price, moves.astype(np.int32), slack)
    _accept(doctors, hospitals, run)
    return np.sort(hospitals.mirror[run.held])
