"""Where a table's data starts: after titles, and a header of one row, several or none."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from statistics import median_high
from typing import NamedTuple

from ..phrases import counted, folded
from . import headers
from .cells import MISSING, clean_name, is_number, trimmed
from .options import Options
from .profiles import Profile, kind_of, pieces

Row = tuple[int, list[str]]  # its number in the file, and its cells
TITLE_SEARCH = 60
SAMPLE_ROWS = 1_000
SAMPLE_TEXT = 400_000
COLUMNS_COMPARED = 60


class Heading(NamedTuple):
    titles: int
    depth: int  # how many rows the header takes
    header: list[str]

    @property
    def start(self) -> int:
        return self.titles + self.depth


def sample_of(rows: Iterable[Row]) -> tuple[list[Row], bool]:
    """The first rows with content, on which every reader decides, and whether more may follow."""
    sample, size = [], 0
    for row in rows:
        if trimmed(text := "".join(row[1])):
            sample.append(row)
            size += len(text) + len(row[1])
            if len(sample) == SAMPLE_ROWS or (size > SAMPLE_TEXT and len(sample) > 2):
                return sample, True
    return sample, False


def find_heading(sample: Sequence[Row], source: str, options: Options) -> Heading:
    rows = [cells for _, cells in sample]
    heading = _heading(rows, options.header)
    if heading.titles:
        options.note(f"Skipped {counted(heading.titles, 'title row')} at the top of {source}.")
    return heading


def _heading(rows: list[list[str]], told: bool | None) -> Heading:
    none = [""] * max(map(len, rows))
    if told is False:
        return Heading(0, 0, none)
    at = _first_full_row(rows[:TITLE_SEARCH])
    for top in range(max(0, at - 2), at + 1):
        if (merged := _two_rows(rows[top:])) is not None:
            return Heading(top, 2 + _is_machine_row(rows[top + 2]), merged)
    # Short lists make a header, or a first row of data, look like a title.
    if at and any(map(headers.choice_number, rows[0][1:])) and _is_data(rows[at], rows[at + 1 :]):
        at = 0
    if told is None and _is_data(rows[at], rows[:at] + rows[at + 1 :]):
        while at and _is_data(rows[at - 1], rows[at:]):
            at -= 1
        if not at or sum(map(bool, rows[at - 1])) < 2:
            return Heading(at, 0, none)
        at -= 1  # a header that names only its first columns
        return Heading(at, 1, [*map(trimmed, rows[at]), *none[len(rows[at]) :]])
    header, body = rows[at], [cells for cells in rows[at + 1 :] if cells != rows[at]]
    shifted = all(len(cells) == len(header) + 1 and trimmed(cells[-1]) for cells in body)
    numeric = body and all(is_number(cell) or cell.casefold() in MISSING for cell in body[0][1:])
    if shifted and numeric and not any(map(headers.direction, header)):
        header = ["", *header]  # R leaves out the corner of a matrix
    return Heading(at, 1, list(map(trimmed, header)))


def _first_full_row(rows: list[list[str]]) -> int:
    """The first row that is as full as a typical one. A matrix may leave its corner blank."""
    filled = [[at for at, cell in enumerate(cells) if trimmed(cell)] for cells in rows]
    margin = min(cells[0] for cells in filled)
    typical = max(2, median_high(map(len, filled)))
    for at, cells in enumerate(filled):
        cornerless = len(rows[at]) + 1 == len(rows[-1]) and len(cells) > 1
        if len(cells) + (cells[0] == margin + 1 or (cornerless and at == 0)) >= typical:
            return at
    return 0


def _profiles(rows: Sequence[list[str]], width: int) -> list[Profile]:
    return [
        Profile([cells[at] if at < len(cells) else "" for cells in rows])
        for at in range(min(width, COLUMNS_COMPARED))
    ]


def _shape(cell: str) -> str:
    return re.sub(r"\d+", "0", cell)


def _is_data(row: list[str], others: list[list[str]]) -> bool:
    """Whether a row looks like the others: the same kinds of cell, and names that they use."""
    others = [cells for cells in others if cells != row]
    cells = list(map(clean_name, row[:COLUMNS_COMPARED]))
    for cell, column in zip(cells, _profiles(others[:TITLE_SEARCH], len(row)), strict=True):
        if kind_of(cell) != "empty" and column.filled and kind_of(cell) not in column.kinds:
            return False
    if not others or not cells[0]:
        return False
    if {"time", "email"} & set(map(kind_of, cells)):
        return True
    columns = _profiles(others, max(map(len, [row, *others])))
    shapes = set(map(_shape, columns[0].values))
    if (
        len(columns[0].values) > 2
        and shapes == {_shape(cells[0])} != {cells[0]}
        and shapes != {"0"}
    ):
        return True
    uses = Counter(name for column in columns for name in column.pool)
    votes = []
    for at, (cell, column) in enumerate(zip(cells, columns, strict=False)):
        if kind_of(cell) == "text":
            if any(uses[folded(name)] for name in pieces(cell)):
                votes.append(True)
            elif headers.choice_number(cell) or (not at and headers.names_rows(cell)):
                return False
            elif at and (not column.is_distinct or any(uses[name] > 1 for name in column.pool)):
                votes.append(False)
    ticked = [column.values <= {cell} for cell, column in zip(cells, columns, strict=False)]
    if len(others) > 3 and all(ticked[1:]) and not all(all(column.cells) for column in columns):
        return False  # tick boxes, each of which repeats its header
    return 2 * sum(votes) >= len(votes) > 0


def _is_machine_row(row: list[str]) -> bool:
    """Qualtrics' third row of JSON, which says nothing of columns that were added by hand."""
    return 2 * sum(cell.startswith('{"') for cell in row) > len(row)


def _two_rows(rows: list[list[str]]) -> list[str] | None:
    """The one header that a survey's first two rows make, if they are both headers."""
    if len(rows) < 3:
        return None
    width = max(map(len, rows[:3]))
    upper, lower = ([*map(trimmed, row), *[""] * (width - len(row))] for row in rows[:2])
    if _is_machine_row(rows[2]):
        return _questions(upper, lower)
    worded = (cell for cell in upper + lower if headers.choice_number(cell) is None)
    if not {"text", "empty"}.issuperset(map(kind_of, worded)) or upper == lower:
        return None
    body = _profiles(rows[2:TITLE_SEARCH], width)
    if all(upper) and all(lower):  # codes such as Q1, and the questions below them
        unlike = [column.kind for column in body if column.filled and "text" not in column.kinds]
        coded = not any(" " in cell for cell in upper) and any(" " in cell for cell in lower)
        reused = any(cell in column.values for cell, column in zip(lower, body, strict=False))
        is_header = not reused and ("time" in unlike or (coded and len(unlike) > 1))
        return _questions(upper, lower) if is_header else None
    # A question stands above the first of its items, and the others have none.
    spans = [at for at in range(1, width - 1) if upper[at] and not upper[at + 1] and lower[at + 1]]
    if not spans or not upper[0] or lower[0] or sum(map(bool, upper)) < 3:
        return None
    merged, question = [], ""
    for at, (top, item) in enumerate(zip(upper, lower, strict=True)):
        question = top or question
        merged.append(f"{question} [{item}]" if item and (at in spans or not top) else top)
    return merged


def _questions(codes: list[str], texts: list[str]) -> list[str]:
    uses = Counter(texts)
    pairs = zip(codes, texts, strict=True)
    return [f"{text} ({code})" if text and uses[text] > 1 else text or code for code, text in pairs]
