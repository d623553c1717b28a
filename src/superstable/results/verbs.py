"""A question's row in the table of verbs and features."""

from typing import cast

from ..market.kinds import FAIRNESSES
from ..market.support import Verb
from .questions import DeleteQuestion, Question, SeatQuestion, SolveQuestion, TiesQuestion, Unasked

REPAIRS: dict[type, Verb] = {
    DeleteQuestion: "repair --delete",
    SeatQuestion: "repair --seats",
    TiesQuestion: "repair --ties",
}


def verb_of(question: Question) -> Verb:
    if not isinstance(question, SolveQuestion):
        return REPAIRS.get(type(question), "allocate")
    if isinstance(question, Unasked) and question.stability == "weak":
        return "allocate"  # a matching from elsewhere is held to every rule
    if question.optimal in FAIRNESSES:
        return cast(Verb, f"solve --optimal {question.optimal}")
    if question.stability == "strong":
        return "solve --stability strong"
    return "solve --largest" if question.largest else "solve"
