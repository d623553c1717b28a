"""Which row counts, when a name has several."""

from dataclasses import replace

import numpy as np

from ..phrases import counted, folded, listing
from ..tables import times
from ..tables.cells import clean_name
from ..tables.table import BLANK
from .doubts import setting
from .plan import LISTING_ROLES
from .planned import Planned


def one_row_each(planned: Planned) -> Planned:
    """The table without exact repeats, and with only the latest of a person's submissions."""
    table, (names, agent), policy = planned.table, planned.names(), planned.part.repeats
    keys = list(map(folded, names)) if planned.at("sent") else names.all
    rows_of: dict[str, list[int]] = {}
    for row in np.flatnonzero(agent != BLANK).tolist():
        rows_of.setdefault(keys[agent[row]], []).append(row)
    if not (groups := [rows for rows in rows_of.values() if len(rows) > 1]):
        return planned
    is_one = _are_one_person(planned, groups)
    listed = planned.needs(*LISTING_ROLES)
    others = planned.roles.keys() - {"names", "sent", "identity", "ignore", *LISTING_ROLES}
    cells = list(map(table.texts, listed + [at for role in others for at in planned.at(role)]))
    stamps = [list(map(clean_name, table.texts(at))) for at in planned.at("sent")]
    clocks = [moments for column in stamps for moments in times.readings(column)]
    repeats, replaced, unordered = list[int](), list[int](), list[int]()
    for rows in groups:
        answers = {row: [clean_name(column[row]) for column in cells] for row in rows}
        if all(answers[row] == answers[rows[0]] for row in rows):
            repeats += rows[1:]
            continue
        # An empty response, such as one that was never finished, replaces nothing.
        given = [row for row in rows if any(answers[row][: len(listed)])] or rows
        latest = [
            row
            for row in (given if clocks else ())
            if all(
                answers[other] == answers[row] or times.is_later(clock[row], clock[other])
                for clock in clocks
                for other in given
            )
        ]
        if not latest and not policy and not unordered and is_one:
            _ask_which(planned, names[agent[rows[0]]], rows)
        kept = latest[-1] if latest else given[0 if policy == "first" else -1]
        (replaced if latest else unordered).extend(row for row in rows if row != kept)
    for rows, noun, rest in (
        (repeats, "exact repeat", " of an earlier row"),
        (replaced, "earlier submission", ", since the latest counts"),
        (unordered, "other submission", f", since the {policy or 'last'} in the file counts"),
    ):
        if rows:
            cases = (f"{names[agent[r]]} at {table.unit} {table.lines[r]}" for r in sorted(rows))
            which, count = listing(cases, len(rows), 5), counted(len(rows), noun)
            table.note(f"Dropped {count}{rest}, in {table.source}: {which}.")
    kept_rows = np.delete(np.arange(len(agent)), repeats + replaced + unordered)
    return replace(planned, table=table.with_rows(kept_rows))


def _lines(planned: Planned, rows: list[int]) -> str:
    table = planned.table
    lines = listing((str(table.lines[row]) for row in rows), len(rows), 4)
    return f"{table.source}, {table.unit}s {lines}"


def _ask_which(planned: Planned, name: str, rows: list[int]) -> None:
    table, part = planned.table, planned.part.name
    planned.ask(
        "sent-twice",
        f"{_lines(planned, rows)}: {name!r:.60} has other answers in each, and no timestamp shows "
        "which is later",
        [
            setting(f"the {end} of such rows ({table.unit} {table.lines[row]})", part, repeats=end)
            for end, row in (("last", rows[-1]), ("first", rows[0]))
        ],
    )


def _are_one_person(planned: Planned, groups: list[list[int]]) -> bool:
    """Rows with one name but two addresses, ids or surnames may be two people."""
    table, own = planned.table, planned.at("names")
    for at in planned.at("identity"):
        cells = table.texts(at)
        for rows in (rows for rows in groups if len({folded(cells[r]) for r in rows} - {""}) > 1):
            name = " ".join(table.texts(column)[rows[0]] for column in own)
            longer = [table.labels[column] for column in sorted([*own, at])]
            planned.ask(
                "namesakes",
                f"{_lines(planned, rows)}: they have the name {name!r:.60} but differ in "
                f"{table.shown(at)}, so they may be one person or several",
                [
                    setting("several people", planned.part.name, names=longer, identity=[]),
                    setting("one person", planned.part.name, identity=[]),
                    setting(
                        f"names in {table.shown(at)}", planned.part.name, names=[table.labels[at]]
                    ),
                ],
            )
            return False
    return True
