"""Weakly stable matchings: break the ties by lottery, then run deferred acceptance."""

from hashlib import blake2b

import numpy as np

from ..arrays.basics import Array, Ints, frozen, inverse, scramble
from ..arrays.sorting import sort_order
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS, SIDES, Lists, Market, ends
from .proposals import propose


def lottery_tickets(instance: Instance, seed: int, lottery: str) -> tuple[Array, Array]:
    """For each side, a number for each pair: in a tie the lower one wins.

    Tickets come from the seed and the names alone, so the order of the input plays no part.
    """

    def draw(side: int) -> Array:
        digests = (
            blake2b(f"{seed}:{SIDES[side]}:{name}".encode(), digest_size=8).digest()
            for name in instance.names[side]
        )
        return np.frombuffer(b"".join(digests), ">u8").astype(np.uint64)

    doctors = instance.market[DOCTORS]
    doctor, hospital = draw(DOCTORS)[doctors.owner()], draw(HOSPITALS)[doctors.partner]
    own_draw = scramble(doctor ^ hospital)
    return own_draw, doctor if lottery == "single" else scramble(own_draw)


def _tie_numbers(market: Market, side: int) -> Ints:
    """For each pair, a number that rises through a side's lists and is shared within a tie."""
    tie = np.cumsum(market[side].tie_starts(), dtype=np.int32)
    return tie if side == DOCTORS else tie[market[DOCTORS].mirror]


def _deferred_acceptance(market: Market, orders: list[Ints], side: int) -> Ints:
    """Match on strict lists. `orders` gives each side's lists end to end, as pair numbers.

    Pair e may have copies, numbered e + |E|, e + 2|E|, ...
    """
    pairs = max(market[DOCTORS].pairs, 1)
    copies = len(orders[DOCTORS]) // pairs
    doctors, hospitals = (
        Lists(
            frozen(market[this].start * copies),
            frozen(ends(market, order % pairs)[1 - this]),
            frozen(np.arange(len(order))),
            frozen(inverse(orders[1 - this])[order]),
            market[this].capacity,
        )
        for this, order in enumerate(orders)
    )
    outcome = propose((doctors, hospitals), side)
    return np.sort(orders[DOCTORS][outcome.matching(outcome.held())] % pairs)


def _strict_orders(market: Market, tickets: tuple[Array, Array]) -> list[Ints]:
    halves = [(ticket >> np.uint64(32), ticket & np.uint64(2**32 - 1)) for ticket in tickets]
    return [sort_order(_tie_numbers(market, side), *halves[side]) for side in (DOCTORS, HOSPITALS)]


def lottery_matching(market: Market, tickets: tuple[Array, Array], side: int) -> Ints:
    """The matching that is best for `side` once the tickets have broken the ties."""
    return _deferred_acceptance(market, _strict_orders(market, tickets), side)


def large_matching(market: Market, tickets: tuple[Array, Array], side: int) -> Ints:
    """A weakly stable matching at least 2/3 the size of the largest.

    This is Király's idea, that a rejected agent tries again and then wins ties, stated as
    deferred acceptance on three copies of each pair. docs/theory.md has the proof.
    """
    pairs = market[DOCTORS].pairs
    orders = []
    for this, order in enumerate(_strict_orders(market, tickets)):
        # Within a tie an agent takes its favourite copies, then the middle ones. The other
        # side's favourite copies come after all of those.
        copy = np.repeat(np.arange(3, dtype=np.int32), pairs)
        owner = np.tile(market[this].owner(), 3)
        tie = np.tile(_tie_numbers(market, this)[order], 3)
        number = np.tile(order, 3) + pairs * (copy if this == DOCTORS else 2 - copy)
        orders.append(number[sort_order(owner, copy // 2, tie)])
    return _deferred_acceptance(market, orders, side)
