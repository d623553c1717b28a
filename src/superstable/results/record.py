"""What a result holds, apart from how it is printed and saved."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ..arrays.basics import NOTHING, Ints, indices
from ..market.instance import Instance
from ..market.kinds import Fairness, Side, Stability, Status
from ..market.lists import DOCTORS, HOSPITALS, SIDES, Market, ends
from ..market.lookup import named_pairs
from ..market.rule_dicts import rules_to_dict
from ..market.rules import Rule, Rulebook
from ..market.support import ignored
from .certificates import Certificate, Crowding
from .goals import Goal, choice_numbers
from .moves import Changes, Move
from .questions import AllocateQuestion, Question
from .repaired import repaired, with_changes
from .verbs import verb_of


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """The content of a `Result`. Wording and JSON are written against this."""

    instance: Instance
    question: Question
    status: Status
    stability: Stability = "super"
    chosen: Ints = field(default_factory=lambda: NOTHING)
    removed: tuple[Ints, Ints] = (NOTHING, NOTHING)
    seat_changes: Mapping[int, int] = field(default_factory=dict)
    cost: float | None = None
    lower_bound: float | None = None
    certificate: Certificate | None = None
    optimal: Side | Fairness | None = None
    seed: int | None = None
    fragile: Ints = field(default_factory=lambda: NOTHING)
    goals: tuple[Goal, ...] = ()
    efficient: bool = False
    larger: Ints = field(default_factory=lambda: NOTHING)  # a weakly stable matching of more pairs
    no_strong: Crowding | Literal["skipped"] | None = None  # why "best" came to weak stability
    moved_ahead: tuple[Ints, Ints] = (NOTHING, NOTHING)  # for each side, pairs that win their tie
    advise: "Callable[[Record], list[str]] | None" = None  # worked out only if it is printed
    cut_short: bool = False  # a time limit or Ctrl-C stopped some step, so another run may differ
    no_safe_exchange: bool = False  # the narrower claim, made where `efficient` is not proven
    stable: bool = True  # False if no stable allocation that keeps the rules was found
    objecting: Ints = field(default_factory=lambda: NOTHING)  # doctors
    without_rules: Ints | None = None  # an allocation of `instance.unruled`, to compare with
    clashing: tuple[Rule, ...] = ()
    clash_is_minimal: bool = False

    @property
    def found(self) -> bool:
        """Whether the result holds a matching."""
        return self.status in ("solved", "feasible")

    @cached_property
    def _matching(self) -> list[tuple[str, str]]:
        return named_pairs(self.instance, self.chosen)

    @property
    def matching(self) -> list[tuple[str, str]]:
        """The (doctor, hospital) pairs."""
        return list(self._matching)

    @property
    def deleted(self) -> dict[str, list[str]]:
        """The names under "doctors" and "hospitals"."""
        names = self.instance.names
        return {label: names[side].take(self.removed[side]) for side, label in enumerate(SIDES)}

    @property
    def seats(self) -> dict[str, int]:
        """The change in capacity of each hospital that has one."""
        hospitals = self.instance.names[HOSPITALS].take(np.array(list(self.seat_changes), int))
        return dict(zip(hospitals, self.seat_changes.values(), strict=True))

    @property
    def unmatched(self) -> list[str]:
        """The doctors who stay in the market without a place."""
        return self.instance.names[DOCTORS].take(unmatched_doctors(self))

    @property
    def choices(self) -> dict[int, int]:
        """How many doctors got their choice 1, 2, ... A tie is one choice; `off_list` is none."""
        counts = np.bincount(choice_numbers(self.instance)[self.chosen].clip(0)).tolist()
        return {choice: count for choice, count in enumerate(counts) if choice and count}

    @property
    def off_list(self) -> list[tuple[str, str]]:
        """The pairs of the matching that their doctor did not list."""
        return named_pairs(self.instance, off_list_pairs(self))

    @property
    def closed(self) -> list[str]:
        """The hospitals that have seats, and no doctor."""
        return self.instance.names[HOSPITALS].take(closed_hospitals(self))

    @property
    def objectors(self) -> list[str]:
        """Under rules, the doctors who rank above someone at a hospital that they prefer."""
        return self.instance.names[DOCTORS].take(self.objecting)

    @property
    def clash(self) -> dict[str, Any]:
        """Rules that cannot all be met, in the form of `Instance.rules`."""
        return rules_to_dict(Rulebook(self.clashing))

    @property
    def moves(self) -> list[Move]:
        """Since `previous`: each `doctor` who moved, with `before`, `after`, `change` and `why`."""
        changes = changes_since(self)
        return changes.moves if changes else []

    @property
    def tie_dependent_pairs(self) -> list[tuple[str, str]]:
        """The pairs that would block the matching under some other breaking of the ties."""
        return named_pairs(self.instance, self.fragile)

    @property
    def lost_on_a_tie(self) -> list[str]:
        """The doctors who wanted a better place, and are ranked equal to someone who got it."""
        return self.instance.names[DOCTORS].take(tie_losses(self)[0])

    @property
    def tie_breaks(self) -> dict[str, dict[str, list[str]]]:
        """Under "doctors" and "hospitals": who breaks a tie, and whom they move ahead in it."""
        breaks: dict[str, dict[str, list[str]]] = {label: {} for label in SIDES}
        for side, pairs in enumerate(self.moved_ahead):
            for pair in named_pairs(self.instance, pairs):
                breaks[SIDES[side]].setdefault(pair[side], []).append(pair[1 - side])
        return breaks

    @property
    def ignored_rules(self) -> list[str]:
        """The kinds of rule that the market has, and that this question does not follow."""
        return ignored(self.instance, verb_of(self.question))

    def repaired_instance(self) -> Instance:
        """The market without the deleted agents, and with the new capacities or broken ties.

        It keeps the rules of those who stay.
        """
        return repaired(self.instance, self.removed, self.seat_changes, self.moved_ahead)


def changed_market(result: Record) -> Market:
    """The market that the result's matching is for. Deleted agents have capacity 0.

    Its ties are as they were, so that the pairs keep their numbers.
    """
    return with_changes(result.instance.market, result.removed, result.seat_changes)


def unmatched_doctors(result: Record) -> Ints:
    free = np.full(len(result.instance.names[DOCTORS]), result.found)
    free[ends(result.instance.market, result.chosen)[DOCTORS]] = False
    free[result.removed[DOCTORS]] = False
    return indices(free)


def off_list_pairs(result: Record) -> Ints:
    off = result.instance.off_list
    return NOTHING if off is None else result.chosen[off[result.chosen]]


def closed_hospitals(result: Record) -> Ints:
    empty = (changed_market(result)[HOSPITALS].capacity > 0) & result.found
    empty[result.instance.market[DOCTORS].partner[result.chosen]] = False
    return indices(empty)


def changes_since(result: Record) -> Changes | None:
    question = result.question
    if not isinstance(question, AllocateQuestion) or question.previous is None or not result.found:
        return None
    return Changes(result.instance, question.previous, result.chosen)


def follows_rules(result: Record) -> bool:
    """Whether the result is held to every rule of its market, and to stability under rules."""
    return bool(result.instance.rulebook) and verb_of(result.question) == "allocate"


def changed_agents(result: Record) -> tuple[Ints, Ints]:
    """Each side's agents who are deleted, or who break a tie."""
    if not any(map(len, result.moved_ahead)):
        return result.removed
    doctors, hospitals = (
        np.unique(ends(result.instance.market, pairs)[side])
        for side, pairs in enumerate(result.moved_ahead)
    )
    return doctors, hospitals


def tie_losses(result: Record) -> tuple[Ints, Ints]:
    """The doctors who lost a better place on a tie, and the pairs that they lost."""
    if not len(result.fragile):
        return NOTHING, NOTHING
    market = result.instance.market
    doctors, holder = market[DOCTORS], ends(market, result.chosen)[DOCTORS]
    worst = np.zeros(doctors.agents, np.int32)
    np.maximum.at(worst, holder, doctors.rank[result.chosen])
    has_room = np.bincount(holder, minlength=doctors.agents) < doctors.capacity
    doctor = ends(market, result.fragile)[DOCTORS]
    lost = has_room[doctor] | (doctors.rank[result.fragile] < worst[doctor])
    return indices(np.bincount(doctor[lost])), result.fragile[lost]
