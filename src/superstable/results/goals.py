"""The goals of an allocation: their names, their order under each aim, and their words."""

from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ..arrays.basics import Array, Ints
from ..market.instance import Instance
from ..market.lists import DOCTORS
from ..phrases import Words, counted, listing, ordinal
from .questions import AllocateQuestion

PLACED, CHOICE_SUM, POINTS = "placed", "choice sum", "points"
OFF_LIST, BLANK_FORMS = "off list", "blank forms"
OBJECTORS, WORSE_OFF, MOVED = "objectors", "worse off", "moved"
MOST, FEWEST = "choice ", "fewest choice "  # each with a number
UNLISTED, BLANK = 0, -1  # in place of a choice number


class Goal(NamedTuple):
    """One part of an aim. Of the matchings as good for the earlier parts, none beats `bound`."""

    name: str
    value: int
    bound: int


def choice_numbers(instance: Instance) -> Ints:
    """Which of its doctor's choices each pair is, from 1; or `UNLISTED`; or `BLANK` if the doctor
    listed nothing at all."""
    doctors = instance.market[DOCTORS]
    choice = doctors.rank + np.int32(1)
    if (off := instance.off_list) is not None:
        owner = doctors.owner()
        blank = np.isin(owner, owner[off & (doctors.rank == 0)])
        choice[off] = np.where(blank[off], BLANK, UNLISTED)
    return choice


def sign(name: str) -> int:
    """-1 for a goal where more is better. A goal's cost is its value times this."""
    return -1 if name in (PLACED, POINTS) or (name.startswith(MOST) and name != CHOICE_SUM) else 1


def must_be_weak(instance: Instance, question: AllocateQuestion) -> bool:
    """Whether the aim is followed even where a super- or strongly stable matching exists."""
    new_aim = question.aim in ("worst-first", "points")
    return new_aim or bool(instance.rulebook) or question.previous is not None


def goal_names(instance: Instance, question: AllocateQuestion, stable: bool = True) -> list[str]:
    """The goals, most important first. Without a `stable` allocation, objectors come first."""
    if question.aim == "lottery":
        return []
    choice = choice_numbers(instance)
    last = int(choice.max(initial=1))
    aim = {
        "placed": [CHOICE_SUM],
        "first-choices": [f"{MOST}{number}" for number in range(1, last + 1)],
        "worst-first": [f"{FEWEST}{number}" for number in range(last, 1, -1)],
        "points": [POINTS, CHOICE_SUM],  # of two choices with equal points, the earlier is better
    }[question.aim]
    has_off_list, revises = instance.off_list is not None, question.previous is not None
    blank = [BLANK_FORMS] * bool((choice == BLANK).any())
    if question.aim == "first-choices" and not instance.rulebook and not revises:
        return aim + [PLACED] * has_off_list + blank
    objectors = [OBJECTORS] * instance.rulebook.binds
    first = [WORSE_OFF] * revises + [PLACED]
    first = first + objectors if stable else objectors + first
    return first + [MOVED] * revises + [OFF_LIST] * has_off_list + blank + aim


def _choice(name: str) -> int:
    return int(name.split()[-1])


def _amount(name: str, count: int, words: Words) -> tuple[str, str]:
    """A verb, and what it takes, for this much of a goal."""
    doctors = words.count(DOCTORS, count)
    anyone = doctors if count else "nobody"
    if name[-1].isdigit():
        return "gives", f"{anyone} their {ordinal(_choice(name))} choice"
    return {
        PLACED: ("places", doctors),
        CHOICE_SUM: ("has", f"{count:,} as the sum of its choice numbers"),
        POINTS: ("scores", counted(count, "point")),
        OFF_LIST: ("gives", f"{counted(count, 'place')} off the list"),
        BLANK_FORMS: ("gives", f"{counted(count, 'place')} to blank forms"),
        OBJECTORS: ("leaves", f"{anyone} with grounds to object"),
        WORSE_OFF: ("leaves", f"{anyone} worse off than before"),
        MOVED: ("moves", anyone),
    }[name]


def goal_claim(goals: Sequence[Goal], at: int, words: Words, kind: str) -> str:
    """What a goal's bound says of this `kind` of allocation, with no capital and no full stop."""
    goal, others = goals[at], rivals(goals, at, words, kind)
    earlier = {name: value for name, value, _ in goals[:at]}
    if goal.name == CHOICE_SUM and (listed := earlier.get(PLACED, 0) - earlier.get(OFF_LIST, 0)):
        average = f"{goal.bound / listed:.2f} ({goal.bound:,} over {counted(listed, 'place')})"
        return f"no {others} has a better average choice than {average}"
    verb, amount = _amount(goal.name, goal.bound, words)
    if sign(goal.name) < 0 and not goal.bound and "nobody" in amount:
        return f"no {others} {verb} {amount.replace('nobody', 'anyone')}"
    if sign(goal.name) > 0 and goal.bound == 1:
        return f"every {others} {verb} at least {amount}"
    less = "less" if goal.name == CHOICE_SUM else "fewer"
    return f"no {others} {verb} {'more' if sign(goal.name) < 0 else less} than {amount}"


