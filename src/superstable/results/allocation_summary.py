"""An allocation as its coordinator asks about it: who is placed, who is not, and what to do."""

import numpy as np

from ..arrays.basics import Array
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS, ends
from ..market.lookup import named_pairs, spoken_names
from ..market.rules import Fixed
from ..phrases import counted, listing, spoken
from .goals import PLACED
from .moves import Move
from .record import Record, changes_since, closed_hospitals, off_list_pairs, unmatched_doctors
from .under_rules import closures, cost_of_rules, objectors_fact

LINES_SHOWN = 10
Labelled = list[tuple[str, str]]


def off_list_facts(result: Record) -> Labelled:
    if not len(off := off_list_pairs(result)):
        return []
    who = result.instance.names[DOCTORS].phrase(ends(result.instance.market, off)[DOCTORS])
    return [(f"Placed off their list ({len(off):,})", who)]


def remedy(result: Record) -> Labelled:
    """What a coordinator can do for the doctors who have no place."""
    steps = _steps(result)
    if steps and any(goal.name == PLACED and goal.value < goal.bound for goal in result.goals):
        steps = f"A longer --time-limit may place more. {steps}"
    return [("What to do", steps)] if steps else []


def _steps(result: Record) -> str:
    instance, waiting = result.instance, unmatched_doctors(result)
    doctors, hospitals = instance.market
    waiting = waiting[doctors.capacity[waiting] > 0]
    if not len(waiting):
        return ""
    filled = np.bincount(doctors.partner[result.chosen], minlength=hospitals.agents)
    free = hospitals.capacity - filled
    if (supervisors := hospitals.supervisors) is not None:
        free *= (supervisors.total(filled) < supervisors.capacity)[supervisors.of]
    names, lists = spoken_names(instance), (instance.unruled or instance).market[DOCTORS]
    if not free.any():
        steps = "No seat is free. Add seats"
        if supervisors is not None:
            steps = "No seat is free within the supervisors' limits. Add seats or raise the limits"
        if len(listless := waiting[np.diff(lists.start)[waiting] == 0]):
            steps += f", and ask for more choices from {names[DOCTORS].phrase(listless, 4)}"
        return steps
    reach = np.bincount(lists.owner(), free[lists.partner] > 0, lists.agents)[waiting]
    if np.any(reach < np.count_nonzero(free)) and not _allows_off_list(instance):
        side = "doctors" if instance.takes_anyone else "both"
        step = (
            f"As a last resort, allocate again and let {instance.words.many(DOCTORS)} be placed "
            f"off their lists (add --unlisted-last {side})"
        )
        if instance.rules_out:
            step += ". Pairs that are marked unacceptable stay out, so relax any cutoff too"
    else:
        step = f"To see why each {instance.words.doctor} is left out, use explain --agent"
    return f"{_free_seats(result, free)}. {step}"


def _free_seats(result: Record, free: Array) -> str:
    """Under rules, a closed hospital's seats are counted apart, as it may be unable to run."""
    instance, at_running = result.instance, free.copy()
    if instance.rulebook.binds:
        at_running[closed_hospitals(result)] = 0
    text, count = f"No running {instance.words.hospital} has a free seat", int(at_running.sum())
    if count:
        where = spoken_names(instance)[HOSPITALS].phrase(np.flatnonzero(at_running), 4)
        text = f"{counted(count, 'seat')} {'is' if count == 1 else 'are'} free, at {where}"
    if unused := int(free.sum()) - count:
        text += f". Closed {instance.words.many(HOSPITALS)} leave {counted(unused, 'seat')} unused"
    return text


def _allows_off_list(instance: Instance) -> bool:
    """Whether it has pairs off the lists, other than fixed places."""
    if instance.off_list is None:
        return False
    fixed = {(rule.doctor, rule.hospital) for rule in instance.rulebook.of(Fixed)}
    off = np.flatnonzero(instance.off_list)[: len(fixed) + 1]
    return not fixed.issuperset(named_pairs(instance, off))


def move_phrase(result: Record, move: Move) -> str:
    words = result.instance.words
    before, after = (
        listing((spoken(name, words.hospital) for name in places), len(places)) or "no place"
        for places in (move.before, move.after)
    )
    change = {"better": " (better)", "equal": " (as good)", "worse": " (worse)", "forced": ""}
    doctor = spoken(move.doctor, words.doctor)
    return f"{doctor}, from {before} to {after}{change[move.change]}: {move.why}"


def _lines(label: str, lines: list[str], most: int) -> Labelled:
    """A label with its count, and a line under it for each entry."""
    rest = [f"... and {len(lines) - most:,} more; -o FILE.xlsx has them all"] * (len(lines) > most)
    return [(f"{label} ({len(lines):,})", ""), *(("", line) for line in lines[:most] + rest)]


def revision_facts(result: Record, most: int = LINES_SHOWN) -> Labelled:
    if (changes := changes_since(result)) is None:
        return []
    facts = [
        (f"{label} ({len(names):,})", listing(names, len(names)))
        for label, names in (
            ("Withdrawn", changes.withdrawn),
            ("Newly placed", changes.newly_placed),
        )
        if names
    ]
    if not changes.moves:
        return [*facts, ("Moved (0)", "nobody")]
    worse = [move.doctor for move in changes.moves if move.change == "worse"]
    facts += _lines("Moved", [move_phrase(result, move) for move in changes.moves], most)
    return [*facts, (f"Worse off ({len(worse):,})", listing(worse, len(worse)) or "nobody")]


def rule_facts(result: Record, most: int = LINES_SHOWN) -> Labelled:
    instance, book = result.instance, result.instance.rulebook
    if not book:
        return []
    facts = [("Rules", "the rule is kept" if len(book) == 1 else f"all {len(book):,} are kept")]
    if cost := cost_of_rules(result):
        facts.append(("What the rules cost", cost))
    if closed := closures(result):
        lines = [f"{spoken(name, instance.words.hospital)}: {why}" for name, why in closed]
        facts += _lines("Closed", lines, most)
    if len(result.objecting):
        facts.append(objectors_fact(result))
    return facts
