import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import superstable as ss
from tests.brute import Market
from tests.markets import assert_verifies, build, extended_markets, markets
from tests.repairs.test_deletion import PRICES


def breakers(result):
    return {*result.tie_breaks["doctors"], *result.tie_breaks["hospitals"]}


@pytest.mark.usefixtures("method")
@given(market=st.one_of(markets(3, 3), markets(4, 2)), rng=st.randoms(use_true_random=True))
def test_every_variant_equals_brute_force(market, rng):
    prices, share = rng.choice([None, None, *PRICES]), rng.choice([0, 0, 0.2, 0.5])
    costs = {agent: rng.choice(prices) for agent in market.rank} if prices else {}
    keep = {agent for agent in market.rank if rng.random() < share}
    budgets = [rng.choice([None, None, 0, 1, 2]) for _ in range(2)]
    options = {"costs": costs, "keep": keep, "max_doctors": budgets[0], "max_hospitals": budgets[1]}
    result = ss.repair(build(market), ties=True, certify=True, **options)

    allowed = [
        agents
        for agents in market.tie_breakers()
        if not agents & keep
        and all(
            most is None or n <= most
            for n, most in zip(market.counts(agents), budgets, strict=True)
        )
    ]
    assert result.status == ("solved" if allowed else "infeasible")
    assert_verifies(result)
    assert not ss.verify(result.instance, result).on_trust
    if allowed:
        least = min(sum(costs.get(agent, 1) for agent in agents) for agents in allowed)
        assert result.cost == pytest.approx(least, rel=1e-9)
        assert any(agents <= breakers(result) for agents in allowed)  # the rest cost nothing


@given(markets(5, 4))
def test_the_repaired_market_only_breaks_the_named_ties(market):
    result = ss.repair(build(market), ties=True)
    after = Market(*result.repaired_instance().to_dicts())
    assert not any(after.blocking(frozenset(result.matching)))
    for agent, rank in after.rank.items():
        stated = market.rank[agent]
        assert all(rank[a] < rank[b] for a in rank for b in rank if stated[a] < stated[b])
        split = any(rank[a] != rank[b] for a in rank for b in rank if stated[a] == stated[b])
        assert split == (agent in breakers(result))
    assert result.cost == len(breakers(result))


@pytest.mark.parametrize("seed", range(3))
def test_the_anytime_search_agrees_with_the_exact_model_at_a_middle_size(seed, monkeypatch):
    instance = ss.generate(150, 100, list_length=6, ties=0.3, capacity=1 + seed, seed=seed)
    searched = ss.repair(instance, ties=True)
    monkeypatch.setattr("superstable.repairs.search.anytime.RELAX_FROM_PAIRS", 10**9)
    exact = ss.repair(instance, ties=True)
    assert searched.status == exact.status == "solved"
    assert searched.cost == exact.cost > 0
    assert_verifies(searched)


def test_verify_refuses_a_change_that_is_no_tie_break():
    instance = ss.Instance.from_dicts(
        {"a": ["x"], "b": ["x"], "c": ["x"]}, {"x": [["a", "b"], "c"]}
    )
    document = ss.repair(instance, ties=True).to_dict()
    assert "only if the ties are broken as shown" in str(ss.repair(instance, ties=True))
    forged = {"matching": [["c", "x"]], "tie_breaks": {"hospitals": {"x": ["c"]}}}
    assert "No tie is broken" in str(ss.verify(instance, document | forged))
    assert not ss.verify(instance, document | {"tie_breaks": {}, "cost": 0, "lower_bound": 0})


@settings(max_examples=10)
@given(extended_markets("supervisors"))
def test_supervisors_are_refused_clearly(market):
    for call in (ss.ask, lambda instance: ss.repair(instance, ties=True)):
        with pytest.raises(ss.InputError, match="not supported in a market with supervisors"):
            call(build(market))


def test_a_proof_is_found_where_a_sliver_of_a_tie_break_would_do():
    either = [["h0", "h1"]]
    instance = ss.Instance.from_dicts(
        {"a": either, "b": ["h1", "h0"], "c": either, "d": ["h0"]},
        {"h0": ["c", "b", ["a", "d"]], "h1": [["a", "b"], "c"]},
        {"h1": 6},
    )
    options = {"costs": {"a": 3, "c": 3}, "max_hospitals": 0}
    result = ss.repair(instance, ties=True, certify=True, **options)
    assert result.cost == 3
    assert not ss.verify(instance, result).on_trust


def test_agents_outside_the_trouble_do_not_weaken_a_proof_that_none_works():
    instance = ss.Instance.from_dicts({"a": ["x"], "b": ["x"], "c": []}, {"x": [["a", "b"]]})
    result = ss.repair(instance, ties=True, certify=True, keep="x", costs={"c": 100})
    assert result.status == "infeasible"
    assert ss.verify(instance, result)
    assert not ss.verify(instance, result).on_trust
