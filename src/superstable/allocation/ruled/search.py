"""The search for the best stable allocation under rules, or after a previous allocation.

A gainful move worsens no goal before "moved", so for those goals a fair allocation is as good as a
stable one. Each stage does a fixed amount of work, so the answer depends on time only if the clock
expires.
"""

from collections.abc import Mapping
from functools import cached_property, partial

import numpy as np

from ...arrays.basics import NOTHING, Ints, indices
from ...check.blocking import is_stable
from ...check.goal_values import moved, worse_off
from ...check.objections import Mover, Objections
from ...errors import InternalError
from ...market.instance import Instance
from ...market.lists import DOCTORS, is_plain
from ...optimize.clock import Clock
from ...optimize.highs import Answer
from ...optimize.narrowing import solve_near_relaxation, solve_whole, solve_with_fixed
from ...optimize.program import Program
from ...results.goals import (
    MOVED,
    OBJECTORS,
    PLACED,
    WORSE_OFF,
    choice_numbers,
    goal_names,
    sign,
)
from ...results.previous import previous_places
from ...results.questions import AllocateQuestion
from ..aims import Aim, Routes
from ..windows import Windows
from .cuts import violated
from .exact import Exact
from .floors import LateAim, previous_floors
from .goal_rows import UNFAIR, Priced
from .knapsacks import Knapsacks
from .neighbourhoods import Neighbourhoods
from .rule_rows import feasible_model
from .starts import ClosingLottery

HEURISTICS_FROM_PAIRS = 400
PRICES_FROM_PAIRS = 20_000
REOPENING_WORK = 1_000_000  # pairs times tries
IDLE_WINDOWS, NODES = 8, 20
FAIRNESS = UNFAIR, OBJECTORS


