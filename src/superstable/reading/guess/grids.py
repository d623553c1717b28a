"""The columns that may hold a grid of values, and whom each is about."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby, product, takewhile

from ...phrases import folded
from ...tables import headers
from ...tables import vocabulary as v
from ...tables.cells import clean_name
from ..layouts.matrices import WITH_SEATS
from ..plan import Evidence
from . import thresholds as t
from .case import Block, Case, Strength
from .profiles import Column, Scale, count_up, in_order, rows_of, share

Items = dict[Column, tuple[str, str]]  # each column's question and item
DASH = " - "
SCALES: dict[Scale, tuple[Evidence, Strength]] = {  # the most telling first
    "grades": (Evidence.GRADES, Strength.WORDED),
    "places": (Evidence.PLACES, Strength.WORDED),
    "numbers": (Evidence.NUMBERS, Strength.SHAPED),
    "ticks": (Evidence.TICKS, Strength.WEAK),
    "words": (Evidence.GRADES, Strength.WEAK),
    "empty": (Evidence.NUMBERS, Strength.STRAY),
}


def scale_of(columns: Sequence[Column]) -> Scale:
    found = {column.scale for column in columns}
    if {"ticks", "words"} <= found or {"places", "words"} <= found:
        found -= {"ticks", "places"}  # Yes is a grade beside Maybe
    return next(scale for scale in SCALES if scale in found)


def remarks(case: Case) -> set[Column]:
    """The columns about another column of a form, such as "Points - Its header"."""
    plain, found = set(case.table.header), set()
    for column in (c for c in case.columns if DASH in c.header and case.is_form):
        about = column.header.partition(DASH)[2]
        # A column that only adds to another's header holds the text typed beside that answer.
        is_typed = column.header.rpartition(DASH)[0] in plain and DASH in about
        is_shuffle = v.DISPLAY_ORDER in column.header.casefold().split(DASH)
        if about in plain or is_shuffle or (is_typed and column.scale in ("words", "empty")):
            found.add(column)
    return found


def grid_items(case: Case, columns: Sequence[Column]) -> Items:
    """The question and the item of each column headed "Question [item]" or "Question - item"."""
    items, dashed, known = {}, dict[str, list[Column]](), case.known.both
    for column in (column for column in columns if folded(column.header) not in known):
        header = _dashed(column, known)
        start = header.rfind(" [") + 1 if " [" in header else header.find("[")
        if (
            header.endswith("]")
            and 0 <= start < len(header) - 2
            and not WITH_SEATS.fullmatch(header)
        ):
            items[column] = header[:start], clean_name(header[start + 1 : -1])
        elif header.endswith("]") and " [" in header and header[start + 1 : -1].isdecimal():
            items[column] = header[:start], header[start + 1 : -1]
        elif DASH in header:
            dashed.setdefault(header.partition(DASH)[0], []).append(column)
    for group in dashed.values():
        # A question may export a summary in words beside its numbers.
        if len(group) > 2 and share(column.scale == "numbers" for column in group) > t.MOST:
            group = [column for column in group if column.scale != "words"]
        question, own = _parted([_dashed(column, known).split(DASH) for column in group], known)
        is_asked = case.is_form or headers.speaks_of_preferring(question)
        if len(own) > 1 and (is_asked or any(folded(item) in known for item in own)):
            items |= {column: (question, item) for column, item in zip(group, own, strict=True)}
    return items


def _dashed(column: Column, known: Collection[str]) -> str:
    """The header as "Question - item", where a tool has its own way to join the two."""
    parts = re.split(r"->|: ?|(?<=\d\.) ", column.header, maxsplit=1)
    for item, question in (parts[::-1], parts) if parts[1:] else ():
        if folded(item) in known or "->" in column.header:
            return re.sub(r"\d+\.$", "", question) + DASH + item
    return column.header


def _parted(split: list[list[str]], known: Collection[str]) -> tuple[str, list[str]]:
    """What the headers share is the question, unless the `known` names have some of it."""

    def shared(rows: list[list[str]]) -> int:
        return len(list(takewhile(lambda parts: len(set(parts)) == 1, zip(*rows, strict=False))))

    def cut(ends: tuple[int, int]) -> list[str]:
        return [clean_name(DASH.join(parts[ends[0] : len(parts) - ends[1]])) for parts in split]

    head = shared([parts[:-1] for parts in split])
    tail = shared([parts[:head:-1] for parts in split])
    cuts = product(range(head, 0, -1)[:4], range(tail, -1, -1)[:4])
    head, tail = max(cuts, key=lambda ends: sum(folded(item) in known for item in cut(ends)))
    return DASH.join(split[0][:head] + split[0][len(split[0]) - tail :]), cut((head, tail))


def is_known(case: Case, item: str) -> bool:
    seated = WITH_SEATS.fullmatch(item)
    return folded(item) in case.known.both or bool(seated and folded(seated[1]) in case.known.both)


def _block(case: Case, columns: list[Column], known: bool, question: str | None) -> Block:
    evidence, strength = SCALES[scale := scale_of(columns)]
    if scale == "numbers" and question and headers.direction(question) == "ranks":
        strength = Strength.WORDED
    elif scale == "numbers" and case.options.direction and not case.at("priority") and columns[1:]:
        strength = Strength.ASKED
    elif question is None and not known and scale in ("numbers", "ticks"):
        uses = Counter(value for column in columns for value in column.values)
        is_scale = len(columns) > 1 and share(n > 1 for n in uses.values()) > t.MOST
        strength = Strength.WEAK if is_scale else Strength.STRAY
        strength = (
            Strength.SHAPED if is_scale and len(columns) > 2 and count_up(columns) else strength
        )
    return Block("grid", columns, evidence, strength, known)


def question_blocks(case: Case, items: Items) -> Iterator[Block]:
    """Each of a form's grids. Several make one, if they can be parts of one."""
    grids: dict[str, list[Column]] = {}
    for column in in_order(items):
        grids.setdefault(items[column][0], []).append(column)
    alike: dict[tuple[bool, Scale], list[list[Column]]] = {}
    for grid in grids.values():
        known = any(is_known(case, items[column][1]) for column in grid)
        if known or scale_of(grid) != "words":  # else its cells may be names
            alike.setdefault((known, scale_of(grid)), []).append(grid)
    for (known, scale), group in alike.items():
        group = group + (alike.get((known, "empty"), []) if scale != "empty" else [])
        every = in_order(column for grid in group for column in grid)
        is_apart = len({items[column][1] for column in every}) == len(every)
        answered = zip(*map(rows_of, group), strict=True)
        is_branched = all(sum(map(bool, row)) < 2 for row in answered)
        is_one = is_branched or (known if is_apart else scale in ("places", "grades"))
        for grid in [every] if is_one else group:
            yield _block(case, grid, known, items[grid[0]][0])
        if not is_one and is_apart:
            yield _block(case, every, known, items[every[0]][0])


