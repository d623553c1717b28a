"""Local search over deletions.

Given the deleted proposers, the procedure finds the fewest receivers to delete. So a sweep holds
some proposers back, lets each in again unless that costs more receivers than it saves, and then
deletes the critical receivers. The sides take turns.
"""

from functools import cache

import numpy as np

from ...arrays.basics import Floats, Ints, Mask, indices
from ...market.lists import DOCTORS, HOSPITALS, ends
from ...matching.procedure import Outcome, propose
from ...matching.proposals import State, readmit, readmitted
from ...optimize.clock import Clock
from ..search.task import Standing
from .deleting import Deleting
from .single_seats import SingleSeats

KICK = 0.01  # the share of proposers held back at random
ADVISED_KICK = 0.3  # and the chance for one that the relaxation deletes whole
ROUNDED_FROM = 0.15
TEMPERATURE = 0.3  # in typical prices


def with_critical(task: Deleting, gone: Mask, side: int) -> Mask:
    """The deleted proposers `gone`, and the fewest receivers of capacity 1 that make a repair."""
    outcome, repair = propose(task.without(gone), side), gone.copy()
    task.sides(repair)[1 - side][outcome.critical(outcome.taken())] = True
    return repair


def complete(
    task: Deleting, gone: Mask, outcome: Outcome, worth: Floats, clock: Clock
) -> Mask | None:
    """Delete more until a super-stable matching exists, sparing receivers of great `worth`.

    `outcome` is the procedure's on the market without `gone`. An agent who must stay is deleted
    only when nothing else is left to try. None means that the clock expired.
    """
    side, gone = outcome.side, gone.copy()
    gone_by_side, deletable = task.sides(gone), task.sides(task.changeable)
    while outcome.deficit:
        critical = outcome.critical(outcome.taken(worth))
        suitors = must_stay = critical[~deletable[1 - side][critical]]
        if len(must_stay):
            agent = ends(task.market, outcome.offers())
            suitors = agent[side][np.isin(agent[1 - side], must_stay)]
            suitors = suitors[deletable[side][suitors]]
        if len(suitors):
            gone_by_side[side][suitors] = True
        else:
            gone_by_side[1 - side][critical] = True
            if task.market[1 - side].is_simple():
                break
        if clock.expired:
            return None
        outcome = propose(task.without(gone), side)
    return gone


