"""A two-sided market with ties."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import TypeVar, cast
from zlib import crc32

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.basics import Array, indices, scramble
from ..errors import InputError, warn_of
from ..phrases import Words, counted, printable, suggestion
from .draft import Draft, Unreturned, assemble
from .from_python import draft_from_arrays, draft_from_dicts
from .kinds import Counts, Name, Preferences
from .lists import DOCTORS, HOSPITALS, SIDES, Market, ends
from .names import Names, as_name, same_text

Word = TypeVar("Word", bound=str)
Ranking = list[str | list[str]]


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """An immutable market. Build one with `from_dicts`, `from_arrays` or `superstable.read`.

    A pair that only one side lists is dropped, with an `InputWarning` that stays in `notes`.
    Two instances are equal when they have the same agents, preferences and capacities.
    """

    names: tuple[Names, Names]
    market: Market
    words: Words = field(default_factory=Words)
    notes: tuple[str, ...] = ()
    source: str = ""
    unreturned: tuple[Unreturned, Unreturned] = (Unreturned(), Unreturned())

    @classmethod
    def from_dicts(
        cls,
        doctors: Preferences,
        hospitals: Preferences,
        capacities: Counts | None = None,
    ) -> "Instance":
        """Build a market from lists, best first, in which an inner list is a tie.

        Names are strings or whole numbers. A hospital has capacity 1 unless `capacities` differs.

        >>> Instance.from_dicts({"ana": ["x"], "bo": ["x"]}, {"x": [["ana", "bo"]]})
        <Instance: 2 doctors, 1 hospital, 1 seat, 2 acceptable pairs>
        """
        return instance_from(draft_from_dicts(doctors, hospitals, capacities))

    @classmethod
    def from_arrays(
        cls,
        doctor: ArrayLike,
        hospital: ArrayLike,
        doctor_rank: ArrayLike,
        hospital_rank: ArrayLike,
        capacities: Counts | ArrayLike | None = None,
        *,
        doctors: Iterable[Name] | None = None,
        hospitals: Iterable[Name] | None = None,
    ) -> "Instance":
        """Build a market from four columns with a row a pair, in any order.

        A lower rank is better and equal ranks tie; negate scores. The ids in `doctor` and
        `hospital` are the names, unless `doctors` or `hospitals` gives names for them to index.
        `capacities` maps names to seats, or is an array that hospital ids index.

        >>> Instance.from_arrays([0, 1], [0, 0], [1, 1], [1, 1], capacities=[2])
        <Instance: 2 doctors, 1 hospital, 2 seats, 2 acceptable pairs>
        """
        columns = {
            "doctor": doctor,
            "hospital": hospital,
            "doctor_rank": doctor_rank,
            "hospital_rank": hospital_rank,
        }
        return instance_from(draft_from_arrays(columns, capacities, doctors, hospitals))

    @property
    def doctors(self) -> tuple[str, ...]:
        return self.names[DOCTORS].all

    @property
    def hospitals(self) -> tuple[str, ...]:
        return self.names[HOSPITALS].all

    @property
    def capacities(self) -> dict[str, int]:
        return dict(zip(self.hospitals, self.market[HOSPITALS].capacity.tolist(), strict=True))

    @property
    def pair_count(self) -> int:
        return self.market[DOCTORS].pairs

    def to_dicts(self) -> tuple[dict[str, Ranking], dict[str, Ranking], dict[str, int]]:
        """The three arguments of `from_dicts` that give this market."""
        return self._rankings(DOCTORS), self._rankings(HOSPITALS), self.capacities

    def _rankings(self, side: int) -> dict[str, Ranking]:
        lists = self.market[side]
        partners = self.names[1 - side].take(lists.partner)
        bounds = np.append(indices(lists.tie_starts()), lists.pairs)
        ties = [partners[a] if b == a + 1 else partners[a:b] for a, b in pairwise(bounds.tolist())]
        spans = pairwise(np.searchsorted(bounds, lists.start).tolist())
        return {name: ties[a:b] for name, (a, b) in zip(self.names[side], spans, strict=True)}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented

        def content(instance: Instance) -> list[object]:
            *sides, capacities = instance.to_dicts()
            return [capacities] + [
                {
                    name: [tie if isinstance(tie, str) else sorted(tie) for tie in ranking]
                    for name, ranking in side.items()
                }
                for side in sides
            ]

        return self is other or (hash(self) == hash(other) and content(self) == content(other))

    def __hash__(self) -> int:
        return self._digest

    @cached_property
    def _digest(self) -> int:
        """A sum over the agents and the pairs, so that their order plays no part."""
        codes = [np.array([crc32(n.encode()) for n in names], np.uint64) for names in self.names]
        total = 0
        for side, lists in enumerate(self.market):
            owner, tie = lists.owner(), np.cumsum(lists.tie_starts(), dtype=np.uint64)
            own = scramble(codes[side] + np.uint64(side + 1 << 32))
            entry = codes[1 - side][lists.partner] + (
                tie - tie[lists.start[owner]] << np.uint64(32)
            )
            total += int(scramble(own[owner] + entry).sum())
            total += int(scramble(own ^ lists.capacity.astype(np.uint64)).sum())
        return total

    def __str__(self) -> str:
        sizes = [self.words.count(side, len(names)) for side, names in enumerate(self.names)]
        seats = counted(int(self.market[HOSPITALS].capacity.sum()), "seat")
        return printable(", ".join([*sizes, seats, counted(self.pair_count, "acceptable pair")]))

    def __repr__(self) -> str:
        return f"<Instance: {self}>"


def instance_from(draft: Draft) -> Instance:
    market, unreturned = assemble(draft)
    notes = tuple(map(printable, draft.notes))
    warn_of(notes, stacklevel=3)
    return Instance(draft.names, market, draft.words, notes, draft.source, unreturned)


def require_instance(value: object) -> None:
    if not isinstance(value, Instance):
        raise InputError(
            f"expected an Instance, not {type(value).__name__}: "
            "build one with superstable.read or Instance.from_dicts"
        )


def spoken_names(instance: Instance) -> tuple[Names, Names]:
    """Names for use in a sentence, where a bare number needs its side: "Student 12"."""

    def spoken(side: int) -> Names:
        names, word = instance.names[side], instance.words.one(side).capitalize()
        return Names(
            len(names),
            lambda at: [n if any(map(str.isalpha, n)) else f"{word} {n}" for n in names.take(at)],
        )

    return spoken(DOCTORS), spoken(HOSPITALS)


def named_pairs(instance: Instance, pairs: Array) -> list[tuple[str, str]]:
    doctor, hospital = ends(instance.market, pairs)
    doctors, hospitals = instance.names
    return list(zip(doctors.take(doctor), hospitals.take(hospital), strict=True))


def side_called(word: str, words: Words) -> int | None:
    """The side that a word such as "doctor", "hospitals" or the user's own stands for."""
    for vocabulary in (Words(), words):
        for side in (DOCTORS, HOSPITALS):
            if word.strip().casefold() in (vocabulary.one(side), vocabulary.many(side)):
                return side
    return None


