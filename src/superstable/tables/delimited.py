"""CSV and its relatives. Small files go through the standard library, which starts at once."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache

from ..errors import InputError
from .cells import is_number
from .sheet import SAMPLE_TEXT, TITLE_SEARCH, Row

DELIMITERS = "\t;,|"
# Excel's first line, and a code fence that was copied along.
_AROUND_DATA = re.compile(r"sep=.?|```\w*"), re.compile("```")


def records(text: str, delimiter: str, source: str, is_whole: bool = True) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line, last_line = 1, text.count("\n")
    try:
        for cells in reader:
            runs_to_end = is_whole and line < reader.line_num >= last_line
            if runs_to_end and max(cell.count(delimiter) for cell in cells) > 1:
                _require_closed_quote(text, line, source)
            is_marked = cells and cells[0].startswith(("sep=", "```"))
            if not (is_marked and _AROUND_DATA[line > 1].fullmatch(delimiter.join(cells[:3]))):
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
    lines = [line[:20_000] for line in text[:SAMPLE_TEXT].split("\n") if line.strip()]
    sample, titles = lines[:TITLE_SEARCH], len(lines) > 1 and set(DELIMITERS).isdisjoint(lines[0])

    @cache
    def parted(delimiter: str) -> list[list[str]]:
        try:
            return list(csv.reader(sample, delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return []

    def is_regular(delimiter: str) -> bool:
        widths = set(map(len, parted(delimiter)[titles:]))
        return len(widths) == 1 and min(widths) > 1 and len(sample) > 2

    def merit(delimiter: str) -> int:
        rows = [cells for cells in parted(delimiter) if len(cells) > 1]
        alike = max(Counter(map(len, rows)).values(), default=0)
        return len(rows) + alike + sum(any(map(is_number, cells[:8])) for cells in rows)

    best = max(DELIMITERS, key=merit)
    if sample and best not in sample[titles]:  # it may only part the lists inside cells
        best = max(filter(is_regular, DELIMITERS), key=merit, default=best)
    spaced = sum(" " in line.strip() and best not in line for line in sample)
    return " " if 2 * spaced > len(sample) and merit(" ") > 2 * merit(best) else best
