"""`solve`: a stable matching of the market as it is."""

from dataclasses import replace
from typing import Literal

from ..market.instance import Instance, require_instance
from ..market.kinds import FAIRNESSES, Fairness, Lottery, Side, Stability
from ..market.lists import SIDES, has_no_ties, is_plain
from ..market.lookup import side_option
from ..market.support import admit, seen_by
from ..matching.fairest import fairest
from ..matching.procedure import propose
from ..matching.strong import strong_matching
from ..optimize.clock import DEFAULT_TIME_LIMIT, Clock, running
from ..results.questions import AllocateQuestion, SolveQuestion
from ..results.result import Result
from ..results.verbs import verb_of
from .advising import advice
from .best_weak import best_weak, checked_result, drawn_matching


def solve(
    instance: Instance,
    stability: Stability | Literal["best"] = "super",
    *,
    optimal: Side | Fairness = "doctors",
    seed: int = 0,
    lottery: Lottery = "single",
    largest: bool = False,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> Result:
    """Find a stable matching, or prove that there is none.

    `stability` is "super", "strong", "weak", or "best" for the first of those that exists.
    `optimal` is the side that proposes and gets its best stable matching. A weakly stable
    matching breaks ties by a `lottery` ("single" or "per-hospital") drawn from `seed`. With
    `largest` it places as many doctors as it can within `time_limit` seconds, as `allocate`
    does. The limit also holds for strong stability, which can take quadratic time.

    Among super-stable matchings, `optimal="egalitarian"` makes the sum of both sides' choice
    numbers least, and `optimal="regret"` the largest of them. That figure is the result's `cost`.

    >>> market = Instance.from_dicts({"a": ["x"], "b": ["x"]}, {"x": [["a", "b"]]})
    >>> solve(market).status
    'infeasible'
    >>> solve(market, "best").stability
    'weak'
    """
    require_instance(instance)
    question = SolveQuestion(
        stability, side_option(optimal, instance.words), seed, lottery, bool(largest)
    )
    instance = admit(instance, verb_of(question))
    with running(time_limit) as clock:
        return clock.stamped(answer_solve(instance, question, clock))


def answer_solve(instance: Instance, question: SolveQuestion, clock: Clock) -> Result:
    instance = seen_by(instance, verb_of(question))
    if question.optimal in FAIRNESSES:
        return _fairest_result(instance, question)
    side = question.proposers
    firm = firm_result(instance, question, side, clock)
    if firm.found or question.stability in ("super", "strong"):
        return firm
    if not question.largest and is_plain(instance.market) and has_no_ties(instance.market):
        outcome = propose(instance.market, side)  # nothing to draw, and no pair depends on a tie
        stable = outcome.matching(outcome.held())
        return Result(
            instance, question, "solved", "weak", stable, cost=0, lower_bound=0, seed=question.seed
        )
    chosen = drawn_matching(instance, question.seed, question.lottery, side)
    if question.largest:
        result = best_weak(instance, question, chosen, question.seed, clock)
    else:
        result = checked_result(instance, question, "weak", chosen)
        result = replace(result, seed=question.seed, advise=advice)
    return replace(result, no_strong=firm.no_strong)


def _fairest_result(instance: Instance, question: SolveQuestion) -> Result:
    outcome = propose(instance.market, question.proposers)
    if outcome.deficit:
        return Result(instance, question, "infeasible", certificate=outcome.certificate())
    chosen, least, proof = fairest(instance.market, outcome.held(), question.optimal)
    result = Result(instance, question, "solved", "super", chosen, certificate=proof)
    return replace(result, cost=least, lower_bound=least, optimal=question.optimal)


def firm_result(
    instance: Instance, question: SolveQuestion | AllocateQuestion, side: int, clock: Clock
) -> Result:
    """The super- or strongly stable matching that the question asks for first, if there is one."""
    market, wanted = instance.market, question.stability
    result = Result(instance, question, "infeasible")
    if wanted in ("super", "best"):
        outcome = propose(market, side)
        result = replace(result, certificate=outcome.certificate())
        if outcome.deficit == 0:
            chosen = outcome.matching(outcome.taken())
            return replace(
                result, status="solved", chosen=chosen, cost=0, lower_bound=0, optimal=SIDES[side]
            )
    if wanted in ("super", "weak"):
        return result
    found, proof = strong_matching(market, side, clock) if is_plain(market) else (None, None)
    if found is not None:
        result = checked_result(instance, question, "strong", found)
        return replace(result, certificate=proof, optimal=SIDES[side])
    if wanted == "best":
        return replace(result, no_strong=proof or "skipped")
    return Result(
        instance, question, "infeasible" if proof else "unknown", "strong", certificate=proof
    )
