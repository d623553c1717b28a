"""The best allocation to be had when nothing may change."""

from dataclasses import replace

from ..arrays.basics import NOTHING, Ints
from ..check.blocking import is_stable
from ..errors import InputError
from ..market.instance import Instance
from ..market.lists import DOCTORS, ends, find_pairs, has_no_ties, is_plain
from ..matching.strong import strong_matching
from ..optimize.clock import Clock
from ..results.goals import must_be_weak, sign
from ..results.questions import AllocateQuestion, SolveQuestion
from ..results.result import Result
from .advising import advice
from .best_weak import Shuffled, best_weak, checked_result, drawn_matching
from .solving import firm_result

WITHOUT_RULES_SHARE = 0.35
LOOK_SECONDS = 10  # for a larger weakly stable matching, beside a firmer one


def answer_allocate(instance: Instance, question: AllocateQuestion, clock: Clock) -> Result:
    if must_be_weak(instance, question):
        return clock.stamped(_for_the_aim(instance, replace(question, stability="weak"), clock))
    firm, seed = firm_result(instance, question, DOCTORS, clock.share(0.3)), question.seed
    if not firm.found:
        result = best_weak(instance, question, drawn_matching(instance, seed), seed, clock)
        return clock.stamped(replace(result, no_strong=firm.no_strong))
    if firm.stability == "strong":
        firm = _drawn_strong(firm, seed, clock)
    cost = int(instance.market[DOCTORS].capacity.sum()) - len(firm.chosen)
    larger = _larger(firm, seed, clock) if cost else NOTHING
    return clock.stamped(replace(firm, cost=cost, lower_bound=cost, larger=larger, advise=advice))


def _for_the_aim(instance: Instance, question: AllocateQuestion, clock: Clock) -> Result:
    """With rules, the same question is first put to the market without them, to compare."""
    free, seed, binds = None, question.seed, instance.rulebook.binds
    if binds and question.aim == "lottery":
        raise InputError("--aim lottery cannot keep this market's rules; choose another aim")
    if instance.unruled is not None:
        brief = clock.share(WITHOUT_RULES_SHARE, "Without the rules")
        free = (without := _for_the_aim(instance.unruled, question, brief)).chosen
    if not binds and question.previous is None:
        result = best_weak(instance, question, drawn_matching(instance, seed), seed, clock)
    else:
        from .ruled.answering import best_ruled

        starts = []
        if free is not None and instance.unruled is not None:
            pairs = find_pairs(instance.market, *ends(instance.unruled.market, free))
            starts.append(pairs[pairs >= 0])
        result = best_ruled(instance, question, starts, clock)
        if free is not None and result.found and without.status != "solved":
            free = _better_without_rules(without, result)
    return replace(result, without_rules=free) if result.found else result


def _better_without_rules(without: Result, ruled: Result) -> Ints:
    """The search with the rules may have done better, in a way that is stable without them."""
    market = without.instance.market
    pairs = find_pairs(market, *ends(ruled.instance.market, ruled.chosen))
    theirs = {goal.name: goal.value for goal in ruled.goals}
    gains = (sign(g.name) * (g.value - theirs.get(g.name, g.value)) for g in without.goals)
    if next(filter(None, gains), 0) > 0 and (pairs >= 0).all() and is_stable(market, pairs, "weak"):
        return pairs
    return without.chosen


def _drawn_strong(result: Result, seed: int, clock: Clock) -> Result:
    """Several strongly stable matchings may be the doctors' best, so the seed picks one."""
    shuffled = Shuffled(result.instance, seed)
    chosen, _ = strong_matching(shuffled.market, DOCTORS, clock)
    if chosen is None:
        return result
    drawn = checked_result(result.instance, result.question, "strong", shuffled.restored(chosen))
    return replace(drawn, certificate=result.certificate, optimal=result.optimal)


def _larger(firm: Result, seed: int, clock: Clock) -> Ints:
    """A weakly stable matching that places more, if a short search finds one."""
    instance = firm.instance
    if (is_plain(instance.market) and has_no_ties(instance.market)) or clock.expired:
        return NOTHING
    brief = clock.within(LOOK_SECONDS)
    found = best_weak(
        instance, SolveQuestion("weak", largest=True), firm.chosen, seed, brief
    ).chosen
    return found if len(found) > len(firm.chosen) else NOTHING
