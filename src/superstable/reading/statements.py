"""Read the tables of preferences, each with the names that the others give, into a draft."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..market.draft import Choices, Draft
from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..market.names import Names
from ..phrases import folded, listing
from ..tables import headers
from ..tables.options import Options
from ..tables.profiles import pieces
from ..tables.table import BLANK, Table
from .choices import read_choices
from .detection import roles_of, with_first_row_settled
from .grades import values_in
from .matrices import Matrix, read_matrix, rows_of_both
from .pair_columns import headed_values, name_columns
from .pairs import has_both_sides, is_one_sided, read_long, read_pairs
from .preferences import Statement, draft_from_ranking, draft_from_statements, with_one_spelling
from .roles import Known, Roles, record
from .row_names import find_names, one_row_each

BySide = tuple[Collection[str], Collection[str]]


class Plan(NamedTuple):
    """A table, whose preferences it holds, and how it will be read."""

    table: Table
    side: int
    known: Known
    roles: Roles | None  # None for a row a pair

    @classmethod
    def of(cls, table: Table, side: int, names: BySide) -> "Plan":
        known = Known.of(names[side], names[1 - side])
        table = with_first_row_settled(table, known) if known.others else table
        roles = roles_of(table, side, known)
        return cls(one_row_each(table, side, roles) if roles else table, side, known, roles)

    @property
    def layout(self) -> str:
        return self.roles.layout if self.roles else "pairs"

    def statement(self, names: BySide, like: Sequence[str] = ()) -> Statement:
        if self.roles is None:
            return read_long(self.table, self.side, self.known, like)
        if self.roles.layout == "matrix":
            return read_matrix(Matrix.of(self.table, self.roles), self.side, names)
        return read_choices(self.table, self.side, self.roles, self.known)


def mentions(tables: Sequence[Table]) -> set[str]:
    """Whatever the first rows and the headers of these tables might name, folded."""
    found = set()
    for table in tables:
        for at, header in enumerate(table.header):
            found |= {
                folded(header),
                *(folded(p.rstrip("]")) for p in re.split(r" \[| - ", header)),
            }
            if at < 200 and (at < 2 or "text" in table.profile(at).kinds or len(table.header) < 30):
                found |= table.profile(at).pool | set(map(folded, table.profile(at).values))
    return found


def first_look(table: Table, side: int, hospitals: Collection[str]) -> BySide:
    """The doctors and the hospitals that a table seems to name, to read another table by."""
    own: set[str] = set()
    others: set[str] = set()
    known = Known.of(hospitals, ()) if side else Known.of((), hospitals)
    with suppress(InputError):
        roles = roles_of(table, side, known)
        if roles is None:
            columns = name_columns(table, side, known=known)
            return table.names(columns[0])[0].all, table.names(columns[1])[0].all
        own = set(table.names(*roles.names.columns)[0])
        if roles.layout == "matrix":  # which may face either way
            return (own | set(roles.labels),) * 2
        cells = {cell for at in roles.listed.columns for cell in table.distinct(at)[0]}
        others = {name for cell in cells for name in pieces(cell.strip())}
        own |= set() if headers.names_rows(table.header[0]) else set(table.header[:1]) - {""}
    if not own and not table.header[0].startswith("["):
        own = {table.header[0], *table.profile(0).values} if table.profile(0).is_distinct else own
    return (others, own) if side else (own, others)


def draft_from_tables(tables: list[Table], hospitals: Collection[str], options: Options) -> Draft:
    """`hospitals` has the names that a table of capacities gave."""
    if "priority" in options.columns:
        return _with_priority(tables, hospitals, options)
    statements = (
        _one_table(tables[0], hospitals) if len(tables) == 1 else _two_tables(tables, hospitals)
    )
    for statement, table in zip(statements, tables, strict=False):
        if len(tables) == 2 and table.unit == "row" and (named := headers.side_named(table.title)):
            nouns = list(statement.nouns)
            nouns[named[0]] = nouns[named[0]] or named[1]
            statement.nouns = nouns[0], nouns[1]
        hint = None if statement.direction else headers.direction(table.title)
        if (hint == "ranks" and options.scores) or (hint == "scores" and options.ranks):
            table.note(
                f"The name of {table.source} speaks of {hint}. If the sides differ, use --values."
            )
    return draft_from_statements(statements, options)


def one_side(plan: Plan, hospitals: Collection[str]) -> Statement:
    """The statement of the only table of preferences."""
    stated = plan.statement(((), hospitals))
    if plan.side == DOCTORS:
        stated = with_one_spelling(stated, hospitals, plan.table.options)
    others, table = stated.names[1 - plan.side], plan.table
    if plan.roles and (plan.side == HOSPITALS or not hospitals):  # nothing shows up a stray name
        which = listing(others, len(others), 20)
        table.note(f"Took the {SIDES[1 - plan.side]} from {table.source} alone: {which or 'none'}.")
    return stated


def _one_table(table: Table, hospitals: Collection[str]) -> list[Statement]:
    indifferent = table.options.indifferent
    side = HOSPITALS if indifferent == "doctors" else DOCTORS
    plan = Plan.of(table, side, ((), hospitals))
    if plan.roles is None and not (indifferent and is_one_sided(table, side, plan.known)):
        return read_pairs(table, Known.of((), hospitals))
    if indifferent:
        stated = one_side(plan, hospitals)
        return [stated, stated.mirrored()][:: -1 if side else 1]
    if plan.layout != "matrix" or (stated := plan.statement(((), hospitals))).direction:
        raise table.error(
            "this holds the choices of one side. Give the other side's file too, or "
            "--indifferent hospitals if they have no preferences, or "
            "--column priority=HEADER if one column ranks the doctors everywhere"
        )
    table.note(f"Read {table.source} as one matrix of values that both sides share.")
    return [stated, stated.mirrored(stated.choices.value)]


def _with_priority(tables: list[Table], hospitals: Collection[str], options: Options) -> Draft:
    """The doctors' table, and one column that ranks them all: its own, or a second table's."""
    column = tables[-1].column_for("priority")
    if column is None:
        raise InputError(
            f"{tables[-1].source} and --column priority=HEADER both rank the doctors: give one"
        )
    plan = Plan.of(tables[0], DOCTORS, ((), hospitals))
    stated, table = one_side(plan, hospitals), plan.table
    if len(tables) == 2:
        table = tables[1]
        found = find_names(table, DOCTORS, Known.of(stated.names[DOCTORS]).own, [column])
        record(table, "priorities", {"names": found}, found.is_inferred)
        parts = found.columns
    elif plan.roles:
        parts = plan.roles.names.columns
    else:
        parts = table.columns_for("doctor") or name_columns(table, known=plan.known)[:1]
    names, agent = table.names(*parts)
    (value,), direction = values_in(table, [column])
    rows = np.flatnonzero((agent != BLANK) & ~np.isnan(value))
    _, first, inverse = np.unique(agent[rows], return_index=True, return_inverse=True)
    for at in np.flatnonzero(value[rows] != value[rows[first]][inverse])[:1]:
        raise InputError(
            f"{table.place(rows[at])}: {names[agent[rows[at]]]!r} has another priority at "
            f"{table.place(rows[first[inverse[at]]])}"
        )
    rows = rows[first]
    choices = Choices(
        np.zeros(len(rows), np.int32), agent[rows], value[rows], lambda at: table.place(rows[at])
    )
    direction = direction or headers.direction(table.header[column]) or ""
    ranking = Statement(table.source, (names, Names.of(["the priority"])), choices, direction)
    return draft_from_ranking(stated, ranking, options)


def _two_tables(tables: list[Table], hospitals: Collection[str]) -> list[Statement]:
    views: list[BySide] = [((), ()), ((), ())]
    if not all(map(_is_plainly_long, tables)):  # those may be large, and need no other names
        views = [first_look(table, side, hospitals) for side, table in enumerate(tables)]
    plans = [
        Plan.of(table, side, (views[1 - side][DOCTORS], {*views[1 - side][HOSPITALS], *hospitals}))
        for side, table in enumerate(tables)
    ]
    layouts = [plan.layout for plan in plans]
    _check_order(tables, layouts)
    if layouts == ["matrix", "matrix"]:
        first, second = (Matrix.of(plan.table, plan.roles) for plan in plans if plan.roles)
        rows = rows_of_both(first, second, hospitals)
        return [first.statement(DOCTORS, rows[0]), second.statement(HOSPITALS, rows[1])]
    known: list[Collection[str]] = [(), set(hospitals)]
    for side, (table, _, _, roles) in enumerate(plans):
        if roles and roles.layout == "choices":
            known[side] = {*known[side], *table.names(*roles.names.columns)[0]}
    statements: dict[int, Statement] = {}
    nouns: tuple[str, ...] = ()
    # Each layout is read with the names that the plainer ones have given.
    for plan in sorted(plans, key=lambda plan: ["pairs", "matrix", "choices"].index(plan.layout)):
        if plan.layout == "choices":
            plan = plan._replace(known=Known.of(known[plan.side], known[1 - plan.side]))
        statement = plan.statement((known[0], known[1]), nouns if all(nouns) else ())
        statements[plan.side], nouns = statement, statement.nouns
        if plan.layout != "choices" and layouts[1 - plan.side] != "pairs":
            known = [{*seen, *names} for seen, names in zip(known, statement.names, strict=True)]
    return [statements[DOCTORS], statements[HOSPITALS]]


def _is_plainly_long(table: Table) -> bool:
    sides = {headers.SIDE_OF.get(headers.noun(header)) for header in table.header}
    is_listed = any(map(headers.choice_number, table.header))
    return {DOCTORS, HOSPITALS} <= sides and bool(headed_values(table)) and not is_listed


def leading_side(table: Table) -> int | None:
    """The side that the first header to name one speaks of: usually whose list a row holds."""
    nouns = (headers.noun(re.split(r"[\\/|]", header)[0]) for header in table.header[:3])
    return next((headers.SIDE_OF[noun] for noun in nouns if noun in headers.SIDE_OF), None)


def _check_order(tables: list[Table], layouts: list[str]) -> None:
    """Catch the hospitals' table given first, which would swap the two sides' values."""
    first, second = tables
    if not first.options.columns and not first.options.rows:
        for table, layout in zip(tables, layouts, strict=True):
            if layout == "pairs" and has_both_sides(table):
                raise InputError(
                    f"{table.source} holds both sides' values, so it takes no second table. "
                    "Capacities go after --capacities, and --sheet picks one sheet"
                )
        if list(map(leading_side, tables)) == [HOSPITALS, DOCTORS]:
            option = "--rows" if "matrix" in layouts else "--column doctor=HEADER"
            raise InputError(
                f"{first.source} starts with the hospitals and {second.source} with the doctors. "
                f"Give the doctors' file first, or confirm the order with {option}"
            )
    named = [headers.side_named(table.title) for table in tables]
    if [found and found[0] for found in named] == [HOSPITALS, DOCTORS]:
        first.note(
            f"Read {first.source} as the doctors' preferences, since it came first, "
            "but its name suggests that the two are swapped."
        )
