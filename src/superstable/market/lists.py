"""Preference lists as flat arrays: the form that every algorithm works on."""

from typing import NamedTuple

import numpy as np

from ..arrays.basics import BLOCK, Array, Ints, Mask, frozen, indices, run_starts, together
from ..arrays.sorting import sort_order
from .kinds import Side

DOCTORS, HOSPITALS = 0, 1
SIDES: tuple[Side, Side] = ("doctors", "hospitals")


class Supervisors(NamedTuple):
    """The hospitals' supervisors. A hospital's ranks are then its supervisor's.

    Supervisor v's pairs are the entries start[v] to start[v + 1], best first.
    """

    of: Ints  # for each hospital
    capacity: Ints
    start: Ints
    rank: Ints  # these three go by entry
    position: Ints  # in the hospitals' lists
    hospital: Ints

    def total(self, by_hospital: Array) -> Array:
        """The sum for each supervisor."""
        return np.bincount(self.of, by_hospital, len(self.capacity)).astype(np.int64)


class Quotas(NamedTuple):
    """Limits inside the hospitals. Pairs under no stated quota share one as large as the seats."""

    of: Ints  # for each pair
    hospital: Ints  # for each quota
    capacity: Ints
    start: Ints  # these three are as for supervisors
    rank: Ints
    position: Ints


class Lists(NamedTuple):
    """One side's lists end to end. Agent v owns the positions start[v] to start[v + 1], best first.

    A pair is named by its position in the doctors' lists. Capacity 0 takes an agent out of the
    market, which is how algorithms delete agents without copying anything.
    """

    start: Ints
    partner: Ints
    rank: Ints  # 0 is the first choice; equal ranks tie; dropped choices leave gaps
    mirror: Ints  # the position of the same pair in the other side's lists
    capacity: Ints
    supervisors: Supervisors | None = None  # only hospitals have these two: see levels.py
    quotas: Quotas | None = None

    @property
    def agents(self) -> int:
        return len(self.capacity)

    @property
    def pairs(self) -> int:
        return len(self.partner)

    def owner(self) -> Ints:
        return np.repeat(np.arange(self.agents, dtype=np.int32), np.diff(self.start))

    def of(self, agent: int) -> range:
        return range(self.start[agent], self.start[agent + 1])

    def tie_starts(self) -> Mask:
        first = run_starts(self.rank)
        first[self.start[self.start < self.pairs]] = True
        return first

    def tie_bounds(self) -> tuple[Ints, Ints]:
        """Where each position's tie starts and ends."""
        first = self.tie_starts()
        bounds, tie = np.append(indices(first), np.int32(self.pairs)), np.cumsum(first)
        return bounds[tie - 1], bounds[tie]

    def is_strict(self) -> bool:
        """Whether equal neighbours occur only where one list ends and the next starts."""
        blocks = (self.rank[at : at + BLOCK + 1] for at in range(0, self.pairs, BLOCK))
        equal = sum(np.count_nonzero(block[1:] == block[:-1]) for block in blocks)
        seams = self.start[run_starts(self.start) & (self.start > 0) & (self.start < self.pairs)]
        return bool(equal == np.count_nonzero(self.rank[seams] == self.rank[seams - 1]))

    def is_unit(self) -> bool:
        return bool(self.capacity.max(initial=0) <= 1)

    def is_nested(self) -> bool:
        """Whether there are limits beside the agents' own seats."""
        return self.supervisors is not None or self.quotas is not None

    def shares_limits(self) -> bool:
        """Whether one agent's partners can take room from another's."""
        return self.supervisors is not None

    def is_simple(self) -> bool:
        """Whether each agent has at most one seat, and no other limit."""
        return not self.is_nested() and self.is_unit()

    def with_capacity(self, capacity: Array) -> "Lists":
        return self._replace(capacity=frozen(capacity))

    def without(self, agents: Array) -> "Lists":
        capacity = self.capacity.copy()
        capacity[agents] = 0
        return self.with_capacity(capacity)


Market = tuple[Lists, Lists]


def is_plain(market: Market) -> bool:
    """Whether no limits are nested, and no doctor has several places."""
    return not market[HOSPITALS].is_nested() and market[DOCTORS].is_unit()


def has_no_ties(market: Market) -> bool:
    return all(together(market[DOCTORS].pairs, *(lists.is_strict for lists in market)))


def open_agents(market: Market) -> tuple[Mask, Mask]:
    """Each side's agents who can have a partner at all."""
    doctors, hospitals = market
    seats, around = hospitals.capacity, hospitals.supervisors
    seats = seats if around is None else np.minimum(seats, around.capacity[around.of])
    return doctors.capacity > 0, seats > 0


def pair_at(market: Market, side: int, positions: Array) -> Ints:
    """The pairs at these positions of a side's lists."""
    return positions if side == DOCTORS else market[HOSPITALS].mirror[positions]


def position_of(market: Market, side: int, pairs: Array) -> Ints:
    """Where these pairs stand in a side's lists."""
    return pairs if side == DOCTORS else market[DOCTORS].mirror[pairs]


def ends(market: Market, pairs: Array) -> tuple[Ints, Ints]:
    """The doctor and the hospital of each pair."""
    return market[HOSPITALS].partner[market[DOCTORS].mirror[pairs]], market[DOCTORS].partner[pairs]


def positions_of_agents(lists: Lists, agents: Array) -> Ints:
    """Every position that the agents own, in their order."""
    lengths = lists.start[agents + 1] - lists.start[agents]
    shift = lists.start[agents] - (np.cumsum(lengths) - lengths)
    positions: Array = np.repeat(shift, lengths) + np.arange(lengths.sum())
    return positions.astype(np.int32)


def find_pairs(market: Market, doctor: Array, hospital: Array) -> Ints:
    """The pair that joins each doctor and hospital, or -1."""
    doctors, hospitals = market
    if doctors.pairs == 0:
        return np.full(len(doctor), -1, np.int32)
    owner = doctors.owner()
    order = sort_order(owner, doctors.partner)
    keys = owner.astype(np.int64) * hospitals.agents + doctors.partner[order]
    wanted = doctor.astype(np.int64) * hospitals.agents + hospital
    asked = sort_order(doctor)  # searching in order keeps the keys in cache
    found = np.empty(len(doctor), np.intp)
    found[asked] = np.searchsorted(keys, wanted[asked]).clip(max=doctors.pairs - 1)
    return np.where(keys[found] == wanted, order[found], -1).astype(np.int32)
