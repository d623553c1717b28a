"""Steps of primal-dual hybrid gradient, as a kernel and in NumPy.

The two add the same numbers in the same order, so they agree to the last bit, and an answer never
depends on which of them ran. NumPy takes four times as long, but has nothing to load or compile.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays.basics import Array, Floats, Ints
from ...arrays.kernels import Kernel, inlined
from ...arrays.sorting import sort_order

COLUMNS_PER_STEP = 20  # NumPy does about this many in the time of a kernel's quick step


class Matrix(NamedTuple):
    column: Ints  # these two go by entry
    weight: Array
    row: Ints  # these four go by stretch
    first: Ints
    end: Ints
    coefficient: Array
    running: Floats


@inlined
def _times(matrix: Matrix, vector: Array, out: Array) -> None:
    column, weight, row, first, end, coefficient, running = matrix
    total = running[0] = 0.0
    for entry in range(len(column)):
        total += weight[entry] * vector[column[entry]]
        running[entry + 1] = total
    for at in range(len(out)):
        out[at] = 0
    for at in range(len(row)):
        out[row[at]] += coefficient[at] * (running[end[at]] - running[first[at]])


@inlined
def _transposed_times(matrix: Matrix, vector: Array, out: Array) -> None:
    column, weight, row, first, end, coefficient, running = matrix
    for entry in range(len(running)):
        running[entry] = 0
    for at in range(len(row)):
        amount = coefficient[at] * vector[row[at]]
        running[first[at]] += amount
        running[end[at]] -= amount
    for at in range(len(out)):
        out[at] = 0
    total = 0.0
    for entry in range(len(column)):
        total += running[entry]
        out[column[entry]] += weight[entry] * total


@Kernel
def _iterate(matrix: Matrix, primal: Array, dual: Array, first: int, last: int) -> None:
    """Rows of both: the iterate, its anchor, its image, step sizes, a spare, and the costs or
    the needs. The primal has the upper bounds too."""
    zero, two = np.float32(0), np.float32(2)
    x, x_anchor, x_image, x_step, x_spare = primal[0], primal[1], primal[2], primal[3], primal[4]
    y, y_anchor, y_image, y_step, y_spare = dual[0], dual[1], dual[2], dual[3], dual[4]
    cost, upper, need = primal[5], primal[6], dual[5]
    for step in range(first, last):
        pull = np.float32(1 / (step + 2))
        _transposed_times(matrix, y, x_spare)
        for at in range(len(x)):
            image = min(max(x[at] - x_step[at] * (cost[at] - x_spare[at]), zero), upper[at])
            mirrored = two * image - x[at]
            x_image[at], x_spare[at] = image, mirrored
            x[at] = mirrored + pull * (x_anchor[at] - mirrored)
        _times(matrix, x_spare, y_spare)
        for at in range(len(y)):
            image = max(y[at] + y_step[at] * (need[at] - y_spare[at]), zero)
            mirrored = two * image - y[at]
            y_image[at] = image
            y[at] = mirrored + pull * (y_anchor[at] - mirrored)


def _layers(owner: Array, owners: int, weight: Array) -> Array:
    """Row k has the position of each owner's k-th term, or else the one after the last term."""
    order = sort_order(owner)
    order = order[weight[order] != 0]
    count = np.bincount(owner[order], minlength=owners)
    layers = np.full((count.max(initial=0), owners), len(owner))
    layers[np.arange(len(order)) - (np.cumsum(count) - count)[owner[order]], owner[order]] = order
    return layers


def _at(values: Array, positions: Array, out: Array | None = None) -> Array:
    return values.take(positions, out=out, mode="wrap")  # quicker than a check of the bounds


def _summed(terms: Array, layers: Array) -> Array:
    total = np.zeros(layers.shape[1], np.float32)
    for layer in layers:
        total += _at(terms, layer)
    return total


class _Operator:
    """The matrix, laid out for whole arrays."""

    def __init__(self, matrix: Matrix, rows: int, columns: int) -> None:
        self.weight, self.coefficient = matrix.weight, matrix.coefficient.astype(float)
        self.column, row, self.first, self.end = (
            at.astype(np.intp) for at in (matrix.column, matrix.row, matrix.first, matrix.end)
        )
        self.by_row = _layers(row, rows, self.coefficient)
        self.by_column = _layers(self.column, columns, self.weight)
        self.row = np.repeat(row, 2)  # these three go by end of a stretch
        self.ends = np.stack([self.first, self.end], axis=1).ravel()
        self.signed = np.stack([matrix.coefficient, -matrix.coefficient], axis=1).ravel()
        # Fresh memory is slow to touch. The first sum and the last term of each kind stay 0.
        self.running, self.by_entry = np.zeros((2, len(self.column) + 1))
        self.by_stretch, self.by_end = np.zeros(len(row) + 1), np.zeros(len(self.row))

    def times(self, vector: Array) -> Array:
        entries, terms, spare = (
            self.by_entry[:-1],
            self.by_stretch[:-1],
            self.by_end[: len(self.end)],
        )
        np.multiply(self.weight, _at(vector, self.column), out=entries)
        np.cumsum(entries, out=self.running[1:])
        _at(self.running, self.end, terms)
        terms -= _at(self.running, self.first, spare)
        terms *= self.coefficient
        return _summed(self.by_stretch, self.by_row)

    def transposed_times(self, vector: Array) -> Array:
        np.multiply(self.signed, _at(vector, self.row), out=self.by_end)
        change = np.bincount(self.ends, self.by_end, len(self.running))
        entries = np.cumsum(change[:-1], out=self.by_entry[:-1])
        entries *= self.weight
        return _summed(self.by_entry, self.by_column)


def _iterate_whole(matrix: _Operator, primal: Array, dual: Array, first: int, last: int) -> None:
    x, x_anchor, x_image, x_step, _, cost, upper = primal
    y, y_anchor, y_image, y_step, _, need = dual
    x_zero, y_zero = np.zeros_like(x), np.zeros_like(y)
    for step in range(first, last):
        pull = np.float32(1 / (step + 2))
        moved = x - x_step * (cost - matrix.transposed_times(y))
        mirrored = 2 * np.minimum(np.maximum(moved, x_zero), upper, out=x_image) - x
        np.add(mirrored, pull * (x_anchor - mirrored), out=x)
        moved = y + y_step * (need - matrix.times(mirrored))
        mirrored = 2 * np.maximum(moved, y_zero, out=y_image) - y
        np.add(mirrored, pull * (y_anchor - mirrored), out=y)


class Stepper:
    def __init__(self, matrix: Matrix, primal: Array, dual: Array) -> None:
        self.matrix, self.primal, self.dual = matrix, primal, dual

    @cached_property
    def _operator(self) -> _Operator:
        return _Operator(self.matrix, self.dual.shape[1], self.primal.shape[1])

    def run(self, first: int, last: int) -> None:
        if _iterate.pays((last - first) * self.primal.shape[1] // COLUMNS_PER_STEP):
            _iterate.compiled()(self.matrix, self.primal, self.dual, first, last)
        else:
            _iterate_whole(self._operator, self.primal, self.dual, first, last)
