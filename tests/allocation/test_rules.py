"""`allocate` with rules, aims and a previous allocation, against brute force."""

import os
import random

import pytest

import superstable as ss
from superstable.allocation.ruled import knapsacks, search
from superstable.optimize import narrowing
from tests.brute_rules import each_rule
from tests.markets import assert_verifies
from tests.schemes import KINDS, instance_of, random_previous, random_scheme, with_off_list

CASES = int(os.environ.get("EXAMPLES", "150"))
AIMS = ("placed", "placed", "first-choices", "worst-first", "points")


def assert_is_best(scheme, seed, aim=None, previous=None, instance=None):
    rng = random.Random(seed)
    aim = aim or rng.choice(AIMS)
    points = sorted(rng.choices(range(8), k=rng.randint(1, 3)), reverse=True) * (aim == "points")
    instance = instance_of(scheme) if instance is None else instance
    result = ss.allocate(
        instance, aim, stability="weak", seed=seed, points=points, previous=previous
    )
    assert_verifies(result)
    assert str(result)
    if not (feasible := scheme.feasible()):
        assert result.status == "infeasible", seed
        clash = list(each_rule(result.clash))
        assert set(clash) <= set(each_rule(scheme.rules)), seed
        assert not scheme.feasible(clash), seed
        assert all(scheme.feasible(set(clash) - {rule}) for rule in clash), seed
        return result
    stable, ours = scheme.stable(), frozenset(result.matching)
    assert (result.status, result.stable) == ("solved", bool(stable)), seed
    assert ours in (stable or feasible), seed
    costs = [
        scheme.cost(m, aim, points, previous, bool(stable)) for m in (ours, *(stable or feasible))
    ]
    assert costs[0] == min(costs), seed
    assert set(result.objectors) == (scheme.objectors(ours) if scheme.binds else set()), seed
    if previous is not None:
        worse = [move for move in result.moves if move.change == "worse"]
        assert (len(worse), len(result.moves)) == scheme.changes(previous, ours), seed
    return result


@pytest.mark.parametrize("kind", KINDS)
def test_each_rule_alone(kind):
    for seed in range(CASES // 8):
        assert_is_best(random_scheme(seed, [kind]), seed)


def test_mixes_of_rules():
    results = [assert_is_best(random_scheme(seed), seed) for seed in range(CASES)]
    assert {result.status for result in results} == {"solved", "infeasible"}


def test_must_run_hospitals_hold_objectors():
    schemes = (random_scheme(seed, ["minimums", "must_run"], "") for seed in range(CASES // 2))
    assert any([assert_is_best(scheme, 0).objectors for scheme in schemes])  # noqa: C419


@pytest.mark.parametrize("aim", ["worst-first", "points"])
def test_new_aims_without_rules(aim):
    for seed in range(CASES // 2):
        assert_is_best(random_scheme(seed, []), seed, aim)


@pytest.mark.parametrize(
    "kinds", [[], None, ["minimums"], ["minimums", "must_run", "upper_quotas"]]
)
def test_a_previous_allocation(kinds):
    for seed in range(CASES // 3):
        scheme = random_scheme(seed, kinds)
        assert_is_best(scheme, seed, previous=random_previous(seed, scheme))


@pytest.mark.parametrize("kinds", [[], None])
def test_places_off_the_list(kinds, tmp_path):
    for seed in range(CASES // 4):
        scheme, instance = with_off_list(seed, random_scheme(seed, kinds), tmp_path / "m.json")
        previous = None if seed % 3 else random_previous(seed, scheme)
        result = assert_is_best(scheme, seed, previous=previous, instance=instance)
        marked = {tuple(pair) for pair in result.to_dict().get("off_list", ())}
        assert marked == set(result.matching) & scheme.off_list, seed


def test_the_methods_for_large_markets_agree(monkeypatch):
    monkeypatch.setattr(search, "HEURISTICS_FROM_PAIRS", 1)
    monkeypatch.setattr(search, "REOPENING_WORK", 40)
    monkeypatch.setattr(search, "IDLE_WINDOWS", 2)
    monkeypatch.setattr(narrowing, "RELAXED_FROM_COLUMNS", 1)
    monkeypatch.setattr(search, "PRICES_FROM_PAIRS", 1)
    monkeypatch.setattr(knapsacks, "BOUND_STEPS", 40)
    monkeypatch.setattr(knapsacks, "ROUND_STEPS", 5)
    for seed in range(1000, 1000 + CASES // 2):
        scheme = random_scheme(seed, None if seed % 4 else [])
        assert_is_best(scheme, seed, previous=random_previous(seed, scheme) if seed % 3 else None)


def test_verify_agrees_with_the_definitions_on_any_allocation():
    for seed in range(CASES // 2):
        scheme = random_scheme(seed)
        instance, stable = instance_of(scheme), scheme.stable()
        others = sorted(map(sorted, scheme.feasible() | set(scheme.fitting[:3])))
        for matching in [*stable[:3], *random.Random(seed).sample(others, min(6, len(others)))]:
            valid = ss.verify(instance, sorted(matching), stability="weak").valid
            assert valid == (frozenset(matching) in stable), seed
