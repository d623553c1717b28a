"""`inspect`: how an input was read, so that a person can check it before relying on an answer."""

import warnings
from dataclasses import dataclass
from itertools import groupby
from typing import Any, cast

import numpy as np

from ..arrays.basics import Array
from ..errors import InputWarning
from ..market.instance import Instance, Ranking
from ..market.kinds import Source
from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..phrases import counted, listing, printable
from ..reading.reading import read, recording
from ..results.display import as_html, columns
from ..results.document import FORMAT
from ..spelling import spelled
from ..tables.options import ColumnReading, SourceReading

LISTS_SHOWN, NAMES_SHOWN, COLUMNS_SHOWN, HEADER_WIDTH = 5, 10, 8, 44


@dataclass(frozen=True)
class Inspection:
    """What `inspect` returns. Print it, or take `to_dict()`. `instance` is the market."""

    instance: Instance
    sources: tuple[SourceReading, ...]

    def to_dict(self) -> dict[str, Any]:
        instance = self.instance
        sources = [
            {"source": name, "layout": layout, "columns": [column._asdict() for column in own]}
            for name, layout, own in self.sources
        ]
        document = {"format": FORMAT, "sources": sources, "pairs": instance.pair_count}
        for side, names in enumerate(instance.names):
            document[SIDES[side]] = {
                "count": len(names),
                "first_lists": self._first_lists(side),
                "empty_lists": names.take(self._lacking(side, side)),
                "listed_by_nobody": names.take(self._lacking(side, 1 - side)),
            }
        return document | {"supervisors": self._supervisors(), "notes": list(instance.notes)}

    def _first_lists(self, side: int) -> dict[str, Ranking]:
        lists, names = self.instance.market[side], self.instance.names
        found: dict[str, Ranking] = {}
        for agent in range(min(LISTS_SHOWN, lists.agents)):
            own = slice(lists.start[agent], lists.start[agent + 1])
            entries = zip(lists.rank[own], names[1 - side].take(lists.partner[own]), strict=True)
            ties = ([name for _, name in tie] for _, tie in groupby(entries, lambda e: e[0]))
            found[names[side][agent]] = [tie[0] if len(tie) == 1 else tie for tie in ties]
        return found

    def _lacking(self, side: int, lister: int) -> Array:
        """The agents of `side` in no pair that the `lister` side stated, returned or not."""
        has_pair = np.diff(self.instance.market[side].start) > 0
        lost = self.instance.unreturned[lister]
        has_pair[lost.owner if lister == side else lost.partner] = True
        return np.flatnonzero(~has_pair)

    def _supervisors(self) -> dict[str, dict[str, Any]]:
        entries = self.instance.supervisors.items()
        return {n: {"capacity": e["capacity"], "hospitals": e["hospitals"]} for n, e in entries}

    def _lines(self) -> list[str]:
        instance, words = self.instance, self.instance.words
        lines = [f"Read {instance}."]
        for name, layout, own in self.sources:
            lines += ["", f"{name} ({layout})", *_indented(_column_rows(own))]
        for side, lists in enumerate(instance.market):
            rows = [
                [name, *self._capacity(side, agent), _in_words(ranking)]
                for agent, (name, ranking) in enumerate(self._first_lists(side).items())
            ]
            which = f"The first {len(rows)} of the" if len(rows) < lists.agents else "The"
            title = f"{which} {words.many(side)}' lists, best first, with ties in brackets"
            lines += ["", title, *_indented(rows)] if rows else []
        rows = [
            [name, f"at most {entry['capacity']:,}", _in_words(entry["hospitals"])]
            for name, entry in list(self._supervisors().items())[:NAMES_SHOWN]
        ]
        lines += ["", "Supervisors", *_indented(rows)] if rows else []
        gaps = [
            f"  {words.count(side, len(agents))} {state}: {instance.names[side].phrase(agents)}"
            for side in (DOCTORS, HOSPITALS)
            for lister, state in ((side, "with an empty list"), (1 - side, "listed by nobody"))
            if len(agents := self._lacking(side, lister))
        ]
        lines += ["", "Left out", *gaps] if gaps else ["", "Everyone has a list, and is on one."]
        notes = [f"  - {spelled(note)}" for note in instance.notes if "`inspect`" not in note]
        return [*lines, "", "Warnings", *notes] if notes else lines

    def _capacity(self, side: int, agent: int) -> list[str]:
        capacity = self.instance.market[side].capacity
        noun = "seat" if side == HOSPITALS else "place"
        return [counted(int(capacity[agent]), noun)] if np.any(capacity != 1) else []

    def __str__(self) -> str:
        return "\n".join(map(printable, self._lines()))

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return as_html(self._lines(), [], [])


def _indented(rows: list[list[str]]) -> list[str]:
    return [f"  {line}" for line in columns(rows)]


def _column_rows(readings: tuple[ColumnReading, ...]) -> list[list[str]]:
    """A row for each column. Of a long run with one role, only the ends are shown."""
    rows = []
    for (role, why), run in groupby(readings, lambda column: column[1:]):
        labels = [
            c.header if len(c.header) <= HEADER_WIDTH else f"{c.header[:22]}...{c.header[-19:]}"
            for c in run
        ]
        if len(labels) > COLUMNS_SHOWN:
            labels = [*labels[:3], f"({len(labels) - 4:,} more)", labels[-1]]
        rows += [[label, role, why] for label in labels]
    return rows


def _in_words(ranking: Ranking) -> str:
    def plain(name: str) -> str:
        return f'"{name}"' if "," in name or " and " in name else name

    shown = [
        plain(tie) if isinstance(tie, str) else f"({listing(map(plain, tie), len(tie), 4)})"
        for tie in ranking[:NAMES_SHOWN]
    ]
    return ", ".join(shown + ["..."] * (len(ranking) > len(shown))) or "-"


def inspect(source: Source, hospitals: Source | None = None, **options: object) -> Inspection:
    """`read` a market with these arguments, and say how it was understood.

    That is each column's role and the reason for it, the first few lists, who has an empty list,
    who is on none, and the warnings, which are not raised as well.

    >>> market = {"doctors": {"a": ["x"], "b": []}, "hospitals": {"x": ["a"]}}
    >>> inspect(market).to_dict()["doctors"]["empty_lists"]
    ['b']
    """
    with recording() as readings, warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        instance = read(source, hospitals, **cast(Any, options))
    return Inspection(instance, tuple(readings))
