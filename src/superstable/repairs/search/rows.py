"""The linear rows that every repair satisfies, and bounds from them that no round-off can spoil.

A row is a sum over stretches of lists, so the matrix is applied with running sums and never stored.
Columns run from 0 to 1: the agents, then the pairs, then any others. docs/theory.md has the rows.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...arrays.basics import Array, Floats, Ints, Mask, inverse
from ...market.levels import level_lists, levels_of
from ...market.lists import DOCTORS, HOSPITALS, Lists, Market

Stretch = tuple[Array, Array, Array, Array | int]  # rows, first and end entries, coefficients


class Group(NamedTuple):
    """Rows of one kind, each "at least `need`". Dividing by `scale` gives them a common size."""

    name: str  # as in a certificate; none for rows that the checker does without
    agent: Array  # one whose part the row belongs to
    need: Array
    scale: Array


class Chain(NamedTuple):
    """One set of lists, laid out as entries. A list has one entry for its agent, then its pairs."""

    seats: Array  # these three go by agent
    first: Array
    end: Array
    owner: Array  # these three go by pair
    entry: Array
    tie_first: Array


@dataclass
class Rows:
    """`column` and `weight` go by entry. `allowed` says which columns may be above 0."""

    allowed: Mask
    agent: Array  # for each column, one whose part it belongs to
    column: Array = field(default_factory=lambda: np.empty(0, np.int32))
    weight: Array = field(default_factory=lambda: np.empty(0, np.int64))
    terms: Array = field(default_factory=lambda: np.empty((4, 0), np.int64))
    groups: list[Group] = field(default_factory=list)

    def by_row(self, name: str) -> Array:
        return np.concatenate([getattr(group, name) for group in self.groups])

    def add_columns(self, agent: Array) -> Array:
        self.allowed = np.append(self.allowed, np.ones(len(agent), np.bool_))
        self.agent = np.append(self.agent, agent)
        return np.arange(len(self.agent) - len(agent), len(self.agent))

    def add_entries(self, column: Array, weight: Array | int = 1) -> Array:
        self.column = np.append(self.column, column).astype(np.int32)
        self.weight = np.append(self.weight, np.broadcast_to(weight, len(column)))
        return np.arange(len(self.column) - len(column), len(self.column))

    def add_rows(
        self, name: str, agent: Array, need: Array, scale: Array, *stretches: Stretch
    ) -> None:
        done = sum(len(group.need) for group in self.groups)
        for rows, first, end, coefficient in stretches:
            terms = np.stack(np.broadcast_arrays(rows + done, first, end, coefficient))
            self.terms = np.append(self.terms, terms[:, terms[1] < terms[2]], axis=1)
        self.groups.append(Group(name, agent, need.astype(np.int64), np.maximum(scale, 1)))

    def lagrangian(self, cost: Array, multipliers: Array, part: Ints) -> tuple[Array, Array]:
        """For whole costs and multipliers: each part's bound, and each column's reduced cost."""
        rows, first, end, coefficient = self.terms
        need = self.by_row("need")
        # `np.dot` would wake the threads of BLAS, which then spin on the search's second core.
        reach = np.sum(multipliers[rows] * np.abs(coefficient, dtype=float) * (end - first + 1))
        reach = reach * self.weight.max(initial=1) + np.sum(multipliers * np.abs(need, dtype=float))
        kind = np.int64 if reach < 2**60 else object  # Python's integers never overflow
        change, reduced = np.zeros(len(self.column) + 1, kind), cost.astype(kind)
        amount = multipliers.astype(kind)[rows] * coefficient
        np.add.at(change, first, amount)
        np.subtract.at(change, end, amount)
        np.subtract.at(reduced, self.column, np.cumsum(change[:-1]) * self.weight)
        bound = np.zeros(part.max() + 1, kind)
        np.add.at(bound, part[self.by_row("agent")], multipliers.astype(kind) * need)
        np.add.at(bound, part[self.agent], np.minimum(reduced, 0) * self.allowed)
        return bound, reduced


class Rounded(NamedTuple):
    """Multipliers as whole numbers of `step`s, and what they prove, in the task's prices."""

    step: float
    multipliers: Array
    bounds: Floats
    reduced: Floats


def rounded(rows: Rows, cost: Floats, duals: Floats, part: Ints, fineness: float) -> Rounded:
    """Round the duals of the scaled rows to about `fineness`, and work out their bound exactly.

    A step is a power of 2 and costs round down, so each float that comes back is exact or too low.
    """
    scale = rows.by_row("scale")
    step = 2.0 ** math.floor(math.log2(fineness / scale.max(initial=1)))
    multipliers = np.rint(np.nan_to_num(duals / scale / step).clip(0, 2**60)).astype(np.int64)
    bounds, reduced = rows.lagrangian(
        np.minimum(cost / step, 2**60).astype(np.int64), multipliers, part
    )

    def at_most(whole: Array) -> Floats:
        near = whole.astype(float)
        return np.where(np.abs(near) < 2**53, near, np.nextafter(near, -np.inf)) * step

    return Rounded(step, multipliers, at_most(bounds), at_most(reduced))


