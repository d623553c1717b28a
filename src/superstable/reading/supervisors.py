"""Supervisors from tables: their limits, whose hospital is whose, and their rankings."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays.basics import NOTHING, Array
from ..errors import InputError
from ..market.draft import Choices, Draft, Supervision
from ..market.lists import DOCTORS, HOSPITALS
from ..market.names import Names
from ..phrases import folded, respellings, suggestion
from ..tables import headers
from ..tables.cells import clean_name
from ..tables.options import Options, SourceReading
from ..tables.profiles import pieces
from ..tables.table import BLANK, Table
from .capacities import Counts, find_counts
from .pair_columns import headed_values
from .pairs import is_one_sided
from .preferences import ORDER, Statement, draft_from_ranking, note_respellings
from .roles import Reading, doubt, spoken_for
from .statements import Plan, draft_from_tables, first_look, mentions, one_side


class Supervisors(NamedTuple):
    source: str
    limits: Mapping[str, int]
    counts: Counts | None = None  # if they came in a table

    @classmethod
    def of(cls, table: Table, others: Sequence[Table]) -> "Supervisors":
        counts = find_counts(table, "supervisor", mentions(others))
        return cls(table.source, counts.by_name(sparse=True), counts)


def draft_with_rankings(
    tables: list[Table], hospitals: Collection[str], supervisors: Supervisors, options: Options
) -> Draft:
    """The doctors' preferences, with a ranking of them from whoever gives one."""
    doctors = first_look(tables[0], DOCTORS, hospitals)[DOCTORS]
    own = _own_rankings(supervisors, doctors)
    second = (
        tables[1]
        if len(tables) == 2 and _names_supervisors(tables[1], supervisors, hospitals)
        else None
    )
    if own is None and supervisors.counts:
        supervisors.counts.record()
    if own is not None and (len(tables) == 2 or "priority" in options.columns):
        other = tables[1].source if len(tables) == 2 else "--column priority=HEADER"
        raise InputError(f"{supervisors.source} and {other} both rank the doctors: give one")
    ranker = own or second
    if "priority" in options.columns or (len(tables) == 2 and ranker is None):
        return draft_from_tables(tables, hospitals, options)
    plan = Plan.of(tables[0], DOCTORS, ((), hospitals))
    if options.indifferent == "doctors":
        raise InputError("--indifferent doctors cannot go with --supervisors and one table")
    if ranker is None and plan.roles is None and not is_one_sided(plan.table, DOCTORS, plan.known):
        return draft_from_tables(tables, hospitals, options)
    stated = one_side(plan, hospitals)
    names = Names.of(supervisors.limits)
    if ranker is None:
        nothing = Choices(NOTHING, NOTHING, NOTHING, str)
        ranking = Statement(supervisors.source, (Names.of([]), names), nothing, ORDER)
        return draft_from_ranking(stated, ranking, options)
    both = stated.names[DOCTORS].all, names.all
    ranking = Plan.of(ranker, HOSPITALS, both).statement(both)
    if own and supervisors.counts:  # its columns were found as limits, not named by the user
        source, layout, columns = options.readings.pop()
        whys = {"names": supervisors.counts.names.why, "capacities": supervisors.counts.numbers.why}
        columns = tuple(c._replace(why=whys.get(c.role, c.why)) for c in columns)
        options.readings.append(SourceReading(source, layout, columns))
    moved = _indices(ranking.names[HOSPITALS].all, names, ranker.source, supervisors, options)
    theirs = ranking.choices
    theirs = Choices(moved[theirs.owner], theirs.partner, theirs.value, theirs.place)
    ranking = Statement(ranker.source, (ranking.names[DOCTORS], names), theirs, ranking.direction)
    return draft_from_ranking(stated, ranking, options)


def _own_rankings(supervisors: Supervisors, doctors: Collection[str]) -> Table | None:
    """The supervisors' table, set up to be read as rankings, if it names any doctors."""
    if supervisors.counts is None:
        return None
    table, names, limits = supervisors.counts
    known = set(map(folded, doctors))
    rest = [at for at in range(len(table.header)) if at not in {*names.columns, *limits.columns}]
    rest = [at for at in rest if at not in table.ignored()]

    def ranks(at: int) -> bool:
        header, profile = table.header[at], table.profile(at)
        if profile.kind == "number" and not headers.place_in_series(header):
            return folded(header) in known or headers.SIDE_OF.get(headers.noun(header)) == DOCTORS
        is_listed = headers.choice_number(header) is not None and bool(profile.filled)
        return is_listed or profile.share_in(known) >= 0.5 or folded(header) in known

    if not any(map(ranks, rest)):
        return None
    table = _with_role(table, "hospital", "+".join(map(table.label, names.columns)))
    return _with_role(
        _with_role(table, "capacity", table.label(limits.columns[0])), "supervisor", None
    )


def _names_supervisors(table: Table, supervisors: Supervisors, hospitals: Collection[str]) -> bool:
    """Whether the second table of preferences is the supervisors', rather than the hospitals'."""
    if table.columns_for("supervisor"):
        return False
    named = set(map(folded, first_look(table, HOSPITALS, supervisors.limits)[HOSPITALS]))
    theirs, others = (
        len(named & set(map(folded, side))) for side in (supervisors.limits, hospitals)
    )
    return theirs > others or any(map(headers.is_supervisor, table.header[:1]))


def _indices(
    written: Sequence[str], names: Names, source: str, supervisors: Supervisors, options: Options
) -> Array:
    respelled = respellings((name for name in written if name not in names.index), names)
    note_respellings(respelled, source, options.notes)
    for name in written:
        if respelled.get(name, name) not in names.index:
            raise InputError(
                f"{source}: {name!r} is not among the supervisors in {supervisors.source}"
                + suggestion(name, names)
            )
    return np.array([names.index[respelled.get(name, name)] for name in written], np.int32)


