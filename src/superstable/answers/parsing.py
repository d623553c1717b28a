"""A JSON document as a result, with its names resolved."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from ..arrays.basics import NOTHING, Ints
from ..errors import InputError, MismatchError, require_one_of
from ..market.instance import Instance
from ..market.kinds import STABILITIES, STATUSES
from ..market.limits import MAX_CAPACITY
from ..market.lists import DOCTORS, HOSPITALS, SIDES, find_pairs
from ..market.names import as_name, same_text
from ..phrases import suggestion
from .certificates import STEPS, Certificate, Crowding, Rejections, Search
from .document import FORMAT
from .questions import Question, SeatQuestion, SolveQuestion, delete_question
from .result import Result


def from_document(instance: Instance, document: Mapping[str, Any]) -> Result:
    """Resolve a document's names. Nothing that it claims is checked here."""
    if not isinstance(document, Mapping) or "status" not in document:
        raise InputError('this is not a result: it has no "status"')
    if document.get("format", FORMAT) != FORMAT:
        raise InputError(f"format {document['format']!r:.20} needs a newer release of superstable")
    require_one_of("status", document["status"], STATUSES)
    stability = document.get("stability", "super")
    require_one_of("stability", stability, STABILITIES)
    optimal = document.get("optimal")
    if optimal is not None:
        require_one_of("optimal", optimal, SIDES)
    deleted = _part(document, "deleted", dict)
    doctors, hospitals = (
        _agents(instance, side, _part(deleted, label, list), "deleted")
        for side, label in enumerate(SIDES)
    )
    seats = _part(document, "seats", dict)
    for name, change in seats.items():
        if type(change) is not int or abs(change) > MAX_CAPACITY:
            raise InputError(f"seats[{name!r}]: expected a whole number, not {change!r:.60}")
    changed = _agents(instance, HOSPITALS, list(seats), "seats").tolist()
    seed = document.get("seed")
    return Result(
        instance,
        _question(instance, document, (len(doctors), len(hospitals))),
        document["status"],
        stability,
        resolve_pairs(instance, _part(document, "matching", list), "matching"),
        (doctors, hospitals),
        dict(zip(changed, seats.values(), strict=True)),
        _number(document, "cost"),
        _number(document, "lower_bound"),
        _certificate(instance, _part(document, "certificate", dict)),
        optimal,
        seed if type(seed) is int else None,
        resolve_pairs(
            instance, _part(document, "tie_dependent_pairs", list), "tie_dependent_pairs"
        ),
    )


def _part(document: Mapping[str, Any], key: str, kind: type) -> Any:
    value = document.get(key)
    if value is None:
        return kind()
    if not isinstance(value, kind):
        expected = "an object" if kind is dict else "a list"
        raise InputError(f"{key}: expected {expected}, not {value!r:.60}")
    return value


def _number(document: Mapping[str, Any], key: str) -> float | None:
    value: float | None = document.get(key)
    if value is not None and not (type(value) in (int, float) and abs(value) < 1e300):
        raise InputError(f"{key}: expected a number, not {value!r:.60}")
    return value


def _agents(instance: Instance, side: int, names: list[Any], place: str) -> Ints:
    index = instance.names[side].index
    try:
        return np.fromiter(map(index.__getitem__, names), np.int32, len(names))
    except (KeyError, TypeError):
        names = [same_text(as_name(name, place), index) for name in names]
    for name in names:
        if name not in index:
            raise MismatchError(
                f"{place}: {name!r} is not among the {instance.words.many(side)}"
                + suggestion(name, index)
            )
    return np.array([index[name] for name in names], np.int32)


def _rows(rows: list[Any], width: int, place: str) -> list[Any]:
    if set(map(type, rows)) <= {list, tuple} and set(map(len, rows)) <= {width}:
        return rows
    for row in rows:
        if not isinstance(row, list | tuple) or len(row) != width:
            raise InputError(f"{place}: expected a list of {width} items, not {row!r:.60}")
    return rows


def resolve_pairs(instance: Instance, rows: list[Any], place: str) -> Ints:
    if not _rows(rows, 2, place):
        return NOTHING
    doctor, hospital = (
        _agents(instance, side, [row[side] for row in rows], place) for side in (DOCTORS, HOSPITALS)
    )
    pairs = find_pairs(instance.market, doctor, hospital)
    for at in np.flatnonzero(pairs < 0)[:1]:
        raise MismatchError(f"{place}: {rows[at][0]} and {rows[at][1]} do not both list each other")
    return pairs


def _question(instance: Instance, document: Mapping[str, Any], lost: tuple[int, int]) -> Question:
    asked = _part(document, "question", dict) or _implied_question(document, lost)
    require_one_of("question.task", asked.get("task"), ("solve", "seats", "delete"))
    if asked["task"] == "seats":
        return SeatQuestion(asked.get("seats", ""))
    if asked["task"] == "solve":
        return SolveQuestion(**{key: asked[key] for key in asdict(SolveQuestion()) if key in asked})
    costs = _rows(_part(asked, "costs", list), 3, "costs")
    return delete_question(
        instance,
        asked.get("delete", ""),
        (asked.get("max_doctors"), asked.get("max_hospitals")),
        {(str(side), as_name(name, "costs")): cost for side, name, cost in costs},
        map(tuple, _rows(_part(asked, "keep", list), 2, "keep")),
    )


def _implied_question(document: Mapping[str, Any], lost: tuple[int, int]) -> dict[str, Any]:
    """What a document from another tool, which names no question, must have been asked."""
    if any(lost):
        return {"task": "delete", "delete": "both" if all(lost) else SIDES[lost[HOSPITALS] > 0]}
    if changes := _part(document, "seats", dict).values():
        return {"task": "seats", "seats": "add" if sum(changes) > 0 else "remove"}
    return {"task": "solve", "stability": document.get("stability", "super")}


def _certificate(instance: Instance, document: Mapping[str, Any]) -> Certificate | None:
    if not document:
        return None
    try:
        method = document.get("method")
        require_one_of("method", method, ("rejections", "crowding", "search"))
        if method == "search":
            return Search(as_name(document.get("solver"), "solver"))
        require_one_of("proposers", document.get("proposers"), SIDES)
        proposers = SIDES.index(document["proposers"])
        if method == "rejections":
            deficit = _number(document, "deficit")
            if deficit is None or deficit != math.floor(deficit):
                raise InputError("deficit: expected a whole number")
            pairs = resolve_pairs(instance, _part(document, "rejections", list), "rejections")
            return Rejections(proposers, pairs, int(deficit))
        rows = _rows(_part(document, "steps", list), 3, "steps")
        for row in rows:
            require_one_of("a step", row[0], STEPS)
        steps = np.array([STEPS.index(row[0]) for row in rows], np.int32)
        pairs = resolve_pairs(instance, [row[1:] for row in rows], "steps")
        return Crowding(proposers, pairs, steps)
    except InputError as error:
        raise MismatchError(f"the certificate is damaged: {error}") from None
