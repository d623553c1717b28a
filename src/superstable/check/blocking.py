"""Blocking pairs, straight from the definitions."""

import numpy as np

from ..arrays.basics import Array, Ints, Mask, indices
from ..market.levels import inward, levels_of, limits_over, own_depth
from ..market.lists import DOCTORS, HOSPITALS, Market, ends, position_of

ANYONE = np.iinfo(np.int32).max


def loads(market: Market, matching: Array) -> list[Array]:
    """How many partners each agent has, for each side."""
    return [
        np.bincount(agent, minlength=lists.agents)
        for agent, lists in zip(ends(market, matching), market, strict=True)
    ]


def _worst_ranks(owner: Array, rank: Array, capacity: Array) -> Ints:
    worst = np.full(len(capacity), -1, np.int32)
    np.maximum.at(worst, owner, rank)
    worst[np.bincount(owner, minlength=len(capacity)) < capacity] = ANYONE
    return worst


def level_bars(market: Market, matching: Array, side: int) -> list[Array]:
    """For each level, each limit's worst rank in the matching: huge with room, -1 at capacity 0."""
    rank = market[side].rank[position_of(market, side, matching)]
    limits = zip(levels_of(market[side]), limits_over(market, side, matching), strict=True)
    return [_worst_ranks(limit, rank, level.capacity) for level, limit in limits]


def _bars(market: Market, matching: Array, side: int) -> list[Array]:
    """A limit with room has the bar of the limit around it."""
    return inward(levels_of(market[side]), level_bars(market, matching, side), np.minimum)


def rank_to_beat(market: Market, matching: Array, side: int) -> Ints:
    """Each agent's worst rank in the matching: huge with a free seat, -1 at capacity 0.

    A hospital with a free seat has its supervisor's.
    """
    return _bars(market, matching, side)[own_depth(market[side])]


def gains(market: Market, matching: Array, side: int) -> Array:
    """For each pair, whether this side's agent would gain (1), not mind (0) or lose (-1) by it."""
    lists, bar = market[side], _bars(market, matching, side)[0]
    bar = (
        bar[lists.quotas.of[lists.mirror]] if lists.quotas else np.repeat(bar, np.diff(lists.start))
    )
    gain = (lists.rank < bar).astype(np.int8) - (lists.rank > bar)
    return gain if side == DOCTORS else gain[market[DOCTORS].mirror]


def moves_within(market: Market, matching: Array, pairs: Array) -> Mask:
    """Whether each pair's doctor could give up a worse pair for it, and leave a shared limit's load
    as it is. Every limit inside the shared one must have room."""
    doctors, within = market[DOCTORS], np.zeros(len(pairs), np.bool_)
    if not len(matching) or not len(pairs) or not market[HOSPITALS].is_nested():
        return within
    holder, doctor = (ends(market, own)[DOCTORS].astype(np.int64) for own in (matching, pairs))
    held, wanted = (limits_over(market, HOSPITALS, own) for own in (matching, pairs))
    has_room = ~within
    for depth, bar in enumerate(level_bars(market, matching, HOSPITALS)):
        if depth > own_depth(market[HOSPITALS]):
            keys, key = holder << 32 | held[depth], doctor << 32 | wanted[depth]
            order = np.lexsort((doctors.rank[matching], keys))
            worst = order[np.searchsorted(keys[order], key, "right") - 1]
            is_worse = doctors.rank[matching[worst]] > doctors.rank[pairs]
            within |= has_room & (keys[worst] == key) & is_worse
        has_room &= bar[wanted[depth]] == ANYONE
    return within


def fragile_and_blocking(market: Market, matching: Array, stability: str) -> tuple[Ints, Ints]:
    """The pairs that block for super-stability, and those that block for `stability`."""
    doctor = gains(market, matching, DOCTORS)
    doctor[matching] = -1
    willing = indices(doctor >= 0)
    rank = market[HOSPITALS].rank[market[DOCTORS].mirror[willing]]
    bar = _bars(market, matching, HOSPITALS)[0][limits_over(market, HOSPITALS, willing)[0]]
    fragile = willing[rank <= bar]
    hospital = (rank < bar)[rank <= bar] | moves_within(market, matching, fragile)
    gainers = {"super": 0, "strong": 1, "weak": 2}[stability]
    return fragile, fragile[doctor[fragile] + hospital >= gainers]


def blocking_pairs(market: Market, matching: Array, stability: str) -> Ints:
    return fragile_and_blocking(market, matching, stability)[1]


def overloaded(market: Market, matching: Array, side: int) -> list[Ints]:
    """For each level, the limits that the matching goes over."""
    limits = zip(levels_of(market[side]), limits_over(market, side, matching), strict=True)
    return [
        indices(np.bincount(limit, minlength=len(level.capacity)) > level.capacity)
        for level, limit in limits
    ]


def is_stable(market: Market, matching: Array, stability: str = "super") -> bool:
    if any(
        len(over) for side in (DOCTORS, HOSPITALS) for over in overloaded(market, matching, side)
    ):
        return False
    return not len(blocking_pairs(market, matching, stability))
