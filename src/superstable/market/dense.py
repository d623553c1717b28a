"""Both sides' lists from two full matrices. Each row is sorted alone, inside the cache."""

from typing import NamedTuple

import numpy as np

from ..arrays.basics import BLOCK, Array, frozen, together
from ..arrays.kernels import Kernel, inlined
from .arranging import frozen_lists
from .lists import Lists, Market

TILE = 64  # rows that are turned into columns at a time


class Sorted(NamedTuple):
    """One side's lists, with a row an agent."""

    partner: Array
    rank: Array
    position: Array  # of each partner in the row's list
    closest: Array  # the least gap between two different values of the row


@Kernel
def _pack(bits: Array, flip: int, shift: int, words: Array) -> None:
    """Words that sort as the floats with these `bits` do, but with the column in the low bits."""
    for row in range(len(bits)):
        for column in range(bits.shape[1]):
            word = bits[row, column]
            size = word & 0x7FFFFFFFFFFFFFFF
            key = -size if (word < 0) != flip else size
            words[row, column] = key >> shift << shift | column


@inlined
def _fill(values: Array, sign: float, keys: Array, mask: int, out: Sorted, row: int) -> float:
    """Write a row's list from its sorted words. Gives its least gap, negative if out of order."""
    partner, rank, position = out.partner[row], out.rank[row], out.position[row]
    level, closest, above = -1, np.inf, -np.inf
    for at in range(len(keys)):
        column = np.uint32(keys[at] & mask)  # unsigned, to spare a check on each use
        value = sign * values[column]
        level += value != above
        closest = min(closest, value - above if value != above else np.inf)
        partner[at], rank[at], position[column], above = column, level, at, value
    return closest


@Kernel
def _unpack(values: Array, sign: float, words: Array, shift: int, out: Sorted, top: int) -> None:
    mask = (1 << shift) - 1
    for row in range(len(words)):
        out.closest[top + row] = _fill(values[row], sign, words[row], mask, out, top + row)


@Kernel
def _mirror(partner: Array, position: Array, tile: Array, mirror: Array) -> None:
    """Where each pair stands in the other side's lists, whose rows `position` has."""
    agents, others = partner.shape
    for top in range(0, agents, TILE):
        height = min(TILE, agents - top)
        for other in range(others):
            source, target = position[other, top : top + height], tile[other]
            for row in range(height):
                target[row] = source[row]
        for row in range(height):
            listed, twins = partner[top + row], mirror[top + row]
            for at in range(others):
                column = np.uint32(listed[at])
                twins[at] = np.int64(column) * agents + tile[column, row]


def sort_rows(values: Array, descending: bool) -> Sorted:
    """Each row's columns, best first, with a tie in order of index. The values must be finite."""
    agents, others = values.shape
    small = np.int16 if others < 2**15 else np.int32
    partner, rank = (np.empty(values.shape, np.int32) for _ in range(2))
    out = Sorted(partner, rank, np.empty(values.shape, small), np.empty(agents))
    shift, step = others.bit_length(), max(1, BLOCK // others)
    pack, unpack = _pack.sized(values.size), _unpack.sized(values.size)
    words, sign = np.empty((step, others), np.int64), -1.0 if descending else 1.0
    for top in range(0, agents, step):
        block = values[top : top + step]
        # Columns are first copied as they lie, so that they are turned inside the cache.
        block = block if block.flags.c_contiguous else block.copy("K")
        block = np.require(block, np.float64, ["C", "W"])
        keys = words[: len(block)]
        pack(block.view(np.int64), descending, shift, keys)
        keys.sort()
        unpack(block, sign, keys, shift, out, top)
        # Rarely, values differ only in the bits that the column took.
        for row in np.flatnonzero(out.closest[top : top + step] < 0).tolist():
            keys[row] = np.argsort(sign * block[row], kind="stable")
            unpack(block[row : row + 1], sign, keys[row : row + 1], shift, out, top + row)
    return out


def dense_market(sides: tuple[Sorted, Sorted]) -> Market:
    """The market in which every pair is acceptable and every capacity is 1."""
    size = sides[0].partner.size
    link = _mirror.sized(size)

    def lists(own: Sorted, other: Sorted) -> Lists:
        agents, others = own.partner.shape
        mirror = np.empty(own.partner.shape, np.int32)
        link(own.partner, other.position, np.empty((others, TILE), other.position.dtype), mirror)
        partner, rank, twin = own.partner.ravel(), own.rank.ravel(), mirror.ravel()
        return frozen_lists(np.arange(agents + 1) * others, partner, rank, twin, np.ones(agents))

    return together(size, lambda: lists(*sides), lambda: lists(*sides[::-1]))


def with_agents(lists: Lists, capacity: Array) -> Lists:
    """The lists with these capacities. Any further agents have empty lists."""
    start = np.pad(lists.start, (0, len(capacity) - lists.agents), "edge")
    return lists._replace(start=frozen(start), capacity=frozen(capacity))
