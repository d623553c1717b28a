"""A result in any form that people keep one, as a document."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..market.instance import Instance
from ..market.kinds import STABILITIES
from ..market.lists import SIDES
from ..market.lookup import side_called
from ..phrases import folded, respellings
from ..results.document import UNPLACED_ROWS, to_document
from ..results.questions import tidy
from ..results.result import Frontier, Result
from ..tables import headers
from ..tables.cells import clean_name
from ..tables.table import Table
from ..tables.vocabulary import NOBODY
from .guess.heading import plain_tables
from .guess.profiles import Column, narrowed
from .large_results import large_document
from .opening import open_alone
from .options import Options

MOVED = "moved ahead by "


def _saved_table(tables: list[Table], instance: Instance) -> Table:
    """Of a workbook, the sheet of our own results, or else the first."""
    table = narrowed(tables, lambda table: {"status", "stability"} <= {*table.header})[0]
    is_row = any(clean_name(h) in names.index for h in table.header for names in instance.names)
    return table.with_header_as_row() if is_row and _nouns_in(table, instance) is None else table


def _nouns_in(table: Table, instance: Instance) -> list[int] | None:
    nouns = instance.words.doctor, instance.words.hospital
    return list(map(table.header.index, nouns)) if set(nouns) <= set(table.header) else None


def _name_columns(table: Table, instance: Instance) -> list[int]:
    """For each side, the column with the market's names. Headers choose among several."""
    found: list[int] = []
    for side, names in enumerate(instance.names):
        known, noun = set(map(folded, names)), instance.words.one(side)
        free = [Column(table, at, Options()) for at in range(len(table.header)) if at not in found]
        free = narrowed(
            free,
            lambda column: not known.isdisjoint(map(folded, column.values)),  # noqa: B023
            lambda column: headers.noun(column.header) == noun,  # noqa: B023
            lambda column: headers.side_of(column.header) == side,  # noqa: B023
            lambda column: column.is_among(known),  # noqa: B023
            lambda column: headers.direction(column.header) is None and column.number is None,
        )
        if not free or (len(free) > 1 and len(table.header) > 2):
            raise table.error(f"cannot tell which column has each {noun}. Head it {noun}")
        found.append(free[0].at)
    return found


def document_from_table(table: Table, instance: Instance) -> dict[str, Any]:
    """What a table claims: one of ours, or any with a column for each side."""
    known = [names.index for names in instance.names]
    extra = {" ".join(headers.tokens(header)): at for at, header in enumerate(table.header)}
    ours = "status" in extra and "stability" in extra
    columns = _nouns_in(table, instance) or _name_columns(table, instance)

    def cells(column: int, names: Any = ()) -> list[str]:
        cleaned = [text if text in names else clean_name(text) for text in table.texts(column)]
        respelled = respellings((text for text in cleaned if text and text not in names), names)
        cleaned = [respelled.get(text, text) for text in cleaned]
        return [text if text in names or text.casefold() not in NOBODY else "" for text in cleaned]

    doctors, hospitals = (cells(column, known[side]) for side, column in enumerate(columns))
    statuses = cells(extra["status"]) if ours else ["matched"] * len(doctors)
    changes = (
        table.numbers([extra["seat change"]])[0]
        if "seat change" in extra
        else np.zeros(len(doctors))
    )
    document: dict[str, Any] = {"status": "feasible", "matching": [], "seats": {}}
    document["deleted"] = {"doctors": [], "hospitals": []}
    if ours:
        document[UNPLACED_ROWS] = []
    for row, (doctor, hospital, status) in enumerate(
        zip(doctors, hospitals, statuses, strict=True)
    ):
        if status in ("infeasible", "unknown"):
            raise InputError(
                f"{table.place(row)}: a table holds no proof; save the result as .json"
            )
        if status == "deleted":
            document["deleted"]["doctors" if doctor else "hospitals"].append(doctor or hospital)
        elif status == "resized":
            document["seats"][hospital] = tidy(float(changes[row]))
        elif status.startswith(MOVED):
            side = side_called(status.removeprefix(MOVED), instance.words)
            if side is None:
                raise InputError(f"{table.place(row)}: {status!r} names neither side")
            agent, partner = (doctor, hospital)[:: 1 - 2 * side]
            breaks = document.setdefault("tie_breaks", {}).setdefault(SIDES[side], {})
            breaks.setdefault(agent, []).append(partner)
        elif doctor and hospital:
            document["matching"].append([doctor, hospital])
        elif doctor and ours:
            document[UNPLACED_ROWS].append(doctor)
    stated = set(cells(extra["stability"])) & set(STABILITIES) if ours else set()
    return document | ({"stability": stated.pop()} if len(stated) == 1 else {})


def as_document(instance: Instance, result: Any) -> tuple[str, Mapping[str, Any]]:
    if isinstance(result, Result | Frontier):
        return "the result", to_document(result) if isinstance(result, Result) else result.to_dict()
    if isinstance(result, Mapping) and not {"status", "points", "matching"} & result.keys():
        result = list(result.items())
    is_source = isinstance(result, str | bytes | Mapping) or hasattr(result, "columns")
    if isinstance(result, Iterable) and not is_source:
        result = [row.tolist() if isinstance(row, np.ndarray) else row for row in result]
        placed = [
            p for p in result if not (isinstance(p, list | tuple) and p[1:] in ([None], (None,)))
        ]
        return "the matching", {"status": "feasible", "matching": placed}
    if (large := large_document(instance, result)) is not None:
        return os.fspath(result), large
    opened = open_alone(result, "the result", Options())
    if opened.kind != "json":
        table = _saved_table(plain_tables(opened, Options()), instance)
        return opened.name, document_from_table(table, instance)
    if isinstance(opened.content, list):
        return opened.name, {"status": "feasible", "matching": opened.content}
    if not isinstance(opened.content, Mapping):
        raise InputError(f"{opened.name}: this is not a result")
    return opened.name, opened.content
