"""Quick allocations for the search to start from. Each may still be unfair, or break a rule."""

import math
from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from ...arrays.basics import Array, Ints, Mask, indices, run_starts
from ...check.objections import Objections
from ...market.arranging import arrange, limited_like, with_pairs
from ...market.lists import DOCTORS, HOSPITALS, find_pairs
from ...market.rules import Fixed
from ...market.ruling import agents_of
from ...market.tickets import lottery_tickets
from ...matching.lottery import lottery_matching
from ...optimize.clock import Clock
from ...results.previous import Previous
from .model import Model


class ClosingLottery:
    """The lottery, drawn again with pairs barred and hospitals closed until no rule calls for more.

    Fixed doctors go first. A tie goes to whoever had the place, and then to whoever had none.
    """

    def __init__(
        self, model: Model, judge: Objections, seed: int, previous: Previous | None
    ) -> None:
        self.model, self.judge, self.previous, instance = model, judge, previous, model.instance
        doctors, hospitals = instance.market
        fixed = find_pairs(instance.market, *agents_of(instance.names, instance.rulebook.of(Fixed)))
        kept = ~model.fixed[model.doctor] & (model.program.upper[model.chosen] > 0)
        kept[fixed[fixed >= 0]] = True
        rank = (hospitals.rank[doctors.mirror] + 1) * ~model.fixed[model.doctor]
        capacity = doctors.capacity, hospitals.capacity
        agents, ranks = (model.doctor, model.hospital), (doctors.rank, rank)
        market = arrange(agents, ranks, capacity, renumber=False)
        self.market = with_pairs(limited_like(market, instance.market, np.arange(len(kept))), kept)
        self.pairs, self.drawn = indices(kept), lottery_tickets(instance, seed, "single")
        self.claim = np.zeros(doctors.pairs, np.uint64)
        if previous is not None:
            self.claim[:] = 1 + previous.had_place[model.doctor]
            self.claim[previous.pair[previous.pair >= 0]] = 0

    def _tickets(self, kept: Array, side: int, at: Array) -> Array:
        pairs, two = kept[at], np.uint64(2)
        tickets: Array = self.claim[pairs] << np.uint64(62) | self.drawn(side, pairs) >> two
        return tickets

    def allocation(
        self, closed: Mask, spared: int | None, clock: Clock, calm: bool = False
    ) -> tuple[Ints, Mask]:
        """An allocation with at least these closed, and all that are. `spared` is closed last.

        With `calm`, hospitals that someone objects to are closed too, where that can last.
        """
        model, closed = self.model, closed.copy()
        kept, pairs, market = np.ones(len(self.pairs), np.bool_), self.pairs, self.market
        while True:
            open_ = market[DOCTORS], market[HOSPITALS].without(indices(closed))
            matching = pairs[lottery_matching(open_, partial(self._tickets, pairs), DOCTORS)]
            size = np.bincount(model.hospital[matching], minlength=len(closed))
            surplus, short = self._culprits(matching, size)
            if len(surplus):
                kept &= ~np.isin(self.pairs, surplus)
                pairs, market = self.pairs[kept], with_pairs(self.market, kept)
                continue
            if calm and not len(short):
                short = np.unique(model.hospital[self.judge.pairs(matching)])
                short = short[~(model.opens_freely | model.must_run)[short] & (size[short] > 0)]
            if not len(short):
                return matching, closed
            share = size[short] / model.minimum[short] + (short == spared)
            batch = math.ceil(len(short) / (2 if clock.expired else 4))
            closed[short[np.argsort(share, kind="stable")[:batch]]] = True

    @cached_property
    def _rows(self) -> tuple[Array, Array, Array, Array, Array]:
        """The entries of the rows that have only pairs and `runs`, and every row's limits."""
        starts, columns, weights = self.model.program.matrix()
        rows = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        plain = ~np.isin(rows, rows[columns >= len(self.model.chosen) + len(self.model.runs)])
        return rows[plain], columns[plain], weights[plain], *self.model.program.row_limits()

    def _culprits(self, matching: Ints, size: Array) -> tuple[Array, Array]:
        """A pair to bar for each broken row, or its smallest hospital if the row has `runs`."""
        model, (rows, columns, weights, low, high) = self.model, self._rows
        values: Array = np.append(np.bincount(matching, minlength=len(model.chosen)), size > 0)
        total = np.bincount(rows, weights * values[columns], len(low))
        used = ((total < low) | (total > high))[rows] & (values[columns] > 0)
        row, column = rows[used], columns[used]
        runs = column >= len(model.chosen)
        hospital = column[runs] - len(model.chosen)
        free = ~model.must_run[hospital]
        short = _least_of_each(row[runs][free], size[hospital[free]], hospital[free])
        on_pairs = ~np.isin(row, row[runs])
        row, pair = row[on_pairs], column[on_pairs]
        row, pair = (part[~model.fixed[model.doctor[pair]]] for part in (row, pair))
        pair = _least_of_each(row, -self.judge.rank[pair], pair)
        # A group gives up one hospital at a time, from the top of its lists.
        choice = model.instance.market[DOCTORS].rank[pair]
        return _least_of_each(model.group[model.doctor[pair]], choice, pair), short

    def first_closed(self) -> Iterator[Mask]:
        """The sets of closed hospitals to begin with."""
        model = self.model
        yield model.seats < model.minimum
        if self.previous is not None and model.minimum.max(initial=1) > 1:
            ran = np.isin(np.arange(len(model.seats)), self.previous.hospital)
            yield ~ran & (model.minimum > 1) & ~model.must_run


def _least_of_each(group: Array, key: Array, items: Array) -> Array:
    order = np.lexsort((key, group))
    return np.unique(items[order[run_starts(group[order])]])
