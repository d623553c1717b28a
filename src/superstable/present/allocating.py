"""`allocate`: the best allocation to be had when the lists and the seats may not change."""

from collections.abc import Sequence
from typing import Literal

from ..allocation.answering import answer_allocate
from ..market.instance import Instance, require_instance
from ..market.kinds import Aim, Pairs, Source
from ..market.support import admit
from ..optimize.clock import DEFAULT_TIME_LIMIT, running
from ..results.questions import AllocateQuestion, as_points
from ..results.result import Result

Earlier = Result | Source | Pairs


def allocate(
    instance: Instance,
    aim: Aim = "placed",
    *,
    stability: Literal["best", "weak"] = "best",
    seed: int = 0,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    points: Sequence[int] | str | None = None,
    previous: Earlier | None = None,
) -> Result:
    """Give the stable allocation that is best for the `aim`, and keeps the market's rules.

    - "placed": place the most, then make the sum of the choice numbers least.
    - "first-choices": the most first choices, then the most second choices, and so on.
    - "worst-first": place the most, then the fewest last choices, then the fewest next to last.
    - "points": place the most, then the most `points`, which has a figure for each choice.
    - "lottery": the lottery of `seed`, then every improvement that leaves no doctor worse off.

    `previous` is a published allocation: a `Result`, a saved one, or any table or pairs of who
    went where. The fewest doctors are then worse off than there, and the fewest move.

    Without rules or `previous`, a super- or strongly stable matching comes before the aims
    "placed", "first-choices" and "lottery", unless `stability` is "weak". The search runs for up
    to `time_limit` seconds, or until Ctrl-C, and `goals` says what is proven. Rules that cannot
    all be met give the status "infeasible". Among equally good allocations, `seed` picks. No aim
    is strategy-proof.

    >>> market = Instance.from_dicts({"a": ["x", "y"], "b": ["x"]}, {"x": [["a", "b"]], "y": ["a"]})
    >>> allocate(market).matching
    [('a', 'y'), ('b', 'x')]
    >>> allocate(market, previous={"a": "x"}).matching
    [('a', 'x')]

    Reference: A. Erdil and H. Ergin, "Two-sided matching with indifferences".
    """
    require_instance(instance)
    question = allocate_question(instance, aim, stability, seed, points, previous)
    with running(time_limit) as clock:
        return answer_allocate(admit(instance, "allocate"), question, clock)


def allocate_question(
    instance: Instance,
    aim: str,
    stability: Literal["best", "weak"],
    seed: int,
    points: Sequence[int] | str | None,
    previous: Earlier | None,
) -> AllocateQuestion:
    places = None
    if previous is not None:
        from ..reading.previous import read_previous

        places = read_previous(instance, previous)
    return AllocateQuestion(aim, stability, seed, as_points(points), places)
