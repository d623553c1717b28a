"""Which columns of a table hold choices: those that draw on one pool of names."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from ..phrases import folded
from ..tables import headers
from ..tables.cells import split_list
from ..tables.profiles import Profile, is_bracketed, pieces
from ..tables.table import Table
from .grades import scale_of
from .grid_headers import grid_items, remark_columns
from .roles import HEADED, TOLD, Found, Known, Reading, as_choices, doubt, is_form, spoken_for

KNOWN = "another file has these names"
POOL = "the columns draw on one pool of names"
SERIES = "the headers are numbered, and the cells are names"
LISTS = "the cells list names"
TICKS = "they are ticks"
MOST_COLUMNS = 300  # that are compared two by two
ENOUGH_ROWS = 5  # for the lack of a shared name to mean something


class Listed(NamedTuple):
    found: Found
    places: Sequence[int]  # of each column; none if the one column holds whole lists


def told_columns(table: Table) -> list[int]:
    """The columns that the user named with --choices, if this table has them all."""
    wanted = table.options.choices
    if isinstance(wanted, str):
        wanted = [wanted] if table.find(wanted) is not None else split_list(wanted)
    columns: list[int] = []
    for entry in wanted:
        ends = [entry] if table.find(entry) is not None else entry.split("..", 1)
        first, last = table.find(ends[0].strip()), table.find(ends[-1].strip())
        if first is None or last is None:
            return []
        step = 1 if first <= last else -1
        columns += [at for at in range(first, last + step, step) if at not in table.ignored()]
    return list(dict.fromkeys(columns))


def in_order(table: Table, columns: Sequence[int], why: str) -> Listed:
    is_list = len(columns) == 1 and any(map(is_bracketed, table.profile(columns[0]).values))
    return Listed(Found(columns, why), () if is_list else range(1, len(columns) + 1))


def by_headers(table: Table, known: Known) -> Listed | None:
    """Choices under headers such as "2nd choice", where the cells do not say otherwise."""
    if (ranking := table.column_for("ranking")) is not None:
        return Listed(Found([ranking], TOLD), ())
    barred, items = spoken_for(table) | remark_columns(table), grid_items(table, known.others)
    numbered = {
        at: number
        for at, header in enumerate(table.header)
        if at not in barred and (number := headers.choice_number(header)) is not None
    }
    for at in list(numbered):
        is_item = at in items and headers.choice_number(items[at][1]) is None
        scale = scale_of(table, at)
        if scale == "grades" or (is_item and scale in ("places", "numbers", "empty")):
            del numbered[at]
    if len(set(numbered.values())) == 1 and _has_other_reading(table, known, list(numbered)):
        return None
    if not numbered or _clashes(table, numbered):
        return None
    columns = sorted(numbered, key=numbered.__getitem__)
    place = {number: place for place, number in enumerate(sorted(set(numbered.values())), 1)}
    return Listed(Found(columns, HEADED), [place[numbered[at]] for at in columns])


def _has_other_reading(table: Table, known: Known, columns: list[int]) -> bool:
    """A lone "first choice" may be a question about it, beside the real preferences."""
    rest = [at for at in range(len(table.header)) if at not in {*columns, *spoken_for(table)}]
    grid = grid_items(table, known.others)
    if sum(at in grid or scale_of(table, at) in ("grades", "places") for at in rest) > 1:
        return True
    if len(more := left_out(table, columns)) > 1:
        # Further choices differ from the first, where a present placement would often match it.
        rows = list(zip(*(table.profile(at).cells for at in columns + more), strict=True))
        cells = [list(filter(None, row)) for row in rows]
        if len(rows) > 3 and 20 * sum(len(set(row)) < len(row) for row in cells) <= len(rows):
            return True
    is_name = (table.profile(at).share_in(known.others) >= 0.5 for at in columns)
    return not any(is_name) and all(table.profile(at).is_prose for at in columns) and len(rest) > 1


def left_out(table: Table, columns: Sequence[int]) -> list[int]:
    """The later columns that draw on the same names as these."""
    pool = {name for at in columns[:MOST_COLUMNS] for name in table.profile(at).pool}
    later = set(range(min(columns), min(len(table.header), MOST_COLUMNS)))
    later -= {*columns, *spoken_for(table)}
    worded = (at for at in sorted(later) if table.profile(at).kind == "text")
    return [at for at in worded if table.profile(at).share_in(pool) >= 0.5]


def _clashes(table: Table, numbered: dict[int, int]) -> bool:
    """Whether a row fills two columns of one number. A form's branches repeat the numbers."""
    filled = Counter(
        (number, row)
        for at, number in numbered.items()
        for row, cell in enumerate(table.profile(at).cells)
        if cell
    )
    return max(filled.values(), default=0) > 1


