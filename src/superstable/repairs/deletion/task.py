"""Deletion as a task for the search."""

import numpy as np

from ...arrays.basics import Ints, Mask
from ...market.lists import DOCTORS
from ...matching.procedure import propose
from ...optimize.clock import Clock
from ...optimize.stability import StabilityModel
from ..search.rows import Layout, Rows
from ..search.task import Standing
from .deleting import Deleting
from .enumeration import settle_by_enumeration
from .few_kept import bound_by_kept_hospitals
from .local_search import DeletionWalk


class DeletionTask(Deleting):
    walk_leads = True

    def build_rows(self) -> Rows:
        return Layout(self.market, self.changeable, deleting=True).finish(self.budgets)

    def model(self) -> tuple[StabilityModel, Ints]:
        """An agent is deleted when all its seats are written off."""
        model = StabilityModel(self.market)
        model.forbid_blocking()
        for levels in model.levels:
            written_off, large = levels.filled[levels.first], levels.seats != 1
            model.program.upper[written_off] = levels.seats
            deleted = levels.shut[levels.first][large], -1.0 * levels.seats[large]
            model.program.add_sums(0, 0, (written_off[large], 1), deleted)
        return model, np.concatenate([levels.shut[levels.first] for levels in model.levels])

    def walk(self, standing: Standing, clock: Clock) -> DeletionWalk:
        return DeletionWalk(self, standing, clock)

    def is_repair(self, change: Mask) -> bool:
        return propose(self.without(change), DOCTORS).deficit == 0

    def shortcut(self, standing: Standing, clock: Clock) -> str | None:
        if settle_by_enumeration(self, standing, clock):
            return "enumeration"
        return "branch and bound" if bound_by_kept_hospitals(self, standing, clock) else None
