"""The kernels of the proposal procedure under nested limits, in linear time for each level.

The hospitals' limits form a forest. They are numbered from the inside out, and the state has a row
for each limit where it would have one for each hospital.
"""

from typing import NamedTuple

import numpy as np

from ..arrays.basics import NOTHING, Ints, frozen
from ..arrays.kernels import ScalarKernel, inlined, prefetch
from ..market.levels import levels_of
from ..market.lists import DOCTORS, HOSPITALS, Lists, Market
from .proposals import (
    AHEAD,
    CUT,
    END,
    EVER,
    HELD,
    KEPT,
    NEXT,
    OFFERS,
    PREFETCH_FROM,
    REJECTIONS,
    SEATS,
    WANTS,
    State,
    fresh_state,
    lose_offer,
    offer,
    prefetch_coming_turns,
    reject,
)

PARENT = 0
# A limit that receives: its first entry, the end of those that it counts, and of those not refused.
TOP, WORST, BAR = range(1, 4)
# A limit that proposes has opened the ranks below OPEN, and counts for COUNTED in its parent. Those
# inside it that may have offers to make are a chain, from its FIRST by way of their AFTER.
OPEN, COUNTED, FIRST, AFTER = range(1, 5)
NONE, CALM = -1, -2  # in place of a link: the end of a chain, and being in none


class _Entries(NamedTuple):
    position: Ints
    rank: Ints
    innermost: Ints  # the limit


class _Forest(NamedTuple):
    """The levels' entries lie end to end. Those of the seats are the hospitals' own positions."""

    limit: Ints  # a row for each
    inside: _Entries  # before those of the seats
    innermost: Ints  # by position, if there are limits inside the seats
    outside: _Entries


@inlined
def _entry(hospitals: Lists, forest: _Forest, at: int, entry: int) -> tuple[int, int, int]:
    """The position, the rank and the innermost limit of one of the entries of the limit `at`."""
    inside, outside = forest.inside, forest.outside
    own = entry - len(inside.rank)
    beyond = own - len(hospitals.rank)
    if beyond >= 0:
        position, rank, at = (
            outside.position[beyond],
            outside.rank[beyond],
            outside.innermost[beyond],
        )
    elif own < 0:
        position, rank, at = inside.position[entry], inside.rank[entry], inside.innermost[entry]
    else:
        position, rank, at = own, hospitals.rank[own], forest.innermost[own] if own < entry else at
    return position, rank, at


@inlined
def _make_room(
    hospitals: Lists, forest: _Forest, state: State, full: int, agent: int, tail: int
) -> int:
    """A limit that counts too many offers rejects its last tie. Gives the queue's end.

    Only the worst offer stops counting. Its equals go on counting, since they keep others out.
    """
    limit, receiver = forest.limit, state.receiver
    entry = limit[full, WORST] - 1
    while not state.offered[_entry(hospitals, forest, full, entry)[0]]:
        entry -= 1
    worst, last_tie, inner = _entry(hospitals, forest, full, entry)
    limit[full, WORST], entry = entry, limit[full, BAR]
    while entry > limit[full, TOP]:
        position, rank, own = _entry(hospitals, forest, full, entry - 1)
        if rank < last_tie:
            break
        entry -= 1
        if position < receiver[own, CUT]:
            receiver[own, CUT] = position
            if state.offered[position]:
                reject(state, position)
                tail = lose_offer(state, hospitals.partner[position], agent, tail)
    limit[full, BAR], state.offered[worst] = entry, False
    while inner != full:
        receiver[inner, KEPT] -= 1
        inner = limit[inner, PARENT]
    receiver[full, KEPT] -= 1
    return tail


@ScalarKernel
def _doctors_propose(doctors: Lists, hospitals: Lists, forest: _Forest, state: State) -> None:
    """The limits count a greedy basis of the offers: as many of the best as fit."""
    proposer, receiver, queue, rank = state.proposer, state.receiver, state.queue, doctors.rank
    head, tail = 0, len(proposer)
    while head != tail:
        if len(rank) > PREFETCH_FROM and head + 4 * AHEAD < (tail if tail > head else len(queue)):
            prefetch_coming_turns(doctors, hospitals, state, head)
            soon = queue[head + 2 * AHEAD]
            for at in range(
                proposer[soon, NEXT], min(proposer[soon, NEXT] + 3, proposer[soon, END])
            ):
                prefetch(forest.limit, doctors.partner[at])
        agent = queue[head]
        head = head + 1 if head + 1 < len(queue) else 0
        first = at = proposer[agent, NEXT]
        while at < proposer[agent, END] and (
            proposer[agent, HELD] < proposer[agent, WANTS]
            or (at > first and rank[at] == rank[at - 1])
        ):
            target, position = doctors.partner[at], doctors.mirror[at]
            at += 1
            state.offers[state.totals[OFFERS]] = position
            state.totals[OFFERS] += 1
            receiver[target, EVER] += 1
            if position >= receiver[target, CUT]:
                reject(state, position)
                continue
            state.offered[position] = True
            proposer[agent, HELD] += 1
            while target != NONE:
                receiver[target, KEPT] += 1
                if receiver[target, KEPT] > receiver[target, SEATS]:
                    tail = _make_room(hospitals, forest, state, target, agent, tail)
                    break
                target = forest.limit[target, PARENT]
        proposer[agent, NEXT] = at