def by_cells(table: Table, known: Known) -> Listed | None:
    """Choices under any headers, or none."""
    barred = spoken_for(table) | remark_columns(table)
    free = [at for at in range(min(len(table.header), MOST_COLUMNS)) if at not in barred]
    series = _series(table, free)
    free = [at for at in free if _may_hold_names(table, at, known, at in series)]
    familiar = {at for at in free if table.profile(at).share_in(known.others) >= 0.5}
    groups = [_trimmed(table, group, series) for group in _groups(table, free, series, familiar)]
    groups = [g for g in groups if len(g) > 1 or _stands_alone(table, g[0], familiar, series)]
    for fits in (
        familiar.intersection,
        lambda group: all(at in series for at in group),
        lambda group: not repeats_in_rows(table, group),
        lambda group: not _is_free_text(table, group),
        lambda group: len(group) > 1 or _says_ranking(table.header[group[0]]),
    ):
        groups = list(filter(fits, groups)) or groups
    if len(groups) > 1:
        readings = [as_choices(table, group) for group in groups]
        raise doubt(table, "several sets of columns could hold the choices", readings)
    if not table.headed:
        groups = _with_strays(table, groups[0] if groups else [], free, bool(familiar))
    if not groups:
        return None
    (group,) = groups
    why = KNOWN if familiar.intersection(group) else SERIES if series.keys() >= {*group} else POOL
    if len(group) == 1 and _holds_lists(table.profile(group[0]), why == KNOWN):
        return _list_or_tie(table, group[0], why if why == KNOWN else LISTS)
    if table.headed:
        _require_alike(table, group, series, familiar)
    if all(at in series for at in group):
        numbers = {at: series[at][1] for at in group}
        if _clashes(table, numbers):
            stems = dict.fromkeys(series[at][0] for at in group)
            parts = ([at for at in group if series[at][0] == stem] for stem in stems)
            raise doubt(
                table,
                "several columns have the same number",
                [as_choices(table, part) for part in parts],
            )
        group.sort(key=numbers.__getitem__)
        places = sorted(set(numbers.values()))
        return Listed(Found(group, why), [places.index(numbers[at]) + 1 for at in group])
    rest = range(MOST_COLUMNS, len(table.header)) if group[-1] == MOST_COLUMNS - 1 else ()
    return in_order(table, [*group, *rest], why)


def _is_free_text(table: Table, group: list[int]) -> bool:
    """Long titles read like sentences, but each comes back many times."""
    profiles = [table.profile(at) for at in group]
    uses = Counter(part for p in profiles for cell in p.filled for part in cell.split(";") if part)
    recurring = sum(count for part, count in uses.items() if count > 2 and " " in part.strip())
    return all(p.is_prose for p in profiles) and 4 * recurring <= 3 * uses.total()


def _may_hold_names(table: Table, column: int, known: Known, is_numbered: bool) -> bool:
    scale, profile = scale_of(table, column), table.profile(column)
    if scale == "empty":
        return is_numbered or not table.headed
    if folded(table.header[column]) in known.others or profile.kind == "time":
        return False
    if scale == "words" or any(map(is_bracketed, profile.values)):
        return profile.kind != "email" or profile.share_in(known.others) >= 0.5
    is_listed = is_numbered or not table.headed or "text" in profile.kinds
    # Small numbers may be ranks that happen to be ids too.
    is_listed = is_listed or (min(map(len, profile.values), default=0) > 2 and is_form(table))
    familiar = profile.share_in(known.others) >= 0.5
    return scale != "grades" and familiar and (is_listed or scale != "numbers")


