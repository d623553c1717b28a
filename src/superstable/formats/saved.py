"""Saved results and costs, read against an instance."""

from collections.abc import Mapping
from typing import Any

from ..check.verify import Verification, verify_result
from ..model.document import from_document, to_document
from ..model.errors import InputError, MismatchError, require_one_of, warn_of
from ..model.instance import Instance, require_instance
from ..model.question import STABILITIES
from ..model.result import Frontier, Result
from ..model.text import counted
from .files import FilePath
from .options import Options
from .result_tables import document_from_table
from .side_tables import read_costs
from .sources import as_table, open_source

FRAGILE = "tie_dependent_pairs"


def verify(instance: Instance, result: Any, *, stability: str | None = None) -> Verification:
    """Check a result against the definitions, and replay its certificate, with no solver.

    `result` is a `Result` or `Frontier`, its `to_dict()`, the path of a saved one, or a matching
    from anywhere: (doctor, hospital) pairs in a list, a dict or a table. With `stability`, the
    matching alone is checked, against that notion.

    >>> market = Instance.from_dicts({"a": ["x"], "b": ["x"]}, {"x": [["a", "b"]]})
    >>> verify(market, [("a", "x")]).blocking_pairs
    (('b', 'x'),)
    >>> verify(market, [("a", "x")], stability="weak").valid
    True
    """
    require_instance(instance)
    if isinstance(result, Result) and result.instance is instance and stability is None:
        return verify_result(result)
    name, document = _document(instance, result)
    try:
        if stability is not None:
            require_one_of("stability", stability, STABILITIES)
        if "points" in document:
            return _verify_points(instance, document["points"], name)
        if stability not in (None, document.get("stability", "super")):
            kept = {key: document.get(key) for key in ("matching", "deleted", "seats")}
            document = kept | {"status": "feasible", "stability": stability}
        return verify_result(_resolved(instance, document, name), FRAGILE in document)
    except MismatchError as error:
        return Verification((f"The result does not fit this market: {error}",))


def load_result(instance: Instance, result: Any) -> Result:
    """A result in any form that `verify` takes, refused unless it verifies."""
    if not (isinstance(result, Result) and result.instance is instance):
        name, document = _document(instance, result)
        result = _resolved(instance, document, name)
        if problems := verify_result(result, FRAGILE in document).problems:
            raise InputError(f"{name} does not verify: {problems[0]}")
    loaded: Result = result
    return loaded


def load_costs(
    instance: Instance, path: FilePath, encoding: str | None, decimal: str | None
) -> Mapping[Any, float]:
    options = Options(encoding=encoding, decimal=decimal)
    costs = read_costs(as_table(open_source(path, "costs", options), options), instance)
    warn_of(options.notes)
    return costs


def _document(instance: Instance, result: Any) -> tuple[str, Mapping[str, Any]]:
    if isinstance(result, Result | Frontier):
        return "the result", to_document(result) if isinstance(result, Result) else result.to_dict()
    if isinstance(result, Mapping) and not {"status", "points", "matching"} & result.keys():
        result = list(result.items())
    if isinstance(result, list | tuple | set | frozenset):
        placed = [
            p for p in result if not (isinstance(p, list | tuple) and p[1:] in ([None], (None,)))
        ]
        return "the matching", {"status": "feasible", "matching": placed}
    options = Options()
    opened = open_source(result, "the result", options)
    if opened.kind != "json":
        return opened.name, document_from_table(as_table(opened, options), instance)
    if isinstance(opened.content, list):
        return opened.name, {"status": "feasible", "matching": opened.content}
    if not isinstance(opened.content, Mapping):
        raise InputError(f"{opened.name}: this is not a result")
    return opened.name, opened.content


def _resolved(instance: Instance, document: Mapping[str, Any], name: str) -> Result:
    try:
        return from_document(instance, document)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None


def _verify_points(instance: Instance, points: object, name: str) -> Verification:
    if not isinstance(points, list) or not points or not all(isinstance(p, dict) for p in points):
        raise InputError(f"{name}: points: expected a list of objects")
    for number, point in enumerate(points, 1):
        result = _resolved(instance, point.get("result"), name)
        found = verify_result(result)
        counts = [point.get("doctors"), point.get("hospitals")]
        problems = found.problems
        if not result.found or counts != list(map(len, result.removed)):
            problems += ("Its counts are not those of its repair.",)
        if point.get("proven") and result.status != "solved":
            problems += ("It says proven, but its repair does not.",)
        if problems:
            return Verification(
                tuple(f"Point {number}: {p}" for p in problems), found.blocking_pairs
            )
    return Verification(
        checked=(f"The matching is super-stable at each of {counted(len(points), 'point')}.",),
        on_trust=("That no trade-off is better or missing rests on the solver's word.",),
    )
