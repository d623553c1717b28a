"""A run of the proposal procedure as a timeline, and the ties that mattered in it."""

from functools import cached_property

import numpy as np

from ..arrays.basics import Array, Ints, indices
from ..check.replay import NEVER, latest_above
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS, SIDES, Market, position_of
from ..market.naming import spoken_names
from ..matching.procedure import propose
from ..phrases import counted
from .facts import Fact


class History:
    """The arrays go by position in the receivers' lists, and hold the number of an offer."""

    def __init__(self, instance: Instance, market: Market, side: int) -> None:
        self.instance, self.side = instance, side
        self.spoken = spoken_names(instance)
        self.outcome = propose(market, side)
        self.proposers, self.receivers = market[side], market[1 - side]
        offers = position_of(market, 1 - side, self.outcome.offers())
        self.offered_at = np.full(self.receivers.pairs, NEVER, np.int32)
        self.offered_at[offers] = np.arange(len(offers))
        # A pair is out once its receiver has had too many offers as good, or enough better ones.
        self.crowded_at = -latest_above(self.receivers, -self.offered_at, 1, with_tie=True)
        self.outranked_at = -latest_above(self.receivers, -self.offered_at, 0, with_tie=False)
        self.out_at = np.minimum(self.crowded_at, self.outranked_at)

    @cached_property
    def owner(self) -> Ints:
        return self.receivers.owner()

    def suitors(self, positions: Array) -> tuple[str, ...]:
        return tuple(self.instance.names[self.side].take(self.receivers.partner[positions]))

    def receiver(self, agent: int) -> str:
        return self.spoken[1 - self.side][agent]

    def fact(
        self, kind: str, text: str, agent: int, others: Array, ruled_out: tuple[str, ...] = ()
    ) -> Fact:
        named = (self.instance.names[1 - self.side][agent],)
        return Fact(kind, text, SIDES[1 - self.side], named, self.suitors(others), ruled_out)

    def phrase(self, positions: Array) -> str:
        return self.spoken[self.side].phrase(self.receivers.partner[positions], 4)


def telling_ties(histories: list[History], most: int) -> tuple[list[Fact], int]:
    """The ties that caused rejections, by seats left empty and then by rejections, and how many."""
    found, total = [], 0
    for history in histories:
        receivers, offered_at = history.receivers, history.offered_at
        caused = indices(
            (offered_at < history.outranked_at) & (history.crowded_at < history.outranked_at)
        )
        tie = np.cumsum(receivers.tie_starts())[caused]
        _, first, rejections = np.unique(tie, return_index=True, return_counts=True)
        head = caused[first]
        agent = history.owner[head]
        offers = np.append(0, np.cumsum(offered_at < NEVER))
        better = offers[head] - offers[receivers.start[agent]]
        empty = (receivers.capacity[agent] - better).clip(min=0)
        total += len(head)
        for at in np.lexsort((-rejections, -empty))[:most]:
            tied = caused[first[at] : first[at] + rejections[at]]
            effect = (-int(empty[at]), -len(tied))
            found.append((effect, _tie_fact(history, int(agent[at]), tied, int(empty[at]))))
    return [fact for _, fact in sorted(found, key=lambda entry: entry[0])[:most]], total


def _tie_fact(history: History, agent: int, tied: Array, empty: int) -> Fact:
    outcome = {
        DOCTORS: f" and leaves {counted(empty, 'seat')} that it cannot fill",
        HOSPITALS: f" and leaves {history.receiver(agent)} with no offer to take",
    }[history.side]
    text = (
        f"{history.receiver(agent)} ranks {history.phrase(tied)} equally. That causes "
        f"{counted(len(tied), 'rejection')}{outcome if empty else ''}."
    )
    return history.fact("costly tie", text, agent, tied)
