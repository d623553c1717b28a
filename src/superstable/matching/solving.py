"""`solve`: a stable matching of the market as it is."""

from dataclasses import replace
from typing import Literal

from ..answers.certificates import Search
from ..answers.questions import SolveQuestion
from ..answers.result import Result
from ..arrays.basics import Ints
from ..check.blocking import blocking_pairs
from ..errors import InternalError
from ..market.instance import Instance, require_instance
from ..market.kinds import Lottery, Side, Stability
from ..market.lists import SIDES
from ..market.naming import side_option
from ..optimize.clock import DEFAULT_TIME_LIMIT, Clock, running
from .lottery import lottery_matching, lottery_tickets
from .proposals import propose
from .strong import strong_matching


def solve(
    instance: Instance,
    stability: Stability | Literal["best"] = "super",
    *,
    optimal: Side = "doctors",
    seed: int = 0,
    lottery: Lottery = "single",
    largest: bool = False,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> Result:
    """Find a stable matching, or prove that there is none.

    `stability` is "super", "strong", "weak", or "best" for the first of those that exists.
    `optimal` is the side that proposes and gets its best stable matching. A weakly stable
    matching breaks ties by a `lottery` ("single" or "per-hospital") drawn from `seed`. With
    `largest` it places as many doctors as it can within `time_limit` seconds.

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
    with running(time_limit) as clock:
        return answer_solve(instance, question, clock)


def answer_solve(instance: Instance, question: SolveQuestion, clock: Clock) -> Result:
    if question.stability == "weak":
        return _weak(instance, question, clock)
    result = (_strong if question.stability == "strong" else _super)(instance, question)
    if question.stability == "best" and not result.found:
        result = _strong(instance, question)
        if not result.found:
            return _weak(instance, question, clock)
    return result


def _super(instance: Instance, question: SolveQuestion) -> Result:
    outcome = propose(instance.market, SIDES.index(question.optimal))
    result = Result(instance, question, "infeasible", certificate=outcome.certificate())
    if outcome.deficit:
        return result
    chosen = outcome.matching(outcome.taken())
    return replace(
        result, status="solved", chosen=chosen, cost=0, lower_bound=0, optimal=question.optimal
    )


def _strong(instance: Instance, question: SolveQuestion) -> Result:
    chosen, certificate = strong_matching(instance.market, SIDES.index(question.optimal))
    if chosen is None:
        return Result(instance, question, "infeasible", "strong", certificate=certificate)
    result = _checked(instance, question, "strong", chosen)
    return replace(result, certificate=certificate, optimal=question.optimal)


def _weak(instance: Instance, question: SolveQuestion, clock: Clock) -> Result:
    side = SIDES.index(question.optimal)
    tickets = lottery_tickets(instance, question.seed, question.lottery)
    if not question.largest:
        chosen = lottery_matching(instance.market, tickets, side)
        return replace(_checked(instance, question, "weak", chosen), seed=question.seed)
    from .largest import largest_matching

    chosen, most = largest_matching(instance, tickets, side, question.seed, clock)
    doctors = len(instance.names[0])
    return replace(
        _checked(instance, question, "weak", chosen),
        status="solved" if len(chosen) == most else "feasible",
        cost=doctors - len(chosen),
        lower_bound=doctors - most,
        certificate=Search("the 3/2 bound and HiGHS"),
        seed=question.seed,
    )


def _checked(
    instance: Instance, question: SolveQuestion, stability: Stability, chosen: Ints
) -> Result:
    if len(blocking_pairs(instance.market, chosen, stability)):
        raise InternalError(f"the matching that was found fails the {stability} stability check")
    fragile = blocking_pairs(instance.market, chosen, "super")
    return Result(
        instance, question, "solved", stability, chosen, cost=0, lower_bound=0, fragile=fragile
    )
