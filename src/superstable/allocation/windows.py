"""Better weakly stable matchings from HiGHS, with the cutoffs near today's or anywhere."""

import math
from collections.abc import Callable

import numpy as np

from ..arrays.basics import Array, Ints
from ..market.lists import DOCTORS
from ..optimize.clock import Clock
from ..optimize.cutoffs import CutoffModel, Rankers, Window, usable_pairs
from ..optimize.highs import run_highs
from ..optimize.runner import minimise
from .aims import Aim, Routes
from .improvement import Envy

MOVED = 20  # about how many cutoffs a window lets move
NODES = 20
CHILD_FROM_ROWS = 30_000  # a window is easy for its size, and a child process takes time to start


class Windows:
    def __init__(self, routes: Routes, aim: Aim, random: np.random.Generator) -> None:
        self.routes, self.aim, self.random = routes, aim, random
        self.rankers = Rankers.of(routes.market)

    def nearby(self, matching: Ints, goal: int, clock: Clock) -> Ints | None:
        """Perhaps a matching that is better for one goal, and as good for those before it."""
        wanted, windows = Envy(self.routes, matching).wanted, []
        for each in self.rankers:
            tight, loose = each.tightest(matching), each.ties.copy()
            np.minimum.at(loose, each.owner[wanted], each.tie[wanted])
            moves = self.random.random(len(tight)) * len(tight) < MOVED
            width = moves * self.random.integers(1, 3, len(tight)) * (1 + each.ties // 60)
            windows.append(
                ((tight - width).clip(0), np.minimum(np.maximum(loose, tight) + width, each.ties))
            )
        model = self._model(windows, matching, goal)
        model.program.most_nodes = NODES
        if model.program.row_count < CHILD_FROM_ROWS:
            answer = run_highs(
                model.program, clock.remaining, lambda _: None, lambda: clock.expired
            )
        else:
            answer = minimise(model.program, clock)
        return None if answer.values is None else self._matching(model, answer.values)

    def anywhere(
        self,
        matching: Ints,
        goal: int,
        clock: Clock,
        watch: Callable[[float], None],
        meanwhile: Callable[[], None] | None,
    ) -> tuple[Ints | None, float]:
        """The best such matching in the time, and a value for the goal that none goes under."""
        model = self._model([(0 * each.ties, each.ties) for each in self.rankers], matching, goal)

        def rounded(bound: float) -> float:
            return float(np.ceil(bound - 1e-4))

        answer = minimise(model.program, clock, lambda news: watch(rounded(news.bound)), meanwhile)
        found = None if answer.values is None else self._matching(model, answer.values)
        return found, rounded(answer.bound)

    def _model(self, windows: list[Window], matching: Ints, goal: int) -> CutoffModel:
        model, values = (
            CutoffModel(self.routes.market, self.rankers, windows),
            self.aim.values(matching),
        )
        program, row = model.program, np.zeros(len(model.pairs), np.int64)
        for earlier in range(goal):
            cost = self.aim.goal(earlier)[model.pairs]
            program.add_rows(1, -math.inf, values[earlier], (row, model.chosen, cost))
        program.cost[model.chosen] = self.aim.goal(goal)[model.pairs]
        program.cutoff, program.whole = values[goal] - 0.95, bool(program.integer.any())
        return model

    def _matching(self, model: CutoffModel, values: Array) -> Ints:
        """The solver's pairs may be fractions, so a flow finds the best ones under its cutoffs."""
        routes, rounded = self.routes, model.matching(values)
        if not routes.market[DOCTORS].is_unit():
            return rounded
        cutoffs = model.cutoffs(values)
        low, high = routes.network.low.copy(), routes.network.high.copy()
        least, most = routes.arcs(low), routes.arcs(high)
        most.pairs[:], least.doctors[:] = usable_pairs(
            routes.market, self.rankers, [(cutoff, cutoff) for cutoff in cutoffs]
        )
        for due, each, cutoff in zip(least[2:], self.rankers, cutoffs, strict=False):
            due[:] = each.capacity * (cutoff < each.ties)
        network = routes.network._replace(low=low, high=high)
        return routes.best(network, self.aim.goals(), rounded)
