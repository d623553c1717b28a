"""A side's upper limits, in levels from the inside out. Algorithms loop over these.

The doctors have one level, their places. The hospitals have their seats, with quotas inside those
and supervisors around them where the market has any. Each level puts every pair under one limit,
and each limit lies within one limit of the next level.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from ..arrays.basics import Array, Ints, frozen
from ..arrays.sorting import sort_order
from .lists import HOSPITALS, Lists, Market, Quotas

Kind = Literal["quotas", "seats", "supervisors"]


class Level(NamedTuple):
    """Limit v ranks its pairs as the entries start[v] to start[v + 1], best first."""

    kind: Kind
    capacity: Ints
    start: Ints
    rank: Ints  # these two go by entry
    position: Ints | slice  # in the side's lists
    around: Ints | None  # for each limit of the level inside this one, the limit that holds it

    def gather(self, inner: Array) -> Array:
        """For each limit, the sum over those just inside it. The innermost level takes its own."""
        if self.around is None:
            return inner
        return np.bincount(self.around, inner, len(self.capacity)).astype(np.int64)


def levels_of(lists: Lists) -> list[Level]:
    quotas, supervisors = lists.quotas, lists.supervisors
    around = quotas.hospital if quotas else None
    levels = [Level("seats", lists.capacity, lists.start, lists.rank, slice(None), around)]
    if quotas:
        levels.insert(0, Level("quotas", *quotas[2:], None))
    if supervisors:
        levels.append(Level("supervisors", *supervisors[1:5], supervisors.of))
    return levels


def own_depth(lists: Lists) -> int:
    """Which of the levels is the agents' own seats."""
    return int(lists.quotas is not None)


def limits_over(market: Market, side: int, pairs: Array | slice) -> list[Ints]:
    """For each level, the limit that each of these pairs counts towards."""
    lists = market[side]
    if lists.quotas:
        limits = [lists.quotas.of[pairs]]
    else:
        limits = [market[1 - side].partner[pairs if side else market[side].mirror[pairs]]]
    for level in levels_of(lists):
        if level.around is not None:
            limits.append(level.around[limits[-1]])
    return limits


def inward(
    levels: list[Level], values: list[Array], combine: Callable[[Array, Array], Array]
) -> list[Array]:
    """Each limit's value, combined with the values of all the limits around it."""
    combined = list(values)
    for depth in range(len(levels) - 1, 0, -1):
        combined[depth - 1] = combine(values[depth - 1], combined[depth][levels[depth].around])
    return combined


def level_lists(market: Market, level: Level) -> Lists:
    """A level of the hospitals as if it were a side. Its `mirror` gives each entry's pair."""
    hospitals = market[HOSPITALS]
    partner, pairs = hospitals.partner[level.position], hospitals.mirror[level.position]
    return Lists(level.start, partner, level.rank, pairs, level.capacity)


def with_quotas(market: Market, of: Array, hospital: Array, capacity: Array) -> Market:
    """The market with these quotas. `of` gives each pair's, and `hospital` each quota's."""
    doctors, hospitals = market
    position = sort_order(of[hospitals.mirror])
    start = np.append(0, np.cumsum(np.bincount(of, minlength=len(capacity))))
    columns = of, hospital, capacity, start, hospitals.rank[position], position
    return doctors, hospitals._replace(quotas=Quotas(*map(frozen, columns)))


def quotas_like(changed: Market, market: Market, pairs: Array) -> Market:
    """`changed` with the quotas of `market`, in which its pairs are `pairs`."""
    if (quotas := market[HOSPITALS].quotas) is None:
        return changed
    kept, first, of = np.unique(quotas.of[pairs], return_index=True, return_inverse=True)
    return with_quotas(changed, of, changed[0].partner[first], quotas.capacity[kept])
