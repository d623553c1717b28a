"""Read the sheets of an Excel workbook."""

import io
import re
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import replace

from ..errors import InputError
from ..market import limits
from ..phrases import counted, listing, suggestion
from .cells import number_text
from .options import Options
from .table import Table, table_from_rows

_ERROR_CELL = re.compile(
    rb'<c r="(\w+)"[^>]*? t="e"[^>]*>(?:<f[^>]*>[^<]*</f>)?<v>(#[^N<][^<]*|#N[AU][^<]*)<'
)
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"[^>]*[^/>]>|<c r="([A-Z]{1,3})(\d{1,7})">')


def read_sheets(data: bytes, source: str, options: Options) -> list[Table]:
    """A table for each sheet that has content and is not hidden, unless the user named it."""
    import fastexcel

    if data.startswith(b"PK"):
        _inspect(data, source, options)
    tables = []
    try:
        book = fastexcel.read_excel(data)
        for name in book.sheet_names:
            # Text keeps 007, and numbers keep the digits that the text form rounds away.
            texts, numbers = (
                book.load_sheet(name, header_row=None, skip_rows=0, dtypes=kind)
                for kind in ("string", "float")
            )
            if texts.visible != "visible" and name not in options.sheets:
                options.notes.append(f"Ignored the hidden sheet {name!r} of {source}.")
                continue
            rows = zip(texts.to_polars().rows(), numbers.to_polars().rows(), strict=True)
            cells = [list(map(_cell, *row)) for row in rows]
            if any("".join(row).strip() for row in cells):
                quiet = replace(options, notes=[])
                table = table_from_rows(
                    f"{source}, sheet {name!r}", enumerate(cells, 1), quiet, "row"
                )
                tables.append(replace(table, title=name, from_workbook=True))
    except fastexcel.FastExcelError as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"{source}: cannot read the workbook: {cause}") from None
    if not tables:
        raise InputError(f"{source}: the workbook is empty")
    return tables


def taken_up(sheet: Table, options: Options) -> Table:
    """A sheet that is going to be read, so that the notes about it count."""
    options.notes.extend(sheet.options.notes)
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


def _inspect(data: bytes, source: str, options: Options) -> None:
    """Refuse what would not fit in memory, and report the errors that are read as blanks."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        size = sum(member.file_size for member in archive.infolist())
        limits.require_within(source, size, limits.MAX_WORKBOOK_BYTES, "unpacked bytes")
        sheets = [archive.read(name) for name in archive.namelist() if "worksheets/" in name]
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        NotImplementedError,
        RuntimeError,
        ValueError,
    ) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{source}: cannot read the workbook: {error}") from None
    for xml in sheets:
        if re.search(rb'<c r="[A-Z]{2}', xml):
            filled = [(a or c, int(b or d)) for a, b, c, d in _FILLED_CELL.findall(xml)]
            letters = max((column for column, _ in filled), key=lambda c: (len(c), c), default=b"")
            width = sum((letter - 64) * 26**at for at, letter in enumerate(reversed(letters)))
            area = width * max((row for _, row in filled), default=0)
            limits.require_within(source, area, limits.MAX_SHEET_CELLS, "cells on a sheet")
    errors = [
        b" ".join(found).decode(errors="replace")
        for xml in sheets
        for found in _ERROR_CELL.findall(xml)
    ]
    if errors:
        options.notes.append(
            f"Read {counted(len(errors), 'formula error')} of {source} as blank: "
            f"{listing(errors, len(errors), 5)}."
        )
