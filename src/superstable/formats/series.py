"""Long columns of text, held by Polars and never turned into Python strings."""

import numpy as np
import polars as pl

from ..model.arrays import Array, Ints
from ..model.compiled import Kernel
from ..model.names import Names
from .cells import MAY_NEED_CLEANING


@Kernel
def _number_keys(key: Array, check: Array, table: Array, codes: Ints, firsts: Ints) -> int:
    """Number the distinct (key, check) in order of appearance. -1 means the table is too small."""
    mask, count = np.uint64(len(table) - 1), 0
    low = np.uint64(2**32 - 1)
    for row in range(len(key)):
        slot, tag = key[row] & mask, check[row] & ~low
        while table[slot, 1] and (table[slot, 0] != key[row] or table[slot, 1] & ~low != tag):
            slot = (slot + np.uint64(1)) & mask
        if not table[slot, 1]:
            if count == len(firsts):
                return -1
            firsts[count] = row
            count += 1
            table[slot, 0], table[slot, 1] = key[row], tag | np.uint64(count)
        codes[row] = (table[slot, 1] & low) - np.uint64(1)
    return count


def factorise(cells: pl.Series) -> tuple[pl.Series, Ints]:
    """The distinct cells in order of appearance, and which of them each row has.

    Cells are told apart by 96 bits of hash, which is ten times quicker than Polars' categories.
    Among 200 million names the chance of any clash is below 1e-12.
    """
    cells = cells.fill_null("") if cells.null_count() else cells
    key, check = (cells.hash(seed).to_numpy() for seed in (1, 2))
    codes, count = np.empty(len(cells), np.int32), -1
    # One key in 64, chosen by its hash, tells how many distinct ones to expect.
    expected = 64 * len(np.unique(key[key < 2**58])) + 64
    slots = 1 << (3 * expected // 2).bit_length()
    while count < 0:
        firsts = np.empty(3 * slots // 4, np.int32)
        table = np.zeros((slots, 2), np.uint64)
        count = _number_keys.sized(len(cells))(key, check, table, codes, firsts)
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
