"""The columns that may hold choices: those that draw on one pool of names."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations

from ...phrases import folded
from ...tables import headers
from ...tables import vocabulary as v
from ..layouts.choices import is_bracketed
from ..plan import Evidence
from . import thresholds as t
from .case import Block, Case, Strength
from .grids import Items
from .profiles import Column, in_order, pieces, rows_of, share


def choice_blocks(case: Case, free: list[Column], items: Items) -> Iterator[Block]:
    free, known = free[: t.COLUMNS_COMPARED], case.known.others
    worded = [
        c for c in free if headers.choice_number(c.header) is not None and not _is_valued(c, items)
    ]
    is_known = any(column.is_among(known) for column in worded)
    lone = worded if len({column.number for column in worded}) == 1 else []
    if worded and not lone and not clashes(worded):
        yield Block("choices", worded, Evidence.HEADED, Strength.WORDED, is_known)
        free = [column for column in free if column not in worded]
    free = [column for column in free if _may_hold_names(case, column, items)]
    familiar = {column for column in free if column.is_among(known)}
    for group in _groups(free, familiar, items):
        group = _trimmed(case, group, familiar)
        if set(lone) & set(group):
            # Further choices differ from the first, where a present placement would often match.
            if len(group) < len(lone) + 2 or repeating_rows(group):
                continue
            lone = []
        numbered = all(column.number is not None for column in group)
        stems = (
            dict.fromkeys(column.stem for column in group)
            if numbered and clashes(group)
            else [None]
        )
        for stem in stems:
            part = [column for column in group if stem in (None, column.stem)]
            if block := _block(case, part, bool(familiar.intersection(part)), items):
                yield block
    if lone and not clashes(lone):
        is_question = all(column.is_prose for column in lone) and not is_known
        strength = Strength.STRAY if is_question else Strength.PARTIAL
        yield Block("choices", lone, Evidence.HEADED, strength, is_known)


def _is_valued(column: Column, items: Items) -> bool:
    is_item = column in items and headers.choice_number(items[column][1]) is None
    return column.scale == "grades" or (is_item and column.scale in ("places", "numbers", "empty"))


def clashes(columns: Sequence[Column]) -> bool:
    """Whether a row fills two columns of one number. A form's branches repeat the numbers."""
    filled = [(c.number, row) for c in columns for row, cell in enumerate(c.cells) if cell]
    return len(set(filled)) < len(filled)


def _may_hold_names(case: Case, column: Column, items: Items) -> bool:
    known, is_numbered = case.known.others, column.number is not None or not case.table.headed
    if column.scale == "empty":
        return is_numbered
    if folded(items.get(column, ("", column.header))[1]) in known or column.kind == "time":
        return False
    if column.scale == "words" or any(map(is_bracketed, column.values)):
        return column.kind != "email" or column.is_among(known)
    # Small numbers may be ranks that happen to be ids too.
    is_long = case.is_form and min(map(len, column.values), default=0) + 1 >= t.ID_DIGITS
    is_listed = is_numbered or is_long or "text" in column.kinds or column.scale != "numbers"
    return column.scale != "grades" and is_listed and column.is_among(known)


def _groups(free: list[Column], familiar: set[Column], items: Items) -> list[list[Column]]:
    def are_linked(one: Column, other: Column) -> bool:
        sizes = len(one.pool), len(other.pool)
        least = max(sizes) if one.is_prose != other.is_prose else min(sizes)
        if {one, other} <= familiar or len(one.pool & other.pool) >= t.MANY * least > 0:
            return True
        if one.is_prose or other.is_prose:
            return False
        if one in items and other in items and items[one][0] == items[other][0]:
            return min(len(one.filled), len(other.filled)) < t.ENOUGH_ROWS
        # Q1 and Q2 are just two questions, so there the cells must agree if they can.
        is_series = None not in (one.number, other.number) and one.stem == other.stem
        return is_series and (one.stem != "q" or min(len(one.filled), len(other.filled)) < 2)

    group_of = {column: [column] for column in free}
    for one, other in combinations(free, 2):
        if group_of[one] is not group_of[other] and are_linked(one, other):
            merged = in_order(group_of[one] + group_of[other])
            group_of |= dict.fromkeys(merged, merged)
    groups = [group for column, group in group_of.items() if column is group[0]]
    return [group for group in groups if any(column.filled for column in group)]


