"""Read the sheets of an Excel workbook."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple
from xml.parsers.expat import ExpatError

from ..errors import InputError
from ..market import limits
from ..phrases import counted, listing, suggestion
from .cells import number_text
from .options import Options
from .sheet_survey import Survey, cell_name, survey_sheets
from .table import Table, table_from_rows

# The reader holds every cell up to the furthest, so a large sheet must not be nearly empty.
SPARSE_FROM, SPARSEST = 5_000_000, 100
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, ExpatError, SyntaxError, EOFError),
    *(LookupError, RuntimeError, ValueError),
)


class _Sheet(NamedTuple):
    name: str
    rows: list[list[str]] | None  # None if it is hidden
    faults: Sequence[tuple[int, int, str]] = ()  # each one's row, column and error
    margin: int = 0  # the columns left of `rows`


def read_sheets(data: bytes, source: str, options: Options) -> list[Table]:
    """A table for each sheet that has content and is not hidden, unless the user named it."""
    wanted = {name.strip().casefold() for name in options.sheets}
    tables = []
    for name, rows, faults, margin in (_zipped if data[:2] == b"PK" else _old)(
        data, source, wanted
    ):
        if rows is None:
            options.note(f"Ignored the hidden sheet {name!r} of {source}.")
        elif any("".join(row).strip() for row in rows):
            place, quiet = f"{source}, sheet {name!r}", replace(options, notes=[])
            cells = [(row, at - margin, f"{cell_name(row, at)} {text}") for row, at, text in faults]
            if cells:
                which = listing((text for *_, text in cells), len(cells), 5)
                quiet.note(f"Read {counted(len(cells), 'cell')} of {place} as blank: {which}.")
            table = table_from_rows(place, enumerate(rows, 1), quiet, "row", cells)
            tables.append(replace(table, title=name, from_workbook=True))
    if not tables:
        raise InputError(f"{source}: the workbook is empty")
    return tables


def _unreadable(source: str, error: Exception) -> InputError:
    cause = str(error).partition("\n")[0] or "it is damaged"
    return InputError(f"{source}: cannot read the workbook: {cause}")


def _zipped(data: bytes, source: str, wanted: set[str]) -> Iterator[_Sheet]:
    import fastexcel

    try:
        surveys = survey_sheets(data, source, wanted)
    except _DAMAGE as error:
        raise error if isinstance(error, InputError) else _unreadable(source, error) from None
    survey: Survey | None = None
    try:
        book = fastexcel.read_excel(data)
        for name in book.sheet_names:
            if (survey := surveys.get(name, Survey())) is None:
                yield _Sheet(name, None)
                continue
            _require_compact(survey, f"{source}, sheet {name!r}")
            # Text keeps 007, and numbers keep the digits that the text form rounds away.
            texts, numbers = (
                book.load_sheet(name, header_row=None, skip_rows=0, dtypes=kind)
                for kind in ("string", "float")
            )
            if texts.visible != "visible" and name.strip().casefold() not in wanted:
                yield _Sheet(name, None)
                continue
            rows = zip(texts.to_polars().rows(), numbers.to_polars().rows(), strict=True)
            yield _Sheet(name, [list(map(_cell, *row)) for row in rows], survey.faults, survey.left)
    except fastexcel.FastExcelError as error:
        for row, column, text in survey.faults if survey else ():
            if text in str(error):
                place = f"{source}, sheet {name!r}, cell {cell_name(row, column)}"
                raise InputError(f"{place}: it holds the error {text}") from None
        raise _unreadable(source, error) from None


def _require_compact(survey: Survey, place: str) -> None:
    if survey.area > max(SPARSE_FROM, SPARSEST * survey.filled):
        far = dict.fromkeys([cell_name(*survey.bottom), cell_name(*survey.right[::-1])])
        raise InputError(
            f"{place}: it reaches to {' and '.join(far)}, which makes {survey.area:,} cells on a "
            f"sheet with only {survey.filled:,} filled. Delete the stray cell, or hide the sheet"
        )
    limits.require_within(place, survey.area, limits.MAX_SHEET_CELLS, "cells on a sheet")


def _old(data: bytes, source: str, wanted: set[str]) -> Iterator[_Sheet]:
    """An .xls file goes through xlrd, which can tell an error from a blank."""
    import xlrd

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE and 61 <= cell.value < 2_900_000:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return "true" if cell.value else "false"
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return number_text(float(cell.value))
        return "" if cell.ctype == xlrd.XL_CELL_ERROR else str(cell.value)

    try:
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    except Exception as error:  # damage shows as errors of many types
        raise _unreadable(source, error) from None
    for sheet in book.sheets():
        if sheet.visibility and sheet.name.strip().casefold() not in wanted:
            yield _Sheet(sheet.name, None)
            continue
        rows = list(sheet.get_rows())
        faults = [
            (line, at, xlrd.error_text_from_code.get(cell.value, "an error"))
            for line, row in enumerate(rows, 1)
            for at, cell in enumerate(row)
            if cell.ctype == xlrd.XL_CELL_ERROR
        ]
        padded = [
            [*map(text, row), *[""] * (sheet.ncols - len(row))] if row else [] for row in rows
        ]
        yield _Sheet(sheet.name, padded, faults)


def taken_up(sheet: Table, options: Options) -> Table:
    """A sheet that is going to be read, so that the notes about it count."""
    for note in sheet.options.notes:
        options.note(note)
    return replace(sheet, options=options)


def sheet_named(sheets: Sequence[Table], name: str) -> Table:
    for sheet in sheets:
        if sheet.title.strip().casefold() == name.strip().casefold():
            return sheet
    raise InputError(
        f"--sheet: no sheet is called {name!r}{suggestion(name, (s.title for s in sheets))}"
    )


def _cell(text: str | None, number: float | None) -> str:
    if (
        text is None
        or number is None
        or not re.fullmatch(r"-?(0|[1-9]\d{0,14})(\.\d*[1-9])?", text)
    ):
        return text or ""
    typed_as_text = "." in text and float(text) == number and len(text) < 10
    return text if typed_as_text else number_text(number)
