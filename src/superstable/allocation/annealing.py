"""Place more doctors by annealing over the hospitals' cutoffs.

Cutoffs say which pairs may be used, which doctors must be placed and which hospitals must be full.
A largest matching that meets the most of those duties is kept up by augmenting paths. Unmet duties
are fined, and a matching with none is weakly stable. Doctors have one place, and no supervisors.
"""

from typing import NamedTuple

import numpy as np

from ..arrays.basics import Array, Floats, Ints
from ..arrays.kernels import Kernel, helper, inlined
from ..market.lists import DOCTORS, HOSPITALS, Lists, Market
from ..optimize.cutoffs import Rankers

TEMPERATURE = 0.08  # these three are in doctors, and the walk cycles through the fines and lures
FINES = (0.1, 0.2, 0.3, 0.5, 1.0)
LURES = (0.7, 1.1, 0.0, 0.7)  # for having every hospital within reach
WALKS_PER_FINE = 4
STRIDES = 30  # typical moves that it takes to cross a hospital's list
FREE = 2**30  # the bar of a doctor whom no cutoff has passed
UNSEEN, ROOT = -2, -1
# What a path is for: one more doctor, a doctor who must be placed, or a seat that must be filled.
GROW, SEAT_DOCTOR, FILL_SEAT = range(3)


class _Shape(NamedTuple):
    doctors: Lists
    hospitals: Lists
    owner: Ints  # these two go by pair
    tie: Ints
    ties: Ints  # these three go by hospital
    via: Ints
    queue: Ints


class _State(NamedTuple):
    """Views of one array, so that a move is undone by one copy."""

    whole: Ints
    cutoff: Ints  # these two go by hospital
    load: Ints
    bar: Ints  # these two go by doctor
    pair: Ints


@inlined
def _set_cutoff(shape: _Shape, state: _State, hospital: int, cutoff: int) -> None:
    """Move a cutoff, and unseat the doctors whose pair may no longer be used."""
    doctors, hospitals = shape.doctors, shape.hospitals
    low, high = min(cutoff, state.cutoff[hospital]), max(cutoff, state.cutoff[hospital])
    state.cutoff[hospital] = cutoff
    for position in range(hospitals.start[hospital], hospitals.start[hospital + 1]):
        if low <= shape.tie[hospitals.mirror[position]] <= high:
            doctor, bar = hospitals.partner[position], FREE
            for pair in range(doctors.start[doctor], doctors.start[doctor + 1]):
                if shape.tie[pair] < state.cutoff[doctors.partner[pair]]:
                    bar = doctors.rank[pair]
                    break
            state.bar[doctor], own = bar, state.pair[doctor]
            at = doctors.partner[own]
            if own >= 0 and (doctors.rank[own] > bar or shape.tie[own] > state.cutoff[at]):
                state.pair[doctor] = -1
                state.load[at] -= 1


@inlined
def _reach_from(shape: _Shape, state: _State, doctor: int, tail: int) -> int:
    """Queue the hospitals that a doctor may move to. Gives the queue's end."""
    doctors = shape.doctors
    for pair in range(doctors.start[doctor], doctors.start[doctor + 1]):
        if doctors.rank[pair] > state.bar[doctor]:
            break
        hospital = doctors.partner[pair]
        if shape.via[hospital] == UNSEEN and shape.tie[pair] <= state.cutoff[hospital]:
            shape.via[hospital], shape.queue[tail] = pair, hospital
            tail += 1
    return tail


@inlined
def _shift_towards(shape: _Shape, state: _State, hospital: int) -> None:
    state.load[hospital] += 1
    while shape.via[hospital] != ROOT:
        doctor = shape.owner[shape.via[hospital]]
        left, state.pair[doctor] = state.pair[doctor], shape.via[hospital]
        if left < 0:
            return
        hospital = shape.doctors.partner[left]
    state.load[hospital] -= 1


@helper
def _augment(shape: _Shape, state: _State, purpose: int) -> bool:
    """Search breadth first for one path, and move the doctors along it."""
    hospitals, tail, head, seen = shape.hospitals, 0, 0, 0
    for hospital in range(len(shape.via)):
        spare = purpose == FILL_SEAT and state.cutoff[hospital] == shape.ties[hospital]
        shape.via[hospital], shape.queue[tail] = ROOT if spare else UNSEEN, hospital
        tail += spare
    for doctor in range(0 if purpose == FILL_SEAT else len(state.pair)):
        if state.pair[doctor] < 0 and (purpose == GROW or state.bar[doctor] < FREE):
            tail = _reach_from(shape, state, doctor, tail)
    while head < tail:
        for hospital in shape.queue[seen:tail]:
            if shape.via[hospital] >= 0 and state.load[hospital] < hospitals.capacity[hospital]:
                _shift_towards(shape, state, hospital)
                return True
        hospital, head, seen = shape.queue[head], head + 1, tail
        for position in range(hospitals.start[hospital], hospitals.start[hospital + 1]):
            doctor, pair = hospitals.partner[position], hospitals.mirror[position]
            if state.pair[doctor] == pair:
                if purpose == SEAT_DOCTOR and state.bar[doctor] == FREE:
                    state.pair[doctor] = -1
                    state.load[hospital] -= 1
                    _shift_towards(shape, state, hospital)
                    return True
                tail = _reach_from(shape, state, doctor, tail)
            elif shape.tie[pair] > state.cutoff[hospital]:
                break
    return False


