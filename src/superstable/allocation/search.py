"""The search for the weakly stable matching that is best for an aim.

Flows give bounds, and often the answer. Annealing and windows of cutoffs then improve the matching,
a SAT solver bounds the number placed, and HiGHS settles one goal after another. Each stage does a
fixed amount of work, so the answer depends on time only if the clock expires.
"""

from importlib.util import find_spec

import numpy as np

from ..arrays.basics import Ints, indices, together
from ..check.blocking import is_stable
from ..errors import InternalError
from ..market.arranging import with_pairs
from ..market.lists import DOCTORS, Market, is_plain
from ..matching.pruning import possible_pairs
from ..optimize.clock import Clock
from ..results.goals import MOST, PLACED
from .aims import Aim, Optimum, Routes
from .annealing import Annealer
from .cores import most_placed
from .improvement import improved
from .windows import Windows

HEURISTICS_FROM_PAIRS = 400
WORK_PER_WALK = 3_000_000  # steps times pairs
PATIENCE = 60  # annealing steps for each pair without a gain
ALWAYS_RELAXED_PAIRS = 100_000  # every goal's flow is too quick to cut short
MOST_REFUTED_PAIRS = 50_000
IDLE_WINDOWS = 4
GOALS_POLISHED = 4


class AllocationSearch:
    """`best` is always efficient. No matching that is as good for the goals before it goes under
    a goal's entry in `bounds`. Only the first `wanted` goals are pursued."""

    def __init__(self, market: Market, aim: Aim, wanted: int, start: Ints, clock: Clock) -> None:
        self.routes, self.aim, self.wanted, self.clock = Routes(market), aim, wanted, clock
        self.pairs = np.arange(market[DOCTORS].pairs, dtype=np.int32)  # the market's, for ours
        self.random = np.random.default_rng(0)  # the seed has shuffled the market already
        self.methods: list[str] = []
        self._best = start
        self._solved: list[tuple[list[int], int]] = []  # earlier goals' values, and the next bound
        self._sums: dict[tuple[int, int], int] = {}
        self.relaxed = self._flows = self._relax()
        self._best = improved(self.routes, self._best, clock)

    @property
    def best(self) -> Ints:
        best: Ints = self.pairs[self._best]
        return best

    @property
    def values(self) -> list[int]:
        return self.aim.values(self._best)[: self.wanted]

    @property
    def bounds(self) -> list[int]:
        values, flows = self.values, [optimum.value for optimum in self._flows]
        agree = next(
            (at for at, flow in enumerate(flows[: self.wanted]) if flow != values[at]), len(flows)
        )
        bounds = flows[: agree + 1][: self.wanted]
        bounds += [self._counted_bound(values, goal) for goal in range(len(bounds), self.wanted)]
        for earlier, bound in self._solved:
            if earlier == values[: len(earlier)]:
                bounds[len(earlier)] = max(bounds[len(earlier)], bound)
        return bounds

    def _counted_bound(self, values: list[int], goal: int) -> int:
        doctors, cost = self.routes.market[DOCTORS], self.aim.goal(goal)
        if self.aim.names[0] == PLACED and goal:
            return self._least_at_size(goal, -values[0])
        left = int(np.minimum(doctors.capacity, np.diff(doctors.start)).sum())
        left += sum(values[:goal]) if self.aim.names[goal].startswith(MOST) else 0
        return max(-left, int(cost.clip(max=0).sum()))

    def _least_at_size(self, goal: int, placed: int) -> int:
        """The least cost by this goal of any matching of this size or more, stable or not."""
        if (goal, placed) not in self._sums:
            cost = self.aim.goal(goal)
            if self.clock.expired or goal > GOALS_POLISHED:
                cheapest, most = int(cost.min(initial=1)), -self.relaxed[0].value
                return cheapest * (most if cheapest < 0 else placed)
            network = self.routes.network._replace(low=self.routes.network.low.copy())
            network.low[-1] = placed
            (optimum,) = self.routes.optima(network, iter([cost]), self._best)
            self._sums[goal, placed] = optimum.value
        return self._sums[goal, placed]

    def _open_goals(self) -> list[int]:
        gaps = enumerate(zip(self.values, self.bounds, strict=True))
        return [goal for goal, (value, bound) in gaps if bound < value]

    def _going(self) -> bool:
        return bool(self._open_goals()) and not self.clock.expired

    def _relax(self) -> list[Optimum]:
        """The best flow for each goal, with stability set aside. A stable one is the answer."""
        routes, optima = self.routes, []
        for optimum in routes.optima(routes.network, self.aim.goals(), self._best):
            optima.append(optimum)
            stable = is_stable(routes.market, optimum.matching, "weak")
            if stable and self.aim.values(optimum.matching) < self.aim.values(self._best):
                self._best = optimum.matching
            if len(self.pairs) > ALWAYS_RELAXED_PAIRS and self.clock.expired:
                break
        return optima

    def offer(self, matching: Ints) -> bool:
        """Keep a matching that respects some cutoffs if, once efficient, it is better."""
        matching = improved(self.routes, matching, self.clock)
        if not is_stable(self.routes.market, matching, "weak"):
            raise InternalError("the search's matching is not weakly stable")
        better = self.aim.values(matching) < self.aim.values(self._best)
        self._best = matching if better else self._best
        self._report()
        return better

    def _report(self, bound: float = -np.inf) -> None:
        for goal in self._open_goals()[:1]:
            value, least = self.values[goal], max(self.bounds[goal], bound)
            limit = "at most" if least < 0 else "at least"
            self.clock.say(f"{self.aim.names[goal]}: {abs(value):,}, {limit} {abs(least):,.0f}")

    def run(self) -> None:
        if self._going():
            self._prune()
        if not self._going():
            return
        market, clock = self.routes.market, self.clock
        windows, walkers = Windows(self.routes, self.aim, self.random), []
        if market[DOCTORS].pairs >= HEURISTICS_FROM_PAIRS:
            if self.aim.names[0] == PLACED and is_plain(market) and 0 in self._open_goals():
                walkers = [Annealer(market, self._best, own) for own in self.random.spawn(2)]
                self._anneal(walkers, clock.share(0.55))
                self._refute(clock.share(0.5))
            self._polish(windows, int(bool(walkers)), clock.share(0.4))
        while self._going():
            goal, before = self._open_goals()[0], self.values
            self._settle(windows, goal, walkers[0] if walkers and goal == 0 else None)
            if goal in self._open_goals():
                if self.values != before:
                    self._polish(windows, goal + 1, clock)
                break

    def _prune(self) -> None:
        market = self.routes.market
        self.pairs = indices(kept := possible_pairs(market))
        if not kept.all():
            self.methods.append("pruning")
            self.routes = Routes(with_pairs(market, kept))
            self.aim = self.aim.on(self.pairs)
            self._best = np.searchsorted(self.pairs, self._best).astype(np.int32)
            self._sums.clear()
            self._flows = self._relax()
            self.offer(self._best)

    def _walk(self, walker: Annealer) -> int:
        steps = min(500, 2 + WORK_PER_WALK // self.routes.market[DOCTORS].pairs)
        walker.walk(steps)
        return steps

    def _anneal(self, walkers: list[Annealer], clock: Clock) -> None:
        pairs, idle = self.routes.market[DOCTORS].pairs, 0
        while idle < PATIENCE * pairs and 0 in self._open_goals() and not clock.expired:
            idle += together(
                WORK_PER_WALK, lambda: self._walk(walkers[0]), lambda: self._walk(walkers[1])
            )[0]
            for walker in walkers:
                if len(walker.best) > len(self._best):
                    self.offer(walker.best)
                    idle = 0

    def _refute(self, clock: Clock) -> None:
        """Try to show that no matching places more. This never changes the matching."""
        market = self.routes.market
        can_try = market[DOCTORS].pairs <= MOST_REFUTED_PAIRS and find_spec("z3")
        if can_try and 0 in self._open_goals():
            bound = -most_placed(market, len(self._best), clock)
            if bound > self.bounds[0]:
                self.methods.append("Z3")
                self._solved.append(([], bound))

    def _polish(self, windows: Windows, first: int, clock: Clock) -> None:
        """Try windows for the open goals from `first` on, the earlier ones most often."""
        idle = 0
        while not clock.expired:
            goals = [goal for goal in self._open_goals() if goal >= first][:GOALS_POLISHED]
            if idle >= IDLE_WINDOWS * len(goals):
                return
            found = windows.nearby(self._best, goals[idle // IDLE_WINDOWS], clock)
            idle = 0 if found is not None and self.offer(found) else idle + 1

    def _settle(self, windows: Windows, goal: int, walker: Annealer | None) -> None:
        earlier, clock = self.values[:goal], self.clock.share(0.9 if goal + 1 < self.wanted else 1)
        if "HiGHS" not in self.methods:
            self.methods.append("HiGHS")

        def meanwhile() -> None:
            assert walker is not None
            self._walk(walker)

        found, bound = windows.anywhere(
            self._best, goal, clock, self._report, meanwhile if walker else None
        )
        if found is not None:
            self.offer(found)
        if clock.expired and walker:  # otherwise the answer must not depend on how far it got
            self.offer(walker.best)
        if bound > self.values[goal]:
            raise InternalError("HiGHS gave a bound that a known matching contradicts")
        if np.isfinite(bound):
            self._solved.append((earlier, int(bound)))
