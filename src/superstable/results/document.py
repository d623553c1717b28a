"""A result as a JSON document. docs/results.md describes the keys."""

from dataclasses import asdict
from itertools import pairwise
from typing import Any

import numpy as np

from ..arrays.basics import Array
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS, SIDES, is_plain
from ..market.lookup import named_pairs
from ..market.names import Names
from ..market.support import Verb, ignored
from .certificates import STEPS, Certificate, Crowding, Leaf, Rejections, RotationProof, Search
from .fields import PairNumbers
from .questions import (
    AgentQuestion,
    AllocateQuestion,
    DeleteQuestion,
    Question,
    SeatQuestion,
    SolveQuestion,
    TiesQuestion,
    Unasked,
)
from .record import Record, changes_since, follows_rules, off_list_pairs
from .verbs import verb_of

FORMAT = 1
EXTENDED_FORMAT = 2  # of a market with supervisors or several places, which format 1 would misread
RULED_FORMAT = 3
UNPLACED_ROWS = "unplaced_rows"  # the doctors whom one of our tables lists as unmatched
TASKS: dict[type, str] = {
    SolveQuestion: "solve",
    AllocateQuestion: "allocate",
    SeatQuestion: "seats",
    DeleteQuestion: "delete",
    TiesQuestion: "ties",
}


def heading(instance: Instance, verb: Verb) -> dict[str, Any]:
    """The first keys of an answer: the format that its market needs, and any rules it ignored."""
    if instance.rulebook:
        return {"format": RULED_FORMAT, "ignored_rules": ignored(instance, verb)}
    return {"format": FORMAT if is_plain(instance.market) else EXTENDED_FORMAT}


def to_document(result: Record) -> dict[str, Any]:
    document = outline(result)
    for part in (document, document["certificate"]):
        for key, value in part.items():
            if isinstance(value, PairNumbers):
                part[key] = list(map(list, named_pairs(result.instance, value.pairs)))
    return document


def outline(result: Record) -> dict[str, Any]:
    """The document, with `PairNumbers` in it and in its certificate."""
    instance = result.instance
    return {
        **heading(instance, verb_of(result.question)),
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
        "matching": PairNumbers(result.chosen),
        "unmatched": result.unmatched,
        "tie_dependent_pairs": PairNumbers(result.fragile),
        "lost_on_a_tie": result.lost_on_a_tie,
        **_further_keys(result),
        "certificate": _certificate_document(instance, result.certificate),
    }


def _further_keys(result: Record) -> dict[str, Any]:
    """Those that only some questions have."""
    keys: dict[str, Any] = {}
    if isinstance(result.question, TiesQuestion):
        keys["tie_breaks"] = result.tie_breaks
    if result.efficient:
        keys["efficient"] = True
    if result.no_safe_exchange:  # false would say that it is not efficient
        keys |= {"efficient": result.efficient or None, "no_safe_exchange": True}
    if result.efficient or result.no_safe_exchange or result.goals:
        keys["goals"] = [goal._asdict() for goal in result.goals]
    if result.instance.off_list is not None:
        keys["off_list"] = PairNumbers(off_list_pairs(result))
    keys |= revision_keys(result) | (_rule_keys(result) if follows_rules(result) else {})
    if len(result.larger):
        keys["larger_matching"] = PairNumbers(result.larger)
    if isinstance(result.no_strong, Crowding):
        keys["no_strong"] = _certificate_document(result.instance, result.no_strong)
    elif result.no_strong:
        keys["no_strong"] = result.no_strong
    if result.cut_short:
        keys["cut_short"] = True
    return keys


def revision_keys(result: Record) -> dict[str, Any]:
    if (changes := changes_since(result)) is None:
        return {}
    moves = [
        move._asdict() | {"before": list(move.before), "after": list(move.after)}
        for move in changes.moves
    ]
    return {"moves": moves, "withdrawn": changes.withdrawn, "newly_placed": changes.newly_placed}


