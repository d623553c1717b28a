"""Which columns of a table hold a matrix's values, and whom each is about."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from ..phrases import folded, listing
from ..tables import headers
from ..tables.table import Table
from .grades import Scale, item_of, place_in, scale_of
from .grid_headers import grid_items, remark_columns
from .roles import (
    HEADED,
    Found,
    Known,
    Reading,
    Roles,
    as_choices,
    doubt,
    is_form,
    phrase,
    spoken_for,
    time_columns,
)
from .row_names import find_names

_BY_WEIGHT: tuple[Scale, ...] = ("grades", "places", "numbers", "ticks", "words")
_WHY = {
    "grades": "the cells are your grades",
    "places": "the cells are places in a list",
    "numbers": "the cells are numbers",
    "ticks": "the cells are ticks, which tie",
}


def _is_id(table: Table, column: int, others: Sequence[int]) -> bool:
    """Whether a column's numbers tell the rows apart, and are on no scale with the `others`."""
    profile = table.profile(column)
    if headers.is_id(table.header[column]):
        return profile.is_distinct
    if not others or not profile.is_distinct or not profile.is_code or not all(profile.cells):
        return False
    longest = max((len(cell) for at in others for cell in table.profile(at).values), default=0)
    if profile.is_counter and len(profile.cells) > 4 + len(others):
        return not any(table.profile(at).is_distinct for at in others) and longest < 3
    digits = (sum(map(str.isdecimal, cell)) if cell.isalnum() else 0 for cell in profile.values)
    return min(digits) > max(2, longest + 1)


