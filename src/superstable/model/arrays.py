"""Array types, and sorting by several integer keys."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Ints = NDArray[np.int32]
Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]


def frozen(values: Array) -> Ints:
    array = np.ascontiguousarray(values, dtype=np.int32)
    array.flags.writeable = False
    return array


NOTHING = frozen(np.empty(0))


def indices(mask: Array) -> Ints:
    return np.flatnonzero(mask).astype(np.int32)


def inverse(order: Array) -> Ints:
    position = np.empty(len(order), np.int32)
    position[order] = np.arange(len(order), dtype=np.int32)
    return position


def run_starts(*keys: Array) -> Mask:
    """Mark each entry at which one of the keys changes."""
    first = np.zeros(len(keys[0]), np.bool_)
    first[:1] = True
    for key in keys:
        first[1:] |= key[1:] != key[:-1]
    return first


def sort_order(*keys: Array) -> Ints:
    """The stable order by non-negative integer keys, the first being the most significant.

    Keys and row number are packed into one word where they fit, because NumPy sorts plain
    words with vector instructions, several times faster than any indirect sort.
    """
    size = len(keys[0])
    if size == 0:
        return np.empty(0, np.int32)
    row_bits = (size - 1).bit_length()
    pending = [(key, int(key.max()).bit_length()) for key in keys]
    order: Ints | None = None
    while pending:
        batch = [pending.pop()]
        while pending and row_bits + pending[-1][1] + sum(bits for _, bits in batch) <= 64:
            batch.insert(0, pending.pop())
        packed = np.zeros(size, np.uint64)
        for key, bits in batch:
            packed <<= np.uint64(bits)
            column = key if order is None else key[order]
            np.bitwise_or(packed, column, out=packed, dtype=np.uint64, casting="unsafe")
        packed <<= np.uint64(row_bits)
        packed |= np.arange(size, dtype=np.uint32)
        packed.sort()
        step = packed.astype(np.int32)
        step &= (1 << row_bits) - 1
        order = step if order is None else order[step]
    assert order is not None
    return order


def levels(values: Array) -> Array:
    """Small non-negative integers that compare as the finite `values` do."""
    if len(values) == 0:
        return np.empty(0, np.int32)
    low, high = values.min().item(), values.max().item()
    if low > -(2**30) and high < 2**30 and high - low < 2**16:
        whole = values.astype(np.int32)
        if values.dtype.kind in "iub" or np.array_equal(whole, values):
            whole -= int(low)
            return whole.astype(np.uint8 if high - low < 2**8 else np.uint16)
    order = np.argsort(values)
    level = np.empty(len(values), np.int32)
    level[order] = np.cumsum(run_starts(values[order]), dtype=np.int32) - 1
    return level
