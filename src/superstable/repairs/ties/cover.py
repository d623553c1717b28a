"""Who must break a tie to make one weakly stable matching super-stable.

An agent who breaks a tie puts its partners first in it, which settles each pair where it was
indifferent. So a pair with one such end forces that end, and the rest is a bipartite vertex cover.
"""

from typing import NamedTuple

import numpy as np

from ...arrays.basics import Array, Floats, Ints, Mask, indices
from ...arrays.flows import Network, cheapest_circulation
from ...check.blocking import blocking_pairs, rank_to_beat
from ...market.lists import DOCTORS, HOSPITALS, Market, ends, position_of

GRAIN = 4096  # steps from the cheapest price to the dearest, in the flow


class Cover(NamedTuple):
    """A mask over the agents, doctors first, and one end of each pair that nobody may settle."""

    breakers: Mask
    failed: Ints


def cheapest_cover(
    market: Market, matching: Array, price: Floats, stuck: Mask | None = None
) -> Cover:
    """`stuck` has a row for each side, and marks the pairs whose tie there must stay."""
    pairs, able, agent = blocking_pairs(market, matching, "super"), [], []
    for side, own in enumerate(ends(market, pairs)):
        rank = market[side].rank[position_of(market, side, pairs)]
        agent.append(own + np.int32(side * market[DOCTORS].agents))
        can = (rank == rank_to_beat(market, matching, side)[own]) & np.isfinite(price[agent[side]])
        able.append(can if stuck is None else can & ~stuck[side, pairs])
    breakers = np.zeros(len(price), np.bool_)
    for side in (DOCTORS, HOSPITALS):
        breakers[agent[side][able[side] & ~able[1 - side]]] = True
    either = able[0] & able[1] & ~breakers[agent[0]] & ~breakers[agent[1]]
    if either.any():
        breakers[_vertex_cover(agent[0][either], agent[1][either], price)] = True
    return Cover(breakers, agent[DOCTORS][~able[0] & ~able[1]])


def _vertex_cover(left: Array, right: Array, price: Floats) -> Array:
    """A least cut, read from the potentials of a greatest flow."""
    (lefts, one), (rights, other) = (np.unique(end, return_inverse=True) for end in (left, right))
    agents, split = np.append(lefts, rights), len(lefts)
    count, plenty = len(agents), 2**31 - 1
    grain = min(GRAIN, plenty // (2 * count))
    weight = np.rint(price[agents] / (price[agents].max() or 1) * grain).clip(1)
    tail = np.concatenate([np.full(split, count), np.arange(split, count), one, [count + 1]])
    head = np.concatenate(
        [np.arange(split), np.full(len(rights), count + 1), split + other, [count]]
    )
    high = np.append(weight, np.full(len(left) + 1, plenty // 2)).astype(np.int32)
    cost = np.zeros(len(high), np.int32)
    cost[:split] = -1
    network = Network(count + 2, tail.astype(np.int32), head.astype(np.int32), 0 * high, high)
    potential = cheapest_circulation(network, cost, 0 * high)[1]
    covered: Array = agents[network.reduced(cost, potential)[:count] < 0]
    return covered


def last_ties(market: Market, matching: Array, side: int, agents: Mask) -> Ints:
    """The positions in the tie of each of these agents' worst partner."""
    lists = market[side]
    bar = np.where(agents, rank_to_beat(market, matching, side), -1)
    return indices(lists.rank == np.repeat(bar, np.diff(lists.start)))
