"""The calls to the library that may take long. Each runs in a job's child process."""

from pathlib import Path
from typing import NamedTuple

from ..allocation.answering import answer_allocate
from ..market.instance import Instance
from ..market.support import admit, seen_by, supports
from ..optimize.clock import Clock
from ..output.writing import write
from ..present.allocating import allocate_question
from ..results.questions import DeleteQuestion, TiesQuestion
from ..results.result import Result
from ..results.ties_to_ask import Questions
from .state import Aim

SIDES_DELETED = ("doctors", "hospitals", "both")


class Remedies(NamedTuple):
    """None stands for a verb that does not support the market."""

    questions: Questions | None
    ties: Result | None
    deletions: dict[str, Result]


def allocation(
    instance: Instance, aim: Aim, previous: Path | None, path: Path, clock: Clock
) -> Result:
    asked = allocate_question(
        instance, aim.aim, aim.stability, aim.seed, aim.points or None, previous
    )
    result = answer_allocate(admit(instance, "allocate"), asked, clock)
    write(result, path)
    return result


def remedies(instance: Instance, seed: int, clock: Clock) -> Remedies:
    from ..repairs.deletion.answering import Deletion
    from ..repairs.ties.answering import answer_ties
    from ..repairs.ties.asking import next_questions

    questions = ties = None
    if supports(instance, "ask"):
        questions = next_questions(seen_by(instance, "ask"), seed, clock.share(0.3, "Whom to ask"))
    if supports(instance, "repair --ties"):
        its_clock = clock.share(0.4, "Which ties to break")
        ties = answer_ties(seen_by(instance, "repair --ties"), TiesQuestion("both"), its_clock)
    deletions, market = {}, seen_by(instance, "repair --delete")
    for done, sides in enumerate(SIDES_DELETED):
        its_clock = clock.share(1 / (len(SIDES_DELETED) - done), "Whom to delete")
        deletions[sides] = Deletion(market, DeleteQuestion(sides)).answer(its_clock)
    return Remedies(questions, ties, deletions)


def report(result: Result, path: Path, clock: Clock) -> Path:
    from ..present.comparing import Typed
    from ..present.reporting import write_page

    write_page(result, path, clock, (), Typed("scheme.toml", "previous.json"))
    return path
