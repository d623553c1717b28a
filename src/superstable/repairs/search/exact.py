"""The cheapest change, as a mixed-integer program."""

import math
from collections.abc import Callable

import numpy as np

from ...arrays.basics import Floats, Mask
from ...optimize.clock import Clock
from ...optimize.highs import Answer
from ...optimize.runner import minimise
from .task import TOLERANCE, Task

SCALE = 1e6  # HiGHS's tolerances are absolute, so prices without a unit are scaled to this


def cheapest_change(
    task: Task,
    below: float,
    clock: Clock,
    *,
    ruled_out: Mask | None = None,
    watch: Callable[[float], None] = lambda _: None,
    meanwhile: Callable[[], None] | None = None,
) -> tuple[Mask | None, float]:
    """The best repair found, if any, and a cost that no repair goes under.

    Only repairs that cost less than `below` are sought. `ruled_out` marks the agents, and then
    the pairs, that no such repair changes or matches. `watch` sees the bound rise.
    """
    model, changed = task.model()
    program = model.program
    allowed = task.price < below
    if ruled_out is not None:
        program.upper[model.chosen[ruled_out[len(allowed) :]]] = 0
        allowed &= ~ruled_out[: len(allowed)]
    for columns, budget in zip(task.sides(changed), task.budgets, strict=True):
        if budget < math.inf:
            program.add_rows(1, -np.inf, budget, (np.zeros(len(columns), int), columns, 1))
    program.upper[changed], program.integer[changed] = allowed, True
    dearest = below if below < math.inf else task.price[allowed].max(initial=0)
    scale = 1.0 if task.is_whole or dearest == 0 else SCALE / dearest
    program.cost[changed[allowed]] = task.price[allowed] * scale
    program.cutoff = below - 0.5 if task.is_whole else below * scale * (1 - TOLERANCE / 2)

    def bound_of(answer: Answer) -> float:
        return below if answer.bound >= program.cutoff else answer.bound / scale

    answer = minimise(program, clock, lambda news: watch(bound_of(news)), meanwhile)
    if answer.values is None:
        return None, bound_of(answer)
    values: Floats = answer.values
    change = values[np.append(changed, model.chosen)[: task.size]] > 0.5
    cost = task.price[change[: len(changed)]].sum()
    if not task.is_whole and 0 < cost < dearest / 100:
        return change, 0  # too coarse a scale for this answer: ask again, below its cost
    return change, min(cost, bound_of(answer))