def _chain(
    rows: Rows, lists: Lists, pairs: Array, first_agent: int, agents: int, heads: bool
) -> Chain:
    owner, count = lists.owner(), np.arange(lists.agents)
    seats = np.minimum(lists.capacity, np.diff(lists.start)).astype(np.int64)
    head, entry = lists.start[:-1] + count, np.arange(lists.pairs) + owner + 1
    column, weight = np.ones((2, lists.pairs + lists.agents), np.int64)
    column[head], column[entry], weight[head] = (
        first_agent + count * heads,
        agents + pairs,
        seats * heads,
    )
    offset, position = len(rows.column), inverse(pairs)
    rows.add_entries(column, weight)
    tie_first = lists.tie_bounds()[0] + owner + 1
    first, end = offset + head + (not heads), offset + lists.start[1:] + count + 1
    return Chain(
        seats, first, end, owner[position], offset + entry[position], offset + tie_first[position]
    )


class Layout:
    """A market's lists as entries, with its rows of seats. If `deleting`, a changed agent's own
    column takes up all its seats."""

    def __init__(self, market: Market, allowed: Mask, *, deleting: bool) -> None:
        doctors, hospitals = market
        self.agents, self.pairs = len(allowed), np.arange(doctors.pairs)
        agent = np.append(np.arange(self.agents), doctors.owner())
        self.rows = rows = Rows(np.append(allowed, np.ones(doctors.pairs, np.bool_)), agent)
        self.chains = [
            _chain(rows, doctors, self.pairs, 0, self.agents, deleting),
            _chain(rows, hospitals, hospitals.mirror, doctors.agents, self.agents, deleting),
        ]
        self.seats, first, end = (
            np.concatenate(both) for both in zip(*(c[:3] for c in self.chains), strict=True)
        )
        everyone = np.arange(self.agents)
        rows.add_rows("agents", everyone, -self.seats, self.seats, (everyone, first, end, -1))
        self.needed = np.ones(doctors.pairs, np.bool_)  # a pair under a limit of 0 blocks nothing
        for level in (level for level in levels_of(hospitals) if level.kind != "seats"):
            lists = level_lists(market, level)
            chain = _chain(rows, lists, lists.mirror, 0, self.agents, False)
            self.needed &= chain.seats[chain.owner] > 0
            self.chains.append(chain._replace(seats=chain.seats.clip(1)))
            if level.around is not None:  # its row stands at its first hospital; a quota has none
                own = np.unique(level.around, return_index=True)[1] + doctors.agents
                stretch = np.arange(lists.agents), chain.first, chain.end, -1
                rows.add_rows(level.kind, own, -chain.seats, chain.seats, stretch)
        self.scale: Array = np.prod([chain.seats[chain.owner] for chain in self.chains], axis=0)

    def share(self, side: int) -> Array:
        """What one of an agent's seats counts for in each pair's row."""
        share: Array = self.scale // self.chains[side].seats[self.chains[side].owner]
        return share

    def finish(self, budgets: tuple[float, float], *excuses: Stretch) -> Rows:
        """Add that no pair blocks, and the budgets."""
        rows, pairs, own = self.rows, self.pairs, self.chains[DOCTORS]
        above = [
            (pairs, chain.first[chain.owner], chain.tie_first, self.share(side))
            for side, chain in enumerate(self.chains)
        ]
        joined = (own.entry == own.tie_first) & (
            own.seats[own.owner] == 1
        )  # one stretch serves both
        above[DOCTORS] = pairs, own.first[own.owner], own.tie_first + joined, self.share(DOCTORS)
        itself = pairs, own.entry + joined, own.entry + 1, self.scale
        need = self.scale * self.needed
        rows.add_rows("pairs", own.owner, need, self.scale, itself, *above, *excuses)
        if min(budgets) < math.inf:
            cuts = rows.add_entries(np.arange(self.agents))[0] + np.cumsum(
                [0, *(len(c.seats) for c in self.chains[: HOSPITALS + 1])]
            )
            limited = np.isfinite(budgets)
            most = np.where(limited, np.minimum(budgets, 2**40), 0)
            stretch = np.arange(2), cuts[:2], np.where(limited, cuts[1:], 0), -1
            rows.add_rows("budgets", np.zeros(2, int), -most, np.ones(2, int), stretch)
        return rows
