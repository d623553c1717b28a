"""The cheapest circulation in a network, with the potentials that prove it.

A primal-dual method. Each phase moves the potentials so that every surplus has a free path to a
shortage, and then pushes along free arcs as Goldberg and Tarjan do. It starts from any flow, so a
good one saves most of the work. Python runs between phases, so Ctrl-C is heard.
"""

import heapq
from typing import NamedTuple

import numpy as np

from ..errors import InternalError
from .basics import Array, Ints
from .kernels import ScalarKernel, helper, inlined

FAR = 2**30


class Network(NamedTuple):
    """Arc i carries from `low[i]` to `high[i]` units from node `tail[i]` to node `head[i]`."""

    nodes: int
    tail: Ints
    head: Ints
    low: Array
    high: Array

    def reduced(self, cost: Array, potential: Array) -> Array:
        reduced: Array = cost + potential[self.tail] - potential[self.head]
        return reduced

    def face(self, reduced: Array) -> "Network":
        """The network whose flows are just the cheapest ones, given an optimum's reduced costs."""
        low = np.where(reduced < 0, self.high, self.low)
        return self._replace(low=low, high=np.where(reduced > 0, self.low, self.high))


class _Residual(NamedTuple):
    start: Ints  # these four go by node
    surplus: Array
    potential: Array
    hops: Ints
    to: Ints  # the rest go by half-arc: an arc as one of its ends sees it
    twin: Ints
    cost: Ints
    room: Ints
    back: Ints  # the twin's room, kept here to save a cache miss


@ScalarKernel
def _fill(
    graph: _Residual, tail: Ints, head: Ints, numbers: Ints, forward: Ints, cursor: Ints
) -> None:
    """The rows of `numbers` are each arc's cost, room and room to go back."""
    for arc in range(len(tail)):
        out, back = cursor[tail[arc]], cursor[head[arc]]
        cursor[tail[arc]] += 1
        cursor[head[arc]] += 1
        forward[arc] = out
        graph.to[out], graph.to[back] = head[arc], tail[arc]
        graph.twin[out], graph.twin[back] = back, out
        graph.cost[out], graph.cost[back] = numbers[0, arc], -numbers[0, arc]
        graph.room[out] = graph.back[back] = numbers[1, arc]
        graph.back[out] = graph.room[back] = numbers[2, arc]


@helper
def _reprice(graph: _Residual, queue: Ints, distance: Ints) -> bool:
    """Dijkstra's search back from the shortages. False if some surplus can reach none."""
    start, surplus, potential, hops, to, _, cost, _, back = graph
    head = tail = reach = waiting = 0
    for node in range(len(surplus)):
        distance[node] = hops[node] = FAR
        waiting += int(surplus[node] > 0)
        if surplus[node] < 0:
            distance[node] = hops[node] = 0
            queue[tail] = node
            tail += 1
    later = [np.int64(FAR) << 32]
    while waiting or head < tail:
        if head == tail:  # on to the next distance
            reach = int(later[0] >> 32)
            if reach == FAR:
                return False
            while later[0] >> 32 == reach:
                node = int(heapq.heappop(later) & (2**32 - 1))
                if distance[node] == reach:
                    queue[tail] = node
                    tail += 1
            continue
        node = queue[head]
        head += 1
        waiting -= int(surplus[node] > 0)
        for arc in range(start[node], start[node + 1]):
            if back[arc] and distance[to[arc]] > reach:
                other = to[arc]
                through = reach + potential[other] - potential[node] - cost[arc]
                if through < distance[other]:
                    distance[other], hops[other] = through, hops[node] + 1
                    if through == reach:
                        queue[tail] = other
                        tail += 1
                    else:
                        heapq.heappush(later, np.int64(through) << 32 | np.int64(other))
    for node in range(len(surplus)):
        potential[node] -= min(distance[node], reach + 1)
        if distance[node] > reach:
            hops[node] = FAR
    return True


