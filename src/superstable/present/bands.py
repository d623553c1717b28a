"""The outcomes that a chart shows, and their colours."""

from typing import NamedTuple

from ..market.lists import DOCTORS
from ..phrases import ordinal
from ..results.record import Record, off_list_pairs, unmatched_doctors

# Neighbours differ in lightness as well as in hue, for colour-blind readers and for print.
CHOICE_COLOURS = ("#0b3d6e", "#56b4e9", "#f0e442", "#e69f00", "#a34700")
LATER, OFF_THE_LIST, NO_PLACE, DELETED = "#e3b3d0", "#6b3fa0", "#c9ced2", "#222222"
DARK = (CHOICE_COLOURS[0], CHOICE_COLOURS[-1], OFF_THE_LIST, DELETED)  # these take white figures


class Band(NamedTuple):
    name: str
    colour: str
    size: int


def bands(result: Record) -> list[Band]:
    """Every band, best first, so that those of several results line up."""
    choices = result.choices
    later = sum(count for choice, count in choices.items() if choice > len(CHOICE_COLOURS))
    return [
        *(
            Band(f"{ordinal(choice)} choice", colour, choices.get(choice, 0))
            for choice, colour in enumerate(CHOICE_COLOURS, 1)
        ),
        Band("a later choice", LATER, later),
        Band("off their list", OFF_THE_LIST, len(off_list_pairs(result))),
        Band("without a place", NO_PLACE, len(unmatched_doctors(result))),
        Band("deleted", DELETED, len(result.removed[DOCTORS])),
    ]
