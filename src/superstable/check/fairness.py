"""Check that no super-stable matching is fairer, from rotations that the certificate lists.

Only ranks are compared, so the order within a tie plays no part. docs/theory.md has the proof.
"""

from collections import Counter

import numpy as np

from ..arrays.basics import NOTHING, Array, Ints, run_starts
from ..market.lists import DOCTORS, HOSPITALS, Market, ends, find_pairs, is_plain
from ..results.certificates import RotationProof
from ..results.result import Result
from ..results.verdicts import fairness_claim
from .blocking import rank_to_beat
from .existence import best_matching
from .findings import Findings, FlawError

AT_START = -1  # a time is the number of a rotation, and the number after the last means never
RANKS = 2**31


def choice_numbers(market: Market, pairs: Array, side: int) -> Array:
    position = pairs if side == DOCTORS else market[DOCTORS].mirror[pairs]
    return market[side].rank[position].astype(np.int64) + 1


def unfairness(market: Market, matching: Array, measure: str) -> int:
    """The sum of both sides' choice numbers, or for "regret" the largest of them."""
    both = np.concatenate([choice_numbers(market, matching, side) for side in (DOCTORS, HOSPITALS)])
    return int(both.sum() if measure == "egalitarian" else both.max(initial=0))


def check_fairest(measure: str, result: Result, found: Findings) -> None:
    """The result's matching is known to be super-stable."""
    market, proof = result.instance.market, result.certificate
    if not isinstance(proof, RotationProof) or not is_plain(market):
        raise FlawError("it has no rotations to replay")
    history = _History(market, proof)
    if measure == "egalitarian":
        bound = _sum_bound(history, NOTHING.reshape(0, 3) if proof.flow is None else proof.flow)
    else:
        bound = _regret_bound(history, NOTHING if proof.chain is None else proof.chain)
    claim = fairness_claim(measure, value := unfairness(market, result.chosen, measure))
    _require(bound >= value, f"it does not prove that {claim}")
    found.proven(claim)


def _require(condition: object, flaw: str) -> None:
    if not np.all(condition):  # type: ignore[call-overload]
        raise FlawError(flaw)


