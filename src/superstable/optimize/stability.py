"""Super-stable matchings as a program of linear size. docs/theory.md states the model.

Each list has a level before each of its ties, and one at its end. A level's `filled` column
counts the seats that are written off or taken by better partners. Its `shut` column is 1 only if
no seat is left for partners from there on. At capacity 1 the two are the same column.
"""

from typing import NamedTuple

import numpy as np

from ..arrays.basics import Array, Ints, indices, inverse
from ..market.levels import level_lists, levels_of
from ..market.lists import DOCTORS, HOSPITALS, Lists, Market
from .program import Program, Term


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

    With `elastic`, hospitals may take more doctors than they have seats. A caller ends with
    `forbid_blocking`.
    """

    def __init__(self, market: Market, *, elastic: bool = False) -> None:
        self.market = market
        self.program = Program()
        doctors, hospitals = market
        self.chosen = self.program.add_columns(np.ones(doctors.pairs), integer=True)
        self.levels = (
            self._add_lists(doctors, np.arange(doctors.pairs), False),
            self._add_lists(hospitals, hospitals.mirror, elastic),
        )
        self._shut = [self.levels[DOCTORS].shut[self.levels[DOCTORS].at]]
        self._shut.append(self.levels[HOSPITALS].shut[self.levels[HOSPITALS].at[doctors.mirror]])
        for level in levels_of(hospitals):
            if level.kind != "seats":
                lists = level_lists(market, level)
                nested = self._add_lists(lists, lists.mirror, False)
                self._shut.append(nested.shut[nested.at[inverse(lists.mirror)]])

    def forbid_blocking(self, *excuses: Term) -> None:
        """Each pair is chosen, or is shut out at one of its ends, or has one of these excuses."""
        pairs = np.arange(len(self.chosen))
        terms = ((pairs, columns, 1) for columns in (self.chosen, *self._shut))
        self.program.add_rows(len(pairs), 1, np.inf, *terms, *excuses)

    def _add_lists(self, lists: Lists, pairs: Array, elastic: bool) -> Levels:
        program, chosen = self.program, self.chosen[pairs]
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


def _number_levels(lists: Lists) -> tuple[Ints, Ints, Ints]:
    ties = np.append(0, np.cumsum(lists.tie_starts())).astype(np.int32)
    agents = np.arange(lists.agents, dtype=np.int32)
    bounds = ties[lists.start]
    return ties[1:] - 1 + lists.owner(), bounds[:-1] + agents, bounds[1:] + agents
