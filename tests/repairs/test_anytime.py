"""Time limits, Ctrl-C, the child process, and markets too large for brute force."""

import signal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import superstable as ss
from superstable.matching.strong import strong_matching
from superstable.optimize import runner
from superstable.optimize.clock import Clock, listener
from superstable.repairs.deletion.task import DeletionTask
from superstable.repairs.search import anytime
from superstable.repairs.search.exact import cheapest_change
from tests.markets import assert_verifies, build, markets


@given(markets(), st.sampled_from(["hospitals", "both"]), st.sampled_from([None, 1]))
def test_no_time_gives_honest_bounds(market, delete, budget):
    result = ss.repair(build(market), delete, max_hospitals=budget, time_limit=0)
    agents = None if delete == "both" else market.hospitals
    sizes = [
        len(g) for g in market.deletions(agents) if not budget or market.counts(g)[1] <= budget
    ]
    assert_verifies(result)
    if result.found:
        assert result.lower_bound <= min(sizes) <= result.cost
    else:
        assert budget
        assert result.status == "unknown" or not sizes


@given(markets())
def test_a_frontier_without_time_claims_only_what_is_true(market):
    frontier, true = ss.frontier(build(market), time_limit=0), market.frontier()
    assert all(point[:2] in true for point in frontier if point.proven)
    assert not frontier.complete or [point[:2] for point in frontier] == true
    assert ss.verify(frontier.instance, frontier)


@pytest.mark.parametrize("seed", range(8))
def test_the_search_agrees_with_the_model_alone(seed):
    instance = ss.generate(
        90 - 50 * (seed // 6),
        list_length=[3, 8][seed % 2],
        ties=0.25,
        capacity=1 + seed // 6,
        seed=seed,
    )
    price = np.random.default_rng(seed).choice(
        [1.0, 2.0, 3.5] if seed % 3 else [1.0], sum(map(len, instance.names))
    )
    costs = dict(zip(instance.doctors + instance.hospitals, price.tolist(), strict=True))
    result = ss.repair(instance, "both", costs=costs, time_limit=None)
    gone, _ = cheapest_change(DeletionTask(instance.market, price), np.inf, Clock())
    assert (result.status, result.cost) == ("solved", price[gone].sum())
    assert result.to_dict() == ss.repair(instance, "both", costs=costs, time_limit=None).to_dict()


def test_the_child_process_gives_the_same_answer(monkeypatch):
    instance = ss.generate(20, 12, list_length=3, ties=0.4, capacity=3, seed=3)
    expected = ss.repair(instance, seats="remove", time_limit=None)
    assert expected.to_dict()["certificate"]["solver"] == "HiGHS"
    monkeypatch.setattr(runner, "CHILD_FROM_ROWS", 0)
    assert ss.repair(instance, seats="remove", time_limit=None).to_dict() == expected.to_dict()
    monkeypatch.setattr(runner, "__package__", "no_such_package")
    with pytest.raises(ss.InternalError, match="the HiGHS process ended"):
        ss.repair(instance, seats="remove", time_limit=None)


def test_ctrl_c_returns_the_best_so_far():
    instance, reports = ss.generate(1000, ties=0.3), []

    def press_ctrl_c(text):
        reports.append(text)
        if len(reports) == 30:
            signal.raise_signal(signal.SIGINT)

    token, before = (
        listener.set(press_ctrl_c),
        signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    try:
        result = ss.repair(instance, "both", time_limit=None)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        listener.reset(token)
        signal.signal(signal.SIGINT, before)
    assert result.status == "feasible"
    assert result.cost < min(ss.repair(instance, side).cost for side in ("doctors", "hospitals"))
    assert "gap" in str(result)
    assert_verifies(result)


def test_a_wrong_answer_from_the_solver_is_never_returned(monkeypatch):
    monkeypatch.setattr(DeletionTask, "shortcut", lambda *_: None)
    monkeypatch.setattr(anytime, "cheapest_change", lambda task, *_, **__: (task.nobody(), 0))
    with pytest.raises(ss.InternalError):
        ss.repair(ss.generate(12, list_length=6, ties=0.5), "both")


def test_many_components_are_solved_apart():
    one = ss.generate(6, list_length=4, ties=0.5, seed=2)
    doctors, hospitals = one.market
    copies = np.repeat(np.arange(300), doctors.pairs) * 6
    columns = (doctors.owner(), doctors.partner, doctors.rank, hospitals.rank[doctors.mirror])
    doctor, hospital, *ranks = (np.tile(column, 300) for column in columns)
    many = ss.Instance.from_arrays(doctor + copies, hospital + copies, *ranks)
    result = ss.repair(many, "both", time_limit=None)
    assert (result.status, result.cost) == ("solved", 300 * ss.repair(one, "both").cost)
    assert result.cost


def test_one_impossible_part_settles_a_large_market():
    doctors, hospitals = dict.fromkeys("abc", ("x",)), {"x": [["a", "b"], "c"]}
    for i in range(1000):
        doctors[f"p{i}"] = doctors[f"q{i}"] = [f"h{i}"]
        hospitals[f"h{i}"] = [[f"p{i}", f"q{i}"]]
    instance = ss.Instance.from_dicts(doctors, hospitals)
    assert ss.repair(instance, "doctors", keep=["a", "b"], time_limit=None).status == "infeasible"


def test_a_huge_cost_does_not_hide_a_needless_deletion():
    doctors = dict.fromkeys("abde", ("x",))
    instance = ss.Instance.from_dicts(doctors, {"x": ["d", ["a", "e"], "b"]}, {"x": 2})
    result = ss.repair(instance, "both", costs={"d": 1e10, "b": 2}, keep=["a", "e", "x"])
    assert (result.cost, result.deleted["doctors"]) == (1e10, ["d"])
    assert_verifies(result)


def test_strong_stability_stops_with_the_clock():
    instance = ss.generate(30_000, list_length=12, ties=1, capacity=2000)
    assert ss.solve(instance, "strong", time_limit=0).status == "unknown"
    best = ss.solve(instance, "best", time_limit=0)
    assert "Strong stability was skipped" in str(best)
    assert_verifies(best)


def test_the_frontier_is_the_same_without_its_relaxations(monkeypatch):
    instance = ss.generate(160, list_length=5, ties=0.2, seed=1)
    relaxed = ss.frontier(instance, time_limit=None)
    monkeypatch.setattr("superstable.repairs.frontier_curve.RELAX_FROM_PAIRS", 10**9)
    exact = ss.frontier(instance, time_limit=None)
    assert relaxed.complete
    assert [point[:3] for point in relaxed] == [point[:3] for point in exact]


def test_ctrl_c_stops_strong_stability(monkeypatch):
    instance = ss.generate(30_000, list_length=12, ties=1, capacity=2000)

    def pressing(*arguments):
        signal.raise_signal(signal.SIGINT)
        return strong_matching(*arguments)

    monkeypatch.setattr("superstable.allocation.solving.strong_matching", pressing)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert ss.solve(instance, "strong", time_limit=None).status == "unknown"
    finally:
        signal.signal(signal.SIGINT, before)
