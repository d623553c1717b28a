"""Check the points of a saved frontier."""

from ..errors import InputError
from ..layouts.saved_results import resolved_result
from ..market.instance import Instance
from ..phrases import counted
from .results import verify_result
from .verification import Verification


def verify_points(instance: Instance, points: object, name: str) -> Verification:
    if not isinstance(points, list) or not points or not all(isinstance(p, dict) for p in points):
        raise InputError(f"{name}: points: expected a list of objects")
    for number, point in enumerate(points, 1):
        result = resolved_result(instance, point.get("result"), name)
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
