"""Parts of an allocation to solve again, while the rest stays as it is."""

import numpy as np

from ...arrays.basics import Array, Ints, Mask, indices
from ...check.objections import Objections
from .exact import Exact
from .model import Model

FREED_DOCTORS, FREED_HOSPITALS = 60, 25


class Neighbourhoods:
    """Each gives the values at which to fix the columns of a program, with NaN for the free."""

    def __init__(self, model: Model, judge: Objections, random: np.random.Generator) -> None:
        self.model, self.judge, self.random = model, judge, random
        self._tries = 0

    def around(self, exact: Exact, matching: Ints) -> Array:
        """Outside a few hospitals, keep the cutoffs and the rosters by turns."""
        self._tries += 1
        by_cutoffs = self._tries % 2 and exact.fairness and not exact.is_narrow
        keep = self.cutoffs_kept if by_cutoffs else self._rosters_kept
        return keep(exact, matching, self._neighbours(matching))

    def _neighbours(self, matching: Ints) -> Mask:
        """A few hospitals, joined by doctors who are at one and would gain by another."""
        doctor, hospital = self.model.doctor, self.model.hospital
        free = np.zeros(len(self.model.seats) + 1, np.bool_)  # the last stands for no place
        place = np.full(len(self.model.fixed), -1)
        place[doctor[matching]] = hospital[matching]
        wanted = indices(self.judge.wanted(matching))
        wanted = wanted if len(wanted) else np.arange(len(doctor), dtype=np.int32)
        ends = np.stack([place[doctor[wanted]], hospital[wanted]])
        free[-1] = self.random.random() < 0.5
        for _ in range(FREED_HOSPITALS):
            joining = indices(free[ends].sum(axis=0) == 1)
            free[ends[:, self.random.choice(joining if len(joining) else len(wanted))]] = True
            if free[hospital[matching]].sum() >= FREED_DOCTORS:
                break
        return free[:-1]

    def cutoffs_kept(self, exact: Exact, matching: Ints, free: Mask) -> Array:
        fixed = np.full(len(exact.program.cost), np.nan)
        if exact.fairness is not None:
            columns, values = exact.fairness.near(matching, self.judge.wanted(matching), free)
            fixed[columns] = values
        return fixed

    def _rosters_kept(self, exact: Exact, matching: Ints, free: Mask) -> Array:
        fixed = np.full(len(exact.program.cost), np.nan)
        staying = matching[~free[self.model.hospital[matching]]]
        theirs = indices(np.isin(self.model.doctor, self.model.doctor[staying]))
        fixed[exact.chosen[theirs]] = np.isin(theirs, matching)
        return fixed
