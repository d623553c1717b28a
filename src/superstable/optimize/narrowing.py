"""Solve a program by way of smaller ones, in which most columns are fixed."""

import math
from dataclasses import replace

import numpy as np

from ..arrays.basics import Array, Floats, Mask
from .clock import Clock
from .highs import Answer, run_highs
from .program import Program
from .runner import minimise
from .simplex import Simplex, Vertex

CHILD_FROM_ROWS = 30_000  # smaller programs keep to their time, and a child takes time to start
RELAXED_FROM_COLUMNS = 300
DIVE_FROM_COLUMNS = 20_000
SLACK = 1e-6


def solve_with_fixed(program: Program, fixed: Floats, clock: Clock) -> Answer:
    """The best solution that has these values, where they are not NaN. The bound is for those."""
    starts, columns, weights = program.matrix()
    rows = np.repeat(np.arange(program.row_count), np.diff(starts))
    values = np.where(np.isnan(fixed) & (program.upper == 0), 0, fixed)
    is_free = np.isnan(values)
    values[is_free] = 0

    def total(amounts: Array) -> Array:
        return np.bincount(rows, amounts, program.row_count)

    spent, reach = total(weights * values[columns]), weights * (program.upper * is_free)[columns]
    low, high = (limit - spent for limit in program.row_limits())
    least, most = total(reach.clip(max=0)), total(reach.clip(0))
    offset = float(program.cost @ values)
    if np.any(most < low - SLACK) or np.any(least > high + SLACK) or np.any(values > program.upper):
        return Answer(None, program.cutoff, True)
    binds = (least < low - SLACK) | (most > high + SLACK)
    if not binds.any():
        values[is_free] = (program.upper * (program.cost < 0))[is_free]
        return Answer(values, min(float(program.cost @ values), program.cutoff), True)
    kept = binds[rows] & is_free[columns]
    small = Program(
        program.cost[is_free],
        program.upper[is_free],
        program.integer[is_free],
        cutoff=program.cutoff - offset,
        most_nodes=program.most_nodes,
    )
    small.whole = program.whole and bool(small.integer.any())
    row, column = np.cumsum(binds) - 1, np.cumsum(is_free) - 1
    entries = row[rows[kept]], column[columns[kept]], weights[kept]
    small.add_rows(int(binds.sum()), low[binds], high[binds], entries)
    if small.row_count < CHILD_FROM_ROWS and not clock.expired:
        answer = run_highs(small, clock.remaining, lambda _: None, lambda: clock.expired)
    else:
        answer = minimise(small, clock)
    if answer.values is not None:
        values[is_free] = answer.values
    return Answer(None if answer.values is None else values, answer.bound + offset, answer.finished)


def solve_whole(program: Program, clock: Clock) -> Answer:
    return solve_with_fixed(program, np.full(len(program.cost), np.nan), clock)


def solve_near_relaxation(program: Program, first: list[Array], clock: Clock) -> Answer:
    """For a program with a whole optimum close to its relaxation's.

    A solution within s of the relaxation leaves alone each column whose reduced cost is above s.
    `first` has the columns to round, in order, when a large program needs some solution soon.
    """
    if len(program.cost) < RELAXED_FROM_COLUMNS:
        return solve_whole(program, clock)
    simplex = Simplex(replace(program, integer=np.zeros_like(program.integer)))
    if (vertex := simplex.solve(clock.share(0.7))) is None:
        return solve_whole(program, clock)
    starts, columns, weights = program.matrix()
    priced = weights * np.repeat(vertex.duals, np.diff(starts))
    reduced = program.cost - np.bincount(columns, priced, len(program.cost))
    bound, best = float(math.ceil(vertex.cost - 1e-4)), None
    beat = program.cutoff

    def offer(values: Floats | None) -> None:
        nonlocal best, beat
        if values is not None and program.cost @ values < beat:
            best, beat = values, round(float(program.cost @ values)) - 0.95

    def within(cutoff: float, clock: Clock) -> None:
        nonlocal bound
        settled = program.integer & (np.abs(reduced) > cutoff - vertex.cost + 1e-4)
        fixed = np.where(settled, vertex.values.round(), np.nan)
        answer = solve_with_fixed(replace(program, cutoff=cutoff), fixed, clock)
        offer(answer.values)
        bound = max(bound, float(np.ceil(min(answer.bound, cutoff) - 1e-4)))

    if not _fractional(program, vertex).any():
        offer(vertex.values)
    if bound < beat:
        within(bound + 0.05, clock.share(0.25))
    if bound < beat and best is None and len(program.cost) >= DIVE_FROM_COLUMNS:
        offer(_dive(program, simplex, vertex, first, clock.share(0.8)))
    if bound < beat:
        within(beat, clock)
    return Answer(best, bound, bound >= beat)


def _fractional(program: Program, vertex: Vertex) -> Mask:
    fractional: Mask = program.integer & (np.abs(vertex.values - vertex.values.round()) > SLACK)
    return fractional


def _dive(
    program: Program, simplex: Simplex, vertex: Vertex, first: list[Array], clock: Clock
) -> Floats | None:
    """Round a batch of columns up at a time. A failed batch is halved, or else rounded down."""
    share, dear = 0.25, np.abs(program.cost).max() / 2
    while (fractional := _fractional(program, vertex)).any():
        groups = (group[fractional[group]] for group in (*first, np.flatnonzero(fractional)))
        open_ = next(group for group in groups if len(group))
        batch = open_[np.argsort(-vertex.values[open_], kind="stable")]
        batch = batch[: math.ceil(share * len(batch))].tolist()
        for column in batch:
            simplex.fix(column, math.ceil(vertex.values[column]))
        after = simplex.solve(clock)
        if after is not None and after.cost < vertex.cost + dear * len(batch) ** 0.5:
            share = min(2 * share, 0.25)
        else:
            for column in batch:
                simplex.fix(column, None if batch[1:] else math.floor(vertex.values[column]))
            share, after = share / 2, vertex if batch[1:] else simplex.solve(clock)
        if after is None or clock.expired:
            return None
        vertex = after
    return vertex.values
