"""Replay a list of rejections.

The solver moves cursors through a work list. This works on time stamps instead: from when each
pair was rejected, it derives when each was offered and when its receiver first had too many
offers as good, and then asks that no rejection came before its reasons.
"""

import heapq
from typing import NamedTuple

import numpy as np

from ..arrays.basics import Array, Ints, Mask
from ..arrays.kernels import Kernel
from ..market.instance import Instance
from ..market.lists import Lists, Market, Supervisors, position_of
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
def _kth_latest_across(
    merged: Supervisors, seats: Ints, times: Ints, extra: int, with_tie: bool, out: Ints
) -> None:
    """`_kth_latest` down each supervisor's list, where a hospital counts only its `seats` latest.

    Both heaps hold a time and an entry in one word. `counted` says which of the supervisor's count.
    """
    own = [[np.int64(0)] for _ in seats]
    counted, heap, low = np.zeros(len(times), np.bool_), [np.int64(0)], np.int64(2**32 - 1)
    for latest in own:
        latest.clear()
    for supervisor in range(len(merged.capacity)):
        heap.clear()
        first, end = merged.start[supervisor], merged.start[supervisor + 1]
        size, count = merged.capacity[supervisor] + extra, 0
        before = NEVER if size == 0 else -NEVER
        while first < end:
            last = first
            while last < end and merged.rank[last] == merged.rank[first]:
                word = np.int64(times[merged.position[last]]) << 32 | np.int64(last)
                hospital, counted[last] = merged.hospital[last], True
                heapq.heappush(own[hospital], word)
                heapq.heappush(heap, word)
                count, last = count + 1, last + 1
                if len(own[hospital]) > seats[hospital]:
                    dropped = heapq.heappop(own[hospital]) & low
                    count, counted[dropped] = count - int(counted[dropped]), False
                while len(heap) and (count > size or not counted[heap[0] & low]):
                    dropped = heapq.heappop(heap) & low
                    count, counted[dropped] = count - int(counted[dropped]), False
            after = int(heap[0] >> 32) if 0 < size == count else before
            for entry in range(first, last):
                out[merged.position[entry]] = after if with_tie else before
            first, before = last, after


def latest_above(lists: Lists, times: Ints, extra: int, with_tie: bool) -> Ints:
    """`_kth_latest` where k is each agent's capacity plus `extra`, or else its supervisor's."""
    out = np.empty(lists.pairs, np.int32)
    if lists.pairs:
        k = lists.capacity + np.int32(extra)
        _kth_latest.sized(lists.pairs)(lists.start, lists.rank, times, k, with_tie, out)
    if lists.pairs and lists.supervisors is not None:
        shared, across = np.empty_like(out), _kth_latest_across.sized(lists.pairs)
        across(lists.supervisors, lists.capacity, times, extra, with_tie, shared)
        np.maximum(out, shared, out=out)
    return out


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
    """How many of each agent's `count` pairs it can have.

    A supervisor's seats go to its hospitals in turn.
    """
    most: Array = np.minimum(count, lists.capacity)
    if (merged := lists.supervisors) is not None:
        order = np.argsort(merged.of, kind="stable")
        ahead = np.cumsum(most[order]) - most[order]
        ahead -= ahead[np.searchsorted(merged.of[order], merged.of[order])]
        most[order] = (merged.capacity[merged.of[order]] - ahead).clip(0, most[order])
    return most


def replay(instance: Instance, certificate: Rejections) -> Replay:
    side = certificate.proposers
    proposers, receivers = instance.market[side], instance.market[1 - side]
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
    offers = np.bincount(proposers.partner[offered], minlength=receivers.agents)
    held = np.bincount(proposers.owner()[standing], minlength=proposers.agents)
    seats_due = np.minimum(offers, receivers.capacity)
    deficit = int(most_partners(receivers, offers).sum() - most_partners(proposers, held).sum())
    if deficit != certificate.deficit:
        raise FlawError(f"it states a deficit of {certificate.deficit}, but that is {deficit}")
    return Replay(side, deficit, seats_due, offered_at, rejected_at, standing)
