"""Capacities, in a table of their own or a column of another."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from ..arrays.basics import Ints
from ..errors import InputError
from ..market.draft import Draft, as_capacity
from ..market.from_dicts import places_by_name
from ..market.lists import DOCTORS, HOSPITALS
from ..market.names import Names
from ..phrases import Words, folded, listing, nearest, respellings, suggestion
from ..results.questions import tidy
from ..tables import headers
from ..tables.cells import is_number
from ..tables.table import BLANK, Fault, Table
from .preferences import note_respellings
from .roles import HEADED, TOLD, Found, Reading, doubt, record


def capacities_in(
    table: Table, names: Names, agent: Ints, column: int, *, sparse: bool = False
) -> dict[str, int]:
    """Each named hospital's capacity. With `sparse`, a row may leave it blank."""
    for quota in (at for at, header in enumerate(table.header) if headers.is_lower_quota(header)):
        for row in np.flatnonzero(table.numbers([quota])[0] > 0)[:1]:
            raise InputError(f"{table.place(row)}: lower quotas above 0 are not supported")
    require_no_faults(table, (f for f in table.faults if f.header == table.header[column]))
    seats = table.numbers([column])[0]
    blank = np.isnan(seats)
    if sparse and blank.any() and not isinstance(table.columns[column], np.ndarray):
        labels, codes = table.distinct(column)
        for code in (code for code, label in enumerate(labels) if "#" in label):
            raise table.cell_error(np.argmax(codes == code), column, labels[code], "is no capacity")
    for row in np.flatnonzero(blank & (agent != BLANK) & (not sparse))[:1]:
        raise InputError(f"{table.place(row)}: the capacity of {names[agent[row]]!r} is blank")
    for row in np.flatnonzero(~blank & (agent == BLANK))[:1]:
        raise InputError(f"{table.place(row)}: this capacity has no name")
    rows = np.flatnonzero(~blank)
    first = np.zeros(len(names), np.intp)
    first[agent[rows[::-1]]] = rows[::-1]
    for row in rows[seats[rows] != seats[first[agent[rows]]]][:1]:
        raise InputError(
            f"{table.place(row)}: {names[agent[row]]!r} has another capacity at "
            f"{table.place(first[agent[row]])}"
        )
    rows = rows[first[agent[rows]] == rows]
    stated = zip(names.take(agent[rows]), seats[rows].tolist(), rows.tolist(), strict=True)
    return {name: as_capacity(tidy(value), table.place(row)) for name, value, row in stated}


def require_no_faults(table: Table, faults: Iterable[Fault]) -> None:
    for fault in faults:
        raise InputError(f"{table.source}, cell {fault.text}: a capacity must be a whole number")


def capacity_column(table: Table) -> int | None:
    if (named := table.column_for("capacity")) is not None:
        return named
    found = [at for at, header in enumerate(table.header) if headers.is_capacity(header)]
    found = [at for at in found if at not in table.ignored()]
    # "Which places interest you?" is a question, if its answers are words.
    found = [
        at
        for at in found
        if "number" in table.profile(at).kinds
        or not table.profile(at).filled
        or len(table.header) == 2
    ]
    if len(found) > 1:
        raise _several(table, found)
    return found[0] if found else None


def _several(table: Table, columns: list[int]) -> InputError:
    readings = [
        Reading(table.shown(at), {"columns": {"capacity": table.label(at)}}) for at in columns
    ]
    return doubt(table, "several columns could be the capacities", readings)


class Counts(NamedTuple):
    """A table with a number for each name."""

    table: Table
    names: Found
    numbers: Found

    @property
    def noun(self) -> str:
        noun = headers.noun(self.table.header[self.names.columns[0]])
        return noun if noun in headers.SIDE_OF else ""

    def by_name(self, sparse: bool = False) -> dict[str, int]:
        """With `sparse`, a name with several rows needs its number in only one."""
        names, agent = self.table.names(*self.names.columns)
        found = capacities_in(self.table, names, agent, self.numbers.columns[0], sparse=sparse)
        if len(found) < len(names):
            return self.by_name()  # which says where the blank is
        return found

    def record(self) -> None:
        found = {"names": self.names, "capacities": self.numbers}
        is_inferred = self.numbers.is_inferred and self.table.headed
        record(self.table, "capacities", found, is_inferred)


