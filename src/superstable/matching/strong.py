"""Strong stability with capacities, after Irving, Manlove and Scott, in either direction.

Proposers offer as in the super-stable procedure, but a receiver may hold more offers than it has
seats, all of the excess being in its last tie. A working assignment fills each receiver from its
best offers. A proposer that is short looks for an alternating path through last ties to one that
has too many. If there is none, every receiver that it reached gives up its last tie.
docs/theory.md has the proof.
"""

from typing import NamedTuple

import numpy as np

from ..arrays.basics import Array, Ints, indices
from ..arrays.kernels import Kernel, helper
from ..market.lists import Lists, Market, pair_at
from ..optimize.clock import Clock
from ..results.certificates import STEPS, Crowding

OFFER, OUTRANKED, WANTS, HOLDS, CROWDED = range(len(STEPS))
WAITING, ASSIGNED = 1, 2  # the standing of a held offer
# Columns for both sides. A search resumes at RESUME, so that a long tie is not scanned again and
# again from its top, and reaches an agent by way of VIA.
TIE, END, LOAD, SEEN, VIA, RESUME = range(6)
HELD, QUEUED = 6, 7  # proposers, whose TIE to END is the tie offered last
IN_TIE, EVER = 6, 7  # receivers, whose TIE to END is the last tie, with IN_TIE offers assigned
LOGGED, PENDING, SEARCHES, WORK = range(4)
WORK_PER_CALL = 20_000_000  # steps of the searches; the clock is read between calls


class _State(NamedTuple):
    proposer: Ints
    receiver: Ints
    standing: Array  # by position in the receivers' lists, as are the entries of the next two
    slots: Ints  # from each receiver's start: the assigned offers of its last tie
    log: Ints
    steps: Array
    pending: Ints
    frontier: Ints
    reached: Ints
    totals: Array


@helper
def _record(state: _State, step: int, position: int) -> None:
    state.log[state.totals[LOGGED]] = position
    state.steps[state.totals[LOGGED]] = step
    state.totals[LOGGED] += 1


@helper
def _unassign(receivers: Lists, state: _State, position: int) -> None:
    agent = receivers.partner[position]
    state.standing[position] = WAITING
    state.proposer[agent, LOAD] -= 1
    if not state.proposer[agent, QUEUED]:
        state.proposer[agent, QUEUED] = 1
        state.pending[state.totals[PENDING]] = agent
        state.totals[PENDING] += 1


@helper
def _drop_last_tie(receivers: Lists, state: _State, target: int) -> None:
    for position in range(state.receiver[target, TIE], state.receiver[target, END]):
        if state.standing[position] == ASSIGNED:
            _unassign(receivers, state, position)
            state.receiver[target, LOAD] -= 1
        if state.standing[position]:
            state.proposer[receivers.partner[position], HELD] -= 1
            state.standing[position] = 0
    state.receiver[target, END] = state.receiver[target, TIE]


@helper
def _find_last_tie(receivers: Lists, state: _State, target: int) -> None:
    """Cut a full receiver's list after the tie of its worst offer."""
    top, cut = receivers.start[target], state.receiver[target, END]
    end = cut
    while not state.standing[end - 1]:
        end -= 1
    worst = receivers.rank[end - 1]
    while end < cut and receivers.rank[end] == worst:
        end += 1
    if end < cut:
        _record(state, OUTRANKED, end)
    first, count = end, 0
    while first > top and receivers.rank[first - 1] == worst:
        first -= 1
        if state.standing[first]:
            state.slots[top + count] = first
            count += 1
    state.receiver[target, TIE] = first
    state.receiver[target, END] = end
    state.receiver[target, IN_TIE] = count


@helper
def _offer_next_tie(proposers: Lists, receivers: Lists, state: _State, agent: int) -> None:
    proposer, receiver = state.proposer, state.receiver
    first = end = proposer[agent, END]
    while end < proposers.start[agent + 1] and proposers.rank[end] == proposers.rank[first]:
        end += 1
    proposer[agent, TIE], proposer[agent, END] = first, end
    for at in range(first, end):
        target, position = proposers.partner[at], proposers.mirror[at]
        if position >= receiver[target, END]:
            continue
        _record(state, OFFER, position)
        receiver[target, EVER] += 1
        proposer[agent, HELD] += 1
        full = receiver[target, LOAD] == receivers.capacity[target]
        if full and position >= receiver[target, TIE]:
            state.standing[position] = WAITING
            continue
        state.standing[position] = ASSIGNED
        proposer[agent, LOAD] += 1
        if full:
            receiver[target, IN_TIE] -= 1
            last = receivers.start[target] + receiver[target, IN_TIE]
            _unassign(receivers, state, state.slots[last])
            if receiver[target, IN_TIE]:
                continue
            _record(state, OUTRANKED, receiver[target, TIE])
            _drop_last_tie(receivers, state, target)
        else:
            receiver[target, LOAD] += 1
        if receiver[target, LOAD] == receivers.capacity[target]:
            _find_last_tie(receivers, state, target)


