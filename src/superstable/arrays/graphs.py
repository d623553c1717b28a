"""Searches of directed graphs: what can be reached, and the strongly connected components."""

from typing import NamedTuple

import numpy as np

from .basics import Array, Ints, Mask, inverse
from .kernels import ScalarKernel

UNREACHED = -1


class Graph(NamedTuple):
    """Arc i goes from node `tail[i]` to node `head[i]`."""

    nodes: int
    tail: Ints
    head: Ints

    def reversed(self) -> "Graph":
        return Graph(self.nodes, self.head, self.tail)

    def among(self, kept: Mask) -> "Graph":
        """The graph on the `kept` nodes, which are numbered anew in the same order."""
        number = np.cumsum(kept, dtype=np.int32) - 1
        inside = kept[self.tail] & kept[self.head]
        return Graph(int(kept.sum()), number[self.tail[inside]], number[self.head[inside]])

    def contracted(self, group: Ints) -> "Graph":
        """The graph on the groups, with no loop and no arc twice."""
        groups = int(group.max(initial=-1)) + 1
        tail, head = group[self.tail], group[self.head]
        keys = np.unique((tail.astype(np.int64) * groups + head)[tail != head])
        return Graph(groups, (keys // groups).astype(np.int32), (keys % groups).astype(np.int32))

    def heads(self) -> list[list[int]]:
        """Where each node's arcs lead."""
        lists: list[list[int]] = [[] for _ in range(self.nodes)]
        for tail, head in zip(self.tail.tolist(), self.head.tolist(), strict=True):
            lists[tail].append(head)
        return lists


class Reached(NamedTuple):
    """For each node, the first source that reaches it, and the node before it on the way."""

    source: Ints
    before: Ints


@ScalarKernel
def _search(
    tail: Ints,
    head: Ints,
    sources: Ints,
    reached: Reached,
    next_arc: Ints,
    later_arc: Ints,
    finished: Ints,
) -> None:
    """Search depth first from each source in turn. `reached` and `next_arc` start as -1."""
    source, before = reached
    for arc in range(len(tail)):
        later_arc[arc] = next_arc[tail[arc]]
        next_arc[tail[arc]] = arc
    done = 0
    for root in sources:
        if source[root] != UNREACHED:
            continue
        source[root] = node = root
        while node != UNREACHED:
            step = next_arc[node]
            if step < 0:
                finished[done] = node
                done += 1
                node = before[node]
                continue
            next_arc[node] = later_arc[step]
            if source[head[step]] == UNREACHED:
                source[head[step]], before[head[step]] = root, node
                node = head[step]


def _searched(graph: Graph, sources: Array) -> tuple[Reached, Ints]:
    source, before, next_arc = np.full((3, graph.nodes), UNREACHED, np.int32)
    reached = Reached(source, before)
    later_arc, finished = np.empty(len(graph.tail), np.int32), np.empty(graph.nodes, np.int32)
    _search.sized(graph.nodes + len(graph.tail))(
        graph.tail, graph.head, sources.astype(np.int32), reached, next_arc, later_arc, finished
    )
    return reached, finished


def reach(graph: Graph, sources: Array) -> Reached:
    return _searched(graph, sources)[0]


def reachable(graph: Graph, sources: Array) -> Mask:
    found: Mask = reach(graph, sources).source != UNREACHED
    return found


def strong_components(graph: Graph) -> Ints:
    """Each node's component, by Kosaraju's method. No arc leads to a higher number."""
    finished = _searched(graph, np.arange(graph.nodes))[1]
    leader = reach(graph.reversed(), finished[::-1]).source
    return np.unique(inverse(finished)[leader], return_inverse=True)[1].astype(np.int32)


def connected_parts(graph: Graph) -> list[tuple[Ints, Graph]]:
    """Each part that no arc enters or leaves: its nodes in order, and the graph on them."""
    both_ways = Graph(
        graph.nodes, np.append(graph.tail, graph.head), np.append(graph.head, graph.tail)
    )
    part = reach(both_ways, np.arange(graph.nodes)).source
    nodes, arcs = np.argsort(part, kind="stable"), np.argsort(part[graph.tail], kind="stable")
    place, leaders = inverse(nodes), np.append(np.unique(part), graph.nodes)
    tail, head = place[graph.tail[arcs]], place[graph.head[arcs]]
    first = np.searchsorted(part[nodes], leaders).tolist()
    first_arc = np.searchsorted(part[graph.tail[arcs]], leaders).tolist()
    return [
        (nodes[low:high].astype(np.int32), Graph(high - low, tail[a:b] - low, head[a:b] - low))
        for low, high, a, b in zip(first, first[1:], first_arc, first_arc[1:], strict=False)
    ]
