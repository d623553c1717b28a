"""Array types, small helpers on them, and work on two cores."""

from collections.abc import Callable
from contextvars import copy_context
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Ints = NDArray[np.int32]
Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]
T = TypeVar("T")

BLOCK = 1 << 16  # entries that fit in the cache, so that a chain of operations stays there
THREAD_FROM = 500_000


def together(size: int, first: Callable[[], T], second: Callable[[], T]) -> tuple[T, T]:
    """Run two jobs that let go of the interpreter lock, on two cores if their `size` is large."""
    if size < THREAD_FROM:
        return first(), second()
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(copy_context().run, second)
        return first(), job.result()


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


def scramble(words: Array) -> Array:
    """The SplitMix64 finaliser: a bijection of 64-bit words that looks random."""
    words = (words ^ (words >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ (words >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    scrambled: Array = words ^ (words >> np.uint64(31))
    return scrambled
