"""Stable matchings as a program of linear size. docs/theory.md states the model.

Each list has a level before each of its ties, and one at its end. A level's `filled` column
counts the seats that are written off or taken by better partners. Its `shut` column is 1 only if
no seat is left for partners from there on. At capacity 1 the two are the same column.
"""

from typing import NamedTuple

import numpy as np

from ..arrays.basics import Array, Floats, Ints, indices
from ..market.lists import DOCTORS, HOSPITALS, Lists, Market, pair_at
from .program import Program


class Levels(NamedTuple):
    filled: Ints  # these three go by level
    shut: Ints
    owner: Ints
    at: Ints  # the level before each position's tie
    first: Ints  # these three go by agent
    last: Ints
    seats: Ints  # the capacity, or the list's length if that is less


class StabilityModel:
    """`chosen` has a column for each pair. No seat is written off until a caller allows it.

    With `elastic`, hospitals may take more doctors than they have seats.
    """

    def __init__(self, market: Market, stability: str, *, elastic: bool = False) -> None:
        self.market = market
        self.program = Program()
        self.chosen = self.program.add_columns(np.ones(market[DOCTORS].pairs), integer=True)
        self.levels = (self._add_side(DOCTORS, False), self._add_side(HOSPITALS, elastic))
        doctor, hospital = self.levels
        past = int(stability == "weak")  # there, a partner as good is enough
        hospital_at = hospital.at[market[DOCTORS].mirror]
        counted_twice = hospital.shut[hospital_at] == hospital.filled[hospital_at]
        self.program.add_sums(
            1,
            np.inf,
            (doctor.shut[doctor.at + past], 1),
            (hospital.shut[hospital_at + past], 1),
            (self.chosen, -1.0 * counted_twice if past else 1),
        )

    def _add_side(self, side: int, elastic: bool) -> Levels:
        program, lists = self.program, self.market[side]
        chosen = self.chosen[pair_at(self.market, side, np.arange(lists.pairs))]
        at, first, last = _number_levels(lists)
        owner = np.repeat(np.arange(lists.agents, dtype=np.int32), last - first + 1)
        length = np.diff(lists.start)
        seats = np.minimum(lists.capacity, length)
        filled = program.add_columns((length if elastic else seats)[owner], integer=False)
        program.upper[filled[first]] = 0
        inner = np.delete(np.arange(len(owner)), last)
        rows = np.arange(len(inner))
        steps = (rows, filled[inner + 1], 1), (rows, filled[inner], -1)
        program.add_rows(len(inner), 0, 0, *steps, (at - lists.owner(), chosen, -1))

        apart = (seats != 1) | elastic
        shut, own = filled.copy(), indices(apart[owner])
        shut[own] = program.add_columns(np.ones(len(own)), integer=True)
        program.add_sums(0, np.inf, (filled[own], 1), (shut[own], -1.0 * seats[owner[own]]))
        inner = inner[apart[owner[inner]]]
        program.add_sums(0, np.inf, (shut[inner + 1], 1), (shut[inner], -1))
        barred = apart[owner[at]]
        program.add_sums(-np.inf, 1, (chosen[barred], 1), (shut[at[barred]], 1))
        return Levels(filled, shut, owner, at, first, last, seats)

    def matching(self, values: Floats) -> Ints:
        return indices(values[self.chosen] > 0.5)

    def values_of(self, matching: Array) -> Floats:
        """The solution that stands for a matching."""
        values = np.zeros(len(self.program.cost))
        values[self.chosen[matching]] = 1
        for side, levels in enumerate(self.levels):
            taken = values[self.chosen[pair_at(self.market, side, np.arange(len(levels.at)))]]
            running = np.cumsum(np.bincount(levels.at + 1, taken, len(levels.owner)))
            filled = running - running[levels.first][levels.owner]
            values[levels.shut] = filled >= levels.seats[levels.owner]
            values[levels.filled] = filled
        return values


def _number_levels(lists: Lists) -> tuple[Ints, Ints, Ints]:
    ties = np.append(0, np.cumsum(lists.tie_starts())).astype(np.int32)
    agents = np.arange(lists.agents, dtype=np.int32)
    bounds = ties[lists.start]
    return ties[1:] - 1 + lists.owner(), bounds[:-1] + agents, bounds[1:] + agents
