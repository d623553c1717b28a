"""The proofs that a result can carry."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ..arrays.basics import Array, Ints


@dataclass(frozen=True, eq=False)
class Rejections:
    """A certificate: the pairs that the proposal procedure rejected, in order."""

    proposers: int
    pairs: Ints
    deficit: int


class Prices(NamedTuple):
    """Proves a flow best for a goal: a price for each doctor, hospital and supervisor, and for
    placing one more in all. With none, they are all 0."""

    goal: str
    prices: Array


class Leaf(NamedTuple):
    """Whole multipliers for each group of rows in docs/theory.md. One counts as `step` of cost."""

    step: Fraction
    multipliers: Mapping[str, Array]


class Part(NamedTuple):
    """A bound on repairing one independent part. Its pairs go by doctor and then by hospital.

    `tree` is in preorder. A number branches on that agent, or past the agents on that pair: first
    without it, then with it. With no tree, the bound is that some agent must change.
    """

    agents: tuple[Ints, Ints]
    tree: tuple[int | Leaf, ...] = ()


@dataclass(frozen=True, eq=False)
class Search:
    """What can be checked of a search. The rest is on the word of the solver named here."""

    solver: str
    prices: tuple[Prices, ...] = ()
    lottery: Ints | None = None  # the matching that an allocation improves on
    parts: tuple[Part, ...] = ()


@dataclass(frozen=True, eq=False)
class Crowding:
    """A certificate for strong stability. docs/theory.md explains the steps."""

    proposers: int
    pairs: Ints
    steps: Ints  # what each entry of `pairs` is: an index into STEPS


STEPS = ("offer", "outranked", "wants", "holds", "crowded")


@dataclass(frozen=True, eq=False)
class RotationProof:
    """A certificate for the fairest super-stable matching. docs/theory.md explains it.

    Rotation r is the pairs `left[start[r]:start[r + 1]]`. Each pair's doctor moves to the next
    pair's hospital. The least sum has a `flow`, and the least regret a `chain`.
    """

    start: Ints
    left: Ints
    flow: Array | None = None  # rows of a rotation, a rotation that it needs, and an amount
    chain: Array | None = None  # rotations, each of which needs the next


Certificate = Rejections | Search | Crowding | RotationProof
