"""What a result owes, worked out from its question and never from the fields that it holds.

A new kind of question registers one function with `owed`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial, singledispatch

from ..market.kinds import FAIRNESSES
from ..market.lists import DOCTORS
from ..phrases import figure, listing
from ..results.goals import PLACED, goal_names, must_be_weak
from ..results.questions import (
    AgentQuestion,
    AllocateQuestion,
    MatchQuestion,
    SeatQuestion,
    SolveQuestion,
    Unasked,
)
from ..results.record import changed_agents
from ..results.result import Result
from ..results.verdicts import ADJECTIVE, FAIREST, lottery_phrase, repair_kind
from .allocations import check_efficient, check_goals, check_improves_lottery, check_larger
from .fairness import check_fairest, unfairness
from .findings import Findings, FlawError
from .firmness import check_best_for, check_none_exists, check_stability_asked
from .lotteries import check_lottery
from .repair_claims import check_repair
from .ruled_claims import check_clash, check_objectors, check_ruled_goals, check_without_rules

Check = Callable[[Result, Findings], None]  # adds to the findings, or raises `FlawError`

# The fields that make a claim just by being there, and that claim.
CLAIMS = {
    "optimal": "that the matching is best for the {}",
    "seed": "that the matching comes from seed {}",
    "goals": "any goals",
    "efficient": "that the matching is efficient",
    "no_safe_exchange": "that no safe exchange is left",
    "larger": "a larger matching",
    "no_strong": "anything of strong stability",
    "objecting": "any objectors",
    "without_rules": "an allocation without the rules",
    "clashing": "that rules clash",
}
IF_STATED = object()


@dataclass(frozen=True)
class Owed:
    """What must hold of a result, beyond its matching being stable in its changed market."""

    asked: str  # the question in words
    checks: Sequence[Check]  # all of them run, whatever the result leaves out
    # The `CLAIMS` that it may make, with the one value that each may have. `IF_STATED` allows any
    # value, so one of the checks must test that value.
    claims: Mapping[str, object] = field(default_factory=dict)
    cost: float = 0
    least: bool = False  # whether "solved" says that no answer costs less


@singledispatch
def owed(question: object, result: Result) -> Owed:
    """What this result owes for answering this question."""
    raise NotImplementedError(f"nothing says what a {type(question).__name__} owes")


def check_claims(result: Result, debt: Owed, found: Findings) -> None:
    """Add what is proven, and what rests on the solver's word. Raises `FlawError`."""
    for name, claim in CLAIMS.items():
        value = getattr(result, name)
        stated = len(value) if hasattr(value, "__len__") else value is not None
        if stated and value is not False:
            allowed = debt.claims.get(name)
            if allowed is None or (allowed is not IF_STATED and allowed != value):
                named = f"goal {value}" if isinstance(value, str) and value in FAIREST else value
                raise FlawError(f"its question does not let it claim {claim.format(named)}")
    for check in debt.checks:
        check(result, found)


def _unplaced(result: Result) -> int:
    return int(result.instance.market[DOCTORS].capacity.sum()) - len(result.chosen)


def _matching_asked(question: MatchQuestion) -> str:
    if question.stability == "best":
        return "a super-stable matching, or else a strongly or a weakly stable matching"
    return f"a {ADJECTIVE[question.stability]} matching"


def _weak_claims(question: MatchQuestion, *if_stated: str) -> dict[str, object]:
    names = (*if_stated, "no_strong") if question.stability == "best" else if_stated
    return {"seed": question.seed} | dict.fromkeys(names, IF_STATED)


@owed.register
def _(question: Unasked, result: Result) -> Owed:
    checks = [check_stability_asked] if result.found else [check_stability_asked, check_none_exists]
    return Owed(_matching_asked(question), checks)


