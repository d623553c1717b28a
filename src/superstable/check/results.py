"""Check a result against an instance, without any solver."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..market.instance import require_plain
from ..market.lists import DOCTORS
from ..market.lookup import named_pairs
from ..market.names import same_text
from ..phrases import counted, figure, listing
from ..results.questions import AgentQuestion, AllocateQuestion, MatchQuestion, SeatQuestion
from ..results.record import changed_agents, changed_market
from ..results.result import Result
from ..results.verdicts import ADJECTIVE, changes_something, matching_sentence, repair_kind
from .blocking import fragile_and_blocking, loads, overloaded_supervisors
from .changes import broken_market, change_problems
from .claims import check_claims
from .findings import Findings, FlawError
from .outcome import Verification

FRAGILE = "tie_dependent_pairs"


def verify_result(result: Result, document: Mapping[str, Any] | None = None) -> Verification:
    """`document` is where the result came from. What it leaves out, it does not claim."""
    found = Findings(
        [_question_sentence(result)] if document is None or document.get("question") else []
    )
    if result.stability == "strong":
        require_plain(result.instance, "strong stability")
    if result.found:
        if not (report := _check_matching(result, document is None or FRAGILE in document)):
            return report
        found.checked.append(matching_sentence(result))
    elif (
        len(result.chosen)
        or len(result.fragile)
        or changes_something(result)
        or result.cost is not None
    ):
        return Verification((f"The status is {result.status}, yet it holds an answer.",))
    elif result.lower_bound and isinstance(result.question, MatchQuestion):
        return Verification((f"The status is {result.status}, yet it has a lower bound.",))
    elif result.status == "unknown" and not result.lower_bound:
        found.checked.append("The result is undecided, so it claims nothing.")
    if document is not None and (problems := _summary_problems(result, document)):
        return Verification(tuple(problems))
    try:
        check_claims(result, found)
    except FlawError as flaw:
        return Verification((f"The certificate fails: {flaw}.",), checked=tuple(found.checked))
    if document and document.get("notes") and document["notes"] != list(result.instance.notes):
        found.checked.append(
            "Its notes on the input are from another reading, and were left aside."
        )
    return Verification(checked=tuple(found.checked), on_trust=tuple(found.on_trust))


def _question_sentence(result: Result) -> str:
    question, names = result.question, result.instance.names
    if isinstance(question, MatchQuestion):
        kind = ADJECTIVE.get(question.stability, "stable")
        asked = f"a {kind} matching" + (
            ", as firm as can be" if question.stability == "best" else ""
        )
        if isinstance(question, AllocateQuestion):
            asked += f", for the aim {question.aim}"
        elif question.largest:
            asked += ", placing the most"
    elif isinstance(question, SeatQuestion) or not question.costs:
        asked = f"the smallest {repair_kind(result, question)}"
    else:
        costs = (f"{names[s][agent]} {figure(cost)}" for (s, agent), cost in question.costs.items())
        priced = listing(costs, len(question.costs), 5)
        asked = f"the cheapest {repair_kind(result, question)} (costs: {priced}; any others 1)"
    return f"The question: {asked}."


def _check_matching(result: Result, lists_fragile: bool) -> Verification:
    if problems := change_problems(result) or _load_problems(result):
        return Verification(tuple(problems))
    problems = _cost_problems(result)
    fragile, blocking = fragile_and_blocking(broken_market(result), result.chosen, result.stability)
    if len(blocking):
        count = counted(len(blocking), "blocking pair")
        problems.append(f"The matching is not {ADJECTIVE[result.stability]}: it has {count}.")
    elif lists_fragile and not np.array_equal(np.sort(result.fragile), fragile):
        problems.append("The list of pairs that depend on the ties is wrong.")
    return Verification(tuple(problems), tuple(named_pairs(result.instance, blocking)))


def _load_problems(result: Result) -> list[str]:
    market, problems = changed_market(result), []
    for side, load in enumerate(loads(market, result.chosen)):
        over = np.flatnonzero(load > market[side].capacity)
        gone = np.isin(over, result.removed[side])
        names = result.instance.names[side]
        if gone.any():
            problems.append(f"Deleted, yet matched: {names.phrase(over[gone])}.")
        if not gone.all():
            fault = (
                "Placed more than once"
                if side == DOCTORS and market[side].is_unit()
                else "Over capacity"
            )
            problems.append(f"{fault}: {names.phrase(over[~gone])}.")
    supervisors, busy = (
        result.instance.supervisor_names,
        overloaded_supervisors(market, result.chosen),
    )
    if supervisors and len(busy):
        problems.append(f"Supervisors over their limit: {supervisors.phrase(busy)}.")
    if not problems and not np.diff(np.sort(result.chosen)).all():
        problems.append("A pair is in the matching twice.")
    return problems


def _cost_problems(result: Result) -> list[str]:
    question, optimised = result.question, True
    unplaced = int(result.instance.market[DOCTORS].capacity.sum()) - len(result.chosen)
    if isinstance(question, AgentQuestion):
        cost = question.cost_of(changed_agents(result))
    elif isinstance(question, SeatQuestion):
        cost = sum(map(abs, result.seat_changes.values()))
    elif isinstance(question, AllocateQuestion):  # firmer matchings all have one size
        cost, optimised = unplaced, question.aim == "placed"
    elif question.largest and result.stability == "weak":
        cost = unplaced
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


def _summary_problems(result: Result, document: Mapping[str, Any]) -> list[str]:
    """Whether the keys that only sum up the matching agree with it."""
    summaries: dict[str, Callable[[], object]] = {
        "choices": lambda: {str(choice): count for choice, count in result.choices.items()},
        "unmatched": lambda: sorted(result.unmatched),
        "lost_on_a_tie": lambda: sorted(result.lost_on_a_tie),
    }

    known = {*result.unmatched, *result.lost_on_a_tie}

    def stated(key: str) -> object:
        value = document[key]
        if isinstance(value, list):
            return sorted(same_text(str(name), known) for name in value)
        return {str(choice): n for choice, n in value.items()} if isinstance(value, dict) else value

    return [
        f'Its "{key}" contradicts the matching.'
        for key, summary in summaries.items()
        if document.get(key) is not None and stated(key) != summary()
    ]
