"""Read the sheets of an Excel workbook."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple
from xml.parsers.expat import ExpatError

import numpy as np

from ..errors import InputError
from ..market import limits
from ..phrases import counted, listing
from .cells import number_text
from .sheet import Row, Sheet
from .xlsx_survey import Survey, cell_name, survey_sheets

# The reader holds every cell up to the furthest, so a large sheet must not be nearly empty.
SPARSE_FROM, SPARSEST, SPARSE_SHEETS = 5_000_000, 100, 3
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, ExpatError, SyntaxError, EOFError),
    *(LookupError, RuntimeError, ValueError),
)


class _Cells(NamedTuple):
    name: str
    rows: list[Row] | None  # None if it is hidden
    faults: Sequence[tuple[int, int, str]] = ()  # each one's row, column and error
    margin: int = 0  # the columns left of `rows`


def read_sheets(data: bytes, source: str, named: Sequence[str], notes: list[str]) -> list[Sheet]:
    """Each sheet that has content and is not hidden, unless the user `named` it."""
    wanted, sheets = {name.strip().casefold() for name in named}, []
    reader = _zipped if data[:2] == b"PK" else _old
    for name, rows, faults, margin in reader(data, source, wanted):
        if rows is None:
            notes.append(f"Ignored the hidden sheet {name!r} of {source}.")
        elif any("".join(cells).strip() for _, cells in rows):
            place = f"{source}, sheet {name!r}"
            cells = [(row, at - margin, f"{cell_name(row, at)} {text}") for row, at, text in faults]
            sheets.append(Sheet(place, name, rows.copy, unit="row", faults=cells))
            if cells:
                count, which = counted(len(cells), "cell"), (text for *_, text in cells)
                sheets[-1].notes.append(
                    f"Read {count} of {place} as blank: {listing(which, len(cells), 5)}."
                )
    if not sheets:
        raise InputError(f"{source}: the workbook is empty")
    return sheets


def _unreadable(source: str, error: Exception) -> InputError:
    cause = str(error).partition("\n")[0] or "it is damaged"
    return InputError(f"{source}: cannot read the workbook: {cause}")


def _zipped(data: bytes, source: str, wanted: set[str]) -> Iterator[_Cells]:
    import fastexcel

    try:
        surveys = survey_sheets(data, source, wanted)
    except _DAMAGE as error:
        raise error if isinstance(error, InputError) else _unreadable(source, error) from None
    _require_compact({name: own for name, own in surveys.items() if own}, source)
    survey: Survey | None = None
    try:
        book = fastexcel.read_excel(data)
        for name in book.sheet_names:
            if (survey := surveys.get(name, Survey())) is None:
                yield _Cells(name, None)
                continue
            # Text keeps 007, and numbers keep the digits that the text form rounds away.
            texts, numbers = (
                book.load_sheet(name, header_row=None, skip_rows=0, dtypes=kind)
                for kind in ("string", "float")
            )
            if texts.visible != "visible" and name.strip().casefold() not in wanted:
                yield _Cells(name, None)
                continue
            frames = texts.to_polars(), numbers.to_polars()
            used = np.flatnonzero(np.any([cells.is_not_null() for cells in frames[0]], axis=0))
            both = zip(used.tolist(), *(frame[used].rows() for frame in frames), strict=True)
            rows = [(at + 1, list(map(_cell, *row))) for at, *row in both]
            yield _Cells(name, rows, survey.faults, survey.left)
    except fastexcel.FastExcelError as error:
        for row, column, text in survey.faults if survey else ():
            if text in str(error):
                place = f"{source}, sheet {name!r}, cell {cell_name(row, column)}"
                raise InputError(f"{place}: it holds the error {text}") from None
        raise _unreadable(source, error) from None


def _require_compact(surveys: dict[str, Survey], source: str) -> None:
    """Before any sheet is loaded. Nearly empty sheets share one allowance."""
    allowance = SPARSE_SHEETS * SPARSE_FROM
    for name, survey in surveys.items():
        place = f"{source}, sheet {name!r}"
        if survey.area > SPARSEST * survey.filled:
            allowance -= survey.area
            if survey.area > SPARSE_FROM or allowance < 0:
                far = dict.fromkeys([cell_name(*survey.bottom), cell_name(*survey.right[::-1])])
                raise InputError(
                    f"{place}: it reaches to {' and '.join(far)}, which makes {survey.area:,} "
                    f"cells on a sheet with only {survey.filled:,} filled. Delete the stray cell, "
                    "or hide the sheet"
                )
        limits.require_within(place, survey.area, limits.MAX_SHEET_CELLS, "cells on a sheet")


def _old(data: bytes, source: str, wanted: set[str]) -> Iterator[_Cells]:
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
            yield _Cells(sheet.name, None)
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
        yield _Cells(sheet.name, list(enumerate(padded, 1)), faults)


def _cell(text: str | None, number: float | None) -> str:
    if (
        text is None
        or number is None
        or not re.fullmatch(r"-?(0|[1-9]\d{0,14})(\.\d*[1-9])?", text)
    ):
        return text or ""
    typed_as_text = "." in text and float(text) == number and len(text) < 10
    return text if typed_as_text else number_text(number)
