"""Check the points of a saved frontier."""

from collections.abc import Mapping
from typing import Any

from ..errors import InputError
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS
from ..market.support import feature_words, ignored
from ..phrases import counted
from ..results.fields import part_of
from ..results.parsing import require_known_format, resolved_result
from ..results.questions import DeleteQuestion
from ..results.result import Point
from .findings import reported
from .outcome import Verification
from .results import verify_result


def verify_frontier(instance: Instance, document: Mapping[str, Any], name: str) -> Verification:
    entries = document["points"]
    if (
        not isinstance(entries, list)
        or not entries
        or not all(isinstance(p, dict) for p in entries)
    ):
        raise InputError(f"{name}: points: expected a list of objects")
    try:
        require_known_format(document)
        complete = part_of(document, "complete", bool)
        flags = [part_of(entry, "proven", bool) for entry in entries]
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    points, trusted = [], 0
    for number, (entry, proven) in enumerate(zip(entries, flags, strict=True), 1):
        result = resolved_result(instance, entry.get("result"), name)
        found = verify_result(result, entry["result"])
        point = Point(len(result.removed[DOCTORS]), len(result.removed[HOSPITALS]), proven, result)
        if problems := (*found.problems, *_point_problems(point, entry)):
            return Verification(
                tuple(f"Point {number}: {p}" for p in problems), found.blocking_pairs
            )
        points.append(point)
        trusted += bool(found.on_trust)
    if problem := _order_problem(points, complete):
        return Verification((problem,))
    rules = ignored(instance, "frontier")
    if document.get("ignored_rules") not in (None, rules):
        return Verification(('Its "ignored_rules" contradicts the question.',))
    unkept = [f"It ignores the market's {feature_words(rules)}, and may break them."] * bool(rules)
    claims = [f"no repair beats the bounds of {counted(trusted, 'point')}"] if trusted else []
    claims += ["no trade-off is missing"] if complete and points[0][:2] != (0, 0) else []
    return Verification(
        checked=(
            "The question: every best trade-off between deleting on one side and on the other.",
            f"The matching is super-stable at each of {counted(len(points), 'point')}.",
            *unkept,
        ),
        on_trust=tuple(map(reported, claims)),
    )


def _point_problems(point: Point, entry: Mapping[str, Any]) -> list[str]:
    result, counts, question = point.result, (point.doctors, point.hospitals), point.result.question
    if not result.found or (entry.get("doctors"), entry.get("hospitals")) != counts:
        return ["Its counts are not those of its repair."]
    if result.stability != "super" or result.seat_changes or any(map(len, result.moved_ahead)):
        return ["Its matching is not super-stable after deletions alone."]
    if not point.proven or counts == (0, 0):
        return []
    # Being the smallest repair within its own counts, or looser budgets, is what proves a point.
    if not isinstance(question, DeleteQuestion) or question.costs or question.keep:
        return ["It says proven, but its repair answers another question."]
    return [] if result.status == "solved" else ["It says proven, but its repair does not."]


def _order_problem(points: list[Point], complete: bool) -> str:
    fewest_hospitals = None
    for point in sorted(points, key=lambda point: point[:3]):
        beaten = fewest_hospitals is not None and fewest_hospitals <= point.hospitals
        if beaten and (point.proven or complete):
            return f"The point {point[:2]} is given as best, but another in the file is as good."
        fewest_hospitals = point.hospitals if not beaten else fewest_hospitals
    if complete and not all(point.proven for point in points):
        return "It says complete, but not every point is proven."
    if complete and (min(p.doctors for p in points) or min(p.hospitals for p in points)):
        return "It says complete, but deleting on one side alone is missing."
    return ""
