"""`test_omissions.py` for rules, late changes, and the aims that rules brought."""

import json
import random
import re

import pytest
from hypothesis import settings

import superstable as ss
from superstable.present.verifying import load_result
from superstable.results.goals import goal_claim, sign
from superstable.results.verdicts import rival_kind
from tests.check.test_omissions import accepted_forgeries
from tests.schemes import instance_of, random_previous, random_scheme

CASES = {
    "rules": (None, {}),
    "objectors": (["must_run", "minimums"], {"aim": "first-choices"}),
    "clash": (["must_run", "minimums", "fixed", "forbidden"], {}),
    "forbidden": (["forbidden"], {}),
    "rules and previous": (None, {"previous": ...}),
    "previous": ([], {"previous": ...}),
    "points": ([], {"aim": "points", "points": [5, 5, 1]}),
    "worst-first": ([], {"aim": "worst-first"}),
}


def goal_value(scheme, question, name, matching):
    choices = [scheme.market.rank[d][h] + 1 for d, h in matching]
    if name[-1].isdigit():
        return choices.count(int(name.split()[-1]))
    worse, moved = scheme.changes(question.previous or (), matching)
    return {
        "placed": len(matching),
        "choice sum": sum(choices),
        "points": sum(points * choices.count(at) for at, points in enumerate(question.points, 1)),
        "objectors": len(scheme.objectors(matching)),
        "worse off": worse,
        "moved": moved,
    }[name]


def assert_true(scheme, stable, instance, document, verification):
    result, checked = load_result(instance, document), " ".join(verification.checked)
    ours, question = frozenset(result.matching), result.question
    if result.ignored_rules:
        assert "It ignores the market's" in checked
        assert not result.found or ours in scheme.fitting
        return
    if not result.found:
        trusted = result.status == "unknown" or "no allocation keeps" not in checked
        assert trusted or not scheme.feasible()
        assert result.status == "unknown" or "no allocation keeps" in str(verification)
        return
    assert ours in scheme.feasible()
    assert (ours in stable) == result.stable
    if document.get("objectors") is not None:
        assert set(document["objectors"]) == (scheme.objectors(ours) if scheme.binds else set())
    if found := re.search(r"Without the rules, a weakly stable matching places (\d+)", checked):
        assert int(found[1]) in map(len, scheme.market.stable("weak"))
    rivals = stable if result.stable else scheme.feasible()
    for at, goal in enumerate(result.goals):
        assert goal.value == goal_value(scheme, question, goal.name, ours)
        values = [goal_value(scheme, question, goal.name, rival) for rival in rivals]
        claim = goal_claim(result.goals, at, instance.words, rival_kind(result))
        if claim in checked or not verification.on_trust:
            assert all(sign(goal.name) * (value - goal.bound) >= 0 for value in values), claim
        rivals = [rival for rival, value in zip(rivals, values, strict=True) if value == goal.value]
    if result.goals and document.get("moves") is not None:
        assert len(document["moves"]) == scheme.changes(question.previous, ours)[1]
    asked = document.get("question") and document["question"]["task"] == "allocate"
    if asked and question.aim != "lottery" and result.status == "solved" and result.stable:
        costs = {
            m: scheme.cost(m, question.aim, question.points, question.previous) for m in stable
        }
        owed = result.stability == "weak" and not verification.on_trust
        assert not owed or costs[ours] == min(costs.values())


@pytest.mark.parametrize("case", CASES)
def test_a_missing_field_hides_nothing(case):
    (kinds, options), accepted = CASES[case], 0
    first = 7 * list(CASES).index(case)
    for seed in range(first, first + max(1, settings().max_examples // 150)):
        scheme = random_scheme(seed, kinds)
        if case == "clash":  # nothing has room for this many
            scheme.rules["minimums"] = dict.fromkeys(scheme.rules["must_run"], 6)
        instance, stable = instance_of(scheme), scheme.stable()
        late = {"previous": random_previous(seed, scheme)} if "previous" in options else {}
        document = json.loads(json.dumps(ss.allocate(instance, **options | late).to_dict()))
        matchings = [*sorted(map(sorted, scheme.feasible())), *map(sorted, scheme.fitting[:2])]
        for forged, found in accepted_forgeries(instance, document, matchings, random.Random(seed)):
            accepted += 1
            assert_true(scheme, stable, instance, forged, found)
    assert accepted
