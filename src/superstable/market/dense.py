"""Both sides' lists from two full matrices. Each row is sorted alone, inside the cache."""

from typing import NamedTuple

import numpy as np

from ..arrays.basics import BLOCK, Array, Ints, frozen, together
from ..arrays.kernels import Kernel, helper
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


@helper
def _settle(values: Array, sign: float, partner: Ints, first: int, end: int) -> None:
    """Order a run that the words' high bits do not tell apart, keeping ties as they are."""
    run = partner[first:end].copy()
    partner[first:end] = run[np.argsort(sign * values[run], kind="mergesort")]


@Kernel
def _unpack(values: Array, sign: float, words: Array, shift: int, out: Sorted, top: int) -> None:
    width, mask = words.shape[1], (1 << shift) - 1
    for row in range(len(words)):
        own, keys, partner = values[row], words[row], out.partner[top + row]
        rank, position = out.rank[top + row], out.position[top + row]
        for at in range(width):
            partner[at] = keys[at] & mask
        at, level, closest, above = 0, -1, np.inf, -np.inf
        while at < width:
            value = sign * own[partner[at]]
            if value < above:  # rare: go back, and sort the run by its whole values
                first, end = at, at
                while first and keys[first - 1] >> shift == keys[at] >> shift:
                    first -= 1
                while end < width and keys[end] >> shift == keys[at] >> shift:
                    end += 1
                _settle(own, sign, partner, first, end)
                at, level = first, rank[first - 1] if first else -1
                above = sign * own[partner[first - 1]] if first else -np.inf
                continue
            if value > above:
                level += 1
                closest = min(closest, value - above)
            rank[at], position[partner[at]], above = level, at, value
            at += 1
        out.closest[top + row] = closest


@Kernel
def _mirror(partner: Array, position: Array, mirror: Array, first: int, end: int) -> None:
    """Where each pair of these rows stands in the other side's lists, which `position` gives."""
    agents, others = partner.shape
    tile = np.empty((TILE, others), np.int32)
    for top in range(first, end, TILE):
        height = min(TILE, end - top)
        for left in range(0, others, 16):
            for row in range(height):
                for other in range(left, min(left + 16, others)):
                    tile[row, other] = other * agents + position[other, top + row]
        for row in range(height):
            for at in range(others):
                mirror[top + row, at] = tile[row, partner[top + row, at]]


def sort_rows(values: Array, descending: bool) -> Sorted:
    """Each row's columns, best first, with a tie in order of index. The values must be finite."""
    agents, others = values.shape
    small = np.int16 if others < 2**15 else np.int32
    partner, rank = (np.empty(values.shape, np.int32) for _ in range(2))
    out = Sorted(partner, rank, np.empty(values.shape, small), np.empty(agents))
    shift, step = others.bit_length(), max(16, BLOCK // others)
    pack, unpack = _pack.sized(values.size), _unpack.sized(values.size)
    words = np.empty((step, others), np.int64)
    for top in range(0, agents, step):
        block = np.require(values[top : top + step], np.float64, ["C", "W"])
        keys = words[: len(block)]
        pack(block.view(np.int64), descending, shift, keys)
        keys.sort()
        with np.errstate(over="ignore"):
            unpack(block, -1.0 if descending else 1.0, keys, shift, out, top)
    return out


def dense_market(sides: tuple[Sorted, Sorted]) -> Market:
    """The market in which every pair is acceptable and every capacity is 1."""
    size = sides[0].partner.size
    link = _mirror.sized(size)

    def lists(own: Sorted, other: Sorted) -> Lists:
        agents, others = own.partner.shape
        mirror = np.empty(own.partner.shape, np.int32)
        link(own.partner, other.position, mirror, 0, agents)
        columns = (column.ravel() for column in (own.partner, own.rank, mirror))
        partner, rank, twin = columns
        return frozen_lists(np.arange(agents + 1) * others, partner, rank, twin, np.ones(agents))

    return together(size, lambda: lists(*sides), lambda: lists(*sides[::-1]))


def with_agents(lists: Lists, capacity: Array) -> Lists:
    """The lists with these capacities. Any further agents have empty lists."""
    start = np.pad(lists.start, (0, len(capacity) - lists.agents), "edge")
    return lists._replace(start=frozen(start), capacity=frozen(capacity))
