"""Quick allocations for the search to start from. They are fair, but may break a rule."""

import math
from collections.abc import Iterator

import numpy as np

from ...arrays.basics import Array, Ints, Mask, indices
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
    """The lottery, drawn again with the smallest hospitals closed until the rest may run.

    Fixed doctors go first. A tie goes to whoever had the place, and then to whoever had none.
    With `loners`, the draw leaves out the doctors who must be together or apart.
    """

    def __init__(
        self, model: Model, seed: int, previous: Previous | None, loners: bool = False
    ) -> None:
        self.model, self.previous, instance = model, previous, model.instance
        doctors, hospitals = instance.market
        fixed = find_pairs(instance.market, *agents_of(instance.names, instance.rulebook.of(Fixed)))
        left_out = model.tied_to_others if loners else model.fixed
        kept = ~left_out[model.doctor] & (model.program.upper[model.chosen] > 0)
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

    def _tickets(self, side: int, at: Array) -> Array:
        pairs, two = self.pairs[at], np.uint64(2)
        tickets: Array = self.claim[pairs] << np.uint64(62) | self.drawn(side, pairs) >> two
        return tickets

    def allocation(self, closed: Mask, spared: int | None, clock: Clock) -> tuple[Ints, Mask]:
        """An allocation with at least these closed, and all that are. `spared` is closed last."""
        model, closed = self.model, closed.copy()
        while True:
            market = self.market[DOCTORS], self.market[HOSPITALS].without(indices(closed))
            matching = self.pairs[lottery_matching(market, self._tickets, DOCTORS)]
            size = np.bincount(model.hospital[matching], minlength=len(closed))
            short = indices((size > 0) & (size < model.minimum) & ~model.must_run)
            if not len(short):
                return matching, closed
            share = size[short] / model.minimum[short] + (short == spared)
            batch = math.ceil(len(short) / (2 if clock.expired else 4))
            closed[short[np.argsort(share, kind="stable")[:batch]]] = True

    def first_closed(self) -> Iterator[Mask]:
        """The sets of closed hospitals to begin with."""
        model = self.model
        yield model.seats < model.minimum
        if self.previous is not None and model.minimum.max(initial=1) > 1:
            ran = np.isin(np.arange(len(model.seats)), self.previous.hospital)
            yield ~ran & (model.minimum > 1) & ~model.must_run
