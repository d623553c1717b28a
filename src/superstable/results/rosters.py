"""A matching as each hospital and each supervisor sees it."""

from typing import NamedTuple

import numpy as np

from ..arrays.basics import Array
from ..market.lists import HOSPITALS, position_of
from .record import Record, changed_market


class Rosters(NamedTuple):
    """Ranks are the hospitals', from 1. A tie counts as one rank."""

    capacity: Array  # these three go by hospital
    filled: Array
    cutoff: Array  # a full hospital's rank of the last doctor whom it took, else 0
    doctor: Array  # these two go by filled seat, hospital by hospital and best first
    rank: Array


def rosters(result: Record) -> Rosters:
    market = changed_market(result)
    hospitals = market[HOSPITALS]
    seats = np.sort(position_of(market, HOSPITALS, result.chosen))
    bounds, rank = np.searchsorted(seats, hospitals.start), hospitals.rank[seats] + 1
    filled = np.diff(bounds)
    cutoff = np.append(0, rank)[bounds[1:]] * ((filled == hospitals.capacity) & (filled > 0))
    return Rosters(hospitals.capacity, filled, cutoff, hospitals.partner[seats], rank)


def supervisor_loads(result: Record) -> list[tuple[str, int, int, str]]:
    """Each supervisor's name, limit and load, and how that is spread over the hospitals."""
    instance = result.instance
    supervisors, names = instance.market[HOSPITALS].supervisors, instance.supervisor_names
    if supervisors is None or names is None:
        return []
    filled = rosters(result).filled
    spread: list[list[str]] = [[] for _ in names]
    for name, of, count in zip(
        instance.hospitals, supervisors.of.tolist(), filled.tolist(), strict=True
    ):
        spread[of].append(f"{name} ({count:,})")
    loads = supervisors.total(filled).tolist()
    return list(
        zip(names, supervisors.capacity.tolist(), loads, map(", ".join, spread), strict=True)
    )
