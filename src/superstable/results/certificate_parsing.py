"""A certificate from its JSON. Nothing that it claims is checked here."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from ..errors import InputError, MismatchError, require_one_of
from ..market.instance import Instance
from ..market.lists import SIDES
from ..market.names import as_name
from .certificates import (
    STEPS,
    Certificate,
    Crowding,
    Leaf,
    Part,
    Prices,
    Rejections,
    RotationProof,
    Search,
)
from .document import priced_groups
from .fields import (
    number_of,
    pairs_under,
    part_of,
    resolve_agents,
    resolve_pairs,
    rows_of,
    whole_numbers,
)


def certificate_from(instance: Instance, document: Mapping[str, Any]) -> Certificate | None:
    if not document:
        return None
    try:
        method = document.get("method")
        require_one_of("method", method, ("rejections", "crowding", "search", "rotations"))
        if method == "search":
            return _search(instance, document)
        if method == "rotations":
            return _rotations(instance, document)
        require_one_of("proposers", document.get("proposers"), SIDES)
        proposers = SIDES.index(document["proposers"])
        if method == "rejections":
            deficit = number_of(document, "deficit")
            if deficit is None or deficit != math.floor(deficit):
                raise InputError("deficit: expected a whole number")
            pairs = pairs_under(instance, document, "rejections")
            return Rejections(proposers, pairs, int(deficit))
        rows = rows_of(part_of(document, "steps", list), 3, "steps")
        for row in rows:
            require_one_of("a step", row[0], STEPS)
        steps = np.array([STEPS.index(row[0]) for row in rows], np.int32)
        pairs = resolve_pairs(instance, [row[1:] for row in rows], "steps")
        return Crowding(proposers, pairs, steps)
    except InputError as error:
        raise MismatchError(f"the certificate is damaged: {error}") from None


def _rotations(instance: Instance, document: Mapping[str, Any]) -> RotationProof:
    key = "rotations"
    rotations = [part_of({key: entry}, key, list) for entry in part_of(document, key, list)]
    start = np.cumsum([0, *map(len, rotations)]).astype(np.int32)
    left = resolve_pairs(instance, [pair for rotation in rotations for pair in rotation], key)
    arcs = rows_of(part_of(document, "flow", list), 3, "flow")
    flow = whole_numbers([number for arc in arcs for number in arc], "flow").reshape(-1, 3)
    return RotationProof(
        start, left, flow, whole_numbers(part_of(document, "chain", list), "chain")
    )


def _search(instance: Instance, document: Mapping[str, Any]) -> Search:
    def objects(key: str) -> list[Any]:
        return [part_of({key: entry}, key, dict) for entry in part_of(document, key, list)]

    drawn = pairs_under(instance, document, "lottery")
    return Search(
        as_name(document.get("solver"), "solver"),
        tuple(_prices(instance, entry) for entry in objects("prices")),
        drawn if "lottery" in document else None,
        tuple(_part(instance, entry) for entry in objects("parts")),
    )


def _prices(instance: Instance, document: Mapping[str, Any]) -> Prices:
    groups = []
    for label, names in priced_groups(instance).items():
        named = part_of(document, label, dict)
        if unknown := named.keys() - names.index.keys() if named else set():
            raise InputError(f"prices: {min(map(str, unknown))!r} is not among the {label}")
        groups.append(np.zeros(len(names), np.int64))
        groups[-1][[names.index[name] for name in named]] = whole_numbers([*named.values()], label)
    groups.append(whole_numbers([document.get("total", 0)], "total"))
    return Prices(as_name(document.get("goal"), "goal"), np.concatenate(groups))


def _part(instance: Instance, document: Mapping[str, Any]) -> Part:
    doctors, hospitals = (
        resolve_agents(instance, side, part_of(document, label, list), "parts")
        for side, label in enumerate(SIDES)
    )
    return Part((doctors, hospitals), tuple(map(_node, part_of(document, "tree", list))))


def _node(node: object) -> int | Leaf:
    if type(node) is int:
        return node
    step = node.get("step") if isinstance(node, dict) else None
    if (
        not isinstance(node, dict)
        or not isinstance(step, list)
        or list(map(type, step)) != [int] * 2
    ):
        raise InputError(f"tree: expected a number, or a leaf with its step, not {node!r:.60}")
    if not all(0 < number < 2**400 for number in step):
        raise InputError("tree: a step is out of range")
    groups = {group: whole_numbers(v, group) for group, v in node.items() if group != "step"}
    return Leaf(Fraction(*step), groups)
