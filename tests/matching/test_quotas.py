"""Upper quotas as nested limits: what `test_extended_markets` and `test_deletion` leave."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import superstable as ss
from superstable.market.nested import hospital_levels
from tests.markets import (
    assert_verifies,
    build,
    extended_markets,
    random_market,
    with_quotas,
    with_supervisors,
)

RULES = {"categories": {"a": "A", "b": "A", "c": "B"}, "quotas": {"x": {"A": [0, 1]}}}


def kiln(ranking):
    lists = {name: ["x"] for name in "abc"}
    return ss.Instance.from_dicts(lists, {"x": ranking}, {"x": 2}, rules=RULES)


def test_a_quota_passes_over_a_better_doctor_and_says_so():
    instance = kiln(["a", "b", "c"])
    result = ss.solve(instance)
    assert result.matching == [("a", "x"), ("c", "x")]
    told = "At x, the quota for the category A was full with a, and x ranks b lower."
    assert told in str(ss.explain(instance, "b", result=result))
    assert ss.verify(instance, {"a": "x", "b": "x"}, stability="super").problems == (
        "Over a quota: x takes at most 1 of the category A.",
    )
    assert [level.of.tolist() for level in hospital_levels(instance)] == [[0, 0, -1], [0, 0, 0]]


def test_a_tie_within_a_quota_is_to_blame():
    instance = kiln([["a", "b"], "c"])
    assert not ss.solve(instance).found
    assert "x ranks them equally and has no room for all within the quotas" in str(
        ss.explain(instance)
    )
    repair = ss.repair(instance, "doctors")
    assert repair.cost == 1
    assert ss.solve(repair.repaired_instance()).found


def test_a_command_that_ignores_quotas_does_so_for_a_result_s_instance_too():
    seen = ss.solve(kiln(["a", "b", "c"])).instance
    assert ss.solve(seen, "strong").matching == [("a", "x"), ("b", "x")]


@given(extended_markets("quotas", 4, 3))
def test_the_frontier_equals_brute_force(market):
    found = ss.frontier(instance := build(market))
    assert [point[:2] for point in found] == market.frontier()
    assert ss.verify(instance, found)


@given(st.sampled_from(["quotas", "both", "both+quotas"]).flatmap(extended_markets))
def test_what_is_explained_is_true(market):
    instance = build(market)
    for fact in ss.explain(instance).facts:
        if fact.kind in ("hospital's tie", "supervisor's tie"):
            pairs = [(h, d) for h in fact.agents for d in fact.others if (d, h) in market.pairs]
            assert len(pairs) > 1
            assert fact.kind != "hospital's tie" or len({market.rank[h][d] for h, d in pairs}) == 1
    result = ss.solve(instance, "weak")
    gain = {"outdone": -1, "supervisor full": -1, "quota full": -1, "lost on a tie": 0}
    for doctor in market.doctors:
        for fact in ss.explain(instance, doctor, result=result).facts:
            if fact.kind in gain:
                assert (
                    market.hospital_gain(*fact.others, doctor, result.matching) == gain[fact.kind]
                )
            elif fact.kind == "no gain":
                assert market.gain(doctor, *fact.others, result.matching) == 0


@pytest.mark.parametrize("seed", range(4))
def test_the_checker_confirms_markets_of_middle_size(seed):
    rng = random.Random(seed)
    market = random_market(rng, 150, 25, (2, 4, 6), (0.1, 0.2), 0.2)
    instance = build(with_quotas(with_supervisors(market, rng, 12) if seed % 2 else market, rng))
    results = [ss.repair(instance, "doctors"), ss.solve(instance)]
    for result in results + [
        ss.solve(instance, "weak", optimal=s) for s in ("doctors", "hospitals")
    ]:
        assert_verifies(result)
        assert not ss.verify(instance, result).on_trust
