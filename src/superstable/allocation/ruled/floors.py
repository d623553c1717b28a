"""A far smaller market, for the allocations in which doctors do no worse than a floor.

A pair below the floor is never used or wanted. Only a pair above the floor can be wanted, so a
hospital's ranking matters only where it tells such a pair from the pairs after it.
"""

from dataclasses import replace

import numpy as np

from ...arrays.basics import Array, Ints, indices
from ...market.arranging import arrange, with_pairs
from ...market.instance import Instance
from ...market.lists import DOCTORS
from ...results.goals import MOVED, WORSE_OFF
from ...results.previous import Previous
from ..aims import Aim

NO_FLOOR = np.iinfo(np.int32).max


def previous_floors(instance: Instance, previous: Previous) -> Array:
    """For each doctor with one place, the rank below which it would be worse off."""
    doctors = instance.market[DOCTORS]
    floor, listed = np.full(doctors.agents, NO_FLOOR), previous.rank >= 0
    np.minimum.at(floor, previous.doctor[listed], previous.rank[listed])
    return np.where(doctors.capacity == 1, floor, NO_FLOOR)


class LateAim(Aim):
    """With one place a doctor, "worse off" and "moved" price the pairs too, up to a constant."""

    def __init__(self, names: list[str], aim: Aim, instance: Instance, previous: Previous) -> None:
        super().__init__(names, aim.choice, aim.points)
        doctors = instance.market[DOCTORS]
        floor = previous_floors(instance, previous)[doctors.owner()]
        kept = {
            WORSE_OFF: (doctors.rank <= floor) & (floor < NO_FLOOR),
            MOVED: np.isin(np.arange(doctors.pairs), previous.pair),
        }
        self.costs = [
            -kept[name].astype(np.int32) if name in kept else aim.goal(aim.names.index(name))
            for name in names
        ]

    def goal(self, number: int) -> Array:
        return self.costs[number]

    def values(self, matching: Array) -> list[int]:
        return [int(cost[matching].sum()) for cost in self.costs]


def above_floors(instance: Instance, floor: Array) -> tuple[Instance, Ints]:
    """The smaller market, and which of the instance's pairs it has.

    Stability is the same in both, for an allocation that places each doctor who has a floor.
    """
    doctors, hospitals = instance.market
    kept = doctors.rank <= floor[doctors.owner()]
    market = with_pairs(instance.market, kept)
    if hospitals.supervisors is None:
        doctors, hospitals = market
        doctor, hospital = doctors.owner(), doctors.partner
        key = hospital.astype(np.int64) << 32 | hospitals.rank[doctors.mirror]
        level = np.searchsorted(np.unique(key[doctors.rank < floor[doctor]]), key)
        capacity = doctors.capacity, hospitals.capacity
        market = arrange(
            (doctor, hospital), (doctors.rank, level), capacity, renumber=(False, True)
        )
    return replace(instance, market=market, off_list=None), indices(kept)
