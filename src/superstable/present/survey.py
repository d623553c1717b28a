"""Every way forward for a market, worked out under one clock."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ..answers.questions import DeleteQuestion, SeatQuestion, SolveQuestion
from ..answers.result import Frontier, Result
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS
from ..matching.solving import answer_solve
from ..optimize.clock import Clock
from ..repairs.deletion.answering import Deletion
from ..repairs.frontier import answer_frontier
from ..repairs.seats import answer_seats

FRONTIER_WEIGHT = 2


class Survey(NamedTuple):
    best: Result  # the strongest guarantee that needs no change to the market
    options: dict[str, Result | None]  # None where no time was left
    frontier: Frontier | None


def survey(instance: Instance, seed: int, clock: Clock) -> Survey:
    best = answer_solve(instance, SolveQuestion("best", seed=seed), clock)
    label = {"super": "No change", "strong": "Strong stability", "weak": "Lottery"}[best.stability]
    options: dict[str, Result | None] = {label: best}
    if best.stability == "super":
        return Survey(best, options, None)

    def deleting(sides: str) -> Callable[[Clock], Result]:
        return lambda clock: Deletion(instance, DeleteQuestion(sides)).answer(clock)

    many = instance.words.many
    largest = SolveQuestion("weak", seed=seed, largest=True)
    # From the mildest change to the most drastic. A job's weight is its claim on the time that
    # is left. Linear ones have none, and always run.
    unit = instance.market[HOSPITALS].is_unit()
    jobs: list[tuple[str, float, Callable[[Clock], Result]]] = [
        ("Place the most", 1, partial(answer_solve, instance, largest)),
        ("Add seats", 0.5, partial(answer_seats, instance, SeatQuestion("add"))),
        ("Remove seats", 1, partial(answer_seats, instance, SeatQuestion("remove"))),
        (f"Delete {many(DOCTORS)}", 0, deleting("doctors")),
        (f"Delete {many(HOSPITALS)}", 0 if unit else 1, deleting("hospitals")),
        ("Delete from both sides", 2, deleting("both")),
    ]
    left = FRONTIER_WEIGHT + sum(weight for _, weight, _ in jobs)
    for label, weight, job in jobs:
        clock.say(label)
        its_clock = clock.share(weight / left, label)
        options[label] = None if weight and clock.expired else job(its_clock)
        left -= weight
    frontier = None if clock.expired else answer_frontier(instance, clock.share(1, "Trade-offs"))
    return Survey(best, options, frontier)
