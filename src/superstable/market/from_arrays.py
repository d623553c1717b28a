"""A draft from columns of NumPy arrays, with a row a pair."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.basics import Array, together
from ..errors import InputError
from .draft import Choices, Draft, Supervision, as_capacity
from .from_dicts import capacities_by_name, declared_names
from .limits import MAX_CAPACITY
from .lists import DOCTORS, HOSPITALS, SIDES
from .names import Names, as_name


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
        None if given is None else declared_names(given, label)
        for label, given in zip(SIDES, (doctors, hospitals), strict=True)
    ]
    seats = None
    if capacities is not None and not isinstance(capacities, Mapping):
        seats = capacity_array(np.asarray(capacities))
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
        draft.capacities = capacities_by_name(capacities, hospital_names)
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


def capacity_array(values: Array, label: str = "capacities") -> Array:
    if values.ndim != 1:
        raise InputError(f"{label}: expected a flat array")
    _finite(values, label)
    for at in np.flatnonzero((values < 0) | (values > MAX_CAPACITY) | (values % 1 != 0))[:1]:
        as_capacity(values[at].item(), f"{label}[{at}]")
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


def supervision_from_arrays(
    draft: Draft, supervisor: ArrayLike | None, capacities: ArrayLike | None
) -> Supervision:
    if supervisor is None or capacities is None:
        raise InputError("supervisor and supervisor_capacities go together")
    limit = capacity_array(np.asarray(capacities), "supervisor_capacities")
    ids = np.asarray(supervisor)
    if ids.shape != (len(draft.names[HOSPITALS]),):
        raise InputError(f"supervisor: expected one for each of {len(draft.names[1])} hospitals")
    of, names = _agents(ids, "supervisor", Names.numbered(np.arange(len(limit))))
    return Supervision(names, of.astype(np.int32), limit)
