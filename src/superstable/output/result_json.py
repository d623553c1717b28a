"""A result as JSON text, in pieces. Long lists of pairs never become Python objects."""

import json
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays.basics import Ints
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS, ends
from ..market.lookup import named_pairs
from ..results.document import outline
from ..results.fields import PairNumbers
from ..results.result import Result

if TYPE_CHECKING:
    from polars import Series

BULK_FROM = 100_000  # pairs; fewer do not pay for loading Polars
AT_ONCE = 1 << 19


def json_pieces(result: Result, *, ascii_only: bool) -> Iterator[str]:
    """Joined, they are `json.dumps` of the result's document."""
    encode = json.JSONEncoder(ensure_ascii=ascii_only).encode
    listed = _PairLister(result.instance, ascii_only).pieces

    def members(part: Mapping[str, Any]) -> Iterator[str]:
        yield "{"
        for place, (key, value) in enumerate(part.items()):
            yield f"{', ' if place else ''}{encode(key)}: "
            if isinstance(value, PairNumbers):
                yield from listed(value.pairs)
            else:
                yield from members(value) if key == "certificate" else [encode(value)]
        yield "}"

    return members(outline(result))


class _PairLister:
    def __init__(self, instance: Instance, ascii_only: bool) -> None:
        self.instance, self.ascii_only = instance, ascii_only

    @cached_property
    def quoted(self) -> "list[Series]":
        import polars as pl

        # JSON text has no raw line break, so one call can encode a side's names.
        lines = json.JSONEncoder(ensure_ascii=self.ascii_only, separators=("\n", ":"))
        texts = (lines.encode(names.all)[1:-1] for names in self.instance.names)
        return [pl.Series([text]).str.split("\n")[0] for text in texts]

    def _rows(self, quoted: "list[Series]", pairs: Ints) -> str:
        doctor, hospital = ends(self.instance.market, pairs)
        both = quoted[DOCTORS].gather(doctor) + ", " + quoted[HOSPITALS].gather(hospital)
        return str(both.str.join("], [").item())

    def pieces(self, pairs: Ints) -> Iterator[str]:
        if len(pairs) < BULK_FROM:
            yield json.dumps(named_pairs(self.instance, pairs), ensure_ascii=self.ascii_only)
            return
        blocks = np.split(pairs, range(AT_ONCE, len(pairs), AT_ONCE))
        with ThreadPoolExecutor(2) as pool:
            for place, rows in enumerate(pool.map(partial(self._rows, self.quoted), blocks)):
                yield from ("], [" if place else "[[", rows)
        yield "]]"