def _supervisor_column(table: Table, supervisors: Supervisors) -> int | None:
    """The column that gives each hospital's supervisor."""
    if (told := table.column_for("supervisor")) is not None:
        return told
    known = set(map(folded, supervisors.limits))
    columns = [at for at in range(min(len(table.header), 50)) if at not in spoken_for(table)]
    shares = {at: table.profile(at).share_in(known) for at in columns}
    if headed := [at for at in columns if headers.is_supervisor(table.header[at])]:
        return max(headed, key=shares.__getitem__)
    fitting = [at for at in columns[1:] if shares[at] >= 0.5]
    fitting = [at for at in fitting if table.profile(at).kind == "text"] or fitting
    if len(fitting) > 1:
        readings = [
            Reading(table.shown(at), {"columns": {"supervisor": table.label(at)}}) for at in fitting
        ]
        raise doubt(table, "several columns could name the supervisors", readings)
    return fitting[0] if fitting else None


def _with_role(table: Table, role: str, label: str | None) -> Table:
    told = {key: value for key, value in table.options.columns.items() if key != role}
    told |= {} if label is None else {role: label}
    return replace(table, options=replace(table.options, columns=told))


def mark_supervisors(
    seats: Table | None, tables: list[Table], supervisors: Supervisors
) -> tuple[Table | None, list[Table]]:
    """Set aside the one column that says whose each hospital is: beside its seats, if there."""
    plain = [_with_role(table, "supervisor", None) for table in tables]
    if seats and (column := _supervisor_column(seats, supervisors)) is not None:
        return _with_role(seats, "supervisor", seats.label(column)), plain
    last = tables[-1]
    if (len(tables) == 2 or headed_values(last)) and (
        column := _supervisor_column(last, supervisors)
    ) is not None:
        return seats, [*plain[:-1], _with_role(last, "supervisor", last.label(column))]
    return seats, tables


def attach_supervisors(
    draft: Draft, tables: Sequence[Table], supervisors: Supervisors, options: Options
) -> None:
    """Find each hospital's supervisor in the first of the `tables` that has a column of them."""
    hospitals, names = draft.names[HOSPITALS], Names.of(supervisors.limits)
    table, own, column = _offers(tables, supervisors, hospitals)
    cells = list(map(clean_name, table.texts(column)))
    offered, agent = table.names(own)
    moved = respellings((name for name in offered if name not in hospitals.index), hospitals)
    respelled = respellings({cell for cell in cells if cell and cell not in names.index}, names)
    note_respellings(respelled, table.source, options.notes)
    of, first = np.full(len(hospitals), -1, np.int32), dict[int, int]()
    for row in np.flatnonzero(agent != BLANK).tolist():
        hospital, name = offered.all[agent[row]], respelled.get(cells[row], cells[row])
        if (at := hospitals.index.get(moved.get(hospital, hospital))) is None:
            continue
        if of[at] < 0:
            first[at] = row
        if not name:
            continue
        if name not in names.index:
            parts = pieces(name.replace(" and ", ";").replace("&", ";").replace("/", ";"))
            if sum(part in names.index for part in parts) > 1:
                raise InputError(f"{table.place(row)}: {hospital!r} has two supervisors, {name!r}")
            raise InputError(
                f"{table.place(row)}: {name!r} is not among the supervisors in "
                f"{supervisors.source}{suggestion(name, names)}"
            )
        if of[at] not in (-1, names.index[name]):
            raise InputError(
                f"{table.place(row)}: {hospital!r} has two supervisors; the other is "
                f"{names[of[at]]!r} at {table.place(first[at])}"
            )
        of[at] = names.index[name]
    for at in np.flatnonzero(of < 0)[:1].tolist():
        place = table.place(first[at]) if at in first else table.source
        hint = "" if at in first else suggestion(hospitals[at], offered)
        raise InputError(f"{place}: {hospitals[at]!r} has no supervisor{hint}")
    limits = np.array(list(supervisors.limits.values()), np.int32)
    draft.supervision = Supervision(names, of, limits)


def _offers(
    tables: Sequence[Table], supervisors: Supervisors, hospitals: Names
) -> tuple[Table, int, int]:
    known = set(map(folded, hospitals))
    for table in tables:
        column = table.column_for("supervisor")
        if column is None:
            continue
        rest = [at for at in range(min(len(table.header), 50)) if at != column]
        own = table.column_for("hospital")
        if own is None:
            own = max(rest, key=lambda at: _worth_as_names(table, at, known), default=column)
        if table.profile(own).share_in(known) or not table.lines:
            return table, own, column
    raise InputError(
        f"{supervisors.source} has the supervisors, but no column says whose each hospital is. "
        "Add one to the table of --capacities, or name it with --column supervisor=HEADER"
    )


def _worth_as_names(table: Table, column: int, known: Collection[str]) -> tuple[bool, int]:
    profile = table.profile(column)
    shared = sum(folded(name) in known for name in profile.values)
    is_headed = headers.SIDE_OF.get(headers.noun(table.header[column])) == HOSPITALS
    return is_headed and shared > 0, shared


def note_unused_supervisors(options: Options) -> None:
    unused = [
        f"{column.header!r} of {reading.source}"
        for reading in options.readings
        for column in reading.columns
        if column.role == "ignored" and headers.is_supervisor(column.header)
    ]
    if unused:
        options.note(
            f"The column {unused[0]} has no effect. To limit what each supervisor takes in all, "
            "give --supervisors FILE."
        )
