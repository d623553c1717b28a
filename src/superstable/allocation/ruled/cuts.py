"""Rows that stop the relaxation from running part of a hospital, or seating part of a group.

Each hospital is a knapsack, in which a group weighs its size. Take some of its groups, of weight w.
They leave room r, so any other group counts for what it weighs beyond r, and the total is at most
w. If they leave it s short of its minimum, the others bring s, with none counting for more than s.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ...arrays.basics import Array, Floats
from ...optimize.narrowing import Cut
from .model import Model

MOST_TRIED = 6  # of a hospital's groups, those that the relaxation takes most of
SUBSETS = np.array(
    [
        np.isin(np.arange(MOST_TRIED), subset)
        for size in range(MOST_TRIED + 1)
        for subset in combinations(range(MOST_TRIED), size)
    ]
)


def violated(model: Model, values: Floats) -> Iterator[Cut]:
    runs = model.runs[model.hospital]
    beyond = (values[model.chosen] > values[runs] + 1e-4) & ~model.opens_freely[model.hospital]
    partly_run = np.isin(model.hospital, model.hospital[beyond])
    for columns in np.stack([model.chosen, runs], axis=1)[partly_run]:
        yield Cut(columns, np.array([1, -1]))
    yield from _group_cuts(model, values)


def _group_cuts(model: Model, values: Floats) -> Iterator[Cut]:
    """For each hospital, the most violated row of each of the two kinds."""
    weight = np.bincount(model.group, minlength=len(model.group))[model.doctor]
    share = values[model.chosen]
    is_split = np.isin(model.hospital, model.hospital[np.abs(share - share.round()) > 1e-6])
    for hospital in np.unique(model.hospital[is_split & (weight > 1)]).tolist():
        pairs = model.pairs_at(hospital)
        pairs = pairs[weight[pairs] > 0]
        pairs = pairs[np.argsort(-share[pairs], kind="stable")]
        columns = np.append(model.chosen[pairs], model.runs[hospital])
        least, most = model.minimum[hospital], model.seats[hospital]
        for rows in _candidates(weight[pairs], least, most):
            excess = rows @ values[columns]
            if excess.max(initial=0) > 1e-3:
                yield Cut(columns, rows[np.argmax(excess)])


def _candidates(weight: Array, least: int, most: int) -> Iterator[Array]:
    """Rows over the groups and then `runs`, each of which is at most 0."""
    taken = np.zeros((len(SUBSETS), len(weight)), np.bool_)
    taken[:, :MOST_TRIED] = SUBSETS[:, : len(weight)]
    total: Array = (taken @ weight)[:, None]
    upper = np.where(taken, weight, (weight - (most - total)).clip(0))
    yield np.hstack([upper, -total])[total[:, 0] <= most]
    lower = np.where(taken, 0, np.maximum(-weight, total - least))
    yield np.hstack([lower, least - total])[total[:, 0] < least]
