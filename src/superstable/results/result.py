"""`Result` and `Frontier`: what the library answers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ..market.instance import Instance
from .display import as_html, as_text
from .document import heading, to_document
from .record import Record
from .summary import frontier_parts, result_parts


class Result(Record):
    """The answer to `solve`, `allocate` or `repair`. Print it, or pass it to `verify`.

    `status` is "solved" (valid and proven best), "feasible" (valid), "infeasible" (proven
    impossible) or "unknown" (undecided in the time allowed). No answer costs less than
    `lower_bound`. `optimal` names the side or the kind of fairness that the matching is best for.
    `goals` gives each part of an allocation's aim, with its value and its bound.

    - Any answer: `found`, `stability`, `matching`, `unmatched`, `choices`, `cost`, `seed`,
      `tie_dependent_pairs`, `lost_on_a_tie`, `instance` and `to_dict()`.
    - A repair: `deleted`, `seats`, `tie_breaks` and `repaired_instance()`.
    - With rules: `stable`, `closed`, `objectors`, `clash` and `ignored_rules`.
    - With places off a list, `off_list`. After a previous allocation, `moves`.

    docs/results.md describes these, under their keys in JSON.
    """

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of docs/results.md."""
        return to_document(self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Result):
            return NotImplemented
        return self.instance == other.instance and self._claims() == other._claims()

    def __hash__(self) -> int:
        return hash((self.instance, self.status, self.cost, len(self.chosen)))

    def _claims(self) -> dict[str, Any]:
        """The question and the answer, whatever the order of the input and the proof."""
        document = to_document(replace(self, certificate=None, no_strong=None, cut_short=False))
        del document["notes"]
        for part in (document, document["question"], document["deleted"]):
            part.update(
                {key: sorted(v, key=repr) for key, v in part.items() if isinstance(v, list)}
            )
        return document

    def __str__(self) -> str:
        return as_text(*result_parts(self))

    def __repr__(self) -> str:
        return (
            f"<Result: {self.status}, {self.stability}, {len(self.chosen)} placed, "
            f"cost {self.cost}>"
        )

    def _repr_html_(self) -> str:
        return as_html(*result_parts(self))


class Point(NamedTuple):
    """A repair on the frontier. `proven` means that no repair dominates it."""

    doctors: int
    hospitals: int
    proven: bool
    result: Result


@dataclass(frozen=True, repr=False)
class Frontier:
    """The trade-off between the sides, by rising doctors. `complete` means none is missing.

    Each of its `points` has `doctors`, `hospitals`, `proven` and `result`. It has `to_dict()`.
    """

    instance: Instance
    points: tuple[Point, ...]
    complete: bool

    def __iter__(self) -> Iterator[Point]:
        return iter(self.points)

    def __len__(self) -> int:
        return len(self.points)

    def to_dict(self) -> dict[str, Any]:
        points = [point._asdict() | {"result": point.result.to_dict()} for point in self]
        return heading(self.instance, "frontier") | {"complete": self.complete, "points": points}

    def __str__(self) -> str:
        return as_text(*frontier_parts(self.instance, self.points, self.complete))

    def __repr__(self) -> str:
        return f"<Frontier: {[(point.doctors, point.hospitals) for point in self]}>"

    def _repr_html_(self) -> str:
        return as_html(*frontier_parts(self.instance, self.points, self.complete))
