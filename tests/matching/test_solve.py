import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import superstable as ss
from superstable.market.lookup import named_pairs
from superstable.market.tickets import lottery_tickets
from superstable.matching.lottery import large_matching
from tests.brute import Market
from tests.markets import assert_verifies, build, markets, random_market

sides = st.sampled_from(["doctors", "hospitals"])
lotteries = st.sampled_from(["single", "per-hospital"])


@pytest.mark.parametrize("stability", ["super", "strong"])
@given(market=markets(5, 4), side=sides)
def test_existence_and_optimality_equal_brute_force(stability, market, side):
    result = ss.solve(build(market), stability, optimal=side)
    stable = list(market.stable(stability))
    assert result.status == ("solved" if stable else "infeasible")
    assert_verifies(result)
    if stable:
        ours = frozenset(result.matching)
        assert ours in stable
        assert result.optimal == side
        for agent in getattr(market, side):
            assert all(market.no_worse(agent, ours, other) for other in stable)


@given(markets(5, 4), sides, lotteries, st.integers(0, 99))
def test_lottery_gives_a_weakly_stable_matching_and_an_honest_account(market, side, lottery, seed):
    result = ss.solve(build(market), "weak", optimal=side, lottery=lottery, seed=seed)
    matching = frozenset(result.matching)
    assert matching in set(market.stable("weak"))
    assert result.seed == seed
    assert sorted(result.tie_dependent_pairs) == sorted(market.blocking(matching))
    assert set(result.unmatched) == set(market.doctors) - {d for d, _ in matching}
    choices = [market.rank[d][h] + 1 for d, h in matching]
    assert result.choices == {choice: choices.count(choice) for choice in choices}
    assert_verifies(result)


@given(markets(9, 5), lotteries, st.booleans(), st.randoms())
def test_the_order_of_the_input_plays_no_part(market, lottery, largest, rng):
    def shuffled(lists):
        return {
            agent: [rng.sample(tie, len(tie)) if isinstance(tie, list) else tie for tie in ranking]
            for agent, ranking in rng.sample(list(lists.items()), len(lists))
        }

    other = Market(shuffled(market.doctors), shuffled(market.hospitals), market.capacities)
    first, second = (
        ss.solve(build(m), "weak", seed=7, lottery=lottery, largest=largest)
        for m in (market, other)
    )
    assert set(first.matching) == set(second.matching)


def test_a_single_lottery_orders_doctors_alike_everywhere_and_is_fair():
    doctors = dict.fromkeys("abc", ("x", "y"))
    instance = ss.Instance.from_dicts(doctors, {"x": [list("abc")], "y": [list("abc")]})
    losers = [ss.solve(instance, "weak", seed=seed).unmatched[0] for seed in range(300)]
    assert all(70 < losers.count(doctor) < 130 for doctor in "abc")
    single = lottery_tickets(instance, 1, "single")(1, np.arange(6)).reshape(3, 2)
    separate = lottery_tickets(instance, 1, "per-hospital")(1, np.arange(6)).reshape(3, 2)
    assert all(single[:, 0] == single[:, 1])
    assert all(separate[:, 0] != separate[:, 1])


@given(markets(5, 4))
def test_the_approximation_places_two_thirds_of_the_most(market):
    instance = build(market)
    tickets = lottery_tickets(instance, 0, "single")
    found = large_matching(instance.market, tickets)
    stable = set(market.stable("weak"))
    assert frozenset(named_pairs(instance, found)) in stable
    assert 3 * len(found) >= 2 * max(map(len, stable))


def test_largest_equals_brute_force():
    for seed in range(250):
        rng = random.Random(seed)
        market = random_market(rng, 6, rng.choice([4, 6]), (0, 1, 1, 1, 1, 2), density=0.4)
        result = ss.solve(build(market), "weak", largest=True)
        assert result.status == "solved"
        assert len(result.matching) == max(map(len, market.stable("weak")))
        assert_verifies(result)


@given(markets())
def test_best_is_the_strongest_notion_that_has_a_matching(market):
    result = ss.solve(build(market), "best")
    notions = ("super", "strong", "weak")
    assert result.stability == next(notion for notion in notions if list(market.stable(notion)))
    assert result.status == "solved"
    assert_verifies(result)


@pytest.mark.parametrize(
    "options",
    [{"stability": "firm"}, {"optimal": "x"}, {"seed": -1}, {"largest": True}, {"time_limit": -1}],
)
def test_bad_options_are_refused(options):
    with pytest.raises(ss.InputError):
        ss.solve(ss.Instance.from_dicts({}, {}), **options)


@given(markets(), st.sampled_from(["doctors", "hospitals"]))
def test_the_short_cut_without_ties_agrees_with_the_lottery(market, side):
    instance = build(market)
    assert [lists.is_strict() for lists in instance.market] == [
        lists.tie_starts().all() for lists in instance.market
    ]
    strict = build(market.reranked({agent: list(rank) for agent, rank in market.rank.items()}))
    quick = ss.solve(strict, "weak", optimal=side)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("superstable.allocation.solving.has_no_ties", lambda _: False)
        assert ss.solve(strict, "weak", optimal=side) == quick