@inlined
def _stir(limit: Ints, roots: Ints, inner: int, tail: int) -> int:
    """Mark a limit that may have offers to make, and those around it. Gives the queue's end."""
    while limit[inner, AFTER] == CALM:
        parent = limit[inner, PARENT]
        if parent == NONE:
            limit[inner, AFTER], roots[tail] = NONE, inner
            return tail + 1 if tail + 1 < len(roots) else 0
        limit[inner, AFTER], limit[parent, FIRST] = limit[parent, FIRST], inner
        inner = parent
    return tail


@inlined
def _open_next_tie(
    hospitals: Lists, doctors: Lists, forest: _Forest, state: State, roots: Ints, at: int, tail: int
) -> int:
    """An innermost limit offers the tie. Any other lets the limits inside it do so."""
    limit, entry, logged = forest.limit, state.proposer[at, NEXT], state.totals[REJECTIONS]
    tie = _entry(hospitals, forest, at, entry)[1]
    while entry < state.proposer[at, END]:
        position, rank, inner = _entry(hospitals, forest, at, entry)
        if rank != tie:
            break
        if inner == at:
            offer(hospitals, doctors, state, at, position, 0)  # its own queue goes unused
        else:
            _stir(limit, roots, inner, 0)  # their root has its turn now
            if len(hospitals.rank) > PREFETCH_FROM and entry + AHEAD < state.proposer[at, END]:
                soon = _entry(hospitals, forest, at, entry + AHEAD)[0]
                prefetch(state.receiver, hospitals.partner[soon])
        entry += 1
    state.proposer[at, NEXT], limit[at, OPEN] = entry, tie + 1
    for lost in range(logged, state.totals[REJECTIONS]):
        tail = _stir(limit, roots, doctors.partner[state.rejections[lost]], tail)
    return tail


@ScalarKernel
def _limits_propose(
    hospitals: Lists, doctors: Lists, forest: _Forest, state: State, roots: Ints, tail: int
) -> None:
    """A limit with room opens a tie once all inside it are calm, and its parent has opened it."""
    limit, proposer, head = forest.limit, state.proposer, 0
    while head != tail:
        at = roots[head]
        head = head + 1 if head + 1 < len(roots) else 0
        while at != NONE:
            inner, parent, entry = limit[at, FIRST], limit[at, PARENT], proposer[at, NEXT]
            if inner != NONE:
                limit[at, FIRST], at = limit[inner, AFTER], inner
            elif (
                proposer[at, HELD] < proposer[at, WANTS]
                and entry < proposer[at, END]
                and (
                    parent == NONE or _entry(hospitals, forest, at, entry)[1] < limit[parent, OPEN]
                )
            ):
                tail = _open_next_tie(hospitals, doctors, forest, state, roots, at, tail)
            else:
                counted = min(proposer[at, HELD], proposer[at, WANTS])
                if parent != NONE:
                    proposer[parent, HELD] += counted - limit[at, COUNTED]
                limit[at, COUNTED], limit[at, AFTER], at = counted, CALM, parent


def _forest(hospitals: Lists, limit: Ints) -> _Forest:
    quotas, supervisors = hospitals.quotas, hospitals.supervisors
    inside = outside = _Entries(NOTHING, NOTHING, NOTHING)
    innermost = frozen(quotas.of[hospitals.mirror]) if quotas else NOTHING
    if quotas:
        inside = _Entries(quotas.position, quotas.rank, frozen(innermost[quotas.position]))
    if supervisors:
        own = frozen(innermost[supervisors.position]) if quotas else supervisors.hospital
        outside = _Entries(supervisors.position, supervisors.rank, own)
    return _Forest(limit, inside, innermost, outside)


def settle_nested(market: Market, side: int) -> State:
    """The procedure's end. The rows of the innermost limits come first, and count the offers."""
    hospitals, levels = market[HOSPITALS], levels_of(market[HOSPITALS])
    pairs = hospitals.pairs
    first = np.cumsum([0, *(len(level.capacity) for level in levels)])
    starts = [level.start[:-1] + depth * pairs for depth, level in enumerate(levels)]
    limits = hospitals._replace(
        start=frozen(np.concatenate([*starts, [len(levels) * pairs]])),
        capacity=frozen(np.concatenate([level.capacity for level in levels])),
        supervisors=None,
        quotas=None,
    )
    quotas = hospitals.quotas
    doctors = market[DOCTORS]._replace(partner=quotas.of) if quotas else market[DOCTORS]
    limit = np.zeros((limits.agents, 4 if side == DOCTORS else 5), np.int32)
    limit[:, PARENT] = NONE
    for depth, level in enumerate(levels[1:], 1):
        limit[first[depth - 1] : first[depth], PARENT] = first[depth] + level.around
    forest = _forest(hospitals, limit)
    size = pairs + doctors.agents + limits.agents
    if side == DOCTORS:
        state = fresh_state(doctors, limits)
        state.queue[:-1] = np.arange(doctors.agents, dtype=np.int32)
        limit[:, TOP], limit[:, WORST] = limits.start[:-1], limits.start[1:]
        limit[:, BAR] = limits.start[1:]
        if quotas:  # a cut is a position
            state.receiver[:, CUT] = pairs
        _doctors_propose.sized(size)(doctors, limits, forest, state)
    else:
        state = fresh_state(limits, doctors)
        roots = np.arange(first[-2], first[-1] + 1, dtype=np.int32)
        limit[:, FIRST], limit[:, AFTER] = NONE, CALM
        limit[first[-2] :, AFTER] = NONE
        _limits_propose.sized(size)(limits, doctors, forest, state, roots, len(roots) - 1)
    return state