def side_option(word: Word, words: Words) -> Word:
    """The side that the user's own word stands for, and any other word unchanged."""
    side = side_called(word, words) if isinstance(word, str) else None
    return word if side is None else cast(Word, SIDES[side])


def find_agent(instance: Instance, reference: object, place: str) -> tuple[int, int]:
    """The side and index of `name`, `"side:name"` or `(side, name)`."""
    sides: tuple[int, ...] = (DOCTORS, HOSPITALS)
    if isinstance(reference, tuple) and len(reference) == 2:
        side = side_called(str(reference[0]), instance.words)
        if side is None:
            raise InputError(f"{place}: the side must be doctor or hospital, not {reference[0]!r}")
        sides, name = (side,), as_name(reference[1], place)
    else:
        name = as_name(reference, place)
        prefix, colon, rest = name.partition(":")
        side = side_called(prefix, instance.words) if colon else None
        if side is not None and not any(name in names.index for names in instance.names):
            sides, name = (side,), rest
    for side in sides:
        name = same_text(name, instance.names[side].index)
    found = [side for side in sides if name in instance.names[side].index]
    if len(found) == 2:
        raise InputError(
            f"{place}: {name!r} is on both sides; write doctor:{name} or hospital:{name}"
        )
    if not found:
        known = (other for side in sides for other in instance.names[side])
        among = " or ".join(SIDES[side] for side in sides)
        raise InputError(f"{place}: {name!r} is not among the {among}{suggestion(name, known)}")
    return found[0], instance.names[found[0]].index[name]
