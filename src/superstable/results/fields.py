"""The fields of a JSON document, with their types checked and their names resolved."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays.basics import NOTHING, Array, Ints
from ..errors import InputError, MismatchError
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS, find_pairs
from ..market.lookup import why_absent
from ..market.names import as_name, same_text


@dataclass(frozen=True, eq=False)
class PairNumbers:
    """Stands in a document for a list of named pairs, which in millions are slow to build."""

    pairs: Ints


def part_of(document: Mapping[str, Any], key: str, kind: type) -> Any:
    value = document.get(key)
    if value is None:
        return kind()
    if not isinstance(value, kind):
        expected = {dict: "an object", list: "a list", bool: "true or false"}[kind]
        raise InputError(f"{key}: expected {expected}, not {value!r:.60}")
    return value


def number_of(document: Mapping[str, Any], key: str) -> float | None:
    value: float | None = document.get(key)
    if value is not None and not (type(value) in (int, float) and abs(value) < 1e300):
        raise InputError(f"{key}: expected a number, not {value!r:.60}")
    return value


def resolve_agents(instance: Instance, side: int, names: list[Any], place: str) -> Ints:
    if not names:
        return NOTHING
    index = instance.names[side].index
    try:
        return np.fromiter(map(index.__getitem__, names), np.int32, len(names))
    except (KeyError, TypeError):
        names = [same_text(as_name(name, place), index) for name in names]
    for name in names:
        if name not in index:
            raise MismatchError(
                f"{place}: {name!r} is not among the {instance.words.many(side)}"
                + why_absent(instance, name, index)
            )
    return np.array([index[name] for name in names], np.int32)


def rows_of(rows: list[Any], width: int, place: str) -> list[Any]:
    if set(map(type, rows)) <= {list, tuple} and set(map(len, rows)) <= {width}:
        return rows
    for row in rows:
        if not isinstance(row, list | tuple) or len(row) != width:
            raise InputError(f"{place}: expected a list of {width} items, not {row!r:.60}")
    return rows


def resolve_pairs(instance: Instance, rows: list[Any], place: str) -> Ints:
    if not rows_of(rows, 2, place):
        return NOTHING
    doctor, hospital = (
        resolve_agents(instance, side, [row[side] for row in rows], place)
        for side in (DOCTORS, HOSPITALS)
    )
    pairs = find_pairs(instance.market, doctor, hospital)
    for at in np.flatnonzero(pairs < 0)[:1]:
        stated = (instance.unruled or instance).market
        listed = find_pairs(stated, doctor[[at]], hospital[[at]])[0] >= 0
        cause = "are a forbidden pair" if listed else "do not both list each other"
        raise MismatchError(f"{place}: {rows[at][0]} and {rows[at][1]} {cause}")
    return pairs


def pairs_under(instance: Instance, document: Mapping[str, Any], key: str) -> Ints:
    if isinstance(known := document.get(key), PairNumbers):
        return known.pairs
    return resolve_pairs(instance, part_of(document, key, list), key)


def whole_numbers(values: object, place: str) -> Array:
    if not isinstance(values, list) or not set(map(type, values)) <= {int}:
        raise InputError(f"{place}: expected whole numbers, not {values!r:.60}")
    try:
        return np.array(values, np.int64)
    except OverflowError:
        raise InputError(f"{place}: a number is too large") from None
