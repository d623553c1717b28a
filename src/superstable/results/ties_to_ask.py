"""`Questions`: one round of what to ask, and whom."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from ..arrays.basics import NOTHING, Ints, indices, run_starts
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS, SIDES, pair_at
from ..market.lookup import spoken_names
from ..phrases import counted
from .display import Rows, as_html, as_text
from .document import heading
from .summary import ROWS_SHOWN

OPTIONS_SHOWN = 6
HOW_TO_ANSWER = (
    "Find the rows with your name. You ranked those options equally.",
    "Number them in the column rank, with 1 for the one that you prefer.",
    "Give the same number to any that are still equal, or leave them all blank.",
)
ENDINGS = {
    "solved": "A super-stable matching exists, so there is nothing to ask. solve gives it.",
    "infeasible": "Nothing is left to ask: with the ties that were left blank or equal, no "
    "further answers make a super-stable matching exist (proven). allocate still gives the best "
    "allocation to be had.",
    "unknown": "Undecided: the search stopped before it found questions that could get round the "
    "ties that were left blank or equal. A longer --time-limit may settle it.",
}


class Tie(NamedTuple):
    """The agent `name`, who is a "doctor" or a "hospital", is to put `tie` in order."""

    side: str
    name: str
    tie: list[str]


@dataclass(frozen=True, eq=False, repr=False)
class Questions:
    """What `ask` returns. Print it, go through its `questions`, or `write` it as a sheet.

    `status` is "feasible" while there are questions. With none, it is "solved" (a super-stable
    matching exists), "infeasible" (no answers can give one) or "unknown" (out of time).
    Each question has a `side`, a `name` and a `tie`, and `to_dict()` gives the JSON.
    """

    instance: Instance
    status: Literal["feasible", "solved", "infeasible", "unknown"]
    positions: tuple[Ints, Ints] = (NOTHING, NOTHING)  # the options, in each side's lists

    @property
    def questions(self) -> list[Tie]:
        names = self.instance.names
        return [
            Tie(SIDES[side][:-1], names[side][agent], names[1 - side].take(options))
            for side, agent, options in numbered_ties(self)
        ]

    def to_dict(self) -> dict[str, Any]:
        document = heading(self.instance, "ask")
        document["questions"] = [tie._asdict() for tie in self.questions]
        return document | ({} if self.status in ("feasible", "solved") else {"status": self.status})

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Questions):
            return NotImplemented
        return self.instance == other.instance and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.instance, self.status))

    def _undecided(self) -> list[str]:
        instance, who = self.instance, []
        if instance.asked is None or self.status == "solved":
            return []
        for side, (lists, names) in enumerate(
            zip(instance.market, spoken_names(instance), strict=True)
        ):
            tied = indices(~lists.tie_starts())
            asked = tied[instance.asked[side, pair_at(instance.market, side, tied)]]
            who.append(names.phrase(np.unique(lists.owner()[asked]), 5))
        return [
            f"Those ties belong to {'; '.join(filter(None, who))}. "
            "If someone has just not replied yet, delete their rows from the sheet."
        ]

    def _parts(self) -> tuple[list[str], Rows, list[str]]:
        if self.status != "feasible":
            return [ENDINGS[self.status], *self._undecided()], [], []
        ties = numbered_ties(self)
        lines = [f"Ask {askees(self.instance, ties)} to break a tie:", ""]
        lines += [f"  {question_text(self.instance, *tie)}" for tie in ties[:ROWS_SHOWN]]
        if rest := len(ties[ROWS_SHOWN:]):
            lines.append(f"  ... and {counted(rest, 'question')} more.")
        after = "Rank the options on the sheet (-o FILE), 1 being best. Ask again with --answers."
        return [*lines, "", after], [], []

    def __str__(self) -> str:
        return as_text(*self._parts())

    def __repr__(self) -> str:
        return f"<Questions: {self.status}, {len(numbered_ties(self))} to ask>"

    def _repr_html_(self) -> str:
        return as_html(*self._parts())


def numbered_ties(questions: Questions) -> list[tuple[int, int, Ints]]:
    """Each question's side, agent and options."""
    ties = []
    for side, positions in enumerate(questions.positions):
        lists = questions.instance.market[side]
        owner = np.searchsorted(lists.start, positions, "right") - 1
        first = indices(run_starts(owner, lists.rank[positions]))
        options = np.split(lists.partner[positions], first[1:])
        ties += [
            (side, agent, own) for agent, own in zip(owner[first].tolist(), options, strict=False)
        ]
    return ties


def askees(instance: Instance, ties: Sequence[tuple[int, int, Ints]]) -> str:
    """As in "2 doctors and 1 hospital"."""
    agents = [{tie[1] for tie in ties if tie[0] == side} for side in (DOCTORS, HOSPITALS)]
    counts = (instance.words.count(side, len(own)) for side, own in enumerate(agents) if own)
    return " and ".join(counts)


def question_text(instance: Instance, side: int, agent: int, options: Ints) -> str:
    """As in "Ecology: Esi or Greta?"."""
    names = spoken_names(instance)
    *others, last = names[1 - side].take(options[:OPTIONS_SHOWN])
    if rest := len(options[OPTIONS_SHOWN:]):
        others, last = [*others, last], counted(rest, "other")
    return f"{names[side][agent]}: {', '.join(others)} or {last}?"
