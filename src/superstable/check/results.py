"""Check a result against an instance, without any solver."""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays.basics import Ints
from ..market.levels import levels_of
from ..market.lists import DOCTORS, HOSPITALS, ends
from ..market.lookup import named_pairs, spoken_names
from ..market.names import same_text
from ..market.nested import upper_quotas
from ..market.support import feature_words, require_support, seen_by, supports
from ..phrases import counted, figure, listing
from ..results.document import revision_keys
from ..results.record import changed_market, follows_rules
from ..results.result import Result
from ..results.verbs import verb_of
from ..results.verdicts import ADJECTIVE, changes_something, matching_sentence
from .blocking import fragile_and_blocking, loads, overloaded
from .changes import broken_market, change_problems
from .claims import Owed, check_claims, owed
from .findings import Findings, FlawError, Witnesses
from .outcome import Verification
from .ruled_claims import rule_problems, unstable_pairs

FRAGILE = "tie_dependent_pairs"


def verify_result(
    result: Result,
    document: Mapping[str, Any] | None = None,
    witnesses: Witnesses | None = None,
) -> Verification:
    """`document` is where the result came from. Its summaries are checked where it has them."""
    if result.stability == "strong":
        require_support(result.instance, "solve --stability strong")
    if not supports(result.instance, verb := verb_of(result.question)):
        return Verification((f"It answers {verb}, which is not supported in this market.",))
    if (seen := seen_by(result.instance, verb)) is not result.instance:
        result = replace(result, instance=seen)
    debt = owed(result.question, result)
    named = document is None or document.get("question")
    found = Findings(
        [f"The question: {debt.asked}."] if named else [], [], witnesses or Witnesses()
    )
    if result.found:
        if problems := change_problems(result) or _load_problems(result):
            return Verification(tuple(problems))
        if follows_rules(result) and (problems := rule_problems(result)):
            return Verification(tuple(problems))
        if not result.stable and not (_under_rules(result) and result.goals):
            return Verification(("It says that it is not stable.",))
        fragile, blocking = _fragile_and_blocking(result)
        problems = _cost_problems(result, debt)
        if len(blocking):
            count = counted(len(blocking), "blocking pair")
            kind = "stable under the rules" if _under_rules(result) else ADJECTIVE[result.stability]
            first = _blocking_sentence(result, blocking)
            problems.insert(0, f"The matching is not {kind}: it has {count}. {first}")
        elif document is not None and document.get(FRAGILE) is None:
            result = replace(result, fragile=fragile)
        elif not np.array_equal(np.sort(result.fragile), fragile):
            problems.append("The list of pairs that depend on the ties is wrong.")
        if problems:
            return Verification(tuple(problems), tuple(named_pairs(result.instance, blocking)))
        found.checked.append(matching_sentence(result))
    elif (
        len(result.chosen)
        or len(result.fragile)
        or changes_something(result)
        or result.cost is not None
    ):
        return Verification((f"The status is {result.status}, yet it holds an answer.",))
    elif result.status == "unknown" and not result.lower_bound:
        found.checked.append("The result is undecided, so it claims nothing.")
    if document is not None and (problems := _summary_problems(result, document)):
        return Verification(tuple(problems))
    try:
        check_claims(result, debt, found)
    except FlawError as flaw:
        return Verification((f"The certificate fails: {flaw}.",), checked=tuple(found.checked))
    if rules := result.ignored_rules:
        found.checked.append(f"It ignores the market's {feature_words(rules)}, and may break them.")
    if document and document.get("notes") and document["notes"] != list(result.instance.notes):
        found.checked.append(
            "Its notes on the input are from another reading, and were left aside."
        )
    return Verification(checked=tuple(found.checked), on_trust=tuple(found.on_trust))


def completed(result: Result) -> Result:
    """A verified result with the pairs that depend on ties, which its file may have left out."""
    return replace(result, fragile=_fragile_and_blocking(result)[0]) if result.found else result


def _under_rules(result: Result) -> bool:
    return follows_rules(result) and result.instance.rulebook.binds and result.stability == "weak"


