"""Write rows as CSV, TSV or an Excel workbook."""

import csv
import io
import shutil
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from ..errors import InputError, warn_of
from ..market.kinds import FilePath
from ..phrases import counted
from ..tables.cells import guarded
from .atomic import replacing

SHEET_ROWS = 1_048_576
CELL_CHARACTERS = 32_767
ROWS_AT_ONCE = 1_000
SPOOLED_BYTES = 2**23  # a longer table waits on disk


def write_rows(path: FilePath, rows: Iterable[Sequence[object]]) -> None:
    from tempfile import SpooledTemporaryFile

    delimiter = "\t" if Path(path).suffix.lower() == ".tsv" else ","
    rest, all_ascii = iter(rows), True
    with replacing(path) as draft, SpooledTemporaryFile(SPOOLED_BYTES) as body:
        while batch := list(islice(rest, ROWS_AT_ONCE)):
            text = io.StringIO()
            csv.writer(text, delimiter=delimiter).writerows(
                [guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in batch
            )
            all_ascii &= text.getvalue().isascii()
            body.write(text.getvalue().encode())
        body.seek(0)
        with draft.open("wb") as file:
            file.write(b"" if all_ascii else BOM_UTF8)  # Excel needs the mark to read UTF-8
            shutil.copyfileobj(body, file)


def write_sheets(path: FilePath, sheets: Mapping[str, Iterable[Sequence[Any]]]) -> None:
    """Each sheet's first row is its header. Text is stored as text, so it is never a formula.

    The first sheet must fit whole. A later one is cut to fit, with an `InputWarning`.
    """
    import xlsxwriter

    content, notes = io.BytesIO(), list[str]()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for place, (name, rows) in enumerate(sheets.items()):
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            fitted = _cut(rows, f"{path}: the sheet {name!r}", notes) if place else rows
            for line, row in enumerate(fitted):
                for column, cell in enumerate(row):
                    if cell is None or cell == "":
                        continue
                    write = sheet.write_string if isinstance(cell, str) else sheet.write_number
                    if line >= SHEET_ROWS or write(line, column, cell, None if line else bold):
                        raise InputError(
                            f"{path}: row {line + 1:,} is past Excel's last row, or has more text "
                            "than a cell holds; write .csv or .json"
                        )
            sheet.autofit()
    with replacing(path) as draft:
        draft.write_bytes(content.getvalue())
    warn_of(notes, stacklevel=3)


def _cut(rows: Iterable[Sequence[Any]], sheet: str, notes: list[str]) -> Iterator[Sequence[Any]]:
    """What a sheet can hold. The cuts show in it too, as a workbook travels without warnings."""
    shortened = 0

    def fit(cell: Any) -> Any:
        nonlocal shortened
        if not isinstance(cell, str) or len(cell) <= CELL_CHARACTERS:
            return cell
        shortened += 1
        return cell[: CELL_CHARACTERS - 1] + "\u2026"

    rest = iter(rows)
    for row in islice(rest, SHEET_ROWS - 1):
        yield list(map(fit, row))
    last = next(rest, None)
    if beyond := sum(1 for _ in rest):
        lost = counted(beyond + 1, "row")
        notes.append(f"{sheet} lacks its last {lost}, for which Excel has no room; write .json")
        yield [f"... and {lost} more, for which Excel has no room"]
    elif last is not None:
        yield list(map(fit, last))
    if shortened:
        cells = counted(shortened, "cell")
        notes.append(f"{sheet} has {cells} cut to Excel's {CELL_CHARACTERS:,} characters")