def find_counts(table: Table, role: str, mentioned: set[str]) -> Counts:
    """The columns of a table of capacities. `mentioned` has the other tables' cells, folded."""
    columns = range(len(table.header))
    numeric = [at for at in columns if table.profile(at).kind in ("number", "empty")]
    is_numbered = [is_number(table.header[at]) for at in numeric]
    if table.header_line and any(is_numbered) and (all(is_numbered) or len(columns) == 2):
        table = table.with_header_as_row()
    free = [at for at in columns if at not in table.ignored()]
    column = capacity_column(table)

    def shared(at: int) -> int:
        """Numbers may be counts that happen to be names too, unless they come first."""
        profile = table.profile(at)
        may_count = column is None and profile.kind == "number" and at != free[0]
        repeats = 10 * len(profile.values) <= 7 * len(profile.filled) and role != "supervisor"
        return 0 if may_count or repeats else len(mentioned & set(map(folded, profile.values)))

    def merit(at: int) -> tuple[int, ...]:
        header, kind = table.header[at], table.profile(at).kind
        return (
            shared(at) > 0,
            kind not in ("email", "empty"),
            shared(at),
            headers.is_supervisor(header) == (role == "supervisor"),
            headers.SIDE_OF.get(headers.noun(header))
            == (DOCTORS if role == "doctor" else HOSPITALS),
            column is not None or kind != "number",
            bool(header),
            not headers.noun(header),
        )

    others = [at for at in free if at != column]
    if role != "supervisor":
        others = [at for at in others if at != table.column_for("supervisor")] or others
    if told := table.columns_for(role):
        names = Found(told, TOLD)
    elif others:
        best = max(others, key=merit)
        names = Found([best], "another file has these names" if shared(best) else HEADED)
    if column is not None and others:
        return Counts(
            table, names, Found([column], TOLD if table.columns_for("capacity") else HEADED)
        )
    rest = [at for at in others if at not in names.columns]
    rest = rest if len(rest) == 1 else [at for at in rest if table.profile(at).is_whole]
    if len(rest) > 1:
        rest = [at for at in rest if not headers.names_rows(table.header[at])] or rest
    if len(rest) > 1:
        raise _several(table, rest)
    if not rest:
        raise table.error(
            "expected a column of names and one of capacities. Name the second with "
            "--column capacity=HEADER"
        )
    return Counts(table, names, Found(rest, "it is the only column of whole numbers"))


def apply_capacities(draft: Draft, stated: Mapping[str, int], source: str) -> None:
    assert isinstance(draft.capacities, dict)
    known, words = draft.names[HOSPITALS], draft.words
    index = dict(known.index)
    free = (name for name in index if name not in stated)
    respelled = respellings((name for name in stated if name not in index), free)
    if len(set(respelled.values())) == len(respelled):
        note_respellings(respelled, source, draft.notes)
        stated = {respelled.get(name, name): seats for name, seats in stated.items()}
    lacking = [n for n, at in index.items() if n not in stated and at not in draft.capacities]
    unknown = [name for name in stated if name not in index]
    for name in unknown[:100]:
        close = nearest(name, lacking)
        if close is not None or (lacking and len(unknown) == len(stated)):
            hint = (
                f"did you mean {close!r}?" if close else f"they are {listing(known, len(known), 3)}"
            )
            raise InputError(
                f"{source}: {name!r} is not among the {words.many(HOSPITALS)} ({hint})"
            )
    changed = [n for n in stated if draft.capacities.get(index.get(n, -1), stated[n]) != stated[n]]
    for names, text in (
        (unknown, "has {} that nobody lists"),
        (lacking, "leaves {} at capacity 1"),
        (changed, "overrides the capacity of {}"),
    ):
        if names:
            what = text.format(words.count(HOSPITALS, len(names)))
            draft.notes.append(f"{source} {what}: {listing(names, len(names), 5)}.")
    draft.capacities |= {
        index.setdefault(name, len(index)): seats for name, seats in stated.items()
    }
    if unknown:
        draft.names = draft.names[0], Names.of(index)


def adopt_noun(draft: Draft, noun: str) -> None:
    if headers.SIDE_OF.get(noun) == HOSPITALS and draft.words.hospital == Words().hospital:
        draft.words = Words(draft.words.doctor, noun)


def apply_places(
    draft: Draft, stated: Mapping[str, int] | None, places: object, source: str
) -> None:
    """Give the doctors their capacities: those `stated`, or else `places`, or else 1."""
    doctors, before = draft.names[DOCTORS], draft.places
    if stated is None and places is None:
        return
    given = dict(stated or {})
    respelled = respellings((name for name in given if name not in doctors.index), doctors)
    respelled = {name: own for name, own in respelled.items() if own not in given}
    note_respellings(respelled, source, draft.notes)
    given = {respelled.get(name, name): count for name, count in given.items()}
    for name in (name for name in given if name not in doctors.index):
        raise InputError(
            f"{source}: {name!r} is not among the {draft.words.many(DOCTORS)}"
            + suggestion(name, doctors)
        )
    draft.places = places_by_name(doctors, given, places)
    if before is not None:
        draft.notes.append(f"Replaced the doctors' capacities that {draft.source} gives.")
    if places is None and (lacking := [name for name in doctors if name not in given]):
        count = draft.words.count(DOCTORS, len(lacking))
        draft.notes.append(
            f"{source} leaves {count} with 1 place: {listing(lacking, len(lacking), 5)}."
        )
