"""The SAT solver's bound on the number placed, against brute force and against HiGHS."""

import random
import threading
from itertools import combinations

import pytest
from hypothesis import given

import superstable as ss
from superstable.allocation import cores, search
from superstable.allocation.cores import most_placed
from superstable.market.arranging import with_pairs
from superstable.matching.pruning import possible_pairs
from superstable.optimize import clauses
from superstable.optimize.clock import Clock
from tests.markets import assert_verifies, build, markets, random_market

pytest.importorskip("z3")


def bound(instance, clock=None):
    market = with_pairs(instance.market, possible_pairs(instance.market))
    return most_placed(market, 0, clock or Clock())


def assert_exact(market):
    assert bound(build(market)) == max(map(len, market.stable("weak")))


def test_the_bound_equals_brute_force():
    given(markets(5, 4))(assert_exact)()
    for seed in range(40):
        rng = random.Random(seed)
        assert_exact(random_market(rng, 7, 4, (1, 2, 2), (rng.choice([0, 0.3]), 0.5), 0.5))


def scheme(seed):
    shape = {"list_length": 4, "capacity": 5, "doctor_ties": seed % 2 / 10, "hospital_ties": 0.6}
    return ss.generate(150, model="popularity", skew=0.5, seed=seed, **shape)


@pytest.mark.parametrize("seed", [0, 6, 7, 13])
def test_the_size_is_the_one_that_highs_proves(seed, monkeypatch):
    monkeypatch.setattr(search, "HEURISTICS_FROM_PAIRS", 0)
    monkeypatch.setattr(search, "PATIENCE", 1)
    ours = ss.solve(scheme(seed), "weak", largest=True)
    monkeypatch.setattr(search, "find_spec", lambda _: None)  # as where Z3 is not installed
    theirs = ss.solve(scheme(seed), "weak", largest=True)
    assert (ours.status, theirs.status, ours.cost) == ("solved", "solved", theirs.cost)
    assert "Z3" not in theirs.certificate.solver
    assert bound(scheme(seed)) == len(theirs.matching)
    assert ours.certificate.solver == "flows, pruning and Z3"
    assert "Z3" in "".join(ss.verify(ours.instance, ours).on_trust)
    assert_verifies(ours)


def test_no_time_gives_no_false_bound():
    assert bound(scheme(0), Clock(0)) > bound(scheme(0))


def test_a_step_that_takes_too_long_adds_nothing_to_the_bound(monkeypatch):
    largest = bound(scheme(35))
    monkeypatch.setattr(cores, "PATIENCE", 1)
    assert bound(scheme(35)) > largest


def test_an_interruption_ends_a_proof_that_would_take_years():
    pigeons, clock = clauses.Clauses(), Clock()
    holes, asked = [[pigeons.variable() for _ in range(20)] for _ in range(21)], pigeons.variable()
    for own in holes:
        pigeons.any_of(-asked, *own)
    for shared in zip(*holes, strict=True):
        for one, other in combinations(shared, 2):
            pigeons.any_of(-one, -other)
    threading.Timer(0.5, clock.interrupted.set).start()
    assert pigeons.core([asked], clock, 10**9) is None
    assert clock.cut_in.is_set()
