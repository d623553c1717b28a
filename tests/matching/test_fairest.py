"""`solve` with `optimal="egalitarian"` or `"regret"`, and the certificates of both."""

import copy
import csv
import json
import random
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import superstable as ss
from superstable.market.lookup import named_pairs
from superstable.matching.poset import rotation_poset
from tests.lattices import (
    irving_leather,
    opposed_market,
    opposed_markets,
    super_stable_matchings,
    unfairness,
)
from tests.markets import assert_verifies, build, markets

MEASURES = ("egalitarian", "regret")


def reordered(market, rng):
    """The same market, with its agents and the members of each tie in another order."""

    def shuffled(lists):
        return {
            agent: [rng.sample(tie, len(tie)) if isinstance(tie, list) else tie for tie in ranking]
            for agent, ranking in rng.sample(list(lists.items()), len(lists))
        }

    return replace(market, doctors=shuffled(market.doctors), hospitals=shuffled(market.hospitals))


def assert_fairest(market, stable, result):
    scores = {matching: unfairness(market, matching, result.optimal) for matching in stable}
    chosen, least = frozenset(result.matching), min(scores.values())
    assert (result.status, scores[chosen], result.cost) == ("solved", least, least)
    equals = [matching for matching in stable if scores[matching] == least]
    assert all(market.no_worse(d, chosen, other) for other in equals for d in market.doctors)


@given(st.one_of(opposed_markets, opposed_markets, markets()))
def test_both_optima_equal_brute_force(market):
    instance, stable = build(market), super_stable_matchings(market)
    for measure in MEASURES:
        result = ss.solve(instance, optimal=measure)
        assert_verifies(result)
        assert result.found == bool(stable)
        if stable:
            assert_fairest(market, stable, result)
            assert ss.verify(build(reordered(market, random.Random(0))), result.to_dict())


def test_middle_sizes_agree_with_the_whole_list():
    sizes = []
    for seed in range(12):
        rng = random.Random(seed)
        market = opposed_market(rng, [rng.choice([1, 2])] * 12, 0, (0.02, 0.02), noise=0.8)
        instance = build(market)
        if (first := ss.solve(instance)).found:
            poset = rotation_poset(instance.market, first.chosen)
            stable = list(map(frozenset, poset.matchings(lambda p: named_pairs(instance, p))))  # noqa: B023
            sizes.append(len(stable))
            for measure in MEASURES:
                assert_fairest(market, stable, result := ss.solve(instance, optimal=measure))
                assert_verifies(result)
    assert sum(size > 10 for size in sizes) > 3


def test_a_large_market_is_proven():
    instance = ss.generate(150, list_length=150, ties=0)
    for measure in MEASURES:
        result = ss.solve(instance, optimal=measure)
        assert_verifies(result)
        assert result.matching != ss.solve(instance).matching


def tampered(proof, market, rng):
    proof = copy.deepcopy(proof)
    rotations = proof["rotations"]
    numbers = range(-1, len(rotations) + 1)
    for _ in range(rng.randint(0, 2) if len(rotations) > 1 else 0):
        a, b = rng.choices(range(len(rotations)), k=2)
        change = rng.randrange(5)
        if change == 0:
            rotations[a], rotations[b] = rotations[b], rotations[a]
        elif change == 1:
            rotations[a], rotations[b] = [], rotations[a] + rotations[b]
        elif change == 2:  # a shortcut, over a doctor's stops on the way
            rotations[b] = []
        elif change == 3:
            rng.shuffle(rotations[a])
        else:
            rotations[a].append(list(rng.choice(market.pairs)))
    proof["rotations"] = [rotation for rotation in rotations if rotation]
    proof["flow"] = [
        [*rng.choices(numbers, k=2), rng.randint(-3, 6)] for _ in range(rng.randrange(3))
    ]
    proof["chain"] = rng.choices(numbers, k=rng.randrange(3))
    return proof


