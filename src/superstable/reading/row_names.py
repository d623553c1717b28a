"""Which column names each row, and which row counts when a name has several."""

import re
from collections.abc import Collection, Sequence
from enum import IntEnum
from itertools import pairwise

import numpy as np

from ..arrays.basics import Array
from ..errors import InputError
from ..market.lists import SIDES
from ..phrases import counted, folded, listing
from ..tables import headers, times
from ..tables.cells import clean_name
from ..tables.options import ROLES
from ..tables.profiles import Profile
from ..tables.table import BLANK, Table
from .roles import HEADED, TOLD, Found, Reading, Roles, doubt, is_form, spoken_for, time_columns

DISTINCT = "its values differ from row to row"
# A phone number, a network address or a random token tells rows apart, but names nobody.
_MACHINE_MADE = re.compile(r"\+?[\d()]+( [\d-]+)+|\d+(\.\d+){3}|(?=.*[a-z])(?=.*\d)[A-Z]_\w{12,}")


class Worth(IntEnum):
    """How well a column's cells would do as names."""

    NONE, NUMBER, TOKEN, ID, EMAIL, CODE, NAME = range(7)


def find_names(
    table: Table,
    side: int,
    known: Collection[str],
    taken: Collection[int],
    usual: int | None = None,
) -> Found:
    """`known` has folded names that the rows may have, and `usual` is the layout's own choice."""
    if told := table.columns_for(ROLES[side]):
        return Found(told, TOLD)
    barred = {*taken, *spoken_for(table)}
    free = [
        at
        for at in range(len(table.header))
        if at not in barred and table.profile(at).is_full and table.profile(at).kind != "time"
    ]
    every, free = free, [at for at in free if not _numbers_responses(table, at)] or free
    headed = (usual,) if usual is not None else _by_header(table, side, free)
    if known and not (headed and _shared(table, headed, known)):
        texts = [at for at in free if table.profile(at).kind == "text"]
        options: list[Sequence[int]]
        options = [(at,) for at in free if _is_varied(table, at) and _may_be_id(table, at, usual)]
        options += [order for pair in pairwise(texts) for order in (pair, pair[::-1])]
        best = max(options, key=lambda columns: _shared(table, columns, known), default=())
        count = _shared(table, best, known) if best else 0
        if count and 2 * count >= min(len(known), len(table.profile(best[0]).values)):
            return Found(best, "another file has these names")
    if headed:
        return Found(headed, HEADED)
    if not free:
        raise table.error(
            f"cannot tell which column names each row. Say so with --column {ROLES[side]}=HEADER"
        )
    return Found([_by_cells(table, every)], DISTINCT)


def _numbers_responses(table: Table, column: int) -> bool:
    return table.profile(column).is_counter and column == 0 and is_form(table)


def _may_be_id(table: Table, column: int, usual: int | None) -> bool:
    """Small numbers in a matrix are values, even where the agents are numbered too."""
    profile = table.profile(column)
    return profile.kind != "number" or (usual is None and profile.is_distinct)


def _is_varied(table: Table, column: int) -> bool:
    profile = table.profile(column)
    return 2 * len(profile.values) >= len(profile.filled)


def _shared(table: Table, columns: Sequence[int], known: Collection[str]) -> int:
    rows = zip(*(table.profile(at).cells for at in columns), strict=True)
    return sum(name in known for name in {folded("".join(cells)) for cells in rows})


def _by_header(table: Table, side: int, free: list[int]) -> tuple[int, ...]:
    parts = {headers.name_part(table.header[at]): at for at in reversed(free)}
    varied = [at for at in free if _is_varied(table, at)] or free
    nouns = {
        at: headers.noun(table.header[at]) for at in varied if headers.tokens(table.header[at])
    }
    own = [at for at, noun in nouns.items() if headers.SIDE_OF.get(noun) == side]
    if len({nouns[at] for at in own}) > 1:
        readings = [_named_by(table, side, [at]) for at in own]
        raise doubt(table, "several columns could name the rows", readings)
    bare = [at for at, noun in nouns.items() if not noun]
    named = [at for at in bare if headers.tokens(table.header[at])[-1] == "name"]
    if not own and not named and 0 in parts and 1 in parts:
        return parts[0], parts[1]
    sided = [at for at, noun in nouns.items() if noun in headers.SIDE_OF and at == min(free)]
    if plain := own or named or sorted(bare + sided):
        return (plain[0],)
    parts = {headers.name_part(table.header[at], at_end=True): at for at in reversed(free)}
    is_whole = 0 in parts and 1 in parts and _by_cells(table, free) in (parts[0], parts[1])
    return (parts[0], parts[1]) if is_whole else ()


def _worth(profile: Profile) -> Worth:
    values = profile.values
    if profile.is_prose or 4 * sum(";" in cell for cell in values) > len(values):
        return Worth.NONE
    if 2 * sum(map(bool, map(_MACHINE_MADE.fullmatch, values))) > len(values):
        return Worth.TOKEN
    if profile.kind == "text":
        return Worth.CODE if profile.is_code else Worth.NAME
    if not profile.is_whole:
        return Worth.EMAIL if profile.kind == "email" else Worth.NONE
    return Worth.ID if min(map(len, values)) > 3 else Worth.NUMBER


