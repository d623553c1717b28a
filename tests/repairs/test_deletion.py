import math
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import superstable as ss
from tests.markets import assert_verifies, build, extended_markets, markets, removed

KINDS = ["plain", "supervisors", "places", "both", "supervisors+quotas"]
PRICES = [[1], [0, 1, 2, 5], [0.1, 0.2, 0.3], [math.pi, math.e, 1e-3], [1, 3, 1e12]]


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_one_sided_deletions_equal_brute_force(kind, data):
    market = data.draw(extended_markets(kind, 5, 4))
    for side in ("doctors", "hospitals"):
        result = ss.repair(build(market), side)
        assert result.status == "solved"
        assert result.cost == min(map(len, market.deletions(getattr(market, side))))
        assert frozenset(result.matching) in set(market.without(removed(result)).stable())
        assert_verifies(result)
        unit = kind == "plain" and max(market.capacities.values(), default=0) <= 1
        if unit or (side == "doctors" and "places" not in kind and kind != "both"):
            assert not ss.verify(result.instance, result).on_trust


@pytest.mark.usefixtures("method")
@pytest.mark.parametrize("delete", ["hospitals", "doctors", "both"])
@given(
    market=st.one_of(markets(), *map(extended_markets, KINDS)),
    rng=st.randoms(use_true_random=True),
)
def test_every_variant_equals_brute_force(delete, market, rng):
    sides = ["doctors", "hospitals"] if delete == "both" else [delete]
    everyone = [*market.doctors, *market.hospitals]
    prices = rng.choice([None, None, *PRICES])
    costs = {agent: rng.choice(prices) for agent in everyone} if prices else {}
    share = rng.choice([0, 0, 0.2, 0.5])
    keep = {agent for agent in everyone if rng.random() < share}
    budgets = {side: rng.choice([None, None, 0, 1, 1, 2]) for side in sides}
    options = {f"max_{side}": most for side, most in budgets.items()}
    result = ss.repair(build(market), delete, costs=costs, keep=keep, certify=True, **options)

    allowed = [
        gone
        for gone in market.deletions(a for s in sides for a in getattr(market, s) if a not in keep)
        if all(
            most is None or len(gone & set(getattr(market, side))) <= most
            for side, most in budgets.items()
        )
    ]
    assert result.status == ("solved" if allowed else "infeasible")
    assert_verifies(result)
    if market.supervisors is market.places is market.quotas is None:  # else the rows only relax
        assert not ss.verify(result.instance, result).on_trust
    if allowed:
        least = min(sum(costs.get(agent, 1) for agent in gone) for gone in allowed)
        assert result.cost == pytest.approx(least, rel=1e-9)
        assert removed(result) in allowed


@pytest.mark.usefixtures("method")
@given(markets())
def test_frontier_equals_brute_force(market):
    frontier = ss.frontier(build(market))
    assert [(point.doctors, point.hospitals) for point in frontier] == market.frontier()
    assert frontier.complete
    for point in frontier:
        assert point.proven
        assert market.counts(removed(point.result)) == (point.doctors, point.hospitals)
        assert_verifies(point.result)


@given(st.lists(st.frozensets(st.integers(0, 4), max_size=3), max_size=4), st.data())
def test_minimum_coverage_through_the_reduction(sets, data):
    x, y = data.draw(st.integers(0, len(sets))), data.draw(st.integers(0, 5))
    problem = ss.reduce_minimum_coverage(sets, x, y)
    budgets = {"max_doctors": problem.max_doctors, "max_hospitals": problem.max_hospitals}
    result = ss.repair(problem.instance, "both", **budgets)
    possible = any(len(set().union(*choice)) <= y for choice in combinations(sets, x))
    assert result.status == ("solved" if possible else "infeasible")
    if possible:
        chosen = problem.chosen_sets(result)
        assert len(set(chosen)) == x
        assert len(set().union(*(sets[i] for i in chosen))) <= y
    else:
        with pytest.raises(ss.InputError):
            problem.chosen_sets(result)


def test_a_hospital_that_is_not_critical_can_be_the_way_out():
    instance = ss.Instance.from_dicts(
        {"a": ["x"], "b": ["x"], "c": ["y", "x"]}, {"x": ["c", ["a", "b"]], "y": ["c"]}
    )
    assert ss.repair(instance).deleted["hospitals"] == ["x"]
    assert ss.repair(instance, keep=["x"]).deleted["hospitals"] == ["y"]
    assert ss.repair(instance, costs={"x": 2}).deleted["hospitals"] == ["y"]
    assert removed(ss.repair(instance, costs={"x": 0, "y": 0}, keep=["a"])) in ({"x"}, {"y"})


def test_a_name_on_both_sides_can_be_told_apart():
    instance = ss.Instance.from_dicts({1: [1], 2: [1]}, {1: [[1, 2]]})
    with pytest.raises(ss.InputError, match="on both sides"):
        ss.repair(instance, "both", keep=["1"])
    result = ss.repair(instance, "both", keep=["hospital:1", ("doctor", 2)])
    assert result.deleted == {"doctors": ["1"], "hospitals": []}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"delete": "nurses"}, "delete must be one of"),
        ({"max_hospitals": -1}, "whole number, 0 or more"),
        ({"max_doctors": 1}, 'contradicts delete="hospitals"'),
        ({"costs": {"north": -1}}, "a cost must be a number"),
        ({"costs": {"north": math.nan}}, "a cost must be a number"),
        ({"keep": ["norht"]}, "did you mean 'north'"),
        ({"seats": "add", "delete": "both"}, "cannot go with delete"),
        ({"seats": "add", "keep": ["ana"]}, "cannot go with keep"),
        ({"seats": "swap"}, "seats must be one of"),
        ({"time_limit": math.nan}, "0 or more seconds"),
    ],
)
def test_bad_requests_get_a_clear_error(options, message):
    with pytest.raises(ss.InputError, match=message):
        ss.repair(ss.Instance.from_dicts({"ana": ["north"]}, {"north": ["ana"]}), **options)
