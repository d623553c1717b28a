"""Branching on the hospitals to keep, against brute force and against HiGHS."""

import random

import numpy as np
import pytest
from hypothesis import given

import superstable as ss
from superstable.optimize.clock import Clock
from superstable.repairs.deletion import enumeration, few_kept
from superstable.repairs.deletion.task import DeletionTask
from superstable.repairs.search import anytime
from tests.markets import assert_verifies, build, markets, random_market


def assert_exact(market, prices):
    least = min(np.dot(market.counts(gone), prices) for gone in market.deletions())
    lists = build(market).market
    task = DeletionTask(lists, np.repeat(prices, [side.agents for side in lists]).astype(float))
    assert few_kept.cheaper_than(task, least, Clock()) == (None, True)
    gone, finished = few_kept.cheaper_than(task, least + 4, Clock())
    assert (task.price[gone].sum(), task.is_repair(gone), finished) == (least, True, True)


@pytest.mark.parametrize("prices", [(1, 1), (1, 2.5), (3, 1)])
def test_branching_equals_brute_force(prices):
    for seed in range(25):
        assert_exact(random_market(random.Random(seed), 4, 3, (0, 1, 2, 3), (0.7, 0.3)), prices)


@given(markets(3, 3).filter(lambda market: market.doctors and market.hospitals))
def test_branching_equals_brute_force_on_odd_markets(market):
    assert_exact(market, (1, 2))


def crowded(seed):
    shape = {"list_length": 6, "capacity": 4, "doctor_ties": 0.7, "hospital_ties": 0.05}
    return ss.generate(30, 8, model="master", seed=seed, **shape)


@pytest.mark.parametrize("seed", range(6))
def test_branching_proves_the_cost_that_highs_does(seed, monkeypatch):
    monkeypatch.setattr(enumeration, "QUICK_EFFORT", -1)
    monkeypatch.setattr(enumeration, "DENSE_EFFORT", -1)
    monkeypatch.setattr(anytime, "SWEEPS_PER_ROUND", 0)
    theirs = ss.repair(crowded(seed), "both")
    monkeypatch.setattr(few_kept, "FROM_PAIRS", 0)
    ours = ss.repair(crowded(seed), "both")
    assert (ours.status, ours.cost) == (theirs.status, theirs.cost) == ("solved", theirs.cost)
    assert (ours.certificate.solver, theirs.certificate.solver) == ("branch and bound", "HiGHS")
    assert_verifies(ours)


def test_branching_that_is_cut_short_bounds_nothing(monkeypatch):
    monkeypatch.setattr(few_kept, "SEATS_PER_CALL", 1)
    monkeypatch.setattr(few_kept, "MOST_CALLS", 2)
    task = DeletionTask(crowded(0).market, np.ones(38))
    standing = anytime.Standing(task, np.zeros(38, np.int32))
    standing.offer(task.everyone(1))
    monkeypatch.setattr(few_kept, "FROM_PAIRS", 0)
    few_kept.bound_by_kept_hospitals(task, standing, Clock())
    assert standing.lower[0] == 0