def _rule_keys(result: Record) -> dict[str, Any]:
    if result.status == "infeasible":
        return {"clash": result.clash, "clash_is_minimal": result.clash_is_minimal}
    keys: dict[str, Any] = {"closed": result.closed, "objectors": result.objectors}
    if result.without_rules is not None and (stated := result.instance.unruled):
        keys["without_rules"] = list(map(list, named_pairs(stated, result.without_rules)))
    return {"stable": result.stable, **keys} if result.found else {}


def _question_document(instance: Instance, question: Question) -> dict[str, Any]:
    if isinstance(question, Unasked):
        return {}
    if isinstance(question, AllocateQuestion):
        asked: dict[str, Any] = {
            key: getattr(question, key) for key in ("aim", "stability", "seed")
        }
        asked |= {"points": list(question.points)} if question.points else {}
        if question.previous is not None:
            asked["previous"] = list(map(list, question.previous))
        return {"task": "allocate", **asked}
    if not isinstance(question, AgentQuestion):
        return {"task": TASKS[type(question)], **asdict(question)}

    def named(side: int, agent: int) -> list[str]:
        return [SIDES[side][:-1], instance.names[side][agent]]

    return {
        "task": TASKS[type(question)],
        **({"delete": question.sides} if isinstance(question, DeleteQuestion) else {}),
        "max_doctors": question.budgets[DOCTORS],
        "max_hospitals": question.budgets[HOSPITALS],
        "costs": [[*named(*agent), cost] for agent, cost in question.costs.items()],
        "keep": [named(*agent) for agent in sorted(question.keep)],
    }


def _certificate_document(instance: Instance, proof: Certificate | None) -> dict[str, Any]:
    if proof is None:
        return {}
    if isinstance(proof, Search):
        return _search_document(instance, proof)
    if isinstance(proof, RotationProof):
        return _rotations_document(instance, proof)
    proposers = SIDES[proof.proposers]
    if isinstance(proof, Rejections):
        return {
            "method": "rejections",
            "proposers": proposers,
            "deficit": proof.deficit,
            "rejections": PairNumbers(proof.pairs),
        }
    pairs = named_pairs(instance, proof.pairs)
    steps = [[STEPS[step], *pair] for step, pair in zip(proof.steps.tolist(), pairs, strict=True)]
    return {"method": "crowding", "proposers": proposers, "steps": steps}


def _rotations_document(instance: Instance, proof: RotationProof) -> dict[str, Any]:
    pairs = list(map(list, named_pairs(instance, proof.left)))
    rotations = [pairs[low:high] for low, high in pairwise(proof.start.tolist())]
    parts = {"flow": proof.flow, "chain": proof.chain}
    stated = {key: part.tolist() for key, part in parts.items() if part is not None}
    return {"method": "rotations", "rotations": rotations, **stated}


def _search_document(instance: Instance, proof: Search) -> dict[str, Any]:
    document: dict[str, Any] = {"method": "search", "solver": proof.solver}
    if proof.prices:
        document["prices"] = [
            {"goal": goal, **_named_prices(instance, p)} for goal, p in proof.prices
        ]
    if proof.lottery is not None:
        document["lottery"] = PairNumbers(proof.lottery)
    if proof.parts:
        document["parts"] = [
            {label: instance.names[side].take(agents[side]) for side, label in enumerate(SIDES)}
            | {"tree": [_leaf_document(node) if isinstance(node, Leaf) else node for node in tree]}
            for agents, tree in proof.parts
        ]
    return document


def priced_groups(instance: Instance) -> dict[str, Names]:
    groups: dict[str, Names] = dict(zip(SIDES, instance.names, strict=True))
    return groups | (
        {"supervisors": instance.supervisor_names} if instance.supervisor_names else {}
    )


def _named_prices(instance: Instance, prices: Array) -> dict[str, Any]:
    document, first = {}, 0
    for label, names in priced_groups(instance).items():
        own = prices[first : first + len(names)]
        priced = np.flatnonzero(own)
        document[label] = dict(zip(names.take(priced), own[priced].tolist(), strict=True))
        first += len(names)
    return document | {"total": int(prices[-1:].sum())}


def _leaf_document(leaf: Leaf) -> dict[str, Any]:
    groups = {group: values.tolist() for group, values in leaf.multipliers.items() if values.any()}
    return {"step": [leaf.step.numerator, leaf.step.denominator], **groups}
