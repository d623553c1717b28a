"""Solve a program by way of smaller ones, in which most columns are fixed."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays.basics import Array, Floats
from .clock import Clock
from .highs import Answer, run_highs
from .program import Program
from .runner import minimise
from .simplex import Simplex, Vertex

CHILD_FROM_SIZE = (
    30_000  # rows or columns. Smaller programs keep to time, and a child starts slowly
)
RELAXED_FROM_COLUMNS = 300
ROUNDS_OF_CUTS, RINGS = 25, 3
SLACK = 1e-6


class Cut(NamedTuple):
    """A row that is at most 0 in every whole solution."""

    columns: Array
    weights: Array


Cuts = Callable[[Floats], Iterable[Cut]]  # those that these values violate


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
    if max(small.row_count, len(small.cost)) < CHILD_FROM_SIZE and not clock.expired:
        answer = run_highs(small, clock.remaining, lambda _: None, lambda: clock.expired)
    else:
        answer = minimise(small, clock)
    if answer.values is not None:
        values[is_free] = answer.values
    return Answer(None if answer.values is None else values, answer.bound + offset, answer.finished)


def solve_whole(program: Program, clock: Clock) -> Answer:
    return solve_with_fixed(program, np.full(len(program.cost), np.nan), clock)


def _tightened(program: Program, simplex: Simplex, cuts: Cuts, clock: Clock) -> Vertex | None:
    """The relaxation's optimum, once it obeys the cuts, which join the program."""
    vertex = simplex.solve(clock)
    for _ in range(ROUNDS_OF_CUTS):
        if vertex is None or clock.expired or not (found := list(cuts(vertex.values))):
            break
        columns, weights = (np.concatenate(part) for part in zip(*found, strict=True))
        rows = np.repeat(np.arange(len(found)), [len(cut.columns) for cut in found])
        block = Program()
        block.add_rows(len(found), -np.inf, 0, (rows, columns, weights))
        simplex.add_rows(block)
        if (tighter := simplex.solve(clock)) is None:
            break
        program.add_rows(len(found), -np.inf, 0, (rows, columns, weights))
        vertex = tighter
    return vertex


def solve_near_relaxation(program: Program, cuts: Cuts, clock: Clock) -> Answer:
    """For a program in whole numbers throughout, whose optimum is close to its relaxation's.

    A solution within s of the relaxation leaves alone each column and row with a price above s.
    """
    if len(program.cost) < RELAXED_FROM_COLUMNS:
        return solve_whole(program, clock)
    simplex = Simplex(replace(program, integer=np.zeros_like(program.integer)), presolve=False)
    if (vertex := _tightened(program, simplex, cuts, clock.share(0.7))) is None:
        return solve_whole(program, clock)
    starts, columns, weights = program.matrix()
    entries = np.repeat(np.arange(program.row_count), np.diff(starts)), columns, weights
    priced = weights * vertex.duals[entries[0]]
    reduced = program.cost - np.bincount(columns, priced, len(program.cost))
    bound, best = float(math.ceil(vertex.cost - 1e-4)), None
    beat = program.cutoff

    def offer(values: Floats | None) -> None:
        nonlocal best, beat
        if values is not None and program.cost @ values < beat:
            best, beat = values, round(float(program.cost @ values)) - 0.95

    def within(cutoff: float, clock: Clock) -> None:
        nonlocal bound
        settled = np.abs(reduced) > cutoff - vertex.cost + 1e-4
        fixed = np.where(settled, vertex.values.round(), np.nan)
        tight = np.abs(vertex.duals) > cutoff - vertex.cost + 1e-4
        low, high = program.row_limits()
        at = np.where(vertex.duals > 0, low, high)
        narrow = Program(program.cost, program.upper, program.integer, cutoff, program.whole)
        narrow.add_rows(len(low), np.where(tight, at, low), np.where(tight, at, high), entries)
        answer = solve_with_fixed(narrow, fixed, clock)
        offer(answer.values)
        bound = max(bound, float(np.ceil(min(answer.bound, cutoff) - 1e-4)))

    # First the fractions alone are free, and then the cheap columns ever further from them.
    free, cheap = np.abs(vertex.values - vertex.values.round()) > SLACK, np.abs(reduced) < 1
    for _ in range(RINGS):
        if bound < beat:
            rounded = np.where(free, np.nan, vertex.values.round())
            offer(solve_with_fixed(replace(program, cutoff=beat), rounded, clock.share(0.1)).values)
            touched = np.bincount(entries[0], free[columns], program.row_count) > 0
            free[columns[touched[entries[0]] & cheap[columns]]] = True
    for _ in range(2):
        if bound < beat:
            within(bound + 0.05, clock.share(0.15))
    if bound < beat:
        within(beat, clock)
    return Answer(best, bound, bound >= beat)
