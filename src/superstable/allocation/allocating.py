"""`allocate`: the best allocation to be had when nothing may change."""

from dataclasses import replace
from typing import Literal

from ..arrays.basics import NOTHING, Ints
from ..market.instance import Instance, require_instance
from ..market.lists import DOCTORS, has_no_ties, is_plain
from ..matching.strong import strong_matching
from ..optimize.clock import DEFAULT_TIME_LIMIT, Clock, running
from ..results.questions import AllocateQuestion, SolveQuestion
from ..results.result import Result
from .advising import advice
from .best_weak import Shuffled, best_weak, checked_result, drawn_matching
from .solving import firm_result

LOOK_SECONDS = 10  # for a larger weakly stable matching, beside a firmer one


def allocate(
    instance: Instance,
    aim: Literal["placed", "first-choices", "lottery"] = "placed",
    *,
    stability: Literal["best", "weak"] = "best",
    seed: int = 0,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> Result:
    """Give a super- or strongly stable matching if one exists, else the best weakly stable one.

    `stability="weak"` goes straight to the last. It is then the best for the `aim`:

    - "placed": place the most, then make the sum of the choice numbers least.
    - "first-choices": the most first choices, then the most second choices, and so on.
    - "lottery": the lottery of `seed`, then every improvement that leaves no doctor worse off.

    The first two search for up to `time_limit` seconds, or until Ctrl-C, and `goals` says what is
    proven. Whenever it stops, no weakly stable matching is as good for every doctor and better
    for one. Among equally good allocations, `seed` picks. No aim is strategy-proof.

    >>> market = Instance.from_dicts({"a": ["x", "y"], "b": ["x"]}, {"x": [["a", "b"]], "y": ["a"]})
    >>> allocate(market).matching
    [('a', 'y'), ('b', 'x')]

    Reference: A. Erdil and H. Ergin, "Two-sided matching with indifferences".
    """
    require_instance(instance)
    question = AllocateQuestion(aim, stability, seed)
    with running(time_limit) as clock:
        return answer_allocate(instance, question, clock)


def answer_allocate(instance: Instance, question: AllocateQuestion, clock: Clock) -> Result:
    firm, seed = firm_result(instance, question, DOCTORS, clock.share(0.3)), question.seed
    if not firm.found:
        result = best_weak(instance, question, drawn_matching(instance, seed), seed, clock)
        return clock.stamped(replace(result, no_strong=firm.no_strong))
    if firm.stability == "strong":
        firm = _drawn_strong(firm, seed, clock)
    cost = int(instance.market[DOCTORS].capacity.sum()) - len(firm.chosen)
    larger = _larger(firm, seed, clock) if cost else NOTHING
    return clock.stamped(replace(firm, cost=cost, lower_bound=cost, larger=larger, advise=advice))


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