@given(opposed_markets, st.sampled_from(MEASURES))
def test_no_certificate_passes_off_a_less_fair_matching(market, measure):
    instance, rng = build(market), random.Random(0)
    result = ss.solve(instance, optimal=measure)
    document = result.to_dict() | {"choices": None}
    for matching in super_stable_matchings(market)[:4]:
        if (value := unfairness(market, matching, measure)) > result.cost:
            forged = document | {"matching": sorted(matching), "cost": value, "lower_bound": value}
            proofs = [tampered(document["certificate"], market, rng) for _ in range(8)]
            for proof in (document["certificate"], {}, *proofs):
                assert not ss.verify(instance, forged | {"certificate": proof})


# Three matchings in a row, whose sums are 12, 12 and 12, and whose regrets are 3, 2 and 3.
LATIN = ss.Instance.from_dicts(
    {"a": ["x", "y", "z"], "b": ["y", "z", "x"], "c": ["z", "x", "y"]},
    {"x": ["b", "c", "a"], "y": ["c", "a", "b"], "z": ["a", "b", "c"]},
)
FIRST = [["a", "x"], ["b", "y"], ["c", "z"]]


@pytest.mark.parametrize(
    ("change", "flaw"),
    [
        ({"rotations": [FIRST[::-1]], "chain": [0]}, "past a hospital that would gain"),
        ({"rotations": [FIRST]}, "do not lead from"),
        ({"rotations": [FIRST[:1]]}, "fewer than two"),
        ({"chain": [0, 1]}, "the lists do not show"),
        ({"chain": [2]}, "a rotation that it lacks"),
        ({"chain": []}, "does not prove"),
        ({"chain": ["0"]}, "damaged"),
        ({"flow": [[0, 1]]}, "damaged"),
    ],
)
def test_each_flaw_is_named(change, flaw):
    document = ss.solve(LATIN, optimal="regret").to_dict()
    document["certificate"] |= change
    assert flaw in ss.verify(LATIN, document).problems[0]


def test_a_flow_may_not_run_backwards():
    document = ss.solve(LATIN, optimal="egalitarian").to_dict()
    document["certificate"]["flow"] = [[1, 0, -1]]
    assert "negative" in ss.verify(LATIN, document).problems[0]


def test_files_and_explanations_name_the_optimum(tmp_path):
    result = ss.solve(LATIN, optimal="regret")
    assert "gives someone their 2nd choice or a later one (proven)" in str(result)
    for suffix in ("json", "csv", "xlsx"):
        ss.write(result, tmp_path / f"fair.{suffix}")
        assert ss.verify(LATIN, tmp_path / f"fair.{suffix}")
    saved = json.loads((tmp_path / "fair.json").read_text())
    assert (saved["optimal"], saved["question"]["optimal"], saved["cost"]) == (*["regret"] * 2, 2)
    rows = list(csv.DictReader((tmp_path / "fair.csv").read_text().splitlines()))
    assert {(r["choice"], r["hospital_choice"], r["optimal"]) for r in rows} == {
        ("2", "2", "regret")
    }
    assert "The best for the doctors has a regret of 3." in str(ss.explain(LATIN, result=saved))


@given(opposed_markets)
def test_explain_gives_the_possible_partners(market):
    instance, stable = build(market), super_stable_matchings(market)
    result = ss.solve(instance, optimal="egalitarian")
    for agent in ("d0", "h0") if stable else ():
        fact = ss.explain(instance, agent, result=result).facts[-1]
        outcomes = {frozenset(market.partners(agent, matching)) for matching in stable}
        assert set(fact.others) == set().union(*outcomes)
        assert ("the same in every" in fact.text) == (len(outcomes) == 1)


@pytest.mark.parametrize("measure", MEASURES)
def test_what_has_no_lattice_here_is_refused(measure):
    for stability in ("strong", "weak", "best"):
        with pytest.raises(ss.InputError, match="among the super-stable matchings"):
            ss.solve(LATIN, stability, optimal=measure)
    market = irving_leather(2)
    with pytest.raises(ss.InputError, match="several places"):
        ss.solve(build(replace(market, places={"d0": 2})), optimal=measure)
    with pytest.raises(ss.InputError, match="supervisors"):
        ss.solve(ss.generate(6, supervisors=2), optimal=measure)
