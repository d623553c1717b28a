"""An explanation: sentences for a person, each with the fact behind it for a program."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..market.instance import Instance
from ..market.lists import SIDES
from ..phrases import printable
from ..results.display import as_html
from ..results.document import FORMAT

LINES_SHOWN = 60


class Fact(NamedTuple):
    """`agents` belong to `side`, and `others` and `ruled_out` to the other side.

    docs/results.md says what each `kind` asserts.
    """

    kind: str
    text: str
    side: str = ""
    agents: tuple[str, ...] = ()
    others: tuple[str, ...] = ()
    ruled_out: tuple[str, ...] = ()


def fact_about(
    instance: Instance, kind: str, text: str, side: int, agents: ArrayLike, others: ArrayLike = ()
) -> Fact:
    """A fact about agents who are given by number."""
    own, theirs = (np.array(group, int, ndmin=1) for group in (agents, others))
    names = instance.names
    return Fact(
        kind, text, SIDES[side], tuple(names[side].take(own)), tuple(names[1 - side].take(theirs))
    )


class Section(NamedTuple):
    title: str
    facts: tuple[Fact, ...]
    numbered: bool = False


@dataclass(frozen=True)
class Explanation:
    """What `explain` returns. Print it, go through its `facts` or `sections`, or `to_dict()`."""

    sections: tuple[Section, ...]

    @property
    def facts(self) -> list[Fact]:
        return [fact for section in self.sections for fact in section.facts]

    def to_dict(self) -> dict[str, Any]:
        sections = [
            {"title": section.title, "facts": [fact._asdict() for fact in section.facts]}
            for section in self.sections
        ]
        return {"format": FORMAT, "sections": sections}

    def _lines(self) -> list[str]:
        lines = []
        for title, facts, numbered in self.sections:
            lines += ["", title]
            for number, fact in enumerate(facts[:LINES_SHOWN], 1):
                lines.append(f"{number:>3}. {fact.text}" if numbered else f"  - {fact.text}")
            if facts[LINES_SHOWN:]:
                lines.append(f"  ... and {len(facts) - LINES_SHOWN:,} more; --json has them all.")
        return lines[1:]

    def __str__(self) -> str:
        return "\n".join(map(printable, self._lines()))

    def _repr_html_(self) -> str:
        return as_html(self._lines(), [], [])
