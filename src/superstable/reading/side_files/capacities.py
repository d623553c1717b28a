"""Give the hospitals their seats, and the doctors their places."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...market.draft import Draft, as_capacity
from ...market.from_dicts import places_by_name
from ...market.lists import DOCTORS, HOSPITALS
from ...market.names import Names, as_name
from ...phrases import listing, nearest, respellings
from ..doubts import Alternative, Doubt
from ..layouts.counts import UNLIMITED, counts_in
from ..opening import Opened
from ..options import Options, equation
from ..planned import Planned
from ..statements import aliased, note_respellings
from .lookup import Lookup

MOST_SUGGESTED = 100


class Counts(NamedTuple):
    source: str
    by_name: dict[str, int]

    @classmethod
    def of(cls, source: Planned | Opened) -> "Counts":
        if isinstance(source, Planned):
            source.needs("capacity")
            return cls(source.table.source, counts_in(source, *source.names()))
        name, _, stated = source
        if not isinstance(stated, Mapping):
            raise InputError(f"{name}: expected names mapped to capacities")
        return cls(
            name, {as_name(k, name): as_capacity(v, f"{name}[{k!r}]") for k, v in stated.items()}
        )


def apply_capacities(draft: Draft, seats: Counts, options: Options, doubts: list[Doubt]) -> None:
    assert isinstance(draft.capacities, dict)
    known, words, source = draft.names[HOSPITALS], draft.words, seats.source
    index, meant = dict(known.index), aliased(seats.by_name, options)
    stated = {meant.get(name, name): count for name, count in seats.by_name.items()}
    free = (name for name in index if name not in stated)
    respelled = respellings((name for name in stated if name not in index), free)
    if len(set(respelled.values())) == len(respelled):
        note_respellings(respelled, source, draft.notes)
        stated = {respelled.get(name, name): count for name, count in stated.items()}
    lacking = [n for n, at in index.items() if n not in stated and at not in draft.capacities]
    unknown = [name for name in stated if name not in index]
    settled = aliased(lacking, options)
    typos = [
        _typo(draft, n, stated, unknown, source)
        for n in lacking[:MOST_SUGGESTED]
        if n not in settled
    ]
    doubts += filter(None, typos)
    if lacking and not settled and not any(typos) and len(unknown) == len(stated) > 0:
        raise InputError(
            f"{source}: {unknown[0]!r} is not among the {words.many(HOSPITALS)} "
            f"(they are {listing(known, len(known), 3)})"
        )
    changed = [n for n in stated if draft.capacities.get(index.get(n, -1), stated[n]) != stated[n]]
    for names, text in (
        (unknown, "has {} that nobody lists"),
        (lacking, f"leaves {{}} at capacity {1 if options.capacity is None else options.capacity}"),
        (changed, "overrides the capacity of {}"),
    ):
        if names:
            what = text.format(words.count(HOSPITALS, len(names)))
            draft.notes.append(f"{source} {what}: {listing(names, len(names), 5)}.")
    draft.capacities |= {index.setdefault(name, len(index)): n for name, n in stated.items()}
    if unknown:
        draft.names = draft.names[0], Names.of(index)


def _typed_at(draft: Draft, hospital: str) -> str:
    """The first place where the preferences have this name."""
    ours, theirs = draft.choices
    for choices, named in ((ours, ours.partner), (theirs, theirs.owner)):
        for at in np.flatnonzero(named == draft.names[HOSPITALS].index[hospital])[:1].tolist():
            return choices.place(at)
    return draft.source


def _typo(
    draft: Draft, name: str, stated: Mapping[str, int], unknown: list[str], source: str
) -> Doubt | None:
    """The doubt about a choice that the capacities lack, and nearly have."""

    def stem(text: str) -> str:  # "Lab 1" and "Lab 2", or "Lab A" and "Lab B", are no typos
        return re.sub(r"\d+|\b\w\b", "", text)

    listed = (n for n in stated if stem(n) != stem(name) and abs(len(n) - len(name)) < 2)
    close = nearest(name, unknown) or nearest(name, listed)  # one that others list must be closer
    if close is None:
        return None
    ways = [Alternative(f"{close!r}", {"aliases": [equation(name, close)]})]
    start = f"{_typed_at(draft, name)}: {name!r} is not in {source}"
    text = f"{start} (did you mean {close!r}?)"
    if close in unknown:  # then the slip may be in either file
        text = f"{start}, and nobody lists its {close!r} (did you mean {name!r}?)"
        ways.append(Alternative(f"{name!r} in both", {"aliases": [equation(close, name)]}))
    ways.append(
        Alternative(f"a different {draft.words.hospital}", {"aliases": [equation(name, name)]})
    )
    return Doubt("typo", "capacities", text, ways)


def fill_capacities(draft: Draft, capacity: int | None) -> None:
    """Give `capacity` to the hospitals with no figure, and room for all where there is no limit."""
    assert isinstance(draft.capacities, dict)
    if capacity is not None:
        draft.capacities = (
            dict.fromkeys(range(len(draft.names[HOSPITALS])), capacity) | draft.capacities
        )
    for at in [at for at, seats in draft.capacities.items() if seats == UNLIMITED]:
        draft.capacities[at] = len(draft.names[DOCTORS])


def apply_places(draft: Draft, stated: Counts | None, places: object) -> None:
    """Give the doctors their capacities: those `stated`, or else `places`, or else 1."""
    doctors, before = draft.names[DOCTORS], draft.places
    if stated is None and places is None:
        return
    source, given = stated or Counts("", {})
    doctor = Lookup(doctors if given else (), draft.words.many(DOCTORS))
    most = len(draft.names[HOSPITALS])
    given = {doctor(name, source): most if n == UNLIMITED else n for name, n in given.items()}
    note_respellings(doctor.respelled, source, draft.notes)
    if stated and len(given) < len(stated.by_name):
        raise InputError(
            f"{source}: {next(iter(doctor.respelled))!r} has another row, spelled otherwise"
        )
    draft.places = places_by_name(doctors, given, places)
    if before is not None:
        draft.notes.append(f"Replaced the doctors' capacities that {draft.source} gives.")
    if places is None and (lacking := [name for name in doctors if name not in given]):
        count = draft.words.count(DOCTORS, len(lacking))
        draft.notes.append(
            f"{source} leaves {count} with 1 place: {listing(lacking, len(lacking), 5)}."
        )
