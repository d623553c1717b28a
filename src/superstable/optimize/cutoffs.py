"""Weakly stable matchings as a choice of cutoffs, each within a window. docs/theory.md has more.

Each of the hospitals' limits takes nobody below the tie at its cutoff, and is full. A doctor above
that tie must do at least as well elsewhere. A cutoff past the last tie needs no seat filled. Once
the cutoffs are fixed the rest is a flow, so only their steps are integers.
"""

from typing import NamedTuple

import numpy as np

from ..arrays.basics import Array, Floats, Ints, Mask, indices, run_starts
from ..market.levels import levels_of
from ..market.lists import DOCTORS, HOSPITALS, Market
from .program import Program

NO, YES = -1, -2  # in place of a step's column, where the window decides it
Window = tuple[Array, Array]  # for each ranker, the least and the greatest cutoff


class Rankers(NamedTuple):
    """One level of the hospitals' limits. Each one's ties are numbered from 0."""

    capacity: Ints
    ties: Array
    owner: Ints  # these two go by pair
    tie: Array

    @classmethod
    def of(cls, market: Market) -> list["Rankers"]:
        hospitals, found = market[HOSPITALS], []
        for _, capacity, start, rank, position, _ in levels_of(hospitals):
            pairs = hospitals.mirror[position]
            listed = np.repeat(np.arange(len(capacity)), np.diff(start))
            count = np.append(0, np.cumsum(run_starts(listed, rank)))
            owner, tie = np.empty((2, len(pairs)), np.int32)
            owner[pairs], tie[pairs] = listed, count[1:] - 1 - count[start][listed]
            found.append(cls(capacity, np.diff(count[start]), owner, tie))
        return found

    def tightest(self, matching: Array) -> Array:
        """The cutoffs that keep out as many as a matching allows."""
        cutoff = np.zeros(len(self.capacity), np.int64)
        np.maximum.at(cutoff, self.owner[matching], self.tie[matching])
        full = np.bincount(self.owner[matching], minlength=len(cutoff)) == self.capacity
        return np.where(full, cutoff, self.ties)


def usable_pairs(
    market: Market, rankers: list[Rankers], windows: list[Window]
) -> tuple[Mask, Mask]:
    """The pairs that cutoffs in these windows may use, and the doctors whom all of them place."""
    doctors, owner = market[DOCTORS], market[DOCTORS].owner()
    usable, sure = np.ones(doctors.pairs, np.bool_), doctors.capacity[owner] == 1
    for each, (least, most) in zip(rankers, windows, strict=True):
        usable &= each.tie <= most[each.owner]
        sure &= each.tie < least[each.owner]
    # A doctor with one place does at least as well as its best pair that no cutoff can bar.
    bar = np.full(doctors.agents, np.iinfo(np.int32).max)
    np.minimum.at(bar, owner[sure], doctors.rank[sure])
    return usable & (doctors.rank <= bar[owner]), bar < np.iinfo(np.int32).max


class _Steps(NamedTuple):
    """Step t of a ranker is 1 if its cutoff is past tie t."""

    window: Window
    first: Array  # the column of each ranker's first undecided step

    def column(self, ranker: Array, tie: Array) -> Array:
        least, most = (bound[ranker] for bound in self.window)
        return np.where(
            tie < least, YES, np.where(tie < most, self.first[ranker] + tie - least, NO)
        )


