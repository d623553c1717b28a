"""Check a certificate for strong stability, step by step, by the rules in docs/theory.md."""

from typing import NamedTuple

import numpy as np

from ..arrays.basics import Ints, Mask
from ..arrays.kernels import Kernel, helper
from ..market.instance import Instance
from ..market.lists import Lists, position_of
from ..results.certificates import STEPS, Crowding
from .findings import FlawError

OFFER, OUTRANKED, WANTS, HOLDS, CROWDED = range(len(STEPS))


class _Ledger(NamedTuple):
    """`struck` and `offers` are Fenwick trees, one over each list."""

    struck: Ints  # by position in the proposers' lists, as are the next six
    is_struck: Mask
    is_offered: Mask
    tie_first: Ints
    tie_end: Ints
    listed_in: Ints
    wanted: Ints  # these two go by the first position of a tie
    held_in: Ints
    offers: Ints  # by position in the receivers' lists, as is the next
    level_of: Ints
    level: Ints  # by receiver, as are the rest
    level_in: Ints
    holders: Ints
    cut: Ints


@helper
def _add(tree: Ints, first: int, end: int, position: int) -> None:
    index = position - first + 1
    while index <= end - first:
        tree[first + index - 1] += 1
        index += index & -index


@helper
def _before(tree: Ints, first: int, position: int) -> int:
    total, index = 0, position - first
    while index > 0:
        total += tree[first + index - 1]
        index -= index & -index
    return total


@helper
def _strike(proposers: Lists, receivers: Lists, book: _Ledger, target: int, level: int) -> None:
    for position in range(level, book.cut[target]):
        agent, at = receivers.partner[position], receivers.mirror[position]
        book.is_struck[at] = True
        _add(book.struck, proposers.start[agent], proposers.start[agent + 1], at)
    book.cut[target] = min(level, book.cut[target])


@helper
def _crowd_holds(
    proposers: Lists, receivers: Lists, book: _Ledger, ats: Ints, steps: Ints, stamp: int
) -> bool:
    for at in ats:
        book.wanted[book.tie_first[at]] = 0
    for entry, at in enumerate(ats):
        target, level = proposers.partner[at], book.level_of[proposers.mirror[at]]
        if book.level_in[target] != stamp and steps[entry] == WANTS:
            book.level_in[target], book.level[target], book.holders[target] = stamp, level, 0
        in_place = book.level_in[target] == stamp and book.level[target] == level
        if book.listed_in[at] == stamp or book.is_struck[at] or not book.is_offered[at]:
            return False
        if not in_place:
            return False
        book.listed_in[at] = stamp
        if steps[entry] == WANTS:
            book.wanted[book.tie_first[at]] += 1
        else:
            book.holders[target] += 1
    for entry, at in enumerate(ats):
        target, agent = proposers.partner[at], receivers.partner[proposers.mirror[at]]
        better = _before(book.offers, receivers.start[target], book.level[target])
        if better + book.holders[target] < receivers.capacity[target]:
            return False
        tie, first, end = book.tie_first[at], proposers.start[agent], book.tie_end[at]
        if steps[entry] == HOLDS:
            book.held_in[tie] = stamp
        others = end - first - _before(book.struck, first, end) - book.wanted[tie]
        if others + (book.held_in[tie] != stamp) > proposers.capacity[agent]:
            return False
    return True


@Kernel
def _first_flaw(proposers: Lists, receivers: Lists, book: _Ledger, ats: Ints, steps: Ints) -> int:
    for target in range(len(receivers.capacity)):
        if receivers.capacity[target] == 0:
            _strike(proposers, receivers, book, target, receivers.start[target])
    crowd = 0  # where the current run of wants and holds began
    for entry, at in enumerate(ats):
        target, position = proposers.partner[at], proposers.mirror[at]
        top, agent = receivers.start[target], receivers.partner[position]
        if steps[entry] == OFFER:
            first, tie = proposers.start[agent], book.tie_first[at]
            above = tie - first - _before(book.struck, first, tie)
            if book.is_offered[at] or above >= proposers.capacity[agent]:
                return entry
            book.is_offered[at] = True
            _add(book.offers, top, receivers.start[target + 1], position)
        elif steps[entry] == OUTRANKED:
            if _before(book.offers, top, book.level_of[position]) < receivers.capacity[target]:
                return entry
            _strike(proposers, receivers, book, target, book.level_of[position])
        elif steps[entry] == CROWDED:
            members = ats[crowd:entry]
            if not _crowd_holds(proposers, receivers, book, members, steps[crowd:entry], entry + 1):
                return entry
            for member in members:
                receiver = proposers.partner[member]
                _strike(proposers, receivers, book, receiver, book.level[receiver])
        else:
            continue
        crowd = entry + 1
    return -1


def replay_crowding(instance: Instance, certificate: Crowding) -> tuple[int, Mask]:
    """The deficit that the steps prove, and which of the proposers' positions they leave."""
    side = certificate.proposers
    proposers, receivers = instance.market[side], instance.market[1 - side]
    struck, listed_in, wanted, held_in, offers = np.zeros((5, proposers.pairs), np.int32)
    is_struck, is_offered = np.zeros((2, proposers.pairs), np.bool_)
    level, level_in, holders = np.zeros((3, receivers.agents), np.int32)
    book = _Ledger(
        *(struck, is_struck, is_offered, *proposers.tie_bounds(), listed_in, wanted, held_in),
        *(offers, receivers.tie_bounds()[0], level, level_in, holders, receivers.start[1:].copy()),
    )
    ats = position_of(instance.market, side, certificate.pairs).copy()
    check = _first_flaw.sized(len(ats) + receivers.agents)
    flaw = check(proposers, receivers, book, ats, certificate.steps)
    if flaw >= 0:
        raise FlawError(f"step {flaw + 1} ({STEPS[certificate.steps[flaw]]}) does not follow")
    had = np.bincount(proposers.partner[is_offered], minlength=receivers.agents)
    left = np.bincount(proposers.owner()[~is_struck], minlength=proposers.agents)
    due, possible = np.minimum(had, receivers.capacity), np.minimum(left, proposers.capacity)
    return int(due.sum() - possible.sum()), ~is_struck
