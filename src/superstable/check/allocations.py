"""Check what a weakly stable result claims: its lottery, its efficiency and its goals."""

from collections.abc import Sequence

import numpy as np

from ..arrays.basics import Array
from ..market.lists import DOCTORS, Market, ends, is_plain
from ..results.certificates import Search
from ..results.goals import PLACED, Goal, choice_numbers, goal_claim, says_nothing, sign
from ..results.questions import AllocateQuestion, Question
from ..results.result import Result
from ..results.verdicts import efficiency_sentence, rival_kind, stated_goals
from .blocking import is_stable, loads
from .efficiency import gainers
from .findings import Findings, FlawError
from .flow_bounds import FlowBounds
from .goal_values import pair_costs
from .lotteries import check_lottery


def check_larger(result: Result, found: Findings) -> None:
    if larger := len(result.larger):
        market = result.instance.market
        repeats = len(np.unique(result.larger)) < larger
        if repeats or larger <= len(result.chosen) or not is_stable(market, result.larger, "weak"):
            raise FlawError("its larger matching is not larger, or is not weakly stable")
        found.checked.append(f"A weakly stable matching places {larger:,}.")


def best_implies_efficient(question: Question) -> bool:
    """Whether a gain for one doctor, at no cost to another, is always a gain for the aim."""
    return isinstance(question, AllocateQuestion) and question.aim != "lottery"


def check_efficient(result: Result, found: Findings) -> None:
    """No safe exchange is left. With supervisors or several places, `efficient` claims more."""
    market, chosen = result.instance.market, result.chosen
    if len(better := gainers(market, chosen)):
        who = result.instance.names[DOCTORS].phrase(better, 4)
        raise FlawError(f"it is not efficient: {who} could do better with nobody worse off")
    found.checked.append(efficiency_sentence(result, is_plain(market)))
    if is_plain(market) or not result.efficient:
        return
    sentence = efficiency_sentence(result, True)
    claim = sentence[0].lower() + sentence[1:-1]
    if result.status == "solved" and best_implies_efficient(result.question):
        found.checked.append(f"If its goals' bounds hold, {claim}.")
        return
    rival = found.witnesses.improvement(market, chosen)
    beats = no_doctor_worse(market, rival, chosen) and not no_doctor_worse(market, chosen, rival)
    if beats and is_stable(market, rival, "weak"):
        raise FlawError(f"it says that {claim}, but there is one")
    found.trust(claim, result.certificate)


def check_improves_lottery(seed: int, result: Result, found: Findings) -> None:
    instance, proof = result.instance, result.certificate
    drawn = proof.lottery if isinstance(proof, Search) else None
    if drawn is None or not no_doctor_worse(instance.market, result.chosen, drawn):
        raise FlawError("it does not show that every doctor does as well as in the lottery")
    check_lottery(instance, drawn, seed, "single", DOCTORS, found)
    found.checked.append(f"Every {instance.words.doctor} does at least as well as there.")


def no_doctor_worse(market: Market, ours: Array, theirs: Array) -> bool:
    """Place by place, from the best. Pairs' numbers rise through each doctor's list."""
    ours, theirs = np.sort(ours), np.sort(theirs)
    if np.any(loads(market, ours)[DOCTORS] < loads(market, theirs)[DOCTORS]):
        return False
    our_doctor, doctor = (ends(market, pairs)[DOCTORS] for pairs in (ours, theirs))
    place = np.arange(len(theirs)) - np.searchsorted(doctor, doctor)
    rank = market[DOCTORS].rank
    return bool(np.all(rank[ours[np.searchsorted(our_doctor, doctor) + place]] <= rank[theirs]))


def check_goals(names: list[str], points: Sequence[int], result: Result, found: Findings) -> None:
    """The values and bounds of the goals with these names."""
    instance, goals = result.instance, stated_goals(result)
    if [goal.name for goal in goals] != names:
        raise FlawError("its goals are not those of its aim")
    choice = choice_numbers(instance)
    for goal in goals:
        cost = int(pair_costs(choice[result.chosen], goal.name, points).sum())
        if abs(cost) != goal.value or sign(goal.name) * goal.bound > cost:
            raise FlawError(f"the value or the bound of its goal {goal.name!r} is wrong")
        if result.status == "solved" and goal.value != goal.bound:
            raise FlawError(f"it says solved, but its goal {goal.name!r} falls short of the bound")
    most = int(instance.market[DOCTORS].capacity.sum() - (result.lower_bound or 0))
    if names[:1] != [PLACED]:
        _check_bounds(result, (Goal(PLACED, len(result.chosen), most),), choice, points, found)
    elif most < goals[0].bound:
        raise FlawError("its lower bound is above what its goals say")
    _check_bounds(result, goals, choice, points, found)


def _check_bounds(
    result: Result, goals: tuple[Goal, ...], choice: Array, points: Sequence[int], found: Findings
) -> None:
    proof, instance = result.certificate, result.instance
    prices = proof.prices if isinstance(proof, Search) else ()
    flows, later = FlowBounds(instance.market), 0
    for at, goal in enumerate(goals):
        claim = goal_claim(goals, at, instance.words, rival_kind(result))
        offered = [each for name, each in prices if name == goal.name]
        least = flows.least(goal, pair_costs(choice, goal.name, points), offered)
        if sign(goal.name) * goal.bound <= least:
            later += at > 2 and not says_nothing(goal)
            if at <= 2 and not says_nothing(goal):
                found.proven(claim)
        elif not isinstance(proof, Search):
            raise FlawError(f"it does not prove that {claim}")
        else:
            _require_no_easy_gain(result, goal)
            found.trust(claim, proof)
    if later:
        found.proven(f"the bounds for {later:,} later goals hold")


def _require_no_easy_gain(result: Result, goal: Goal) -> None:
    """Refute "largest" where an exchange would place one more."""
    if goal.name == "placed" and goal.value == goal.bound and not result.efficient:
        market = result.instance.market
        load = loads(market, result.chosen)[DOCTORS]
        if np.any(load[gainers(market, result.chosen)] == 0):
            raise FlawError("an exchange places one more")
