"""From the sources that the user gave to a draft of the market."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..market.draft import Draft, as_capacity
from ..market.from_dicts import from_series
from ..market.lists import DOCTORS, HOSPITALS
from ..market.names import as_name
from ..phrases import folded, suggestion
from ..tables.cells import split_list
from ..tables.options import Options, SourceReading
from ..tables.table import Table
from ..tables.workbook import taken_up
from .brackets import read_brackets
from .capacities import adopt_noun, apply_capacities, apply_places, find_counts
from .choice_columns import told_columns
from .completing import complete
from .json_markets import draft_from_document
from .opening import Opened, as_table, open_source
from .preferences import ORDER, apply_options
from .preflib import read_preflib
from .sheets import choose_sheets, supervisors_sheet
from .statements import draft_from_tables, mentions
from .supervisors import (
    Supervisors,
    attach_supervisors,
    draft_with_rankings,
    mark_supervisors,
    note_unused_supervisors,
)
from .three_counts import has_three_counts, read_three_counts
from .whole_matrices import dense_draft


class Sources(NamedTuple):
    first: Any
    second: Any
    capacities: Any
    supervisors: Any
    doctor_capacities: Any
    places: Any


def draft_from_sources(sources: Sources, options: Options) -> Draft:
    given = {"the input": sources.first}
    if sources.second is not None:
        given = {"the doctors' input": sources.first, "the hospitals' input": sources.second}
    opened = [
        open_source(source, label, options, options.format) for label, source in given.items()
    ]
    limits = _side_source(sources.supervisors, "supervisors", options)
    places = _side_source(sources.doctor_capacities, "doctor_capacities", options)
    tables, seat_sheet = _tables(opened, limits, options)
    seats = _side_source(sources.capacities, "capacities", options)
    seats = seats or (Opened(seat_sheet.source, "table", seat_sheet) if seat_sheet else None)
    beside = [
        source.content for source in (seats, limits, places) if source and source.kind == "table"
    ]
    _require_known_columns(tables, beside, limits, options)

    whole = None if tables else _whole_market(opened[0], options)
    supervisors = None
    if limits is not None:
        if whole:
            raise InputError(f"--supervisors goes with tables, and {whole.source} is not one")
        seat_table = seats.content if seats and seats.kind == "table" else None
        supervisors = _supervisors(limits, [seat_table] if seat_table else tables)
        seat_table, tables = mark_supervisors(seat_table, tables, supervisors)
        seats = seats._replace(content=seat_table) if seats and seat_table else seats
    stated, noun = _counts(seats, "hospital", whole.names[HOSPITALS] if whole else tables)
    if whole:
        draft = whole
    elif supervisors:
        draft = draft_with_rankings(tables, stated, supervisors, options)
    else:
        dense = dense_draft(sources[:2], tables, stated, options)
        draft = dense or draft_from_tables(tables, stated, options)
    if seats is not None:
        adopt_noun(draft, noun)
        apply_capacities(draft, stated, seats.name)
    counts = _counts(places, "doctor", draft.names[DOCTORS])[0] if places else None
    apply_places(draft, counts, sources.places, places.name if places else "")
    if supervisors:
        offers = [seats.content] if seats and seats.kind == "table" else []
        attach_supervisors(draft, [*offers, *tables], supervisors, options)
    else:
        note_unused_supervisors(options)
    complete(draft, options)
    return draft


def _side_source(source: Any, label: str, options: Options) -> Opened | None:
    """A source of a number for each name. The options on layout are not about these."""
    if source is None:
        return None
    if isinstance(source, list | tuple | np.ndarray):
        source = dict(enumerate(source))  # a matrix's agents are named 0, 1, ...
    own = replace(options, header=None, sheets=())
    opened = open_source(from_series(source), label, own)
    if opened.kind == "workbook" and label == "supervisors":
        opened = opened._replace(content=[supervisors_sheet(opened.content)])
    if opened.kind == "json":
        return opened
    return Opened(opened.name, "table", as_table(opened, own))


def _tables(
    opened: list[Opened], limits: Opened | None, options: Options
) -> tuple[list[Table], Table | None]:
    """The tables of preferences, if the sources are tables, and a sheet of capacities."""
    tables, seats = [], None
    if options.sheets and all(source.kind != "workbook" for source in opened):
        raise InputError(f"--sheet needs a workbook, and {opened[0].name} is not one")
    taken = limits.content.source if limits and limits.kind == "table" else None
    for at, source in enumerate(opened):
        if source.kind == "table":
            tables.append(source.content)
        elif source.kind == "workbook":
            own = (
                replace(options, sheets=options.sheets[at : at + 1]) if len(opened) > 1 else options
            )
            free = [sheet for sheet in source.content if sheet.source != taken] or source.content
            sheets, its_seats = choose_sheets(free, own, 3 - len(opened))
            tables += [taken_up(sheet, options) for sheet in sheets]
            seats = taken_up(its_seats, options) if its_seats else seats
        elif len(opened) == 2:
            held = "is PrefLib's" if source.kind == "preflib" else "holds both sides"
            raise InputError(f"{source.name} {held}, so it takes no second file")
    return tables, seats


def _require_known_columns(
    tables: list[Table], beside: list[Table], limits: Opened | None, options: Options
) -> None:
    every = [*tables, *beside]

    def missing(option: str, wanted: str) -> InputError:
        known = (header for table in every for header in table.header)
        return InputError(f"{option}: no column is called {wanted!r}{suggestion(wanted, known)}")

    for role, wanted in options.columns.items():
        if not any(table.columns_for(role) for table in every):
            raise missing("--column", wanted)
    for wanted in options.ignore:
        if all(table.find(wanted) is None for table in every):
            raise missing("--ignore", wanted)
    if options.choices and not any(map(told_columns, every)):
        entries = (
            split_list(options.choices) if isinstance(options.choices, str) else options.choices
        )
        ends = [end.strip() for entry in entries for end in entry.split("..")]
        absent = (end for end in ends if all(table.find(end) is None for table in every))
        raise missing("--choices", next(absent, ",".join(ends)))
    if "supervisor" in options.columns and limits is None:
        raise InputError("--column supervisor=HEADER needs their limits, in --supervisors FILE")
    if options.grades:
        cells = mentions(tables + beside)
        if not any(folded(grade) in cells for grade in options.grades):
            raise InputError(f"--grades: no table has a cell such as {options.grades[0]!r}")


def _whole_market(opened: Opened, options: Options) -> Draft:
    """A market from a source that is no table."""
    name, kind, content = opened
    if options.unacceptable and kind != "preflib":
        raise InputError(f"{name} holds lists, so --unacceptable does not apply")
    if kind == "preflib":
        if options.indifferent != "hospitals":
            raise InputError(
                f"{name} holds the preferences of one side: give --indifferent hospitals"
            )
        draft = read_preflib(content, name, options)
    elif kind == "json":
        draft = draft_from_document(content, name, options)
    elif has_three_counts(content):
        draft, kind = read_three_counts(content, name, options), "brackets, with supervisors"
    else:
        draft = read_brackets(content, name, options)
    options.notes.extend(draft.notes)
    options.readings.append(SourceReading(name, kind))
    draft.source, draft.notes = name, options.notes
    for choices in draft.choices:
        choices.value = choices.value + 1  # so that a cutoff counts choices from 1
    apply_options(draft, [ORDER, ORDER], options)
    return draft


def _numbers_by_name(source: Opened) -> dict[str, int]:
    if not isinstance(source.content, Mapping):
        raise InputError(f"{source.name}: expected names mapped to capacities")
    return {
        as_name(name, source.name): as_capacity(value, f"{source.name}[{name!r}]")
        for name, value in source.content.items()
    }


def _counts(source: Opened | None, role: str, context: Any) -> tuple[dict[str, int], str]:
    """The capacities by name, and the word for an agent. `context` is tables, or else names."""
    if source is None:
        return {}, ""
    if source.kind == "json":
        return _numbers_by_name(source), ""
    is_tables = isinstance(context, list)
    known = mentions(context) if is_tables else set(map(folded, context))
    counts = find_counts(source.content, role, known)
    counts.record()
    return counts.by_name(), counts.noun


def _supervisors(source: Opened, context: Sequence[Table]) -> Supervisors:
    if source.kind == "json":
        return Supervisors(source.name, _numbers_by_name(source))
    return Supervisors.of(source.content, context)
