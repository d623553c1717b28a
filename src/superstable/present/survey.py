"""What an allocation is compared with: the other aims and the repairs, under one clock."""

from collections.abc import Callable
from dataclasses import replace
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

SHOWN, LOTTERY, SUPER_STABLE, TIES, BOTH = (
    "This allocation",
    "Plain lottery",
    "Super-stable matching",
    "Break ties",
    "Delete from both sides",
)
AIMS_SHARE = 0.6  # if the repairs want time too
FRONTIER_WEIGHT = 2


class Survey(NamedTuple):
    """None stands for a search that had no time."""

    shown: Result  # the allocation that the page is about
    aims: dict[AllocateQuestion, Result | None]  # if `shown` follows an aim, it stands for that aim
    lottery: Result | None = None
    firm: Result | None = None  # a super-stable matching
    repairs: dict[str, Result | None] | None = None
    frontier: Frontier | None = None


def survey(shown: Result, points: tuple[int, ...], clock: Clock) -> Survey:
    """The lottery and the repairs know nothing of rules or of a previous allocation."""
    instance, asked = shown.instance, shown.question
    if not isinstance(asked, AllocateQuestion):
        asked = AllocateQuestion(seed=shown.seed or 0)
    if not shown.found and instance.rulebook:
        return Survey(shown, {})
    if instance.rulebook or asked.previous is not None:
        return Survey(shown, _aims(shown, asked, points, clock))
    lottery = answer_solve(instance, SolveQuestion("weak", seed=asked.seed), clock)
    firm = answer_solve(instance, SolveQuestion(), clock)
    aims = _aims(shown, asked, points, clock.share(1 if firm.found else AIMS_SHARE))
    if firm.found:
        return Survey(shown, aims, lottery, firm)
    return Survey(shown, aims, lottery, None, *_repairs(instance, clock))


def _aims(
    shown: Result, asked: AllocateQuestion, points: tuple[int, ...], clock: Clock
) -> dict[AllocateQuestion, Result | None]:
    asked, points = replace(asked, stability="weak"), points or asked.points
    aims = ["placed", "first-choices", "worst-first"]
    questions = [replace(asked, aim=aim, points=()) for aim in aims]
    questions += [replace(asked, aim="points", points=points)] if points else []
    found: dict[AllocateQuestion, Result | None] = dict.fromkeys(questions)
    if isinstance(shown.question, AllocateQuestion) and shown.stability == "weak":
        found[asked] = shown
    waiting = [question for question, result in found.items() if result is None]
    for done, question in enumerate(waiting):
        if not clock.expired:
            its_clock = clock.share(1 / (len(waiting) - done), f"The aim {question.aim}")
            found[question] = answer_allocate(shown.instance, question, its_clock)
    return found


def _repairs(instance: Instance, clock: Clock) -> tuple[dict[str, Result | None], Frontier | None]:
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
    repairs: dict[str, Result | None] = {}
    for label, weight, job in jobs:
        clock.say(label)
        its_clock = clock.share(weight / left, label)
        repairs[label] = None if weight and clock.expired else job(its_clock)
        left -= weight
    traced = traced and not clock.expired
    return repairs, answer_frontier(instance, clock.share(1, "Trade-offs")) if traced else None