def _by_cells(table: Table, free: list[int]) -> int:
    """The first column of names that vary about as much as any. Failing that, of ids."""
    worth = {at: _worth(table.profile(at)) for at in free}
    variety = {at: len(table.profile(at).values) for at in free}
    for at in free:  # first names repeat, but seldom along with the next column
        if worth[at] == worth.get(at + 1) == Worth.NAME and min(variety[at], variety[at + 1]) > 3:
            rows = zip(table.profile(at).cells, table.profile(at + 1).cells, strict=True)
            variety[at] = len(set(rows))
    varied = [at for at in free if worth[at] and 2 * variety[at] >= len(table.profile(at).filled)]
    # Answers such as a subject repeat more than people resubmit.
    ids = (at for at in varied if worth[at] > Worth.NUMBER or _numbers_responses(table, at))
    most = max(map(variety.__getitem__, ids), default=0)
    varied = [at for at in varied if 3 * variety[at] + 1 >= 2 * most] or free
    best = max(map(worth.__getitem__, varied))
    alike = [at for at in varied if worth[at] == best]
    most = max(map(variety.__getitem__, alike))
    return next(at for at in alike if variety[at] + 1 >= 0.8 * most)


def _named_by(table: Table, side: int, columns: Sequence[int], meaning: str = "") -> Reading:
    joined = "+".join(map(table.label, columns))
    return Reading(meaning or f"the names in {joined!r}", {"columns": {ROLES[side]: joined}})


def require_side(table: Table, side: int, names: Found) -> None:
    header = table.header[names.columns[0]]
    if names.why == HEADED and headers.SIDE_OF.get(headers.noun(header)) == 1 - side:
        raise table.error(
            f"its rows are headed {header!r}, but it is read as the {SIDES[side]}' choices. Give "
            f"the doctors' file first, or confirm with --column {ROLES[side]}=HEADER"
        )


def note_nameless(table: Table, agent: Array) -> None:
    """A form keeps a row for a response that was opened and never filled in."""
    if len(rows := np.flatnonzero(agent == BLANK)):
        table.note(
            f"Skipped {counted(len(rows), 'row')} with no name and no preferences, the first at "
            f"{table.place(rows[0])}."
        )


def one_row_each(table: Table, side: int, roles: Roles) -> Table:
    """The table without exact repeats, and with only the latest of a person's submissions."""
    names, agent = table.names(*roles.names.columns)
    clocks = [at for at in time_columns(table) if ":" in table.profile(at).filled[0]]
    clocks = clocks or [at for at in time_columns(table) if at < min(roles.names.columns)]
    if not clocks and len(names) == np.count_nonzero(agent != BLANK):
        return table
    keys = list(map(folded, names)) if clocks else names.all
    rows_of: dict[str, list[int]] = {}
    for row in np.flatnonzero(agent != BLANK).tolist():
        rows_of.setdefault(keys[agent[row]], []).append(row)
    groups = [rows for rows in rows_of.values() if len(rows) > 1]
    if not groups:
        return table
    _require_same_person(table, side, roles, groups)
    stated = [*roles.listed.columns, *sorted(spoken_for(table) - table.ignored())]
    cells = [table.texts(at) for at in stated if at not in roles.names.columns]
    moments = times.readings(table.texts(clocks[-1])) if clocks else []
    repeats, replaced = [], []
    for rows in groups:
        answers = {row: [clean_name(column[row]) for column in cells] for row in rows}
        other = next((row for row in rows if answers[row] != answers[rows[0]]), None)
        if other is None:
            repeats += rows[1:]
            continue
        # An empty response, such as one that was never finished, replaces nothing.
        given = [row for row in rows if any(answers[row][: len(roles.listed.columns)])] or rows
        latest = {max(reversed(given), key=found.__getitem__) for found in moments}
        if len(latest) != 1:
            what = "other choices" if roles.layout == "choices" else "other values than"
            raise InputError(
                f"{table.place(other)}: {names[agent[other]]!r} has {what} at "
                f"{table.place(rows[0])}, and no timestamp shows which is later"
            )
        replaced += [row for row in rows if row not in latest]
    for rows, noun, rest in (
        (repeats, "exact repeat", " of an earlier row"),
        (replaced, "earlier submission", ", since the latest counts"),
    ):
        if rows:
            cases = (f"{names[agent[r]]} at {table.unit} {table.lines[r]}" for r in sorted(rows))
            which, count = listing(cases, len(rows), 5), counted(len(rows), noun)
            table.note(f"Dropped {count}{rest}, in {table.source}: {which}.")
    return table.with_rows(np.delete(np.arange(len(agent)), repeats + replaced))


def _require_same_person(table: Table, side: int, roles: Roles, groups: list[list[int]]) -> None:
    """Rows with one name but two addresses, ids or surnames may be two people."""
    own = roles.names.columns
    if roles.names.why == TOLD:
        return
    rest = set(range(len(table.header))) - {*own, *roles.listed.columns, *spoken_for(table)}
    for at in sorted(rest, key=lambda at: (table.profile(at).kind == "email", at)):
        profile, beside = table.profile(at), at in (min(own) - 1, max(own) + 1)
        is_id = profile.is_code and min(map(len, profile.values)) > 3 and profile.kind != "time"
        is_name = profile.kind == "text" and not profile.is_prose and roles.names.why == DISTINCT
        is_headed = headers.names_rows(table.header[at]) or headers.name_part(table.header[at])
        telling = profile.kind == "email" or is_headed or (beside and (is_id or is_name))
        if not telling or _numbers_responses(table, at):
            continue
        cells = table.texts(at)
        for rows in groups:
            if len({folded(cells[row]) for row in rows} - {""}) > 1:
                name = " ".join(table.texts(column)[rows[0]] for column in own)
                lines = listing((str(table.lines[row]) for row in rows), len(rows), 3)
                raise doubt(
                    table,
                    f"{table.unit}s {lines} have the name {name!r:.60} but differ in "
                    f"{table.shown(at)}, so they may be one person or several",
                    [
                        _named_by(table, side, sorted([*own, at]), "several"),
                        _named_by(table, side, own, "one"),
                    ],
                )
