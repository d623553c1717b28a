"""A large result in JSON as we write it, whose lists of pairs never become Python objects.

Each such list is cut out and read as columns. Anything unexpected leaves it to the JSON parser.
"""

import os
import uuid
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays.basics import Ints, together
from ..errors import InputError
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS, find_pairs
from ..results.fields import PairNumbers
from ..tables.files import read_bytes
from ..tables.strict_json import parse_json

LARGE_FROM = 2**22  # bytes
KEYS = ("matching", "tie_dependent_pairs", "larger_matching", "rejections", "lottery")


def large_document(instance: Instance, source: object) -> dict[str, Any] | None:
    if not isinstance(source, str | os.PathLike) or not os.path.isfile(source):  # noqa: PTH113
        return None
    if Path(source).stat().st_size < LARGE_FROM:
        return None
    data, marker = read_bytes(source)[0], uuid.uuid4().hex
    pieces, columns, done = [], list[list[Any]](), 0
    for start, end in _spans(data):
        if start >= done and (names := _columns(data[start + 1 : end - 1])):
            pieces += [data[done:start], f'"{marker}{len(columns)}"'.encode()]
            columns.append(names)
            done = end
    rest = b"".join([*pieces, data[done:]])
    del data
    try:
        document = parse_json(rest.decode(), str(source)) if columns else None
    except (InputError, UnicodeError):
        return None
    if not isinstance(document, dict) or (lists := _resolved(instance, columns)) is None:
        return None
    waiting = {f"{marker}{number}": pairs for number, pairs in enumerate(lists)}
    for part in (p for p in (document, document.get("certificate")) if isinstance(p, dict)):
        for key in KEYS:
            if isinstance(part.get(key), str) and part[key] in waiting:
                part[key] = PairNumbers(waiting.pop(part[key]))
    return None if waiting else document


def _spans(data: bytes) -> list[tuple[int, int]]:
    """Where a list of named pairs seems to start and end."""
    spans = []
    for key in KEYS:
        if (found := data.find(f'"{key}": [["'.encode())) >= 0:
            start = data.index(b"[", found)
            spans.append((start, data.find(b'"]]', start) + 3))
    return sorted(span for span in spans if span[0] < span[1])


def _columns(rows: bytes) -> list[Any]:
    """The two names of each `["a", "b"]`, split at the quotes. None may hold an escape."""
    import polars as pl

    if any(byte in rows for byte in (b"\\", b"\r", b"\n")):
        return []
    try:
        frame = pl.read_csv(
            b", " + rows,
            has_header=False,
            separator='"',
            eol_char="]",
            quote_char=None,
            schema=dict.fromkeys("abcde", pl.String),
        )
    except pl.exceptions.PolarsError:
        return []
    regular = frame["a"].eq_missing(", [") & frame["c"].eq_missing(", ") & frame["e"].is_null()
    whole = rows.count(b'"') == 4 * len(frame)
    return [frame["b"], frame["d"]] if whole and regular.all() else []


def _resolved(instance: Instance, columns: list[list[Any]]) -> list[Ints] | None:
    """The pairs of each list, or None if some name or pair is not the market's."""
    import polars as pl

    from ..tables.polars_columns import factorise

    def agents(side: int) -> Ints | None:
        known = pl.Series(instance.names[side].all, dtype=pl.String)
        distinct, codes = factorise(pl.concat([known, *(both[side] for both in columns)]))
        return codes[len(known) :] if len(distinct) == len(known) else None

    sizes = np.cumsum([len(both[DOCTORS]) for both in columns])
    doctor, hospital = together(int(sizes[-1]), lambda: agents(DOCTORS), lambda: agents(HOSPITALS))
    if doctor is None or hospital is None:
        return None
    pairs = find_pairs(instance.market, doctor, hospital)
    return None if pairs.min() < 0 else np.split(pairs, sizes[:-1])
