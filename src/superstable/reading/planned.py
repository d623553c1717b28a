"""A table with the rows that its plan counts, and the columns of each role."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays.basics import Array, Ints
from ..errors import InputError
from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..market.names import Names
from ..phrases import counted, folded, listing, suggestion
from ..tables import headers
from ..tables.cells import clean_name, trimmed, typeable
from ..tables.sheet import Sheet
from ..tables.table import Table
from .doubts import Alternative, Doubt, setting
from .opening import Files
from .options import Options, sides_of
from .plan import ROW_NUMBERS, THE_REST, Part


def likeness(cell: str) -> str:
    """What a cell has in common with an option that names it."""
    return folded(typeable(clean_name(cell)))


def condition(table: Table, entry: str) -> tuple[int, str] | None:
    """The column and the value of HEADER=VALUE."""
    found = ((table.find(header), value) for header, value in sides_of(entry))
    return next(((at, value) for at, value in found if at is not None), None)


def _matching(table: Table, entries: Iterable[str], must_match: bool) -> dict[int, Array]:
    """For each column that the entries name, the rows that have one of its values."""
    rows: dict[int, Array] = {}
    for entry in entries:
        if (found := condition(table, entry)) is None:
            raise missing_column(table, entry.partition("=")[0])
        (cells, codes), value = table.distinct(found[0]), found[1]
        hits = np.array([likeness(cell) == likeness(value) for cell in cells], np.bool_)
        if must_match and not hits.any():
            shown = table.shown(found[0])
            raise table.error(f"no row has {value!r} in {shown}{suggestion(value, cells)}")
        rows[found[0]] = rows.get(found[0], False) | hits[codes]
    return rows


def counted_rows(table: Table, part: Part) -> Table:
    """The table without its comments, and the rows that `skip` and `where` leave out."""

    def without(rows: Array, which: str) -> Table:
        if not rows.any():
            return table
        lines = listing((str(table.lines[int(row)]) for row in np.flatnonzero(rows)), rows.sum(), 5)
        count = counted(int(rows.sum()), "row")
        table.note(f"Left out {count} of {table.source} {which}, at {table.unit} {lines}.")
        return table.with_rows(np.flatnonzero(~rows))

    if part.comments:
        starts = [trimmed(cell).startswith(part.comments) for cell in table.texts(0)]
        table = without(np.array(starts, np.bool_), f"starting with {' or '.join(part.comments)}")
    if part.skip:
        rows = np.any(list(_matching(table, part.skip, False).values()), axis=0)
        table = without(rows, f"with {' or '.join(part.skip)}")
    if part.where:
        rows = np.all(list(_matching(table, part.where, True).values()), axis=0)
        table = without(~rows, f"without {', '.join(part.where)}")
    return table


def missing_column(table: Table, label: str) -> InputError:
    hint = suggestion(label, table.labels)
    hint = hint or f" (it has {listing(map(repr, table.labels), len(table.labels), 6)})"
    return table.error(f"no column is called {label!r}{hint}")


def with_row_numbers(table: Table, part: Part) -> Table:
    if part.columns.get("names") != (ROW_NUMBERS,) or ROW_NUMBERS in table.labels:
        return table
    numbers = np.arange(1, len(table.lines) + 1)
    return replace(table, header=[*table.header, ROW_NUMBERS], columns=[*table.columns, numbers])


def columns_of(table: Table, part: Part) -> dict[str, list[int]]:
    """Each role's columns. One that is left out may be gone."""
    roles: dict[str, list[int]] = {}
    is_open = part.columns.get("grid") == (THE_REST,) and THE_REST not in table.labels
    for role, labels in part.columns.items():
        found = [] if role == "grid" and is_open else list(map(table.find, labels))
        if None in found and role != "ignore":
            raise missing_column(table, labels[found.index(None)])
        roles[role] = [at for at in found if at is not None]
    if is_open:
        taken = {at for columns in roles.values() for at in columns}
        roles["grid"] = [at for at in range(len(table.header)) if at not in taken]
    return roles


