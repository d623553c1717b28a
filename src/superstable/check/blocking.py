"""Blocking pairs, straight from the definitions."""

import numpy as np

from ..arrays.basics import NOTHING, Array, Ints, Mask, indices
from ..market.lists import DOCTORS, HOSPITALS, Market, Supervisors, ends, position_of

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


def supervisors_bar(market: Market, matching: Array, merged: Supervisors) -> Ints:
    rank = market[HOSPITALS].rank[position_of(market, HOSPITALS, matching)]
    return _worst_ranks(merged.of[market[DOCTORS].partner[matching]], rank, merged.capacity)


def rank_to_beat(market: Market, matching: Array, side: int) -> Ints:
    """Each agent's worst rank in the matching: huge with a free seat, -1 at capacity 0.

    A hospital with a free seat has its supervisor's.
    """
    lists, agent = market[side], ends(market, matching)[side]
    worst = _worst_ranks(agent, lists.rank[position_of(market, side, matching)], lists.capacity)
    if lists.supervisors is None:
        return worst
    return np.minimum(
        worst, supervisors_bar(market, matching, lists.supervisors)[lists.supervisors.of]
    )


def gains(market: Market, matching: Array, side: int) -> Array:
    """For each pair, whether this side's agent would gain (1), not mind (0) or lose (-1) by it."""
    lists = market[side]
    bar = np.repeat(rank_to_beat(market, matching, side), np.diff(lists.start))
    gain = (lists.rank < bar).astype(np.int8) - (lists.rank > bar)
    return gain if side == DOCTORS else gain[market[DOCTORS].mirror]


def _moves_within(market: Market, matching: Array, pairs: Array) -> Mask:
    """Whether each pair's hospital has room, and its supervisor has the doctor already."""
    merged = market[HOSPITALS].supervisors
    if merged is None:
        return np.zeros(len(pairs), np.bool_)
    holder, held = ends(market, matching)
    supervisor = np.full(market[DOCTORS].agents, -1)
    supervisor[holder] = merged.of[held]
    has_room = loads(market, matching)[HOSPITALS] < market[HOSPITALS].capacity
    doctor, hospital = ends(market, pairs)
    within: Mask = has_room[hospital] & (supervisor[doctor] == merged.of[hospital])
    return within


def fragile_and_blocking(market: Market, matching: Array, stability: str) -> tuple[Ints, Ints]:
    """The pairs that block for super-stability, and those that block for `stability`."""
    doctor = gains(market, matching, DOCTORS)
    doctor[matching] = -1
    willing = indices(doctor >= 0)
    rank = market[HOSPITALS].rank[market[DOCTORS].mirror[willing]]
    bar = rank_to_beat(market, matching, HOSPITALS)[market[DOCTORS].partner[willing]]
    fragile = willing[rank <= bar]
    hospital = (rank < bar)[rank <= bar] | _moves_within(market, matching, fragile)
    gainers = {"super": 0, "strong": 1, "weak": 2}[stability]
    return fragile, fragile[doctor[fragile] + hospital >= gainers]


def blocking_pairs(market: Market, matching: Array, stability: str) -> Ints:
    return fragile_and_blocking(market, matching, stability)[1]


def overloaded_supervisors(market: Market, matching: Array) -> Ints:
    merged = market[HOSPITALS].supervisors
    if merged is None:
        return NOTHING
    return indices(merged.total(loads(market, matching)[HOSPITALS]) > merged.capacity)


def is_stable(market: Market, matching: Array, stability: str = "super") -> bool:
    fits = all(
        np.all(load <= lists.capacity)
        for load, lists in zip(loads(market, matching), market, strict=True)
    )
    fits = fits and not len(overloaded_supervisors(market, matching))
    return fits and not len(blocking_pairs(market, matching, stability))
