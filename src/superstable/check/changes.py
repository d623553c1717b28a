"""Whether a result changes only what its question allows, and the market that this gives."""

from collections.abc import Iterable

import numpy as np

from ..arrays.basics import frozen
from ..market.lists import DOCTORS, HOSPITALS, Market, position_of
from ..results.questions import AgentQuestion, DeleteQuestion, SeatQuestion, TiesQuestion
from ..results.record import changed_agents, changed_market
from ..results.result import Result


def broken_market(result: Result, sides: Iterable[int] = (DOCTORS, HOSPITALS)) -> Market:
    """The changed market, with these sides' ties broken. Its lists stay in their old order."""
    market = list(changed_market(result))
    for side in sides:
        if len(moved := result.moved_ahead[side]):
            rank = 2 * market[side].rank + 1
            rank[position_of(result.instance.market, side, moved)] -= 1
            market[side] = market[side]._replace(rank=frozen(rank))
    return market[DOCTORS], market[HOSPITALS]


def change_problems(result: Result) -> list[str]:
    instance, question, problems = result.instance, result.question, []
    for kind, verb, changed in (
        (DeleteQuestion, "delete", result.removed),
        (TiesQuestion, "break the ties of", result.moved_ahead),
    ):
        if any(map(len, changed)) and not isinstance(question, kind):
            return [f"It may not {verb} anyone."]
    for side, agents in enumerate(changed_agents(result)):
        many, names = instance.words.many(side), instance.names[side]
        if len(agents) and np.bincount(agents).max() > 1:
            problems.append(f"One of the deleted {many} is listed twice.")
        if isinstance(question, AgentQuestion):
            verb = "delete" if isinstance(question, DeleteQuestion) else "break the ties of"
            if (budget := question.budgets[side]) is not None and len(agents) > budget:
                problems.append(f"It may {verb} no more {many} than the {budget:,} allowed.")
            if len(barred := agents[~question.changeable(instance, side)[agents]]):
                problems.append(f"It may not {verb} {names.phrase(barred)}.")
        problems += _idle_moves(result, side)
    sign = question.sign if isinstance(question, SeatQuestion) else 0
    capacity = instance.market[HOSPITALS].capacity
    for hospital, change in result.seat_changes.items():
        if change and (change * sign <= 0 or int(capacity[hospital]) + change < 0):
            name = instance.names[HOSPITALS][hospital]
            return [*problems, f"It may not change the seats of {name} by {change:+}."]
    return problems


def _idle_moves(result: Result, side: int) -> list[str]:
    """A partner who moves ahead must leave someone behind in the tie, or it is no tie-break."""
    if not len(result.moved_ahead[side]):
        return []
    instance, lists = result.instance, result.instance.market[side]
    moved = np.unique(position_of(instance.market, side, result.moved_ahead[side]))
    first, end = (bound[moved] for bound in lists.tie_bounds())
    idle = np.unique(lists.owner()[moved[np.bincount(first)[first] == end - first]])
    who = instance.names[side].phrase(idle)
    return (
        [f"No tie is broken for {who}: in this market, moving ahead leaves nobody behind."]
        if len(idle)
        else []
    )
