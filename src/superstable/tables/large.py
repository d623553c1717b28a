"""A large CSV, read by Polars. It takes only files on which it agrees with the plain reader."""

import mmap
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np

from ..arrays.basics import Array
from . import headers
from .cells import trimmed
from .delimited import records, sniff_delimiter
from .heading import Row, find_heading, sample_of
from .options import Options
from .table import Table, note_repeated_header

if TYPE_CHECKING:
    from polars import DataFrame

QUOTE, NEWLINE, RETURN = b'"\n\r'


def large_table(head: str, content: Path | bytes, source: str, options: Options) -> Table | None:
    """`head` is how the UTF-8 `content` starts. None leaves the file to the plain reader."""
    from .long_columns import prepare

    prepare()
    delimiter = sniff_delimiter(head)
    is_whole = isinstance(content, bytes) and len(content) == len(head.encode())
    rows = records(head, delimiter, source, is_whole)
    sample, complete = sample_of(rows)
    if not (next(rows, None) if complete else is_whole) or delimiter == " " or not sample:
        return None
    own = replace(options, notes=[])
    heading = find_heading(sample, source, own)
    body, header = sample[heading.start :], heading.header
    if not body or not delimiter.isascii() or len(header) != len(body[0][1]):
        return None
    first_line, top = body[0][0], sample[heading.titles][1] if heading.depth else None
    continued = _continued_lines(content, delimiter)
    if continued is None:
        return None
    whole = _whole_columns(header, body, options)
    frame = _frame(content, delimiter, first_line, whole)
    if frame is None:
        return None
    lines: Sequence[int] = range(first_line, first_line + len(frame))
    if len(continued):
        every = np.arange(first_line, first_line + len(frame) + len(continued))
        lines = cast(Sequence[int], np.setdiff1d(every, continued, True)[: len(frame)])
    if not any(column.dtype.is_integer() and not column.null_count() for column in frame):
        frame, lines = _data_rows(frame, lines, top, source, own)
    options.notes.extend(own.notes)
    kept = [at for at, label in enumerate(header) if label or _has_content(frame, at)]
    return Table(
        source,
        [header[at] for at in kept],
        [cells.to_numpy() if cells.dtype.is_integer() else cells for cells in frame[:, kept]],
        lines,
        options,
        header_line=sample[heading.titles][0],
        semicolons=delimiter == ";",
        title=Path(source).stem,
    )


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


def _whole_columns(header: list[str], body: list[Row], options: Options) -> list[bool]:
    """Whole numbers parse several times faster where the reader knows of them."""
    might_be_names = options.choices or options.columns or options.format == "choices"
    return [
        not might_be_names
        and headers.direction(label) is not None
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
    frame: "DataFrame", lines: Sequence[int], top: list[str] | None, source: str, options: Options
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
        note_repeated_header(source, "line", lines[repeats[0]], options)
    if not dropped:
        return frame, lines
    kept = np.delete(np.arange(len(frame)), dropped)
    numbers = np.arange(lines.start, lines.stop) if isinstance(lines, range) else np.asarray(lines)
    return frame[kept], cast(Sequence[int], numbers[kept])


def _has_content(frame: "DataFrame", column: int) -> bool:
    return any(trimmed(cell) for cell in frame[:, column].drop_nulls().unique())
