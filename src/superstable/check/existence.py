"""The checker's own test for a super-stable matching, to refute claims that come with no proof."""

from typing import NamedTuple

import numpy as np

from ..arrays.basics import Array, Ints, Mask, indices
from ..arrays.kernels import Kernel
from ..market.lists import HOSPITALS, Lists, Market, pair_at
from .replay import NEVER, due_and_possible, due_times

MOST_ROUND_STEPS = 30_000_000  # under nested limits it goes round by round, which may be slow


class Balance(NamedTuple):
    """The seats that each receiver must fill, and those that each proposer can."""

    due: Array
    possible: Array

    @property
    def deficit(self) -> int:
        return int(self.due.sum() - self.possible.sum())


@Kernel
def _reject_until_calm(
    ours: Lists, theirs: Lists, our_tie: Ints, their_tie: Ints, offered: Mask, rejected: Mask
) -> None:
    """Work through a stack of offers. The masks go by position in the proposers' lists."""
    reached, spare, end = ours.start[:-1].copy(), ours.capacity.copy(), theirs.start[1:].copy()
    above_end = np.zeros(len(end), np.int32)
    waiting, offers = list(range(len(spare))), [0][:0]
    while waiting or offers:
        if not offers:
            agent = waiting.pop()
            while spare[agent] > 0 and reached[agent] < ours.start[agent + 1]:
                offers.extend(range(reached[agent], our_tie[reached[agent]]))
                spare[agent] -= our_tie[reached[agent]] - reached[agent]
                reached[agent] = our_tie[reached[agent]]
            continue
        at = offers.pop()
        receiver, position = ours.partner[at], ours.mirror[at]
        offered[at], first, last = True, position, position + 1
        if position < end[receiver]:
            above_end[receiver] += 1
            first = last = end[receiver]
        while above_end[receiver] > theirs.capacity[receiver]:
            first = their_tie[end[receiver] - 1]
            for lost in range(first, end[receiver]):
                above_end[receiver] -= offered[theirs.mirror[lost]]
            end[receiver] = first
        for lost in range(first, last):
            if offered[theirs.mirror[lost]]:
                rejected[theirs.mirror[lost]] = True
                spare[theirs.partner[lost]] += 1
                waiting.append(int(theirs.partner[lost]))


def _offered_and_rejected(market: Market, side: int) -> tuple[Mask, Mask]:
    ours, theirs = market[side], market[1 - side]
    offered, rejected = np.zeros((2, ours.pairs), np.bool_)
    ties = ours.tie_bounds()[1], theirs.tie_bounds()[0]
    _reject_until_calm.sized(ours.pairs + ours.agents)(ours, theirs, *ties, offered, rejected)
    return offered, rejected


def best_matching(market: Market, side: int) -> Ints:
    """A side's best super-stable matching, in a market that has one and has no supervisors."""
    offered, rejected = _offered_and_rejected(market, side)
    return pair_at(market, side, indices(offered & ~rejected))


def offered_and_held(market: Market, side: int) -> tuple[Mask, Mask] | None:
    """Where the procedure ends with `side` proposing, or None if that would take too long."""
    ours, theirs = market[side], market[1 - side]
    offered, rejected = np.zeros((2, ours.pairs), np.bool_)
    if not market[HOSPITALS].is_nested():
        ties = ours.tie_bounds()[1], theirs.tie_bounds()[0]
        _reject_until_calm.sized(ours.pairs + ours.agents)(ours, theirs, *ties, offered, rejected)
        return offered, offered & ~rejected
    for _ in range(MOST_ROUND_STEPS // (ours.pairs + 1000)):
        times = due_times(market, side, np.where(rejected, 0, NEVER).astype(np.int32))
        before, (offered, rejected) = rejected, np.less(times, NEVER)
        if np.array_equal(before, rejected):
            return offered, offered & ~rejected
    return None


def balance(market: Market, side: int) -> Balance | None:
    ending = offered_and_held(market, side)
    return None if ending is None else Balance(*due_and_possible(market, side, *ending))
