"""Tell which layout each table has, and join the tables into a draft."""

import re
from collections.abc import Collection
from dataclasses import replace

from ..errors import InputError
from ..market.draft import Draft
from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..phrases import listing
from ..tables import headers
from ..tables.options import Options
from ..tables.table import Table
from ..tables.workbook import sheet_named
from .choices import choice_columns, owners, ranking_column, read_choices
from .matrices import read_matrices, read_matrix
from .pairs import has_both_sides, read_long, read_pairs, value_columns
from .preferences import Statement, draft_from_statements


def layout_of(table: Table) -> str:
    """One of "pairs" (which covers long tables), "choices" and "matrix"."""
    if table.options.format:
        return "pairs" if table.options.format == "long" else table.options.format
    if choice_columns(table) or ranking_column(table) is not None:
        return "choices"
    grid = any(header.endswith("]") for header in table.header)
    valued = value_columns(table)
    nouns = {headers.SIDE_OF.get(headers.noun(header)) for header in table.header}
    if {DOCTORS, HOSPITALS} <= nouns or {"doctor", "hospital"} <= set(table.options.columns):
        return "pairs"
    if not valued or grid:
        return "matrix"
    # In a matrix an agent may be called Mark or Grade; then the other columns are numbers too.
    plain = not any(headers.direction(table.header[at]) for at in valued)
    return "matrix" if plain and (not table.header[0] or len(table.header) > 4) else "pairs"


def draft_from_tables(tables: list[Table], hospitals: Collection[str], options: Options) -> Draft:
    """`hospitals` has the names that a table of capacities gave."""
    statements = (
        _one_table(tables[0], hospitals) if len(tables) == 1 else _two_tables(tables, hospitals)
    )
    for statement, table in zip(statements, tables, strict=False):
        if len(tables) == 2 and table.unit == "row" and (named := headers.side_named(table.title)):
            nouns = list(statement.nouns)
            nouns[named[0]] = nouns[named[0]] or named[1]
            statement.nouns = nouns[0], nouns[1]
        hint = None if statement.direction else headers.direction(table.title)
        if (hint == "ranks" and options.scores) or (hint == "scores" and options.ranks):
            table.note(
                f"The name of {table.source} speaks of {hint}. If the sides differ, use --values."
            )
    return draft_from_statements(statements, options)


def _one_table(table: Table, hospitals: Collection[str]) -> list[Statement]:
    layout, indifferent = layout_of(table), table.options.indifferent
    if layout == "pairs":
        return read_pairs(table)
    side = HOSPITALS if indifferent == "doctors" else DOCTORS
    if layout == "matrix":
        stated = read_matrix(table, side, ((), hospitals))
        if not indifferent:
            table.note(f"Read {table.source} as one matrix of values that both sides share.")
            return [stated, stated.mirrored(stated.choices.value)]
    elif indifferent:
        stated = read_choices(table, side, hospitals if side == DOCTORS else ())
    else:
        raise table.error(
            "this holds the choices of one side. Give the other side's file too, or "
            "--indifferent hospitals if they have no preferences"
        )
    others = stated.names[1 - side]
    if side == HOSPITALS or not hospitals:  # no other table can show up a stray name
        which = listing(others, len(others), 20)
        table.note(f"Took the {SIDES[1 - side]} from {table.source} alone: {which or 'none'}.")
    return [stated, stated.mirrored()][:: -1 if side else 1]


def _two_tables(tables: list[Table], hospitals: Collection[str]) -> list[Statement]:
    layouts = list(map(layout_of, tables))
    _check_order(tables, layouts)
    if layouts == ["matrix", "matrix"]:
        return read_matrices(tables, hospitals)
    known: list[Collection[str]] = [(), set(hospitals)]
    for side, table in enumerate(tables):
        if layouts[side] == "choices":
            known[side] = {*known[side], *owners(table, side)}
    statements: dict[int, Statement] = {}
    nouns: tuple[str, ...] = ()
    # Each layout is read with the names that the plainer ones have given.
    for side in sorted(
        (0, 1), key=lambda side: ["pairs", "matrix", "choices"].index(layouts[side])
    ):
        if layouts[side] == "pairs":
            statement = read_long(tables[side], side, nouns if all(nouns) else ())
        elif layouts[side] == "matrix":
            statement = read_matrix(tables[side], side, (known[0], known[1]))
        else:
            statement = read_choices(tables[side], side, known[1 - side])
        statements[side], nouns = statement, statement.nouns
        if layouts[side] != "choices" and layouts[1 - side] != "pairs":
            known = [{*seen, *names} for seen, names in zip(known, statement.names, strict=True)]
    return [statements[DOCTORS], statements[HOSPITALS]]