@inlined
def _push(graph: _Residual, node: int, arc: int) -> bool:
    """Send what the arc takes, and say whether its other end newly has a surplus."""
    amount, other, twin = min(graph.surplus[node], graph.room[arc]), graph.to[arc], graph.twin[arc]
    graph.room[arc] = graph.back[twin] = graph.room[arc] - amount
    graph.back[arc] = graph.room[twin] = graph.back[arc] + amount
    graph.surplus[node] -= amount
    graph.surplus[other] += amount
    return bool(0 < graph.surplus[other] <= amount)


@inlined
def _relabel(graph: _Residual, node: int) -> None:
    fewest, own = FAR, graph.potential[node]
    for arc in range(graph.start[node], graph.start[node + 1]):
        if graph.room[arc] and graph.cost[arc] + own == graph.potential[graph.to[arc]]:
            fewest = min(fewest, graph.hops[graph.to[arc]] + 1)
    graph.hops[node] = max(fewest, graph.hops[node] + 1) if fewest < FAR else FAR


@helper
def _discharge(graph: _Residual, queue: Ints, cursor: Ints) -> None:
    """Push surpluses downhill along free arcs, until relabelling has cost as much as a search."""
    start, surplus, potential, hops, to, _, cost, room, _ = graph
    head = tail = 0
    for node in range(len(surplus)):
        cursor[node] = start[node]
        if surplus[node] > 0:
            queue[tail] = node
            tail += 1
    budget = len(to) // 2
    while head != tail:
        node = queue[head]
        head = head + 1 if head + 1 < len(queue) else 0
        while surplus[node] > 0 and hops[node] < FAR:
            arc = cursor[node]
            if arc == start[node + 1]:
                if budget < 0:
                    break
                budget -= arc - start[node] + 4
                _relabel(graph, node)
                cursor[node] = start[node]
            elif not (
                room[arc]
                and hops[to[arc]] < hops[node]
                and cost[arc] + potential[node] == potential[to[arc]]
            ):
                cursor[node] += 1
            elif _push(graph, node, arc):
                queue[tail] = to[arc]
                tail = tail + 1 if tail + 1 < len(queue) else 0


@ScalarKernel
def _phase(graph: _Residual, queue: Ints, scratch: Ints) -> bool:
    if not _reprice(graph, queue, scratch):
        return False
    _discharge(graph, queue, scratch)
    return True


def cheapest_circulation(
    network: Network, cost: Array, flow: Array, potential: Array | None = None
) -> tuple[Array, Array]:
    """The flow of least cost, and its potentials. `flow` and `potential` are where to start.

    Some flow must fit the network. Costs are small integers, and arcs carry less than 2**31.
    """
    nodes, tail, head, low, high = network
    potential = np.zeros(nodes, np.int64) if potential is None else potential.astype(np.int64)
    tight = network.face(network.reduced(cost, potential))
    flow = flow.clip(tight.low, tight.high).astype(np.int64)
    surplus = (np.bincount(head, flow, nodes) - np.bincount(tail, flow, nodes)).astype(np.int64)
    if not surplus.any():
        return flow, potential
    free = np.flatnonzero(low < high)
    tail, head = tail[free], head[free]
    degree = np.bincount(tail, minlength=nodes) + np.bincount(head, minlength=nodes)
    start = np.append(0, np.cumsum(degree)).astype(np.int32)
    hops, queue, scratch = np.empty((3, nodes + 1), np.int32)
    graph = _Residual(start, surplus, potential, hops, *np.empty((5, 2 * len(free)), np.int32))
    numbers = np.array([cost[free], (high - flow)[free], (flow - low)[free]], np.int32)
    forward, size = np.empty(len(free), np.int32), len(free) + nodes
    _fill.sized(size)(graph, tail, head, numbers, forward, start.copy())
    while surplus.any():
        if not _phase.sized(2 * size)(graph, queue, scratch):
            raise InternalError("a network that was built around a flow has none")
    flow[free] = low[free] + graph.back[forward]
    return flow, potential