class RuledSearch:
    """`best` keeps the rules, and is stable if it is fair. `costs` has its cost by each goal."""

    def __init__(self, instance: Instance, question: AllocateQuestion, clock: Clock) -> None:
        self.instance, self.question, self.clock = instance, question, clock
        self.names = [UNFAIR, *goal_names(instance, question)]
        linear = [name for name in self.names if name not in (*FAIRNESS, WORSE_OFF, MOVED)]
        self.aim = Aim(linear, choice_numbers(instance), question.points)
        self.previous = None
        if question.previous is not None:
            self.previous = previous_places(instance, question.previous)
        self.judge, self.model = Objections(instance), feasible_model(instance, instance.rulebook)
        self.ranks = bool(self.judge.rank.any())
        self.relaxed = Priced(
            instance, self.model.program, self.model.chosen, self.aim, self.previous
        )
        self.random = np.random.default_rng(0)  # the seed has shuffled the market already
        self.best: Ints | None = None
        self.costs: dict[str, int] = {}
        self.infeasible = self.has_no_stable = False
        self._proven: list[tuple[Mapping[str, int], str, float]] = []  # limits, goal and bound
        self._neighbourhoods = Neighbourhoods(self.model, self.judge, self.random)

    @cached_property
    def exact(self) -> Exact:
        return Exact(self.instance, self.aim, self.previous, None)

    @cached_property
    def narrow(self) -> Exact:
        """For the allocations that leave nobody worse off."""
        assert self.previous is not None
        floor = previous_floors(self.instance, self.previous)
        return Exact(self.instance, self.aim, self.previous, floor)

    def _costs(self, matching: Ints, objectors: Ints) -> dict[str, int]:
        costs = dict(zip(self.aim.names, self.aim.values(matching), strict=True))
        costs |= {UNFAIR: len(self.judge.unfair(matching, objectors)), OBJECTORS: len(objectors)}
        if self.previous is not None:
            costs[MOVED] = len(moved(self.previous, matching))
            costs[WORSE_OFF] = len(worse_off(self.instance, self.previous, matching))
        return costs

    def offer(self, matching: Ints) -> bool:
        """Keep an allocation if it keeps the rules and, once nobody can move, is better."""
        market = self.instance.market
        if (
            not self.judge.fits(matching)
            or (mover := Mover(self.judge, matching)).placement.broken()
        ):
            return False
        if not len(self.judge.unfair(matching, mover.objectors)):
            before = None
            while before is not mover.matching:
                before = mover.matching
                for move in mover.open_moves():
                    mover.make(move)
        if not self.instance.rulebook.binds and not is_stable(market, mover.matching, "weak"):
            return False
        costs = self._costs(mover.matching, mover.objectors)
        if self.best is not None and self._key(self.costs) <= self._key(costs):
            return False
        self.best, self.costs = mover.matching, costs
        self._report()
        return True

    def _key(self, costs: Mapping[str, int]) -> list[int]:
        return [costs[name] for name in self.names]

    def _limits(self, goal: str) -> dict[str, int]:
        return {name: self.costs[name] for name in self.names[: self.names.index(goal)]}

    def bound(self, goal: str) -> int:
        """No stable allocation that is as good for the earlier goals costs less."""
        earlier, bound = self._limits(goal), 0.0
        if goal == MOVED and self.previous is not None:
            bound = len(np.unique(self.previous.doctor[self.previous.pair < 0]))
        elif goal in self.aim.names:
            cheapest = int(self.aim.goal(self.aim.names.index(goal)).min(initial=1))
            bound = cheapest * (self._most_placed if cheapest < 0 else -earlier.get(PLACED, 0))
        for limits, name, proven in self._proven:
            if name == goal and all(earlier.get(n, np.inf) <= most for n, most in limits.items()):
                bound = max(bound, proven)
        if bound > self.costs[goal]:
            raise InternalError("HiGHS gave a bound that a known allocation contradicts")
        return int(bound)

    @cached_property
    def _most_placed(self) -> int:
        doctors = self.instance.market[DOCTORS]
        places = np.minimum(doctors.capacity, np.diff(doctors.start))
        return int(min(places.sum(), self.model.seats.sum()))

    def _is_open(self, goal: str) -> bool:
        return self.bound(goal) < self.costs[goal]

    def _report(self) -> None:
        for goal in [name for name in self.names if self._is_open(name)][:1]:
            limit = "at most" if sign(goal) < 0 else "at least"
            label = "unanswered objections" if goal == UNFAIR else goal
            self.clock.say(f"{label}: {abs(self.costs[goal]):,}, {limit} {abs(self.bound(goal)):,}")

    def _take(self, priced: Priced, answer: Answer) -> bool:
        return answer.values is not None and self.offer(priced.matching(answer.values))

    def run(self, starts: list[Ints]) -> None:
        for start in starts:
            self.offer(start)
        if self.previous is not None:
            self.offer(np.unique(self.previous.pair[self.previous.pair >= 0]))
        if hard := self.ranks or self.previous is not None:
            self._draw(self.clock.share(0.2))
        if not (self.ranks and self.costs.get(WORSE_OFF) == 0):
            self._relax_first_goals(self.clock.share(0.3 if hard else 0.95))
        if self.best is None and not self.infeasible:
            self._draw(self.clock.share(0.5))
        if self.best is None and not self.infeasible:
            answer = solve_whole(self.relaxed.asking({}, {}), self.clock)
            self.infeasible = not self._take(self.relaxed, answer) and answer.finished
        if self.best is None:
            self.offer(NOTHING)
        if self.best is None:
            return
        self._pursue(UNFAIR, self.clock.share(0.6))
        if self.costs[UNFAIR]:
            self.has_no_stable = self.bound(UNFAIR) > 0
            self.names = goal_names(self.instance, self.question, stable=False)
        for goal in self.names:
            self._pursue(goal, self.clock.share(1 if goal == self.names[-1] else 0.6))

    def _draw(self, clock: Clock) -> None:
        lottery = ClosingLottery(self.model, self.judge, self.question.seed, self.previous)
        for first in lottery.first_closed():
            matching, closed = lottery.allocation(first, None, clock)
            self.offer(matching)
        if calm := self.best is not None and self.costs[UNFAIR] > 0:
            calmer, fewer = lottery.allocation(closed, None, clock, calm)
            if calm := self.offer(calmer) and not self.costs[UNFAIR]:
                matching, closed = calmer, fewer
        if self.instance.pair_count < HEURISTICS_FROM_PAIRS or not self.ranks:
            return
        closable = self.model.seats >= self.model.minimum
        for _ in range(REOPENING_WORK // self.instance.pair_count if self.previous is None else 0):
            if not (closed & closable).any() or clock.expired:
                break
            tried, reopened = closed.copy(), int(self.random.choice(indices(closed & closable)))
            tried[reopened] = False
            found, tried = lottery.allocation(tried, reopened, clock, calm)
            if self.aim.values(found) <= self.aim.values(matching):
                matching, closed = found, tried
        self.offer(matching)
        if (self.best is None or self.costs[UNFAIR]) and not clock.expired:
            program = self.exact.asking({UNFAIR: len(matching) + 1, PLACED: 1}, {})
            program.most_nodes = NODES
            fixed = self._neighbourhoods.cutoffs_kept(self.exact, matching, np.zeros_like(closed))
            self._take(self.exact, solve_with_fixed(program, fixed, clock))

    def _near_relaxation(self, program: Program, clock: Clock) -> Answer:
        return solve_near_relaxation(program, partial(violated, self.model), clock)

    def _by_prices(self, program: Program, clock: Clock) -> float:
        """Offer what the prices lead to, and have `program` ask for better. Gives their bound."""
        knapsacks = Knapsacks(self.model, program.cost[self.model.chosen])
        bound = knapsacks.bound(clock.share(0.4))
        fixed = knapsacks.settled(clock.share(0.6))
        for _ in range(2):
            values = solve_with_fixed(program, fixed, clock.share(0.7)).values
            if values is None or program.cost @ values >= program.cutoff:
                break
            self.offer(self.relaxed.matching(values))
            program.cutoff = round(float(program.cost @ values)) - 0.95
            if bound >= program.cutoff:
                break
            fixed = knapsacks.widened(values)
        return bound

    def _relax_first_goals(self, clock: Clock) -> None:
        """Two goals at once, with stability set aside. The first often meets its simple bound."""
        first, *rest = (name for name in self.names if name not in FAIRNESS)
        spread = int(np.abs(self.relaxed.costs[rest[0]].weights).max(initial=1)) if rest else 0
        weights = {first: 4 * spread + 10} | dict.fromkeys(rest[:1], 1)
        program, bound = self.relaxed.asking(weights, {}), -np.inf
        if self.instance.pair_count >= PRICES_FROM_PAIRS and self.previous is None:
            bound = self._by_prices(program, clock.share(0.8))
        if bound < program.cutoff:
            answer = self._near_relaxation(program, clock)
            self._take(self.relaxed, answer)
            self.infeasible = answer.bound == np.inf
            bound = max(bound, answer.bound)
        if self.best is not None and rest:
            limit = self.costs[first]
            self._learn({first: limit}, rest[0], bound - weights[first] * limit)

    def _learn(self, limits: Mapping[str, int], goal: str, bound: float) -> None:
        self._proven.append((limits, goal, float(np.ceil(bound - 1e-4))))
        self._report()

    def _better(self, priced: Priced, goal: str) -> tuple[Program, dict[str, int]]:
        """The program of the solutions that beat `best` by this goal, and its limits."""
        limits = {name: most for name, most in self._limits(goal).items() if name in priced.costs}
        program = priced.asking({goal: 1}, limits)
        program.cutoff = self.costs[goal] - 0.95
        return program, limits

    def _pursue(self, goal: str, clock: Clock) -> None:
        so_far = self.names[: self.names.index(goal) + 1]
        minds_seats = MOVED in so_far and UNFAIR in so_far
        narrow = self._limits(goal).get(WORSE_OFF) == 0
        relaxes = goal not in FAIRNESS and not (narrow and self.ranks and goal in (PLACED, MOVED))
        if relaxes and self._is_open(goal) and not clock.expired:
            program, limits = self._better(self.relaxed, goal)
            answer = self._near_relaxation(program, clock.share(0.3 if self.ranks else 1))
            self._take(self.relaxed, answer)
            self._learn(limits, goal, answer.bound)
        if not self._is_open(goal) or clock.expired:
            return
        exact = self.narrow if narrow else self.exact
        if minds_seats:
            exact.mind_free_seats()
        if self.instance.pair_count >= HEURISTICS_FROM_PAIRS and self.ranks:
            if narrow:  # the linear relaxation often suffices, and is far quicker
                program, limits = self._better(exact, goal)
                program.integer[:], program.whole = False, False
                self._learn(limits, goal, solve_whole(program, clock.share(0.5)).bound)
            self._polish(exact, goal, clock.share(0.7))
        if goal == WORSE_OFF and self.bound(goal) == 0 < self.costs[goal]:
            limits = self._limits(goal)
            answer = solve_whole(self.narrow.asking({}, limits | {goal: 0}), clock.share(0.7))
            self._take(self.narrow, answer)
            self._learn(limits, goal, answer.bound == np.inf)
        while self._is_open(goal) and not clock.expired:
            program, limits = self._better(exact, goal)
            answer = solve_whole(program, clock)
            self._take(exact, answer)
            self._learn(limits, goal, answer.bound)
            if self._is_open(goal) and answer.finished:
                if answer.values is None or not minds_seats:
                    raise InternalError("the search's allocation is not as good as its model says")
                exact.rule_out(exact.matching(answer.values))  # someone could move

    def _polish(self, exact: Exact, goal: str, clock: Clock) -> None:
        """Solve again around a few hospitals, until that has often been in vain."""
        idle = 0
        while idle < IDLE_WINDOWS and self._is_open(goal) and not clock.expired:
            assert self.best is not None
            if self._windows is not None:
                found = self._windows.nearby(self.best, self.names.index(goal) - 1, clock)
            else:
                program = self._better(exact, goal)[0]
                program.most_nodes = NODES
                fixed = self._neighbourhoods.around(exact, self.best)
                values = solve_with_fixed(program, fixed, clock).values
                found = None if values is None else exact.matching(values)
            idle = 0 if found is not None and self.offer(found) else idle + 1

    @cached_property
    def _windows(self) -> Windows | None:
        """The quicker windows of the search without rules, where they apply."""
        instance = self.instance
        if self.previous is None or instance.rulebook.binds or not is_plain(instance.market):
            return None
        aim = LateAim(self.names[1:], self.aim, instance, self.previous)
        return Windows(Routes(instance.market), aim, self.random)
