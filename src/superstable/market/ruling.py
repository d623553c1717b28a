"""What rules do to a market's lists: a fixed pair is always there, and a forbidden pair never."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays.basics import Array, Ints, Mask
from .arranging import arrange, supervised
from .draft import Unreturned
from .lists import DOCTORS, HOSPITALS, Market, ends, find_pairs
from .names import Names
from .rules import GroupRule, HospitalRule, PairRule, Rule, Rulebook


def agents_of(names: tuple[Names, Names], rules: Sequence[PairRule]) -> tuple[Ints, Ints]:
    doctors = [names[DOCTORS].index[rule.doctor] for rule in rules]
    hospitals = [names[HOSPITALS].index[rule.hospital] for rule in rules]
    return np.array(doctors, np.int32), np.array(hospitals, np.int32)


def rules_among(book: Rulebook, names: tuple[Names, Names]) -> Rulebook:
    """The rules for those agents who are left. A group goes on without a member who is not."""
    doctors, hospitals = (side.index for side in names)
    rules: list[Rule] = []
    for rule in book:
        left = tuple(name for name in rule.doctor_names() if name in doctors)
        if isinstance(rule, GroupRule):
            rules += [replace(rule, doctors=left)] if len(left) > 1 else []
        elif left == rule.doctor_names() and (
            not isinstance(rule, HospitalRule | PairRule) or rule.hospital in hospitals
        ):
            rules.append(rule)
    categories = {name: own for name, own in book.categories.items() if name in doctors}
    return Rulebook(tuple(dict.fromkeys(rules)), categories)


def with_added(
    market: Market,
    off_list: Mask | None,
    added: tuple[Ints, Ints],
    unreturned: tuple[Unreturned, Unreturned],
) -> tuple[Market, Mask | None]:
    """The market with more pairs, and which of its pairs are then off their doctor's list."""
    doctors, hospitals = market
    old = ends(market, np.arange(doctors.pairs))
    ranks = doctors.rank, hospitals.rank[doctors.mirror]
    off = np.zeros(doctors.pairs, np.bool_) if off_list is None else off_list
    ranker = hospitals.supervisors.of if hospitals.supervisors else np.arange(hospitals.agents)
    rows = []
    for doctor, hospital in zip(*added, strict=True):
        own, lost = old[DOCTORS] == doctor, unreturned[DOCTORS]
        stated = lost.rank[(lost.owner == doctor) & (lost.partner == hospital)]
        last = np.append(ranks[DOCTORS][own & ~off], lost.rank[lost.owner == doctor])
        rank = _first(stated, ranks[DOCTORS][own & off], otherwise=last.max(initial=-1) + 1)
        own, lost = ranker[old[HOSPITALS]] == ranker[hospital], unreturned[HOSPITALS]
        theirs = ranks[HOSPITALS][own]
        its_rank = _first(
            theirs[old[DOCTORS][own] == doctor],
            lost.rank[(ranker[lost.owner] == ranker[hospital]) & (lost.partner == doctor)],
            otherwise=theirs.max(initial=0) + bool(theirs.any()),  # the indifferent stay so
        )
        rows.append((doctor, hospital, rank, its_rank, not len(stated)))
    columns = zip((*old, *ranks, off), zip(*rows, strict=True), strict=True)
    doctor, hospital, level, its_level, off = (np.append(*column) for column in columns)
    capacity = doctors.capacity, hospitals.capacity
    grown = arrange((doctor, hospital), (level, its_level), capacity, renumber=False)
    marked = np.zeros(len(off), np.bool_)
    marked[find_pairs(grown, doctor[off], hospital[off])] = True
    if hospitals.supervisors:
        grown = supervised(grown, ranker, hospitals.supervisors.capacity)
    return grown, marked if marked.any() else None


def _first(*candidates: Array, otherwise: int) -> int:
    return int(np.concatenate([*candidates, [otherwise]])[0])
