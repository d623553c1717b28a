"""Long columns of text, held by Polars and never turned into Python strings."""

import threading
from functools import cache

import numpy as np
import polars as pl

from ..arrays.basics import Array, Ints
from ..arrays.kernels import Kernel, prefetch
from ..market.names import Names
from .cells import MAY_NEED_CLEANING

ROWS_AT_ONCE = 1 << 18


@Kernel
def _number_keys(
    key: Array, check: Array, table: Array, codes: Ints, firsts: Ints, done: int, count: int
) -> int:
    """Go on numbering the distinct (key, check), from row `done`. -1 means the table is full."""
    mask, low = np.uint64(len(table) - 1), np.uint64(2**32 - 1)
    for row in range(len(key)):
        prefetch(table, key[min(row + 16, len(key) - 1)] & mask)
        slot, tag = key[row] & mask, check[row] & ~low
        while table[slot, 1] and (table[slot, 0] != key[row] or table[slot, 1] & ~low != tag):
            slot = (slot + np.uint64(1)) & mask
        if not table[slot, 1]:
            if count == len(firsts):
                return -1
            firsts[count] = done + row
            count += 1
            table[slot, 0], table[slot, 1] = key[row], tag | np.uint64(count)
        codes[done + row] = (table[slot, 1] & low) - np.uint64(1)
    return count


@cache
def prepare() -> None:
    """Load the compiled code in the background, while Polars reads a large file."""

    def load() -> None:
        key, numbers = pl.Series([""]).hash().to_numpy(), np.empty(1, np.int32)
        _number_keys.compiled()(key, key, np.zeros((2, 2), np.uint64), numbers, numbers, 0, 0)

    threading.Thread(target=load).start()


def factorise(cells: pl.Series) -> tuple[pl.Series, Ints]:
    """The distinct cells in order of appearance, and which of them each row has.

    Cells are told apart by 96 bits of hash, which is several times quicker than Polars'
    categories. Among 200 million names the chance of any clash is below 1e-12.
    """
    cells = cells.fill_null("") if cells.null_count() else cells
    codes, count = np.empty(len(cells), np.int32), -1
    slots = 1 << (len(cells) // 6 + 4).bit_length()
    number = _number_keys.sized(len(cells))
    while count < 0:
        firsts = np.empty(3 * slots // 4, np.int32)
        table, count = np.zeros((slots, 2), np.uint64), 0
        for done in range(0, len(cells), ROWS_AT_ONCE):
            key, check = (cells.slice(done, ROWS_AT_ONCE).hash(seed).to_numpy() for seed in (1, 2))
            if (count := number(key, check, table, codes, firsts, done, count)) < 0:
                break
        slots *= 4
    return cells.gather(firsts[:count]), codes


def are_clean(labels: pl.Series) -> bool:
    return not labels.str.contains(MAY_NEED_CLEANING).any()


def lazy_names(labels: pl.Series) -> Names:
    return Names(len(labels), lambda at: labels.gather(at).to_list())


def plain_numbers(cells: pl.Series) -> Array | None:
    """The cells as numbers, if each is a finite one in plain notation or is empty."""
    values = cells.cast(pl.Float64, strict=False)
    if values.null_count() > cells.null_count() or not values.is_finite().all():
        return None
    return values.to_numpy()
