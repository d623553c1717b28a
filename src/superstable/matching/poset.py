"""Every super-stable matching of a market, as the closed sets of a partial order."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from ..arrays.basics import Ints, run_starts
from ..arrays.closed_sets import walk
from ..arrays.graphs import Graph, strong_components
from ..market.lists import Market, ends
from .rotations import find_rotations

T = TypeVar("T")


class Poset(NamedTuple):
    """Rotations that need each other are merged here, and each needs only lower numbers.

    Rotation r is the moves `start[r]` to `start[r + 1]`, with no doctor twice.
    """

    first: Ints  # the doctors' best matching
    start: Ints
    left: Ints
    entered: Ints
    order: Graph

    def possible_pairs(self) -> Ints:
        """The pairs that some super-stable matching has, in order."""
        return np.sort(np.append(self.first, self.entered))

    def by_rotation(self, by_move: list[T]) -> list[list[T]]:
        return [by_move[low:high] for low, high in pairwise(self.start.tolist())]

    def matchings(self, labels: Callable[[Ints], list[T]]) -> Iterator[list[T]]:
        """Each matching as its pairs' `labels`, in one list that changes as the walk goes on."""
        current = labels(self.first)
        yield current
        place = (np.searchsorted(self.first, self.entered) - 1).tolist()
        forward, back = (
            self.by_rotation(list(zip(place, labels(pairs), strict=True)))
            for pairs in (self.entered, self.left)
        )
        for step in walk(self.order):
            for at, label in forward[step] if step >= 0 else back[~step]:
                current[at] = label
            if step >= 0:
                yield current


def rotation_poset(market: Market, first: Ints) -> Poset:
    """`first` is the doctors' best super-stable matching, in order."""
    rotations = find_rotations(market, first)
    merged = strong_components(rotations.needs)
    rotation = merged[rotations.of_moves()]
    moves = np.lexsort((rotations.left, rotation))
    rotation, left, entered = rotation[moves], rotations.left[moves], rotations.entered[moves]
    opens = run_starts(rotation, ends(market, left)[0])
    order = rotations.needs.contracted(merged)
    start = np.searchsorted(rotation[opens], np.arange(order.nodes + 1)).astype(np.int32)
    return Poset(first, start, left[opens], entered[np.roll(opens, -1)], order)
