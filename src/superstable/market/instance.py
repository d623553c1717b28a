"""A two-sided market with ties."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, cast
from zlib import crc32

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.basics import NOTHING, Array, Mask, indices, run_starts, scramble
from ..arrays.sorting import sorted_columns
from ..errors import InputError, warn_of
from ..phrases import Words, counted, listing, printable, suggestion
from .arranging import frozen_lists, with_pairs
from .draft import Draft, Unreturned, assemble
from .from_arrays import draft_from_arrays, supervision_from_arrays
from .from_dicts import draft_from_dicts, places_by_name
from .kinds import Counts, Document, Name, Preferences, Supervisor, SupervisorEntries
from .lists import DOCTORS, HOSPITALS, Lists, Market, find_pairs
from .names import Names
from .rule_dicts import rules_from_dict, rules_to_dict
from .rules import Fixed, Forbidden, GroupRule, Quota, Rulebook
from .ruling import agents_of, with_added
from .supervisor_dicts import draft_with_supervisors

Ranking = list[str | list[str]]


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """An immutable market. Build one with `from_dicts`, `from_arrays` or `superstable.read`.

    An instance gives its `doctors`, `hospitals`, `capacities`, `doctor_capacities`, `supervisors`,
    `rules` and `pair_count`.

    A pair that only one side lists is dropped, with an `InputWarning` that stays in `notes`.
    Two instances are equal when they have the same agents, preferences, capacities and rules.
    """

    names: tuple[Names, Names]
    market: Market
    words: Words = field(default_factory=Words)
    notes: tuple[str, ...] = ()
    source: str = ""
    unreturned: tuple[Unreturned, Unreturned] = (Unreturned(), Unreturned())
    supervisor_names: Names | None = None
    asked: Mask | None = None  # for each side and pair, whether its tie there was on a sheet
    off_list: Mask | None = None  # for each pair, whether its doctor did not list it
    takes_anyone: bool = False  # whether a hospital accepts whoever lists it, as the input was read
    rules_out: bool = False  # whether it was read with a cutoff, or a value that is unacceptable
    withdrawn: frozenset[str] = frozenset()  # doctors whom a sheet of rules took out of the input
    rulebook: Rulebook = field(default_factory=Rulebook)
    unruled: "Instance | None" = None  # the market without its rules, so with its forbidden pairs
    # Columns of the input for the result's tables: under each header, a text for each doctor.
    carried: dict[str, tuple[str, ...]] = field(default_factory=dict)

    @classmethod
    def from_dicts(
        cls,
        doctors: Preferences,
        hospitals: Preferences,
        capacities: Counts | None = None,
        *,
        doctor_capacities: Counts | None = None,
        places: int | None = None,
        supervisors: SupervisorEntries | None = None,
        rules: Document | None = None,
    ) -> "Instance":
        """Build a market from lists, best first, in which an inner list is a tie.

        Names are strings or whole numbers. A hospital has capacity 1 unless `capacities` differs.
        A doctor has 1 place, unless `doctor_capacities` differs or `places` does for all.
        `supervisors` gives each one's "capacity", "hospitals" and "ranking" of the doctors, and
        then the hospitals need no lists. `rules` holds minimums, fixed places and so on, under
        the keys of docs/rules.md.

        >>> Instance.from_dicts({"ana": ["x"], "bo": ["x"]}, {"x": [["ana", "bo"]]})
        <Instance: 2 doctors, 1 hospital, 1 seat, 2 acceptable pairs>
        """
        if supervisors is None:
            draft = draft_from_dicts(doctors, hospitals, capacities)
        else:
            draft = draft_with_supervisors(doctors, hospitals, capacities, supervisors)
        draft.places = places_by_name(draft.names[DOCTORS], doctor_capacities, places)
        draft.rules = rules
        return instance_from(draft)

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
        doctor_capacities: Counts | None = None,
        places: int | None = None,
        supervisor: ArrayLike | None = None,
        supervisor_capacities: ArrayLike | None = None,
    ) -> "Instance":
        """Build a market from four columns with a row a pair, in any order.

        A lower rank is better and equal ranks tie; negate scores. The ids in `doctor` and
        `hospital` are the names, unless `doctors` or `hospitals` gives names for them to index.
        `capacities` maps names to seats, or is an array that hospital ids index.
        `supervisor` gives each hospital's supervisor, as an index of `supervisor_capacities`, and
        then `hospital_rank` is that supervisor's rank of the doctor.

        >>> Instance.from_arrays([0, 1], [0, 0], [1, 1], [1, 1], capacities=[2])
        <Instance: 2 doctors, 1 hospital, 2 seats, 2 acceptable pairs>
        """
        columns = {
            "doctor": doctor,
            "hospital": hospital,
            "doctor_rank": doctor_rank,
            "hospital_rank": hospital_rank,
        }
        draft = draft_from_arrays(columns, capacities, doctors, hospitals)
        draft.places = places_by_name(draft.names[DOCTORS], doctor_capacities, places)
        if supervisor is not None or supervisor_capacities is not None:
            draft.supervision = supervision_from_arrays(draft, supervisor, supervisor_capacities)
        return instance_from(draft)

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
    def doctor_capacities(self) -> dict[str, int]:
        return dict(zip(self.doctors, self.market[DOCTORS].capacity.tolist(), strict=True))

    @property
    def supervisors(self) -> dict[str, Supervisor]:
        """Each supervisor's entry, as `from_dicts` takes it. Empty in a market without them."""
        if self.unruled:
            return self.unruled.supervisors
        limits = self.market[HOSPITALS].supervisors
        if limits is None or self.supervisor_names is None:
            return {}
        owner: Array = np.repeat(np.arange(len(limits.capacity)), np.diff(limits.start))
        doctor = self.market[HOSPITALS].partner[limits.position]
        owner, rank, doctor = sorted_columns(owner, limits.rank, doctor)
        once = run_starts(owner, doctor)
        start = np.searchsorted(owner[once], np.arange(len(limits.capacity) + 1))
        lists = frozen_lists(start, doctor[once], rank[once], NOTHING, limits.capacity)
        offered: list[list[str]] = [[] for _ in range(lists.agents)]
        for hospital, supervisor in zip(self.hospitals, limits.of.tolist(), strict=True):
            offered[supervisor].append(hospital)
        rankings = _rankings(lists, self.supervisor_names, self.names[DOCTORS])
        return {
            name: {"capacity": most, "hospitals": own, "ranking": rankings[name]}
            for name, most, own in zip(rankings, limits.capacity.tolist(), offered, strict=True)
        }

    @property
    def rules(self) -> dict[str, Any]:
        """The rules, as `from_dicts` takes them. Empty in a market without any."""
        return rules_to_dict(self.rulebook)

    @property
    def pair_count(self) -> int:
        return self.market[DOCTORS].pairs

    def to_dicts(self) -> tuple[dict[str, Ranking], dict[str, Ranking], dict[str, int]]:
        """The three arguments of `from_dicts` that give this market.

        Where it has `supervisors`, `doctor_capacities` or `rules`, pass those on too.
        """
        doctors, hospitals = (
            _rankings(lists, self.names[side], self.names[1 - side])
            for side, lists in enumerate((self.unruled or self).market)
        )
        return doctors, hospitals, self.capacities

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented

        def content(instance: Instance) -> list[object]:
            *sides, capacities = instance.to_dicts()
            entries = instance.supervisors.items()
            limits = {name: (e["capacity"], set(e["hospitals"])) for name, e in entries}
            sides.append({name: cast(Ranking, entry["ranking"]) for name, entry in entries})
            book = instance.rulebook
            rules = {
                (rule.key, frozenset(rule.doctors)) if isinstance(rule, GroupRule) else rule
                for rule in book
            }
            return [capacities, instance.doctor_capacities, limits, rules, book.categories] + [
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
        for side, lists in enumerate((self.unruled or self).market):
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
        if self.supervisor_names is not None:
            sizes.append(counted(len(self.supervisor_names), "supervisor"))
        if (places := int(self.market[DOCTORS].capacity.sum())) != len(self.names[DOCTORS]):
            sizes[DOCTORS] += f" for {counted(places, 'place')}"
        sizes += [seats, counted(self.pair_count, "acceptable pair")]
        sizes += [counted(len(self.rulebook), "rule")] if self.rulebook else []
        return printable(", ".join(sizes))

    def __repr__(self) -> str:
        return f"<Instance: {self}>"


def _rankings(lists: Lists, owners: Names, others: Names) -> dict[str, Ranking]:
    partners = others.take(lists.partner)
    bounds = np.append(indices(lists.tie_starts()), lists.pairs)
    ties = [partners[a] if b == a + 1 else partners[a:b] for a, b in pairwise(bounds.tolist())]
    spans = pairwise(np.searchsorted(bounds, lists.start).tolist())
    return {name: ties[a:b] for name, (a, b) in zip(owners, spans, strict=True)}


def instance_from(draft: Draft) -> Instance:
    market, unreturned = assemble(draft)
    notes = tuple(map(printable, draft.notes))
    supervisors = draft.supervision.names if draft.supervision else None
    instance = Instance(
        draft.names, market, draft.words, notes, draft.source, unreturned, supervisors
    )
    if draft.withdrawn:
        instance = replace(instance, withdrawn=draft.withdrawn)
    if draft.listed is not None:
        off = market[DOCTORS].rank >= draft.listed[market[DOCTORS].owner()]
        instance = replace(instance, off_list=off if off.any() else None)
    if draft.rules is not None:
        try:
            book = rules_from_dict(draft.rules, draft.names, supervisors, draft.words)
        except InputError as error:
            raise InputError(f"{draft.source}: {error}".removeprefix(": ")) from None
        instance = with_rules(instance, book)
    warn_of(instance.notes, stacklevel=3)
    return instance


def with_rules(instance: Instance, book: Rulebook) -> Instance:
    """The market under these rules in place of its own. What that alters joins its `notes`."""
    stated, notes = instance.unruled or instance, []
    stated = replace(stated, notes=instance.notes, carried=instance.carried)
    if not book:
        return stated
    names, fixed = stated.names, book.of(Fixed)
    unlisted = np.flatnonzero(find_pairs(stated.market, *agents_of(names, fixed)) < 0)
    if added := [fixed[at] for at in unlisted]:
        market, off_list = with_added(
            stated.market, stated.off_list, agents_of(names, added), stated.unreturned
        )
        stated = replace(stated, market=market, off_list=off_list)
        pairs = listing((f"{rule.doctor} at {rule.hospital}" for rule in added), len(added), 5)
        count = counted(len(added), "fixed pair")
        notes.append(f"Added {count} that the two sides do not both list: {pairs}.")
    known = set(book.categories.values())
    for category in dict.fromkeys(rule.category for rule in book.of(Quota)):
        if category not in known:
            notes.append(
                f"A quota counts the category {category!r}, which no {stated.words.doctor} has"
                f"{suggestion(category, sorted(known))}."
            )
    kept = np.ones(stated.pair_count + 1, np.bool_)  # the last entry takes pairs that are not there
    kept[find_pairs(stated.market, *agents_of(names, book.of(Forbidden)))] = False
    kept = kept[:-1]
    new = tuple(note for note in map(printable, notes) if note not in stated.notes)
    return replace(
        stated,
        market=stated.market if kept.all() else with_pairs(stated.market, kept),
        notes=stated.notes + new,
        asked=None if stated.asked is None else stated.asked[:, kept],
        off_list=None if stated.off_list is None else stated.off_list[kept],
        rulebook=book,
        unruled=stated,
    )


def require_instance(value: object) -> None:
    if not isinstance(value, Instance):
        raise InputError(
            f"expected an Instance, not {type(value).__name__}: "
            "build one with superstable.read or Instance.from_dicts"
        )
