"""What an allocation is worth under each goal, counted from the definitions."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..arrays.basics import Array
from ..market.instance import Instance
from ..market.lists import DOCTORS, ends
from ..results import goals
from ..results.previous import Previous


def pair_costs(choice: Array, name: str, points: Sequence[int] = ()) -> Array:
    """What pairs with these choice numbers cost under a goal, where less is better."""
    worth: Array
    if name == goals.PLACED:
        worth = np.ones(len(choice))
    elif name == goals.CHOICE_SUM:
        worth = choice * (choice > 0)
    elif name == goals.POINTS:
        worth = sum((each * (choice == at) for at, each in enumerate(points, 1)), 0 * choice)
    elif name in (goals.OFF_LIST, goals.BLANK_FORMS):
        worth = choice < 1 if name == goals.OFF_LIST else choice == goals.BLANK
    else:
        worth = choice == int(name.split()[-1])
    return goals.sign(name) * worth.astype(np.int64)


def moved(previous: Previous, matching: Array) -> Array:
    """The doctors who do not keep a place that they had."""
    return np.unique(previous.doctor[~np.isin(previous.pair, matching)])


def worse_off(instance: Instance, previous: Previous, matching: Array) -> list[int]:
    """The doctors who, place by place from the best, do worse than on today's list before."""
    market, movers = instance.market, moved(previous, matching)
    before, now = defaultdict(list), defaultdict(list)
    counts = np.isin(previous.doctor, movers) & (previous.rank >= 0)
    for doctor, rank in zip(previous.doctor[counts], previous.rank[counts], strict=True):
        before[int(doctor)].append(rank)
    theirs = matching[np.isin(ends(market, matching)[DOCTORS], movers)]
    for doctor, pair in zip(ends(market, theirs)[DOCTORS], theirs, strict=True):
        now[int(doctor)].append(market[DOCTORS].rank[pair])
    return [
        doctor
        for doctor, old in before.items()
        if len(now[doctor]) < len(old)
        or any(new > rank for new, rank in zip(sorted(now[doctor]), sorted(old), strict=False))
    ]