def _trimmed(case: Case, group: list[Column], familiar: set[Column]) -> list[Column]:
    """A group without the column that names the rows, and those outside its numbered run."""
    first, earlier = (
        group[0],
        [c for c in case.columns[: group[0].at] if c.kind not in ("time", "empty")],
    )
    is_first = not earlier and not case.at("names") and (first.number is None or first.stem == "q")
    is_first = is_first and (first not in familiar or first.is_among(case.known.own))
    later = (c for c in case.columns[group[-1].at + 1 :] if all(c.cells) and not c.is_prose)
    if (
        case.table.headed and not first.is_distinct
    ):  # a form may ask for the name last, or not at all
        is_first = is_first and first.is_varied and not any(c.is_distinct for c in later)
    is_listed = len(first.values) > t.ENOUGH_ROWS and first.is_distinct and all(first.cells)
    is_listed = is_listed and all(c.is_among(first.pool) and not all(c.cells) for c in group[1:])
    if len(group) > 1 and (is_first or is_listed or headers.names_rows(first.header)):
        group = group[1:]
    numbered = [column for column in group if column.number is not None]
    return numbered if len(numbered) > 1 else group


def _block(case: Case, group: list[Column], is_known: bool, items: Items) -> Block | None:
    is_series = all(column.number is not None for column in group)
    evidence = Evidence.KNOWN if is_known else Evidence.SERIES if is_series else Evidence.POOL
    # A question on whom to work with draws on the rows' own names.
    people = (c for c in case.columns if c not in group and c.is_distinct and all(c.cells))
    is_inward = not is_known and any(
        all(own.is_among(c.pool) for own in group)
        for c in people
        if c.kind == "text" and c.at < group[0].at
    )
    if len(group) == 1:
        (column,) = group
        if _holds_lists(column, is_known):
            is_ranked = is_ordered(column) is True
            strength = Strength.SHAPED if is_ranked else Strength.WEAK
            strength = Strength.WORDED if headers.has(column.header, v.ORDERING) else strength
            return Block(
                "ranking",
                group,
                Evidence.LISTS,
                Strength.STRAY if is_inward else strength,
                is_known,
            )
        is_first = column.number == 1 and not column.is_prose and column.stem != "q"
        is_choice = column.at > 0 and (is_known or is_first)
        return Block("choices", group, evidence, Strength.WEAK, is_known) if is_choice else None
    if not is_known and _is_graded(case, group, is_series, items):
        return Block("grid", group, Evidence.GRADES, Strength.WEAK)
    # Long titles read like sentences, but each comes back many times.
    uses = Counter(part for c in group for cell in c.filled for part in cell.split(";") if part)
    recurring = sum(count for part, count in uses.items() if count > 2 and " " in part.strip())
    is_text = all(c.is_prose for c in group) and recurring <= t.NEARLY_ALL * uses.total()
    is_stray = is_inward or (is_text and not is_known and not is_series)
    group += case.columns[t.COLUMNS_COMPARED :] * (group[-1].at == t.COLUMNS_COMPARED - 1)
    return Block(
        "choices", group, evidence, Strength.STRAY if is_stray else Strength.SHAPED, is_known
    )


def repeating_rows(columns: Sequence[Column]) -> int:
    return sum(len(set(row)) < len(row) for row in rows_of(columns))


