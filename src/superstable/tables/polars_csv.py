"""A large CSV, read by Polars. It takes only files on which it agrees with the plain reader."""

import mmap
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np

from ..arrays.basics import Array
from . import headers
from .cells import trimmed
from .delimited import records
from .sheet import Head, Row, Sheet, sample_of
from .table import Table

if TYPE_CHECKING:
    from polars import DataFrame

QUOTE, NEWLINE, RETURN = b'"\n\r'


def large_sample(start: str, is_whole: bool, delimiter: str, source: str) -> list[Row]:
    """The first rows of a text that has this `start`. None leave it to the plain reader."""
    from .polars_columns import prepare

    prepare()
    rows = records(start, delimiter, source, is_whole)
    sample, complete = sample_of(rows)
    is_safe = (next(rows, None) if complete else is_whole) and delimiter.isascii()
    return sample if is_safe and delimiter != " " else []


def large_table(content: Path | bytes, sheet: Sheet, head: Head) -> Table | None:
    """The table in the UTF-8 `content`. None leaves it to the plain reader."""
    delimiter, notes = sheet.separator or ",", list[str]()
    header, top, body = sheet.parted(sheet.sample, head)
    if not body or len(header) != len(body[0][1]) or head.last is not None:
        return None
    first_line = body[0][0]
    continued = _continued_lines(content, delimiter)
    if continued is None:
        return None
    whole = _whole_columns(header, body)
    frame = _frame(content, delimiter, first_line, whole)
    if frame is None:
        return None
    lines: Sequence[int] = range(first_line, first_line + len(frame))
    if len(continued):
        every = np.arange(first_line, first_line + len(frame) + len(continued))
        lines = cast(Sequence[int], np.setdiff1d(every, continued, True)[: len(frame)])
    if not any(column.dtype.is_integer() and not column.null_count() for column in frame):
        frame, lines = _data_rows(frame, lines, top, sheet, notes)
    kept = [at for at, label in enumerate(header) if label or _has_content(frame, at)]
    columns = [cells.to_numpy() if cells.dtype.is_integer() else cells for cells in frame[:, kept]]
    return sheet.table_of(head, header, kept, columns, lines, notes)


def _continued_lines(content: Path | bytes, delimiter: str) -> Array | None:
    """The lines that go on with a quoted cell. None if the text is not strictly CSV."""
    if isinstance(content, bytes):
        return _strictly_quoted(content, delimiter)
    with content.open("rb") as file:
        return _strictly_quoted(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), delimiter)


def _strictly_quoted(data: bytes | mmap.mmap, delimiter: str) -> Array | None:
    if data.find(b"\0") >= 0 or data[-1:] == b"\x1a":
        return None
    codes, has_returns = np.frombuffer(data, np.uint8), data.find(b"\r") >= 0
    if has_returns and np.any(codes.take(np.flatnonzero(codes == RETURN) + 1, mode="clip") != 10):
        return None
    if data.find(b'"') < 0:
        return np.empty(0, np.intp)
    quotes = np.flatnonzero(codes == QUOTE)
    opening, closing = quotes[::2], quotes[1::2]
    bounds = [ord(delimiter), QUOTE, NEWLINE, RETURN]
    start = 3 * (data[:3] == b"\xef\xbb\xbf")
    beside = np.append(codes[opening[opening > start] - 1], codes.take(closing + 1, mode="clip"))
    if len(quotes) % 2 or not np.isin(beside, bounds).all():
        return None
    inside = np.flatnonzero(np.searchsorted(quotes, np.flatnonzero(codes == NEWLINE)) % 2)
    return None if has_returns and len(inside) else inside + 2


def _whole_columns(header: list[str], body: list[Row]) -> list[bool]:
    """Whole numbers parse several times faster where the reader knows of them."""
    return [
        headers.direction(label) is not None
        and "choice" not in headers.tokens(label)  # those may be names, such as 007
        and headers.place_in_series(label) is None
        and all(re.fullmatch("0|[1-9][0-9]{0,8}", "".join(c[at : at + 1])) for _, c in body)
        for at, label in enumerate(header)
    ]


def _frame(
    content: Path | bytes, delimiter: str, first_line: int, whole: list[bool]
) -> "DataFrame | None":
    import polars as pl

    for typed in (whole, [False] * len(whole))[: 1 + any(whole)]:
        schema = {str(at): pl.Int32() if is_int else pl.String() for at, is_int in enumerate(typed)}
        try:
            return pl.read_csv(
                content,
                separator=delimiter,
                has_header=False,
                skip_lines=first_line - 1,
                schema=schema,
                glob=False,
            )
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
            continue
    return None


def _data_rows(
    frame: "DataFrame", lines: Sequence[int], top: list[str] | None, sheet: Sheet, notes: list[str]
) -> tuple["DataFrame", Sequence[int]]:
    """The frame without its empty rows, and those that repeat the header."""
    first = frame[:, 0].cast(str).fill_null("").str.strip_chars()
    suspects = first.is_in(["", "".join((top or [])[:1]).strip()]).arg_true()
    dropped, repeats = [], []
    for row, values in zip(suspects, frame[suspects].iter_rows(), strict=True):
        cells = ["" if value is None else str(value).lstrip(" ") for value in values]
        if cells == top:
            repeats.append(row)
        if cells == top or not trimmed("".join(cells)):
            dropped.append(row)
    if repeats:
        notes.append(sheet.repeated_header(lines[repeats[0]]))
    if not dropped:
        return frame, lines
    kept = np.delete(np.arange(len(frame)), dropped)
    numbers = np.arange(lines.start, lines.stop) if isinstance(lines, range) else np.asarray(lines)
    return frame[kept], cast(Sequence[int], numbers[kept])


def _has_content(frame: "DataFrame", column: int) -> bool:
    return any(trimmed(cell) for cell in frame[:, column].drop_nulls().unique())
