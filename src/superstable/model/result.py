"""What the library answers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .arranging import submarket
from .arrays import NOTHING, Ints, indices
from .instance import Instance, named_pairs
from .lists import DOCTORS, HOSPITALS, SIDES, Market, ends
from .names import Names
from .question import Question

STATUSES = ("solved", "feasible", "infeasible", "unknown")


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


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The answer to `solve` or `repair`. Print it for a summary, or pass it to `verify`.

    `status` is "solved" (valid and proven best), "feasible" (valid), "infeasible" (proven
    impossible) or "unknown" (undecided in the time allowed). No answer costs less than
    `lower_bound`. `optimal` names the side that the matching is best for, if either.
    """

    instance: Instance
    question: Question
    status: str
    stability: str = "super"
    chosen: Ints = field(default_factory=lambda: NOTHING)
    removed: tuple[Ints, Ints] = (NOTHING, NOTHING)
    seat_changes: Mapping[int, int] = field(default_factory=dict)
    cost: float | None = None
    lower_bound: float | None = None
    certificate: Certificate | None = None
    optimal: str | None = None
    seed: int | None = None
    fragile: Ints = field(default_factory=lambda: NOTHING)

    @property
    def found(self) -> bool:
        """Whether the result holds a matching."""
        return self.status in ("solved", "feasible")

    @cached_property
    def _matching(self) -> list[tuple[str, str]]:
        return named_pairs(self.instance, self.chosen)

    @property
    def matching(self) -> list[tuple[str, str]]:
        """The (doctor, hospital) pairs."""
        return list(self._matching)

    @property
    def deleted(self) -> dict[str, list[str]]:
        """The names under "doctors" and "hospitals"."""
        names = self.instance.names
        return {label: names[side].take(self.removed[side]) for side, label in enumerate(SIDES)}

    @property
    def seats(self) -> dict[str, int]:
        """The change in capacity of each hospital that has one."""
        hospitals = self.instance.names[HOSPITALS].take(np.array(list(self.seat_changes), int))
        return dict(zip(hospitals, self.seat_changes.values(), strict=True))

    @property
    def unmatched(self) -> list[str]:
        """The doctors who stay in the market without a place."""
        return self.instance.names[DOCTORS].take(unmatched_doctors(self))

    @property
    def choices(self) -> dict[int, int]:
        """How many doctors got their choice 1, 2, ... A tie counts as one choice."""
        counts = np.bincount(self.instance.market[DOCTORS].rank[self.chosen]).tolist()
        return {rank + 1: count for rank, count in enumerate(counts) if count}

    @property
    def tie_dependent_pairs(self) -> list[tuple[str, str]]:
        """The pairs that would block the matching under some other breaking of the ties."""
        return named_pairs(self.instance, self.fragile)

    def repaired_instance(self) -> Instance:
        """The market without the deleted agents, and with the new capacities."""
        names = self.instance.names
        staying = [np.delete(np.arange(len(names[side])), self.removed[side]) for side in (0, 1)]
        return Instance(
            (Names.of(names[0].take(staying[0])), Names.of(names[1].take(staying[1]))),
            submarket(changed_market(self), (staying[0], staying[1])),
            self.instance.words,
        )

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of docs/results.md."""
        from .document import to_document

        return to_document(self)

    def __str__(self) -> str:
        from .summary import result_text

        return result_text(self)

    def __repr__(self) -> str:
        return (
            f"<Result: {self.status}, {self.stability}, {len(self.chosen)} placed, "
            f"cost {self.cost}>"
        )

    def _repr_html_(self) -> str:
        from .summary import result_html

        return result_html(self)


def changed_market(result: Result) -> Market:
    """The market that the result's matching is for. Deleted agents have capacity 0."""
    doctors, hospitals = result.instance.market
    capacity = hospitals.capacity.astype(np.int64)
    for hospital, change in result.seat_changes.items():
        capacity[hospital] += change
    return (
        doctors.without(result.removed[DOCTORS]),
        hospitals.with_capacity(capacity).without(result.removed[HOSPITALS]),
    )


def unmatched_doctors(result: Result) -> Ints:
    free = np.full(len(result.instance.names[DOCTORS]), result.found)
    free[ends(result.instance.market, result.chosen)[DOCTORS]] = False
    free[result.removed[DOCTORS]] = False
    return indices(free)


class Point(NamedTuple):
    """A repair on the frontier. `proven` means that no repair dominates it."""

    doctors: int
    hospitals: int
    proven: bool
    result: Result


@dataclass(frozen=True, repr=False)
class Frontier:
    """The trade-off between the sides, by rising doctors. `complete` means none is missing."""

    instance: Instance
    points: tuple[Point, ...]
    complete: bool

    def __iter__(self) -> Iterator[Point]:
        return iter(self.points)

    def __len__(self) -> int:
        return len(self.points)

    def to_dict(self) -> dict[str, Any]:
        from .document import FORMAT

        points = [point._asdict() | {"result": point.result.to_dict()} for point in self]
        return {"format": FORMAT, "complete": self.complete, "points": points}

    def __str__(self) -> str:
        from .summary import frontier_text

        return frontier_text(self)

    def __repr__(self) -> str:
        return f"<Frontier: {[(point.doctors, point.hospitals) for point in self]}>"

    def _repr_html_(self) -> str:
        from .summary import frontier_html

        return frontier_html(self)
