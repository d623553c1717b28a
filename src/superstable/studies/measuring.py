"""What a study measures of each market."""

from collections.abc import Collection

from ..market.lists import DOCTORS, HOSPITALS
from ..matching.procedure import propose
from ..optimize.clock import running
from ..repairs.deletion.answering import Deletion
from ..repairs.ties.answering import answer_ties
from ..results.questions import DeleteQuestion, TiesQuestion
from .generating import Recipe, market_from

MEASURES = ["exists", "doctors_to_delete", "hospitals_to_delete"]
SEARCHED = {"ties": "ties_to_break", "both": "agents_to_delete"}  # each also has a bound
Measures = dict[str, int | None]


def columns_of(searches: Collection[str]) -> list[str]:
    found = (column for name, column in SEARCHED.items() if name in searches)
    return MEASURES + [name for column in found for name in (column, f"{column}_bound")]


def linear_measures(plan: Recipe) -> list[str]:
    """Deleting one side takes linear time only if each of its agents stands for one seat."""
    simple = True, plan.places <= 1, plan.capacity <= 1 and not plan.supervisors
    return [name for name, applies in zip(MEASURES, simple, strict=True) if applies]


def measure(
    plans: list[Recipe], searches: Collection[str] = (), time_limit: float | None = None
) -> dict[Recipe, Measures]:
    return {plan: _measures(plan, searches, time_limit) for plan in plans}


def _measures(plan: Recipe, searches: Collection[str], time_limit: float | None) -> Measures:
    instance, linear = market_from(plan), linear_measures(plan)
    deficit = propose(instance.market, HOSPITALS).deficit
    found: Measures = {
        "exists": int(deficit == 0),
        "doctors_to_delete": deficit if MEASURES[1] in linear else None,
        "hospitals_to_delete": propose(instance.market, DOCTORS).deficit
        if MEASURES[2] in linear
        else None,
    }
    for name in searches:
        with running(time_limit) as clock:
            if name == "ties":
                result = answer_ties(instance, TiesQuestion("both"), clock)
            else:
                result = Deletion(instance, DeleteQuestion("both")).answer(clock)
        if clock.interrupted.is_set():  # a search cut short by Ctrl-C is no measurement
            raise KeyboardInterrupt
        column = SEARCHED[name]
        found |= {column: int(result.cost or 0), f"{column}_bound": int(result.lower_bound or 0)}
    return found
