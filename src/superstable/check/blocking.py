"""Blocking pairs, straight from the definitions."""

import numpy as np

from ..arrays.basics import Array, Ints, indices
from ..market.lists import DOCTORS, HOSPITALS, Market, ends, position_of

_ANYONE = np.iinfo(np.int32).max


def loads(market: Market, matching: Array) -> list[Array]:
    """How many partners each agent has, for each side."""
    return [
        np.bincount(agent, minlength=lists.agents)
        for agent, lists in zip(ends(market, matching), market, strict=True)
    ]


def rank_to_beat(market: Market, matching: Array, side: int) -> Ints:
    """Each agent's worst rank in the matching: huge with a free seat, -1 at capacity 0."""
    lists, agent = market[side], ends(market, matching)[side]
    worst = np.full(lists.agents, -1, np.int32)
    np.maximum.at(worst, agent, lists.rank[position_of(market, side, matching)])
    worst[np.bincount(agent, minlength=lists.agents) < lists.capacity] = _ANYONE
    return worst


def gains(market: Market, matching: Array, side: int) -> Array:
    """For each pair, whether this side's agent would gain (1), not mind (0) or lose (-1) by it."""
    lists = market[side]
    bar = np.repeat(rank_to_beat(market, matching, side), np.diff(lists.start))
    gain = (lists.rank < bar).astype(np.int8) - (lists.rank > bar)
    return gain if side == DOCTORS else gain[market[DOCTORS].mirror]


def blocking_pairs(market: Market, matching: Array, stability: str) -> Ints:
    doctor, hospital = gains(market, matching, DOCTORS), gains(market, matching, HOSPITALS)
    gainers = {"super": 0, "strong": 1, "weak": 2}[stability]
    blocks = (doctor >= 0) & (hospital >= 0) & (doctor + hospital >= gainers)
    blocks[matching] = False
    return indices(blocks)


def is_stable(market: Market, matching: Array, stability: str = "super") -> bool:
    fits = all(
        np.all(load <= lists.capacity)
        for load, lists in zip(loads(market, matching), market, strict=True)
    )
    return fits and not len(blocking_pairs(market, matching, stability))