class DeletionWalk:
    """An annealing walk that offers every repair it meets to `standing`."""

    def __init__(self, task: Deleting, standing: Standing, clock: Clock) -> None:
        self.standing, self.task, self.clock = standing, task, clock
        self.random = np.random.default_rng(0)
        self.weights = np.ones(2)  # a side that is over its budget gets dearer
        self.sweeps = self.idle = 0
        self.proposing = [
            side for side in (HOSPITALS, DOCTORS) if task.market[1 - side].is_simple()
        ]
        self.by_kernel = bool(self.proposing) and not task.market[HOSPITALS].is_nested()
        self.proposing = self.proposing if self.by_kernel else [HOSPITALS, DOCTORS]
        prices = task.price[task.changeable & (task.price > 0)]
        self.typical = task.typical
        # The walk may pass through deletions that are not allowed, at a price.
        self.price = np.where(task.changeable, task.price, 20 * prices.max(initial=1))
        self.current = np.ones(len(task.price), np.bool_)
        self._single_seats = cache(lambda s: SingleSeats(task.market[s], task.market[1 - s]))

    def start(self) -> None:
        """Begin from the one-sided repairs."""
        for side in (HOSPITALS, DOCTORS):
            worth = self.task.sides(self.task.price)[1 - side]
            outcome = propose(self.task.market, side)
            self._consider(complete(self.task, self.task.nobody(), outcome, worth, self.clock), 0)
        for side in (DOCTORS, HOSPITALS):  # always a repair, should the clock have cut those short
            self.standing.offer(self.task.everyone(side))

    def sweep(self, advice: Floats | None = None) -> None:
        """Take one step. `advice` is how much of each agent a fractional repair deletes."""
        side = self.proposing[self.sweeps % len(self.proposing)]
        agents = self.task.market[side].agents
        chance: Floats | float = max(KICK, min(0.3, 1.5 / agents))
        if advice is not None:
            chance = np.maximum(chance, ADVISED_KICK * self.task.sides(advice)[side])
        kicked = self.random.random(agents) < chance
        waiting = indices(self.task.sides(self.current)[side] | kicked)
        self._consider(self._readmit(side, self.random.permutation(waiting)), TEMPERATURE)

    def restart(self, advice: Floats) -> None:
        """Jump to a rounding of the fractional repair."""
        side = self.proposing[self.sweeps % len(self.proposing)]
        share = self.task.sides(advice)[side]
        waiting = indices(share > ROUNDED_FROM)
        waiting = waiting[np.argsort(share[waiting], kind="stable")]
        self._consider(self._readmit(side, waiting), np.inf)

    def _readmit(self, side: int, waiting: Ints) -> Mask | None:
        task, random = self.task, self.random
        self.sweeps += 1
        if not self.by_kernel:
            return self._recomplete(side, waiting)
        price, deletable = task.sides(task.price), task.sides(task.changeable)
        waiting = waiting[deletable[side][waiting]]
        exchange = self.weights[side] / self.weights[1 - side] / self._going_rate(1 - side)
        allowed = np.floor(price[side][waiting] * exchange + random.random(len(waiting)))
        state, admitted = self._admit(side, waiting, allowed)
        gone = task.nobody()
        task.sides(gone)[side][waiting[~admitted]] = True
        worth = price[1 - side] + 1e-6 * self.typical * random.random(len(price[1 - side]))
        return complete(task, gone, Outcome(task.without(gone), side, state), worth, self.clock)

    def _admit(self, side: int, waiting: Ints, allowed: Floats) -> tuple[State, Mask]:
        task = self.task
        proposers, receivers = task.market[side], task.market[1 - side]
        guarded = ~task.sides(task.changeable)[1 - side]
        steps = proposers.pairs + len(waiting) * receivers.agents // 100
        if not guarded.any() and not readmit.pays(steps):
            return self._single_seats(side).sweep(waiting, allowed)
        gone = task.nobody()
        task.sides(gone)[side][waiting] = True
        state = propose(task.without(gone), side).state
        return state, readmitted(proposers, receivers, state, waiting, allowed, guarded)

    def _recomplete(self, side: int, waiting: Ints) -> Mask | None:
        """Where `readmit` does not apply: keep most of the deletions, and complete them afresh."""
        task, random = self.task, self.random
        gone = self.current.copy()
        task.sides(gone)[side][waiting] = True
        if task.market[1 - side].is_simple():
            task.sides(gone)[1 - side][:] = False
        gone &= task.changeable & (random.random(len(gone)) * gone.sum() > 1.5)
        price = task.sides(task.price)[1 - side]
        worth = price + 1e-6 * self.typical * random.random(len(price))
        return complete(task, gone, propose(task.without(gone), side), worth, self.clock)

    def _going_rate(self, side: int) -> float:
        """What deleting one more agent of this side is likely to cost."""
        price, gone = self.task.sides(self.task.price)[side], self.task.sides(self.current)[side]
        paid = price[gone & np.isfinite(price)]
        rate = paid.mean() if len(paid) else price.min(initial=np.inf)
        return max(float(rate), 1e-6 * self.typical)

    def _consider(self, found: Mask | None, temperature: float) -> None:
        if found is None:
            return
        task, standing = self.task, self.standing
        self.idle = 0 if standing.offer(found) else self.idle + 1
        price = self.price * np.repeat(self.weights, [lists.agents for lists in task.market])
        rise = standing.total(price, found) - standing.total(price, self.current)
        slack = temperature * self.typical * self.random.exponential(size=standing.parts)
        self.current = np.where((rise <= slack)[standing.part], found, self.current)
        self.weights = task.reweighted(self.weights, self.current)
