"""The rotations that lead from the doctors' best super-stable matching to the hospitals' best.

Ties are broken by the order of the lists. docs/theory.md has the proofs.
"""

from typing import NamedTuple

import numpy as np

from ..arrays.basics import Ints, Mask
from ..arrays.graphs import Graph, reachable
from ..arrays.kernels import ScalarKernel, inlined, prefetch
from ..arrays.sorting import sort_order
from ..market.lists import Lists, Market

# A hospital's numbers share a row. All but the first two are positions in the hospitals' lists.
LOAD, DEPTH, WORST, FIRST_BAR, BAR = range(5)  # from its bar on, it would lose by a doctor
OFF_PATH, STUCK = -1, -2
NONE = -1
AHEAD = 4  # moves between asking the memory for a doctor's list and reading it


class Rotations(NamedTuple):
    """Rotation r is the moves `start[r]` to `start[r + 1]`, each of one doctor to a later pair.

    A doctor enters the hospital that the next move's doctor leaves. The rotations can be made in
    their order, and the sets that are closed under `needs` give the super-stable matchings.
    """

    first: Ints  # the doctors' best matching
    start: Ints
    left: Ints
    entered: Ints
    needs: Graph

    def of_moves(self) -> Ints:
        return np.repeat(np.arange(self.needs.nodes, dtype=np.int32), np.diff(self.start))

    def matching(self, made: Mask) -> Ints:
        """The matching after a closed set of rotations."""
        moved = np.repeat(made, np.diff(self.start))
        entered, pairs = self.entered[moved], self.first.copy()
        # A doctor's pairs lie together, so the last first pair before a pair is its doctor's.
        np.maximum.at(pairs, np.searchsorted(self.first, entered) - 1, entered)
        return pairs


class _Work(NamedTuple):
    hospital: Ints
    cursor: Ints  # for each doctor, the first pair that may still accept it
    path: Ints  # of hospitals, each accepting the worst doctor of the hospital before it
    visited: Mask  # by position in the hospitals' lists
    start: Ints
    doctor: Ints  # these four go by move
    left: Ints
    entered: Ints
    bar: Ints  # of the hospital that was left, afterwards


@inlined
def _prefetch_pairs(doctors: Lists, first: int, last: int) -> None:
    for pair in range(first, min(last + 16, first + 128), 16):  # 16 entries fill a cache line
        prefetch(doctors.partner, pair)
        prefetch(doctors.mirror, pair)
        prefetch(doctors.rank, pair)


@inlined
def _tie_end(rank: Ints, position: int, limit: int) -> int:
    end = position + 1
    while end < limit and rank[end] == rank[position]:
        end += 1
    return end


@inlined
def _seat(doctors: Lists, hospitals: Lists, first: Ints, work: _Work) -> None:
    """A hospital with a free seat accepts anyone, and never drops a doctor."""
    hospital, doctor = work.hospital, 0
    for pair in first:
        while doctors.start[doctor + 1] <= pair:
            doctor += 1
        at, position = doctors.partner[pair], doctors.mirror[pair]
        work.cursor[doctor] = pair + 1
        work.visited[position] = True
        hospital[at, LOAD] += 1
        hospital[at, WORST] = max(hospital[at, WORST], position)
    for at in range(len(hospital)):
        bar, end = hospital[at, WORST], hospitals.start[at + 1]
        hospital[at, DEPTH] = STUCK
        if hospital[at, LOAD] < hospitals.capacity[at]:
            hospital[at, WORST] = bar = end
        elif hospital[at, LOAD]:
            hospital[at, DEPTH] = OFF_PATH
            bar = _tie_end(hospitals.rank, bar, end)
        hospital[at, FIRST_BAR] = hospital[at, BAR] = bar


@inlined
def _rotate(doctors: Lists, hospitals: Lists, work: _Work, cycle: Ints, rotation: int) -> None:
    """Move the worst doctor of each hospital of the cycle on to the next hospital."""
    hospital, move = work.hospital, work.start[rotation]
    for at in cycle:
        doctor = hospitals.partner[hospital[at, WORST]]
        work.doctor[move], work.left[move] = doctor, hospitals.mirror[hospital[at, WORST]]
        work.entered[move] = work.cursor[doctor]
        work.visited[doctors.mirror[work.cursor[doctor]]] = True
        work.cursor[doctor] += 1
        move += 1
    work.start[rotation + 1] = move
    first, entrant = work.start[rotation], work.entered[move - 1]
    for move in range(first, work.start[rotation + 1]):
        at = cycle[move - first]
        dropped, worst = hospital[at, WORST], doctors.mirror[entrant]
        if hospital[at, LOAD] > 1:
            worst = dropped - 1
            while not work.visited[worst]:
                worst -= 1
        if hospitals.rank[worst] < hospitals.rank[dropped]:
            hospital[at, BAR] = _tie_end(hospitals.rank, worst, dropped)
        hospital[at, WORST], hospital[at, DEPTH] = worst, OFF_PATH
        work.bar[move], entrant = hospital[at, BAR], work.entered[move]


@inlined
def _next_above(doctors: Lists, hospital: Ints, limit: int, pair: int, end: int) -> int:
    """The first of these pairs that its hospital lists before its `limit`, or else `end`."""
    while pair < end and doctors.mirror[pair] >= hospital[doctors.partner[pair], limit]:
        pair += 1
    return pair