def _series(table: Table, columns: list[int]) -> dict[int, tuple[str, int]]:
    """For each numbered header, what is left of it without the number, and the number."""
    series = {}
    for at in columns:
        header = table.header[at]
        if (number := headers.place_in_series(header)) is not None:
            words = (w for w in headers.tokens(re.sub(r"\b\d+\S{0,4}", "", header)) if w.isalpha())
            series[at] = " ".join(w for w in words if headers.choice_number(w) is None), number
    return series


def _share_a_pool(one: Profile, other: Profile) -> bool:
    sizes = [len(profile.pool) for profile in (one, other)]
    least = max(sizes) if one.is_prose != other.is_prose else min(sizes)
    return 3 * len(one.pool & other.pool) >= least > 0


def _groups(
    table: Table, free: list[int], series: dict[int, tuple[str, int]], familiar: set[int]
) -> list[list[int]]:
    worded = [at for at in free if at in series and not table.profile(at).is_prose]
    numbers = [series[at][1] for at in worded]
    one_run = numbers in (list(range(first, first + len(numbers))) for first in (0, 1))
    group_of = {at: [at] for at in free}
    for a, b in combinations(free, 2):
        if group_of[a] is group_of[b]:
            continue
        one, other = table.profile(a), table.profile(b)
        linked = {a, b} <= familiar or _share_a_pool(one, other)
        if not linked and a in worded and b in worded and (one_run or series[a][0] == series[b][0]):
            # Q1 and Q2 are just two questions, so there the cells must agree if they can.
            is_code = series[a][0] == "q"
            linked = not is_code or min(len(one.filled), len(other.filled)) < 2
        if linked:
            merged = sorted(group_of[a] + group_of[b])
            group_of |= dict.fromkeys(merged, merged)
    groups = [group for at, group in group_of.items() if at == group[0]]
    return [group for group in groups if any(table.profile(at).filled for at in group)]


def _trimmed(table: Table, group: list[int], series: dict[int, tuple[str, int]]) -> list[int]:
    """A group without the column that names the rows, and those outside its numbered run."""
    before = (table.profile(at).kind for at in range(group[0]))
    is_first = {"time", "empty"}.issuperset(before) and series.get(group[0], ("", 2))[1] > 1
    is_first = is_first or (group[0] == 0 and all(at in series for at in range(len(table.header))))
    if is_first and not table.profile(group[0]).is_distinct:  # a form may ask for the name last
        rest = (table.profile(at) for at in range(group[-1] + 1, len(table.header)))
        is_first = not any(p.is_distinct and all(p.cells) and not p.is_prose for p in rest)
    if len(group) > 1 and (is_first or headers.names_rows(table.header[group[0]])):
        group = group[1:]
    numbered = [at for at in group if at in series]
    return numbered if len(numbered) > 1 else group


def _stands_alone(
    table: Table, column: int, familiar: set[int], series: dict[int, tuple[str, int]]
) -> bool:
    """Whether one column can be all the choices."""
    profile = table.profile(column)
    is_first = series.get(column, ("", 0))[1] == 1 and not profile.is_prose and len(series) == 1
    is_ranking = _says_ranking(table.header[column]) and any(";" in c for c in profile.values)
    return column > 0 and (column in familiar or is_first or is_ranking or _holds_lists(profile))


def _says_ranking(header: str) -> bool:
    return bool({"rank", "ranking", "order"}.intersection(headers.tokens(header)))


def _holds_lists(profile: Profile, is_known: bool = False) -> bool:
    # A sentence has commas too, so there the parts must come back in other company.
    is_worded = profile.is_prose and ";" not in "".join(profile.values)
    lists = [pieces(cell) for cell in (profile.values if is_worded else profile.filled)]
    if any(map(is_bracketed, profile.values)):
        return True
    if is_known:
        return any(re.search(r"[;,|\s]", cell) for cell in profile.values)
    uses = Counter(folded(name) for names in lists for name in names)
    # The parts of "Hill, Ann" come together every time, or only once.
    shared = sum(count for count in uses.values() if count > 1)
    varied = len(profile.values) > 1 or ";" in "".join(profile.values)
    return max(map(len, lists), default=0) > 1 and 3 * shared >= 2 * uses.total() and varied


