"""Weakly stable matchings: break the ties by lottery, then run deferred acceptance."""

import numpy as np

from ..arrays.basics import Array, Ints, indices, inverse, together
from ..arrays.sorting import sort_order
from ..market.arranging import arrange, frozen_lists, limited_like
from ..market.lists import DOCTORS, HOSPITALS, Market, ends, pair_at
from ..market.tickets import Tickets
from .procedure import propose


def _halves(tickets: Array) -> tuple[Array, Array]:
    return tickets >> np.uint64(32), tickets & np.uint64(2**32 - 1)


def _drawn_ties(market: Market, tickets: Tickets, side: int) -> tuple[Ints, Ints]:
    """The positions that lie in ties, and which of them the draw moves to each."""
    first = market[side].tie_starts()
    tied = indices(~(first & np.append(first[1:], True)))
    if not len(tied):
        return tied, tied
    drawn = tickets(side, pair_at(market, side, tied))
    return tied, tied[sort_order(np.cumsum(first[tied], dtype=np.int32), *_halves(drawn))]


def _strict_market(market: Market, draws: tuple[tuple[Ints, Ints], ...]) -> Market:
    partner = [lists.partner.copy() for lists in market]
    mirror = [lists.mirror.copy() for lists in market]
    for side, (tied, drawn) in enumerate(draws):
        partner[side][tied], mirror[side][tied] = partner[side][drawn], mirror[side][drawn]
        mirror[1 - side][mirror[side][tied]] = tied
    rank = np.arange(market[DOCTORS].pairs, dtype=np.int32)
    doctors, hospitals = (
        frozen_lists(lists.start, partner[side], rank, mirror[side], lists.capacity)
        for side, lists in enumerate(market)
    )
    return doctors, hospitals


def _order(market: Market, draw: tuple[Ints, Ints]) -> Ints:
    order = np.arange(market[DOCTORS].pairs, dtype=np.int32)
    order[draw[0]] = draw[1]
    return order


def _deferred_acceptance(strict: Market, side: int) -> Ints:
    outcome = propose(strict, side)
    return outcome.matching(outcome.held())


def lottery_matching(market: Market, tickets: Tickets, side: int) -> Ints:
    """The matching that is best for `side` once the tickets have broken the ties."""
    if market[HOSPITALS].is_nested():
        return _nested_lottery(market, tickets, side)
    draws = together(
        market[DOCTORS].pairs,
        lambda: _drawn_ties(market, tickets, DOCTORS),
        lambda: _drawn_ties(market, tickets, HOSPITALS),
    )
    if not any(len(tied) for tied, _ in draws):
        return _deferred_acceptance(market, side)
    chosen = _deferred_acceptance(_strict_market(market, draws), side)
    return np.sort(_order(market, draws[DOCTORS])[chosen])


def _nested_lottery(market: Market, tickets: Tickets, side: int) -> Ints:
    """A limit's ties may span hospitals. It orders one doctor's pairs as the doctor does."""
    doctors, hospitals = market
    order = _order(market, _drawn_ties(market, tickets, DOCTORS))
    rank = inverse(
        sort_order(hospitals.rank[doctors.mirror[order]], *_halves(tickets(HOSPITALS, order)))
    )
    capacity = doctors.capacity, hospitals.capacity
    strict = arrange(
        ends(market, order), (np.arange(len(order)), rank), capacity, renumber=(True, False)
    )
    return np.sort(order[_deferred_acceptance(limited_like(strict, market, order), side)])


def large_matching(market: Market, tickets: Tickets) -> Ints:
    """A weakly stable matching at least 2/3 the size of the largest, in a plain market.

    This is Király's idea, that a rejected agent tries again and then wins ties, stated as
    deferred acceptance on three copies of each pair. docs/theory.md has the proof.
    """
    pairs, orders = max(market[DOCTORS].pairs, 1), []
    for side, lists in enumerate(market):
        # Within a tie an agent takes its favourite copies, then the middle ones. The other
        # side's favourite copies come after all of those.
        order = pair_at(market, side, _order(market, _drawn_ties(market, tickets, side)))
        copy = np.repeat(np.arange(3, dtype=np.int32), lists.pairs)
        owner, tie = np.tile([lists.owner(), np.cumsum(lists.tie_starts(), dtype=np.int32)], 3)
        number = np.tile(order, 3) + pairs * (copy if side == DOCTORS else 2 - copy)
        orders.append(number[sort_order(owner, copy // 2, tie)])
    doctors, hospitals = (
        frozen_lists(
            market[side].start * 3,
            ends(market, order % pairs)[1 - side],
            np.arange(len(order)),
            inverse(orders[1 - side])[order],
            market[side].capacity,
        )
        for side, order in enumerate(orders)
    )
    return np.sort(orders[DOCTORS][_deferred_acceptance((doctors, hospitals), DOCTORS)] % pairs)
