"""Which rows count: not a header, a comment, a preview or a total. And when each was sent."""

from collections.abc import Callable

import numpy as np

from ...phrases import folded
from ...tables import headers, times
from ...tables import vocabulary as v
from ...tables.cells import as_number, is_number, trimmed
from ..options import equation
from ..plan import LISTING_ROLES, ROW_NUMBERS, Evidence
from . import thresholds as t
from .case import Case
from .profiles import Column, kind_of, narrowed, share


def without_header(case: Case) -> None:
    """Take the header for the first row of data."""
    first, rows = case.table.header_line, getattr(case.sheet, "sample", [])
    first = min([first, *(line for line, cells in rows if folded(cells[0]) in case.known.own)])
    lines = f"{first}.." if rows and rows[0][0] < first else None  # short lists look like titles
    case.cut(header=(), header_style=None, lines=case.part.lines or lines)


def settle_header(case: Case) -> None:
    """Hold a header that was guessed against the other files' names, and against the rows."""
    table, known, columns = case.table, case.known.others, case.columns[: t.HEADING_COLUMNS]
    if not table.header[0] or not len(table.lines):
        return
    named = [column for column in columns if column.kind == "text" and column.is_among(known)]
    alike = all(kind_of(c.header) in ("empty", *c.kinds) for c in columns if c.filled)
    is_listed = share(folded(c.header) in known for c in named) > t.MOST
    is_listed = is_listed and not all(column.scale == "ticks" for column in named)
    is_agent = folded(table.header[0]) in case.known.own and not headers.names_rows(table.header[0])
    if alike and (is_listed or is_agent):
        without_header(case)
        return
    numbers = [h for h in table.header[1:] if is_number(h) and not headers.choice_number(h)]
    is_valued = alike and len(numbers) == len(table.header) - 1 > 0 and not case.options.format
    is_labelled = headers.names_rows(table.header[0]) or any(
        folded(n) in case.known.both for n in numbers
    )
    is_mixed = numbers != sorted(set(numbers), key=as_number) and not is_labelled
    if is_valued and (is_number(table.header[0]) or is_mixed):
        ways = [
            case.way("a matrix with no labels", header=[], layout="matrix", names=[ROW_NUMBERS]),
            case.way("no header, and names in column 1", header=[]),
            case.way("a header", header=[table.header_line]),
        ]
        text = "this looks like data, where there must be a header"
        case.ask("header", text, ways[not is_number(table.header[0]) :])


def mend_header(case: Case) -> None:
    """A header longer than every row has a name whose comma lacks quotes."""
    table, mark = case.table, getattr(case.sheet, "separator", None)
    if not mark or case.part.headers or not 1 < table.widest < len(table.header):
        return
    header, known = table.header, case.known.both
    is_known = all(folded(name) in known for name in header[1:])
    if len(header) != len(table.positions) or not header[-1] or is_known:
        return
    joins = {f"{header[at]}{mark} {header[at + 1]}": at for at in range(1, len(header) - 1)}
    likely = sorted(
        joins, key=lambda n: (folded(n) not in known, not header[joins[n] + 1][:1].islower())
    )
    ways = [
        case.way(f"one column {n!r}", headers=[*header[: joins[n]], n, *header[joins[n] + 2 :]])
        for n in likely[: t.ALTERNATIVES]
    ]
    ways.append(case.way("columns that nobody filled in", headers=header))
    case.ask("header", "the header is longer than every row, so a name may lack its quotes", ways)


def leave_out_remarks(case: Case) -> None:
    """Comments, and the responses that a form's tool marks as tests."""
    part, firsts = case.part, list(map(trimmed, case.columns[0].cells))
    if part.comments is None and case.table.headed:
        marks = (m for m in v.COMMENT_MARKS if 0 < share(c.startswith(m) for c in firsts) < t.MOST)
        part = case.part = part.with_key("comments", found, "") if (found := list(marks)) else part
    texts = [c for c in case.columns[: t.HEADING_COLUMNS] if case.is_form and c.kind == "text"]
    tests = [
        (c, cell) for c in texts for cell in sorted(c.values) if cell.casefold() in v.NOT_A_RESPONSE
    ]
    if part.skip is None and tests:
        case.state(skip=tuple(equation(column.label, cell) for column, cell in tests))
    if case.part.comments or case.part.skip:
        case.cut()


def ask_about_status(case: Case) -> None:
    for column in case.free if case.part.where is None else ():
        done = sorted(cell for cell in column.values if cell.casefold() in v.FINISHED)
        others = sorted(cell for cell in column.values if cell.casefold() in v.UNFINISHED)
        if done and others:
            where = [equation(column.label, cell) for cell in done]
            ways = [case.way(f"only {done[0]!r}", where=where), case.way("every row", where=[])]
            text = f"rows with {others[0]!r} in {column.shown} may or may not count"
            case.ask("rows", text, ways)


def leave_out_totals(case: Case) -> None:
    """The last rows may sum up the others. Their name and their figures must agree."""
    names, figures = case.at("names"), case.at("grid", "capacity")
    if len(names) != 1 or names[0].label == ROW_NUMBERS or case.part.where:
        return
    cells, count = case.table.texts(names[0].at), len(case.table.lines)
    last = [
        row
        for row in range(max(2, count - t.ALTERNATIVES), count)
        if folded(cells[row]) not in case.known.both
    ]
    worded, sums = [row for row in last if headers.is_statistic(cells[row])], []
    if {column.scale for column in figures} == {"numbers"} and (len(figures) > 1 or worded):
        texts = (case.table.texts(column.at) for column in figures[: t.KEY_COLUMNS])
        values = np.array([[as_number(c) if is_number(c) else 0 for c in own] for own in texts])
        sums = [
            row
            for row in last
            if np.allclose(values[:, :row].sum(1), values[:, row])
            and np.all(values[:, row] > values[:, :row].max(1))
        ]
    if not (first := min(worded + sums, default=0)):
        return
    rows = range(first, count) if sums else worded
    skip = (*(case.part.skip or ()), *(equation(names[0].label, cells[row]) for row in rows))
    if not sums or list(rows) != worded:
        ways = [case.way("leaving out", skip=skip), case.way("counting", skip=case.part.skip or [])]
        case.ask("totals", f"the row {cells[first]!r:.60} may sum up the others", ways)
    case.cut(skip=skip)


def pick_sent(case: Case) -> None:
    """The time of sending, as against a birthday or an interview. Columns left level must agree."""
    first = min(column.at for column in case.at(*LISTING_ROLES))

    def runs_in_order(column: Column) -> bool:
        return any(map(times.is_ascending, times.readings(column.filled)))

    def is_headed(column: Column) -> bool:
        return headers.has(column.header, v.SENDING)

    def has(part: str) -> Callable[[Column], bool]:
        return lambda c: any(
            getattr(moment, part, ()) for moment in times.readings(c.filled[:9])[0]
        )

    def is_stamp(column: Column) -> bool:
        is_timed = has("clock")(column) and (column.at < first or runs_in_order(column))
        return is_headed(column) or is_timed or column.at < min(first, case.at("names")[0].at)

    stamps = (c for c in case.free if case.is_form and c.kind == "time" and is_stamp(c))
    found = narrowed(
        stamps, has("date"), is_headed, lambda c: c.at < first, has("clock"), runs_in_order
    )
    if "sent" not in case.roles:
        case.give("sent", found, Evidence.TIMES)
