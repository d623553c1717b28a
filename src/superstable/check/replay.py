"""Replay a list of rejections.

The solver moves cursors through a work list. This works on time stamps instead: from when each
pair was rejected, it derives when each was offered and when its receiver first had too many
offers as good, and then asks that no rejection came before its reasons.
"""

import heapq
from typing import NamedTuple

import numpy as np

from ..arrays.basics import Array, Ints, Mask, frozen, indices
from ..arrays.kernels import Kernel
from ..market.instance import Instance
from ..market.levels import levels_of, limits_over, own_depth
from ..market.lists import Lists, Market, pair_at, position_of
from ..market.lookup import named_pairs
from ..results.certificates import Rejections
from .findings import FlawError

NEVER = 2**31 - 1


class Replay(NamedTuple):
    proposers: int
    deficit: int
    seats_due: Array  # for each receiver
    offered_at: Ints  # these three go by position in the proposers' lists
    rejected_at: Ints
    standing: Mask


@Kernel
def _kth_latest(start: Ints, rank: Ints, times: Ints, k: Ints, with_tie: bool, out: Ints) -> None:
    """For each position, the k-th latest time among those above it (and tied, if `with_tie`)."""
    heap = [times[0]]
    for agent in range(len(k)):
        heap.clear()
        first, size = start[agent], k[agent]
        before = NEVER if size == 0 else -NEVER
        while first < start[agent + 1]:
            last = first
            while last < start[agent + 1] and rank[last] == rank[first]:
                if len(heap) < size:
                    heapq.heappush(heap, times[last])
                elif size > 0 and times[last] > heap[0]:
                    heapq.heapreplace(heap, times[last])
                last += 1
            after = int(heap[0]) if 0 < size == len(heap) else before
            for at in range(first, last):
                out[at] = after if with_tie else before
            first, before = last, after


@Kernel
def _kth_latest_nested(
    level: tuple[Ints, Ints, Ints, Ints], times: Ints, beyond: bool, with_tie: bool, out: Array
) -> None:
    """`_kth_latest` for one level, where each limit inside counts only the latest times that fit.

    k is the capacity, or one `beyond` it. Row 0 of `out` takes the answer, where that is later.
    Row 1 gives, for each position, the one that stops counting when it joins, or -1. It comes in
    from the level inside, and goes on to the next. The heap holds a time and a position in a word.
    """
    capacity, start, rank, position = level
    counted, heap, low = np.zeros(len(times), np.bool_), [np.int64(0)], np.int64(2**32 - 1)
    for limit in range(len(capacity)):
        heap.clear()
        first, size, count, spilt = start[limit], capacity[limit], 0, -NEVER
        before = NEVER if size == 0 and not beyond else -NEVER
        while first < start[limit + 1]:
            last = first
            while last < start[limit + 1] and rank[last] == rank[first]:
                at, last = position[last], last + 1
                heapq.heappush(heap, np.int64(times[at]) << 32 | np.int64(at))
                counted[at] = True
                if out[1, at] >= 0 and counted[out[1, at]]:
                    counted[out[1, at]] = False
                else:
                    count, out[1, at] = count + 1, -1
                while len(heap) and (count > size or not counted[heap[0] & low]):
                    least = heapq.heappop(heap) & low
                    if counted[least]:
                        count, counted[least], out[1, at] = count - 1, False, least
                        spilt = max(spilt, int(times[least]))
            after = int(heap[0] >> 32) if 0 < size == count else before
            after = spilt if beyond else after
            for entry in range(first, last):
                at = position[entry]
                out[0, at] = max(out[0, at], after if with_tie else before)
            first, before = last, after


