"""`allocate` against brute force, and its searches against each other."""

import random
import signal
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import superstable as ss
from superstable.allocation import search as allocation_search
from superstable.check.efficiency import gainers
from superstable.market.lookup import named_pairs
from superstable.matching.pruning import possible_pairs
from superstable.optimize.clock import listener
from tests.markets import (
    assert_verifies,
    build,
    extended_markets,
    markets,
    random_market,
    with_places,
    with_supervisors,
)

KINDS = ["plain", "supervisors", "places", "both"]
AIMS = ["placed", "first-choices", "lottery"]


def crowded(seed, kind, doctors=6, hospitals=4):
    """Markets in which the best flow is seldom stable."""
    rng = random.Random(seed)
    doctors = min(doctors, 4) if kind == "places" and doctors < 10 else doctors
    ties, density = (rng.choice([0, 0.3]), 0.5), min(0.6, 4 / hospitals)
    market = random_market(rng, doctors, hospitals, (1, 1, 2), ties, density)
    if kind == "supervisors":
        return with_supervisors(market, rng, hospitals // 2)
    return with_places(market, rng) if kind == "places" else market


def assert_best(market, aim):
    result, stable = ss.allocate(build(market), aim, stability="weak"), list(market.stable("weak"))
    found = frozenset(result.matching)
    assert (result.status, found in stable) == ("solved", True)
    assert market.merit(aim, found) == max(market.merit(aim, other) for other in stable)
    places = sum(map(market.seats, market.doctors))
    assert result.lower_bound <= places - max(map(len, stable)) <= result.cost
    assert_verifies(result)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("aim", AIMS[:2])
def test_an_aim_equals_brute_force(kind, aim):
    given(extended_markets(kind))(lambda market: assert_best(market, aim))()
    for seed in range(60):
        assert_best(crowded(seed, kind), aim)


@pytest.mark.parametrize("kind", KINDS)
@given(st.data())
def test_pruning_keeps_just_the_same_stable_matchings(kind, data):
    market = data.draw(extended_markets(kind))
    instance = build(market)
    kept = named_pairs(instance, possible_pairs(instance.market).nonzero()[0])
    pruned = replace(market)
    pruned.__dict__["pairs"] = kept
    assert set(pruned.stable("weak")) == set(market.stable("weak"))


@given(markets(5, 3))
def test_the_checker_knows_just_the_efficient_matchings(market):
    instance, stable = build(market), list(market.stable("weak"))
    number = {
        pair: at for at, pair in enumerate(named_pairs(instance, np.arange(instance.pair_count)))
    }
    for matching in stable[:25]:
        pairs = np.array(sorted(map(number.get, matching)), np.int32)
        beaten = any(market.dominates(other, matching) for other in stable)
        assert bool(len(gainers(instance.market, pairs))) == beaten


@pytest.mark.parametrize("kind", KINDS)
@given(st.data(), st.sampled_from(AIMS), st.integers(0, 9))
def test_with_no_time_it_is_still_efficient(kind, data, aim, seed):
    market = data.draw(extended_markets(kind, 5, 3))
    result = ss.allocate(build(market), aim, stability="weak", seed=seed, time_limit=0)
    found, stable = frozenset(result.matching), list(market.stable("weak"))
    assert found in stable
    assert result.efficient or (kind != "plain" and result.no_safe_exchange)
    if result.efficient or kind == "supervisors":
        assert not any(market.dominates(other, found) for other in stable)
    if aim == "lottery":
        drawn = ss.solve(build(market), "weak", seed=seed).matching
        assert all(market.no_worse(doctor, found, drawn) for doctor in market.doctors)
    assert_verifies(result)


@given(markets())
def test_a_firmer_matching_comes_first_and_says_what_it_gives_up(market):
    result = ss.allocate(build(market))
    assert result.stability == ss.solve(build(market), "best").stability
    most = max(map(len, market.stable("weak")))
    assert ("With --stability weak" in str(result)) == (len(result.matching) < most)
    assert_verifies(result)


@pytest.mark.parametrize("aim", AIMS[:2])
@pytest.mark.parametrize("extra", [{}, {"places": 2}])
def test_indifferent_hospitals_need_no_search_and_nothing_on_trust(aim, extra, monkeypatch):
    monkeypatch.setattr(allocation_search, "Windows", None)
    lists = ss.generate(300, 40, model="popularity", hospital_ties=1, list_length=3, capacity=7)
    instance = ss.Instance.from_dicts(*lists.to_dicts(), **extra)
    result = ss.allocate(instance, aim, time_limit=0)
    checked = ss.verify(instance, result.to_dict())
    assert (result.status, checked.valid, checked.on_trust) == ("solved", True, ())


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("aim", AIMS[:2])
def test_the_heuristics_and_the_exact_model_agree_at_middle_sizes(kind, aim, monkeypatch):
    for seed in range(4):
        instance, found = build(crowded(seed, kind, 36, 24)), []
        for threshold in (0, 10**9):
            monkeypatch.setattr(allocation_search, "HEURISTICS_FROM_PAIRS", threshold)
            found.append(ss.allocate(instance, aim, stability="weak", time_limit=None))
            assert_verifies(found[-1])
        assert found[0].status == "solved"
        assert found[0].goals == found[1].goals


@pytest.mark.parametrize("aim", AIMS)
@pytest.mark.parametrize("rival", [[], ["y"]])
def test_twins_each_win_about_half_the_seeds(aim, rival):
    doctors = {"a": ["x", *rival], "b": ["x", *rival]}
    instance = ss.Instance.from_dicts(doctors, {h: [["a", "b"]] for h in ["x", *rival]})
    wins = sum(("a", "x") in ss.allocate(instance, aim, seed=s).matching for s in range(400))
    assert 160 <= wins <= 240


def test_the_seed_picks_among_strongly_stable_matchings():
    instance = ss.Instance.from_dicts(
        *({a: [list(b)] for a in own} for own, b in [("ab", "xy"), ("xy", "ab")])
    )
    results = [ss.allocate(instance, seed=seed) for seed in range(100)]
    assert {result.stability for result in results} == {"strong"}
    assert 35 <= sum(("a", "x") in result.matching for result in results) <= 65


@pytest.mark.parametrize("aim", AIMS)
def test_the_order_of_the_rows_plays_no_part(aim):
    lists = ss.generate(60, list_length=3, ties=0.6, capacity=3).to_dicts()
    turned = [dict(reversed(part.items())) for part in lists]
    first, second = (ss.allocate(ss.Instance.from_dicts(*d), aim, seed=3) for d in (lists, turned))
    assert first == second


def test_ctrl_c_keeps_an_efficient_best_so_far():
    instance = ss.generate(900, list_length=5, doctor_ties=0, hospital_ties=0.85, capacity=12)
    heard = []

    def interrupt_once(text):
        heard.append(text)
        if len(heard) == 1:
            signal.raise_signal(signal.SIGINT)

    token = listener.set(interrupt_once)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    try:
        result = ss.allocate(instance, time_limit=None)
    finally:
        listener.reset(token)
        signal.signal(signal.SIGINT, usual)
    assert result.status == "feasible"
    assert "not proven best" in str(result)
    assert_verifies(result)


def test_a_plain_lottery_says_when_allocate_does_better():
    doctors = {"a": [["x", "y"]], "b": ["x"]}
    instance = ss.Instance.from_dicts(doctors, {"x": [["a", "b"]], "y": ["a"]})
    results = [ss.solve(instance, "weak", seed=seed) for seed in range(20)]
    assert {(len(r.matching), "allocate --aim lottery" in str(r)) for r in results} == {
        (1, True),
        (2, False),
    }


@given(markets())
def test_who_lost_on_a_tie(market):
    result = ss.solve(build(market), "weak")
    pairs = market.blocking(frozenset(result.matching))
    losers = {d for d, h in pairs if market.gain(d, h, result.matching) > 0}
    assert set(result.lost_on_a_tie) == losers
