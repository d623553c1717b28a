"""The super-stable matchings that are fairest to both sides. docs/theory.md has the proofs."""

from typing import NamedTuple

import numpy as np

from ..arrays.basics import NOTHING, Array, Ints
from ..arrays.closed_sets import cheapest_closed_set
from ..arrays.graphs import UNREACHED, reach
from ..market.lists import Market
from ..results.certificates import RotationProof
from .rotations import Rotations, find_rotations


class Fairest(NamedTuple):
    chosen: Ints
    value: int
    proof: RotationProof


def fairest(market: Market, first: Ints, measure: str) -> Fairest:
    """The doctors' best of the matchings that make the `measure` least. `first` is their best."""
    rotations = find_rotations(market, first)
    return (_least_sum if measure == "egalitarian" else _least_regret)(market, rotations)


def _choices(market: Market, pairs: Ints) -> tuple[Array, Array]:
    """Each pair's choice number for its doctor, and for its hospital."""
    doctors, hospitals = market
    return doctors.rank[pairs] + 1, hospitals.rank[doctors.mirror[pairs]] + 1


def _least_sum(market: Market, rotations: Rotations) -> Fairest:
    _, start, left, entered, needs = rotations
    change = np.add(*_choices(market, entered)) - np.add(*_choices(market, left))
    cost = np.add.reduceat(change, start[:-1], dtype=np.int64)
    made, flow = cheapest_closed_set(needs, cost)
    chosen = rotations.matching(made)
    arcs = np.stack([needs.tail, needs.head, flow], axis=1)[flow > 0]
    value = sum(int(choices.sum()) for choices in _choices(market, chosen))
    return Fairest(chosen, value, RotationProof(start, left, flow=arcs))


def _least_regret(market: Market, rotations: Rotations) -> Fairest:
    """A rotation ends a regret of the hospitals, and brings a regret to the doctors."""
    first, start, left, entered, needs = rotations
    ends = np.maximum.reduceat(_choices(market, left)[1], start[:-1])
    brings = np.maximum.reduceat(_choices(market, entered)[0], start[:-1])
    reached = reach(needs, np.argsort(-ends, kind="stable"))
    helps_end = ends[reached.source]
    last = rotations.matching(np.ones(needs.nodes, np.bool_))
    unavoidable = _choices(market, first)[0], _choices(market, last)[1]
    value = max(int(choices.max(initial=0)) for choices in unavoidable)
    dilemma, chain = np.minimum(helps_end, brings), []
    if dilemma.max(initial=0) > value:
        value, chain = int(dilemma.max()), [int(dilemma.argmax())]
        while reached.before[chain[-1]] != UNREACHED:
            chain.append(int(reached.before[chain[-1]]))
    path = np.array(chain[::-1], np.int32) if chain else NOTHING
    return Fairest(
        rotations.matching(helps_end > value), value, RotationProof(start, left, chain=path)
    )