@ScalarKernel
def _make_rotations(doctors: Lists, hospitals: Lists, first: Ints, work: _Work) -> int:
    """Make rotations until none is left, and say how many. Cursors and bars move one way."""
    hospital, cursor, path = work.hospital, work.cursor, work.path
    _seat(doctors, hospitals, first, work)
    rotations = work.start[0] = 0
    for root in range(len(hospital)):
        depth, at = 0, root
        while hospital[root, DEPTH] != STUCK:
            if at == NONE or hospital[at, DEPTH] == STUCK:
                for step in range(depth):
                    hospital[path[step], DEPTH] = STUCK
                break
            if hospital[at, DEPTH] == OFF_PATH:
                hospital[at, DEPTH], path[depth] = depth, at
                depth += 1
            else:
                cycle = path[hospital[at, DEPTH] : depth]
                depth -= len(cycle)
                _rotate(doctors, hospitals, work, cycle, rotations)
                rotations += 1
                if depth == 0:
                    continue  # `at` is the root
            doctor = hospitals.partner[hospital[path[depth - 1], WORST]]
            end = doctors.start[doctor + 1]
            cursor[doctor] = pair = _next_above(doctors, hospital, WORST, cursor[doctor], end)
            at = doctors.partner[pair] if pair < end else NONE
    return rotations


class _Arcs(NamedTuple):
    tail: Ints
    head: Ints
    last_tail: Ints  # for each head, which spares most repeats
    last_of_doctor: Ints  # the latest rotation that changed the agent
    last_of_hospital: Ints


@inlined
def _need(arcs: _Arcs, count: int, rotation: int, needed: int) -> int:
    if needed in (NONE, rotation) or arcs.last_tail[needed] == rotation:
        return count
    arcs.tail[count], arcs.head[count], arcs.last_tail[needed] = rotation, needed, rotation
    return count + 1


class _Bars(NamedTuple):
    """Hospital h's bar after each of its rotations is in the entries start[h] to start[h + 1]."""

    start: Ints
    rotation: Ints
    bar: Ints


@inlined
def _barred_by(bars: _Bars, hospital: int, position: int, never: int) -> int:
    """The first rotation after which the hospital would lose by the doctor at this position."""
    low, high = bars.start[hospital], bars.start[hospital + 1]
    while low < high:
        middle = (low + high) // 2
        if bars.bar[middle] <= position:
            high = middle
        else:
            low = middle + 1
    return int(bars.rotation[low]) if low < bars.start[hospital + 1] else never


@ScalarKernel
def _find_needs(
    doctors: Lists, hospitals: Lists, work: _Work, bars: _Bars, never: int, arcs: _Arcs
) -> int:
    """List what each rotation needs, and say how many arcs that is. `never` follows the last."""
    hospital, rank, count = work.hospital, doctors.rank, 0
    for rotation in range(never):
        for move in range(work.start[rotation], work.start[rotation + 1]):
            if move + AHEAD < work.start[never]:
                _prefetch_pairs(doctors, work.left[move + AHEAD], work.entered[move + AHEAD])
            left, entered = work.left[move], work.entered[move]
            doctor, at = work.doctor[move], doctors.partner[left]
            count = _need(arcs, count, rotation, arcs.last_of_doctor[doctor])
            count = _need(arcs, count, rotation, arcs.last_of_hospital[at])
            if rank[left] == rank[entered]:  # the doctor cannot stop part of the way through a tie
                count = _need(arcs, count, arcs.last_of_doctor[doctor], rotation)
                end = left + 1
            else:
                end = _tie_end(rank, entered, doctors.start[doctor + 1])
            arcs.last_of_doctor[doctor] = arcs.last_of_hospital[at] = rotation
            pair = left
            while pair < end:
                at, position = doctors.partner[pair], doctors.mirror[pair]
                unused = pair < entered or not work.visited[position]
                if pair == left or (unused and rank[pair] > rank[left]):
                    count = _need(arcs, count, rotation, _barred_by(bars, at, position, never))
                pair = _next_above(doctors, hospital, FIRST_BAR, pair + 1, end)
    return count


def find_rotations(market: Market, first: Ints) -> Rotations:
    """`first` is the doctors' best super-stable matching, in order."""
    doctors, hospitals = market
    size = doctors.pairs + doctors.agents + hospitals.agents
    work = _Work(
        np.zeros((hospitals.agents, 5), np.int32),
        np.empty(doctors.agents, np.int32),
        np.empty(hospitals.agents, np.int32),
        np.zeros(doctors.pairs, np.bool_),
        *(np.empty(doctors.pairs + 1, np.int32) for _ in range(5)),
    )
    never = _make_rotations.sized(size)(doctors, hospitals, first, work)
    start = work.start[: never + 1].copy()
    left, entered = work.left[: start[-1]].copy(), work.entered[: start[-1]].copy()
    rotation, hospital = (
        np.repeat(np.arange(never, dtype=np.int32), np.diff(start)),
        doctors.partner[left],
    )
    moves = sort_order(hospital)
    changes = np.bincount(hospital + 1, minlength=hospitals.agents + 1)
    bars = _Bars(np.cumsum(changes, dtype=np.int32), rotation[moves], work.bar[moves])
    arcs = _Arcs(
        *(np.empty(doctors.pairs + 3 * len(left), np.int32) for _ in range(2)),
        *(np.full(n, NONE, np.int32) for n in (never + 1, doctors.agents, hospitals.agents)),
    )
    steps = int((entered - left).sum())
    count = _find_needs.sized(steps)(doctors, hospitals, work, bars, never, arcs)
    needs = Graph(never, arcs.tail[:count].copy(), arcs.head[:count].copy())
    if arcs.last_tail[never] == NONE:
        return Rotations(first, start, left, entered, needs)
    needs = needs._replace(nodes=never + 1)
    possible = ~reachable(needs.reversed(), np.array([never]))
    moved = possible[rotation]
    start = np.append(0, np.cumsum(np.diff(start)[possible[:-1]])).astype(np.int32)
    return Rotations(first, start, left[moved], entered[moved], needs.among(possible))
