"""Bound the number placed with a SAT solver, by finding groups of doctors who cannot all be placed.

Conflicts between a few hospitals' cutoffs are what a linear relaxation misses, and what clause
learning finds quickly. docs/theory.md has the proof. Doctors have one place, and no limits nest.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..market.lists import DOCTORS, HOSPITALS, Lists, Market
from ..optimize.clauses import Clauses
from ..optimize.clock import Clock

PATIENCE = 30_000  # conflicts for one step of the bound


class _Group(NamedTuple):
    """At least `least` of these doctors are unplaced. Each is the literal for being unplaced."""

    doctors: list[int]
    least: int


def _ties(lists: Lists) -> list[list[slice]]:
    """Each agent's ties, as stretches of positions."""
    ties: list[list[slice]] = [[] for _ in range(lists.agents)]
    owner, starts = lists.owner(), np.flatnonzero(lists.tie_starts()).tolist()
    for first, end in pairwise([*starts, lists.pairs]):
        ties[owner[first]].append(slice(first, end))
    return ties


class _Formula:
    """Clauses that every weakly stable matching satisfies."""

    def __init__(self, market: Market) -> None:
        self.clauses = Clauses()
        self.matched = [self.clauses.variable() for _ in range(market[DOCTORS].pairs)]
        self.as_good = self.matched.copy()  # the doctor has this pair, or one as good
        self.placed = [self._add_doctor(ties) for ties in _ties(market[DOCTORS]) if ties]
        hospitals = market[HOSPITALS]
        for ties, seats in zip(_ties(hospitals), hospitals.capacity.tolist(), strict=True):
            self._add_hospital([hospitals.mirror[tie].tolist() for tie in ties], seats)

    def _add_doctor(self, ties: list[slice]) -> int:
        above: list[int] = []
        for tie in ties:
            placed, ways = self.clauses.variable(), [*above, *self.matched[tie]]
            self.clauses.any_of(-placed, *ways)
            for way in ways:
                self.clauses.any_of(-way, placed)
            self.as_good[tie] = [placed] * (tie.stop - tie.start)
            above = [placed]
        self.clauses.at_most(1, self.matched[ties[0].start : ties[-1].stop])
        return above[0]

    def _add_hospital(self, ties: list[list[int]], seats: int) -> None:
        listed: list[int] = []
        shut: list[int] = []  # the hospital takes nobody below the last tie so far, if it can fill
        for tie in ties:
            listed += [self.matched[pair] for pair in tie]
            shut_above, shut = shut, [self.clauses.variable()] if len(listed) >= seats else []
            for pair in tie:
                self.clauses.any_of(*shut, self.as_good[pair])
            for earlier in shut_above:
                self.clauses.any_of(-earlier, *shut)
                for pair in tie:
                    self.clauses.any_of(-earlier, -self.matched[pair])
        self.clauses.at_most(seats, listed)


def most_placed(market: Market, known: int, clock: Clock) -> int:
    """A size that no weakly stable matching exceeds, if both ends of each pair have a seat.

    Some such matching places `known`, so the search stops there.
    """
    formula = _Formula(market)
    # A group's key is a variable which, if true, leaves no more of it unplaced than must be.
    clauses, groups = formula.clauses, {placed: _Group([-placed], 0) for placed in formula.placed}
    most = len(groups)
    while most > known and (core := clauses.core(list(groups), clock, PATIENCE)):
        joined, key = [groups.pop(each) for each in core], clauses.variable()
        doctors = [doctor for group in joined for doctor in group.doctors]
        groups[key] = _Group(doctors, 1 + sum(group.least for group in joined))
        clauses.at_most(groups[key].least, doctors, -key)
        most -= 1
    return most