def _list_or_tie(table: Table, column: int, why: str) -> Listed:
    """A ranking question gives names in any order, and tick boxes always in the same one."""
    profile = table.profile(column)
    ranked = Listed(Found([column], why + ", best first"), ())
    if _says_ranking(table.header[column]) or any(map(is_bracketed, profile.values)):
        return ranked
    is_parted = any(re.search("[;,|\n]", cell) for cell in profile.values)
    lists = [pieces(cell) if is_parted else cell.split() for cell in profile.filled]
    orders = Counter(pair for names in lists for pair in combinations(map(folded, names[:20]), 2))
    if why == KNOWN and not any(len(pieces(cell)) > 1 for cell in profile.values):
        is_spaced = len({name for names in lists for name in names}) < len(profile.values)
        if not is_spaced:
            return in_order(table, [column], why)
    if any(pair[::-1] in orders for pair in orders):
        return ranked
    if re.search(r"\b(all that apply|tick)\b", table.header[column].casefold()):
        return Listed(Found([column], f"{why}, and the header says that {TICKS}"), [1])
    if orders.total() - len(orders) >= 4 and len(set(map(len, lists))) > 1:
        return Listed(Found([column], f"{why}, always in one order, so {TICKS}"), [1])
    raise doubt(
        table,
        f"the names in a cell of {table.shown(column)} could be in order, or be ticked boxes",
        [
            Reading("lists, best first", {"columns": {"ranking": table.label(column)}}),
            Reading("ties", {"choices": [table.label(column)]}),
        ],
    )


def repeats_in_rows(table: Table, columns: Sequence[int]) -> bool:
    """Whether many rows have a cell twice, as grades do and choices seldom do."""
    rows = [
        list(filter(None, row))
        for row in zip(*(table.profile(at).cells for at in columns), strict=True)
    ]
    repeated = sum(len(set(row)) < len(row) for row in rows)
    return repeated > 1 and 3 * repeated > len(rows)


def _require_alike(
    table: Table, group: list[int], series: dict[int, tuple[str, int]], familiar: set[int]
) -> None:
    """Doubt a column that only its header, or only its cells, put among the choices."""
    if all(at in series for at in group):
        pools = {at: table.profile(at).pool for at in group}
        odd = [
            at
            for at in group
            if at not in familiar
            and len(table.profile(at).filled) >= max(ENOUGH_ROWS, 2 * len(pools[at]))
            and not any(pools[at] & pools[other] for other in group if other != at)
        ]
    else:
        words = {at: set(headers.tokens(table.header[at])) for at in group}
        common, count = (
            Counter(w for own in words.values() for w in own).most_common(1)[0]
            if any(words.values())
            else ("", 0)
        )
        odd = [at for at in group if common not in words[at]] if count > 1 else []
    if len(odd) == 1 and len(group) > 2:
        rest = [at for at in group if at not in odd]
        raise doubt(
            table,
            f"{table.shown(odd[0])} may or may not be one of the choices",
            [
                as_choices(table, columns)._replace(meaning=meaning)
                for columns, meaning in ((rest, "leaving it out"), (group, "counting it"))
            ],
        )


def _with_strays(
    table: Table, group: list[int], free: list[int], is_known: bool
) -> list[list[int]]:
    """With no header to go by, the ends of long lists count though they share no name."""
    rest = [at for at in free if at and at not in group and not table.profile(at).is_prose]
    rest = [at for at in rest if at > min(group, default=0)]
    if not group:
        return [rest] if rest and free[0] == 0 else []
    ragged = [at for at in rest if at > max(group) and not all(table.profile(at).cells)]
    ragged = [at for at in ragged if not is_known or not table.profile(at).filled]
    if not is_known and len(ragged) < len(rest):
        readings = [as_choices(table, group), as_choices(table, sorted(group + rest))]
        raise doubt(table, f"{table.shown(rest[0])} may or may not hold choices", readings)
    return [group + ragged]
