"""Write rows as CSV, TSV or an Excel workbook."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..market.kinds import FilePath
from ..tables.cells import guarded
from .atomic import replacing, write_text


def write_rows(path: FilePath, rows: Iterable[Sequence[object]]) -> None:
    text = io.StringIO()
    delimiter = "\t" if Path(path).suffix.lower() == ".tsv" else ","
    csv.writer(text, delimiter=delimiter).writerows(
        [guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    content = text.getvalue()
    # Excel takes a file for UTF-8 only if it has the mark.
    write_text(path, content if content.isascii() else "\ufeff" + content)


def write_sheets(path: FilePath, sheets: Mapping[str, Iterable[Sequence[Any]]]) -> None:
    """Each sheet's first row is its header. Text is stored as text, so it is never a formula."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for line, row in enumerate(rows):
                for column, cell in enumerate(row):
                    if cell is None or cell == "":
                        continue
                    write = sheet.write_string if isinstance(cell, str) else sheet.write_number
                    if write(line, column, cell, None if line else bold):
                        raise InputError(
                            f"{path}: row {line + 1:,} is past Excel's last row, or has more text "
                            "than a cell holds; write .csv or .json"
                        )
            sheet.autofit()
    with replacing(path) as draft:
        draft.write_bytes(content.getvalue())
