"""A market's upper limits, each on a set of pairs. On either side the sets are nested."""

from typing import Literal, NamedTuple

import numpy as np

from ..arrays.basics import Array, Ints
from .instance import Instance
from .lists import HOSPITALS
from .rules import Quota


class Level(NamedTuple):
    """Limits of one kind, whose sets do not overlap."""

    kind: Literal["quotas", "seats", "supervisors"]
    of: Array  # for each pair, the limit that it counts towards, or -1
    capacity: Ints


def hospital_levels(instance: Instance) -> list[Level]:
    """The hospitals' side, from the inside out."""
    doctors, hospitals = instance.market
    levels = [Level("seats", doctors.partner, hospitals.capacity)]
    if quotas := [rule for rule in instance.rulebook.of(Quota) if rule.most is not None]:
        index, categories = instance.names[HOSPITALS].index, instance.rulebook.categories
        number = {(index[rule.hospital], rule.category): at for at, rule in enumerate(quotas)}
        category = np.array([categories.get(name) for name in instance.doctors], object)
        keys = zip(doctors.partner.tolist(), category[doctors.owner()], strict=True)
        of = np.array([number.get(key, -1) for key in keys], np.int32)
        levels.insert(0, Level("quotas", of, np.array([rule.most for rule in quotas], np.int32)))
    if (supervisors := hospitals.supervisors) is not None:
        levels.append(Level("supervisors", supervisors.of[doctors.partner], supervisors.capacity))
    return levels
