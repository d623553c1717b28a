"""A form's export: a row for each agent, and a column for each of its choices."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from ...arrays.basics import Array
from ...errors import InputError
from ...market.draft import Choices
from ...market.lists import DOCTORS, HOSPITALS
from ...market.names import Names
from ...phrases import counted, folded, listing
from ...tables import headers
from ...tables.cells import clean_name
from ...tables.table import BLANK, Table
from ...tables.vocabulary import MISSING
from ..planned import Planned
from ..statements import ORDER, Statement
from .counts import counts_in
from .values import note_blanks

_BRACKETED = re.compile(r"\[.*\]|\{.*\}", re.DOTALL)


def read_choices(planned: Planned, side: int, known: Collection[str]) -> Statement:
    """The other side's `known` names, folded, tell a name with a comma from a tie."""
    table, (names, agent) = planned.table, planned.names()
    partners: dict[str, int] = {}
    entries: list[tuple[int, int, float, int]] = []
    idle, repeated = [], []
    for row, (owner, listed) in enumerate(zip(agent.tolist(), _lists(planned, known), strict=True)):
        if owner == BLANK and listed:
            raise InputError(f"{table.place(row)}: this row has no name")
        if owner != BLANK and not listed:
            idle.append(names[owner])
        seen = set()
        for name, place in listed:
            if (key := folded(name) if folded(name) in known else name) in seen:
                repeated.append(
                    f"{names[owner]} gives {name} again at {table.unit} {table.lines[row]}"
                )
            else:
                seen.add(key)
                entries.append((owner, partners.setdefault(name, len(partners)), place, row))
    note_nameless(table, agent)
    if repeated:
        table.note(
            f"Dropped {counted(len(repeated), 'repeated choice')}, since the best position counts, "
            f"in {table.source}: {listing(repeated, len(repeated), 5)}."
        )
    if idle:
        table.note(f"In {table.source}, no choice is made by {listing(idle, len(idle), 5)}.")
    owned, partner, value, rows = np.array(entries, np.int32).reshape(-1, 4).T
    where = table.place
    choices = Choices(owned, partner, value, lambda at: where(rows[at]))
    both = (names, Names.of(partners))
    noun = headers.noun_within(table.header[planned.at("names")[0]], side)
    return Statement(
        table.source,
        both if side == DOCTORS else both[::-1],
        choices,
        ORDER,
        ("", noun) if side == HOSPITALS else (noun, ""),
        counts_in(planned, names, agent) if side == HOSPITALS else {},
    )


def note_nameless(table: Table, agent: Array) -> None:
    """A form keeps a row for a response that was opened and never filled in."""
    if len(rows := np.flatnonzero(agent == BLANK)):
        table.note(
            f"Skipped {counted(len(rows), 'row')} with no name and no preferences, the first at "
            f"{table.place(rows[0])}."
        )


def is_bracketed(cell: str) -> bool:
    return bool(_BRACKETED.fullmatch(cell))


def bracketed_ties(cell: str) -> list[list[str]]:
    """The list `[a, [b, c]]`, whose names may be in quotes, or the list `{a} {b}`."""
    if cell.startswith("{"):
        return [[name] for name in map(clean_name, re.findall(r"\{([^{}]*)\}", cell)) if name]
    ties: list[list[str]] = []
    depth = 0
    for token in re.findall(r"""\s*("[^"]*"|'[^']*'(?=\s*[,\]])|[\[\]]|[^\[\],;]+)""", cell):
        if token in "[]":
            depth += 1 if token == "[" else -1
            ties += [[]] * (token == "[" and depth == 2)
        elif name := clean_name(token[1:-1] if token[0] == token[-1] in "\"'" else token):
            ties += [[]] * (depth < 2)
            ties[-1].append(name)
    return [tie for tie in ties if tie]


def _lists(planned: Planned, known: Collection[str]) -> list[list[tuple[str, int]]]:
    """Each row's names with their places, best first."""
    part, listed = planned.part, planned.needs("choices", "ranking")
    places = part.places or range(1, len(listed) + 1)
    if len(places) != len(listed):
        raise planned.table.error("the plan's places must be as many as its columns of choices")
    note_blanks(planned, listed)
    cells = {cell for at in listed for cell in planned.table.distinct(at)[0]}
    alone = {clean_name(cell) for cell in cells if not re.search("[,;\n]", cell)}
    barred = set(map(folded, [*planned.options.unacceptable, *(part.blanks or ())]))
    ties_in = {}
    for cell in cells:
        name = clean_name(cell)
        if is_bracketed(name) and folded(name) not in known:
            ties = bracketed_ties(name)
        else:
            ties = [[each] for each in names_in(name, part.split or (), alone, known)]
        ties_in[cell] = [[name for name in tie if folded(name) not in barred] for tie in ties]
    rows = zip(*map(planned.table.texts, listed), strict=True)
    if not planned.at("choices"):
        return [
            [(n, at) for at, tie in enumerate(ties_in[cell], 1) for n in tie] for (cell,) in rows
        ]
    placed = (zip(places, row, strict=True) for row in rows)
    return [[(n, at) for at, cell in row for tie in ties_in[cell] for n in tie] for row in placed]


def names_in(
    cell: str, marks: Sequence[str], alone: Collection[str], known: Collection[str]
) -> list[str]:
    """The names in a cell. A semicolon, a line break or one of the `marks` always parts them.

    A comma, a bar or a space parts them only into names that are `known`, or stand `alone`.
    """
    if folded(cell) in known:
        return [cell]
    names = []
    parting = "|".join(map(re.escape, [";", "\n", *marks])).replace(r"\#", r"\d+")
    for piece in map(clean_name, re.split(parting, cell)):
        parts = list(map(clean_name, re.split("[,|]", piece)))
        if folded(piece) in known:
            names.append(piece)
        elif known and all(folded(word) in known for word in piece.split()):
            names += piece.split()
        elif known:
            names += _rejoined(parts, known) or [piece]
        else:
            names += parts if all(part in alone for part in parts) else [piece]
    return [name for name in names if folded(name) in known or name.casefold() not in MISSING]


def _rejoined(parts: list[str], known: Collection[str]) -> list[str]:
    """The parts, with known names that hold commas put together again. Empty if none is known."""
    names, at = [], 0
    while at < len(parts):
        ends = range(min(len(parts), at + 4), at, -1)
        end = next((end for end in ends if folded(",".join(parts[at:end])) in known), at + 1)
        names.append(", ".join(parts[at:end]))
        at = end
    return names if any(folded(name) in known for name in names) else []
