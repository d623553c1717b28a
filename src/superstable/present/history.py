"""A run of the proposal procedure as a timeline."""

from functools import cached_property

import numpy as np

from ..arrays.basics import Array, Ints
from ..check.replay import NEVER, latest_above
from ..market.instance import Instance
from ..market.lists import SIDES, Market, position_of
from ..market.lookup import spoken_names
from ..matching.procedure import propose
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
