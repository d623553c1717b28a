"""A Lagrangian bound on the ties to break, in which each hospital chooses a whole cutoff.

The rows for single pairs let a large hospital be partly full at many cutoffs at once. Here every
agent solves its own small problem exactly, and multipliers pull the two sides into agreement.
docs/theory.md has the proof. Doctors have one place, and no limits nest.
"""

from typing import NamedTuple

import numpy as np

from ...arrays.basics import Floats, Ints
from ...arrays.kernels import Kernel, helper
from ...market.lists import Lists, Market
from ...optimize.clock import Clock

GRAIN = 2**16  # to a typical price. All amounts are whole numbers of grains, so sums are exact
STEPS = 6_000
FIRST_STEP, LAST_STEP = 0.03, 0.0003  # in typical prices
MEMORY = 0.95  # how much of its direction a step keeps
MATCHED, ADMITTED = range(2)


class _Dual(NamedTuple):
    multiplier: Floats  # these two have a row for MATCHED and for ADMITTED, and go by pair
    slope: Floats
    top: Ints  # these two hold one hospital's pairs: its best so far, and those that it chooses
    chosen: Ints


@helper
def _doctor(doctors: Lists, dual: _Dual, doctor: int, price: float) -> float:
    """Choose a place or none. The doctor may be admitted below it, and by its tie for `price`."""
    pay, earn = dual.multiplier[MATCHED], dual.multiplier[ADMITTED]
    start, last = doctors.start[doctor], doctors.start[doctor + 1]
    least, below, end, place, admitted_from = 0.0, 0.0, last, -1, last
    while end > start:
        first, tie = end, 0.0
        while first > start and doctors.rank[first - 1] == doctors.rank[end - 1]:
            first -= 1
            tie += earn[first]
        for pair in range(first, end):
            breaks = price - tie < -earn[pair]
            cost = pay[pair] - below + (price - tie if breaks else -earn[pair])
            if cost < least:
                least, place, admitted_from = cost, pair, first if breaks else end
        below, end = below + tie, first
    for pair in range(start, last):
        dual.slope[MATCHED, pair] = pair == place
        dual.slope[ADMITTED, pair] = -1.0 if pair >= admitted_from or pair == place else 0.0
    return least


@helper
def _hospital(hospitals: Lists, dual: _Dual, hospital: int, price: float) -> float:
    """Choose a cutoff and the doctors within it. For `price`, its last tie is not admitted."""
    earn, pay, top = dual.multiplier[MATCHED], dual.multiplier[ADMITTED], dual.top
    start, last = hospitals.start[hospital], hospitals.start[hospital + 1]
    seats, rank = hospitals.capacity[hospital], hospitals.rank
    least, admitted_to, taken = np.inf, last, 0
    held, earned, paid, tie_start, paid_above = 0, 0.0, 0.0, start, 0.0
    for position in range(start, last):
        pair = hospitals.mirror[position]
        paid += pay[pair]
        if held == seats and earn[pair] > earn[top[held - 1]]:
            held -= 1
            earned -= earn[top[held]]
        if held < seats:
            at, held, earned = held, held + 1, earned + earn[pair]
            while at and earn[top[at - 1]] < earn[pair]:
                top[at], at = top[at - 1], at - 1
            top[at] = pair
        if position + 1 == last or rank[position + 1] != rank[position]:
            if held == seats and min(paid, paid_above + price) - earned < least:
                least, taken = min(paid, paid_above + price) - earned, held
                admitted_to = tie_start if paid_above + price < paid else position + 1
                for at in range(held):
                    dual.chosen[at] = top[at]
            tie_start, paid_above = position + 1, paid
    while held and earn[top[held - 1]] <= 0:  # with no cutoff, seats may stay free
        held -= 1
        earned -= earn[top[held]]
    chosen = dual.chosen
    if paid - earned < least:
        least, admitted_to, taken, chosen = paid - earned, last, held, top
    for at in range(taken):
        dual.slope[MATCHED, chosen[at]] -= 1
    for position in range(start, admitted_to):
        dual.slope[ADMITTED, hospitals.mirror[position]] += 1
    return float(least)


@Kernel
def _evaluate(doctors: Lists, hospitals: Lists, price: Floats, dual: _Dual) -> float:
    """The bound that these multipliers give. Their slopes are filled in."""
    count, total = len(doctors.capacity), 0.0
    for doctor in range(count):
        total += _doctor(doctors, dual, doctor, price[doctor])
    for hospital in range(len(hospitals.capacity)):
        total += _hospital(hospitals, dual, hospital, price[count + hospital])
    return total


def cutoff_bound(market: Market, price: Floats, typical: float, clock: Clock) -> float:
    """A cost that no breaking of ties goes under, if both ends of each pair have a seat."""
    pairs, grains = market[0].pairs, np.floor(price / typical * GRAIN)
    multiplier, slope, direction = np.zeros((3, 2, pairs))
    dual, best = _Dual(multiplier, slope, *np.zeros((2, pairs), np.int32)), 0.0
    evaluate = _evaluate.sized(STEPS * pairs)
    for step in np.geomspace(FIRST_STEP, LAST_STEP, STEPS) * GRAIN:
        if clock.expired:
            break
        best = max(best, evaluate(*market, grains, dual))
        direction += (1 - MEMORY) * (slope - direction)
        multiplier += np.rint(step * direction)
        np.maximum(multiplier[ADMITTED], 0, out=multiplier[ADMITTED])
    return best * typical / GRAIN
