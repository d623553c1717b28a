"""Stability under rules: who objects, and who could move. docs/rules.md has the definitions."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays.basics import NOTHING, Array, Ints, Mask, indices
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS
from ..market.lookup import named_pairs
from ..market.nested import PairLimits, hospital_levels
from ..market.rules import Fixed, Minimum, MostOpen, MustRun, Quota, Rule
from .blocking import gains
from .rules import Placement

NO_PAIR = -1


class Move(NamedTuple):
    """A doctor takes one pair and gives up another, or `NO_PAIR`."""

    takes: int
    leaves: int

    def made(self, matching: Array) -> Ints:
        return np.sort(np.append(matching[matching != self.leaves], self.takes)).astype(np.int32)


class Objections:
    """What the definitions need of one market, for judging any number of its allocations."""

    def __init__(self, instance: Instance) -> None:
        self.instance, book = instance, instance.rulebook
        doctors, hospitals = instance.market
        doctor_at, hospital_at = (names.index for names in instance.names)
        self.doctor, self.hospital = doctors.owner(), doctors.partner
        self.rank, self.levels = hospitals.rank[doctors.mirror], hospital_levels(instance)
        self.fixed = np.zeros(doctors.agents, np.bool_)
        self.fixed[[doctor_at[rule.doctor] for rule in book.of(Fixed)]] = True
        self.must_run = np.zeros(hospitals.agents, np.bool_)
        running = [rule.hospital for rule in book if isinstance(rule, Fixed | MustRun)]
        self.must_run[[hospital_at[name] for name in running]] = True
        self.minimum = np.ones(hospitals.agents, np.int64)
        for rule in book.of(Minimum):
            self.minimum[hospital_at[rule.hospital]] = max(rule.least, 1)
        self.opens_freely = self.minimum == 1
        self.opens_freely[[hospital_at[r.hospital] for r in book.of(Quota) if r.least]] = False
        if hospitals.supervisors and instance.supervisor_names:
            limited = [instance.supervisor_names.index[r.supervisor] for r in book.of(MostOpen)]
            self.opens_freely &= ~np.isin(hospitals.supervisors.of, limited)

    def fits(self, matching: Array) -> bool:
        """Whether the allocation is within every upper limit."""
        places = self.instance.market[DOCTORS].capacity
        room = [level.capacity - _loads(level, matching) for level in self.levels]
        room.append(places - np.bincount(self.doctor[matching], minlength=len(places)))
        return all(np.all(left >= 0) for left in room)

    def wanted(self, matching: Array) -> Mask:
        """The pairs outside the allocation that their doctor would gain by."""
        wanted: Mask = gains(self.instance.market, matching, DOCTORS) > 0
        wanted[matching] = False
        return wanted

    def _sizes(self, matching: Array) -> Array:
        return np.bincount(self.hospital[matching], minlength=len(self.minimum))

    def pairs(self, matching: Array, margin: int = 1) -> Mask:
        """The pairs over which a doctor objects. With `margin` 0, an equal rank is enough."""
        size, objects = self._sizes(matching), np.zeros(len(self.rank), np.bool_)
        exposed = matching[~self.fixed[self.doctor[matching]]]
        fits = self.wanted(matching) & ~self.fixed[self.doctor]
        for level in self.levels:
            full = _full(level, matching)
            if level.kind == "supervisors":  # one hospital would grow, and another shrink
                needed = (size == self.minimum) & (self.must_run | (self.minimum > 1))
                exposed = exposed[~needed[self.hospital[exposed]]]
                fits &= full & (self.opens_freely | (size > 0))[self.hospital]
            worst = np.full(len(level.capacity) + 1, -1)
            np.maximum.at(worst, level.of[exposed], self.rank[exposed])
            objects |= fits & (level.of >= 0) & (self.rank + margin <= worst[level.of])
            fits &= ~full
        return objects

    def objectors(self, matching: Array) -> Ints:
        if self._indifferent:
            return NOTHING
        return np.unique(self.doctor[self.pairs(matching)])

    @cached_property
    def _indifferent(self) -> bool:
        return not self.rank.any()

    def unfair(self, matching: Array, objectors: Ints) -> Ints:
        """The objectors who are not held at a must-run hospital that is at its minimum."""
        holds = self.must_run & (self._sizes(matching) == self.minimum)
        held = self.doctor[matching[holds[self.hospital[matching]]]]
        return objectors[~np.isin(objectors, held)]

    def tie_dependent(self, matching: Array) -> Ints:
        """The pairs over which a doctor would object if a tie fell the other way."""
        return indices(self.pairs(matching, margin=0) & ~self.pairs(matching))


def _loads(level: PairLimits, matching: Array) -> Array:
    return np.bincount(level.of[matching] + 1, minlength=len(level.capacity) + 1)[1:]


def _full(level: PairLimits, matching: Array) -> Mask:
    """For each pair, whether its limit of this level is reached."""
    full: Mask = np.append(_loads(level, matching) >= level.capacity, False)[level.of]
    return full


class Mover:
    """A feasible allocation, in which doctors may try moving alone to a free seat."""

    def __init__(self, objections: Objections, matching: Ints) -> None:
        self.objections, self.matching, self.instance = objections, matching, objections.instance
        self.placement = Placement(self.instance, named_pairs(self.instance, matching))
        self.objectors = objections.objectors(matching)

    def ways(self, pair: int) -> list[Move]:
        """The moves by which the pair's doctor would gain, from a free place or a worse one."""
        doctors, doctor = self.instance.market[DOCTORS], self.objections.doctor[pair]
        first, end = np.searchsorted(self.matching, doctors.start[doctor : doctor + 2])
        own = self.matching[first:end].tolist()
        if pair in own:
            return []
        leaves = [NO_PAIR] * (len(own) < int(doctors.capacity[doctor]))
        leaves += [old for old in reversed(own) if doctors.rank[old] > doctors.rank[pair]]
        return [Move(pair, old) for old in leaves]

    def _names(self, move: Move) -> tuple[str, str, str | None]:
        doctors, hospitals = self.instance.doctors, self.instance.hospitals
        at = self.objections.hospital
        leaves = None if move.leaves == NO_PAIR else hospitals[at[move.leaves]]
        return doctors[self.objections.doctor[move.takes]], hospitals[at[move.takes]], leaves

    def obstacle(self, move: Move) -> Rule | PairLimits | Ints | None:
        """What bars a move: a full level, a rule, or the doctors who would then object unheard."""
        doctor, joins, leaves = self._names(move)
        seats, *above = (level for level in self.objections.levels if level.kind != "quotas")
        if len(self.placement.roster[joins]) >= self.placement.seats[joins]:
            return seats
        if (rule := self.placement.broken_by_move(doctor, joins, leaves)) is not None:
            return rule
        after = move.made(self.matching)
        for level in above:
            own = level.of[move.takes]
            if np.count_nonzero(level.of[after] == own) > level.capacity[own]:
                return level
        objectors = self.objections.objectors(after)
        wronged = np.union1d(
            np.setdiff1d(objectors, self.objectors), self.objections.unfair(after, objectors)
        )
        return wronged.astype(np.int32) if len(wronged) else None

    def open_moves(self) -> Iterator[Move]:
        """Each move that nothing bars. The caller may `make` it before asking for the next."""
        known, hospitals = self.objections, self.instance.market[HOSPITALS]
        seats = next(level for level in known.levels if level.kind == "seats")
        free = known.wanted(self.matching) & ~_full(seats, self.matching)
        for pair in hospitals.mirror[free[hospitals.mirror]].tolist():  # each hospital's best first
            for move in self.ways(pair):
                if self.obstacle(move) is None:
                    yield move
                    break

    def make(self, move: Move) -> None:
        doctor, joins, leaves = self._names(move)
        self.placement.add(doctor, joins)
        if leaves is not None:
            self.placement.remove(doctor, leaves)
        self.matching = move.made(self.matching)
        self.objectors = self.objections.objectors(self.matching)