@helper
def _search(proposers: Lists, receivers: Lists, state: _State, root: int) -> int:
    """The slot of a surplus assignment that the root can reach, or -1 after dropping ties."""
    proposer, receiver, standing, slots, log, steps, _, frontier, reached, totals = state
    totals[SEARCHES] += 1
    stamp, logged = totals[SEARCHES], totals[LOGGED]
    proposer[root, SEEN] = stamp
    frontier[0] = root
    head, tail, crowd = 0, 1, 0
    while head < tail:
        agent = frontier[head]
        head += 1
        first, length = proposer[agent, TIE], proposer[agent, END] - proposer[agent, TIE]
        totals[WORK] += length
        for turn in range(length):
            at = first + (proposer[agent, RESUME] + turn) % length
            target, wanted = proposers.partner[at], proposers.mirror[at]
            if standing[wanted] != WAITING:
                continue
            log[logged], steps[logged] = wanted, WANTS
            logged += 1
            if receiver[target, SEEN] == stamp:
                continue
            receiver[target, SEEN], receiver[target, VIA] = stamp, wanted
            reached[crowd] = target
            crowd += 1
            totals[WORK] += receiver[target, IN_TIE]
            for seat_turn in range(receiver[target, IN_TIE]):
                seat = (receiver[target, RESUME] + seat_turn) % receiver[target, IN_TIE]
                slot = receivers.start[target] + seat
                holder = receivers.partner[slots[slot]]
                log[logged], steps[logged] = slots[slot], HOLDS
                logged += 1
                if receivers.mirror[slots[slot]] < proposer[holder, TIE]:
                    continue  # it would lose by trading this offer for any other
                if proposer[holder, LOAD] > proposers.capacity[holder]:
                    proposer[agent, RESUME], receiver[target, RESUME] = at - first, seat
                    return int(slot)
                if proposer[holder, SEEN] != stamp:
                    proposer[holder, SEEN], proposer[holder, VIA] = stamp, slot
                    frontier[tail] = holder
                    tail += 1
    totals[LOGGED] = logged
    _record(state, CROWDED, receiver[reached[0], VIA])
    for entry in range(crowd):
        _drop_last_tie(receivers, state, reached[entry])
    return -1


@Kernel
def _run(proposers: Lists, receivers: Lists, state: _State, work: int) -> None:
    proposer, standing, slots, totals = state.proposer, state.standing, state.slots, state.totals
    totals[WORK] = 0
    while totals[PENDING]:
        totals[PENDING] -= 1
        root = state.pending[totals[PENDING]]
        while proposer[root, LOAD] < proposers.capacity[root]:
            if proposer[root, HELD] == proposer[root, LOAD]:
                if proposer[root, END] == proposers.start[root + 1]:
                    break
                _offer_next_tie(proposers, receivers, state, root)
                continue
            if totals[WORK] >= work:  # pause, with the root first in line
                state.pending[totals[PENDING]] = root
                totals[PENDING] += 1
                return
            slot = _search(proposers, receivers, state, root)
            while slot >= 0:  # shift the assignments along the path, back to the root
                given_up = slots[slot]
                wanted = state.receiver[proposers.partner[receivers.mirror[given_up]], VIA]
                taker = receivers.partner[wanted]
                standing[given_up], standing[wanted], slots[slot] = WAITING, ASSIGNED, wanted
                proposer[receivers.partner[given_up], LOAD] -= 1
                proposer[taker, LOAD] += 1
                slot = -1 if taker == root else proposer[taker, VIA]
        proposer[root, QUEUED] = 0


def strong_matching(market: Market, side: int, clock: Clock) -> tuple[Ints | None, Crowding | None]:
    """The strongly stable matching that is best for `side`, if one exists, and the certificate.

    There is neither if the clock expires first.
    """
    proposers, receivers = market[side], market[1 - side]
    pairs = proposers.pairs
    proposer, receiver = (np.zeros((lists.agents, 8), np.int32) for lists in (proposers, receivers))
    proposer[:, END], proposer[:, QUEUED] = proposers.start[:-1], 1
    receiver[:, END] = np.where(receivers.capacity > 0, receivers.start[1:], receivers.start[:-1])
    state = _State(
        proposer,
        receiver,
        standing=np.zeros(pairs, np.int8),
        slots=np.empty(pairs, np.int32),
        log=np.empty(4 * pairs, np.int32),  # a pair takes each part at most once
        steps=np.empty(4 * pairs, np.int8),
        pending=np.arange(proposers.agents, dtype=np.int32)[::-1].copy(),
        frontier=np.empty(proposers.agents, np.int32),
        reached=np.empty(receivers.agents, np.int32),
        totals=np.array([0, proposers.agents, 0, 0], np.int64),
    )
    while state.totals[PENDING]:
        _run.sized(pairs + proposers.agents)(proposers, receivers, state, WORK_PER_CALL)
        if state.totals[PENDING] and clock.expired:
            return None, None
    logged = state.totals[LOGGED]
    log = pair_at(market, 1 - side, state.log[:logged])
    certificate = Crowding(side, log, state.steps[:logged].astype(np.int32))
    due = np.minimum(receiver[:, EVER], receivers.capacity)
    if np.any(proposer[:, LOAD] > proposers.capacity) or np.any(receiver[:, LOAD] < due):
        return None, certificate
    return np.sort(pair_at(market, 1 - side, indices(state.standing == ASSIGNED))), certificate
