"""Run the proposal procedure, and read its outcome. docs/theory.md has the proofs."""

from dataclasses import dataclass

import numpy as np

from ..arrays.basics import Array, Ints, Mask, indices
from ..market.levels import inward, levels_of, limits_over, own_depth
from ..market.lists import HOSPITALS, Lists, Market, pair_at
from ..results.certificates import Rejections
from .nested_proposals import settle_nested
from .proposals import (
    CUT,
    DEFICIT,
    EVER,
    HELD,
    KEPT,
    OFFERS,
    REJECTIONS,
    State,
    fresh_state,
    settling,
)


def _fitting(lists: Lists, count: Array) -> list[Array]:
    """For each level, how many pairs fit in each limit, of the innermost limits' `count`."""
    levels = levels_of(lists)
    fitting = [count[: len(levels[0].capacity)]]
    for level in levels:
        fitting.append(np.minimum(level.gather(fitting[-1]), level.capacity))
    return fitting[1:]


@dataclass(frozen=True)
class Outcome:
    """The fixed point of the procedure with `side` proposing."""

    market: Market
    side: int
    state: State

    @property
    def deficit(self) -> int:
        """0 exactly when a super-stable matching exists."""
        return int(self.state.totals[DEFICIT])

    def _pairs(self, positions: Array) -> Ints:
        return pair_at(self.market, 1 - self.side, positions)

    def offers(self) -> Ints:
        """Every pair that was offered, in order."""
        return self._pairs(self.state.offers[: self.state.totals[OFFERS]])

    def certificate(self) -> Rejections:
        """Every pair that was rejected (the paper's B), in order."""
        rejected = self._pairs(self.state.rejections[: self.state.totals[REJECTIONS]])
        return Rejections(self.side, rejected, self.deficit)

    def due(self) -> list[Array]:
        """For each level, the seats that offers oblige each of the receivers' limits to fill."""
        return _fitting(self.market[1 - self.side], self.state.receiver[:, EVER])

    def possible(self) -> list[Array]:
        """For each level, the seats that each of the proposers' limits can still fill."""
        return _fitting(self.market[self.side], self.held_counts())

    def seats_due(self) -> Ints:
        """The seats that each receiver must fill, unless a limit around it is full."""
        return self.due()[own_depth(self.market[1 - self.side])]

    def held_counts(self) -> Ints:
        """How many offers each proposer still holds. Under quotas, each quota."""
        return self.state.proposer[: len(levels_of(self.market[self.side])[0].capacity), HELD]

    def shortfalls(self) -> list[Array]:
        """For each side, what each agent adds to the deficit. A shared limit's term is spread."""
        terms = []
        for side, lists in enumerate(self.market):
            fit = self.possible() if side == self.side else self.due()
            levels, fit = levels_of(lists)[own_depth(lists) :], fit[own_depth(lists) :]
            shares = [
                outer / level.gather(inner).clip(1)
                for level, inner, outer in zip(levels[1:], fit, fit[1:], strict=False)
            ]
            term = inward(levels, [fit[0], *shares], np.multiply)[0]
            terms.append(-term if side == self.side else term)
        return terms

    def stranded(self) -> Mask:
        """The receivers that have had offers, and have rejected them all."""
        empty: Mask = (self.state.receiver[:, KEPT] == 0) & (self.seats_due() > 0)
        return empty

    def refuses_all(self) -> Mask:
        """The receivers that have had offers, and would now reject even their first choice."""
        at_top = self.state.receiver[:, CUT] == self.market[1 - self.side].start[:-1]
        hopeless: Mask = at_top & self.stranded()
        return hopeless

    def held(self) -> Ints:
        """The offers still held, as ascending positions in the proposers' lists."""
        receivers = self.market[1 - self.side]
        standing = self.state.offered.copy()
        standing[self.state.rejections[: self.state.totals[REJECTIONS]]] = False
        return np.sort(receivers.mirror[standing])

    def taken(self, worth: Array | None = None) -> Ints:
        """The held offers that proposers fill up from, as positions in their lists.

        Where a tie leaves a choice, the receiver of greatest `worth` is taken, else the first.
        """
        held, count = self.held(), self.held_counts()
        for depth, level in enumerate(levels_of(self.market[self.side])):
            count = level.gather(count)
            if np.any(count > level.capacity):
                held = self._best_that_fit(held, depth, count, worth)
            count = np.minimum(count, level.capacity)
        return held

    def _best_that_fit(self, held: Ints, depth: int, count: Array, worth: Array | None) -> Ints:
        proposers = self.market[self.side]
        level = levels_of(proposers)[depth]
        over, in_order = count > level.capacity, level.kind == "seats"
        if in_order:
            owner = np.repeat(np.arange(proposers.agents, dtype=np.int32), count)
        else:
            owner = limits_over(self.market, self.side, pair_at(self.market, self.side, held))[
                depth
            ]
        crowded = indices(over[owner])
        if worth is not None or not in_order:
            value = [] if worth is None else [-worth[proposers.partner[held[crowded]]]]
            crowded = crowded[np.lexsort((*value, proposers.rank[held[crowded]], owner[crowded]))]
        end = np.cumsum(count * over) - count + level.capacity
        return np.delete(held, crowded[np.arange(len(crowded)) >= end[owner[crowded]]])

    def matching(self, taken: Array) -> Ints:
        return np.sort(pair_at(self.market, self.side, taken))

    def critical(self, taken: Array) -> Ints:
        """The receivers left with fewer partners than their offers oblige them to have.

        Every limit around such a receiver must be short too.
        """
        receivers = self.market[1 - self.side]
        own = own_depth(receivers)
        levels, due = levels_of(receivers)[own:], self.due()[own:]
        loads = [np.bincount(self.market[self.side].partner[taken], minlength=receivers.agents)]
        for level in levels[1:]:
            loads.append(level.gather(loads[-1]))
        return indices(inward(levels, list(map(np.less, loads, due)), np.logical_and)[0])


def propose(market: Market, side: int) -> Outcome:
    """Run the procedure to its fixed point, with `side` proposing."""
    if market[HOSPITALS].is_nested():
        outcome = Outcome(market, side, settle_nested(market, side))
        outcome.state.totals[DEFICIT] = outcome.due()[-1].sum() - outcome.possible()[-1].sum()
        return outcome
    proposers, receivers = market[side], market[1 - side]
    state = fresh_state(proposers, receivers)
    state.queue[:-1] = np.arange(proposers.agents, dtype=np.int32)
    settling.sized(proposers.pairs + proposers.agents)(
        proposers, receivers, state, proposers.agents
    )
    return Outcome(market, side, state)
