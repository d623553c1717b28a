"""The rotations that lead from the doctors' best super-stable matching to the hospitals' best.

Ties are broken by the order of the lists. docs/theory.md has the proofs.
"""

from typing import NamedTuple

import numpy as np

from ..arrays.basics import Ints, Mask
from ..arrays.graphs import Graph, reachable
from ..arrays.kernels import ScalarKernel, inlined
from ..market.lists import Lists, Market

# A hospital's numbers share a row. All but the first two are positions in the hospitals' lists.
LOAD, DEPTH, WORST, FIRST_BAR, BAR = range(5)  # from its bar on, it would lose by a doctor
OFF_PATH, STUCK = -1, -2
NONE = -1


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
    visited: Mask  # these two go by position in the hospitals' lists
    barred_by: Ints  # the rotation that moves the hospital's bar up to here
    start: Ints
    left: Ints
    entered: Ints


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
            while bar < end and hospitals.rank[bar] == hospitals.rank[hospital[at, WORST]]:
                bar += 1
        hospital[at, FIRST_BAR] = hospital[at, BAR] = bar


@inlined
def _rotate(doctors: Lists, hospitals: Lists, work: _Work, cycle: Ints, rotation: int) -> None:
    """Move the worst doctor of each hospital of the cycle on to the next hospital."""
    hospital, move = work.hospital, work.start[rotation]
    for at in cycle:
        doctor = hospitals.partner[hospital[at, WORST]]
        work.left[move] = hospitals.mirror[hospital[at, WORST]]
        work.entered[move] = work.cursor[doctor]
        work.visited[doctors.mirror[work.cursor[doctor]]] = True
        work.cursor[doctor] += 1
        move += 1
    work.start[rotation + 1] = move
    for at in cycle:
        worst, bar = hospital[at, WORST] - 1, hospital[at, BAR]
        while not work.visited[worst]:
            worst -= 1
        rank = hospitals.rank[worst]
        while hospitals.rank[bar - 1] > rank:
            bar -= 1
            work.barred_by[bar] = rotation
        hospital[at, WORST], hospital[at, BAR], hospital[at, DEPTH] = worst, bar, OFF_PATH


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
            pair, end = cursor[doctor], doctors.start[doctor + 1]
            while pair < end and doctors.mirror[pair] >= hospital[doctors.partner[pair], WORST]:
                pair += 1
            cursor[doctor] = pair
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


@ScalarKernel
def _find_needs(doctors: Lists, hospitals: Lists, work: _Work, never: int, arcs: _Arcs) -> int:
    """List what each rotation needs, and say how many arcs that is. `never` follows the last."""
    hospital, rank, count = work.hospital, doctors.rank, 0
    for rotation in range(never):
        for move in range(work.start[rotation], work.start[rotation + 1]):
            left, entered = work.left[move], work.entered[move]
            doctor, at = hospitals.partner[doctors.mirror[left]], doctors.partner[left]
            count = _need(arcs, count, rotation, arcs.last_of_doctor[doctor])
            count = _need(arcs, count, rotation, arcs.last_of_hospital[at])
            end = entered + 1
            if rank[left] == rank[entered]:  # the doctor cannot stop part of the way through a tie
                count = _need(arcs, count, arcs.last_of_doctor[doctor], rotation)
                end = left + 1
            else:
                while end < doctors.start[doctor + 1] and rank[end] == rank[entered]:
                    end += 1
            arcs.last_of_doctor[doctor] = arcs.last_of_hospital[at] = rotation
            for pair in range(left, end):
                at, position = doctors.partner[pair], doctors.mirror[pair]
                if position < hospital[at, FIRST_BAR] and (
                    pair == left or (rank[pair] > rank[left] and not work.visited[position])
                ):
                    barred = position >= hospital[at, BAR]
                    needed = work.barred_by[position] if barred else never
                    count = _need(arcs, count, rotation, needed)
    return count


def find_rotations(market: Market, first: Ints) -> Rotations:
    """`first` is the doctors' best super-stable matching, in order. It takes linear time."""
    doctors, hospitals = market
    size = doctors.pairs + doctors.agents + hospitals.agents
    work = _Work(
        np.zeros((hospitals.agents, 5), np.int32),
        np.empty(doctors.agents, np.int32),
        np.empty(hospitals.agents, np.int32),
        np.zeros(doctors.pairs, np.bool_),
        *(np.empty(doctors.pairs + 1, np.int32) for _ in range(4)),
    )
    never = _make_rotations.sized(size)(doctors, hospitals, first, work)
    start = work.start[: never + 1].copy()
    left, entered = work.left[: start[-1]].copy(), work.entered[: start[-1]].copy()
    arcs = _Arcs(
        *(np.empty(doctors.pairs + 3 * len(left), np.int32) for _ in range(2)),
        *(np.full(n, NONE, np.int32) for n in (never + 1, doctors.agents, hospitals.agents)),
    )
    steps = int((entered - left).sum())
    count = _find_needs.sized(steps)(doctors, hospitals, work, never, arcs)
    needs = Graph(never, arcs.tail[:count].copy(), arcs.head[:count].copy())
    if arcs.last_tail[never] == NONE:
        return Rotations(first, start, left, entered, needs)
    needs = needs._replace(nodes=never + 1)
    possible = ~reachable(needs.reversed(), np.array([never]))
    moved = np.repeat(possible[:-1], np.diff(start))
    start = np.append(0, np.cumsum(np.diff(start)[possible[:-1]])).astype(np.int32)
    return Rotations(first, start, left[moved], entered[moved], needs.among(possible))
