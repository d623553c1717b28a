"""The kernels of the proposal procedure under nested limits, in linear time for each level.

The hospitals' limits form a forest. They are numbered from the inside out, and the state has a row
for each limit where it would have one for each hospital.
"""

from typing import NamedTuple

import numpy as np

from ..arrays.basics import NOTHING, Array, Ints, frozen
from ..arrays.kernels import ScalarKernel, inlined, prefetch
from ..market.levels import Level, levels_of, own_depth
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


class _Forest(NamedTuple):
    """The levels' entries lie end to end. Those of the seats are the hospitals' own positions."""

    limit: Ints  # a row for each
    innermost: Ints  # by position
    inside: Ints  # the positions of the entries before the seats' own
    outside: Ints  # and of those after


@inlined
def _position(forest: _Forest, entry: int) -> int:
    at = entry - len(forest.inside)
    if at < 0:
        at = forest.inside[entry]
    elif at >= len(forest.innermost):
        at = forest.outside[at - len(forest.innermost)]
    return at


@inlined
def _make_room(
    hospitals: Lists, forest: _Forest, state: State, full: int, agent: int, tail: int
) -> int:
    """A limit that counts too many offers rejects its last tie. Gives the queue's end.

    Only the worst offer stops counting. Its equals go on counting, since they keep others out.
    """
    limit, receiver = forest.limit, state.receiver
    entry = limit[full, WORST] - 1
    while not state.offered[_position(forest, entry)]:
        entry -= 1
    limit[full, WORST], worst = entry, _position(forest, entry)
    entry = limit[full, BAR]
    while entry > limit[full, TOP]:
        position = _position(forest, entry - 1)
        if hospitals.rank[position] < hospitals.rank[worst]:
            break
        entry -= 1
        if position < receiver[forest.innermost[position], CUT]:
            receiver[forest.innermost[position], CUT] = position
            if state.offered[position]:
                reject(state, position)
                tail = lose_offer(state, hospitals.partner[position], agent, tail)
    limit[full, BAR], state.offered[worst] = entry, False
    inner = forest.innermost[worst]
    while inner != limit[full, PARENT]:
        receiver[inner, KEPT] -= 1
        inner = limit[inner, PARENT]
    return tail


@ScalarKernel
def _doctors_propose(doctors: Lists, hospitals: Lists, forest: _Forest, state: State) -> None:
    """The limits count a greedy basis of the offers: as many of the best as fit."""
    proposer, receiver, queue, rank = state.proposer, state.receiver, state.queue, doctors.rank
    head, tail = 0, len(proposer)
    while head != tail:
        if len(rank) > PREFETCH_FROM and head + 4 * AHEAD < (tail if tail > head else len(queue)):
            prefetch_coming_turns(doctors, hospitals, state, head)
            soon = queue[head + AHEAD]
            if proposer[soon, NEXT] < proposer[soon, END]:
                prefetch(forest.limit, doctors.partner[proposer[soon, NEXT]])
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
    tie = hospitals.rank[_position(forest, entry)]
    while entry < state.proposer[at, END] and hospitals.rank[_position(forest, entry)] == tie:
        position = _position(forest, entry)
        if forest.innermost[position] == at:
            offer(hospitals, doctors, state, at, position, 0)  # its own queue goes unused
        else:
            _stir(limit, roots, forest.innermost[position], 0)  # their root has its turn now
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
                    parent == NONE or hospitals.rank[_position(forest, entry)] < limit[parent, OPEN]
                )
            ):
                tail = _open_next_tie(hospitals, doctors, forest, state, roots, at, tail)
            else:
                counted = min(proposer[at, HELD], proposer[at, WANTS])
                if parent != NONE:
                    proposer[parent, HELD] += counted - limit[at, COUNTED]
                limit[at, COUNTED], limit[at, AFTER], at = counted, CALM, parent


def _positions(levels: list[Level]) -> Ints:
    own: list[Array] = [np.asarray(level.position) for level in levels] or [NOTHING]
    return own[0] if len(own) == 1 else frozen(np.concatenate(own))


def settle_nested(market: Market, side: int) -> State:
    """The procedure's end. The rows of the innermost limits come first, and count the offers."""
    hospitals, levels = market[HOSPITALS], levels_of(market[HOSPITALS])
    own, pairs = own_depth(hospitals), hospitals.pairs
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
    innermost = quotas.of[hospitals.mirror] if quotas else hospitals.owner()
    forest = _Forest(limit, innermost, _positions(levels[:own]), _positions(levels[own + 1 :]))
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
