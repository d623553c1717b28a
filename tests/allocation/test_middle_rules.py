"""The search under rules on schemes too large for brute force."""

import random

import pytest

import superstable as ss
from superstable.allocation import answering
from superstable.allocation.ruled import search
from superstable.allocation.ruled.knapsacks import Knapsacks
from superstable.allocation.ruled.rule_rows import feasible_model
from superstable.optimize import narrowing
from superstable.optimize.clock import Clock
from superstable.results.goals import choice_numbers
from tests.markets import DATA, assert_verifies, needs_data, random_market
from tests.schemes import random_teams

NEVER = 10**9


def proven(instance, **options):
    result = ss.allocate(instance, time_limit=None, **options)
    assert result.status == "solved"
    assert_verifies(result)
    return [goal.value for goal in result.goals]


@pytest.mark.parametrize("seed", range(2))
def test_cuts_and_prices_agree_with_the_plain_model(seed, monkeypatch):
    instance = random_teams(seed, 90)
    with_cuts = proven(instance)
    monkeypatch.setattr(narrowing, "RELAXED_FROM_COLUMNS", NEVER)
    assert proven(instance) == with_cuts
    monkeypatch.setattr(search, "PRICES_FROM_PAIRS", 1)
    assert proven(instance) == with_cuts


def test_prices_give_a_close_bound():
    instance = random_teams(2, 150)
    model = feasible_model(instance, instance.rulebook)
    model.program.cost[model.chosen] = cost = choice_numbers(instance) - 20
    least = narrowing.solve_whole(model.program, Clock()).bound
    assert least - 5 <= Knapsacks(model, cost).bound(Clock()) <= round(least)


@pytest.mark.parametrize("ranked", [False, True])
def test_groups_get_an_allocation_with_no_time_to_search(ranked):
    result = ss.allocate(random_teams(0, 300, ranked), time_limit=0)
    assert result.status == "feasible"
    assert result.stable
    assert len(result.matching) > (30 if ranked else 200)
    assert_verifies(result)


def test_a_limit_on_open_projects_gets_an_allocation_with_no_time_to_search():
    market = ss.generate(200, 60, capacity=5, supervisors=20, supervisor_capacity=15, seed=1)
    rules = {"most_open": dict.fromkeys(market.supervisors, 2)}
    ruled = ss.Instance.from_dicts(*market.to_dicts(), supervisors=market.supervisors, rules=rules)
    result = ss.allocate(ruled, time_limit=0)
    assert result.stable
    assert len(result.matching) > 180
    assert_verifies(result)


@pytest.mark.parametrize("seed", range(3))
def test_a_late_change_agrees_with_the_whole_model(seed, monkeypatch):
    before = ss.generate(70, capacity=7, list_length=6, ties=0.5, seed=seed)
    previous = ss.allocate(before, "lottery", stability="weak").matching
    random.Random(seed).shuffle(previous)
    previous = previous[3 * seed :]  # the others arrive late
    previous[0] = previous[0][0], previous[-1][1]
    quick = proven(before, previous=previous)
    monkeypatch.setattr(search, "HEURISTICS_FROM_PAIRS", NEVER)
    monkeypatch.setattr(search.RuledSearch, "narrow", property(lambda self: self.exact))
    assert proven(before, previous=previous) == quick


@needs_data
@pytest.mark.parametrize(
    ("size", "groups", "least"), [(300, 0, 459), (300, 1, 461), (1500, 0, 2210), (1500, 1, 2224)]
)
def test_teams(size, groups, least):
    folder = DATA / "teams" / f"n{size}"
    columns = {"minimum": "min"} | ({"group": "group"} if groups else {})
    students, projects = folder / "students.csv", folder / "projects.csv"
    instance = ss.read(students, capacities=projects, indifferent="hospitals", columns=columns)
    assert proven(instance) == [size, 0, least]


def test_rules_never_seem_to_gain_what_is_to_be_had_without_them(monkeypatch):
    monkeypatch.setattr(answering, "WITHOUT_RULES_SHARE", 0)
    for seed in range(8):
        market = random_market(random.Random(seed), 25, 25, ties=(0, 0.6), density=0.12)
        result = ss.allocate(ss.Instance.from_dicts(*market.dicts, rules={"even": 1}))
        assert len(result.without_rules) == len(result.matching)
