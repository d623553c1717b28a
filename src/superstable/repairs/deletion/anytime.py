"""The search for a cheapest deletion: local search, a bound, and then an exact method.

Each stage does a fixed amount of work, so the answer depends on time only if the clock expires.
"""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ...arrays.basics import Array, Floats, Ints
from ...errors import InternalError
from ...market.lists import DOCTORS, HOSPITALS, positions_of_agents
from ...optimize.clock import Clock
from ...phrases import figure
from ..components import in_turn, members
from .enumeration import affordable, best_by_size, effort
from .exact import cheapest_deletion
from .local_search import Walk
from .relaxation import Relaxation
from .task import Standing, Task

RELAX_FROM_PAIRS = 600
THREAD_FROM_PAIRS = 5_000
STEPS_PER_ROUND = 100
SWEEPS_PER_ROUND = 10
MOST_ROUNDS = 100
ROUNDS_PER_RESTART = 10


class Search:
    """Improves `standing` until it is settled or the clock expires. `unit` is what 1 stands for."""

    def __init__(self, standing: Standing, clock: Clock, unit: float = 1) -> None:
        self.standing, self.task, self.clock, self.unit = standing, standing.task, clock, unit
        self.walk = Walk(standing, clock)
        self.relaxation: Relaxation | None = None
        self.methods: list[str] = []
        cheapest = np.full(standing.parts, np.inf)
        np.minimum.at(cheapest, standing.part, self.task.price)
        standing.raise_bounds(cheapest)

    def run(self) -> None:
        standing = self.standing
        self.walk.start()
        if self.task.market[DOCTORS].pairs >= RELAX_FROM_PAIRS and self._going():
            self._relax()
        elif self._going():
            self._sweep(SWEEPS_PER_ROUND)
        groups = members(standing.part)
        relaxed = self.relaxation.bounds() if self.relaxation and self._going() else None
        for part, clock in in_turn(groups, standing.open_parts(), self.clock):
            if self.clock.expired or standing.impossible:
                break
            self._settle(part, groups[part], relaxed, clock)

    def _going(self) -> bool:
        self._report()
        return not self.standing.settled and not self.clock.expired

    def _report(self, part: int = 0, bounds: tuple[float, float] | None = None) -> None:
        """Show the totals, with `bounds` standing in for those of a part that is under way."""
        both = np.array([self.standing.lower, self.standing.upper])
        if bounds:
            both[:, part] = bounds
        lower, upper = both.sum(axis=1) * self.unit
        best = f"best repair {figure(upper)}" if upper < math.inf else "no repair yet"
        self.clock.say(f"{best}, lower bound {lower:,.7g}")

    def _sweep(self, count: int, advice: Floats | None = None) -> None:
        for _ in range(count):
            if self._going():
                self.walk.sweep(advice)

    def _relax(self) -> None:
        """Tighten the bound on one core, while the other searches where the relaxation points."""
        standing = self.standing
        self.methods.append("a Lagrangian bound")
        relaxation = self.relaxation = Relaxation(standing, self.walk.typical)
        threaded = self.task.market[DOCTORS].pairs >= THREAD_FROM_PAIRS
        advice, history = None, [0.0]

        def advance() -> Floats:
            for _ in range(10):
                if not self.clock.expired:
                    relaxation.advance(STEPS_PER_ROUND // 10)
            return relaxation.bounds()[0]

        with ThreadPoolExecutor(1) as pool:
            for done in range(1, MOST_ROUNDS + 1):
                job = pool.submit(advance).result if threaded else advance
                self._sweep(SWEEPS_PER_ROUND, advice)
                bounds = job()
                standing.raise_bounds(bounds)
                if not self._going():
                    return
                advice = relaxation.advice
                if done % ROUNDS_PER_RESTART == 0:
                    self.walk.restart(advice)
                history.append(max(history[-1], bounds.sum()))
                stalled = history[-1] - history[done * 3 // 4] < 0.02 * self.walk.typical
                if done >= 20 and stalled and self.walk.idle > 10 * SWEEPS_PER_ROUND:
                    return

    def _settle(
        self, part: int, agents: Ints, relaxed: tuple[Floats, Floats] | None, clock: Clock
    ) -> None:
        """Close the gap of one part by an exact method."""
        standing = self.standing
        task = self.task if standing.parts == 1 else self.task.among(agents)
        local = Standing(task, np.zeros(len(agents), np.int32))
        local.gone, local.upper[0] = standing.gone[agents], standing.upper[part]
        local.raise_bounds(standing.lower[part])
        if _enumerate(local, clock):
            self._used("enumeration")
        while not local.settled and not clock.expired:
            self._used("HiGHS")
            before = local.upper[0]
            self._branch(part, agents, local, relaxed, clock)
            if local.upper[0] == before:
                break
        standing.gone[agents] = local.gone
        standing.upper[part] = local.upper[0]
        standing.lower[part] = math.inf if local.impossible else local.lower[0]
        self._report()

    def _branch(
        self,
        part: int,
        agents: Ints,
        local: Standing,
        relaxed: tuple[Floats, Floats] | None,
        clock: Clock,
    ) -> None:
        below, ruled_out = float(local.upper[0]), None
        if relaxed is not None:
            doctors = self.task.market[DOCTORS]
            pairs = positions_of_agents(doctors, agents[agents < doctors.agents])
            extra: Array = relaxed[1][np.append(pairs, agents + doctors.pairs)]
            ceiling = below - 1 + 1e-6 if local.task.is_whole else below
            ruled_out = relaxed[0][part] + extra > ceiling
        # What this walk finds counts only if the clock expires, since it depends on timing.
        aside = Standing(local.task, local.part)
        walk = Walk(aside, clock)
        if below < math.inf:
            aside.offer(local.gone)
            walk.current = local.gone
        advice = self.relaxation.advice[agents] if self.relaxation else None

        def watch(bound: float) -> None:
            aside.raise_bounds(max(bound, local.lower[0]))
            self._report(part, (aside.lower[0], aside.upper[0]))

        def meanwhile() -> None:
            walk.sweep(advice)
            watch(0)

        gone, bound = cheapest_deletion(
            local.task, below, clock, ruled_out=ruled_out, watch=watch, meanwhile=meanwhile
        )
        if gone is not None:
            local.offer(gone)
        local.raise_bounds(bound)
        if clock.expired and aside.upper[0] < math.inf:
            local.offer(aside.gone)
        if local.upper[0] < local.lower[0] * (1 - 1e-6):
            raise InternalError("HiGHS gave a bound that a known repair contradicts")

    def _used(self, method: str) -> None:
        if method not in self.methods:
            self.methods.append(method)


def _enumerate(standing: Standing, clock: Clock) -> bool:
    """Settle a part by enumeration if that is the quicker way, and say whether it was tried."""
    task = standing.task
    plans = _plans(task, standing.upper[0])
    cost, plan = min(
        ((sum(effort(task, *step) for step in plan), plan) for plan in plans),
        default=(math.inf, []),
    )
    if not affordable(task, cost):
        return False
    for side, most in plan:
        clock.say(f"trying every set of up to {most}")
        repairs, finished = best_by_size(task, side, most, clock)
        for gone in repairs:
            standing.offer(gone)
        if not finished:
            return True
    standing.lower[:] = standing.upper
    return True


def _plans(task: Task, upper: float) -> list[list[tuple[int, int]]]:
    """Ways to meet every repair that costs less than `upper`: each step is a side and a size."""
    prices = task.sides(task.price)
    if any(price.min() != price.max() or price[0] == 0 for price in prices):
        return []
    most = [
        int(min(len(price), budget, _fewer_than(upper, price[0])))
        for price, budget in zip(prices, task.budgets, strict=True)
    ]
    plans = [[(side, most[side])] for side in (DOCTORS, HOSPITALS)]
    if upper < math.inf and prices[DOCTORS][0] == prices[HOSPITALS][0]:
        # Of at most a + b + 1 agents, at most a are doctors or at most b are hospitals.
        total = int(_fewer_than(upper, prices[DOCTORS][0]))
        half = max(0, total - 1) // 2
        for first in (DOCTORS, HOSPITALS):
            plans.append([(first, half), (1 - first, max(0, total - 1 - half))])
    return plans


def _fewer_than(cost: float, price: float) -> float:
    """The most agents at this price that cost less than `cost`."""
    if price == math.inf:
        return 0
    return math.inf if cost == math.inf else max(0, math.ceil(cost / price) - 1)


def settle_parts(task: Task, part: Ints, clock: Clock, unit: float) -> tuple[Standing, list[str]]:
    """The best that the time allows, and the methods that its bounds rest on."""
    if not task.has_budgets:
        search = Search(Standing(task, part), clock, unit)
        search.run()
        return search.standing, search.methods
    # Budgets tie the parts together, unless the best repair without them happens to fit.
    search = Search(Standing(task, np.zeros_like(part)), clock, unit)
    if part.max() > 0:
        loose = Search(Standing(Task(task.market, task.price), part), clock.share(0.4), unit)
        loose.run()
        search.methods = loose.methods
        search.standing.raise_bounds(loose.standing.lower.sum())
        if np.isfinite(loose.standing.upper).all():
            search.standing.offer(loose.standing.gone)
    search.run()
    return search.standing, search.methods
