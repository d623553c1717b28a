"""The trade-off between the two sides within one independent part."""

import math
from functools import partial

import numpy as np

from ..arrays.basics import Array, Floats, Ints, Mask, indices, together
from ..market.lists import DOCTORS, HOSPITALS
from ..matching.procedure import propose
from ..optimize.clock import Clock
from .deletion.enumeration import affordable, best_by_size, effort, reach
from .deletion.local_search import DeletionWalk, complete, with_critical
from .deletion.task import DeletionTask
from .search.anytime import RELAX_FROM_PAIRS, STEPS_PER_ROUND, SWEEPS_PER_ROUND, Search
from .search.exact import cheapest_change
from .search.relaxation import Relaxation
from .search.task import Standing

PARTIAL_EFFORT = 5e7
SLOPES = (1.2, 1.5, 2, 3, 6)
SWEEPS_PER_SLOPE = 20
GAPS_FILLED = 50
RELAXED_SHARE = 0.6
MOST_RELAXED_PAIRS = 200_000  # each entry keeps a reduced cost for every pair
ROUNDS_PER_ENTRY = 12


class Curve:
    """Entry j is for at most j hospitals: bounds on the fewest doctors, and the best repair."""

    def __init__(self, task: DeletionTask, clock: Clock) -> None:
        self.task, self.clock = task, clock
        self.methods: list[str] = []
        self.relaxed: dict[int, tuple[float, Floats]] = {}  # a bound, and the reduced costs
        ends = []
        for side in (HOSPITALS, DOCTORS):
            worth = task.sides(task.price)[1 - side]
            gone = complete(task, task.nobody(), propose(task.market, side), worth, clock)
            ends.append(task.everyone(1 - side) if gone is None else gone)
        doctors, hospitals = task.counts(ends[0])[DOCTORS], task.counts(ends[1])[HOSPITALS]
        self.upper = np.full(hospitals + 1, doctors)
        self.lower = np.zeros(hospitals + 1, np.int64)
        self.lower[0] = doctors
        if task.market[HOSPITALS].is_simple():
            self._at_least(hospitals - 1, 1)
        self.repairs: list[Ints] = [indices(ends[0])] * (hospitals + 1)
        self._add(ends[1])

    def _add(self, gone: Mask) -> None:
        doctors, hospitals = self.task.counts(gone)
        agents = indices(gone)
        for at in hospitals + np.flatnonzero(self.upper[hospitals:] > doctors):
            self.upper[at], self.repairs[at] = doctors, agents

    def _at_least(self, hospitals: int, doctors: float) -> None:
        self.lower[: hospitals + 1] = np.maximum(self.lower[: hospitals + 1], doctors)

    def _open(self) -> Array:
        """The entries left to settle, or none once the clock has expired."""
        return np.flatnonzero((self.lower < self.upper) & (not self.clock.expired))

    def trace(self) -> None:
        if len(self._open()):
            self._enumerate()
        if len(self._open()):
            self._explore()
            self._fill_gaps()
        middle = np.argmin(self.upper + np.arange(len(self.upper)))
        if RELAX_FROM_PAIRS <= self.task.market[DOCTORS].pairs <= MOST_RELAXED_PAIRS:
            self._relax_each(int(middle), self.clock.share(RELAXED_SHARE))
        for hospitals in sorted(
            self._open().tolist(), key=lambda at: (-self._slack(at), abs(at - middle))
        ):
            if hospitals in self._open():
                self._branch(hospitals)

    def _slack(self, hospitals: int) -> float:
        """How near its bound is to settling an entry. The nearest are the quickest to close."""
        relaxed = self.relaxed.get(hospitals)
        return -math.inf if relaxed is None else float(relaxed[0] - self.upper[hospitals])

    def _within(self, hospitals: int) -> DeletionTask:
        doctors_only = self.task.everyone(DOCTORS).astype(float)
        return DeletionTask(self.task.market, doctors_only, (math.inf, hospitals))

    def _relax_each(self, middle: int, clock: Clock) -> None:
        """Bound each entry, outwards from the middle, and search where its relaxation points."""
        whole = np.zeros(len(self.task.price), np.int32)
        standing = Standing(self.task, whole)
        standing.witness = self._add
        for entries in (range(middle, -1, -1), range(middle + 1, len(self.upper))):
            walk, earlier = DeletionWalk(self.task, standing, clock), None
            for hospitals in (at for at in entries if at in self._open() and not clock.expired):
                clock.say(f"{len(self._open()):,} of {len(self.upper):,} budgets to settle")
                relaxation = Relaxation(Standing(self._within(hospitals), whole), 1)
                if earlier is not None:
                    relaxation.start_from(earlier)
                self._relax(hospitals, earlier := relaxation, walk, clock)

    def _relax(
        self, hospitals: int, relaxation: Relaxation, walk: DeletionWalk, clock: Clock
    ) -> None:
        def advance() -> float:
            relaxation.advance(STEPS_PER_ROUND)
            return float(relaxation.bounds()[0])

        def sweep(advice: Floats, slope: float) -> float:
            walk.weights = np.array([1, slope])
            walk.restart(advice)
            for _ in range(SWEEPS_PER_ROUND):
                walk.sweep(advice)
            return 0

        for _ in range(ROUNDS_PER_ENTRY):
            # The budget's multiplier is how many doctors one more hospital would spare.
            job = partial(sweep, relaxation.advice, max(float(relaxation.duals[-1]), 0.05))
            bound = together(STEPS_PER_ROUND * len(relaxation.cost), job, advance)[1]
            self._at_least(hospitals, math.ceil(bound - 1e-6))
            if hospitals not in self._open() or clock.expired:
                break
        if hospitals in self._open():
            proof = relaxation.proof()
            self.relaxed[hospitals] = float(proof.bounds[0]), proof.reduced

    def _enumerate(self) -> None:
        task = self.task
        most = (int(self.upper[0]) - 1, len(self.upper) - 2)
        side = min((HOSPITALS, DOCTORS), key=lambda side: effort(task, side, most[side]))
        plan = [(side, most[side])]
        if not affordable(task, effort(task, *plan[0])):  # then settle what is cheap at each end
            sizes = [min(most[side], reach(task, side, PARTIAL_EFFORT)) for side in (0, 1)]
            plan = [(side, size) for side, size in enumerate(sizes) if size > 0]
        self.methods += ["enumeration"] if plan else []
        for side, size in plan:
            repairs, finished = best_by_size(task, side, size, self.clock)
            for gone in repairs:
                self._add(gone)
            least = np.minimum.accumulate([task.counts(gone)[1 - side] for gone in repairs])
            for count, others in enumerate(least.tolist() if finished else []):
                self._at_least(*((count, others) if side == HOSPITALS else (others - 1, count + 1)))

    def _explore(self) -> None:
        """Find the fewest in all, and then lean on each side in turn."""
        whole = np.zeros(len(self.task.price), np.int32)
        if not self.task.market[HOSPITALS].is_simple():  # then that end needs its own search
            price = np.where(self.task.everyone(HOSPITALS), 1, np.inf)
            end = Search(
                Standing(DeletionTask(self.task.market, price), whole), self.clock.share(0.25)
            )
            end.run()
            self.methods += end.methods
            self._add(end.standing.change)
            self._at_least(int(end.standing.lower[0]) - 1, 1)
        standing = Standing(self.task, whole)
        standing.witness = self._add
        search = Search(standing, self.clock.share(0.4))
        search.run()
        self._add(standing.change)
        self.methods += search.methods
        self.lower = np.maximum(self.lower, int(standing.lower[0]) - np.arange(len(self.lower)))
        walks = [DeletionWalk(self.task, standing, self.clock) for _ in (DOCTORS, HOSPITALS)]
        for walk in walks:
            walk.current = standing.change
        for slope in SLOPES:
            for side, walk in enumerate(walks):
                walk.weights[side] = slope
                for _ in range(SWEEPS_PER_SLOPE):
                    if not self.clock.expired:
                        walk.sweep()

    def _fill_gaps(self) -> None:
        """Leaning on a side skips the stretches that bulge, so try parts of known repairs."""
        task, entries = self.task, len(self.upper)
        for hospitals in np.unique(np.linspace(1, entries - 1, GAPS_FILLED).astype(int)):
            better = np.flatnonzero(self.upper < self.upper[hospitals])
            if self.clock.expired or not len(better):
                break
            agents, gone = self.repairs[better[0]], task.nobody()
            gone[agents[agents >= task.market[DOCTORS].agents][:hospitals]] = True
            self._add(with_critical(task, gone, HOSPITALS))

    def _branch(self, hospitals: int) -> None:
        self.clock.say(f"{len(self._open()):,} of {len(self.upper):,} budgets to settle")
        self.methods.append("HiGHS")
        clock = self.clock.share(0.5 if len(self._open()) > 1 else 1)
        below, ruled_out = float(self.upper[hospitals]), None
        if hospitals in self.relaxed:
            least, extra = self.relaxed[hospitals]
            ruled_out = least + extra > below - 1 + 1e-6
        gone, bound = cheapest_change(self._within(hospitals), below, clock, ruled_out=ruled_out)
        if gone is not None:
            self._add(gone)
        self._at_least(hospitals, math.ceil(max(bound, 0) - 1e-6))
