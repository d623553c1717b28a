"""Try every small set on one side, and let the procedure find the best set on the other.

This is the quickest proof on small dense markets, where the relaxation is weak. Neighbouring
sets share their proposals, which are undone on the way back.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays.basics import Array, Ints, Mask
from ...arrays.kernels import Kernel
from ...market.lists import DOCTORS, HOSPITALS, Lists
from ...matching.proposals import DEFICIT, WANTS, State, admit, fresh_state, undo
from ...optimize.clock import Clock
from ..search.task import Standing
from .deleting import Deleting
from .local_search import with_critical

OFFERS_PER_CALL = 1_000_000  # the clock is read between calls
MOST_AGENTS = 5_000
QUICK_EFFORT = 2e6
DENSE_EFFORT = 4e9
DENSE_FROM = 4  # pairs for each agent


class _Path(NamedTuple):
    skipped: Mask
    saved: Array  # the totals before each agent's turn
    at: Array  # the next agent, and how many were skipped
    least: Array  # these two go by the number skipped
    best: Mask


@Kernel
def _explore(proposers: Lists, receivers: Lists, state: State, path: _Path, steps: int) -> bool:
    skipped, saved, at, least, best = path
    agent, count, agents = at[0], at[1], len(skipped)
    for _ in range(steps):
        if agent < agents:
            for total in range(3):
                saved[agent, total] = state.totals[total]
            admit(proposers, receivers, state, agent)
            agent += 1
            continue
        if state.totals[DEFICIT] < least[count]:
            least[count] = state.totals[DEFICIT]
            for other in range(agents):
                best[count, other] = skipped[other]
        agent -= 1
        while agent >= 0 and (skipped[agent] or count == len(least) - 1):
            count -= int(skipped[agent])
            skipped[agent] = False
            state.proposer[agent, WANTS] = 0
            agent -= 1
        if agent < 0:
            return True
        undo(proposers, receivers, state, saved[agent])
        state.proposer[agent, WANTS] = 0
        skipped[agent] = True
        count += 1
        agent += 1
    at[0], at[1] = agent, count
    return False


def effort(task: Deleting, side: int, most: int) -> float:
    """About how many offers it takes to try every set of at most `most` agents of a side."""
    lists = task.market[side]
    if (
        not task.market[1 - side].is_simple()
        or lists.is_nested()
        or lists.agents > MOST_AGENTS
        or min(most, lists.agents) > 40
    ):
        return math.inf
    steps = sum(math.comb(lists.agents + 1, size + 1) for size in range(most + 1))
    return steps * max(1, lists.pairs / lists.agents)


def affordable(task: Deleting, work: float) -> bool:
    """Whether this much enumeration is likely to be quicker than HiGHS."""
    dense = task.market[0].pairs >= DENSE_FROM * len(task.price)
    return work <= (DENSE_EFFORT if dense else QUICK_EFFORT)


def reach(task: Deleting, side: int, work: float) -> int:
    """The largest size up to which every set can be tried with this much work, or -1."""
    sizes = range(task.market[side].agents + 1)
    return next((size for size in sizes if effort(task, side, size) > work), len(sizes)) - 1


def best_by_size(task: Deleting, side: int, most: int, clock: Clock) -> tuple[list[Mask], bool]:
    """For 0, 1, ... `most` deletions on a side, the repair that deletes fewest on the other.

    The flag says that every set was tried. Prices play no part.
    """
    proposers, receivers = task.market[side], task.market[1 - side]
    agents, sizes = proposers.agents, min(most, proposers.agents) + 1
    state = fresh_state(proposers.with_capacity(np.zeros(agents)), receivers)
    least: Ints = np.full(sizes, receivers.agents + 1, np.int32)
    path = _Path(
        np.zeros(agents, np.bool_),
        np.zeros((agents, 3), np.int64),
        np.zeros(2, np.int64),
        least,
        np.zeros((sizes, agents), np.bool_),
    )
    explore = _explore.sized(int(effort(task, side, sizes - 1)))
    finished, steps = False, 1 + OFFERS_PER_CALL * agents // proposers.pairs
    while not finished and not clock.expired:
        finished = explore(proposers, receivers, state, path, steps)
    repairs = []
    for skipped in path.best:
        gone = task.nobody()
        task.sides(gone)[side][:] = skipped
        repairs.append(with_critical(task, gone, side))
    return repairs, finished


def settle_by_enumeration(task: Deleting, standing: Standing, clock: Clock) -> bool:
    """Settle a part by enumeration if that is the quicker way, and say whether it was tried."""
    plans = _plans(task, standing.upper[0])
    cost, plan = min(
        ((sum(effort(task, *step) for step in plan), plan) for plan in plans),
        default=(math.inf, []),
    )
    if not affordable(task, cost):
        return False
    for side, most in plan:
        clock.say(f"trying every set of up to {most}")
        repairs, finished = best_by_size(task, side, most, clock)
        for gone in repairs:
            standing.offer(gone)
        if not finished:
            return True
    standing.lower[:] = standing.upper
    return True


def _plans(task: Deleting, upper: float) -> list[list[tuple[int, int]]]:
    """Ways to meet every repair that costs less than `upper`: each step is a side and a size."""
    prices = task.sides(task.price)
    if any(price.min() != price.max() or price[0] == 0 for price in prices):
        return []
    most = [
        int(min(len(price), budget, _fewer_than(upper, price[0])))
        for price, budget in zip(prices, task.budgets, strict=True)
    ]
    plans = [[(side, most[side])] for side in (DOCTORS, HOSPITALS)]
    if upper < math.inf and prices[DOCTORS][0] == prices[HOSPITALS][0]:
        # Of at most a + b + 1 agents, at most a are doctors or at most b are hospitals.
        total = int(_fewer_than(upper, prices[DOCTORS][0]))
        half = max(0, total - 1) // 2
        for first in (DOCTORS, HOSPITALS):
            plans.append([(first, half), (1 - first, max(0, total - 1 - half))])
    return plans


def _fewer_than(cost: float, price: float) -> float:
    """The most agents at this price that cost less than `cost`."""
    if price == math.inf:
        return 0
    return math.inf if cost == math.inf else max(0, math.ceil(cost / price) - 1)
