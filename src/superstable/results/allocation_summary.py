"""An allocation as its coordinator asks about it: who is placed, who is not, and what to do."""

import numpy as np

from ..market.lists import DOCTORS, HOSPITALS, ends, open_agents
from ..market.lookup import spoken_names
from ..phrases import counted, listing, spoken
from .moves import Move
from .record import Record, changes_since, off_list_pairs, unmatched_doctors
from .under_rules import closures, cost_of_rules

LINES_SHOWN = 10
Labelled = list[tuple[str, str]]


def off_list_facts(result: Record) -> Labelled:
    if not len(off := off_list_pairs(result)):
        return []
    who = result.instance.names[DOCTORS].phrase(ends(result.instance.market, off)[DOCTORS])
    return [(f"Placed off their list ({len(off):,})", who)]


def remedy(result: Record) -> Labelled:
    """What a coordinator can do for the doctors who have no place."""
    instance, waiting = result.instance, unmatched_doctors(result)
    doctors, hospitals = instance.market
    waiting = waiting[doctors.capacity[waiting] > 0]
    if not len(waiting):
        return []
    filled = np.bincount(doctors.partner[result.chosen], minlength=hospitals.agents)
    free = (hospitals.capacity - filled) * open_agents(instance.market)[HOSPITALS]
    if (supervisors := hospitals.supervisors) is not None:
        free *= (supervisors.total(filled) < supervisors.capacity)[supervisors.of]
    if not free.any():
        limits = "add seats" if supervisors is None else "add seats or raise supervisors' limits"
        return [("What to do", f"no seat is free, so {limits}")]
    stated = (instance.unruled or instance).market[DOCTORS]
    reach = np.bincount(stated.owner(), free[stated.partner] > 0, stated.agents)
    if instance.off_list is not None or np.all(reach[waiting] == np.count_nonzero(free)):
        return []
    seats = f"{counted(int(free.sum()), 'seat')} {'is' if free.sum() == 1 else 'are'} free"
    sides = "doctors" if instance.takes_anyone else "both"
    return [("What to do", f"{seats}. To allow places off a list, add --unlisted-last {sides}")]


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
        who = spoken_names(instance)[DOCTORS].phrase(result.objecting)
        held = f", each needed to keep a must-run {instance.words.hospital} at its minimum"
        facts.append((f"Could object ({len(result.objecting):,})", who + held * result.stable))
    return facts