class CutoffModel:
    """The market's `pairs` are those that the windows leave, and `chosen` are their columns."""

    def __init__(self, market: Market, rankers: list[Rankers], windows: list[Window]) -> None:
        self.market, self.rankers, self.program = market, rankers, Program()
        self.steps = list(map(self._add_steps, windows))
        doctors = market[DOCTORS]
        self.pairs = indices(usable_pairs(market, rankers, windows)[0])
        passed = [s.column(r.owner, r.tie) for s, r in zip(self.steps, rankers, strict=True)]
        several = not doctors.is_unit()  # then the doctors' own cutoffs are open too
        self.chosen = self.program.add_columns(np.ones(len(self.pairs)), integer=several)
        for each, steps in zip(rankers, self.steps, strict=True):
            self._add_ranker_rows(each, steps)
        self._add_doctor_rows([column[self.pairs] for column in passed])
        for shared in rankers[1:] if several else ():
            self._forbid_moves_within(shared)

    def _add_steps(self, window: Window) -> _Steps:
        width = window[1] - window[0]
        columns = self.program.add_columns(np.ones(width.sum()), integer=True)
        later = columns[~run_starts(np.repeat(np.arange(len(width)), width))]
        self.program.add_sums(0, np.inf, (later - 1, 1), (later, -1))
        return _Steps(window, len(self.program.cost) - len(columns) + np.cumsum(width) - width)

    def _running_sums(
        self, owner: Array, level: Array, capacity: Array
    ) -> tuple[Ints, Ints, Array]:
        """A column for each owner and level, that counts its pairs down to that level.

        With them come one pair of each, and each pair's column.
        """
        order = np.lexsort((level, owner))
        first = run_starts(owner[order], level[order])
        group, heads = np.empty(len(order), np.int64), order[first].astype(np.int32)
        group[order] = np.cumsum(first) - 1
        sums = self.program.add_columns(capacity[owner[heads]], integer=False)
        rows, later = np.arange(len(sums)), indices(~run_starts(owner[heads]))
        terms = (rows, sums, 1), (later, sums[later - 1], -1), (group, self.chosen, -1)
        self.program.add_rows(len(sums), 0, 0, *terms)
        return sums, heads, sums[group]

    def _add_ranker_rows(self, rankers: Rankers, steps: _Steps) -> None:
        owner, tie = rankers.owner[self.pairs], rankers.tie[self.pairs]
        before = steps.column(owner, tie - 1)
        self.program.add_sums(0, np.inf, (before[before >= 0], 1), (self.chosen[before >= 0], -1))
        # A ranker whose cutoff is not past a tie is full of doctors from that tie or above.
        least, most = steps.window
        level = np.maximum(tie, least[owner])
        sums, heads, _ = self._running_sums(owner, level, rankers.capacity)
        width = np.minimum(most + 1, rankers.ties) - least
        ranker = np.repeat(np.arange(len(width)), width)
        at = least[ranker] + np.arange(len(ranker)) - (np.cumsum(width) - width)[ranker]
        keys = owner[heads].astype(np.int64) << 32 | level[heads]
        found = np.searchsorted(keys, ranker << 32 | at, "right") - 1
        counted = indices((found >= 0) & (np.append(owner[heads], -1)[found] == ranker))
        step, seats = steps.column(ranker, at), rankers.capacity[ranker]
        open_ = indices(step >= 0)
        terms = (counted, sums[found[counted]], 1), (open_, step[open_], seats[open_])
        self.program.add_rows(len(ranker), seats, np.inf, *terms)

    def _add_doctor_rows(self, passed: list[Array]) -> None:
        """A pair that every cutoff is past is chosen, or its doctor is full of pairs as good."""
        doctors = self.market[DOCTORS]
        owner = doctors.owner()[self.pairs]
        *_, as_good = self._running_sums(owner, doctors.rank[self.pairs], doctors.capacity)
        live = indices(np.all(np.not_equal(passed, NO), axis=0))
        rows, places = np.arange(len(live)), doctors.capacity[owner[live]].astype(float)
        terms = [(rows, as_good[live], np.ones(len(live))), (rows, self.chosen[live], places - 1)]
        need = places.copy()
        for column in passed:
            open_ = column[live] >= 0
            terms.append((rows[open_], column[live][open_], -places[open_]))
            need -= places * open_
        self.program.add_rows(len(live), need, np.inf, *terms)

    def _forbid_moves_within(self, shared: Rankers) -> None:
        """A doctor who lacks a better pair under the same shared limit must find its hospital full.

        With one place a doctor, improving a matching makes every such move, so no row is needed.
        """
        doctors, hospitals = self.market
        order = np.lexsort((doctors.rank, shared.owner, owner := doctors.owner()))
        group = run_starts(owner[order], shared.owner[order])
        first, tie = (
            indices(starts)[np.cumsum(starts) - 1]
            for starts in (group, group | run_starts(doctors.rank[order]))
        )
        column = np.full(doctors.pairs, NO)
        column[self.pairs] = self.chosen
        above = (tie - first) * (column[order] >= 0)
        rows, worse = np.arange(above.sum()), np.repeat(order, above)
        better = order[np.repeat(first - np.cumsum(above) + above, above) + rows]
        seats = np.minimum(hospitals.capacity, np.diff(hospitals.start)).astype(float)
        load = self.program.add_columns(seats, integer=False)
        terms = (np.arange(len(load)), load, 1), (doctors.partner[self.pairs], self.chosen, -1)
        self.program.add_rows(len(load), 0, 0, *terms)
        hospital, usable = doctors.partner[better], indices(column[better] >= 0)
        self.program.add_rows(
            len(rows),
            0,
            np.inf,
            (rows, load[hospital], 1),
            (rows, column[worse], -seats[hospital]),
            (usable, column[better[usable]], seats[hospital[usable]]),
        )

    def matching(self, values: Floats) -> Ints:
        return self.pairs[values[self.chosen] > 0.5]

    def cutoffs(self, values: Floats) -> list[Array]:
        passed = np.append(0, np.cumsum(np.round(values))).astype(np.int64)
        return [
            least + passed[first + most - least] - passed[first]
            for (least, most), first in self.steps
        ]
