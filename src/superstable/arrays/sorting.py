"""Sorting by several integer keys, and ranking values."""

from collections.abc import Callable, Sequence

import numpy as np

from .basics import (
    BLOCK,
    THREAD_FROM,
    Array,
    Ints,
    run_starts,
    together,
)


def _blockwise(size: int, work: Callable[[slice], object]) -> None:
    """Call `work` on each block of `size` entries."""
    blocks = [slice(first, min(size, first + BLOCK)) for first in range(0, size, BLOCK)]
    half = len(blocks) // 2
    together(size, lambda: list(map(work, blocks[:half])), lambda: list(map(work, blocks[half:])))


def _block(key: Array | range, at: slice) -> Array:
    return np.arange(at.start, at.stop, dtype=np.int32) if isinstance(key, range) else key[at]


def _bits(key: Array | range) -> int:
    return int(len(key) if isinstance(key, range) else key.max(initial=0)).bit_length()


def _sort_packed(keys: Sequence[Array | range], bits: list[int], wanted: int) -> list[Ints]:
    """Sort keys that fit in one word together, and give the last `wanted` of them.

    NumPy sorts plain words with vector instructions, ten times faster than any indirect sort.
    """
    size = len(keys[0])
    words = np.zeros(size, np.uint64)
    columns = [np.empty(size, np.int32) for _ in range(wanted)]

    def pack(at: slice) -> None:
        block = words[at]
        for key, width in zip(keys, bits, strict=True):
            block <<= np.uint64(width)
            np.bitwise_or(block, _block(key, at), out=block, dtype=np.uint64, casting="unsafe")

    def unpack(at: slice) -> None:
        block = words[at]
        for column, width in zip(reversed(columns), reversed(bits), strict=False):
            np.bitwise_and(block, np.uint64(2**width - 1), out=column[at], casting="unsafe")
            block >>= np.uint64(width)

    _blockwise(size, pack)
    if size >= THREAD_FROM:
        words.partition(size // 2)
        together(size, words[: size // 2].sort, words[size // 2 :].sort)
    else:
        words.sort()
    _blockwise(size, unpack)
    return columns


def sort_order(*keys: Array) -> Ints:
    """The stable order by non-negative integer keys, the first being the most significant."""
    rows, bits = range(len(keys[0])), list(map(_bits, keys))
    order, end = None, len(keys)
    while order is None or end:
        first = end - 1
        while first and sum(bits[first - 1 : end]) + _bits(rows) <= 64:
            first -= 1
        batch = [key if order is None else key[order] for key in keys[first:end]]
        (step,) = _sort_packed([*batch, rows], [*bits[first:end], _bits(rows)], 1)
        order, end = step if order is None else order[step], first
    return order


def sorted_columns(*keys: Array | range) -> list[Ints]:
    """The columns of non-negative integers, with their rows sorted."""
    bits = list(map(_bits, keys))
    if sum(bits) <= 64:
        return _sort_packed(keys, bits, len(keys))
    columns = [_block(key, slice(0, len(key))) for key in keys]
    order = sort_order(*columns)
    return [column[order].astype(np.int32, copy=False) for column in columns]


def levels(values: Array) -> Array:
    """Small non-negative integers that compare as the finite `values` do."""
    if len(values) == 0:
        return np.empty(0, np.int32)
    low, high = values.min().item(), values.max().item()
    if values.dtype.kind in "iu" and low >= 0 and high < 2**8:
        return values
    if low > -(2**30) and high < 2**30 and high - low < 2**16:
        whole = values.astype(np.int32)
        if values.dtype.kind in "iub" or np.array_equal(whole, values):
            whole -= int(low)
            return whole
    order = np.argsort(values)
    level = np.empty(len(values), np.int32)
    level[order] = np.cumsum(run_starts(values[order]), dtype=np.int32) - 1
    return level