def is_id(column: Column, others: Sequence[Column]) -> bool:
    """Whether a column's numbers tell the rows apart, and are on no scale with the `others`."""
    if headers.is_id(column.header):
        return column.is_distinct
    if not others or not column.is_distinct or not column.is_code or not all(column.cells):
        return False
    longest = max((len(cell) for other in others for cell in other.values), default=0)
    if column.is_counter and len(column.cells) >= t.ENOUGH_ROWS + len(others):
        return not any(other.is_distinct for other in others) and longest + 1 < t.ID_DIGITS
    digits = [sum(map(str.isdecimal, cell)) if cell.isalnum() else 0 for cell in column.values]
    return min(digits) + 1 >= t.ID_DIGITS and min(digits) > longest + 1


def usual_label(case: Case) -> Column | None:
    """The first column names a matrix's rows, unless it is a form's own, an index, or values."""
    free = [c for c in case.free[: t.KEY_COLUMNS] if c.kind not in ("time", "email")]
    if not free or case.is_form or case.at("names", "doctor", "hospital"):
        return None
    first, header = free[0], free[0].header
    if first.kind == "text":
        is_plain = first.is_distinct and headers.name_part(header) is None and not first.is_prose
        return first if is_plain or not header else None
    if headers.names_rows(header) or "\\" in header:
        return first
    texts = [column for column in case.free if column.scale == "words" and column.kind == "text"]
    second = next((column for column in texts if column.at == first.at + 1), None)
    numbers = [column for column in free[1:] if column not in texts]
    if not case.table.headed:
        return first if first.is_distinct and not count_up(case.free) else None
    if not header:
        return second if second and second.is_distinct and not second.header.isdecimal() else first
    is_plain = is_id(first, numbers) or not any(c.is_full and not c.is_prose for c in texts)
    return (
        first
        if is_plain and not second and not any(headers.names_rows(c.header) for c in texts)
        else None
    )


