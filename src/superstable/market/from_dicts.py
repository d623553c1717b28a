"""A draft from dicts of lists."""

from collections.abc import Iterable, Mapping
from itertools import repeat
from typing import Any

import numpy as np

from ..arrays.basics import Array, run_starts
from ..arrays.sorting import sorted_columns
from ..errors import InputError
from ..phrases import suggestion
from .draft import Choices, Draft, as_capacity
from .lists import DOCTORS, HOSPITALS, SIDES
from .names import Names, as_name, same_text

Preferences = Mapping[Any, Iterable[Any]]
_LISTS = (list, tuple, range, np.ndarray)
_TIES = (*_LISTS, set, frozenset)
_PLAIN = frozenset({str, int})


def from_series(value: Any) -> Any:
    """A pandas series as the mapping that it is, and anything else unchanged."""
    return value.to_dict() if hasattr(value, "iloc") and value.ndim == 1 else value


def draft_from_dicts(
    doctors: Preferences, hospitals: Preferences, capacities: Mapping[Any, int] | None
) -> Draft:
    stated = (doctors, hospitals)
    for label, mapping in zip(SIDES, stated, strict=True):
        if not isinstance(mapping, Mapping):
            raise InputError(f"{label}: expected names mapped to lists, not {mapping!r:.60}")
    if any(isinstance(entry, Mapping) for entry in hospitals.values()):
        hospitals, capacities = _unpacked(hospitals, capacities)
        stated = (doctors, hospitals)
    names = (declared_names(doctors, "doctors"), declared_names(hospitals, "hospitals"))
    choices = [
        listed_choices(
            stated[side],
            (SIDES[side], SIDES[1 - side]),
            names[:: -1 if side else 1],
            stated[1 - side],
        )
        for side in (DOCTORS, HOSPITALS)
    ]
    return Draft(names, choices, capacities_by_name(from_series(capacities), names[HOSPITALS]))


def _unpacked(
    hospitals: Preferences, capacities: Mapping[Any, int] | None
) -> tuple[Preferences, Mapping[Any, int]]:
    """algmatch keeps each hospital's capacity and list together."""
    lists, seats = {}, {}
    for name, entry in hospitals.items():
        if not isinstance(entry, Mapping) or set(entry) != {"capacity", "preferences"}:
            raise InputError(f'hospitals[{name!r}]: expected "capacity" and "preferences"')
        lists[name], seats[name] = entry["preferences"], entry["capacity"]
    if capacities is not None:
        raise InputError("capacities: the hospitals' entries give them already")
    return lists, seats


def declared_names(keys: Iterable[object], place: str) -> Names:
    names = Names.of(as_name(key, place) for key in keys)
    if len(names.index) < len(names):
        twice = next(name for at, name in enumerate(names) if names.index[name] != at)
        raise InputError(f"{place}: {twice!r} is declared twice")
    return names


def listed_choices(
    stated: Preferences, labels: tuple[str, str], names: tuple[Names, ...], keys: Iterable[object]
) -> Choices:
    """`labels` and `names` are the owners' and the partners'.

    `keys` are the partners' names as the user wrote them.
    """

    def place(agent: int) -> str:
        return f"{labels[0]}[{names[0][agent]!r}]"

    members: list[Any] = []
    ranks: list[int] = []
    ends = []
    for agent, entries in enumerate(stated.values()):
        if not isinstance(entries, _LISTS):
            raise InputError(f"{place(agent)}: expected a list, best first, not {entries!r:.60}")
        for rank, entry in enumerate(entries):
            if type(entry) in _PLAIN or not isinstance(entry, _TIES):
                members.append(entry)
                ranks.append(rank)
            else:
                members.extend(entry)
                ranks += [rank] * len(entry)
        ends.append(len(members))
    owner = np.repeat(np.arange(len(ends), dtype=np.int32), np.diff([0, *ends]))

    index = names[1].index
    as_written = {key: at for at, key in enumerate(keys)}
    plain = _PLAIN.issuperset(map(type, members))  # True would pass for 1, and a list has no hash
    found = map(as_written.get, members, repeat(-1)) if plain else repeat(-1)
    partner = np.fromiter(found, np.int32, len(members))
    for at in np.flatnonzero(partner < 0).tolist():
        member = members[at]
        if isinstance(member, _TIES):
            raise InputError(f"{place(owner[at])}: a tie cannot hold another tie")
        name = str(member) if type(member) is int else member
        if not isinstance(name, str) or name not in index:
            name = same_text(as_name(member, place(owner[at])), index)
        if name not in index:
            raise InputError(
                f"{place(owner[at])}: {name!r} is not declared among the {labels[1]}"
                + suggestion(name, index)
            )
        partner[at] = index[name]
    agents, listed = sorted_columns(owner, partner)
    for at in np.flatnonzero(~run_starts(agents, listed))[:1]:
        raise InputError(f"{place(agents[at])}: {names[1][listed[at]]!r} is listed twice")
    return Choices(owner, partner, np.array(ranks, np.int32), lambda at: place(owner[at]))


def capacities_by_name(
    capacities: object, names: Names, label: str = "capacities", side: int = HOSPITALS
) -> dict[int, int]:
    if capacities is None:
        return {}
    if not isinstance(capacities, Mapping):
        raise InputError(f"{label}: expected names mapped to numbers, not {capacities!r:.60}")
    found = {}
    for name, value in zip(declared_names(capacities, label), capacities.values(), strict=True):
        if name not in names.index:
            raise InputError(
                f"{label}: {name!r} is not declared among the {SIDES[side]}"
                + suggestion(name, names)
            )
        found[names.index[name]] = as_capacity(value, f"{label}[{name!r}]")
    return found


def places_by_name(doctors: Names, capacities: object, places: object = None) -> Array | None:
    """Each doctor's capacity: that in `capacities`, or else `places`, or else 1."""
    if capacities is None and places is None:
        return None
    found = np.full(
        len(doctors), 1 if places is None else as_capacity(places, "--places"), np.int32
    )
    named = capacities_by_name(from_series(capacities), doctors, "doctor_capacities", DOCTORS)
    found[list(named)] = list(named.values())
    return found
