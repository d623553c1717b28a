"""Branch and bound on the hospitals to keep, for markets whose best repair keeps only a few.

That happens when large hospitals want the same doctors, and there the relaxation is weak.
docs/theory.md proves the bound.
"""

from typing import NamedTuple

import numpy as np

from ...arrays.basics import Array, Floats, Ints, Mask
from ...arrays.kernels import Kernel, helper, inlined
from ...market.lists import DOCTORS, HOSPITALS, Lists, is_plain
from ...matching.proposals import (
    CUT,
    DEFICIT,
    EVER,
    REJECTIONS,
    WANTS,
    State,
    admit,
    fresh_state,
    undo,
)
from ...optimize.clock import Clock
from ..search.task import Standing
from .deleting import Deleting
from .local_search import with_critical

OPEN, KEPT, DELETED = range(3)
SEATS_PER_CALL = 200_000  # tried out; the clock is read between calls
MOST_CALLS = 3_500  # for each share
SHARES = (0.5, 0.625, 0.75, 1)  # of the gap
FROM_PAIRS = 2_000  # HiGHS is quick on fewer
MOST_HOSPITALS = 100
MOST_SAVED = 8  # in hospitals' prices, by the best repair known


class _Tree(NamedTuple):
    price: Floats  # of a doctor and of a hospital
    fate: Ints  # these two go by hospital
    best: Mask
    path: Ints  # these two go by depth: the hospital decided, and the totals before it was kept
    saved: Array
    charged: Mask  # by doctor
    depth: Ints  # these two have one entry
    saving: Floats  # the most so far, against deleting every hospital


@inlined
def _is_lost(doctors: Lists, state: State, doctor: int) -> bool:
    """Whether two of a doctor's tied first choices have made offers, which nothing can mend."""
    return bool(state.receiver[doctor, CUT] == doctors.start[doctor])


@helper
def _branching(hospitals: Lists, doctors: Lists, state: State, tree: _Tree, bound: float) -> int:
    """The open hospital to decide next, or -1 if keeping more cannot beat the best saving.

    `bound` is what the kept hospitals save.
    """
    for doctor in range(len(tree.charged)):
        tree.charged[doctor] = _is_lost(doctors, state, doctor)
        if tree.charged[doctor] and state.receiver[doctor, EVER] and doctors.capacity[doctor]:
            bound -= tree.price[DOCTORS]
    before, chosen, most, worst = tree.saved[tree.depth[0]], -1, -1.0, 0
    for total in range(3):
        before[total] = state.totals[total]
    for hospital in range(len(tree.fate)):
        if tree.fate[hospital] != OPEN:
            continue
        admit(hospitals, doctors, state, hospital)
        worth = tree.price[HOSPITALS]
        for entry in range(before[REJECTIONS], state.totals[REJECTIONS]):
            doctor = hospitals.partner[doctors.mirror[state.rejections[entry]]]
            if worth > 0 and not tree.charged[doctor] and _is_lost(doctors, state, doctor):
                tree.charged[doctor] = True
                worth -= tree.price[DOCTORS]
        worth, deficit = max(worth, 0.0), state.totals[DEFICIT]
        bound += worth
        if worth > most or (worth == most and deficit > worst):
            chosen, most, worst = hospital, worth, deficit
        undo(hospitals, doctors, state, before)
        state.proposer[hospital, WANTS] = 0
    return chosen if bound > tree.saving[0] else -1


@Kernel
def _explore(hospitals: Lists, doctors: Lists, state: State, tree: _Tree, nodes: int) -> bool:
    """Visit this many more nodes, and say whether the tree is done."""
    fate, path, depth = tree.fate, tree.path, tree.depth
    for _ in range(nodes):
        spared = 0.0
        for hospital in range(len(fate)):
            spared += tree.price[HOSPITALS] * (fate[hospital] == KEPT)
        saving = spared - tree.price[DOCTORS] * state.totals[DEFICIT]
        if saving > tree.saving[0]:
            tree.saving[0] = saving
            for hospital in range(len(fate)):
                tree.best[hospital] = fate[hospital] == KEPT
        chosen = _branching(hospitals, doctors, state, tree, spared)
        if chosen >= 0:
            path[depth[0]], fate[chosen] = chosen, KEPT
            depth[0] += 1
            admit(hospitals, doctors, state, chosen)
            continue
        while depth[0] and fate[path[depth[0] - 1]] == DELETED:
            depth[0] -= 1
            fate[path[depth[0]]] = OPEN
        if not depth[0]:
            return True
        last = path[depth[0] - 1]
        undo(hospitals, doctors, state, tree.saved[depth[0] - 1])
        state.proposer[last, WANTS], fate[last] = 0, DELETED
    return False


def cheaper_than(task: Deleting, cost: float, clock: Clock) -> tuple[Mask | None, bool]:
    """The cheapest repair found under `cost`, if any, and whether the search was complete."""
    doctors, hospitals = task.market
    count, price = hospitals.agents, np.array([side[0] for side in task.sides(task.price)])
    to_beat = price[HOSPITALS] * count - cost
    tree = _Tree(
        price,
        np.full(count, OPEN, np.int32),
        np.zeros(count, np.bool_),
        np.zeros(count, np.int32),
        np.zeros((count + 1, 3), np.int64),
        np.zeros(doctors.agents, np.bool_),
        np.zeros(1, np.int32),
        np.array([to_beat]),
    )
    state = fresh_state(hospitals.with_capacity(np.zeros(count)), doctors)
    nodes, finished = 1 + SEATS_PER_CALL // (doctors.agents + int(hospitals.capacity.sum())), False
    for _ in range(MOST_CALLS):
        if not finished and not clock.expired:
            finished = _explore.sized(SEATS_PER_CALL)(hospitals, doctors, state, tree, nodes)
    if tree.saving[0] == to_beat:
        return None, finished
    gone = task.nobody()
    task.sides(gone)[HOSPITALS][:] = ~tree.best
    return with_critical(task, gone, HOSPITALS), finished


def _suits(task: Deleting, upper: float) -> bool:
    doctors, hospitals = task.market
    prices = task.sides(task.price)
    return bool(
        is_plain(task.market)
        and not (hospitals.is_unit() or task.has_budgets)
        and doctors.pairs >= FROM_PAIRS
        and hospitals.agents <= MOST_HOSPITALS
        and all(0 < price.min() == price.max() < np.inf for price in prices)
        and prices[HOSPITALS].sum() - upper <= MOST_SAVED * prices[HOSPITALS][0]
    )


def bound_by_kept_hospitals(task: Deleting, standing: Standing, clock: Clock) -> bool:
    """Close more and more of a part's gap while that stays quick, and say whether any closed."""
    lower, upper = standing.lower[0], standing.upper[0]
    for share in SHARES if _suits(task, upper) else ():
        target = float(task.rounded_up(upper - (1 - share) * (upper - lower)))
        if target > standing.lower[0] and not standing.settled:
            clock.say(f"trying the hospitals that could be kept, for a bound of {target:,.7g}")
            found, finished = cheaper_than(task, target, clock)
            if found is not None:
                standing.offer(found)
            if not finished:
                break
            standing.raise_bounds(min(target, standing.upper[0]))
    return bool(standing.lower[0] > lower)
