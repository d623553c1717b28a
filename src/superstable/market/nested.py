"""An instance's upper quotas, as a level of limits inside its hospitals' seats."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays.basics import Array, Ints
from .instance import Instance
from .levels import Kind, levels_of, limits_over, with_quotas
from .lists import HOSPITALS
from .rules import Quota


class PairLimits(NamedTuple):
    """Limits of one kind, whose sets of pairs do not overlap."""

    kind: Kind
    of: Array  # for each pair, the limit that it counts towards, or -1
    capacity: Ints


def upper_quotas(instance: Instance) -> list[Quota]:
    """In the order of their limits."""
    return [rule for rule in instance.rulebook.of(Quota) if rule.most is not None]


def under_quotas(instance: Instance, followed: bool = True) -> Instance:
    """The instance with its upper quotas among its market's limits, or with none there."""
    doctors, hospitals = instance.market
    if followed == (hospitals.quotas is not None):
        return instance
    if not followed:
        return replace(instance, market=(doctors, hospitals._replace(quotas=None)))
    if not (quotas := upper_quotas(instance)):
        return instance
    number = {rule.category: at for at, rule in enumerate(quotas)}
    categories, index = instance.rulebook.categories, instance.names[HOSPITALS].index
    category = np.array([number.get(categories.get(n, ""), -1) for n in instance.doctors], np.int64)
    hospital = np.array([index[rule.hospital] for rule in quotas])
    keys = np.array([number[rule.category] for rule in quotas]) << 32 | hospital
    order, key = np.argsort(keys), category[doctors.owner()] << 32 | doctors.partner
    nearest = order[np.searchsorted(keys[order], key).clip(max=len(keys) - 1)]
    market = with_quotas(
        instance.market,
        np.where(keys[nearest] == key, nearest, len(quotas) + doctors.partner),
        np.append(hospital, np.arange(hospitals.agents)),
        np.append([rule.most or 0 for rule in quotas], hospitals.capacity),
    )
    return replace(instance, market=market)


def hospital_levels(instance: Instance) -> list[PairLimits]:
    """The hospitals' side from the inside out, with only the quotas that the rules state."""
    market, stated = under_quotas(instance).market, len(upper_quotas(instance))
    limits = zip(
        levels_of(market[HOSPITALS]), limits_over(market, HOSPITALS, slice(None)), strict=True
    )
    return [
        PairLimits(level.kind, np.where(of < stated, of, -1), level.capacity[:stated])
        if level.kind == "quotas"
        else PairLimits(level.kind, of, level.capacity)
        for level, of in limits
    ]
