"""An earlier allocation, held against today's market. It need not fit that market."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays.basics import Ints, Mask
from ..market.instance import Instance
from ..market.lists import DOCTORS, find_pairs
from ..market.names import as_name
from .fields import rows_of

NamedPairs = tuple[tuple[str, str], ...]


class Previous(NamedTuple):
    """The old places of the doctors who are still in the market."""

    doctor: Ints
    hospital: Ints  # -1 if it has left the market
    pair: Ints  # -1 if the doctor cannot have it today
    rank: Ints  # on the doctor's list today, or -1 if it is not on the list
    had_place: Mask  # by doctor


def named_places(rows: list[Any], place: str) -> NamedPairs:
    """Rows of a doctor and a hospital, each pair once. The market need not know their names."""
    pairs = ((as_name(d, place), as_name(h, place)) for d, h in rows_of(rows, 2, place))
    return tuple(dict.fromkeys(pairs))


def previous_places(instance: Instance, named: NamedPairs) -> Previous:

    def look_up(market: Instance) -> tuple[Ints, Ints, Ints]:
        doctors, hospitals = (names.index for names in market.names)
        known = [(doctors[d], hospitals.get(h, -1)) for d, h in named if d in doctors]
        doctor, hospital = np.array(known, np.int32).reshape(-1, 2).T
        pair = find_pairs(market.market, doctor, hospital.clip(0))
        return doctor, hospital, np.where(hospital < 0, -1, pair).astype(np.int32)

    doctor, hospital, pair = look_up(instance)
    stated = (instance.unruled or instance).market  # a forbidden pair stays on the list
    listed = look_up(instance.unruled)[2] if instance.unruled else pair
    rank = np.append(stated[DOCTORS].rank, -1)[listed].astype(np.int32)
    had_place = np.bincount(doctor, minlength=stated[DOCTORS].agents) > 0
    return Previous(doctor, hospital, pair, rank, had_place)
