"""The kernels of the proposal procedure, which takes linear time in either direction."""

from typing import NamedTuple

import numpy as np

from ..arrays.basics import Array, Ints, Mask
from ..arrays.kernels import ScalarKernel, helper, inlined, prefetch
from ..market.lists import Lists

# An agent's numbers share a row, so that one cache miss fetches them all.
NEXT, END, HELD, WANTS = range(4)  # proposers: next position to offer, end of list, offers held
CUT, KEPT, EVER, SEATS = range(4)  # receivers: positions from CUT on are refused
OFFERS, REJECTIONS, DEFICIT = range(3)
AHEAD = 4  # turns in the queue between one stage of prefetching and the next
PREFETCH_FROM = 200_000  # pairs; fewer fit in the cache anyway


class State(NamedTuple):
    proposer: Ints
    receiver: Ints
    offered: Mask  # by position in the receivers' lists
    queue: Ints
    offers: Ints  # a log of positions in the receivers' lists
    earlier_cut: Ints  # for each logged offer, to undo it
    rejections: Ints  # a log of positions in the receivers' lists
    totals: Array


def fresh_state(proposers: Lists, receivers: Lists) -> State:
    proposer = np.zeros((proposers.agents, 4), np.int32)
    proposer[:, NEXT] = proposers.start[:-1]
    proposer[:, END] = proposers.start[1:]
    proposer[:, WANTS] = proposers.capacity
    receiver = np.zeros((receivers.agents, 4), np.int32)
    receiver[:, CUT] = np.where(receivers.capacity > 0, receivers.start[1:], receivers.start[:-1])
    receiver[:, SEATS] = receivers.capacity
    offers, earlier_cut, rejections = (np.empty(proposers.pairs, np.int32) for _ in range(3))
    queue = np.empty(proposers.agents + 1, np.int32)
    offered = np.zeros(proposers.pairs, np.bool_)
    totals = np.zeros(3, np.int64)
    return State(proposer, receiver, offered, queue, offers, earlier_cut, rejections, totals)


@inlined
def prefetch_coming_turns(proposers: Lists, receivers: Lists, state: State, head: int) -> None:
    """Each step of a turn waits on memory, so start those of the next turns in the queue now."""
    proposer, receiver, queue = state.proposer, state.receiver, state.queue
    prefetch(proposer, queue[head + 4 * AHEAD])
    at = proposer[queue[head + 3 * AHEAD], NEXT]
    prefetch(proposers.partner, at)
    prefetch(proposers.mirror, at)
    prefetch(proposers.rank, at)
    soon = queue[head + 2 * AHEAD]
    for at in range(proposer[soon, NEXT], min(proposer[soon, NEXT] + 3, proposer[soon, END])):
        prefetch(receiver, proposers.partner[at])
    soon = queue[head + AHEAD]
    for at in range(proposer[soon, NEXT], min(proposer[soon, NEXT] + 3, proposer[soon, END])):
        target = proposers.partner[at]
        cut = receiver[target, CUT]
        if proposers.mirror[at] < cut:
            prefetch(state.offered, cut - 1)
            prefetch(receivers.rank, cut - 1)
            prefetch(receivers.partner, cut - 1)
            prefetch(receivers.start, target)
            break


@inlined
def _cut_worst_tie(receivers: Lists, offered: Mask, target: int, cut: int) -> int:
    """Where the tie of a receiver's worst offer starts."""
    while not offered[cut - 1]:
        cut -= 1
    worst, top = receivers.rank[cut - 1], receivers.start[target]
    while cut > top and receivers.rank[cut - 1] == worst:
        cut -= 1
    return cut


@inlined
def reject(state: State, position: int) -> None:
    state.rejections[state.totals[REJECTIONS]] = position
    state.totals[REJECTIONS] += 1


@inlined
def lose_offer(state: State, loser: int, agent: int, tail: int) -> int:
    """Queue a proposer who is left short, unless it is its turn now. Gives the queue's end."""
    had, wants = state.proposer[loser, HELD], state.proposer[loser, WANTS]
    state.proposer[loser, HELD] = had - 1
    state.totals[DEFICIT] += had <= wants
    if had != wants or loser == agent:  # with fewer it is queued, or has no offers left
        return tail
    state.queue[tail] = loser
    return tail + 1 if tail + 1 < len(state.queue) else 0


