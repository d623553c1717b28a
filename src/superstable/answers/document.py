"""A result as a JSON document. docs/results.md describes the keys."""

from dataclasses import asdict
from typing import Any

from ..arrays.basics import Ints
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..market.naming import named_pairs
from .certificates import STEPS, Certificate, Rejections, Search
from .questions import DeleteQuestion, Question, SolveQuestion
from .record import Record

FORMAT = 1


def to_document(result: Record) -> dict[str, Any]:
    instance = result.instance
    return {
        "format": FORMAT,
        "status": result.status,
        "stability": result.stability,
        "optimal": result.optimal,
        "seed": result.seed,
        "deleted": result.deleted,
        "seats": result.seats,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "question": _question_document(instance, result.question),
        "notes": list(instance.notes),
        "choices": {str(choice): count for choice, count in result.choices.items()},
        "matching": _pair_lists(instance, result.chosen),
        "unmatched": result.unmatched,
        "tie_dependent_pairs": _pair_lists(instance, result.fragile),
        "certificate": _certificate_document(instance, result.certificate),
    }


def _pair_lists(instance: Instance, pairs: Ints) -> list[list[str]]:
    return list(map(list, named_pairs(instance, pairs)))


def _question_document(instance: Instance, question: Question) -> dict[str, Any]:
    if not isinstance(question, DeleteQuestion):
        task = "solve" if isinstance(question, SolveQuestion) else "seats"
        return {"task": task, **asdict(question)}

    def named(side: int, agent: int) -> list[str]:
        return [SIDES[side][:-1], instance.names[side][agent]]

    return {
        "task": "delete",
        "delete": question.delete,
        "max_doctors": question.budgets[DOCTORS],
        "max_hospitals": question.budgets[HOSPITALS],
        "costs": [[*named(*agent), cost] for agent, cost in question.costs.items()],
        "keep": [named(*agent) for agent in sorted(question.keep)],
    }


def _certificate_document(instance: Instance, proof: Certificate | None) -> dict[str, Any]:
    if proof is None:
        return {}
    if isinstance(proof, Search):
        return {"method": "search", "solver": proof.solver}
    pairs = _pair_lists(instance, proof.pairs)
    proposers = SIDES[proof.proposers]
    if isinstance(proof, Rejections):
        return {
            "method": "rejections",
            "proposers": proposers,
            "deficit": proof.deficit,
            "rejections": pairs,
        }
    steps = [[STEPS[step], *pair] for step, pair in zip(proof.steps.tolist(), pairs, strict=True)]
    return {"method": "crowding", "proposers": proposers, "steps": steps}
