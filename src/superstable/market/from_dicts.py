"""A draft from dicts of lists."""

from collections.abc import Iterable, Mapping
from itertools import chain, compress, count, repeat
from typing import Any

import numpy as np

from ..arrays.basics import Array, run_starts
from ..arrays.sorting import sorted_columns
from ..errors import InputError
from ..phrases import suggestion
from . import limits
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
    if any(issubclass(kind, Mapping) for kind in set(map(type, hospitals.values()))):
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


def declared_names(keys: Iterable[Any], place: str) -> Names:
    keys = list(keys)
    types = set(map(type, keys))
    are_plain = types == {str} and all(map(str.isascii, keys)) and all(map(str.strip, keys))
    if not are_plain:
        keys = list(map(str, keys) if types == {int} else map(as_name, keys, repeat(place)))
    names = Names.of(keys)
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

    lists = list(stated.values())
    if not {list}.issuperset(map(type, lists)):
        for agent, own in enumerate(lists):
            if not isinstance(own, _LISTS):
                raise InputError(f"{place(agent)}: expected a list, best first, not {own!r:.60}")
    members, owner, rank, plain = _flattened(lists)
    index = names[1].index
    as_written = dict(zip(keys, count()))
    if plain and members and members[0] not in as_written:  # such as 7 for the key "7"
        as_written |= {member: index.get(str(member), -1) for member in set(members)}
    # Among other types, True would pass for 1, and a list has no hash.
    found = map(as_written.get, members, repeat(-1)) if plain else repeat(-1)
    partner = np.fromiter(found, np.int32, len(members))
    unknown = np.flatnonzero(partner < 0)
    for at in unknown[np.lexsort((rank[unknown], owner[unknown]))].tolist():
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
    return Choices(owner, partner, rank, lambda at: place(owner[at]))


def _flattened(lists: list[Any]) -> tuple[list[Any], Array, Array, bool]:
    """The members of all lists, their owners and ranks, and whether all are plain names.

    The members of ties come last, so that no step needs a loop in Python.
    """
    entries = list(chain.from_iterable(lists))
    sizes = np.fromiter(map(len, lists), np.int64, len(lists))
    owner = np.repeat(np.arange(len(lists), dtype=np.int32), sizes)
    rank = (np.arange(len(entries)) - np.repeat(np.cumsum(sizes) - sizes, sizes)).astype(np.int32)
    is_lone = bytearray(map(_PLAIN.__contains__, map(type, entries)))
    lone = np.frombuffer(is_lone, np.bool_)
    if lone.all():
        return entries, owner, rank, True
    tied = np.flatnonzero(~lone)
    ties = list(map(entries.__getitem__, tied.tolist()))
    if set(map(type, ties)) != {list}:
        ties = [tie if isinstance(tie, _TIES) else [tie] for tie in ties]
    lengths = np.fromiter(map(len, ties), np.int64, len(ties))
    rows = np.append(np.flatnonzero(lone), np.repeat(tied, lengths))
    inside = list(chain.from_iterable(ties))
    members = [*compress(entries, is_lone), *inside]
    return members, owner[rows], rank[rows], _PLAIN.issuperset(map(type, inside))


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
        is_plain = type(value) is int and 0 <= value <= limits.MAX_CAPACITY
        found[names.index[name]] = value if is_plain else as_capacity(value, f"{label}[{name!r}]")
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
