"""A JSON document as a result, with its names resolved."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, Literal

from ..arrays.basics import Ints
from ..errors import InputError, MismatchError, require_count, require_one_of
from ..market.instance import Instance
from ..market.kinds import FAIRNESSES, STABILITIES, STATUSES
from ..market.limits import MAX_CAPACITY
from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..market.names import as_name
from ..market.rule_dicts import rules_from_dict
from ..market.support import seen_by
from .certificate_parsing import certificate_from
from .certificates import Crowding
from .document import EXTENDED_FORMAT, FORMAT, RULED_FORMAT, TASKS
from .fields import number_of, pairs_under, part_of, resolve_agents, resolve_pairs, rows_of
from .goals import Goal
from .previous import named_places
from .questions import (
    AllocateQuestion,
    DeleteQuestion,
    Question,
    SeatQuestion,
    SolveQuestion,
    TiesQuestion,
    Unasked,
    agent_question,
)
from .result import Result
from .verbs import verb_of


def require_known_format(document: Mapping[str, Any]) -> None:
    if document.get("format", FORMAT) not in (FORMAT, EXTENDED_FORMAT, RULED_FORMAT):
        raise InputError(f"format {document['format']!r:.20} needs a newer release of superstable")


def resolved_result(instance: Instance, document: Mapping[str, Any], name: str) -> Result:
    try:
        return from_document(instance, document)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None


def from_document(instance: Instance, document: Mapping[str, Any]) -> Result:
    """Resolve a document's names. Nothing that it claims is checked here."""
    if not isinstance(document, Mapping) or "status" not in document:
        raise InputError('this is not a result: it has no "status"')
    require_known_format(document)
    if instance.off_list is not None and document.get("question") and "off_list" not in document:
        instance = replace(instance, off_list=None)  # as in release 0.1, where such places counted
    require_one_of("status", document["status"], STATUSES)
    stability = document.get("stability", "weak" if instance.rulebook.binds else "super")
    document = {**document, "stability": stability}
    require_one_of("stability", stability, STABILITIES)
    optimal = document.get("optimal")
    if optimal is not None:
        require_one_of("optimal", optimal, (*SIDES, *FAIRNESSES))
    deleted = part_of(document, "deleted", dict)
    doctors, hospitals = (
        resolve_agents(instance, side, part_of(deleted, label, list), "deleted")
        for side, label in enumerate(SIDES)
    )
    seats = part_of(document, "seats", dict)
    for name, change in seats.items():
        if type(change) is not int or abs(change) > MAX_CAPACITY:
            raise InputError(f"seats[{name!r}]: expected a whole number, not {change!r:.60}")
    changed = resolve_agents(instance, HOSPITALS, list(seats), "seats").tolist()
    seed = document.get("seed")
    if seed is not None:
        require_count("seed", seed)
    question = _question(instance, document, (len(doctors), len(hospitals)))
    return Result(
        seen_by(instance, verb_of(question)),
        question,
        document["status"],
        stability,
        pairs_under(instance, document, "matching"),
        (doctors, hospitals),
        dict(zip(changed, seats.values(), strict=True)),
        number_of(document, "cost"),
        number_of(document, "lower_bound"),
        certificate_from(instance, part_of(document, "certificate", dict)),
        optimal,
        seed,
        pairs_under(instance, document, "tie_dependent_pairs"),
        tuple(map(_goal, part_of(document, "goals", list))),
        part_of(document, "efficient", bool),
        pairs_under(instance, document, "larger_matching"),
        _no_strong(instance, document),
        _moved_ahead(instance, part_of(document, "tie_breaks", dict)),
        no_safe_exchange=part_of(document, "no_safe_exchange", bool),
        cut_short=part_of(document, "cut_short", bool),
        **_under_rules(instance, document),
    )


def _under_rules(instance: Instance, document: Mapping[str, Any]) -> dict[str, Any]:
    objectors, free = (part_of(document, key, list) for key in ("objectors", "without_rules"))
    try:
        clash = rules_from_dict(
            document.get("clash"), instance.names, instance.supervisor_names, instance.words
        )
    except InputError as error:
        raise MismatchError(f"clash: {error}") from None
    return {
        "stable": document.get("stable") is None or part_of(document, "stable", bool),
        "objecting": resolve_agents(instance, DOCTORS, objectors, "objectors"),
        "without_rules": None
        if document.get("without_rules") is None
        else resolve_pairs(instance.unruled or instance, free, "without_rules"),
        "clashing": clash.rules,
        "clash_is_minimal": part_of(document, "clash_is_minimal", bool),
    }


def _goal(goal: Any) -> Goal:
    if not isinstance(goal, dict) or goal.keys() != set(Goal._fields):
        raise InputError(f"goals: expected a name, a value and a bound, not {goal!r:.60}")
    return Goal(str(goal["name"]), *(require_count(key, goal[key]) for key in ("value", "bound")))


def _no_strong(
    instance: Instance, document: Mapping[str, Any]
) -> Crowding | Literal["skipped"] | None:
    if document.get("no_strong") == "skipped":
        return "skipped"
    proof = certificate_from(instance, part_of(document, "no_strong", dict))
    return proof if isinstance(proof, Crowding) else None


def _moved_ahead(instance: Instance, breaks: Mapping[str, Any]) -> tuple[Ints, Ints]:
    moved = []
    for side, label in enumerate(SIDES):
        own = part_of(breaks, label, dict)
        rows = [[agent, other] for agent in own for other in part_of(own, agent, list)]
        moved.append(resolve_pairs(instance, [row[:: 1 - 2 * side] for row in rows], "tie_breaks"))
    return moved[DOCTORS], moved[HOSPITALS]


def _question(instance: Instance, document: Mapping[str, Any], lost: tuple[int, int]) -> Question:
    asked = part_of(document, "question", dict) or _implied_question(document, lost)
    if not asked:
        return Unasked(document.get("stability", "super"))
    require_one_of("question.task", asked.get("task"), TASKS.values())
    if asked["task"] == "seats":
        return SeatQuestion(asked.get("seats", ""))
    if asked["task"] in ("solve", "allocate"):
        kind = SolveQuestion if asked["task"] == "solve" else AllocateQuestion
        part_of(asked, "largest", bool)
        if asked.get("previous") is not None:
            asked = asked | {"previous": named_places(part_of(asked, "previous", list), "previous")}
        return kind(
            **{field.name: asked[field.name] for field in fields(kind) if field.name in asked}
        )
    costs = rows_of(part_of(asked, "costs", list), 3, "costs")
    deleting = asked["task"] == "delete"
    return agent_question(
        DeleteQuestion if deleting else TiesQuestion,
        instance,
        asked.get("delete", "") if deleting else "both",
        (asked.get("max_doctors"), asked.get("max_hospitals")),
        {(str(side), as_name(name, "costs")): cost for side, name, cost in costs},
        map(tuple, rows_of(part_of(asked, "keep", list), 2, "keep")),
    )


def _implied_question(document: Mapping[str, Any], lost: tuple[int, int]) -> dict[str, Any]:
    """What a document from another tool, which names no question, must have been asked."""
    if any(part_of(document, "tie_breaks", dict).values()):
        return {"task": "ties"}
    if any(lost):
        return {"task": "delete", "delete": "both" if all(lost) else SIDES[lost[HOSPITALS] > 0]}
    if changes := part_of(document, "seats", dict).values():
        return {"task": "seats", "seats": "add" if sum(changes) > 0 else "remove"}
    stated = {key: document[key] for key in ("optimal", "seed") if document.get(key) is not None}
    return stated and {"task": "solve", "stability": document.get("stability", "super"), **stated}
