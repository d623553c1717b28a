"""The search for the cheapest change: local search, a bound, and then an exact method.

Each stage does a fixed amount of work, so the answer depends on time only if the clock expires.
"""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ...arrays.basics import Floats, Ints, Mask, indices
from ...errors import InternalError
from ...market.lists import DOCTORS
from ...optimize.clock import Clock
from ...phrases import figure
from ..components import in_turn, members
from .exact import cheapest_change
from .relaxation import Relaxation
from .rows import Rounded
from .task import Standing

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
        self.walk = self.task.walk(standing, clock)
        self.relaxation: Relaxation | None = None
        self.methods: list[str] = []
        standing.raise_bounds(standing.cheapest)

    def run(self) -> None:
        self.approach()
        self.close()

    def approach(self) -> None:
        """The stages that take near-linear time."""
        self.walk.start()
        if self.task.market[DOCTORS].pairs >= RELAX_FROM_PAIRS and self._going():
            self._relax()
        elif self._going():
            self._sweep(SWEEPS_PER_ROUND)

    def close(self, *, any_will_do: bool = False) -> None:
        """With `any_will_do`, only the parts that have no repair yet are searched."""
        standing = self.standing
        parts = indices(np.isinf(standing.upper)) if any_will_do else standing.open_parts()
        groups = members(standing.part)
        relaxed = self.relaxation.proof() if self.relaxation and self._going() else None
        for part, clock in in_turn(groups, parts, self.clock):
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
        relaxation = self.relaxation = Relaxation(standing, self.task.typical)
        threaded = self.task.market[DOCTORS].pairs >= THREAD_FROM_PAIRS
        advice, history, eases_in = None, [0.0], self.task.walk_leads

        def advance() -> Floats:
            for _ in range(10):
                if not self.clock.expired:
                    relaxation.advance(STEPS_PER_ROUND // 10)
            return relaxation.bounds()

        with ThreadPoolExecutor(1) as pool:
            for done in range(1, MOST_ROUNDS + 1):
                job = pool.submit(advance).result if threaded else advance
                self._sweep(min(done, SWEEPS_PER_ROUND) if eases_in else SWEEPS_PER_ROUND, advice)
                bounds = job()
                standing.raise_bounds(bounds)
                if not self._going():
                    return
                advice = relaxation.advice
                if done % ROUNDS_PER_RESTART == 0:
                    self.walk.restart(advice)
                history.append(max(history[-1], bounds.sum()))
                stalled = history[-1] - history[done * 3 // 4] < 0.02 * self.task.typical
                if done >= 20 and stalled and self.walk.idle > 10 * SWEEPS_PER_ROUND:
                    return

    def _settle(self, part: int, agents: Ints, relaxed: Rounded | None, clock: Clock) -> None:
        """Close the gap of one part by an exact method."""
        standing = self.standing
        task = self.task if standing.parts == 1 else self.task.among(agents)
        columns, local = (
            self.task.columns_of(agents),
            Standing(task, np.zeros(len(agents), np.int32)),
        )
        own = columns[: task.size]
        local.change, local.upper[0] = standing.change[own], standing.upper[part]
        local.raise_bounds(standing.lower[part])
        if method := task.shortcut(local, clock):
            self._used(method)
        while not local.settled and not clock.expired:
            self._used("HiGHS")
            before, ruled_out = float(local.upper[0]), None
            if relaxed is not None:  # the margins cover the rounding of one sum of exact numbers
                ceiling = before - 1 + 1e-6 if task.is_whole else before
                bound, extra = relaxed.bounds[part], relaxed.reduced[columns]
                ruled_out = bound + extra - 1e-12 * (abs(bound) + np.abs(extra)) > ceiling
            self._branch(part, own, local, ruled_out, clock)
            if local.upper[0] == before:
                break
        standing.change[own] = local.change
        standing.upper[part] = local.upper[0]
        standing.lower[part] = math.inf if local.impossible else local.lower[0]
        self._report()

    def _branch(
        self, part: int, columns: Ints, local: Standing, ruled_out: Mask | None, clock: Clock
    ) -> None:
        # What this walk finds counts only if the clock expires, since it depends on timing.
        below, aside = float(local.upper[0]), Standing(local.task, local.part)
        walk = local.task.walk(aside, clock)
        if below < math.inf:
            aside.offer(local.change)
            walk.current = local.change
        advice = self.relaxation.advice[columns] if self.relaxation else None

        def watch(bound: float) -> None:
            aside.raise_bounds(max(bound, local.lower[0]))
            self._report(part, (aside.lower[0], aside.upper[0]))

        def meanwhile() -> None:
            walk.sweep(advice)
            watch(0)

        change, bound = cheapest_change(
            local.task, below, clock, ruled_out=ruled_out, watch=watch, meanwhile=meanwhile
        )
        if change is not None:
            local.offer(change)
        local.raise_bounds(bound)
        if clock.expired and aside.upper[0] < math.inf:
            local.offer(aside.change)
        if local.upper[0] < local.lower[0] * (1 - 1e-6):
            raise InternalError("HiGHS gave a bound that a known repair contradicts")

    def _used(self, method: str) -> None:
        if method not in self.methods:
            self.methods.append(method)
