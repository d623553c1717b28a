"""The proofs that a result can carry."""

from dataclasses import dataclass

from ..arrays.basics import Ints


@dataclass(frozen=True, eq=False)
class Rejections:
    """A certificate: the pairs that the proposal procedure rejected, in order."""

    proposers: int
    pairs: Ints
    deficit: int


@dataclass(frozen=True, eq=False)
class Search:
    """Stands in for a certificate where the proof is a search by the solver named here."""

    solver: str


@dataclass(frozen=True, eq=False)
class Crowding:
    """A certificate for strong stability. docs/theory.md explains the steps."""

    proposers: int
    pairs: Ints
    steps: Ints  # what each entry of `pairs` is: an index into STEPS


STEPS = ("offer", "outranked", "wants", "holds", "crowded")


Certificate = Rejections | Search | Crowding
