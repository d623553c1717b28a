"""Check an allocation under rules or after a previous one, and a claim that the rules clash."""

from collections.abc import Iterator

import numpy as np

from ..arrays.basics import NOTHING, Ints
from ..market.lists import DOCTORS, HOSPITALS
from ..market.rules import Fixed, Minimum, MustRun
from ..phrases import counted, listing
from ..results import goals
from ..results.certificates import Search
from ..results.previous import previous_places
from ..results.questions import AllocateQuestion
from ..results.result import Result
from ..results.verdicts import rival_kind
from .blocking import is_stable
from .findings import Findings, FlawError
from .goal_values import moved, pair_costs, worse_off
from .objections import Mover, Objections
from .rules import Placement


def rule_problems(result: Result) -> list[str]:
    broken = Placement(result.instance, result.matching).broken()
    words = (rule.words(result.instance.words) for rule in broken)
    count = counted(len(broken), "rule")
    return [f"It breaks {count}: {listing(words, len(broken), 5)}."] if broken else []


def unstable_pairs(result: Result) -> tuple[Ints, Ints]:
    """The pairs that depend on ties, and those of an unanswered objection or an open move."""
    judge, chosen = Objections(result.instance), np.sort(result.chosen)
    mover = Mover(judge, chosen)
    unfair = np.isin(judge.doctor, judge.unfair(chosen, mover.objectors))
    blocking = np.flatnonzero(judge.pairs(chosen) & unfair)
    if not len(blocking):
        blocking = np.array([move.takes for move in mover.open_moves()])
    return judge.tie_dependent(chosen), blocking.astype(np.int32) if result.stable else NOTHING


def check_objectors(result: Result, found: Findings) -> None:
    instance, judge = result.instance, Objections(result.instance)
    objectors = judge.objectors(result.chosen) if instance.rulebook.binds else NOTHING
    if not np.array_equal(objectors, np.sort(result.objecting)):
        raise FlawError("its list of objectors is wrong")
    if result.stable:
        return
    if not len(judge.unfair(result.chosen, objectors)):
        raise FlawError("it says that it is not stable, yet it is fair")
    if result.status == "solved":
        if not judge.must_run.any():
            raise FlawError("a stable allocation exists wherever nothing must run")
        found.trust("no stable allocation keeps the rules", result.certificate)


def check_without_rules(result: Result, found: Findings) -> None:
    if (free := result.without_rules) is None:
        return
    stated = result.instance.unruled
    if not stated or len(np.unique(free)) < len(free) or not is_stable(stated.market, free, "weak"):
        raise FlawError("its allocation without the rules is not weakly stable")
    found.checked.append(f"Without the rules, a weakly stable matching places {len(free):,}.")


def _values(result: Result, question: AllocateQuestion, names: list[str]) -> Iterator[int]:
    instance, chosen = result.instance, result.chosen
    previous = previous_places(instance, question.previous or ())
    choice = goals.choice_numbers(instance)[chosen]
    counts = {
        goals.OBJECTORS: lambda: len(result.objecting),
        goals.MOVED: lambda: len(moved(previous, chosen)),
        goals.WORSE_OFF: lambda: len(worse_off(instance, previous, chosen)),
    }
    for name in names:
        if name in counts:
            yield counts[name]()
        else:
            yield abs(int(pair_costs(choice, name, question.points).sum()))


def check_ruled_goals(question: AllocateQuestion, result: Result, found: Findings) -> None:
    """Each goal's value is counted again. A bound is confirmed only where a count shows it."""
    instance, stated = result.instance, result.goals
    names = goals.goal_names(instance, question, result.stable)
    if [goal.name for goal in stated] != names:
        raise FlawError("its goals are not those of its aim")
    doctors, hospitals = (
        int(np.minimum(lists.capacity, np.diff(lists.start)).sum()) for lists in instance.market
    )
    most = int(instance.market[DOCTORS].capacity.sum() - (result.lower_bound or 0))
    if most < (stated[0].bound if names[0] == goals.PLACED else min(doctors, hospitals)):
        raise FlawError("its lower bound is above what its goals say")
    for at, value in enumerate(_values(result, question, names)):
        goal, sign = stated[at], goals.sign(names[at])
        if value != goal.value or sign * goal.bound > sign * value:
            raise FlawError(f"the value or the bound of its goal {goal.name!r} is wrong")
        if result.status == "solved" and value != goal.bound:
            raise FlawError(f"it says solved, but its goal {goal.name!r} falls short of the bound")
        claim = goals.goal_claim(stated, at, instance.words, rival_kind(result))
        if goal.name in (goals.WORSE_OFF, goals.MOVED, goals.OBJECTORS):
            found.checked.append(f"It {goals.goal_reached(goal, instance.words)}.")
        if goal.name == goals.PLACED and goal.bound >= min(doctors, hospitals):
            found.checked.append(f"A count shows that {claim}.")
        elif not goals.says_nothing(goal):
            _trust(claim, result, found)


def _trust(claim: str, result: Result, found: Findings) -> None:
    if not isinstance(result.certificate, Search):
        raise FlawError(f"it does not prove that {claim}")
    found.trust(claim, result.certificate)


def check_clash(result: Result, found: Findings) -> None:
    if result.lower_bound:
        raise FlawError(f"the status is {result.status}, yet it has a lower bound")
    if result.status != "infeasible":
        return
    instance, rules = result.instance, result.clashing
    if not set(rules) <= set(instance.rulebook):
        raise FlawError("it names a rule that the market does not have")
    running = {rule.hospital for rule in rules if isinstance(rule, MustRun | Fixed)}
    if not running:
        raise FlawError("placing nobody keeps the rules that it names")
    stated = (instance.unruled or instance).market[HOSPITALS]
    most = dict(
        zip(instance.hospitals, np.minimum(stated.capacity, np.diff(stated.start)), strict=True)
    )
    needs = [(name, 1) for name in running]
    needs += [
        (r.hospital, r.least) for r in rules if isinstance(r, Minimum) and r.hospital in running
    ]
    claim = f"no allocation keeps the {counted(len(rules), 'rule')} that it names"
    if any(most[name] < least for name, least in needs):
        found.checked.append(f"A count shows that {claim}.")
    else:
        _trust(claim, result, found)
    if result.clash_is_minimal and len(rules) > 1:
        _trust("each of those rules is needed for the clash", result, found)
