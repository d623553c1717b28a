"""The independent parts of a market."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays.basics import Array, Ints, indices, run_starts
from ..arrays.kernels import ScalarKernel
from ..arrays.sorting import sort_order
from ..market.arranging import submarket
from ..market.levels import levels_of, limits_over, own_depth
from ..market.lists import DOCTORS, HOSPITALS, Market, open_agents
from ..matching.procedure import Outcome
from ..optimize.clock import Clock


@ScalarKernel
def _join(one: Ints, other: Ints, root: Ints) -> None:
    """Union-find. Each agent ends up pointing at the first agent of its component."""
    for pair in range(len(one)):
        a, b = one[pair], other[pair]
        while root[a] != root[b]:
            if root[a] < root[b]:
                a, b = b, a
            above = root[a]
            root[a] = root[b]
            a = above
    for agent in range(len(root)):
        root[agent] = root[root[agent]]


class Parts(NamedTuple):
    agents: Ints  # ascending, doctors first
    part: Ints  # for each of those agents, from 0
    deficit: Array  # for each part


def troubled_parts(outcome: Outcome, *, through_closed: bool = False) -> Parts:
    """The components that have no super-stable matching."""
    doctors, hospitals = outcome.market
    is_open = open_agents(outcome.market)
    joins = is_open[DOCTORS][doctors.owner()] & (
        is_open[HOSPITALS][doctors.partner] | through_closed
    )
    one, other = doctors.owner()[joins], doctors.partner[joins]
    for depth, level in list(enumerate(levels_of(hospitals)))[own_depth(hospitals) + 1 :]:
        # Each hospital joins one of its colleagues under a shared limit.
        limit, listed = limits_over(outcome.market, HOSPITALS, joins)[depth], doctors.partner[joins]
        colleague = np.zeros(len(level.capacity), np.int32)
        colleague[limit] = listed + doctors.agents
        listed, first = np.unique(listed, return_index=True)
        one, other = np.append(one, colleague[limit[first]]), np.append(other, listed)
    root = np.arange(doctors.agents + hospitals.agents, dtype=np.int32)
    _join.sized(doctors.pairs + len(root))(one, other + np.int32(doctors.agents), root)
    deficit = np.bincount(root, np.concatenate(outcome.shortfalls()), len(root)).round()
    agents = indices(deficit[root] > 0)
    roots, part = np.unique(root[agents], return_inverse=True)
    return Parts(agents, part.astype(np.int32), deficit[roots].astype(np.int64))


def among(market: Market, agents: Array) -> Market:
    """The market of these agents (ascending, doctors first)."""
    doctors = market[DOCTORS].agents
    split = np.searchsorted(agents, doctors)
    return submarket(market, (agents[:split], agents[split:] - doctors))


def members(part: Ints) -> list[Ints]:
    """The agents of each part, ascending."""
    order = sort_order(part)
    return np.split(order, indices(run_starts(part[order]))[1:]) if len(part) else []


def in_turn(groups: list[Ints], parts: Array, clock: Clock) -> Iterator[tuple[int, Clock]]:
    """These parts, smallest first, each with a share of the time that leaves some for the rest."""
    left = sum(len(groups[part]) for part in parts)
    for part in sorted(parts.tolist(), key=lambda part: len(groups[part])):
        yield part, clock.share(max(0.5, len(groups[part]) / left))
        left -= len(groups[part])