def value_columns(table: Table, known: Known, label: int | None = None) -> Found:
    """The columns that could be a matrix's, other than the `label` that names its rows."""
    names, barred = known.own | known.others, {label, *spoken_for(table), *remark_columns(table)}
    items = grid_items(table, names)
    stamped = max((at for at in time_columns(table) if at < len(table.header) // 2), default=0)
    scales = {
        at: scale_of(table, at)
        for at, header in enumerate(table.header)
        if at not in barred
        and (at > (label or 0) or (header and not headers.is_bookkeeping(header)))
        and (header or table.profile(at).filled)
    }
    known_items = [at for at in scales if folded(items.get(at, ("", table.header[at]))[1]) in names]
    if marked := [at for at in scales if at in items]:
        questions = {items[at][0] for at in known_items if at in items}
        marked = [at for at in marked if items[at][0] in questions] or marked
        if any(scales[at] != "words" for at in marked) or not _has(scales, "numbers", marked):
            return _grids(table, {at: scales[at] for at in marked}, items, bool(questions))
    if stamped or is_form(table):
        fitting = known_items if len(known_items) > 1 else [at for at in scales if at > stamped]
        scales = {at: scales[at] for at in fitting if scales[at] != "empty" or at in known_items}
    numeric = [at for at, scale in scales.items() if scale == "numbers"]
    if not all(isinstance(table.columns[at], np.ndarray) for at in numeric) or len(numeric) < 200:
        for at in [*numeric[:3], *numeric[3:][-3:]]:
            others = [other for other in numeric[:20] if other != at and other in scales]
            if at not in known_items and _is_id(table, at, others):
                del scales[at]
    found = set(map(scales.get, known_items)) - {"empty", None} or set(scales.values())
    if "numbers" in found and not found & {"grades", "places"}:
        return Found([at for at in scales if scales[at] in ("numbers", "empty")], _WHY["numbers"])
    for scale in _BY_WEIGHT[:-1]:
        if scale in found:
            columns = [at for at in scales if scales[at] == scale or at in known_items]
            inside = range(min(columns), max(columns))
            columns += [at for at in inside if at in scales and at not in columns]
            return Found(sorted(columns), _WHY[scale])
    if found == {"words"} and len(known_items) > 1:
        return Found(known_items, "")
    return Found([at for at in scales if scales[at] == "empty"], _WHY["numbers"])


def _has(scales: dict[int, Scale], scale: Scale, but: Collection[int]) -> bool:
    return sum(own == scale and at not in but for at, own in scales.items()) > 1


def _grids(
    table: Table, scales: dict[int, Scale], items: dict[int, tuple[str, str]], are_known: bool
) -> Found:
    """The grids that are about preferences. Several make one, if they can be parts of one."""
    grids: dict[str, list[int]] = {}
    for at in scales:
        grids.setdefault(items[at][0], []).append(at)

    def weight(columns: list[int]) -> int:
        return min(_BY_WEIGHT.index(scales[at]) if scales[at] != "empty" else 9 for at in columns)

    best = min(map(weight, grids.values()))
    chosen = [columns for columns in grids.values() if weight(columns) in (best, 9)]
    every = sorted(at for columns in chosen for at in columns)
    answered = [np.any([list(map(bool, table.profile(at).cells)) for at in c], 0) for c in chosen]
    distinct = len({items[at][1] for at in every}) == len(every)
    if len(chosen) > 1 and np.sum(answered, 0).max(initial=0) > 1 and distinct and not are_known:
        readings = [as_choices(table, columns) for columns in chosen[:3]]
        readings.append(as_choices(table, every)._replace(meaning="all as one"))
        raise doubt(table, "several grids could hold the preferences", readings)
    return Found(every, _WHY.get(_BY_WEIGHT[best] if best < 9 else "numbers", ""))


def _usual_label(table: Table) -> int | None:
    """The first column names a matrix's rows, unless it is a form's own or an index."""
    free = [at for at in range(min(len(table.header), 9)) if at not in spoken_for(table)]
    free = [at for at in free if table.profile(at).kind not in ("time", "email")]
    if not free or is_form(table):
        return None
    first, header = free[0], table.header[free[0]]
    if table.profile(first).kind == "text":
        is_plain = table.profile(first).is_distinct and headers.name_part(header) is None
        return first if (is_plain and not table.profile(first).is_prose) or not header else None
    if headers.names_rows(header) or "\\" in header:
        return first
    texts = [at for at in range(len(table.header)) if scale_of(table, at) == "words"]
    texts = [at for at in texts if table.profile(at).kind == "text"]
    if not header:
        is_index = first + 1 in texts and not headers.noun(table.header[first + 1]).isdecimal()
        return first + 1 if is_index and table.profile(first + 1).is_distinct else first
    is_id = _is_id(table, first, [at for at in free[1:] if at not in texts])
    may_name = [
        at
        for at in texts
        if headers.names_rows(table.header[at])
        or (table.profile(at).is_full and not table.profile(at).is_prose and not is_id)
        or at == first + 1
    ]
    return None if may_name else first


def matrix_roles(table: Table, side: int, known: Known, listed: Found | None = None) -> Roles:
    """`listed` has the columns of values, if they are settled."""
    names = known.own | known.others
    if not len(table.lines) and not table.options.has_direction:
        raise table.error("there are no rows below this header")
    if told := table.columns_for("doctor") or table.columns_for("hospital"):
        rows = find_names(table, 0 if table.columns_for("doctor") else 1, names, ())
        rows = rows._replace(columns=told)
    else:
        usual = _usual_label(table)
        taken = listed or (value_columns(table, known) if usual is None else Found((), ""))
        usual = None if usual in taken.columns else usual
        taken = Found([at for at in taken.columns if not _heads_names(table, at, listed)], "")
        rows = find_names(table, side, names, taken.columns, usual)
    listed = listed or value_columns(table, known, rows.columns[0])
    columns = [at for at in listed.columns if at not in rows.columns]
    if not columns:
        raise table.error(
            "this is none of the known layouts: no columns hold choices, ranks or scores. "
            "--choices, --column and --format can say what it is"
        )
    if not listed.why or any(scale_of(table, at) == "words" for at in columns):
        require_grades(table, columns)
    items = grid_items(table, names)
    if listed.why == _WHY["numbers"] and is_form(table) and table.options.has_direction:
        _require_one_scale(table, [at for at in columns if at not in items], names)
    labels = [items[at][1] if at in items else item_of(table.header[at]) for at in columns]
    is_plain = listed.why in (_WHY["numbers"], HEADED) and not rows.is_inferred
    is_inferred = not is_plain and (listed.is_inferred or rows.is_inferred)
    return Roles("matrix", rows, Found(columns, listed.why), (), labels, is_inferred=is_inferred)


def _require_one_scale(table: Table, columns: list[int], known: Collection[str]) -> None:
    """A form asks for numbers such as an age too, and its headers may not set those apart."""
    profiles = {at: table.profile(at) for at in columns}
    if not 3 < len(columns) <= 100 or len(profiles[columns[0]].cells) < 5:
        return
    uses = Counter(value for profile in profiles.values() for value in profile.values)

    def is_off_scale(at: int) -> bool:
        cells = profiles[at].filled
        return 3 * sum(uses[cell] == 1 for cell in cells) > 2 * len(cells)

    def rows_with_repeats(among: list[int]) -> int:
        rows = zip(*(profiles[at].cells for at in among), strict=True)
        return sum(len(set(cells)) < len(cells) for cells in (list(filter(None, r)) for r in rows))

    odd = list(filter(is_off_scale, columns))
    rest = [at for at in columns if at not in odd]
    if len(rest) > 3 and 3 * rows_with_repeats(rest) > len(profiles[rest[0]].cells):
        # Without an intruder at one end, each row may be a strict order.
        ends = [at for at in (rest[0], rest[-1]) if not rows_with_repeats(list({*rest} - {at}))]
        odd += ends[:1]
    odd = [at for at in odd if folded(table.header[at]) not in known]
    if 0 < 2 * len(odd) < len(columns):
        readings = [
            as_choices(table, [at for at in columns if at not in odd])._replace(
                meaning="leaving them out"
            ),
            as_choices(table, columns)._replace(meaning="counting them"),
        ]
        cause = f"the numbers under {phrase(table, odd)} may or may not be preferences"
        raise doubt(table, cause, readings)


def _heads_names(table: Table, column: int, settled: Found | None) -> bool:
    return settled is None and headers.names_rows(table.header[column])


def grades_of(table: Table, columns: Sequence[int]) -> list[str]:
    """The words in these columns, with those that tell their place first."""
    words = dict.fromkeys(cell for at in columns for cell in table.profile(at).filled)
    barred = set(map(folded, table.options.unacceptable))
    return sorted((w for w in words if folded(w) not in barred), key=lambda w: place_in(w) or 10**6)


def require_grades(table: Table, columns: Sequence[int]) -> None:
    if table.options.grades and any(scale_of(table, at) == "grades" for at in columns):
        return  # reading the values names the cell that is no grade
    words = grades_of(table, columns)
    raise table.error(
        f"the values are words: {listing(map(repr, words), len(words))}. Give their order with "
        "--grades BEST,...,WORST, and any that rules a pair out with --unacceptable VALUE"
    )


def require_no_numbered_choices(table: Table, roles: Roles) -> None:
    """Under headers such as "Wish 1" and "Wish 2", numbers may be ranks or be ids."""
    columns = roles.listed.columns
    if is_form(table):  # which has numbers of its own, such as the time taken
        numbered = [at for at in columns if headers.place_in_series(table.header[at])]
        columns = numbered if len(numbered) > 1 else columns
    places = [headers.place_in_series(table.header[at]) for at in columns]
    whole = all(table.profile(at).is_whole or not table.profile(at).filled for at in columns[:50])
    if places == list(range(1, len(columns) + 1)) and whole and roles.listed.why == _WHY["numbers"]:
        readings = [
            as_choices(table, columns)._replace(meaning="the ids of choices"),
            Reading("ranks", {"ranks": True}),
            Reading("scores", {"scores": True}),
        ]
        raise doubt(table, "the numbers could be values, or the ids of choices", readings)
