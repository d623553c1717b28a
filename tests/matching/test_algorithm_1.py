"""The paper's statements, on Algorithm 1 as printed, and the fast procedure against it."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import superstable as ss
from superstable.market.lookup import named_pairs
from superstable.matching.procedure import propose
from superstable.matching.proposals import settling
from tests.markets import build, markets


@st.composite
def with_deleted(draw):
    market = draw(markets(unit=True))
    closed = {h for h, seats in market.capacities.items() if seats == 0}
    return market, closed | {h for h in market.hospitals if draw(st.integers(0, 3)) == 0}


def best_left(market, B):
    """Ch_D(E - B), a list for each doctor who has one."""
    left = [[e for e in market.pairs if e[0] == d and e not in B] for d in market.doctors]
    rank = market.rank
    return [
        [(d, h) for d, h in edges if all(rank[d][h] <= rank[d][g] for _, g in edges)]
        for edges in left
        if edges
    ]


@given(with_deleted())
def test_fast_procedure_equals_algorithm_1(case):
    market, X = case
    instance = ss.Instance.from_dicts(
        market.doctors, market.hospitals, {h: int(h not in X) for h in market.hospitals}
    )
    outcome = propose(instance.market, 0)
    rejected = set(named_pairs(instance, outcome.certificate().pairs))
    trace = ss.algorithm_1(build(market), X)
    assert rejected | {e for e in market.pairs if e[1] in X} == trace.B
    assert set(named_pairs(instance, outcome.held())) == trace.rounds[-1].P
    assert len(trace.rounds) <= len(market.pairs) + 1


@given(with_deleted())
def test_lemma_2_doctors_are_rejected_from_the_top(case):
    market, X = case
    for _, _, R in ss.algorithm_1(build(market), X).rounds:
        for (d, h), (other, g) in product(R, set(market.pairs) - R):
            assert d != other or h in X or market.rank[d][h] <= market.rank[d][g]


@given(with_deleted())
def test_lemma_3_rejected_pairs_are_in_no_matching_and_grow_with_x(case):
    market, X = case
    B = ss.algorithm_1(build(market), X).B
    assert not any(matching & B for matching in market.without(X).stable())
    assert ss.algorithm_1(build(market)).B <= B


@given(with_deleted())
def test_lemma_4_every_doctor_with_a_pair_left_can_be_matched(case):
    market, X = case
    offers = [h for tie in best_left(market, ss.algorithm_1(build(market), X).B) for _, h in tie]
    assert len(offers) == len(set(offers))
    assert not X & set(offers)


@given(markets(unit=True))
def test_lemmas_5_and_6_and_theorem_1(market):
    instance = build(market)
    B = ss.algorithm_1(instance).B
    ties = best_left(market, B)
    offered = {h for _, h in B.union(*ties) if market.capacities[h]}
    feasible = market.deletions(market.hospitals)
    fewest = min(map(len, feasible))
    for matching in product(*ties):
        critical = offered - {h for _, h in matching}
        assert critical in feasible
        assert len(critical) == fewest
    for q in range(len(market.hospitals) + 1):
        result = ss.repair(instance, max_hospitals=q)
        assert result.status == ("solved" if fewest <= q else "infeasible")


def test_algorithm_1_refuses_capacities_and_unknown_hospitals():
    with pytest.raises(ss.InputError, match="capacities of 1"):
        ss.algorithm_1(ss.Instance.from_dicts({}, {"x": []}, {"x": 2}))
    with pytest.raises(ss.InputError, match="'y' is not among the hospitals"):
        ss.algorithm_1(ss.Instance.from_dicts({}, {"x": []}), ["y"])


@given(markets(12, 8), st.sampled_from([0, 1]))
def test_compiled_and_plain_forms_agree(market, side):
    from superstable.matching.proposals import fresh_state

    lists = build(market).market
    logs = []
    for form in (settling.plain, settling.compiled()):
        state = fresh_state(lists[side], lists[1 - side])
        state.queue[:-1] = range(lists[side].agents)
        form(lists[side], lists[1 - side], state, lists[side].agents)
        logs.append((state.totals.tolist(), state.rejections[: state.totals[1]].tolist()))
    assert logs[0] == logs[1]
