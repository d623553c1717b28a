"""The allocations that fit a market's limits, as a program that rules add their rows to."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ...arrays.basics import Array, Ints
from ...market.instance import Instance
from ...market.lists import DOCTORS, HOSPITALS
from ...market.nested import PairLimits, hospital_levels
from ...optimize.program import Program, Term

INF = np.inf


class Model:
    """`chosen` has a column for each pair, and `runs` for each hospital.

    A rule also says how it can bar a doctor who would move alone, since a late change must know
    which free seats may stay free. Saying too much costs only time.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, self.program = instance, Program(whole=True)
        doctors, hospitals = instance.market
        self.doctor, self.hospital = doctors.owner(), doctors.partner
        self.levels = hospital_levels(instance)
        self.seats = np.minimum(hospitals.capacity, np.diff(hospitals.start))  # that can be filled
        self.chosen = self.binaries(doctors.pairs)
        self.runs = self.binaries(hospitals.agents)
        self.minimum = np.ones(hospitals.agents, np.int64)
        self.must_run, self.opens_freely, self.bars_moves = np.zeros((3, hospitals.agents), bool)
        self.opens_freely[:] = True
        self.fixed, self.tied_to_others = np.zeros((2, doctors.agents), np.bool_)
        self.group = np.arange(doctors.agents)  # for each doctor, the first who stays with it
        self.program.add_rows(doctors.agents, -INF, doctors.capacity, (self.doctor, self.chosen, 1))
        for level in self.levels:
            if level.kind == "supervisors":
                self.program.add_rows(len(level.capacity), -INF, level.capacity, self.load(level))
        each = np.arange(hospitals.agents)
        self.program.add_rows(len(each), -INF, 0, self.sizes(), (each, self.runs, -self.seats))
        self.program.add_rows(len(each), 0, INF, self.sizes(), (each, self.runs, -1))

    def binaries(self, count: int) -> Ints:
        return self.program.add_columns(np.ones(count), integer=True)

    def shares(self, count: int) -> Ints:
        """Columns from 0 to 1 that need not be marked as whole."""
        return self.program.add_columns(np.ones(count), integer=False)

    def load(self, level: PairLimits) -> Term:
        counted = level.of >= 0
        return level.of[counted], self.chosen[counted], 1

    def sizes(self) -> Term:
        return self.hospital, self.chosen, 1

    def row(self, low: float, high: float, *terms: tuple[Iterable[int] | Array, float]) -> None:
        """Add one row. Each term is some columns with one coefficient."""
        parts = [(np.asarray(columns, np.int32), weight) for columns, weight in terms]
        self.program.add_rows(1, low, high, *((0 * part, part, weight) for part, weight in parts))

    def hospital_number(self, name: str) -> int:
        return self.instance.names[HOSPITALS].index[name]

    def pairs_at(self, hospital: int) -> Ints:
        lists = self.instance.market[HOSPITALS]
        return lists.mirror[lists.start[hospital] : lists.start[hospital + 1]]

    def pairs_of(self, name: str) -> dict[int, int]:
        """The doctor's pair at each hospital."""
        own = self.instance.market[DOCTORS].of(self.instance.names[DOCTORS].index[name])
        return dict(zip(self.hospital[own.start : own.stop].tolist(), own, strict=True))

    @cached_property
    def category(self) -> Array:
        """Of each pair's doctor."""
        categories = self.instance.rulebook.categories
        return np.array([categories.get(name) for name in self.instance.doctors], object)[
            self.doctor
        ]

    def full(self, level: PairLimits) -> Ints:
        """A column for each limit, that can be 1 only where the limit is reached."""
        full, each = self.binaries(len(level.capacity)), np.arange(len(level.capacity))
        reach = np.bincount(level.of + 1, minlength=len(each) + 1)[1:] + 1
        seats = np.minimum(level.capacity, reach)
        self.program.add_rows(len(each), 0, INF, self.load(level), (each, full, -seats))
        return full