@owed.register
def _(question: SolveQuestion, result: Result) -> Owed:
    asked, side = _matching_asked(question), question.proposers
    asked += f", {FAIREST[question.optimal]}" if question.optimal in FAIRNESSES else ""
    asked += ", placing the most" if question.largest else ""
    if not result.found:
        return Owed(asked, [check_stability_asked, check_none_exists])
    if question.optimal in FAIRNESSES:
        checks: list[Check] = [check_stability_asked, partial(check_fairest, question.optimal)]
        cost = unfairness(result.instance.market, result.chosen, question.optimal)
        return Owed(asked, checks, {"optimal": question.optimal}, cost, least=True)
    if result.stability != "weak":
        checks = [check_stability_asked, partial(check_best_for, side)]
        return Owed(asked, checks, {"optimal": question.optimal})
    if question.largest:
        checks = [check_stability_asked, partial(check_goals, [PLACED], ())]
        checks += [check_efficient] if result.efficient or result.no_safe_exchange else []
        claims = _weak_claims(question, "goals", "efficient", "no_safe_exchange")
        return Owed(asked, checks, claims, _unplaced(result), least=True)
    draw = lottery_phrase(result.instance, question.lottery, question.seed)
    asked += f", from a {draw} that favours the {result.instance.words.many(side)}"

    def check_draw(result: Result, found: Findings) -> None:
        check_lottery(result.instance, result.chosen, question.seed, question.lottery, side, found)

    return Owed(asked, [check_stability_asked, check_draw], _weak_claims(question))


@owed.register
def _(question: AllocateQuestion, result: Result) -> Owed:
    asked = f"{_matching_asked(question)}, for the aim {question.aim}"
    asked += f" with the points {', '.join(map(str, question.points))}" if question.points else ""
    asked += "" if question.previous is None else ", and close to a previous allocation"
    instance, names = result.instance, goal_names(result.instance, question, result.stable)
    if question.stability != "weak" and must_be_weak(instance, question):
        return Owed(asked, [_refuse])
    checks: list[Check] = [check_stability_asked]
    claims: dict[str, object]
    if instance.rulebook.binds and not result.found and result.stability == "weak":
        return Owed(
            asked, [check_clash], {"clashing": IF_STATED} if result.status == "infeasible" else {}
        )
    if instance.rulebook.binds or question.previous is not None:
        checks += [_refuse] * (not names) + [check_objectors, partial(check_ruled_goals, question)]
        claims = _weak_claims(question, "goals", "objecting")
    elif result.stability != "weak":  # the firmer matchings all have one size
        checks += [partial(check_best_for, DOCTORS), check_larger]
        claims = {"optimal": "doctors", "larger": IF_STATED}
    else:
        checks += [check_efficient, partial(check_goals, names, question.points)]
        if question.aim == "lottery":
            checks.append(partial(check_improves_lottery, question.seed))
        claims = _weak_claims(question, "goals", "efficient", "no_safe_exchange")
    if instance.rulebook:
        checks.append(check_without_rules)
        claims["without_rules"] = IF_STATED
    return Owed(asked, checks, claims, _unplaced(result), least=names[:1] == [PLACED])


def _refuse(result: Result, found: Findings) -> None:
    raise FlawError("its question cannot be asked of this market")


@owed.register
def _(question: SeatQuestion, result: Result) -> Owed:
    cost = sum(map(abs, result.seat_changes.values()))
    asked = f"the smallest {repair_kind(result, question)}"
    return Owed(asked, [partial(check_repair, question)], cost=cost, least=True)


@owed.register
def _(question: AgentQuestion, result: Result) -> Owed:
    asked, names = f"the smallest {repair_kind(result, question)}", result.instance.names
    if question.costs:
        costs = (f"{names[s][agent]} {figure(cost)}" for (s, agent), cost in question.costs.items())
        priced = listing(costs, len(question.costs), 5)
        asked = f"the cheapest {repair_kind(result, question)} (costs: {priced}; any others 1)"
    cost = question.cost_of(changed_agents(result))
    return Owed(asked, [partial(check_repair, question)], cost=cost, least=True)
