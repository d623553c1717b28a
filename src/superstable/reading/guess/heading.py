"""Where a table's data starts: after titles, and a header of one row, several or none."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from statistics import median_high

from ...errors import InputError
from ...phrases import counted, folded
from ...tables import headers
from ...tables.cells import clean_name, is_number, trimmed
from ...tables.sheet import TITLE_SEARCH, Row, Sheet, sample_of
from ...tables.table import Table
from ...tables.vocabulary import COMMENT_MARKS, MISSING
from ..opening import Opened
from ..options import Options
from ..plan import Part
from . import thresholds as t
from .profiles import Profile, kind_of, pieces, share

Heading = tuple[int, int, str]  # how many rows are titles, how many the header takes, its style


def with_header(part: Part, sheet: Sheet | Table, told: bool | None = None) -> Part:
    """The part with the lines of its header. `told` is whether it has one."""
    if part.header is not None or isinstance(sheet, Table):
        return part
    first, last = part.span
    sample = sheet.sample
    if part.lines:
        sample = sample_of(row for row in sheet.rows if first <= row[0] <= (last or row[0]))[0]
        above = [row for row in sheet.rows if row[0] < first]
        if above and sample and told is not False:  # the lines may leave the header out
            found = _headed(part, above[:TITLE_SEARCH] + sample, told)
            is_data = _is_data(sample[0][1], [cells for _, cells in sample[1:]]) is not False
            if found.header and found.header[-1] < first and is_data:
                return found
    if not sample:
        raise Table(sheet.source, [], [], []).error(f"the lines {part.lines} are empty")
    return _headed(part, sample, told)


def _headed(part: Part, sample: Sequence[Row], told: bool | None) -> Part:
    rows = [cells for _, cells in sample]
    marked = next((at for at, row in enumerate(rows) if not row[0].startswith(COMMENT_MARKS)), 0)
    if marked and _is_data(rows[marked], rows[marked + 1 :]) is not False:
        marked -= 1  # the last such line may be the header
    titles, depth, style = (0, 0, "") if told is False else _heading(rows[marked:], told)
    titles += marked * (told is not False)
    lines = tuple(line for line, _ in sample[titles : titles + depth])
    if titles and not depth and not part.lines:
        part = replace(part, lines=f"{sample[titles][0]}..")
    return replace(part, header=lines, header_style=part.header_style or style or None)


def title_notes(part: Part, sheet: Sheet | Table) -> list[str]:
    first = (part.header or part.span)[0] or 0
    titles = 0 if isinstance(sheet, Table) else sum(line < first for line, _ in sheet.sample)
    return [f"Skipped {counted(titles, 'title row')} at the top of {sheet.source}."] * bool(titles)


def plain_tables(opened: Opened, options: Options) -> list[Table]:
    """Each sheet, with its own notes, of a file that needs no plan: costs, say, or a result."""
    if opened.kind not in ("table", "workbook"):
        raise InputError(f"{opened.name}: expected a table (CSV, TSV or Excel)")
    tables = []
    for sheet in opened.content:
        part = with_header(Part("", None), sheet)
        table = sheet if isinstance(sheet, Table) else sheet.table(part.head)
        notes = [*options.notes, *title_notes(part, sheet), *sheet.notes, *table.notes]
        tables.append(replace(table, notes=notes, decimal=options.decimal))
    return tables


def _heading(rows: list[list[str]], told: bool | None) -> Heading:
    at = _first_full_row(rows[:TITLE_SEARCH])
    for top in range(max(0, at - 2), at + 1):
        if style := _two_rows(rows[top:]):
            return top, 2 + _is_machine_row(rows[top + 2]), style
    # Short lists make a header, or a first row of data, look like a title.
    if at and any(map(headers.choice_number, rows[0][1:])) and _is_data(rows[at], rows[at + 1 :]):
        at = 0
    if told is None and _is_data(rows[at], rows[:at] + rows[at + 1 :]):
        while at and _is_data(rows[at - 1], rows[at:]):
            at -= 1
        is_bare = not at or sum(map(bool, rows[at - 1])) < 2
        return (at, 0, "") if is_bare else (at - 1, 1, "short")  # it names only its first columns
    header, body = rows[at], [cells for cells in rows[at + 1 :] if cells != rows[at]]
    shifted = all(len(cells) == len(header) + 1 and trimmed(cells[-1]) for cells in body)
    numeric = body and all(is_number(cell) or cell.casefold() in MISSING for cell in body[0][1:])
    is_from_r = shifted and numeric and not any(map(headers.direction, header))
    is_from_r = is_from_r and is_number(header[0]) >= is_number(header[-1])  # else a name and ids
    return at, 1, "no-corner" if is_from_r else ""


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
        for at in range(min(width, t.HEADING_COLUMNS))
    ]


def _shape(cell: str) -> str:
    return re.sub(r"\d+", "0", cell)


def _is_data(row: list[str], others: list[list[str]]) -> bool | None:
    """Whether a row looks like the others: the same kinds of cell, and names that they use.

    None if nothing shows it either way.
    """
    others = [cells for cells in others if cells != row]
    cells = list(map(clean_name, row[: t.HEADING_COLUMNS]))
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
    if (
        len(others) + 1 >= t.ENOUGH_ROWS
        and all(ticked[1:])
        and not all(all(column.cells) for column in columns)
    ):
        return False  # tick boxes, each of which repeats its header
    return share(votes) >= t.MOST if votes else None


def _is_machine_row(row: list[str]) -> bool:
    """Qualtrics' third row of JSON, which says nothing of columns that were added by hand."""
    return share(cell.startswith('{"') for cell in row) > t.MOST


def _two_rows(rows: list[list[str]]) -> str | None:
    """The style in which a survey's first two rows make one header, if they are both headers."""
    if len(rows) < 3:
        return None
    width = max(map(len, rows[:3]))
    upper, lower = ([*map(trimmed, row), *[""] * (width - len(row))] for row in rows[:2])
    if _is_machine_row(rows[2]):
        return "codes"
    worded = (cell for cell in upper + lower if headers.choice_number(cell) is None)
    if not {"text", "empty"}.issuperset(map(kind_of, worded)) or upper == lower:
        return None
    body = _profiles(rows[2:TITLE_SEARCH], width)
    if all(upper) and all(lower):  # codes such as Q1, and the questions below them
        unlike = [column.kind for column in body if column.filled and "text" not in column.kinds]
        coded = not any(" " in cell for cell in upper) and any(" " in cell for cell in lower)
        reused = any(cell in column.values for cell, column in zip(lower, body, strict=False))
        is_header = not reused and ("time" in unlike or (coded and len(unlike) > 1))
        return "codes" if is_header else None
    # A question stands above the first of its items, and the others have none.
    spans = [at for at in range(1, width - 1) if upper[at] and not upper[at + 1] and lower[at + 1]]
    return "spans" if spans and upper[0] and not lower[0] and sum(map(bool, upper)) > 2 else None