class _History:
    """The listed moves, confirmed to be rotations from the doctors' best to the hospitals' best."""

    def __init__(self, market: Market, proof: RotationProof) -> None:
        self.market, self.left, self.never = market, proof.left, len(proof.start) - 1
        self.first, self.last = best_matching(market, DOCTORS), best_matching(market, HOSPITALS)
        _require(np.diff(proof.start) > 1, "a rotation has fewer than two pairs")
        self.time = np.repeat(np.arange(self.never), np.diff(proof.start))
        self.doctor, self.hospital = ends(market, self.left)
        following = np.arange(1, len(self.left) + 1)
        following[proof.start[1:] - 1] = proof.start[:-1]
        self.entered = find_pairs(market, self.doctor, self.hospital[following])
        _require(self.entered >= 0, "a rotation makes a pair that is not acceptable")
        self.by_doctor = np.argsort(self.doctor, kind="stable")
        self.by_hospital = np.argsort(self.hospital, kind="stable")
        self.doctor_steps = _neighbours(self.by_doctor, self.doctor)
        self.hospital_steps = _neighbours(self.by_hospital, self.hospital)
        self.final_choice = rank_to_beat(market, self.last, HOSPITALS).astype(np.int64) + 1
        self.unused = self._check_doctors()
        self._check_hospitals()

    def choice(self, pairs: Array, side: int) -> Array:
        return choice_numbers(self.market, pairs, side)

    def _check_doctors(self) -> Ints:
        """Each goes down its list from its best pair to its worst. Gives the pairs never used."""
        earlier, later = self.doctor_steps
        used = np.append(self.first, self.entered)
        uses = np.bincount(used, minlength=self.market[DOCTORS].pairs)
        _require(
            np.array_equal(np.sort(used), np.sort(np.append(self.left, self.last)))
            and uses.max(initial=0) <= 1
            and np.array_equal(self.entered[earlier], self.left[later])
            and np.isin(np.delete(self.left, later), self.first).all()
            and (self.time[earlier] < self.time[later]).all(),
            "its rotations do not lead from the doctors' best matching to the hospitals' best",
        )
        goes_down = self.choice(self.entered, DOCTORS) >= self.choice(self.left, DOCTORS)
        _require(goes_down, "a rotation moves a doctor to a better choice")
        return np.flatnonzero(uses == 0).astype(np.int32)

    def _check_hospitals(self) -> None:
        """Each is full and drops its worst doctor, and has no use for a doctor who passes it."""
        earlier, later = self.hospital_steps
        dropped = self.choice(self.left, HOSPITALS)
        _require(self.time[earlier] < self.time[later], "a rotation has a hospital twice")
        _require(
            (dropped[earlier] >= dropped[later]).all()
            and (dropped >= self.final_choice[self.hospital]).all(),
            "a rotation drops a doctor who is not the worst of a full hospital",
        )
        passed = self.reaches(self.unused, beyond=1)
        moving = (passed != AT_START) & (passed != self.never)
        _require(
            self.outgrows(self.unused[moving], beyond=1) < passed[moving],
            "a rotation takes a doctor past a hospital that would gain by that doctor",
        )

    def reaches(self, pairs: Array, beyond: int = 0) -> Array:
        """When each pair's doctor comes to the pair's choice number plus `beyond`, or later."""
        doctor, wanted = ends(self.market, pairs)[DOCTORS], self.choice(pairs, DOCTORS) + beyond
        moves = self.by_doctor
        mover = self.doctor[moves].astype(np.int64)
        keys = mover * RANKS + self.choice(self.entered[moves], DOCTORS)
        found = np.searchsorted(keys, doctor.astype(np.int64) * RANKS + wanted)
        is_own = np.append(mover, -1)[found] == doctor
        time = np.where(is_own, np.append(self.time[moves], 0)[found], self.never)
        at_first = rank_to_beat(self.market, self.first, DOCTORS)[doctor] >= wanted - 1
        return np.where(at_first, AT_START, time)

    def outgrows(self, pairs: Array, beyond: int = 0) -> Array:
        """When each pair's hospital is full of choices before the pair's number plus `beyond`."""
        hospital = self.market[DOCTORS].partner[pairs]
        wanted, moves = self.choice(pairs, HOSPITALS) + beyond, self.by_hospital
        dropper = self.hospital[moves].astype(np.int64)
        keys = dropper * RANKS - self.choice(self.left[moves], HOSPITALS)
        found = np.searchsorted(keys, hospital.astype(np.int64) * RANKS - wanted, "right") - 1
        is_own = np.append(dropper, -1)[found] == hospital
        time = np.where(is_own, np.append(self.time[moves], 0)[found], AT_START)
        return np.where(self.final_choice[hospital] < wanted, time, self.never)

    def require_needs(self, rotation: Array, needed: Array) -> None:
        """Every super-stable matching that has made a rotation must have made its `needed`."""
        for numbers in (rotation, needed):
            _require((numbers >= 0) & (numbers < self.never), "it names a rotation that it lacks")
        time, (earlier, later) = self.time, self.doctor_steps
        in_tie = self.choice(self.entered[later], DOCTORS) == self.choice(self.left[later], DOCTORS)
        known = [
            (time[later], time[earlier]),
            (time[self.hospital_steps[1]], time[self.hospital_steps[0]]),
            (time[earlier[in_tie]], time[later[in_tie]]),
            (time, self.outgrows(self.left)),
            (self.reaches(self.unused), self.outgrows(self.unused)),
        ]
        keys = np.concatenate([tail * RANKS + head for tail, head in known])
        _require(
            np.isin(rotation.astype(np.int64) * RANKS + needed, keys),
            "it says that one rotation needs another, which the lists do not show",
        )


def _neighbours(order: Array, agent: Array) -> tuple[Array, Array]:
    """Each move that is followed by another of the same agent, and that other move."""
    follows = np.flatnonzero(~run_starts(agent[order]))
    return order[follows - 1], order[follows]


def _sum_bound(history: _History, flow: Array) -> int:
    """Passing cost back along a need never raises the cost of a set that obeys the need."""
    rotation, needed, amount = flow.T
    history.require_needs(rotation, needed)
    _require(amount >= 0, "its flow has a negative amount")
    change = np.zeros(history.never, np.int64)
    for side in (DOCTORS, HOSPITALS):
        moved = history.choice(history.entered, side) - history.choice(history.left, side)
        np.add.at(change, history.time, moved)
    cost = Counter(dict(enumerate(change.tolist())))  # Python's integers cannot overflow
    for tail, head, passed in flow.tolist():
        cost[tail] += passed
        cost[head] -= passed
    savings = sum(min(0, net) for net in cost.values())
    return unfairness(history.market, history.first, "egalitarian") + savings


def _regret_bound(history: _History, chain: Array) -> int:
    """A matching lacks the chain's first rotation, or has its last."""
    bounds = [history.choice(history.first, DOCTORS), history.choice(history.last, HOSPITALS)]
    _require((chain >= 0) & (chain < history.never), "it names a rotation that it lacks")
    history.require_needs(chain[:-1], chain[1:])
    if len(chain):
        without = history.choice(history.left[history.time == chain[0]], HOSPITALS).max()
        within = history.choice(history.entered[history.time == chain[-1]], DOCTORS).max()
        bounds.append(np.minimum(without, within))
    return max(int(bound.max(initial=0)) for bound in bounds)
