"""Run the proposal procedure, and read its outcome. docs/theory.md has the proofs."""

from dataclasses import dataclass

import numpy as np

from ..arrays.basics import Array, Ints, Mask, indices
from ..market.lists import DOCTORS, HOSPITALS, Market, Supervisors, pair_at
from ..results.certificates import Rejections
from .proposals import (
    CUT,
    DEFICIT,
    EVER,
    HELD,
    KEPT,
    OFFERS,
    REJECTIONS,
    SEATS,
    State,
    fresh_state,
    settling,
)
from .supervised_proposals import settle_supervised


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

    def seats_due(self) -> Ints:
        """The seats that each receiver must fill in any super-stable matching."""
        return np.minimum(self.state.receiver[:, EVER], self.state.receiver[:, SEATS])

    def held_counts(self) -> Ints:
        """How many offers each proposer still holds."""
        return self.state.proposer[:, HELD]

    def shortfalls(self) -> list[Array]:
        """For each side, what each agent adds to the deficit."""
        filled = np.minimum(self.held_counts(), self.market[self.side].capacity)
        return [-filled, self.seats_due()][:: -1 if self.side else 1]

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
        proposers = self.market[self.side]
        held, count = self.held(), self.held_counts()
        if np.all(count <= proposers.capacity):
            return held
        owner = np.repeat(np.arange(proposers.agents, dtype=np.int32), count)
        if worth is not None:
            value = worth[proposers.partner[held]]
            held = held[np.lexsort((-value, proposers.rank[held], owner))]
        place = np.arange(len(held)) - (np.cumsum(count) - count)[owner]
        return held[place < proposers.capacity[owner]]

    def matching(self, taken: Array) -> Ints:
        return np.sort(pair_at(self.market, self.side, taken))

    def critical(self, taken: Array) -> Ints:
        """The receivers left with fewer partners than their offers oblige them to have."""
        partners = self.market[self.side].partner[taken]
        due = self.seats_due()
        return indices(np.bincount(partners, minlength=len(due)) < due)


@dataclass(frozen=True)
class SupervisedOutcome(Outcome):
    supervisors: Supervisors

    def _capped(self, by_hospital: Array) -> Array:
        capped: Array = np.minimum(self.supervisors.total(by_hospital), self.supervisors.capacity)
        return capped

    @property
    def deficit(self) -> int:
        due = self.seats_due()
        filled = np.minimum(self.held_counts(), self.market[self.side].capacity)
        if self.side == DOCTORS:
            return int(self._capped(due).sum() - filled.sum())
        return int(due.sum() - self._capped(filled).sum())

    def shortfalls(self) -> list[Array]:
        """A supervisor's term is spread over its hospitals."""
        doctors, hospitals = super().shortfalls()
        share = self._capped(np.abs(hospitals)) / self.supervisors.total(np.abs(hospitals)).clip(1)
        return [doctors, hospitals * share[self.supervisors.of]]

    def taken(self, worth: Array | None = None) -> Ints:
        """Each supervisor fills up greedily from what its hospitals would take."""
        taken, hospitals = super().taken(worth), self.market[HOSPITALS]
        if self.side == DOCTORS:
            return taken
        supervisor = self.supervisors.of[self.market[DOCTORS].partner[hospitals.mirror[taken]]]
        count = np.bincount(supervisor, minlength=len(self.supervisors.capacity))
        over = count > self.supervisors.capacity
        crowded, owner = taken[over[supervisor]], supervisor[over[supervisor]]
        value = np.zeros(len(crowded)) if worth is None else worth[hospitals.partner[crowded]]
        order = np.lexsort((-value, hospitals.rank[crowded], owner))
        place = np.arange(len(order)) - np.searchsorted(owner[order], owner[order])
        fits = order[place < self.supervisors.capacity[owner[order]]]
        return np.append(taken[~over[supervisor]], crowded[fits])

    def critical(self, taken: Array) -> Ints:
        """A hospital is critical only if its supervisor is short too."""
        short = super().critical(taken)
        if self.side == HOSPITALS:
            return short
        load = np.bincount(self.market[DOCTORS].partner[taken], minlength=len(self.supervisors.of))
        lacks = self._capped(load) < self._capped(self.seats_due())
        critical: Ints = short[lacks[self.supervisors.of[short]]]
        return critical


def propose(market: Market, side: int) -> Outcome:
    """Run the procedure to its fixed point, with `side` proposing."""
    proposers, receivers = market[side], market[1 - side]
    state = fresh_state(proposers, receivers)
    state.queue[:-1] = np.arange(proposers.agents, dtype=np.int32)
    if (supervisors := market[HOSPITALS].supervisors) is not None:
        settle_supervised(market, supervisors, side, state)
        return SupervisedOutcome(market, side, state, supervisors)
    settling.sized(proposers.pairs + proposers.agents)(
        proposers, receivers, state, proposers.agents
    )
    return Outcome(market, side, state)
