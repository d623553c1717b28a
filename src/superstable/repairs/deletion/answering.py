"""Answer a request for a deletion: in linear time where a theorem covers it, else by search."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...answers.certificates import Search
from ...answers.questions import DeleteQuestion, tidy
from ...answers.result import Result
from ...arrays.basics import NOTHING, Array, Floats, Ints, Mask, indices
from ...check.blocking import is_stable
from ...errors import InternalError
from ...market.instance import Instance
from ...market.kinds import Status
from ...market.lists import DOCTORS, HOSPITALS, Market
from ...matching.procedure import propose
from ...matching.proposals import readmit
from ...optimize.clock import Clock
from ...phrases import listing
from ..components import troubled_parts
from .task import TOLERANCE, Standing, Task


class Deletion:
    """One question about one market, and what a single run of the procedure says of it."""

    def __init__(self, instance: Instance, question: DeleteQuestion) -> None:
        self.instance, self.question = instance, question
        sides = question.open_sides()
        self.one_sided = len(sides) == 1 or question.sides != "both"
        self.side = DOCTORS if sides == [DOCTORS] or question.sides == "doctors" else HOSPITALS
        self.outcome = propose(instance.market, 1 - self.side)

    @cached_property
    def task(self) -> Task:
        instance, question = self.instance, self.question
        price = [
            np.where(question.changeable(instance, side), question.prices(instance, side), np.inf)
            for side in (DOCTORS, HOSPITALS)
        ]
        doctors, hospitals = (math.inf if most is None else most for most in question.budgets)
        return Task(instance.market, np.concatenate(price), (doctors, hospitals))

    @cached_property
    def fewest(self) -> int:
        """How many deletions the certificate forces."""
        deficit = self.outcome.deficit
        if not deficit or not self.one_sided:
            return min(deficit, 1)
        if self.instance.market[self.side].is_unit():
            return deficit
        relief = np.cumsum(np.sort(self.outcome.seats_due())[::-1])
        return int(np.searchsorted(relief, deficit)) + 1

    @cached_property
    def floor(self) -> float:
        """The cost that the certificate forces."""
        if not self.question.costs:
            return self.fewest
        return tidy(math.fsum(np.sort(self.task.price[self.task.deletable])[: self.fewest]))

    def answer(self, clock: Clock) -> Result:
        outcome, task, side = self.outcome, self.task, self.side
        if outcome.deficit == 0:
            return self._found((NOTHING, NOTHING), outcome.matching(outcome.taken()), 0, [])
        if self.fewest > np.minimum(task.counts(task.deletable), task.budgets).sum():
            needed = self.fewest if self.one_sided and not self.question.costs else None
            return replace(self._bare("infeasible"), lower_bound=needed)
        if self.one_sided and task.market[side].is_unit():
            price = task.sides(task.price)[side]
            taken = outcome.taken(price if self.question.costs or self.question.keep else None)
            critical = outcome.critical(taken)
            if price[critical].sum() <= self.floor * (1 + 1e-14):
                removed = (critical, NOTHING) if side == DOCTORS else (NOTHING, critical)
                return self._found(removed, outcome.matching(taken), self.floor, [])
        return self._search(clock)

    def _search(self, clock: Clock) -> Result:
        from .anytime import settle_parts

        agents, part, _ = troubled_parts(self.outcome)
        task = self.task.among(agents)
        price, unit = _in_units(task.price)
        standing, methods = settle_parts(replace(task, price=price), part, clock, unit)
        if standing.impossible:
            return replace(self._bare("infeasible"), certificate=_search_by(methods))
        lower = float(standing.lower.sum()) * unit
        if np.isinf(standing.upper).any():
            return replace(self._bare("unknown"), certificate=None)
        gone = self.task.nobody()
        gone[agents] = _without_needless(standing)
        return self.conclude(gone, math.inf if standing.settled else lower, methods)

    def conclude(self, gone: Mask, lower: float, methods: list[str]) -> Result:
        """The result for a deletion that a search found, once it is checked."""
        doctors, hospitals = self.task.sides(gone)
        chosen = checked_matching(self.task.without(gone))
        return self._found((indices(doctors), indices(hospitals)), chosen, lower, methods)

    def _bare(self, status: Status) -> Result:
        return Result(self.instance, self.question, status, certificate=self.outcome.certificate())

    def _found(
        self, removed: tuple[Ints, Ints], chosen: Ints, lower: float, methods: list[str]
    ) -> Result:
        cost = self.question.cost_of(removed)
        lower = max(lower, self.floor)
        lower = cost if lower >= cost * (1 - TOLERANCE) else tidy(lower)
        result = self._bare("solved" if lower == cost else "feasible")
        if lower > self.floor * (1 + 1e-13):
            result = replace(result, certificate=_search_by(methods))
        return replace(result, chosen=chosen, removed=removed, cost=cost, lower_bound=lower)


def checked_matching(market: Market) -> Ints:
    """The doctor-optimal matching of a repaired market, checked against the definition."""
    outcome = propose(market, DOCTORS)
    chosen = outcome.matching(outcome.taken())
    if not is_stable(market, chosen):
        raise InternalError("the solver's repair has no super-stable matching")
    return chosen


def _search_by(methods: list[str]) -> Search:
    return Search(listing(methods, len(methods)) or "a count of independent parts")


def _in_units(price: Floats) -> tuple[Floats, float]:
    """Prices as whole multiples of a unit, where they have one, so that bounds can round up."""
    finite = np.unique(price[np.isfinite(price)])
    for places in range(7):
        scaled: Array = finite * 10.0**places
        whole = np.round(scaled)
        if 0 < whole.max(initial=0) < 2**53 and np.allclose(scaled, whole, rtol=1e-14, atol=0):
            divisor = int(np.gcd.reduce(whole.astype(np.int64)))
            return np.round(price * 10.0**places) / divisor, divisor / 10.0**places
    return price, 1.0


def _without_needless(standing: Standing) -> Mask:
    """Bring back the agents whose price is too small to notice, where the repair holds."""
    task, gone = standing.task, standing.gone.copy()
    slight = task.price <= 2 * TOLERANCE * standing.upper.sum()
    for side in (DOCTORS, HOSPITALS):
        free = indices(task.sides(gone & slight)[side])
        if len(free):
            market = task.without(gone)
            receivers, state = market[1 - side], propose(market, side).state
            unguarded = np.zeros(receivers.agents, np.bool_)
            admitted = readmit.sized(receivers.pairs)(
                task.market[side], receivers, state, free, np.zeros(len(free)), unguarded
            )
            task.sides(gone)[side][free[admitted]] = False
    return gone
