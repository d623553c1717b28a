"""The bound from cutoffs and the reordering of ties, against brute force and against HiGHS."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import superstable as ss
from superstable.check.blocking import is_stable
from superstable.market.arranging import with_pairs
from superstable.matching.pruning import possible_pairs
from superstable.optimize.clock import Clock
from superstable.optimize.highs import Answer
from superstable.repairs.search import anytime, exact
from superstable.repairs.ties import cutoff_bound, reordering
from superstable.repairs.ties import task as ties_task
from tests.markets import assert_verifies, build, markets, random_market


@pytest.fixture(autouse=True, scope="module")
def _less_work():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cutoff_bound, "STEPS", 500)
        patch.setattr(cutoff_bound, "FIRST_STEP", 0.2)
        patch.setattr(reordering, "MOVES_PER_DOCTOR", 20)
        yield


def pruned(instance):
    return with_pairs(instance.market, possible_pairs(instance.market))


def bound_and_least(market, rng):
    agents = [(side, name) for side, names in enumerate(build(market).names) for name in names]
    prices = [rng.choice([0, 0.3, 1, 1, 2, np.inf]) for _ in agents]
    price = {name: own for (_, name), own in zip(agents, prices, strict=True)}
    least = min(sum(price[agent] for agent in breakers) for breakers in market.tie_breakers())
    bound = cutoff_bound.cutoff_bound(pruned(build(market)), np.array(prices, float), 1, Clock())
    return bound, least


@given(markets(3, 3), st.randoms(use_true_random=False))
def test_the_bound_never_exceeds_brute_force(market, rng):
    bound, least = bound_and_least(market, rng)
    assert bound <= least + 1e-9


def test_the_bound_is_most_of_what_brute_force_finds():
    rng = random.Random(0)
    both = np.array([bound_and_least(random_market(rng, 4, 3, (1, 2)), rng) for _ in range(30)])
    bound, least = both[np.isfinite(both[:, 1])].T
    assert np.all(bound <= least + 1e-9)
    assert bound.sum() > 0.6 * least.sum() > 0


@given(markets(5, 4))
def test_reordering_gives_a_weakly_stable_matching(market):
    lists = pruned(build(market))
    if lists[0].pairs:
        price = np.ones(lists[0].agents + lists[1].agents)
        assert is_stable(lists, reordering.reordered(lists, price, 1, Clock()), "weak")


def crowded(seed):
    shape = {"list_length": 6, "capacity": 4, "doctor_ties": 0.7, "hospital_ties": seed % 3 / 5}
    return ss.generate(30, 8, model="master", seed=seed, **shape)


@pytest.mark.parametrize("seed", range(4))
def test_both_narrow_the_gap_around_the_cost_that_highs_proves(seed, monkeypatch):
    least = ss.repair(crowded(seed), ties=True)
    assert least.status == "solved"
    monkeypatch.setattr(anytime, "SWEEPS_PER_ROUND", 0)
    monkeypatch.setattr(exact, "minimise", lambda *_: Answer())
    first = ss.repair(crowded(seed), ties=True)
    monkeypatch.setattr(ties_task, "CUTOFF_PAIRS", range(1000))
    found = ss.repair(crowded(seed), ties=True)
    assert first.lower_bound < found.lower_bound <= least.cost <= found.cost < first.cost
    assert "a bound from cutoffs" in found.certificate.solver
    assert_verifies(found)


def test_cooling_by_the_clock_marks_the_answer_as_cut_short(monkeypatch):
    market, price, unhurried = pruned(crowded(0)), np.ones(38), Clock().within(1000)
    reordering.reordered(market, price, 1, unhurried)
    assert not unhurried.cut_in.is_set()
    left = iter([10.0])
    monkeypatch.setattr(Clock, "remaining", property(lambda _: next(left, 1.0)))
    reordering.reordered(market, price, 1, hurried := Clock())
    assert hurried.cut_in.is_set()
