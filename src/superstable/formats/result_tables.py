"""Results as tables, and a table of pairs from anywhere as a result."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np

from ..model.errors import InputError
from ..model.instance import Instance, named_pairs
from ..model.lists import DOCTORS, HOSPITALS, SIDES
from ..model.question import STABILITIES, tidy
from ..model.result import Frontier, Result
from ..model.summary import facts, large_losses, verdict
from ..model.text import respellings
from . import headers
from .cells import MISSING, clean_name
from .pairs import name_columns
from .table import Table

Rows = Iterator[Sequence[Any]]
NOBODY = {*MISSING, "unmatched", "unallocated", "unassigned", "unplaced", "not placed"}


def allocation_rows(result: Result) -> Rows:
    """A row for each doctor, each deleted hospital and each change of seats."""
    words, deleted = result.instance.words, result.deleted
    ranks = result.instance.market[DOCTORS].rank[result.chosen].tolist()
    rows = chain(
        [] if result.found else [("", "", result.status, "", "")],
        ((*pair, "matched", at + 1, "") for pair, at in zip(result.matching, ranks, strict=True)),
        ((name, "", "unmatched", "", "") for name in result.unmatched),
        ((name, "", "deleted", "", "") for name in deleted["doctors"]),
        (("", name, "deleted", "", "") for name in deleted["hospitals"]),
        (("", name, "resized", "", change) for name, change in result.seats.items()),
    )
    yield words.doctor, words.hospital, "status", "choice", "seat_change", "stability", "seed"
    seed = "" if result.seed is None else str(result.seed)
    yield from ((*row, result.stability, seed) for row in rows)


def result_sheets(result: Result) -> dict[str, Rows]:
    instance = result.instance
    lines = [*verdict(result), *large_losses(result)]
    lines += [f"{label}: {text}" for label, text in (facts(result) if result.found else [])]
    sheets = {
        "Allocation": allocation_rows(result),
        "Summary": ([line] for line in ["Summary", str(instance), *lines, *instance.notes]),
    }
    if len(result.fragile):
        header = (instance.words.doctor, instance.words.hospital)
        sheets["Pairs that depend on ties"] = iter([header, *named_pairs(instance, result.fragile)])
    return sheets


def frontier_rows(frontier: Frontier) -> Rows:
    """A row for each agent that each point deletes."""
    words = frontier.instance.words
    yield words.many(DOCTORS), words.many(HOSPITALS), "proven", "placed", "side", "deleted"
    for doctors, hospitals, proven, result in frontier:
        deleted = result.deleted
        gone = [(words.one(side), name) for side in (0, 1) for name in deleted[SIDES[side]]]
        for agent in gone or [("", "")]:
            yield doctors, hospitals, "yes" if proven else "no", len(result.chosen), *agent


def document_from_table(table: Table, instance: Instance) -> dict[str, Any]:
    """What a table claims: one of ours, or `doctor,hospital` rows with or without a header."""
    known = [names.index for names in instance.names]
    if len(table.header) == 2 and clean_name(table.header[0]) in known[DOCTORS]:
        table = table.with_header_as_row()
    extra = {" ".join(headers.tokens(header)): at for at, header in enumerate(table.header)}
    ours = "status" in extra and "stability" in extra
    nouns = instance.words.doctor, instance.words.hospital
    if set(nouns) <= set(table.header):
        columns = table.header.index(nouns[DOCTORS]), table.header.index(nouns[HOSPITALS])
    else:
        columns = (0, 1) if table.header == ["", ""] else name_columns(table, like=nouns)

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
        elif doctor and hospital:
            document["matching"].append([doctor, hospital])
    stated = set(cells(extra["stability"])) & set(STABILITIES) if ours else set()
    return document | ({"stability": stated.pop()} if len(stated) == 1 else {})