def first_loss(instance: Instance, question: AllocateQuestion, ours: Array, theirs: Array) -> str:
    """The first figure of the aim for which our choice numbers are worse than theirs, if any."""
    doctor = instance.words.doctor
    for name in goal_names(instance, question):
        if name in (OBJECTORS, WORSE_OFF, MOVED, BLANK_FORMS):
            continue
        own, other = (_figure(name, choice, question.points) for choice in (ours, theirs))
        if not sign(name) * (own - other) > 0:  # nor if either has no average
            continue
        if name == CHOICE_SUM:
            return f"the average choice is {own:.2f} instead of {other:.2f}"
        gap, way = int(abs(own - other)), "more" if own > other else "fewer"
        if name == POINTS:
            return counted(gap, f"{way} point")
        if name == OFF_LIST:
            return f"{counted(gap, 'more place')} off a list"
        where = "placed" if name == PLACED else f"at their {ordinal(_choice(name))} choice"
        return f"{gap:,} {way} {doctor if gap == 1 else instance.words.many(DOCTORS)} {where}"
    return ""


def _figure(name: str, choice: Array, points: Sequence[int]) -> float:
    """A goal's figure as it is shown, so the sum of the choice numbers is their average."""
    if name == CHOICE_SUM:
        return float(f"{choice[choice > 0].mean():.2f}") if np.any(choice > 0) else np.nan
    if name == POINTS:
        return sum(each * int(np.sum(choice == at)) for at, each in enumerate(points, 1))
    if name == PLACED:
        return len(choice)
    return int(np.sum(choice < 1 if name == OFF_LIST else choice == _choice(name)))


def goal_steps(goals: Sequence[Goal], listed: int, words: Words, most: int) -> list[str]:
    """A sentence for each goal in turn, up to the `most` choices that are counted singly.

    `listed` is the number of places that are on their doctors' lists.
    """
    steps = [_step(goal, listed, words) for goal in goals if not goal.name[-1].isdigit()]
    by_choice = [goal for goal in goals if goal.name[-1].isdigit()]  # these always come last
    if spared := _spared(by_choice):
        steps.append(f"It {_none_after(spared)}.")
    rest = by_choice[len(spared) :]
    steps += [_step(goal, listed, words) for goal in rest[:most]]
    return steps + [later_choices(rest[most:])] * bool(rest[most:])


def _step(goal: Goal, listed: int, words: Words) -> str:
    reached, bound = f"It {goal_reached(goal, words)}", f"{goal.bound:,}"
    best, past = ("most", "above") if sign(goal.name) < 0 else ("fewest", "below")
    if goal.name == CHOICE_SUM and listed:
        reached, best = f"Its average choice is {goal.value / listed:.2f}", "best"
        bound = f"{100 * goal.bound // listed / 100:.2f}"
    if goal.value == goal.bound:
        return f"{reached}." if says_nothing(goal) else f"{reached}, the {best} possible (proven)."
    limit = "" if says_nothing(goal) else f": the best is not {past} {bound}"
    return f"{reached}, which is not proven best{limit}."


def later_choices(goals: Sequence[Goal]) -> str:
    if all(goal.value == goal.bound for goal in goals):
        return "The counts of the other choices are proven best too."
    return "The counts of the other choices are not all proven best; --json has their bounds."


def _spared(by_choice: Sequence[Goal]) -> list[Goal]:
    """The last choices, which nobody gets."""
    return list(takewhile(lambda goal: sign(goal.name) > 0 == goal.value, by_choice))


def _none_after(spared: Sequence[Goal]) -> str:
    return f"gives nobody a choice after their {ordinal(_choice(spared[-1].name) - 1)}"


def rivals(goals: Sequence[Goal], at: int, words: Words, kind: str) -> str:
    """The allocations that a goal's bound is about: those as good for each earlier goal."""
    by_choice = [goal for goal in goals[:at] if goal.name[-1].isdigit()]
    parts = [goal_reached(goal, words) for goal in goals[:at] if goal not in by_choice]
    if spared := _spared(by_choice):
        parts.append(_none_after(spared))
    if (rest := by_choice[len(spared) :])[1:]:
        first, last = (ordinal(_choice(rest[end].name)) for end in (0, -1))
        parts.append(f"gives each choice from the {first} to the {last} as often as this does")
    else:
        parts += [goal_reached(goal, words) for goal in rest]
    return f"{kind} that {listing(parts, len(parts))}" if parts else kind


def goal_reached(goal: Goal, words: Words) -> str:
    return " ".join(_amount(goal.name, goal.value, words))


def says_nothing(goal: Goal) -> bool:
    """Whether the bound is only that a count is 0 or more."""
    return sign(goal.name) > 0 and goal.bound == 0