def bare_blocks(case: Case, free: list[Column]) -> Iterator[Block]:
    """Grids whose headers are just names."""
    label, half = usual_label(case), len(case.columns) // 2
    stamped = (
        max((c.at for c in case.columns[:half] if c.kind == "time"), default=-1)
        if case.is_form
        else -1
    )
    free = [
        c
        for c in free
        if c is not label and not (headers.side_of(c.header) is not None and c.is_distinct)
    ]
    free = [c for c in free if c.header or not label or c.at > label.at]  # not an index
    known = [column for column in free if is_known(case, column.header)]
    free = [
        c
        for c in free
        if c in known
        or (c.at > stamped and (c.header or not case.table.headed or c.scale != "words"))
    ]
    numeric = [column for column in free if column.scale == "numbers"]
    for column in dict.fromkeys([*numeric[:3], *numeric[-3:]]):  # an id stands at either end
        others = [
            other for other in numeric[: t.LISTED_COLUMNS] if other is not column and other in free
        ]
        if column not in known and is_id(column, others):
            free.remove(column)
    if known and (len(known) > 1 or (known[0].at and known[0].scale != "words")):
        scales = {column.scale for column in known} - {"words"} | {"empty"}
        first, last = known[0].at, known[-1].at
        is_open = not case.is_form or len(known) == 1
        more = {
            c
            for c in free
            if (c.scale in scales and is_open)
            or (first < c.at < last and c.scale in {*scales, scale_of(known)})
        }
        yield _block(case, in_order({*known, *more}), True, None)
        return
    for scale in ("grades", "places", "numbers", "ticks", "empty"):
        if own := [column for column in free if column.scale == scale]:
            inside = range(own[0].at, own[-1].at)
            fits = ("empty",) if scale == "numbers" else ("empty", "words", "places")
            is_open = scale == "numbers" and not case.is_form
            more = {c for c in free if c.scale in fits and (c.at in inside or is_open)}
            is_lone = len(own) == 1 < len(free) and scale in ("numbers", "ticks")
            if (case.options.direction or not is_lone) and (scale != "empty" or own == free):
                yield _block(case, in_order({*own, *more}), False, None)


def intruders(case: Case, grid: list[Column]) -> list[Column]:
    """The columns of a bare grid that may be another question, such as an age or a year."""
    unknown = [column for column in grid if not is_known(case, column.header) and column.filled]
    if len(unknown) < len(grid) * t.MOST and case.is_alone and case.known.others:
        return [] if count_up(grid) else unknown
    ranks = set(map(str, range(1, len(grid) + 1)))
    ranked = [c for c in grid if c.values & ranks or c.scale != "numbers" or c not in unknown]
    if len(grid) > len(ranked) > max(1, t.MANY * len(grid)) and count_up(ranked):
        return [column for column in grid if column not in ranked]
    if not case.is_form or not 2 < len(grid) <= t.HEADING_COLUMNS:
        return []
    runs = groupby(enumerate(grid), lambda each: each[1].at - each[0])
    longest = max(([column for _, column in run] for _, run in runs), key=len)
    uses = Counter(value for column in grid for value in column.values)
    odd = [column for column in grid if column not in longest]
    alone = [c for c in longest if c.filled and all(uses[cell] == 1 for cell in c.values)]
    odd += alone * (len(alone) == 1 and len(longest) > 3)
    if len(grid[0].cells) >= t.ENOUGH_ROWS:
        odd += [c for c in longest if share(uses[cell] == 1 for cell in c.filled) > t.RECURRING]
        rest = [column for column in longest if column not in odd]
        if len(rest) > 2 and not count_up(rest):  # without it, each row may be a strict order
            odd += [
                end for end in (rest[0], rest[-1]) if count_up([c for c in rest if c is not end])
            ][:1]
    odd = [column for column in unknown if column in odd]
    return odd if len(odd) < t.MOST * len(grid) else []
