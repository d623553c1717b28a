"""Every way forward for a market, worked out under one clock."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ..allocation.answering import answer_allocate
from ..allocation.solving import answer_solve
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS
from ..market.support import supports
from ..optimize.clock import Clock
from ..repairs.deletion.answering import Deletion
from ..repairs.frontier import answer_frontier
from ..repairs.seats import answer_seats
from ..repairs.ties.answering import answer_ties
from ..results.questions import (
    AllocateQuestion,
    DeleteQuestion,
    SeatQuestion,
    SolveQuestion,
    TiesQuestion,
)
from ..results.result import Frontier, Result

RECOMMENDED, LOTTERY, TIES, BOTH = (
    "Recommended",
    "Plain lottery",
    "Break ties",
    "Delete from both sides",
)
ALLOCATION_SHARE = 0.5
FRONTIER_WEIGHT = 2


class Survey(NamedTuple):
    best: Result  # the allocation that we recommend
    lottery: Result
    options: dict[str, Result | None]  # all of them; None where no time was left
    frontier: Frontier | None


def survey(instance: Instance, question: AllocateQuestion, clock: Clock) -> Survey:
    best = answer_allocate(instance, question, clock.share(ALLOCATION_SHARE, "Allocating"))
    lottery = answer_solve(instance, SolveQuestion("weak", seed=question.seed), clock)
    options: dict[str, Result | None] = {RECOMMENDED: best, LOTTERY: lottery}
    if best.stability == "super":
        return Survey(best, lottery, options, None)

    def deleting(sides: str) -> Callable[[Clock], Result]:
        return lambda clock: Deletion(instance, DeleteQuestion(sides)).answer(clock)

    # From the mildest change to the most drastic. A job's weight is its claim on the time that
    # is left. Linear ones have none, and always run.
    many, traced = instance.words.many, supports(instance, "frontier")
    jobs: list[tuple[str, float, Callable[[Clock], Result]]] = []
    if supports(instance, "repair --ties"):
        jobs.append((TIES, 2, partial(answer_ties, instance, TiesQuestion("both"))))
    if supports(instance, "repair --seats"):
        jobs += [
            ("Add seats", 0.5, partial(answer_seats, instance, SeatQuestion("add"))),
            ("Remove seats", 1, partial(answer_seats, instance, SeatQuestion("remove"))),
        ]
    for side, label in ((DOCTORS, "doctors"), (HOSPITALS, "hospitals")):
        jobs.append(
            (f"Delete {many(side)}", not instance.market[side].is_simple(), deleting(label))
        )
    jobs.append((BOTH, 2, deleting("both")))
    left = FRONTIER_WEIGHT * traced + sum(weight for _, weight, _ in jobs)
    for label, weight, job in jobs:
        clock.say(label)
        its_clock = clock.share(weight / left, label)
        options[label] = None if weight and clock.expired else job(its_clock)
        left -= weight
    traced = traced and not clock.expired
    frontier = answer_frontier(instance, clock.share(1, "Trade-offs")) if traced else None
    return Survey(best, lottery, options, frontier)
