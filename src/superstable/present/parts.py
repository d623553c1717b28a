"""The parts of a page about one result, for the macros in templates/parts.html.

Nothing here searches or draws with Matplotlib, so a page of them is quick to make.
"""

from collections.abc import Mapping
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS, ends
from ..output.result_tables import rule_states
from ..phrases import capitalised, listing, ordinal, printable
from ..results.allocation_summary import remedy
from ..results.questions import AllocateQuestion
from ..results.record import (
    changes_since,
    closed_hospitals,
    follows_rules,
    off_list_pairs,
    tie_losses,
    unmatched_doctors,
)
from ..results.result import Result
from ..results.rosters import rosters, supervisor_loads
from ..results.summary import choices_phrase, guarantees, ignoring, placed_phrase
from ..results.under_rules import closures, cost_of_rules, objectors_fact, why_objectors_stay
from ..results.verdicts import change_phrase, changes_something
from .bands import DARK, bands

if TYPE_CHECKING:
    import jinja2

MOST_ROWS = 500  # of one table
MOST_LISTED = 200  # names in one sentence or cell
NAMES_IN_THE_LEAD = 12
LABELLED_SHARE = 0.05  # a narrower band has no room for its figure


def templates(*others: "jinja2.BaseLoader") -> "jinja2.Environment":
    """An environment in which users' text stays text. `others` are searched first."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([*others, jinja2.PackageLoader(__package__)]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.filters["figure"] = "{:,}".format
    return environment


def page_parts(result: Result) -> dict[str, Any]:
    """What each macro of parts.html takes. A part that the result lacks is empty."""
    instance, settled = result.instance, guarantees(result)
    ranked = bool(instance.market[HOSPITALS].rank.any())
    losers = instance.names[DOCTORS].take(tie_losses(result)[0])
    return {
        "words": instance.words,
        "found": result.found,
        "headline": _headline(result) if result.found else settled[0],
        "lead": _lead(result) if result.found else [line.strip() for line in settled[1:]],
        "guarantees": settled if result.found else [],
        "losers": listing(losers, len(losers), MOST_LISTED),
        "loser_count": len(losers),
        "chart": chart({"": result}) if result.found else None,
        "moves": _moves(result),
        "rules": _rules(result),
        "rosters": _rosters(result, ranked) if result.found else [],
        "ranked": ranked,
        "hospital_count": len(instance.names[HOSPITALS]),
        "supervisors": supervisor_loads(result)[:MOST_ROWS] if result.found else [],
        "supervisor_count": len(instance.supervisor_names or ()),
    }


def _headline(result: Result) -> str:
    after = f", after {change_phrase(result)}" if changes_something(result) else ""
    return f"This allocation places {placed_phrase(result)}{after}."


def _lead(result: Result) -> list[str]:
    """What a coordinator asks first."""
    instance = result.instance
    lines = [f"{choices_phrase(result)}."] if result.choices else []
    for label, doctors in (
        ("Placed off their list", ends(instance.market, off_list_pairs(result))[DOCTORS]),
        ("Without a place", unmatched_doctors(result)),
    ):
        if len(doctors):
            who = instance.names[DOCTORS].phrase(doctors, NAMES_IN_THE_LEAD)
            lines.append(f"{label} ({len(doctors):,}): {who}.")
    if isinstance(result.question, AllocateQuestion):
        lines += [f"{label}: {text}." for label, text in remedy(result)]
    if (changes := changes_since(result)) is not None:
        worse = sum(move.change == "worse" for move in changes.moves)
        moved = instance.words.count(DOCTORS, len(changes.moves)) if changes.moves else "nobody"
        ending = f", {worse or 'none'} of them for the worse" if changes.moves else ""
        lines.append(f"Since the previous allocation, {moved} moved{ending}.")
    if follows_rules(result):
        count = len(instance.rulebook)
        lines.append("The rule is kept." if count == 1 else f"All {count:,} rules are kept.")
        if len(closed := closed_hospitals(result)):
            which = instance.names[HOSPITALS].phrase(closed, NAMES_IN_THE_LEAD)
            lines.append(f"Closed ({len(closed):,}): {which}.")
    if not result.stable:
        objectors = instance.words.count(DOCTORS, len(result.objecting))
        lines.append(f"This allocation is not stable: {objectors} could object.")
    if len(result.objecting):
        lines.append("{}: {}.".format(*objectors_fact(result, NAMES_IN_THE_LEAD)))
    return lines + ignoring(result.ignored_rules)


def chart(results: Mapping[str, Result]) -> dict[str, Any]:
    """A bar for each labelled result. Positions are percentages of the longest bar."""
    counted = {label: [b for b in bands(result) if b.size] for label, result in results.items()}
    longest = max(sum(band.size for band in own) for own in counted.values())
    bars = []
    for label, own in counted.items():
        starts = np.cumsum([0, *(band.size for band in own)]).tolist()
        pieces = [
            band._asdict()
            | {
                "start": round(100 * start / longest, 2),
                "width": round(100 * band.size / longest, 2),
                "ink": "white" if band.colour in DARK else "black",
                "labelled": band.size >= LABELLED_SHARE * longest,
            }
            for band, start in zip(own, starts, strict=False)
        ]
        bars.append({"label": label, "pieces": pieces})
    shown = {band.name for own in counted.values() for band in own}
    legend = [band for band in bands(next(iter(results.values()))) if band.name in shown]
    return {"bars": bars, "legend": legend}


def _moves(result: Result) -> dict[str, Any] | None:
    if (changes := changes_since(result)) is None:
        return None
    change = {"better": "Better", "equal": "As good", "worse": "Worse", "forced": "Had to move"}
    rows = [
        (
            move.doctor,
            *(", ".join(places) or "No place" for places in (move.before, move.after)),
            change[move.change],
            move.why,
        )
        for move in changes.moves[:MOST_ROWS]
    ]
    others = {"Withdrawn": changes.withdrawn, "Newly placed": changes.newly_placed}
    return {
        "rows": rows,
        "count": len(changes.moves),
        "others": [
            f"{label} ({len(names):,}): {listing(names, len(names), MOST_LISTED)}."
            for label, names in others.items()
            if names
        ],
    }


def _rules(result: Result) -> dict[str, Any] | None:
    if not (book := result.instance.rulebook):
        return None
    followed = result.found and follows_rules(result)
    closed = closures(result) if followed else []
    # A rule that is broken, or in the clash, comes first.
    usual = "yes" if result.found else "no"
    states = sorted(rule_states(result), key=lambda state: state[1] == usual)
    return {
        "rows": [(text, capitalised(state)) for text, state in islice(states, MOST_ROWS)],
        "count": len(book),
        "heading": "Kept" if result.found else "In the clash",
        "cost": cost_of_rules(result) if followed else "",
        "closed": closed[:MOST_ROWS],
        "closed_count": len(closed),
        "objectors": listing(result.objectors, len(result.objecting), MOST_LISTED),
        "objector_count": len(result.objecting),
        "why_objectors_stay": why_objectors_stay(result),
    }


def _with_notes(instance: Instance, doctor: int, name: str, is_off_list: bool) -> str:
    """A name in a roster, followed by its carried cells."""
    notes = [texts[doctor] for texts in instance.carried.values() if texts[doctor]]
    notes += ["off their list"] * is_off_list
    return f"{name} ({'; '.join(notes)})" if notes else name


def _rosters(result: Result, ranked: bool) -> list[tuple[str, ...]]:
    seats, names, rows = rosters(result), result.instance.names, list[tuple[str, ...]]()
    bounds, off_list = np.append(0, np.cumsum(seats.filled)).tolist(), set(result.off_list)
    for at, hospital in enumerate(islice(names[HOSPITALS], MOST_ROWS)):
        taken = seats.doctor[bounds[at] : bounds[at + 1]]
        shown = taken[:MOST_LISTED]
        marked = (
            _with_notes(result.instance, doctor, name, (name, hospital) in off_list)
            for doctor, name in zip(shown.tolist(), names[DOCTORS].take(shown), strict=True)
        )
        cutoff = f"Its {ordinal(seats.cutoff[at])} rank" if seats.cutoff[at] else "None"
        rows.append(
            (
                hospital,
                f"{len(taken):,} of {seats.capacity[at]:,}",
                *[cutoff] * ranked,
                listing(marked, len(taken), MOST_LISTED) or "Nobody",
            )
        )
    return rows
