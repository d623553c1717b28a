"""A plan beside its files, for a person to check and correct."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..market.instance import Instance, Ranking
from ..market.lists import DOCTORS
from ..phrases import listing
from ..tables.sheet import Sheet
from .doubts import setting
from .opening import Files
from .plan import LISTING_ROLES, ROLES, ROW_NUMBERS, THE_REST, Evidence, Part, Plan
from .planned import Planned
from .resubmissions import one_row_each

NAMES_SHOWN = 10


class ViewColumn(NamedTuple):
    label: str
    role: str
    why: str


class ViewRow(NamedTuple):
    line: int
    cells: list[str]
    state: str  # "header", "counts" or "left out"


class View(NamedTuple):
    source: str
    sheet: str | None
    sheets: list[str]
    layout: str | None
    total_rows: int
    rows: list[ViewRow]
    columns: list[ViewColumn | None]  # for each cell of a raw row; None in an empty margin


def columns_in(part: Part) -> list[ViewColumn]:
    """Each column with its role: in the table's order after a guess, and else in the plan's."""
    roles = {label: role for role, own in reversed([*part.columns.items()]) for label in own}
    if THE_REST in roles and part.evidence:
        roles = dict.fromkeys(part.evidence, roles.pop(THE_REST)) | roles
    order = [*part.evidence, *(label for own in part.columns.values() for label in own)]
    return [
        ViewColumn(label, roles[label], part.evidence.get(label, Evidence.PLANNED).value)
        for label in dict.fromkeys(order)
        if label in roles
    ]


def view_of(plan: Plan, name: str, most_rows: int = 200) -> View | None:
    """The first raw rows of a file's table, with what the plan makes of them."""
    part = plan.parts[name]
    files = Files(replace(plan.options, notes=[]), [part.sheet or ""])
    if not part.is_table or not isinstance(sheet := files.sheet(part), Sheet):
        return None
    table = counting = files.table(part)
    with suppress(InputError):  # then the picker is needed most
        planned = Planned.of(part, files, [])
        counting = (one_row_each(planned) if planned.at(*LISTING_ROLES) else planned).table
    states = dict.fromkeys(counting.lines, "counts") | dict.fromkeys(part.header or (), "header")
    rows = [ViewRow(n, cells, states.get(n, "left out")) for n, cells in sheet.rows[:most_rows]]
    known = {column.label: column for column in columns_in(part)}
    rest = known.get(THE_REST, ViewColumn("", "ignore", ""))
    found = {
        at: known.get(label, rest._replace(label=label))
        for at, label in zip(table.positions, table.labels, strict=True)
    }
    columns = list(map(found.get, range(max(len(row.cells) for row in rows))))
    sheets = [each.title for each in files.open(part).content] if table.from_workbook else []
    return View(sheet.source, part.sheet, sheets, part.layout, len(sheet.rows), rows, columns)


def with_roles(part: Part, view: View, picked: Mapping[str, str]) -> dict[str, Any]:
    """The keywords that give each of these columns its role, and take it from those that it had."""
    order = [column.label for column in view.columns if column]
    keys: dict[str, list[str]] = {}
    for role, about in ROLES.items():
        had = [
            label for label in part.columns.get(role, ()) if label not in (THE_REST, ROW_NUMBERS)
        ]
        had += [c.label for c in view.columns if c and c.role == role and c.label not in had]
        new = [label for label, wanted in picked.items() if wanted == role]
        kept = [label for label in had if label not in picked and (about.several or not new)]
        if new:
            keys[role] = [label for label in order if label in (*kept, *new)]
        elif kept != had:
            keys[role] = kept
    return dict(setting("", part.name, **keys).arguments)


def ranking_of(instance: Instance, side: int, agent: int) -> Ranking:
    lists = instance.market[side]
    own = slice(lists.start[agent], lists.start[agent + 1])
    entries = zip(lists.rank[own], instance.names[1 - side].take(lists.partner[own]), strict=True)
    ties = ([name for _, name in tie] for _, tie in groupby(entries, lambda entry: entry[0]))
    return [tie[0] if len(tie) == 1 else tie for tie in ties]


def in_words(ranking: Ranking) -> str:
    def plain(name: str, marks: tuple[str, ...] = (",", " and ")) -> str:
        """In quotes, if it has one of the marks that part names there."""
        return f'"{name}"' if any(mark in name for mark in marks) else name

    shown = [
        plain(tie, (",",)) if isinstance(tie, str) else f"({listing(map(plain, tie), len(tie), 4)})"
        for tie in ranking[:NAMES_SHOWN]
    ]
    return ", ".join(shown + ["..."] * (len(ranking) > len(shown))) or "-"


def example_list(instance: Instance) -> str:
    """A sentence with the first list that is not empty, which would show a wrong guess."""
    for agent in np.flatnonzero(np.diff(instance.market[DOCTORS].start))[:1].tolist():
        ranking = in_words(ranking_of(instance, DOCTORS, agent))
        return f"For example, {instance.names[DOCTORS][agent]} has the list {ranking}. "
    return ""
