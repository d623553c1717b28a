"""The columns of a table with a row a pair: two of names, and one or two of values."""

from collections.abc import Sequence
from itertools import combinations

from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..phrases import folded
from ..tables import headers
from ..tables.cells import is_number
from ..tables.options import ROLES
from ..tables.table import Table
from .grades import scale_of
from .roles import Known, Reading, doubt, is_form, spoken_for

ROLE = ROLES[:2]
SCHOOL_CHOICE = ["preference", "priority"]  # that field's words for the two sides' values


def headed_values(table: Table) -> list[int]:
    """The columns that hold values by their header, or by the user's word."""
    named = [table.column_for(f"{role}-value") for role in ROLE]
    barred = _set_aside(table) | {at for role in ROLE for at in table.columns_for(role)}
    return [
        at
        for at, header in enumerate(table.header)
        if at in named
        or (headers.direction(header) is not None and at not in barred and not _is_text(table, at))
    ]


def _is_text(table: Table, column: int) -> bool:
    return table.holds_text(column) and scale_of(table, column) != "places"


def _set_aside(table: Table) -> set[int]:
    return table.ignored() | {*table.columns_for("priority"), *table.columns_for("supervisor")}


def value_columns(table: Table, names: Sequence[int]) -> list[int]:
    """Those that headers point to, or else every column of numbers."""
    rest = [at for at in range(len(table.header)) if at not in {*names, *spoken_for(table)}]
    scales = ("numbers", "places", "grades")
    return headed_values(table) or [at for at in rest if scale_of(table, at) in scales]


def _keys(table: Table, columns: Sequence[int]) -> list[tuple[int, int]]:
    """The twos of columns that could name a pair, as together they tell the rows apart."""
    texts = [at for at in columns if table.profile(at).kind == "text"]
    texts = [at for at in texts if table.profile(at).is_full and scale_of(table, at) == "words"]
    texts = [
        at for at in texts if not table.profile(at).is_prose or not table.profile(at).is_distinct
    ]
    if len(texts) < 2 and not any(table.profile(at).is_distinct for at in texts):
        # Ids in digits stand before the values.
        leading = [at for at in columns if table.profile(at).kind not in ("time", "email")][:2]
        texts = [at for at in leading if at in texts or table.profile(at).is_whole]
        texts = [at for at in texts if all(table.profile(at).cells)]
    keys = []
    for one, other in combinations(texts[:8], 2):
        rows = list(zip(table.profile(one).cells, table.profile(other).cells, strict=True))
        if 10 * len(set(rows)) >= 9 * len(rows) - 10:
            keys.append((one, other))
    return keys


def looks_long(table: Table, known: Known) -> bool:
    """Whether no column names the rows but two do together, beside a column or two of values."""
    free = [at for at in range(len(table.header)) if at not in spoken_for(table)]
    names = known.own | known.others
    if len(free) > 12 or not free or (table.headed and not table.header[0]):
        return False
    for key in _keys(table, free)[:1]:
        values = value_columns(table, key)
        one, other = map(table.profile, key)
        is_known = all(p.kind == "text" and p.share_in(names) >= 0.5 for p in (one, other))
        repeats = not one.is_distinct and not is_form(table)
        repeats = repeats and len(set(zip(one.cells, other.cells, strict=True))) > len(one.values)
        is_matrix = any(folded(table.header[at]) in names for at in values)
        is_split = headers.name_part(table.header[key[0]]) is not None
        return 1 <= len(values) <= 2 and (repeats or is_known) and not is_matrix and not is_split
    return False


