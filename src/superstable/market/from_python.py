"""Drafts from Python's own containers: dicts of lists, and columns of NumPy arrays."""

from collections.abc import Iterable, Mapping
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.basics import Array, run_starts, together
from ..arrays.sorting import sorted_columns
from ..errors import InputError
from ..phrases import suggestion
from .draft import Choices, Draft, as_capacity
from .limits import MAX_CAPACITY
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
    names = (_declared(doctors, "doctors"), _declared(hospitals, "hospitals"))
    choices = [
        _choices(stated[side], side, names, stated[1 - side]) for side in (DOCTORS, HOSPITALS)
    ]
    return Draft(names, choices, _capacities_by_name(from_series(capacities), names[HOSPITALS]))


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


def _declared(keys: Iterable[object], place: str) -> Names:
    names = Names.of(as_name(key, place) for key in keys)
    if len(names.index) < len(names):
        twice = next(name for at, name in enumerate(names) if names.index[name] != at)
        raise InputError(f"{place}: {twice!r} is declared twice")
    return names


def _choices(
    stated: Preferences, side: int, names: tuple[Names, Names], keys: Iterable[object]
) -> Choices:
    """`keys` are the other side's names as the user wrote them."""

    def place(agent: int) -> str:
        return f"{SIDES[side]}[{names[side][agent]!r}]"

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

    index = names[1 - side].index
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
                f"{place(owner[at])}: {name!r} is not declared among the {SIDES[1 - side]}"
                + suggestion(name, index)
            )
        partner[at] = index[name]
    agents, listed = sorted_columns(owner, partner)
    for at in np.flatnonzero(~run_starts(agents, listed))[:1]:
        raise InputError(f"{place(agents[at])}: {names[1 - side][listed[at]]!r} is listed twice")
    return Choices(owner, partner, np.array(ranks, np.int32), lambda at: place(owner[at]))


def _capacities_by_name(capacities: Mapping[Any, int] | None, hospitals: Names) -> dict[int, int]:
    if capacities is None:
        return {}
    if not isinstance(capacities, Mapping):
        raise InputError(f"capacities: expected names mapped to numbers, not {capacities!r:.60}")
    found = {}
    for name, value in zip(_declared(capacities, "capacities"), capacities.values(), strict=True):
        if name not in hospitals.index:
            raise InputError(
                f"capacities: {name!r} is not declared among the hospitals"
                + suggestion(name, hospitals)
            )
        found[hospitals.index[name]] = as_capacity(value, f"capacities[{name!r}]")
    return found


def draft_from_arrays(
    columns: Mapping[str, ArrayLike],
    capacities: Mapping[Any, int] | ArrayLike | None,
    doctors: Iterable[object] | None,
    hospitals: Iterable[object] | None,
) -> Draft:
    arrays = {label: np.asarray(column) for label, column in columns.items()}
    for label, array in arrays.items():
        if array.ndim != 1 or array.shape != arrays["doctor"].shape:
            raise InputError(f"{label}: the four arrays must be flat and equally long")
    declared = [
        None if given is None else _declared(given, label)
        for label, given in zip(SIDES, (doctors, hospitals), strict=True)
    ]
    seats = None
    if capacities is not None and not isinstance(capacities, Mapping):
        seats = _capacity_array(np.asarray(capacities))
        if declared[HOSPITALS] is None:
            declared[HOSPITALS] = Names.numbered(np.arange(len(seats)))
    (doctor, doctor_names), (hospital, hospital_names) = together(
        len(arrays["doctor"]),
        lambda: _agents(arrays["doctor"], "doctor", declared[DOCTORS]),
        lambda: _agents(arrays["hospital"], "hospital", declared[HOSPITALS]),
    )
    if seats is not None and len(seats) != len(hospital_names):
        raise InputError(f"capacities: {len(seats)} values for {len(hospital_names)} hospitals")
    choices = [
        Choices(owner, partner, _finite(arrays[label], label), "row {}".format)
        for owner, partner, label in (
            (doctor, hospital, "doctor_rank"),
            (hospital, doctor, "hospital_rank"),
        )
    ]
    draft = Draft((doctor_names, hospital_names), choices)
    if isinstance(capacities, Mapping):
        draft.capacities = _capacities_by_name(capacities, hospital_names)
    elif seats is not None:
        draft.capacities = seats
    return draft


def _finite(values: Array, label: str) -> Array:
    if values.dtype.kind not in "iuf":
        raise InputError(f"{label}: expected numbers, not {values.dtype}")
    if values.dtype.kind == "f":
        for row in np.flatnonzero(~np.isfinite(values))[:1]:
            raise InputError(f"{label}[{row}]: {values[row]} is not a finite number")
    return values


def _capacity_array(values: Array) -> Array:
    if values.ndim != 1:
        raise InputError("capacities: expected a value for each hospital")
    _finite(values, "capacities")
    for at in np.flatnonzero((values < 0) | (values > MAX_CAPACITY) | (values % 1 != 0))[:1]:
        as_capacity(values[at].item(), f"capacities[{at}]")
    return values.astype(np.int32)


def _agents(ids: Array, label: str, declared: Names | None) -> tuple[Array, Names]:
    """Each row's agent as an index, and the names."""
    if len(ids) == 0:
        return ids.astype(np.int32), declared or Names.of([])
    if ids.dtype.kind not in "iu":
        if declared is not None:
            raise InputError(f"{label}: expected whole numbers that index the {label}s")
        seen: dict[str, int] = {}
        codes = [seen.setdefault(as_name(value, label), len(seen)) for value in ids.tolist()]
        return np.array(codes, np.int32), Names.of(seen)
    low, high = int(ids.min()), int(ids.max())
    if declared is not None:
        if low < 0 or high >= len(declared):
            row = ids.argmin() if low < 0 else ids.argmax()
            raise InputError(f"{label}[{row}]: {ids[row]} is not one of {len(declared)} {label}s")
        return ids, declared
    if low < 0 or high > min(4 * len(ids), 2**31 - 1):
        numbers, inverse = np.unique(ids, return_inverse=True)
        return inverse.astype(np.int32), Names.numbered(numbers)
    used = np.zeros(high + 1, np.bool_)
    used[ids] = True
    agent = ids if used.all() else (np.cumsum(used, dtype=np.int32) - 1)[ids]
    return agent, Names.numbered(np.flatnonzero(used))