@dataclass
class Planned:
    part: Part
    table: Table
    roles: dict[str, list[int]]
    options: Options
    doubts: list[Doubt]  # reading goes on by the likeliest alternative, to find the others

    @classmethod
    def of(cls, part: Part, files: Files, doubts: list[Doubt]) -> "Planned":
        table, sheet = with_row_numbers(files.table(part), part), files.sheet(part)
        if part.length and isinstance(sheet, Sheet) and sheet.rows[-1][0] != part.length:
            raise InputError(
                f"{table.source} ends at {table.unit} {sheet.rows[-1][0]}, but it ended at "
                f"{part.length} when the plan chose the lines {part.lines}. Give --lines anew"
            )
        roles = columns_of(table, part)
        planned = cls(part, counted_rows(table, part), roles, files.options, doubts)
        taken = {at for columns in roles.values() for at in columns}
        if new := [at for at in range(len(table.header)) if at not in taken]:
            planned._ask_about(new)
        return planned

    def _ask_about(self, new: list[int]) -> None:
        labels, name = [self.table.labels[at] for at in new], self.part.name
        ways = [
            setting("leaving out", name, ignore=[*self.part.columns.get("ignore", ()), *labels])
        ]
        for role in (role for role in ("choices", "grid") if self.at(role)):
            ways.append(setting("counting", name, **{role: [*self.part.columns[role], *labels]}))
        which = listing(map(self.table.shown, new), len(new), 5)
        self.ask("new-columns", f"{self.table.source}: the plan does not know {which}", ways)

    def at(self, *roles: str) -> list[int]:
        """The columns of the first of these roles that has any."""
        return next(filter(None, map(self.roles.get, roles)), [])

    def needs(self, *roles: str) -> list[int]:
        if not self.at(*roles):
            raise self.table.error(f"the plan's [{self.part.name}] needs the key {roles[0]}")
        return self.at(*roles)

    def names(self, side: str = "hospital") -> tuple[Names, Ints]:
        """The rows' names, and each row's index. A table of pairs has a column for each `side`."""
        return self.table.names(*self.needs("names", side))

    @property
    def side(self) -> int | None:
        """The side that has a row each. Pairs and supervisors are neither."""
        part = self.part
        if part.name == "supervisors" or part.ranked_by == "supervisors" or not self.at("names"):
            return None
        if part.rows:
            return SIDES.index(part.rows)
        if part.name == "doctors":
            return HOSPITALS if self.options.indifferent == "doctors" else DOCTORS
        is_doctors = part.name == "doctor-capacities" or part.layout == "priorities"
        return DOCTORS if is_doctors else HOSPITALS

    def noun(self, side: int) -> str:
        """The headers' word for a side: over its names, or else over another of its columns."""
        table, own = self.table, self.at("names") if self.side == side else []

        def describes(at: int) -> bool:
            """A bare "Department" whose cells repeat is something else that the rows belong to."""
            is_bare = headers.names_rows(table.header[at])
            is_other = is_bare and len(table.distinct(at)[0]) < len(table.lines)
            return not is_other and not headers.is_supervisor(table.header[at])

        named = own or self.at(SIDES[side].removesuffix("s"))
        others = [at for role in ("identity", "ignore") for at in self.at(role)] if own else []
        found = ((at, headers.noun_within(table.header[at], side)) for at in named + others)
        return next((noun for at, noun in found if noun and (at in named or describes(at))), "")

    def kind(self, at: int = 0) -> str:
        """What the first column of values holds, or with -1 the last."""
        if not self.part.values:
            raise self.table.error(f"the plan's [{self.part.name}] needs the key values")
        return self.part.values[at]

    def ask(self, kind: str, text: str, ways: Sequence[Alternative]) -> None:
        self.doubts.append(Doubt(kind, self.part.name, text, ways))
