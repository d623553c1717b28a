"""The kernels of the proposal procedure when supervisors limit their hospitals, in linear time."""

from typing import NamedTuple

import numpy as np

from ..arrays.basics import Ints
from ..arrays.kernels import Kernel, inlined
from ..market.lists import DOCTORS, HOSPITALS, Lists, Market, Supervisors
from .proposals import (
    AHEAD,
    CUT,
    END,
    HELD,
    KEPT,
    NEXT,
    PREFETCH_FROM,
    REJECTIONS,
    SEATS,
    WANTS,
    State,
    lose_offer,
    offer,
    prefetch_coming_turns,
    reject,
)

# A supervisor's cursor is an entry of its list. It has ROOM left when each hospital counts for at
# most its seats. When it proposes, ranks below LEVEL are open, and FIRST is a stirred hospital.
CURSOR, ROOM, LEVEL, FIRST = range(4)
COUNTED, SUPERVISOR, AFTER = range(3)  # a hospital's part in that count, and the next stirred one
LAST, CALM = -1, -2  # in place of a link: the end of a chain, and being in none


class _Books(NamedTuple):
    supervisor: Ints
    hospital: Ints
    queue: Ints


@inlined
def _drop_last_tie(
    hospitals: Lists,
    merged: Supervisors,
    state: State,
    books: _Books,
    own: int,
    agent: int,
    tail: int,
) -> int:
    """A supervisor gives up its last tie, at each of its hospitals. Gives the queue's end."""
    entry = books.supervisor[own, CURSOR]
    worst = merged.rank[entry - 1]
    while entry > merged.start[own] and merged.rank[entry - 1] == worst:
        entry -= 1
        position, hospital = merged.position[entry], merged.hospital[entry]
        standing = position < state.receiver[hospital, CUT]
        if state.offered[position]:
            books.hospital[hospital, COUNTED] -= 1
            if books.hospital[hospital, COUNTED] < state.receiver[hospital, SEATS]:
                books.supervisor[own, ROOM] += 1
            if standing:
                state.receiver[hospital, KEPT] -= 1
                reject(state, position)
                tail = lose_offer(state, hospitals.partner[position], agent, tail)
        if standing:
            state.receiver[hospital, CUT] = position
    books.supervisor[own, CURSOR] = entry
    return tail


@Kernel
def _doctors_propose(
    doctors: Lists, hospitals: Lists, merged: Supervisors, state: State, books: _Books
) -> None:
    proposer, queue, rank = state.proposer, state.queue, doctors.rank
    head, tail = 0, len(proposer)
    while head != tail:
        if len(rank) > PREFETCH_FROM and head + 4 * AHEAD < (tail if tail > head else len(queue)):
            prefetch_coming_turns(doctors, hospitals, state, head)
        agent = queue[head]
        head = head + 1 if head + 1 < len(queue) else 0
        first = at = proposer[agent, NEXT]
        while at < proposer[agent, END] and (
            proposer[agent, HELD] < proposer[agent, WANTS]
            or (at > first and rank[at] == rank[at - 1])
        ):
            target = doctors.partner[at]
            counts = doctors.mirror[at] < state.receiver[target, CUT]
            tail = offer(doctors, hospitals, state, agent, at, tail)
            at += 1
            if counts:
                own = books.hospital[target, SUPERVISOR]
                books.hospital[target, COUNTED] += 1
                if books.hospital[target, COUNTED] <= state.receiver[target, SEATS]:
                    books.supervisor[own, ROOM] -= 1
                while books.supervisor[own, ROOM] < 0:
                    tail = _drop_last_tie(hospitals, merged, state, books, own, agent, tail)
        proposer[agent, NEXT] = at


@inlined
def _stir(books: _Books, hospital: int, tail: int) -> int:
    """Mark a hospital that may have offers to make, and queue its supervisor."""
    own = books.hospital[hospital, SUPERVISOR]
    if books.hospital[hospital, AFTER] != CALM:
        return tail
    first = books.supervisor[own, FIRST]
    books.hospital[hospital, AFTER], books.supervisor[own, FIRST] = max(first, LAST), hospital
    if first != CALM:
        return tail
    books.queue[tail] = own
    return tail + 1 if tail + 1 < len(books.queue) else 0


@inlined
def _hospital_turn(
    hospitals: Lists, doctors: Lists, state: State, books: _Books, own: int, tail: int
) -> int:
    """A supervisor's first stirred hospital offers what its seats and the open ranks allow."""
    proposer, rank, agent = state.proposer, hospitals.rank, books.supervisor[own, FIRST]
    books.supervisor[own, FIRST] = books.hospital[agent, AFTER]
    logged, seats = state.totals[REJECTIONS], proposer[agent, WANTS]
    first = at = proposer[agent, NEXT]
    while (
        at < proposer[agent, END]
        and rank[at] < books.supervisor[own, LEVEL]
        and (proposer[agent, HELD] < seats or (at > first and rank[at] == rank[at - 1]))
    ):
        offer(hospitals, doctors, state, agent, at, 0)  # its own queue goes unused
        at += 1
    proposer[agent, NEXT] = at
    for entry in range(logged, state.totals[REJECTIONS]):
        tail = _stir(books, doctors.partner[state.rejections[entry]], tail)
    counted = min(proposer[agent, HELD], seats)
    books.supervisor[own, ROOM] += books.hospital[agent, COUNTED] - counted
    books.hospital[agent, COUNTED], books.hospital[agent, AFTER] = counted, CALM
    return tail


@inlined
def _open_next_tie(merged: Supervisors, books: _Books, own: int) -> None:
    entry = books.supervisor[own, CURSOR]
    level = merged.rank[entry]
    while entry < merged.start[own + 1] and merged.rank[entry] == level:
        _stir(books, merged.hospital[entry], 0)  # it is this supervisor's turn, so none is queued
        entry += 1
    books.supervisor[own, CURSOR], books.supervisor[own, LEVEL] = entry, level + 1


@Kernel
def _supervisors_propose(
    hospitals: Lists, doctors: Lists, merged: Supervisors, state: State, books: _Books
) -> None:
    supervisor, queue = books.supervisor, books.queue
    head, tail = 0, len(supervisor)
    while head != tail:
        own = queue[head]
        head = head + 1 if head + 1 < len(queue) else 0
        while supervisor[own, FIRST] != CALM:
            if supervisor[own, FIRST] != LAST:
                tail = _hospital_turn(hospitals, doctors, state, books, own, tail)
            elif supervisor[own, ROOM] > 0 and supervisor[own, CURSOR] < merged.start[own + 1]:
                _open_next_tie(merged, books, own)
            else:
                supervisor[own, FIRST] = CALM


def settle_supervised(market: Market, merged: Supervisors, side: int, state: State) -> None:
    doctors, hospitals = market[DOCTORS], market[HOSPITALS]._replace(supervisors=None)
    count = len(merged.capacity)
    books = _Books(
        np.zeros((count, 4), np.int32),
        np.zeros((hospitals.agents, 4), np.int32),
        np.arange(count + 1, dtype=np.int32),
    )
    books.supervisor[:, CURSOR] = merged.start[1:] if side == DOCTORS else merged.start[:-1]
    books.supervisor[:, ROOM], books.supervisor[:, FIRST] = merged.capacity, LAST
    books.hospital[:, SUPERVISOR], books.hospital[:, AFTER] = merged.of, CALM
    size = doctors.pairs + doctors.agents + count
    if side == DOCTORS:
        _doctors_propose.sized(size)(doctors, hospitals, merged, state, books)
    else:
        _supervisors_propose.sized(size)(hospitals, doctors, merged, state, books)