def _is_graded(case: Case, group: list[Column], is_series: bool, items: Items) -> bool:
    """Whether the cells behave as grades do: a row has one twice, or skips columns."""
    rows, repeating = (
        list(zip(*(column.cells for column in group), strict=True)),
        repeating_rows(group),
    )
    is_telling = case.table.headed and len(rows) >= t.ENOUGH_ROWS
    if repeating > max(1, t.MANY * len(rows)) and (is_telling or not is_series):
        return True
    places = (
        [column.number or at for at, column in enumerate(group)] if is_series else range(len(group))
    )
    used = [{at for at, cell in zip(places, row, strict=True) if cell} for row in rows]
    if is_telling and share(own and max(own) - min(own) >= len(own) for own in used) > t.MANY:
        return True
    # With no more words than columns, the headers may be the names and the cells their places.
    pool = {cell for column in group for cell in column.values}
    are_places = all(headers.place_in_series(c) and not re.fullmatch(r"[A-Z]+\d+", c) for c in pool)
    are_places = are_places or all(c in items for c in group)
    return case.table.headed and not is_series and len(pool) <= len(group) and are_places


def _lists(column: Column) -> list[list[str]]:
    is_parted = any(len(pieces(cell)) > 1 for cell in column.values)
    return [pieces(cell) if is_parted else cell.split() for cell in column.filled]


def _holds_lists(column: Column, is_known: bool) -> bool:
    if any(map(is_bracketed, column.values)):
        return True
    has_semicolons = any(";" in cell for cell in column.values)
    if has_semicolons and headers.has(column.header, v.ORDERING):
        return True
    if is_known:
        words = {word for cell in column.values for word in cell.split()}
        return any(len(pieces(c)) > 1 for c in column.values) or len(words) < len(column.values)
    # A sentence has commas too, so there the parts must come back in other company.
    lists = [
        pieces(c)
        for c in (column.values if column.is_prose and not has_semicolons else column.filled)
    ]
    uses = Counter(folded(name) for names in lists for name in names)
    # The parts of "Hill, Ann" come together every time, or only once.
    is_shared = sum(n for n in uses.values() if n > 1) >= t.RECURRING * uses.total() - 1e-9
    is_varied = len(column.values) > 1 or has_semicolons
    is_shared = is_shared or (len(lists) < t.ENOUGH_ROWS and all(";" in c for c in column.values))
    return max(map(len, lists), default=0) > 1 and is_shared and is_varied


def is_ordered(column: Column) -> bool | None:
    """A ranking question gives names in any order, and tick boxes always in the same one."""
    if headers.has(column.header, v.ORDERING) or any(map(is_bracketed, column.values)):
        return True
    lists = _lists(column)
    orders = Counter(
        p for names in lists for p in combinations(map(folded, names[: t.NAMES_COMPARED]), 2)
    )
    if any(pair[::-1] in orders for pair in orders) or any(" > " in c for c in column.values):
        return True
    is_ticking = any(re.search(rf"\b{words}\b", column.header.casefold()) for words in v.TICKING)
    is_steady = orders.total() - len(orders) >= t.SAME_ORDERS and len(set(map(len, lists))) > 1
    return False if is_ticking or is_steady else None


def _family(column: Column) -> str | bytes:
    ending = column.header.encode(errors="replace")[-t.SHARED_ENDING :]
    return ending if column.number is None else column.stem


def kin_of(case: Case, group: list[Column]) -> list[Column]:
    """Columns headed as all the choices are, with too few cells to show whether they belong."""
    families = set(map(_family, group))
    few = (c for c in case.free if c not in group and 0 < len(c.filled) < t.ENOUGH_ROWS)
    kin = [c for c in few if c.scale == "words" and families == {_family(c)} != {"q"}]
    return kin if len(group) > 1 and not clashes([c for c in group + kin if c.number]) else []


def odd_one_out(case: Case, group: list[Column]) -> list[Column]:
    """A column that only its header, or only its cells, put among the choices."""
    if all(column.number is not None for column in group):
        odd = [
            column
            for column in group
            if len(column.filled) >= max(t.ENOUGH_ROWS, len(column.pool) / t.MOST)
            and not column.is_among(case.known.others)
            and not any(column.pool & other.pool for other in group if other is not column)
        ]
    else:
        signs = {column: [*headers.tokens(column.header), _family(column)] for column in group}
        common, count = Counter(
            s for own in signs.values() for s in dict.fromkeys(own)
        ).most_common(1)[0]
        odd = [column for column in group if common not in signs[column]] if count > 1 else []
    return odd if len(odd) == 1 and len(group) > 2 else []
