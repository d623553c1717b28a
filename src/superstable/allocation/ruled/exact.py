"""The program whose solutions are the stable allocations, with each goal's cost."""

import numpy as np

from ...arrays.basics import Array
from ...market.instance import Instance
from ...market.lists import DOCTORS
from ...optimize.cutoffs import CutoffModel, Rankers
from ...results.goals import OBJECTORS
from ...results.previous import Previous
from ..aims import Aim
from .fairness_rows import Fairness
from .floors import NO_FLOOR, above_floors
from .goal_rows import UNFAIR, Priced
from .rule_rows import feasible_model


class Exact(Priced):
    """Without rules, stability is weak stability. A `floor` is the worst rank for each doctor."""

    def __init__(
        self, instance: Instance, aim: Aim, previous: Previous | None, floor: Array | None
    ) -> None:
        self.fairness, self.is_narrow, self._minds_seats = None, floor is not None, False
        small, pairs = instance, np.arange(instance.pair_count, dtype=np.int32)
        if floor is not None:
            small, pairs = above_floors(instance, floor)
        if instance.rulebook.binds:
            model = feasible_model(small, instance.rulebook)
            self.fairness, program, used = Fairness(model), model.program, model.chosen
        else:
            rankers = Rankers.of(small.market)
            cutoffs = CutoffModel(small.market, rankers, [(0 * r.ties, r.ties) for r in rankers])
            program, used = cutoffs.program, cutoffs.chosen
            program.integer[used] = program.whole = True
        chosen = np.full(instance.pair_count, -1, np.int32)
        chosen[pairs] = used
        chosen[chosen < 0] = program.add_columns(np.zeros(len(chosen) - len(pairs)), integer=True)
        if floor is not None:
            doctors = small.market[DOCTORS]
            program.add_rows(doctors.agents, floor < NO_FLOOR, np.inf, (doctors.owner(), used, 1))
        super().__init__(instance, program, chosen, aim, previous)
        self.count(UNFAIR, self.fairness.unfair if self.fairness else chosen[:0])
        self.count(OBJECTORS, self.fairness.objects if self.fairness else chosen[:0])

    def mind_free_seats(self) -> None:
        """Needed from the goal "moved" on, since only that goal is served by an empty seat."""
        if self.fairness is not None and not self._minds_seats:
            self.fairness.add_free_seats()
        self._minds_seats = True
