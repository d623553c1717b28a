"""A result in any form that people keep one, as a document."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..market.instance import Instance
from ..market.kinds import STABILITIES
from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..market.lookup import side_called
from ..phrases import respellings
from ..results.document import to_document
from ..results.questions import tidy
from ..results.result import Frontier, Result
from ..tables import headers
from ..tables.cells import clean_name
from ..tables.vocabulary import NOBODY
from .guess.case import Case
from .guess.heading import open_simple, with_header
from .guess.pair_keys import pick_pair_names
from .large_results import large_document
from .options import Options

MOVED = "moved ahead by "


def document_from_table(case: Case, instance: Instance) -> dict[str, Any]:
    """What a table claims: one of ours, or `doctor,hospital` rows with or without a header."""
    table, known = case.table, [names.index for names in instance.names]
    if len(table.header) == 2 and clean_name(table.header[0]) in known[DOCTORS]:
        table = table.with_header_as_row()
    extra = {" ".join(headers.tokens(header)): at for at, header in enumerate(table.header)}
    ours = "status" in extra and "stability" in extra
    nouns = instance.words.doctor, instance.words.hospital
    if set(nouns) <= set(table.header):
        columns = table.header.index(nouns[DOCTORS]), table.header.index(nouns[HOSPITALS])
    elif table.header == ["", ""]:
        columns = 0, 1
    else:
        pick_pair_names(case, nouns)
        for doubt in case.doubts:
            raise InputError(f"{doubt.text}. Head them {nouns[DOCTORS]} and {nouns[HOSPITALS]}")
        columns = case.at("doctor")[0].at, case.at("hospital")[0].at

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
        elif status.startswith(MOVED):
            side = side_called(status.removeprefix(MOVED), instance.words)
            if side is None:
                raise InputError(f"{table.place(row)}: {status!r} names neither side")
            agent, partner = (doctor, hospital)[:: 1 - 2 * side]
            breaks = document.setdefault("tie_breaks", {}).setdefault(SIDES[side], {})
            breaks.setdefault(agent, []).append(partner)
        elif doctor and hospital:
            document["matching"].append([doctor, hospital])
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
    opened, files, part = open_simple(result, "the result", Options())
    if opened.kind != "json":
        case = Case(with_header(part, files.sheet(part)), files)
        case.cut()
        return opened.name, document_from_table(case, instance)
    if isinstance(opened.content, list):
        return opened.name, {"status": "feasible", "matching": opened.content}
    if not isinstance(opened.content, Mapping):
        raise InputError(f"{opened.name}: this is not a result")
    return opened.name, opened.content
