"""What a result holds, apart from how it is printed and saved."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..arrays.basics import NOTHING, Ints, indices
from ..market.arranging import submarket
from ..market.instance import Instance
from ..market.kinds import Side, Stability, Status
from ..market.lists import DOCTORS, HOSPITALS, SIDES, Market, ends
from ..market.names import Names
from ..market.naming import named_pairs
from .certificates import Certificate
from .questions import Question


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """The content of a `Result`. Wording and JSON are written against this."""

    instance: Instance
    question: Question
    status: Status
    stability: Stability = "super"
    chosen: Ints = field(default_factory=lambda: NOTHING)
    removed: tuple[Ints, Ints] = (NOTHING, NOTHING)
    seat_changes: Mapping[int, int] = field(default_factory=dict)
    cost: float | None = None
    lower_bound: float | None = None
    certificate: Certificate | None = None
    optimal: Side | None = None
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


def changed_market(result: Record) -> Market:
    """The market that the result's matching is for. Deleted agents have capacity 0."""
    doctors, hospitals = result.instance.market
    capacity = hospitals.capacity.astype(np.int64)
    for hospital, change in result.seat_changes.items():
        capacity[hospital] += change
    return (
        doctors.without(result.removed[DOCTORS]),
        hospitals.with_capacity(capacity).without(result.removed[HOSPITALS]),
    )


def unmatched_doctors(result: Record) -> Ints:
    free = np.full(len(result.instance.names[DOCTORS]), result.found)
    free[ends(result.instance.market, result.chosen)[DOCTORS]] = False
    free[result.removed[DOCTORS]] = False
    return indices(free)