def name_columns(
    table: Table, owner: int = DOCTORS, like: Sequence[str] = (), known: Known | None = None
) -> tuple[int, int]:
    """The doctors' and the hospitals' column. Failing any sign, the `owner` side's comes first.

    `like` is what another table calls the two sides.
    """
    values, aside = headed_values(table), _set_aside(table)
    free = [
        at
        for at, header in enumerate(table.header)
        if (header or not table.headed)
        and at not in {*values, *aside}
        and not headers.is_capacity(header)
    ]
    found = [table.column_for(role) for role in ROLE]
    nouns = {at: headers.noun(table.header[at]) for at in free}
    valued = [f" {' '.join(headers.tokens(table.header[at]))} " for at in values]
    # Words that the value columns repeat, as in cat, dog, cat_rank, dog_rank, come first.
    echoed = [at for at in free if any(f" {nouns[at]} " in header for header in valued)]
    if len({nouns[at] for at in echoed}) == 2:
        free = echoed
    for side in (DOCTORS, HOSPITALS):
        usual = {noun for noun, its_side in headers.SIDE_OF.items() if its_side == side}
        for wanted in (like[side : side + 1], [ROLE[side]], usual - set(like)):
            fitting = [at for at in free if at not in found and nouns[at] in wanted]
            if found[side] is None and fitting:
                found[side] = min(
                    fitting, key=lambda at: "name" in headers.tokens(table.header[at])
                )
    taken = {nouns.get(at) for at in found if at is not None}
    rest = [
        at
        for at in free
        if at not in found
        and not headers.is_bookkeeping(table.header[at])
        and (not nouns[at] or nouns[at] not in taken)
    ]
    if found.count(None) < len(rest):
        given = [at for at in found if at is not None]
        keys = [key for key in _keys(table, sorted(given + rest)) if set(given) <= set(key)]
        if known and any(known):
            names = known.own | known.others
            keys = [k for k in keys if all(table.profile(at).share_in(names) for at in k)] or keys
        if len(keys) > 1:
            readings = [_as_names(table, key[:: -1 if owner else 1]) for key in keys]
            raise doubt(table, "several columns could hold the names", readings)
        rest = [at for at in keys[0] if at not in given] if keys else rest
    if found.count(None) == len(rest) and not any(is_number(table.header[at]) for at in rest):
        if (
            known
            and len(rest) == 2
            and _fit(table, rest[::-1], known) > _fit(table, rest, known) + 0.5
        ):
            rest.reverse()
        for side in (owner, 1 - owner):
            found[side] = rest.pop(0) if found[side] is None else found[side]
    doctor, hospital = found
    if doctor is None or hospital is None or doctor == hospital:
        raise table.error(
            f"cannot tell which columns hold the names among {table.header!r:.200}. "
            "Say so with --column doctor=HEADER --column hospital=HEADER"
        )
    return doctor, hospital


def _as_names(table: Table, columns: Sequence[int]) -> Reading:
    meaning = " and ".join(map(table.shown, columns))
    return Reading(meaning, {"columns": dict(zip(ROLE, map(table.label, columns), strict=True))})


def _fit(table: Table, columns: Sequence[int], known: Known) -> float:
    return sum(table.profile(at).share_in(names) for at, names in zip(columns, known, strict=True))


def nouns_of(table: Table, columns: tuple[int, int]) -> tuple[str, str]:
    return headers.noun(table.header[columns[0]]), headers.noun(table.header[columns[1]])


def value_column(table: Table, side: int, names: tuple[int, int], alone: bool) -> int | None:
    """The column of a side's values. With `alone` it need not name the side."""
    if (named := table.column_for(f"{ROLE[side]}-value")) is not None:
        return named
    other = table.column_for(f"{ROLE[1 - side]}-value")
    values, nouns = (
        [at for at in value_columns(table, names) if at != other],
        nouns_of(table, names),
    )
    fitting = [at for at in values if headers.value_owner(table.header[at], nouns) == side]
    if [headers.noun(table.header[at]) for at in values] in (SCHOOL_CHOICE, SCHOOL_CHOICE[::-1]):
        fitting = [at for at in values if headers.noun(table.header[at]) == SCHOOL_CHOICE[side]]
    fitting = fitting or (values if alone else [])
    explicit = [at for at in fitting if headers.direction(table.header[at])]
    fitting = explicit or fitting
    if len(fitting) > 1:
        readings = [
            Reading(table.shown(at), {"columns": {f"{ROLE[side]}-value": table.label(at)}})
            for at in fitting
        ]
        raise doubt(table, f"several columns could be the {SIDES[side]}' values", readings)
    return fitting[0] if fitting else None
