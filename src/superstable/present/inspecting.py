"""`inspect`: how an input was read, so that a person can check it before relying on an answer."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

from ..arrays.basics import Array
from ..market.instance import Instance, Ranking
from ..market.kinds import FilePath, Source
from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..market.rule_dicts import rules_to_dict
from ..output.atomic import write_text
from ..phrases import counted, printable
from ..reading.doubts import Doubt, DoubtError
from ..reading.plan import Part, Plan
from ..reading.plan_file import plan_text
from ..reading.scheme import attempt
from ..reading.views import NAMES_SHOWN, columns_in, in_words, ranking_of
from ..results.display import as_html, columns
from ..results.document import FORMAT
from ..spelling import spelled
from ..systems import command_line

LISTS_SHOWN, COLUMNS_SHOWN, HEADER_WIDTH = 5, 8, 44
# The document's names for roles, where they are not the plan's.
ROLE_NAMES = {
    "ignore": "ignored",
    "ranking": "lists",
    "grid": "values",
    "capacity": "capacities",
    "doctor": "doctors",
    "hospital": "hospitals",
    "doctor-value": "doctors' values",
    "hospital-value": "hospitals' values",
}


class ColumnReading(NamedTuple):
    header: str
    role: str
    why: str


class SourceReading(NamedTuple):
    """How one file, sheet or object was read."""

    source: str
    layout: str
    columns: tuple[ColumnReading, ...] = ()

    @classmethod
    def of(cls, part: Part) -> "SourceReading":
        name = str(part.source) if isinstance(part.source, str | Path) else f"the {part.name}"
        own = (ColumnReading(at, ROLE_NAMES.get(r, r), why) for at, r, why in columns_in(part))
        layout = (part.layout or "in doubt") + ", with no header" * (part.header == ())
        return cls(name + f", sheet {part.sheet!r}" * bool(part.sheet), layout, tuple(own))


def save_plan(plan: Plan, path: FilePath) -> None:
    write_text(path, plan_text(plan, Path(path).parent))


@dataclass(frozen=True)
class Inspection:
    """What `inspect` returns. Print it, take `to_dict()`, or `save` its plan.

    `instance` is the market.
    """

    instance: Instance
    sources: tuple[SourceReading, ...]
    plan: Plan = field(default_factory=lambda: Plan({}))
    doubts: Sequence[Doubt] = ()

    def save(self, path: FilePath) -> None:
        """Write the plan as TOML. `read` and every command take that file in place of the input."""
        if self.doubts:
            raise DoubtError(self.doubts)
        save_plan(self.plan, path)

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
        return document | {
            "supervisors": self._supervisors(),
            "rules": rules_to_dict(instance.rulebook),
            "notes": list(instance.notes),
            "doubts": [doubt.to_dict() for doubt in self.doubts],
            "proposals": [{"text": p.text, "options": p.options} for p in self.plan.proposals],
        }

    def _first_lists(self, side: int) -> dict[str, Ranking]:
        names = self.instance.names[side]
        first = range(min(LISTS_SHOWN, len(names)))
        return {names[agent]: ranking_of(self.instance, side, agent) for agent in first}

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
        has_market = not self.doubts or any(map(len, self.instance.names))
        start = "In doubt. The first alternatives would give" if self.doubts else "Read"
        lines = [f"{start} {self.instance}." if has_market else "In doubt."]
        for name, layout, own in self.sources:
            lines += ["", f"{name} ({layout})", *_indented(_column_rows(own))]
        lines += self._market_lines() if has_market else []
        for doubt in self.doubts:
            ways = [[way.text, command_line(way.options)] for way in doubt.alternatives]
            lines += ["", f"Doubt: {doubt.text}. To settle it, add one of these:", *_indented(ways)]
        return lines

    def _market_lines(self) -> list[str]:
        instance, words, lines = self.instance, self.instance.words, []
        for side, lists in enumerate(instance.market):
            rows = [
                [name, *self._capacity(side, agent), in_words(ranking)]
                for agent, (name, ranking) in enumerate(self._first_lists(side).items())
            ]
            which = f"The first {len(rows)} of the" if len(rows) < lists.agents else "The"
            title = f"{which} {words.many(side)}' lists, best first, with ties in brackets"
            lines += ["", title, *_indented(rows)] if rows else []
        rows = [
            [name, f"at most {entry['capacity']:,}", in_words(entry["hospitals"])]
            for name, entry in list(self._supervisors().items())[:NAMES_SHOWN]
        ]
        lines += ["", "Supervisors", *_indented(rows)] if rows else []
        for kind in dict.fromkeys(type(rule) for rule in instance.rulebook):
            own = [rule.words(words) for rule in instance.rulebook.of(kind)]
            lines += ["", "Rules"] * ("Rules" not in lines) + [f"  {r}" for r in own[:NAMES_SHOWN]]
            lines += [f"  ({len(own) - NAMES_SHOWN:,} more of this kind)"] * (
                len(own) > NAMES_SHOWN
            )
        gaps = []
        for side, names in enumerate(instance.names):
            first = self._lacking(side, DOCTORS)  # often the cause of the second
            second = np.setdiff1d(self._lacking(side, HOSPITALS), first)
            for lister, agents in ((DOCTORS, first), (HOSPITALS, second)):
                state = "with an empty list" if lister == side else "listed by nobody"
                if len(agents):
                    gaps.append(
                        f"  {words.count(side, len(agents))} {state}: {names.phrase(agents)}"
                    )
        lines += ["", "Left out", *gaps] if gaps else ["", "Everyone has a list, and is on one."]
        notes = [f"  - {spelled(note)}" for note in instance.notes]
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


def inspection_of(source: Source, hospitals: Source | None = None, **options: Any) -> Inspection:
    """All that could be worked out, with any doubts."""
    plan, doubts, instance, error = attempt(source, hospitals, recaps=False, **options)
    if error:
        raise error
    sources = tuple(map(SourceReading.of, plan.parts.values()))
    market = Instance.from_dicts({}, {}) if instance is None else instance
    return Inspection(market, sources, plan, doubts)


def inspect(source: Source, hospitals: Source | None = None, **options: object) -> Inspection:
    """`read` a market with these arguments, and say how it was understood.

    That is each column's role and the reason for it, the first few lists, who has an empty list,
    who is on none, and the warnings, which are not raised as well. A doubt raises an `InputError`,
    whose `doubts` have the alternatives.

    >>> market = {"doctors": {"a": ["x"], "b": []}, "hospitals": {"x": ["a"]}}
    >>> inspect(market).to_dict()["doctors"]["empty_lists"]
    ['b']
    """
    inspection = inspection_of(source, hospitals, **cast(Any, options))
    if inspection.doubts:
        raise DoubtError(inspection.doubts)
    return inspection
