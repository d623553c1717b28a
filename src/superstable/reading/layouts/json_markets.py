"""A market in our JSON layout, or in the dictionaries of algmatch or of the `matching` package."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...arrays.basics import Array
from ...errors import InputError, require_count
from ...market.draft import Draft, as_capacity
from ...market.from_dicts import declared_names, draft_from_dicts, places_by_name
from ...market.limits import MAX_AGENTS
from ...market.lists import DOCTORS, HOSPITALS
from ...market.names import as_name
from ...phrases import Words, nearest, suggestion
from ...tables import headers
from ..completing import supervised_draft
from ..options import Options

# An older release would misread supervisors, places or rules, so each has a later format.
FORMATS = PLAIN_FORMAT, EXTENDED_FORMAT, RULED_FORMAT = 1, 2, 3
KEYS = (
    *("format", "words", "doctors", "hospitals", "off_list_from"),
    *("rules", "capacities", "doctor_capacities"),
)
FIVE_DICTS = (
    *("student_prefs", "supervisor_prefs", "project_supervisors"),
    *("project_capacities", "supervisor_capacities"),
)
Document = Mapping[Any, Any]


def draft_from_document(document: object, source: str, options: Options) -> Draft:
    """Our own layout may have the sides under any words that we know."""
    try:
        if not isinstance(document, Mapping):
            raise InputError('expected an object with "doctors" and "hospitals"')
        if "lecturers" in document:
            document = _from_algmatch(document)
        elif set(FIVE_DICTS) & document.keys():
            document = _from_five_dicts(document)
        return _draft(document, source, options)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _has_supervisors(document: Document) -> bool:
    """With lists under them, "supervisors" is just a word for the hospitals."""
    entries = document.get("supervisors")
    if document.get("format") in FORMATS[1:] and entries is not None:
        return True
    values = entries.values() if isinstance(entries, Mapping) else ()
    return any(isinstance(entry, Mapping) and "preferences" not in entry for entry in values)


def _draft(document: Document, source: str, options: Options) -> Draft:
    if document.get("format", PLAIN_FORMAT) not in FORMATS:
        raise InputError(f"format {document['format']!r:.20} needs a newer release of superstable")
    supervisors = document["supervisors"] if _has_supervisors(document) else None
    if supervisors is not None:
        document = {key: value for key, value in document.items() if key != "supervisors"}
    keys, nouns = [], []
    for side, default in ((DOCTORS, "doctors"), (HOSPITALS, "hospitals")):
        alike = [k for k in document if headers.SIDE_OF.get(headers.noun(str(k))) == side]
        if not alike and (side == DOCTORS or supervisors is None):
            is_result = "status" in document
            raise InputError(
                "this is a result, not a market" if is_result else f'"{default}" is missing'
            )
        keys.append(default if default in document or not alike else alike[0])
        nouns.append(headers.noun(keys[-1]))
    for key in (key for key in document if key not in (*keys, *KEYS)):
        if (close := nearest(str(key), KEYS[-3:])) and close not in document:
            raise InputError(f"unknown key {key!r} (did you mean {close!r}?)")
        options.note(f"Ignored the key {key!r} of {source}.")
    stated = document[keys[0]], document.get(keys[1]), document.get("capacities")
    if supervisors is None:
        draft = draft_from_dicts(stated[0], document[keys[1]], stated[2])
    else:
        draft = supervised_draft(*stated, supervisors, options)
    draft.places = places_by_name(draft.names[DOCTORS], document.get("doctor_capacities"))
    draft.rules = document.get("rules")
    if "off_list_from" in document:
        draft.listed = _listed(draft, _part(document, "off_list_from"))
    words = document.get("words", nouns)
    if not isinstance(words, list) or len(words) != 2:
        raise InputError("words: expected what to call a doctor and a hospital, in a list")
    draft.words = Words(*(as_name(word, "words") for word in words))
    return draft


def _listed(draft: Draft, first_off: Document) -> Array:
    index = draft.names[DOCTORS].index
    listed = np.full(len(index), MAX_AGENTS)
    for name, choice in first_off.items():
        if name not in index:
            raise InputError(f"off_list_from: {name!r} is not declared{suggestion(name, index)}")
        choice = require_count(f"off_list_from[{name!r}]", choice, 1)
        listed[index[name]] = min(choice - 1, MAX_AGENTS)
    return listed


def _part(document: Document, key: str) -> dict[str, Any]:
    part = document.get(key)
    if not isinstance(part, Mapping):
        raise InputError(f"{key}: expected a dict with an entry for each name, not {part!r:.60}")
    return dict(zip(declared_names(part, key), part.values(), strict=True))


def _fields(document: Document, key: str, *fields: str) -> list[dict[str, Any]]:
    entries = _part(document, key)
    wanted = set(fields)
    for name, entry in entries.items():
        if not isinstance(entry, Mapping) or not entry.keys() >= wanted:
            raise InputError(f'{key}[{name!r}]: expected "{fields[0]}" and "{fields[1]}"')
    return [{name: entry[field] for name, entry in entries.items()} for field in fields]


def _require_counts(**parts: Document) -> None:
    """Refuse a bad capacity here, while its place still has the user's own key."""
    for key, counts in parts.items():
        for name, count in counts.items():
            if type(count) is not int or count < 0:
                as_capacity(count, f"{key}[{name!r}]")


def _from_algmatch(document: Document) -> Document:
    seats, owners = _fields(document, "projects", "capacity", "lecturer")
    limits, rankings = _fields(document, "lecturers", "capacity", "preferences")
    _require_counts(projects=seats, lecturers=limits)
    rest = {key: value for key, value in document.items() if key != "lecturers"}
    return rest | _with_supervisors(owners, seats, limits, rankings, "projects")


def _from_five_dicts(document: Document) -> Document:
    students, rankings, owners, seats, limits = (_part(document, key) for key in FIVE_DICTS)
    for name in (name for name in rankings if name not in limits):
        raise InputError(f"supervisor_capacities: {name!r} is missing")
    for name in (name for name in seats if name not in owners):
        raise InputError(f"project_supervisors: {name!r} has no supervisor")
    _require_counts(project_capacities=seats, supervisor_capacities=limits)
    rest = {key: value for key, value in document.items() if key not in FIVE_DICTS}
    ours = _with_supervisors(owners, seats, limits, rankings, "project_supervisors")
    return rest | {"students": students, **ours}


def _with_supervisors(
    owners: Document, seats: Document, limits: Document, rankings: Document, place: str
) -> dict[str, Any]:
    """Our own keys for projects that each name their supervisor."""
    entries = {
        name: {"capacity": limit, "hospitals": [], "ranking": rankings.get(name, [])}
        for name, limit in limits.items()
    }
    for project, owner in owners.items():
        if owner is None or isinstance(owner, (list, tuple, set)):
            fault = "one supervisor, not a list" if owner else "a supervisor, and has none"
            raise InputError(f"{place}[{project!r}]: a project needs {fault}")
        if (name := as_name(owner, f"{place}[{project!r}]")) not in entries:
            raise InputError(
                f"{place}[{project!r}]: {name!r} is not declared among the supervisors"
                + suggestion(name, entries)
            )
        entries[name]["hospitals"].append(project)
    lists: dict[str, list[str]] = {project: [] for project in owners}
    return {
        "format": EXTENDED_FORMAT,
        "projects": lists,
        "capacities": seats,
        "supervisors": entries,
    }
