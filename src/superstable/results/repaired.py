"""The instance that a repair leaves."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..arrays.basics import Ints
from ..errors import warn_of
from ..market.arranging import split_ties, submarket, supervised
from ..market.instance import Instance, with_rules
from ..market.lists import DOCTORS, HOSPITALS, Market, ends, find_pairs
from ..market.names import Names
from ..market.ruling import rules_among
from ..phrases import counted, listing, printable


def with_changes(market: Market, removed: tuple[Ints, Ints], seats: Mapping[int, int]) -> Market:
    """The market with these changes of seats, and with capacity 0 for the removed agents."""
    doctors, hospitals = market
    capacity = hospitals.capacity.astype(np.int64)
    for hospital, change in seats.items():
        capacity[hospital] += change
    return doctors.without(removed[DOCTORS]), hospitals.with_capacity(capacity).without(
        removed[HOSPITALS]
    )


def repaired(
    instance: Instance,
    removed: tuple[Ints, Ints],
    seats: Mapping[int, int],
    moved_ahead: tuple[Ints, Ints],
) -> Instance:
    """Its forbidden pairs stay on the lists, and its rules stay for the agents who do."""
    stated = instance.unruled or instance
    market = with_changes(stated.market, removed, seats)
    if any(map(len, moved_ahead)):
        behind = np.ones((2, stated.pair_count), np.int32)
        for side, pairs in enumerate(moved_ahead):
            behind[side, find_pairs(market, *ends(instance.market, pairs))] = 0
        market = split_ties(market, behind)
    doctors, hospitals = (
        np.delete(np.arange(lists.agents), gone)
        for lists, gone in zip(market, removed, strict=True)
    )
    among = submarket(market, (doctors, hospitals))
    if (around := market[HOSPITALS].supervisors) is not None:  # the idle ones stay too
        among = supervised(among, around.of[hospitals], around.capacity)
    names = (
        Names.of(stated.names[DOCTORS].take(doctors)),
        Names.of(stated.names[HOSPITALS].take(hospitals)),
    )
    left = Instance(names, among, stated.words, supervisor_names=stated.supervisor_names)
    carried = {key: tuple(texts[at] for at in doctors) for key, texts in instance.carried.items()}
    left = replace(left, carried=carried)
    if stated.off_list is not None:
        doctor, hospital = ends(among, np.arange(left.pair_count))
        off = stated.off_list[find_pairs(stated.market, doctors[doctor], hospitals[hospital])]
        left = replace(left, off_list=off if off.any() else None)
    if not instance.rulebook:
        return left
    book = rules_among(instance.rulebook, names)
    kept = set(book)
    if lost := [rule.words(left.words) for rule in instance.rulebook if rule not in kept]:
        which = listing((f'"{words}"' for words in lost), len(lost), 5)
        note = f"Took those who were deleted out of {counted(len(lost), 'rule')}: {which}."
        left = replace(left, notes=(printable(note),))
    left = with_rules(left, book)
    warn_of(left.notes, stacklevel=3)
    return left