@inlined
def _unmet(shape: _Shape, state: _State, purpose: int) -> int:
    unmet = 0
    if purpose == FILL_SEAT:
        for hospital in range(len(state.load)):
            empty = shape.hospitals.capacity[hospital] - state.load[hospital]
            unmet += empty * (state.cutoff[hospital] < shape.ties[hospital])
    else:
        for doctor in range(len(state.pair)):
            unmet += (state.pair[doctor] < 0) & ((purpose == GROW) | (state.bar[doctor] < FREE))
    return unmet


@inlined
def _copy(source: Ints, target: Ints) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@inlined
def _energy(
    shape: _Shape, state: _State, fine: float, lure: float, limit: float
) -> tuple[float, int]:
    """Rematch, up to `limit`. Gives the energy, and the unplaced if all duties are met.

    Each hospital within reach of an unplaced doctor earns a `lure`, so that plateaus slope.
    """
    energy, unplaced = 0.0, 0
    for purpose in range(3):
        left = _unmet(shape, state, purpose)
        while left and _augment(shape, state, purpose):
            left -= 1
        if purpose == GROW:
            energy, unplaced = float(left), left
            for via in shape.via:
                energy -= lure * (via != UNSEEN)
        elif left:
            energy, unplaced = energy + fine * left, FREE
        if energy > limit:
            return energy, FREE
    return energy, unplaced


@Kernel
def _anneal(
    shape: _Shape, state: _State, saved: Ints, best: Ints, moves: Ints, slack: Floats, mood: Floats
) -> None:
    """Try each move of two cutoffs. A move may raise the energy by its `slack`."""
    fewest, energy = 0, np.inf
    for pair in best:
        fewest += pair < 0
    for step in range(len(moves)):
        _copy(state.whole, saved)
        for half in range(2 if step else 0):  # the first step only takes the energy
            hospital, by = moves[step, half, 0], moves[step, half, 1]
            cutoff = min(max(state.cutoff[hospital] + by, 0), shape.ties[hospital])
            if cutoff != state.cutoff[hospital]:
                _set_cutoff(shape, state, hospital, cutoff)
        after, unplaced = _energy(shape, state, mood[0], mood[1], energy + slack[step])
        if after > energy + slack[step]:
            _copy(saved, state.whole)
            continue
        energy = after
        if unplaced <= fewest:
            fewest = unplaced
            _copy(state.pair, best)


class Annealer:
    """A walk from a weakly stable matching. `best` is the latest of the largest that it has met."""

    def __init__(self, market: Market, matching: Array, random: np.random.Generator) -> None:
        doctors, hospitals = market
        (rankers,) = Rankers.of(market)
        self.random, self.walks = random, 0
        scratch = np.empty((2, hospitals.agents + 1), np.int32)
        ties, owner = rankers.ties.astype(np.int32), doctors.owner()
        self.shape = _Shape(*market, owner, rankers.tie, ties, scratch[0, 1:], scratch[1])
        sizes = np.repeat([market[HOSPITALS].agents, market[DOCTORS].agents], 2)
        whole = np.zeros(sizes.sum(), np.int32)
        self.state = state = _State(whole, *np.split(whole, np.cumsum(sizes)[:-1]))
        state.cutoff[:] = rankers.tightest(matching)
        state.load[:] = np.bincount(rankers.owner[matching], minlength=hospitals.agents)
        state.bar[:], state.pair[:] = FREE, -1
        passed = rankers.tie < state.cutoff[rankers.owner]
        np.minimum.at(state.bar, owner[passed], doctors.rank[passed])
        state.pair[owner[matching]] = matching
        self._best = state.pair.copy()

    @property
    def best(self) -> Ints:
        return self._best[self._best >= 0]

    def walk(self, steps: int) -> None:
        shape, turn = self.shape, self.walks // WALKS_PER_FINE
        self.walks += 1
        lure = LURES[turn // len(FINES) % len(LURES)] / len(shape.ties)
        mood = np.array([FINES[turn % len(FINES)], lure])
        slack = TEMPERATURE * self.random.exponential(size=steps)
        anneal, saved = _anneal.sized(steps * len(shape.owner)), self.state.whole.copy()
        anneal(shape, self.state, saved, self._best, self._moves(steps), slack, mood)

    def _moves(self, steps: int) -> Ints:
        """A move is of one cutoff, or of two that the same doctor faces."""
        random, shape = self.random, self.shape
        pair = random.integers(0, len(shape.owner), steps)
        first, end = (shape.doctors.start[shape.owner[pair] + at] for at in (0, 1))
        hospital = shape.doctors.partner[np.stack([pair, random.integers(first, end)], axis=1)]
        by = random.geometric(np.minimum(1, STRIDES / shape.ties[hospital]))
        by *= random.choice([-1, 1], by.shape)
        by[:, 1] *= random.random(steps) < 0.5
        return np.stack([hospital, by], axis=2).astype(np.int32)
