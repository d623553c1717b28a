"""Searches of graphs and their closed sets, against trying every set."""

import random
from itertools import count

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from superstable.arrays import closed_sets
from superstable.arrays.closed_sets import cheapest_closed_set, count_closed_sets, covers, walk
from superstable.arrays.graphs import Graph, strong_components
from tests.brute import subsets

seeds = st.integers(0, 2**32)


def graph_of(nodes, arcs):
    return Graph(nodes, *np.array(arcs, np.int32).reshape(-1, 2).T.copy())


def random_arcs(rng, nodes, cycles=False, rates=(0, 0.1, 0.2, 0.5)):
    rate = rng.choice(rates)
    pairs = [(a, b) for a in range(nodes) for b in range(nodes if cycles else a)]
    return [pair for pair in pairs if rng.random() < rate]


def all_closed(nodes, arcs):
    sets = map(frozenset, subsets(range(nodes)))
    return [s for s in sets if all(head in s for tail, head in arcs if tail in s)]


def needs(closed, a, b):
    return all(b in s for s in closed if a in s)


@given(seeds, st.integers(0, 7))
def test_components_and_the_cheapest_set(seed, nodes):
    rng = random.Random(seed)
    arcs = [(a, b) for a, b in random_arcs(rng, nodes, cycles=True) if a != b]
    graph, closed = graph_of(nodes, arcs), all_closed(nodes, arcs)
    component = strong_components(graph)
    assert all(component[tail] >= component[head] for tail, head in arcs)
    for a, b in np.ndindex(nodes, nodes):
        assert (component[a] == component[b]) == (needs(closed, a, b) and needs(closed, b, a))
    cost = np.array([rng.randint(-4, 4) for _ in range(nodes)], np.int64)
    best = min(closed, key=lambda s: (cost[list(s)].sum(), len(s)))
    assert set(np.flatnonzero(cheapest_closed_set(graph, cost)[0])) == best


@given(seeds, st.integers(0, 8))
def test_walking_counting_and_covers(seed, nodes):
    arcs = random_arcs(random.Random(seed), nodes)
    order, closed = graph_of(nodes, arcs), all_closed(nodes, arcs)
    current, visited = frozenset(), [frozenset()]
    for step in walk(order):
        current ^= {max(step, ~step)}
        visited += [current] * (step >= 0)
    assert sorted(map(sorted, visited)) == sorted(map(sorted, closed))
    assert count_closed_sets(order, lambda: False) == (len(closed), True)
    below = {(b, a) for a in range(nodes) for b in range(a) if needs(closed, a, b)}
    direct = {(b, a) for b, a in below if not any({(b, c), (c, a)} <= below for c in range(nodes))}
    assert covers(order) == sorted(direct)


def test_both_ways_of_counting_agree_and_stop_with_a_lower_bound(monkeypatch):
    stopped = 0
    for seed in range(12):
        order = graph_of(30, random_arcs(random.Random(seed), 30, rates=[0.15]))
        exact, _ = count_closed_sets(order, lambda: False)
        for most in (30, 0):
            monkeypatch.setattr(closed_sets, "MOST_IN_BITS", most)
            assert count_closed_sets(order, lambda: False) == (exact, True)
            for patience in (0, 1, 3, 9):
                looks = count()
                bound, whole = count_closed_sets(order, lambda: next(looks) >= patience)  # noqa: B023
                assert bound == exact if whole else order.nodes < bound <= exact
                stopped += not whole
    assert stopped > 40


def test_a_zigzag_has_a_fibonacci_number_of_sets():
    nodes = 401
    zigzag = graph_of(nodes, [(top, top + side) for top in range(1, nodes, 2) for side in (-1, 1)])
    found = count_closed_sets(zigzag.contracted(strong_components(zigzag)), lambda: False)
    fibonacci = [1, 2]
    while len(fibonacci) <= nodes:
        fibonacci.append(sum(fibonacci[-2:]))
    assert found == (fibonacci[nodes], True)


def test_a_long_order_needs_no_recursion():
    nodes = 3000  # a chain, with one more node that needs only its first
    order = graph_of(nodes + 1, [*((a + 1, a) for a in range(nodes - 1)), (nodes, 0)])
    assert count_closed_sets(order, lambda: False) == (2 * nodes + 1, True)
    assert sum(step >= 0 for step in walk(order)) == 2 * nodes
