"""`frontier`: every best trade-off between deleting doctors and deleting hospitals."""

import numpy as np

from ..arrays.basics import Array, inverse
from ..arrays.sorting import sort_order
from ..market.instance import Instance, require_instance
from ..market.lists import DOCTORS
from ..market.support import admit, seen_by
from ..matching.procedure import propose
from ..optimize.clock import DEFAULT_TIME_LIMIT, Clock, running
from ..results.questions import DeleteQuestion
from ..results.result import Frontier, Point
from .components import in_turn, members, troubled_parts
from .deletion.answering import Deletion
from .deletion.task import DeletionTask

MOST_PARTS = 500  # the largest are traced as one, to keep their combination small
SEARCH_SHARE = 0.9  # the rest of the time is for building and checking each point's matching


def frontier(instance: Instance, *, time_limit: float | None = DEFAULT_TIME_LIMIT) -> Frontier:
    """Find every (doctors, hospitals) deletion that no other beats on both counts.

    After `time_limit` seconds or Ctrl-C it returns the points found so far, each marked as
    proven or not.

    >>> market = Instance.from_dicts({"a": ["x"], "b": ["x"]}, {"x": [["a", "b"]]})
    >>> frontier(market)
    <Frontier: [(0, 1), (1, 0)]>
    """
    require_instance(instance)
    instance = admit(instance, "frontier")
    with running(time_limit) as clock:
        return answer_frontier(instance, clock)


def answer_frontier(instance: Instance, clock: Clock) -> Frontier:
    from .frontier_curve import Curve
    from .search.settling import by_methods

    instance = seen_by(instance, "frontier")
    task = DeletionTask(instance.market, np.ones(sum(map(len, instance.names))))
    agents, part, _ = troubled_parts(propose(instance.market, DOCTORS))
    by_size = inverse(sort_order(np.bincount(part)))
    groups = [agents[group] for group in members(by_size[part].clip(max=MOST_PARTS - 1))]
    curves: dict[int, Curve] = {}
    for at, its_clock in in_turn(groups, np.arange(len(groups)), clock.share(SEARCH_SHARE)):
        curves[at] = Curve(task.among(groups[at]), its_clock)
        curves[at].trace()
    methods = list(dict.fromkeys(name for curve in curves.values() for name in curve.methods))
    upper, shares = _combine([curve.upper for curve in curves.values()])
    lower, _ = _combine([curve.lower for curve in curves.values()])

    def point(hospitals: int) -> Point:
        gone, left = task.nobody(), hospitals
        for (at, curve), share in zip(reversed(curves.items()), reversed(shares), strict=True):
            gone[groups[at][curve.repairs[share[left]]]] = True
            left -= share[left]
        doctors = int(upper[hospitals])
        rivals = np.flatnonzero(lower[: hospitals + 1] <= doctors)
        deletion = Deletion(instance, DeleteQuestion("both", (doctors, hospitals)))
        result = deletion.conclude(gone, int((rivals + lower[rivals]).min()), by_methods(methods))
        return Point(doctors, hospitals, result.status == "solved", clock.stamped(result))

    corners = np.flatnonzero(np.diff(upper, prepend=upper[0] + 1))
    points: list[Point] = []
    for hospitals in _most_telling_first(corners, upper[corners] + corners):
        if clock.expired and len(points) >= 3:
            break
        clock.say(f"checking point {len(points) + 1:,} of {len(corners):,}")
        points.append(point(hospitals))
    complete = len(points) == len(corners) and np.array_equal(lower, upper)
    return Frontier(instance, tuple(sorted(points, key=lambda found: found.doctors)), complete)


def _combine(curves: list[Array]) -> tuple[Array, list[Array]]:
    """The fewest doctors in all for each number of hospitals, and each curve's share of those."""
    total, shares = np.zeros(1, np.int64), []
    for curve in curves:
        merged = np.full(len(total) + len(curve) - 1, np.iinfo(np.int64).max)
        share = np.zeros(len(merged), np.int32)
        for hospitals, doctors in enumerate(curve.tolist()):
            span = slice(hospitals, hospitals + len(total))
            better = total + doctors < merged[span]
            merged[span][better], share[span][better] = total[better] + doctors, hospitals
        total = merged
        shares.append(share)
    return total, shares


def _most_telling_first(corners: Array, totals: Array) -> list[int]:
    """Both ends, the fewest in all, and then ever finer steps between them."""
    places = np.arange(len(corners))
    order = np.append([0, -1, totals.argmin()], np.argsort(-(places & -places), kind="stable"))
    return list(dict.fromkeys(corners[order].tolist()))
