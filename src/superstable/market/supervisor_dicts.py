"""A draft with supervisors, from dicts."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..arrays.basics import Array, run_starts
from ..arrays.sorting import sorted_columns
from ..errors import InputError
from ..phrases import counted, listing, suggestion
from .draft import Choices, Draft, Supervision, as_capacity, projected, projection
from .from_dicts import Preferences, declared_names, draft_from_dicts, listed_choices
from .lists import DOCTORS, HOSPITALS
from .names import Names, as_name, same_text

_KEYS = ("capacity", "hospitals", "ranking")
_COLLECTIONS = (list, tuple, set, frozenset, range, np.ndarray)


def draft_with_supervisors(
    doctors: Preferences,
    hospitals: Preferences | None,
    capacities: Mapping[Any, int] | None,
    supervisors: object,
    extend: Callable[[Draft], None] | None = None,
) -> Draft:
    """A supervisor without a ranking is indifferent.

    A hospital needs no list. One that it has says whom it accepts, in its supervisor's order.
    `extend` may add to the doctors' lists before the rankings are narrowed to applicants.
    """
    entries = _entries(supervisors)
    names = declared_names(entries, "supervisors")
    if not hospitals:
        offered = (hospital for entry in entries.values() for hospital in entry["hospitals"])
        hospitals = {as_name(hospital, "supervisors"): [] for hospital in offered}
    draft = draft_from_dicts(doctors, hospitals, capacities)
    if extend:
        extend(draft)
    limits = [as_capacity(e["capacity"], f"supervisors[{n!r}]") for n, e in entries.items()]
    of = _supervisor_of(draft.names[HOSPITALS], names, list(entries.values()))
    draft.supervision = Supervision(names, of, np.array(limits, np.int32), is_projected=True)
    ranked = _ranked_applicants(draft, draft.supervision, entries, doctors)
    draft.choices[HOSPITALS] = _accepted(draft, ranked)
    return draft


def _entries(supervisors: object) -> Mapping[Any, Mapping[str, Any]]:
    if not isinstance(supervisors, Mapping):
        raise InputError(f"supervisors: expected names mapped to entries, not {supervisors!r:.60}")
    for name, entry in supervisors.items():
        place = f"supervisors[{name!r}]"
        if not isinstance(entry, Mapping) or not set(_KEYS[:2]) <= set(entry) <= set(_KEYS):
            raise InputError(f'{place}: expected "capacity", "hospitals" and perhaps "ranking"')
        if not isinstance(entry["hospitals"], _COLLECTIONS):
            raise InputError(
                f"{place}: expected a list of hospitals, not {entry['hospitals']!r:.60}"
            )
    return supervisors


def _supervisor_of(hospitals: Names, names: Names, entries: list[Mapping[str, Any]]) -> Array:
    of, index = [-1] * len(hospitals), hospitals.index
    for supervisor, (own_name, entry) in enumerate(zip(names, entries, strict=True)):
        place = f"supervisors[{own_name!r}]"
        for offered in entry["hospitals"]:
            name = offered if type(offered) is str and offered in index else as_name(offered, place)
            if name not in index and (name := same_text(name, index)) not in index:
                hint = suggestion(name, index)
                raise InputError(f"{place}: {name!r} is not declared among the hospitals{hint}")
            if of[index[name]] not in (-1, supervisor):
                other = names[of[index[name]]]
                raise InputError(f"{place}: {name!r} has two supervisors; the other is {other!r}")
            of[index[name]] = supervisor
    if -1 in of:
        raise InputError(f"supervisors: {hospitals[of.index(-1)]!r} has no supervisor")
    return np.array(of, np.int32)


def _ranked_applicants(
    draft: Draft, supervision: Supervision, entries: Mapping[Any, Any], doctors: Preferences
) -> Choices:
    names, of, applications = supervision.names, supervision.of, draft.choices[DOCTORS]
    lists = {name: entry.get("ranking") for name, entry in entries.items()}
    indifferent = np.array([ranking is None for ranking in lists.values()], np.bool_)
    lists = {name: [] if ranking is None else ranking for name, ranking in lists.items()}
    stated = listed_choices(lists, ("supervisors", "doctors"), (names, draft.names[0]), doctors)
    unranked = applications.where(indifferent[of][applications.partner])
    supervisor, doctor = sorted_columns(of[unranked.partner], unranked.owner)
    tied = run_starts(supervisor, doctor)
    owner = np.append(stated.owner, supervisor[tied])
    ranking = Choices(
        owner,
        np.append(stated.partner, doctor[tied]),
        np.append(stated.value, np.zeros(tied.sum(), np.int32)),
        lambda at: f"supervisors[{names[owner[at]]!r}]",
    )
    ranked, rows = projection(ranking, applications, of)
    idle = np.flatnonzero(np.bincount(rows, minlength=len(owner)) == 0)
    idle = idle[np.lexsort((ranking.value[idle], owner[idle]))]
    note_idle_entries(draft, names, owner[idle], ranking.partner[idle])
    return ranked


def note_idle_entries(draft: Draft, supervisors: Names, owner: Array, doctor: Array) -> None:
    if len(owner):
        entries = zip(owner, doctor, strict=True)
        cases = (f"{supervisors[s]} ranks {draft.names[DOCTORS][d]}" for s, d in entries)
        draft.notes.append(
            f"Ignored {counted(len(owner), 'entry')} of the supervisors' rankings, for doctors who "
            f"list none of their hospitals: {listing(cases, len(owner), 3)}."
        )


def _accepted(draft: Draft, ranked: Choices) -> Choices:
    """Narrow the hospitals that have lists of their own to those lists."""
    own = draft.choices[HOSPITALS]
    if not len(own.owner):
        return ranked
    each = np.arange(len(draft.names[HOSPITALS]))
    both = projected(ranked, Choices(own.partner, own.owner, own.value, own.place), each)
    as_listed = projected(own, Choices(both.partner, both.owner, both.value, both.place), each)
    hospital, listed, value = sorted_columns(both.owner, as_listed.value, both.value)
    disagrees = (np.sign(np.diff(listed)) != np.sign(np.diff(value))) & (np.diff(hospital) == 0)
    for at in np.flatnonzero(disagrees)[:1]:
        raise InputError(
            f"hospitals[{draft.names[HOSPITALS][hospital[at]]!r}]: the list is not in the order of "
            "the supervisor's ranking. Leave it empty to follow that"
        )
    keys = [c.owner.astype(np.int64) << 32 | c.partner for c in (ranked, own)]
    return ranked.where(np.isin(*keys) | ~np.isin(ranked.owner, own.owner))
