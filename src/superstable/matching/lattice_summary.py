"""The super-stable matchings in plain words, for a terminal or a notebook."""

from collections.abc import Iterable
from decimal import MAX_EMAX, ROUND_DOWN, Context

import numpy as np

from ..arrays.basics import Array
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS, ends
from ..market.lookup import named_pairs
from ..phrases import counted, listing, ordinal
from ..results.display import Rows
from ..results.summary import ROWS_SHOWN
from ..spelling import spelled
from .poset import Poset

Parts = tuple[list[str], Rows, list[str]]
NAMES_SHOWN = 8
WRITTEN_OUT = 10**30


def count_phrase(count: int, exact: bool) -> str:
    if count < WRITTEN_OUT:
        return ("" if exact else "at least ") + counted(count, "super-stable matching")
    rounded = Context(3, ROUND_DOWN, Emax=MAX_EMAX).create_decimal(count)
    return f"{'about' if exact else 'at least'} {rounded:e} super-stable matchings"


def _movers(instance: Instance, poset: Poset, side: int) -> Array:
    """The agents whose partners are not the same in every matching."""
    return np.unique(ends(instance.market, poset.left)[side])


def placements(instance: Instance, pairs: Array) -> list[str]:
    return [f"{doctor} at {hospital}" for doctor, hospital in named_pairs(instance, pairs)]


def opening(instance: Instance, poset: Poset, count: int, exact: bool) -> list[str]:
    """The count, and then whose place varies and whose does not."""
    if not count:
        return [
            "No super-stable matching exists (proven).",
            "repair finds the smallest change that makes one exist.",
        ]
    words, names = instance.words, instance.names
    lines = [f"There {'is' if count == 1 else 'are'} {count_phrase(count, exact)}."]
    if not exact:
        lines.append(spelled("The time ran out in counting. A longer --time-limit may finish it."))
    if count == 1:
        lines.append("Nobody has more than one possible place.")
    movers, placed = _movers(instance, poset, DOCTORS), ends(instance.market, poset.first)[DOCTORS]
    varying = _movers(instance, poset, HOSPITALS)
    settled = poset.first[~np.isin(placed, movers)]
    some_settled = placements(instance, settled[:NAMES_SHOWN])
    free = np.setdiff1d(np.arange(len(names[DOCTORS])), placed)
    doctors, hospitals = (words.many(side) for side in (DOCTORS, HOSPITALS))
    groups = [
        (
            f"{doctors} with more than one possible {words.hospital}",
            movers,
            names[0].phrase(movers),
        ),
        (f"{hospitals} whose {doctors} can differ", varying, names[1].phrase(varying)),
        ("the same place in every matching", settled, listing(some_settled, len(settled))),
        ("unmatched in every matching", free, names[DOCTORS].phrase(free)),
    ]
    return lines + [
        f"{label[0].upper()}{label[1:]} ({len(group):,}): {who}"
        for label, group, who in groups
        if len(group)
    ]


def choice_parts(instance: Instance, poset: Poset) -> tuple[Rows, list[str]]:
    """The possible places of the first doctors who have several, and a line about the rest."""
    movers, words = _movers(instance, poset, DOCTORS), instance.words
    if not len(movers):
        return [], []
    pairs, lists = poset.possible_pairs(), instance.market[DOCTORS]
    rows = [(words.doctor.capitalize(), f"Possible {words.many(HOSPITALS)}")]
    for doctor in movers[:ROWS_SHOWN]:
        own = pairs[slice(*np.searchsorted(pairs, lists.start[doctor : doctor + 2]))]
        hospitals = instance.names[HOSPITALS].take(lists.partner[own[:NAMES_SHOWN]])
        ranks = lists.rank[own].tolist()
        places = (f"{h} ({ordinal(r + 1)})" for h, r in zip(hospitals, ranks, strict=False))
        rows.append((instance.names[DOCTORS][doctor], listing(places, len(own))))
    rest = len(movers[ROWS_SHOWN:])
    return rows, [f"... and {rest:,} more; --count -o FILE writes them all."] if rest else []


def listing_parts(
    instance: Instance, poset: Poset, matchings: Iterable[list[str]], count: int, exact: bool
) -> tuple[Rows, list[str]]:
    """Each matching's `placements` by how it differs from the first, and a line about the rest."""
    rows = [("Matching", "Differs from the first by")]
    first = placements(instance, poset.first)
    for number, matching in enumerate(matchings, 1):
        changes = [now for now, before in zip(matching, first, strict=True) if now != before]
        moved = listing(changes, len(changes))
        rows.append((f"{number:,}", moved or f"(the best for the {instance.words.many(DOCTORS)})"))
    if exact and (rest := count - len(rows) + 1) < WRITTEN_OUT:
        more = f"{rest:,} more" if rest else ""
    else:
        more = "more" if exact or count >= len(rows) else "perhaps more"
    return rows, [f"... and {more}; --limit N sets how many are listed."] if more else []