def latest_above(lists: Lists, times: Ints, extra: int, with_tie: bool) -> Ints:
    """`_kth_latest` where k is a capacity plus `extra` (0 or 1), for the latest of the levels."""
    if not lists.is_nested():
        out = np.empty(lists.pairs, np.int32)
        if lists.pairs:
            k = lists.capacity + np.int32(extra)
            _kth_latest.sized(lists.pairs)(lists.start, lists.rank, times, k, with_tie, out)
        return out
    out = np.empty((2, lists.pairs), np.int32)
    out[0], out[1] = -NEVER, -1
    for _, capacity, start, rank, at, _ in levels_of(lists):
        position = frozen(np.arange(lists.pairs, dtype=np.int32)) if isinstance(at, slice) else at
        level = capacity, start, rank, position
        _kth_latest_nested.sized(lists.pairs)(level, times, bool(extra), with_tie, out)
    latest: Ints = out[0]
    return latest


def due_times(market: Market, side: int, rejected_at: Ints) -> tuple[Ints, Ints]:
    """From when each pair is rejected: when it is offered, and when its rejection is justified.

    A pair is offered once all but c - 1 of those above it are rejected. It must go once its
    receiver has had c + 1 offers that are at least as good.
    """
    proposers, receivers = market[side], market[1 - side]
    offered_at = latest_above(proposers, rejected_at, 0, with_tie=False)
    outdone_at = -latest_above(receivers, -offered_at[receivers.mirror], 1, with_tie=True)
    return offered_at, np.maximum(offered_at, outdone_at[proposers.mirror])


def most_partners(lists: Lists, count: Array) -> Array:
    """How many partners each agent can have, if its innermost limits have `count` pairs each.

    A shared limit's seats go to its agents in turn.
    """
    levels, own, most = levels_of(lists), own_depth(lists), count
    for level in levels[: own + 1]:
        most = np.minimum(level.gather(most), level.capacity)
    limit: Array = np.arange(lists.agents)
    for level in levels[own + 1 :]:
        limit = np.asarray(level.around)[limit]
        order = np.argsort(limit, kind="stable")
        ahead = np.cumsum(most[order]) - most[order]
        ahead -= ahead[np.searchsorted(limit[order], limit[order])]
        most[order] = (level.capacity[limit[order]] - ahead).clip(0, most[order])
    return most


def due_and_possible(market: Market, side: int, offered: Mask, held: Mask) -> tuple[Array, Array]:
    """The seats that each receiver must fill, and those that each proposer can.

    The masks go by position in the proposers' lists.
    """

    def partners(of_side: int, mask: Mask) -> Array:
        lists = market[of_side]
        if lists.quotas:
            limit = limits_over(market, of_side, pair_at(market, side, indices(mask)))[0]
        else:
            limit = (lists.owner() if of_side == side else market[side].partner)[mask]
        return most_partners(lists, np.bincount(limit, minlength=len(levels_of(lists)[0].capacity)))

    return partners(1 - side, offered), partners(side, held)


def replay(instance: Instance, certificate: Rejections) -> Replay:
    side = certificate.proposers
    proposers = instance.market[side]
    positions = position_of(instance.market, side, certificate.pairs)
    steps = np.arange(len(positions), dtype=np.int32)
    rejected_at = np.full(proposers.pairs, NEVER, np.int32)
    rejected_at[positions] = steps
    offered_at, justified_at = due_times(instance.market, side, rejected_at)
    faults = {
        "is listed twice": rejected_at[positions] != steps,
        "comes before the offer": offered_at[positions] >= steps,
        "has too few rival offers behind it": justified_at[positions] >= steps,
    }
    for cause, wrong in faults.items():
        for step in np.flatnonzero(wrong)[:1]:
            doctor, hospital = named_pairs(instance, certificate.pairs[[step]])[0]
            raise FlawError(f"rejection {step + 1} ({doctor} with {hospital}) {cause}")
    if np.any((justified_at < NEVER) & (rejected_at == NEVER)):
        raise FlawError("it stops while offers are still due to be rejected")

    offered = offered_at < NEVER
    standing = offered & (rejected_at == NEVER)
    seats_due, possible = due_and_possible(instance.market, side, offered, standing)
    deficit = int(seats_due.sum() - possible.sum())
    if deficit != certificate.deficit:
        raise FlawError(f"it states a deficit of {certificate.deficit}, but that is {deficit}")
    return Replay(side, deficit, seats_due, offered_at, rejected_at, standing)