def _fragile_and_blocking(result: Result) -> tuple[Ints, Ints]:
    if _under_rules(result):
        return unstable_pairs(result)
    return fragile_and_blocking(broken_market(result), result.chosen, result.stability)


def _blocking_sentence(result: Result, blocking: Ints) -> str:
    """The first of the blocking pairs, in plain words."""
    market, names = changed_market(result), spoken_names(result.instance)
    d, h = (int(end[0]) for end in ends(market, blocking[:1]))
    doctor, hospital = names[DOCTORS][d], names[HOSPITALS][h]
    start = "For example, " * (len(blocking) > 1)
    if result.stability != "weak":
        return f"{start}{doctor} and {hospital} could pair up, and neither would be worse off."
    has_room = loads(market, result.chosen)[HOSPITALS][h] < market[HOSPITALS].capacity[h]
    why = "has a free seat" if has_room else "took someone who is ranked lower"
    return f"{start}{doctor} would rather have a place at {hospital}, which {why}."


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
    instance, levels = result.instance, levels_of(market[HOSPITALS])
    for level, exceeded in zip(levels, overloaded(market, result.chosen, HOSPITALS), strict=True):
        if level.kind == "supervisors" and instance.supervisor_names and len(exceeded):
            problems.append(
                f"Supervisors over their limit: {instance.supervisor_names.phrase(exceeded)}."
            )
        quotas = upper_quotas(instance) if level.kind == "quotas" else []
        if broken := [quotas[at].words(instance.words) for at in exceeded if at < len(quotas)]:
            problems.append(f"Over a quota: {listing(broken, len(broken), 5)}.")
    if not problems and not np.diff(np.sort(result.chosen)).all():
        problems.append("A pair is in the matching twice.")
    return problems


def _same_cost(stated: float, cost: float) -> bool:
    """Whole numbers must be equal. Fractions are saved to 15 digits."""
    if float(stated).is_integer() and float(cost).is_integer():
        return stated == cost
    return math.isclose(stated, cost, rel_tol=1e-14)


def _cost_problems(result: Result, debt: Owed) -> list[str]:
    cost, bound = debt.cost, result.lower_bound or 0
    if result.cost is not None and not _same_cost(result.cost, cost):
        return [f"It states a cost of {figure(result.cost)}, but the cost is {figure(cost)}."]
    if _same_cost(bound, cost):
        return []
    if bound > cost:
        return [f"Its lower bound {figure(bound)} is above its cost {figure(cost)}."]
    if debt.least and result.status == "solved":
        return [f"It says solved, but costs {figure(cost)} with a lower bound of {figure(bound)}."]
    return []


def _summary_problems(result: Result, document: Mapping[str, Any]) -> list[str]:
    """Whether the keys that only sum up the matching agree with it."""
    summaries: dict[str, Callable[[], object]] = {
        "choices": lambda: {str(choice): count for choice, count in result.choices.items()},
        "unmatched": lambda: sorted(result.unmatched),
        "lost_on_a_tie": lambda: sorted(result.lost_on_a_tie),
        "ignored_rules": lambda: sorted(result.ignored_rules),
        "closed": lambda: sorted(result.closed),
    }
    known = {*result.unmatched, *result.lost_on_a_tie}
    exact = dict.fromkeys(("moves", "withdrawn", "newly_placed")) | revision_keys(result)
    if document.get("off_list") is not None:
        exact["off_list"] = list(map(list, result.off_list))

    def stated(key: str) -> object:
        value = document[key]
        if isinstance(value, list):
            return sorted(same_text(str(name), known) for name in value)
        return {str(choice): n for choice, n in value.items()} if isinstance(value, dict) else value

    return [
        f'Its "{key}" contradicts the {"question" if key == "ignored_rules" else "matching"}.'
        for key, summary in summaries.items()
        if document.get(key) is not None and stated(key) != summary()
    ] + [
        f'Its "{key}" contradicts the matching.'
        for key, summary in exact.items()
        if document.get(key) is not None and _unordered(document[key]) != _unordered(summary)
    ]


def _unordered(entries: object) -> object:
    """A list, whatever its order and that of its entries' keys."""
    if not isinstance(entries, list):
        return entries
    return sorted(json.dumps(entry, sort_keys=True, default=repr) for entry in entries)
