"""Answer a request for a deletion: in linear time where a theorem covers it, else by search."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...arrays.basics import NOTHING, Ints, Mask, indices
from ...check.blocking import is_stable
from ...errors import InternalError
from ...market.instance import Instance
from ...market.kinds import Status
from ...market.lists import DOCTORS, HOSPITALS, Market
from ...market.support import seen_by
from ...matching.procedure import propose
from ...matching.proposals import readmitted
from ...optimize.clock import Clock
from ...results.certificates import Search
from ...results.questions import DeleteQuestion, tidy
from ...results.result import Result
from ..search.requests import stated_bound, terms_of
from ..search.task import TOLERANCE
from .task import DeletionTask

MOST_RETRIED = 200  # under nested limits, each takes a run of the procedure


class Deletion:
    """One question about one market, and what a single run of the procedure says of it."""

    def __init__(self, instance: Instance, question: DeleteQuestion) -> None:
        instance = seen_by(instance, "repair --delete")
        self.instance, self.question = instance, question
        sides = question.open_sides()
        self.one_sided = len(sides) == 1 or question.sides != "both"
        self.side = DOCTORS if sides == [DOCTORS] or question.sides == "doctors" else HOSPITALS
        self.outcome = propose(instance.market, 1 - self.side)

    @cached_property
    def task(self) -> DeletionTask:
        return DeletionTask(*terms_of(self.instance, self.question))

    @cached_property
    def fewest(self) -> int:
        """How many deletions the certificate forces."""
        deficit = self.outcome.deficit
        # Deleting a hospital frees room under a shared limit, so there the deficit counts nothing.
        if not deficit or not self.one_sided or self.instance.market[self.side].shares_limits():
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
        return tidy(math.fsum(np.sort(self.task.price[self.task.changeable])[: self.fewest]))

    def answer(self, clock: Clock, certify: bool = False) -> Result:
        outcome, task, side = self.outcome, self.task, self.side
        if outcome.deficit == 0:
            return self._found((NOTHING, NOTHING), outcome.matching(outcome.taken()), 0)
        if self.fewest > np.minimum(task.counts(task.changeable), task.budgets).sum():
            needed = self.fewest if self.one_sided and not self.question.costs else None
            return replace(self._bare("infeasible"), lower_bound=needed)
        if self.one_sided and task.market[side].is_simple():
            price = task.sides(task.price)[side]
            taken = outcome.taken(price if self.question.costs or self.question.keep else None)
            critical = outcome.critical(taken)
            if price[critical].sum() <= self.floor * (1 + 1e-14):
                removed = (critical, NOTHING) if side == DOCTORS else (NOTHING, critical)
                return self._found(removed, outcome.matching(taken), self.floor)
        return self._search(clock, certify)

    def _search(self, clock: Clock, certify: bool) -> Result:
        from ..search.settling import settle

        agents, standing, lower, proof = settle(self.task, self.outcome, clock, certify=certify)
        if standing.impossible:
            return replace(self._bare("infeasible"), certificate=proof)
        if np.isinf(standing.upper).any():
            return replace(self._bare("unknown"), certificate=None)
        gone = self.task.nobody()
        gone[agents] = _without_needless(self.task.among(agents), standing.change)
        return self.conclude(gone, lower, proof)

    def conclude(self, gone: Mask, lower: float, proof: Search) -> Result:
        """The result for a deletion that a search found, once it is checked."""
        doctors, hospitals = self.task.sides(gone)
        chosen = checked_matching(self.task.without(gone))
        return self._found((indices(doctors), indices(hospitals)), chosen, lower, proof)

    def _bare(self, status: Status) -> Result:
        return Result(self.instance, self.question, status, certificate=self.outcome.certificate())

    def _found(
        self, removed: tuple[Ints, Ints], chosen: Ints, lower: float, proof: Search | None = None
    ) -> Result:
        cost = self.question.cost_of(removed)
        lower = stated_bound(max(lower, self.floor), cost)
        result = self._bare("solved" if lower == cost else "feasible")
        if lower > self.floor * (1 + 1e-13):
            result = replace(result, certificate=proof)
        return replace(result, chosen=chosen, removed=removed, cost=cost, lower_bound=lower)


def checked_matching(market: Market) -> Ints:
    """The doctor-optimal matching of a repaired market, checked against the definition."""
    outcome = propose(market, DOCTORS)
    chosen = outcome.matching(outcome.taken())
    if not is_stable(market, chosen):
        raise InternalError("the solver's repair has no super-stable matching")
    return chosen


def _without_needless(task: DeletionTask, gone: Mask) -> Mask:
    """Bring back the agents whose price is too small to notice, where the repair holds."""
    gone = gone.copy()
    slight = task.price <= 2 * TOLERANCE * task.price[gone].sum()
    if task.market[HOSPITALS].is_nested():
        for agent in indices(gone & slight)[:MOST_RETRIED]:
            gone[agent] = False
            gone[agent] = not task.is_repair(gone)
        return gone
    for side in (DOCTORS, HOSPITALS):
        free = indices(task.sides(gone & slight)[side])
        if len(free):
            market = task.without(gone)
            receivers, state = market[1 - side], propose(market, side).state
            unguarded = np.zeros(receivers.agents, np.bool_)
            admitted = readmitted(task.market[side], receivers, state, free, 0.0 * free, unguarded)
            task.sides(gone)[side][free[admitted]] = False
    return gone