@inlined
def offer(proposers: Lists, receivers: Lists, state: State, agent: int, at: int, tail: int) -> int:
    """Make one offer, and let its receiver reject what it must. Gives the queue's end."""
    proposer, receiver, offered, _, offers, earlier_cut, _, totals = state
    target, position = proposers.partner[at], proposers.mirror[at]
    cut, seats = receiver[target, CUT], receiver[target, SEATS]
    offers[totals[OFFERS]], earlier_cut[totals[OFFERS]] = position, cut
    totals[OFFERS] += 1
    totals[DEFICIT] += receiver[target, EVER] < seats
    receiver[target, EVER] += 1
    if position >= cut:
        reject(state, position)
        return tail
    offered[position] = True
    totals[DEFICIT] -= proposer[agent, HELD] < proposer[agent, WANTS]
    proposer[agent, HELD] += 1
    receiver[target, KEPT] += 1
    if receiver[target, KEPT] > seats:
        receiver[target, CUT] = _cut_worst_tie(receivers, offered, target, cut)
        for lost in range(cut - 1, receiver[target, CUT] - 1, -1):
            if offered[lost]:
                receiver[target, KEPT] -= 1
                reject(state, lost)
                tail = lose_offer(state, receivers.partner[lost], agent, tail)
    return tail


@helper
def settle(proposers: Lists, receivers: Lists, state: State, waiting: int) -> None:
    """Let the first `waiting` proposers of the queue offer, and go on until nothing is rejected.

    A proposer's cursor only moves down its list and a receiver's cut only moves up, so each
    pair is touched a constant number of times, whatever the capacities and the ties.
    """
    proposer, queue, rank = state.proposer, state.queue, proposers.rank
    head, tail = 0, waiting
    large = len(rank) > PREFETCH_FROM
    while head != tail:
        if large and head + 4 * AHEAD < (tail if tail > head else len(queue)):
            prefetch_coming_turns(proposers, receivers, state, head)
        agent = queue[head]
        head = head + 1 if head + 1 < len(queue) else 0
        first, end, wants = proposer[agent, NEXT], proposer[agent, END], proposer[agent, WANTS]
        at = first
        while at < end and (
            proposer[agent, HELD] < wants or (at > first and rank[at] == rank[at - 1])
        ):
            tail = offer(proposers, receivers, state, agent, at, tail)
            at += 1
        proposer[agent, NEXT] = at


@helper
def undo(proposers: Lists, receivers: Lists, state: State, totals: Array) -> None:
    """Go back to the settled state that had these totals."""
    for entry in range(totals[REJECTIONS], state.totals[REJECTIONS]):
        position = state.rejections[entry]
        state.proposer[receivers.partner[position], HELD] += 1
        state.receiver[proposers.partner[receivers.mirror[position]], KEPT] += 1
    for entry in range(state.totals[OFFERS] - 1, totals[OFFERS] - 1, -1):
        position = state.offers[entry]
        agent, at = receivers.partner[position], receivers.mirror[position]
        target = proposers.partner[at]
        state.offered[position] = False
        state.proposer[agent, NEXT] = at
        state.proposer[agent, HELD] -= 1
        state.receiver[target, CUT] = state.earlier_cut[entry]
        state.receiver[target, KEPT] -= 1
        state.receiver[target, EVER] -= 1
    for total in range(3):
        state.totals[total] = totals[total]


@helper
def admit(proposers: Lists, receivers: Lists, state: State, agent: int) -> None:
    """Bring a proposer that was held back into a settled state."""
    state.proposer[agent, WANTS] = proposers.capacity[agent]
    state.queue[0] = agent
    settle(proposers, receivers, state, 1)


@ScalarKernel
def readmit(
    proposers: Lists,
    receivers: Lists,
    state: State,
    waiting: Ints,
    allowed: Array,
    guarded: Mask,
    admitted: Mask,
    before: Array,
) -> None:
    """Admit each of `waiting` in turn, and say which were let in.

    One is turned away if it raises the deficit by more than it is `allowed`, or leaves a
    `guarded` receiver short.
    """
    for turn in range(len(waiting)):
        for total in range(3):
            before[total] = state.totals[total]
        admit(proposers, receivers, state, waiting[turn])
        admitted[turn] = state.totals[DEFICIT] - before[DEFICIT] <= allowed[turn]
        for entry in range(before[REJECTIONS], state.totals[REJECTIONS]):
            target = proposers.partner[receivers.mirror[state.rejections[entry]]]
            if guarded[target] and state.receiver[target, KEPT] < state.receiver[target, SEATS]:
                admitted[turn] = False
        if not admitted[turn]:
            undo(proposers, receivers, state, before)
            state.proposer[waiting[turn], WANTS] = 0


def readmitted(
    proposers: Lists, receivers: Lists, state: State, waiting: Ints, allowed: Array, guarded: Mask
) -> Mask:
    """Run `readmit`. Its arrays are made here, which keeps it quick to compile."""
    admitted, before = np.ones(len(waiting), np.bool_), state.totals.copy()
    readmit.sized(proposers.pairs)(
        proposers, receivers, state, waiting, allowed, guarded, admitted, before
    )
    return admitted


settling = ScalarKernel(settle)
