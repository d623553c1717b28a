"""The closed sets of a graph: those that hold the head of each arc whose tail they hold.

`cheapest_closed_set` takes any graph. The other functions take a partial order, as a graph in
which every arc leads to a lower number.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Iterator
from functools import reduce
from operator import or_

import numpy as np

from .basics import Array, Mask, indices
from .flows import Network, cheapest_circulation
from .graphs import Graph, connected_parts, reachable

MOST_IN_BITS = 20_000  # nodes of a part; its tables of bits take nodes² / 4 bytes
REMEMBERED_BYTES = 200_000_000


def cheapest_closed_set(graph: Graph, cost: Array) -> tuple[Mask, Array]:
    """The smallest closed set of least cost, and the flow on each arc that proves it cheapest.

    It is a minimum cut (Picard 1976): savings flow along the arcs to the costs that they entail.
    """
    nodes, tail, head = graph
    saving, paying = indices(cost < 0), indices(cost > 0)
    if not len(saving):
        return np.zeros(nodes, np.bool_), np.zeros(len(tail), np.int64)
    outside = np.full(nodes, nodes, np.int32)
    high = np.concatenate([-cost[saving], cost[paying], np.full(len(tail), -cost[saving].sum())])
    network = Network(
        nodes + 1,
        np.concatenate([outside[saving], paying, tail]),
        np.concatenate([saving, outside[paying], head]),
        np.zeros_like(high),
        high,
    )
    reward = np.zeros_like(high)
    reward[: len(saving)] = -1
    flow = cheapest_circulation(network, reward, network.low)[0]
    along = flow[len(saving) + len(paying) :]
    used = along > 0
    residual = Graph(nodes, np.append(tail, head[used]), np.append(head, tail[used]))
    return reachable(residual, saving[flow[: len(saving)] < -cost[saving]]), along


def walk(order: Graph) -> Iterator[int]:
    """Visit each closed set once, from the empty set, in memory that does not grow.

    A step of v adds node v, which gives a new set. A step of ~v takes v out again.
    """
    needed_by = order.reversed().heads()
    missing = np.bincount(order.tail, minlength=order.nodes).tolist()
    ready = [node for node in range(order.nodes) if not missing[node]]
    added: list[tuple[int, int]] = []  # a node's place in `ready`, and how long `ready` then was
    place = 0  # the ready nodes before it are in the set, or stay out
    while added or place < len(ready):
        if place < len(ready):
            node = ready[place]
            added.append((place, len(ready)))
            for later in needed_by[node]:
                missing[later] -= 1
                if not missing[later]:
                    ready.append(later)
            yield node
        else:
            place, length = added.pop()
            node = ready[place]
            del ready[length:]
            for later in needed_by[node]:
                missing[later] += 1
            yield ~node
        place += 1


def levels(order: Graph) -> list[int]:
    """For each node, the arcs on the longest path from it."""
    level: list[int] = []
    for heads in order.heads():
        level.append(max((level[head] + 1 for head in heads), default=0))
    return level


def covers(order: Graph) -> list[tuple[int, int]]:
    """The arcs that no longer path implies, each as (head, tail)."""
    found = []
    for nodes, part in connected_parts(order):
        number, uses = nodes.tolist(), np.bincount(part.head, minlength=part.nodes).tolist()
        below: dict[int, int] = {}
        for node, heads in enumerate(part.heads()):
            implied = 1 << node
            for head in sorted(heads, reverse=True):
                if not implied >> head & 1:
                    found.append((number[head], number[node]))
                    implied |= below[head]
                uses[head] -= 1
                if not uses[head]:
                    del below[head]
            if uses[node]:
                below[node] = implied
    return sorted(found)


def count_closed_sets(order: Graph, expired: Callable[[], bool]) -> tuple[int, bool]:
    """How many there are, and whether that is exact. If time has `expired`, a lower bound."""
    alone = np.bincount(np.append(order.tail, order.head), minlength=order.nodes) == 0
    parts = sorted((part for _, part in connected_parts(order.among(~alone))), key=lambda p: p[0])
    factors, exact = Counter({2: int(alone.sum())}), True
    for part in parts:
        widths = Counter(levels(part)).values()
        # Any nodes of one level, with all the levels below it, are closed.
        count = 1 + sum(2**width - 1 for width in widths)
        if len(widths) < part.nodes:  # else it is a chain, and has no other closed sets
            method = _count_by_splitting if part.nodes <= MOST_IN_BITS else _count_by_walking
            found, finished = (0, False) if expired() else method(part, expired)
            count, exact = max(count, found), exact and finished
        factors[count] += 1
    total = 1
    for factor, times in factors.items():
        total *= factor**times
    return total, exact


def _count_by_walking(order: Graph, expired: Callable[[], bool]) -> tuple[int, bool]:
    count = 1
    for step in walk(order):
        count += step >= 0
        if count % 1024 == 0 and expired():
            return count, False
    return count, True


def _members(bits: int) -> Iterator[int]:
    while bits:
        node = bits.bit_length() - 1
        bits ^= 1 << node
        yield node


def _count_by_splitting(order: Graph, expired: Callable[[], bool]) -> tuple[int, bool]:
    """A closed set has a node and all below it, or lacks the node and all above it.

    Either way the nodes that are left often fall into parts, whose counts multiply and recur.
    """
    below, above = [[1 << node for node in range(order.nodes)] for _ in range(2)]
    for node, heads in enumerate(order.heads()):
        below[node] = reduce(or_, (below[head] for head in heads), below[node])
    for node, tails in reversed(list(enumerate(order.reversed().heads()))):
        above[node] = reduce(or_, (above[tail] for tail in tails), above[node])

    def parts(nodes: int) -> Iterator[int]:
        while nodes:
            part, fresh = 0, 1 << nodes.bit_length() - 1
            while fresh and part | fresh != nodes:
                node = fresh.bit_length() - 1
                part |= 1 << node
                fresh = (fresh | below[node] | above[node]) & nodes & ~part
            yield part | fresh
            nodes ^= part | fresh

    def split(nodes: int) -> Generator[int, int, int]:
        """Yields the parts whose counts it needs, which keeps Python's own stack flat."""
        by_reach = defaultdict(list)
        for node in _members(nodes):
            reach = (below[node] & nodes).bit_count() * (above[node] & nodes).bit_count()
            by_reach[reach].append(node)
        best = by_reach[max(by_reach)]
        pivot = best[len(best) // 2]  # in a long, even order the middle halves it
        total = 0
        for settled in (below[pivot], above[pivot]):
            product = 1
            for part in parts(nodes & ~settled):
                product *= part.bit_count() + 1 if part.bit_count() < 3 else (yield part)
            total += product
        return total

    known: dict[int, int] = {}
    most_known, everything = REMEMBERED_BYTES // (150 + order.nodes // 8), 2**order.nodes - 1
    stack, exact = [(everything, split(everything))], True
    count: int | None = None
    while stack:
        nodes, counting = stack[-1]
        try:
            part = next(counting) if count is None else counting.send(count)
        except StopIteration as finished:
            if len(known) >= most_known:
                known.clear()
            count = known[nodes] = finished.value
            stack.pop()
            continue
        if (count := known.get(part)) is not None:
            continue
        if expired():
            count, exact = part.bit_count() + 1, False  # its nodes, added one by one
        else:
            stack.append((part, split(part)))
    return count or 0, exact