def _leading_side(table: Table) -> int | None:
    """The side that the first header to name one speaks of: usually whose list a row holds."""
    nouns = (headers.noun(re.split(r"[\\/|]", header)[0]) for header in table.header[:3])
    return next((headers.SIDE_OF[noun] for noun in nouns if noun in headers.SIDE_OF), None)


def _check_order(tables: list[Table], layouts: list[str]) -> None:
    """Catch the hospitals' table given first, which would swap the two sides' values."""
    first, second = tables
    if not first.options.columns and not first.options.rows:
        for table, layout in zip(tables, layouts, strict=True):
            if layout == "pairs" and has_both_sides(table):
                raise InputError(
                    f"{table.source} holds both sides' values, so it takes no second table. "
                    "Capacities go after --capacities, and --sheet picks one sheet"
                )
        if list(map(_leading_side, tables)) == [HOSPITALS, DOCTORS]:
            option = "--rows" if "matrix" in layouts else "--column doctor=HEADER"
            raise InputError(
                f"{first.source} starts with the hospitals and {second.source} with the doctors. "
                f"Give the doctors' file first, or confirm the order with {option}"
            )
    named = [headers.side_named(table.title) for table in tables]
    if [found and found[0] for found in named] == [HOSPITALS, DOCTORS]:
        first.note(
            f"Read {first.source} as the doctors' preferences, since it came first, "
            "but its name suggests that the two are swapped."
        )


def choose_sheets(
    sheets: list[Table], options: Options, most: int
) -> tuple[list[Table], Table | None]:
    """Up to `most` sheets of preferences, the doctors' first, and the sheet of capacities."""
    seats = [sheet for sheet in sheets if _holds_capacities(sheet)]
    rest = [sheet for sheet in sheets if not any(sheet is other for other in seats)]
    if options.sheets:
        chosen = [sheet_named(sheets, name) for name in options.sheets]
    else:
        chosen = [sheet for sheet in rest if len(sheet.header) > 1] or rest
        sided = [(found[0], s) for s in chosen if (found := headers.side_named(s.title))]
        leading = list(map(_leading_side, chosen))
        if leading in ([DOCTORS, HOSPITALS], [HOSPITALS, DOCTORS]):  # headers outrank names
            sided = [(side or 0, sheet) for side, sheet in zip(leading, chosen, strict=True)]
        if most == 2 and sorted(side for side, _ in sided) == [DOCTORS, HOSPITALS]:
            chosen = [sheet for _, sheet in sorted(sided, key=lambda found: found[0])]
        elif len(chosen) == 2 and len(sided) == 1 and chosen[sided[0][0]] is not sided[0][1]:
            chosen.reverse()
    if not 1 <= len(chosen) <= most or len(seats) > 1:
        titles = listing((repr(sheet.title) for sheet in sheets), len(sheets))
        raise InputError(
            f"{sheets[0].source.rpartition(', sheet')[0]}: cannot tell which of the sheets "
            f"{titles} to read. Name them with --sheet, the {SIDES[DOCTORS]}' first"
        )
    for sheet in rest:
        if not any(sheet is other for other in chosen):
            options.notes.append(f"Ignored {sheet.source}.")
    return chosen, seats[0] if seats else None


def _holds_capacities(sheet: Table) -> bool:
    if len(sheet.header) == 2 and (
        headers.is_capacity(sheet.title)
        or headers.noun(sheet.header[1]) in ("max", "limit", "size")
    ):
        return True
    plain = replace(sheet, options=Options())
    listed = any(map(headers.is_capacity, sheet.header)) and layout_of(plain) == "matrix"
    return listed and (headers.is_capacity(sheet.title) or len(sheet.header) <= 3)
