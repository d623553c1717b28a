"""CSV and its relatives. Small files go through the standard library, which starts at once."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from ..errors import InputError
from . import headers
from .cells import is_number, trimmed
from .options import Options
from .table import TITLE_SEARCH, Table, header_position, table_from_rows

DELIMITERS = "\t;,|"


def _records(text: str, delimiter: str, source: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line, last_line = 1, text.count("\n")
    try:
        for cells in reader:
            runs_to_end = line < reader.line_num >= last_line
            if runs_to_end and max(cell.count(delimiter) for cell in cells) > 1:
                _require_closed_quote(text, line, source)
            if line > 1 or not re.fullmatch("sep=.?", delimiter.join(cells)):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}, line {line}: {error}; is a quote left open?") from None


def _require_closed_quote(text: str, first: int, source: str) -> None:
    """A quote that is never closed would swallow the rows below it."""
    if "".join(text.split("\n")[first - 1 :]).count('"') % 2:
        raise InputError(f"{source}, line {first}: a quote is opened and never closed")


def sniff_delimiter(text: str) -> str:
    if declared := re.match(r'"?sep=([^"\n ])', text):
        return declared[1]
    sample = [line[:20_000] for line in text[:400_000].split("\n") if line.strip()][:TITLE_SEARCH]

    def merit(delimiter: str) -> int:
        try:
            rows = list(csv.reader(sample, delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return 0
        rows = [cells for cells in rows if len(cells) > 1]
        alike = max(Counter(map(len, rows)).values(), default=0)
        return len(rows) + alike + sum(any(map(is_number, cells[:8])) for cells in rows)

    return max(DELIMITERS, key=merit)


def table_from_text(text: str, source: str, options: Options) -> Table:
    delimiter = sniff_delimiter(text)
    table = table_from_rows(source, _records(text, delimiter, source), options)
    return replace(table, semicolons=delimiter == ";", title=Path(source).stem)


def large_table(head: str, content: Path | bytes, source: str, options: Options) -> Table | None:
    """Read UTF-8 with Polars. None means that the slower reader must take it, or say why not."""
    import polars as pl

    from .long_columns import prepare

    prepare()
    head = head[: head.rfind("\n") + 1]
    delimiter = sniff_delimiter(head)
    filled = (row for row in _records(head, delimiter, source) if trimmed("".join(row[1])))
    sample = list(islice(filled, TITLE_SEARCH))
    if len(sample) < 2 or f'{delimiter} "' in head:
        return None
    at = header_position([cells for _, cells in sample])
    line, header = sample[at]
    if any("\n" in cell for cell in header) or len(header) != len(sample[-1][1]):
        return None
    # Whole numbers parse several times faster where the reader knows of them.
    whole = [
        headers.direction(label) is not None
        and all(
            re.fullmatch("0|[1-9][0-9]{0,8}", "".join(c[column : column + 1]))
            for _, c in sample[at + 1 :]
        )
        for column, label in enumerate(header)
    ]
    for typed in (whole, [False] * len(header))[: 1 + any(whole)]:
        schema = {
            str(c): pl.Int32() if is_whole else pl.String() for c, is_whole in enumerate(typed)
        }
        try:
            frame = pl.read_csv(
                content,
                separator=delimiter,
                has_header=False,
                skip_lines=line,
                schema=schema,
                glob=False,
            )
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
            continue
        if at:
            options.notes.append(f"Skipped the title rows above the header of {source}.")
        kept = [c for c, label in enumerate(header) if trimmed(label) or frame[:, c].count()]
        return Table(
            source,
            [trimmed(header[c]) for c in kept],
            [frame[:, c].to_numpy() if typed[c] else frame[:, c] for c in kept],
            range(line + 1, line + 1 + len(frame)),
            options,
            header_line=line,
            semicolons=delimiter == ";",
            title=Path(source).stem,
        )
    return None
