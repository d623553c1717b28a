"""`read`: a market from the files or frames that people have."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from ..errors import InputError
from ..market.draft import Draft, as_capacity
from ..market.from_dicts import from_series
from ..market.instance import Instance, instance_from
from ..market.kinds import BracketFormat, CountSource, Side, Source, TableFormat
from ..market.names import as_name
from ..tables.options import Options
from ..tables.table import Table, require_named_columns
from ..tables.workbook import taken_up
from .brackets import read_brackets
from .capacities import adopt_noun, apply_capacities, read_capacities
from .detection import choose_sheets, draft_from_tables
from .json_markets import draft_from_document
from .opening import Opened, as_table, open_source
from .preferences import ORDER, apply_options

Values = Literal["ranks", "scores"]


def read(
    source: Source,
    hospitals: Source | None = None,
    *,
    capacities: CountSource | None = None,
    scores: bool = False,
    ranks: bool = False,
    values: Literal["ranks,scores", "scores,ranks"] | tuple[Values, Values] | None = None,
    doctor_cutoff: float | None = None,
    hospital_cutoff: float | None = None,
    round: int | None = None,
    format: Literal["json"] | TableFormat | BracketFormat | None = None,
    indifferent: Side | None = None,
    rows: Side
    | Literal["doctors,hospitals", "hospitals,doctors"]
    | tuple[Side, Side]
    | None = None,
    columns: Mapping[str, str] | None = None,
    sheets: Sequence[str] | None = (),
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read a market from one source, or from the doctors' and then the `hospitals`' source.

    A source is a path, a Polars or pandas frame, a NumPy matrix, or a dict in our JSON layout or
    algmatch's. Its layout is detected from its content. `capacities` is another source, or maps
    names to seats. The other arguments are the command line's options, which docs/inputs.md
    explains. Whatever is dropped or altered gives an `InputWarning`, and stays in `notes`.

    >>> import polars as pl
    >>> frame = pl.DataFrame({"student": ["a", "b"], "lab": ["x", "x"], "rank": [1, 1]})
    >>> read(frame, indifferent="hospitals", capacities={"x": 2})
    <Instance: 2 students, 1 lab, 2 seats, 2 acceptable pairs>
    """
    options = Options(
        scores=bool(scores),
        ranks=bool(ranks),
        values=_joined(values),
        cutoffs=(doctor_cutoff, hospital_cutoff),
        round=round,
        format=format,
        indifferent=indifferent,
        rows=_joined(rows),
        columns=columns or {},
        sheets=[sheets] if isinstance(sheets, str) else sheets or (),
        decimal=decimal,
        encoding=encoding,
    )
    return instance_from(_draft(source, hospitals, capacities, options))


def _joined(option: object) -> str | None:
    """An option with a value for each side, as the command line gives it."""
    if isinstance(option, list | tuple):
        return ",".join(map(str, option))
    return None if option is None else str(option)


def _draft(first: Any, second: Any, capacities: Any, options: Options) -> Draft:
    given = {"the input": first}
    if second is not None:
        given = {"the doctors' input": first, "the hospitals' input": second}
    opened = [
        open_source(source, label, options, options.format) for label, source in given.items()
    ]
    tables, seat_sheet = _tables(opened, options)
    seats = Opened(seat_sheet.source, "table", seat_sheet) if seat_sheet else None
    if isinstance(capacities, list | tuple | np.ndarray):
        capacities = dict(enumerate(capacities))  # a matrix's hospitals are named 0, 1, ...
    if capacities is not None:
        seats = open_source(from_series(capacities), "capacities", options)
    stated, noun = _capacities(seats, tables, options)
    if tables:
        draft = draft_from_tables(tables, stated, options)
    else:
        name, kind, content = opened[0]
        if kind == "brackets":
            draft = read_brackets(content, name, options)
        else:
            draft = draft_from_document(content, name, options.notes)
        draft.source, draft.notes = name, options.notes
        for choices in draft.choices:
            choices.value += 1  # so that a cutoff counts choices from 1
        apply_options(draft, [ORDER, ORDER], options)
    if not any(len(choices.owner) for choices in draft.choices):
        options.notes.append(f"{draft.source} lists no pairs.")
    if seats is not None:
        adopt_noun(draft, noun)
        apply_capacities(draft, stated, seats.name)
    return draft


def _tables(opened: list[Opened], options: Options) -> tuple[list[Table], Table | None]:
    """The tables of preferences, if the sources are tables, and a sheet of capacities."""
    tables, seats = [], None
    if options.sheets and all(source.kind != "workbook" for source in opened):
        raise InputError(f"--sheet needs a workbook, and {opened[0].name} is not one")
    for at, source in enumerate(opened):
        if source.kind == "table":
            tables.append(source.content)
        elif source.kind == "workbook":
            own = (
                options
                if len(opened) == 1
                else replace(options, sheets=options.sheets[at : at + 1])
            )
            sheets, its_seats = choose_sheets(source.content, own, 3 - len(opened))
            tables += [taken_up(sheet, options) for sheet in sheets]
            seats = taken_up(its_seats, options) if its_seats else seats
        elif len(opened) == 2:
            raise InputError(f"{source.name} holds both sides, so it takes no second file")
    return tables, seats


def _capacities(
    seats: Opened | None, tables: list[Table], options: Options
) -> tuple[dict[str, int], str]:
    table = as_table(seats, options) if seats and seats.kind != "json" else None
    require_named_columns([*tables, table] if table else tables, options)
    if table:
        return read_capacities(table)
    if seats is None:
        return {}, ""
    if not isinstance(seats.content, Mapping):
        raise InputError(f"{seats.name}: expected names mapped to capacities")
    return {
        as_name(name, seats.name): as_capacity(value, f"{seats.name}[{name!r}]")
        for name, value in seats.content.items()
    }, ""
