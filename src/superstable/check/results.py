"""Check a result against an instance, without any solver."""

import math
from dataclasses import replace

import numpy as np

from ..answers.questions import DeleteQuestion, SeatQuestion
from ..answers.record import changed_market
from ..answers.result import Result
from ..answers.summary import ADJECTIVE, matching_sentence
from ..market.lists import DOCTORS, HOSPITALS
from ..market.naming import named_pairs
from ..phrases import counted, figure
from .blocking import blocking_pairs, loads
from .claims import check_claims
from .replay import FlawError
from .verification import Verification


def verify_result(result: Result, lists_fragile: bool = True) -> Verification:
    """Without `lists_fragile`, the result does not claim to list the pairs that depend on ties."""
    if not result.found:
        if len(result.chosen) or result.seat_changes or any(map(len, result.removed)):
            return Verification((f"The status is {result.status}, yet it holds an answer.",))
        if result.status == "unknown" and not result.lower_bound:
            return Verification(checked=("The result is undecided, so it claims nothing.",))
        report = Verification()
    else:
        report = _check_matching(result, lists_fragile)
    if not report.valid:
        return report
    try:
        proven, on_trust = check_claims(result)
    except FlawError as flaw:
        return replace(report, problems=(f"The certificate fails: {flaw}.",))
    return replace(report, checked=(*report.checked, *proven), on_trust=tuple(on_trust))


def _check_matching(result: Result, lists_fragile: bool) -> Verification:
    if problems := _change_problems(result) or _load_problems(result):
        return Verification(tuple(problems))
    market, adjective = changed_market(result), ADJECTIVE[result.stability]
    problems = _cost_problems(result)
    blocking = blocking_pairs(market, result.chosen, result.stability)
    if len(blocking):
        problems.append(
            f"The matching is not {adjective}: it has {counted(len(blocking), 'blocking pair')}."
        )
    elif lists_fragile and not np.array_equal(
        np.sort(result.fragile), blocking_pairs(market, result.chosen, "super")
    ):
        problems.append("The list of pairs that depend on the ties is wrong.")
    if problems:
        return Verification(tuple(problems), tuple(named_pairs(result.instance, blocking)))
    return Verification(checked=(matching_sentence(result),))


def _change_problems(result: Result) -> list[str]:
    """Whether the deletions and seat changes are ones that the question allows."""
    instance, question, problems = result.instance, result.question, []
    for side, gone in enumerate(result.removed):
        many, barred = instance.words.many(side), gone
        if len(gone) and np.bincount(gone).max() > 1:
            problems.append(f"One of the deleted {many} is listed twice.")
        if isinstance(question, DeleteQuestion):
            barred = gone[~question.deletable(instance, side)[gone]]
            if (budget := question.budgets[side]) is not None and len(gone) > budget:
                problems.append(f"It deletes more {many} than the {budget:,} allowed.")
        if len(barred):
            problems.append(f"It may not delete {instance.names[side].phrase(barred)}.")
    sign = question.sign if isinstance(question, SeatQuestion) else 0
    capacity = instance.market[HOSPITALS].capacity
    for hospital, change in result.seat_changes.items():
        if change and (change * sign <= 0 or int(capacity[hospital]) + change < 0):
            name = instance.names[HOSPITALS][hospital]
            return [*problems, f"It may not change the seats of {name} by {change:+}."]
    return problems


def _load_problems(result: Result) -> list[str]:
    market, problems = changed_market(result), []
    for side, load in enumerate(loads(market, result.chosen)):
        over = np.flatnonzero(load > market[side].capacity)
        gone = np.isin(over, result.removed[side])
        names = result.instance.names[side]
        if gone.any():
            problems.append(f"Deleted, yet matched: {names.phrase(over[gone])}.")
        if not gone.all():
            fault = "Placed more than once" if side == DOCTORS else "Over capacity"
            problems.append(f"{fault}: {names.phrase(over[~gone])}.")
    return problems


def _cost_problems(result: Result) -> list[str]:
    question, optimised = result.question, True
    if isinstance(question, DeleteQuestion):
        cost = question.cost_of(result.removed)
    elif isinstance(question, SeatQuestion):
        cost = sum(map(abs, result.seat_changes.values()))
    elif question.largest and result.stability == "weak":
        cost = len(result.instance.names[DOCTORS]) - len(result.chosen)
    else:
        cost, optimised = 0, False
    if result.cost is not None and not math.isclose(result.cost, cost, rel_tol=1e-12):
        return [f"It states a cost of {figure(result.cost)}, but the cost is {figure(cost)}."]
    bound = result.lower_bound or 0
    if math.isclose(bound, cost, rel_tol=1e-12):
        return []
    if bound > cost:
        return [f"Its lower bound {figure(bound)} is above its cost {figure(cost)}."]
    if optimised and result.status == "solved":
        return [f"It says solved, but costs {figure(cost)} with a lower bound of {figure(bound)}."]
    return []
