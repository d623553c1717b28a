"""What `explain` says of an allocation under rules or after a late change, by brute force."""

import re
from collections import Counter

import pytest
from hypothesis import settings

import superstable as ss
from tests.brute_rules import each_rule
from tests.outputs import RULES, Page, workshops
from tests.present.test_sentences import says_why_it_must_run
from tests.schemes import instance_of, random_previous, random_scheme

MIXES = [None, ["minimums", "must_run"], ["fixed", "upper_quotas"], None, ["minimums"]]
KEYS = {
    "runs only with": "minimums",
    "must run": "must_run",
    "is fixed": "fixed",
    "stay together": "together",
    "kept apart": "apart",
    "of the category": "quotas",
    "runs at most": "most_open",
    "behind the fullest": "even",
}


def names(text):
    return set(re.findall(r"\b[dhs]\d+\b", text))


def rules_called(scheme, words):
    (key,) = (key for sign, key in KEYS.items() if sign in words)
    rules = (rule for rule in each_rule(scheme.rules) if rule[0] == key)
    return [rule for rule in rules if names(str(rule[1])) == names(words)]


def is_true(fact, scheme, ours, d, h):
    market, text, rivals = scheme.market, fact.text.partition(": ")[2], scheme.at(h, ours)
    if " is full with " in text:
        assert len(rivals) == market.capacities[h]
    if " has a free seat" in text or " is closed" in text:
        assert len(rivals) < market.capacities[h]
        assert (" is closed" in text) == (not rivals)
    old = re.search(r"there from (\w+)", text)
    after = ours - {(d, old and old[1])} | {(d, h)}
    fixed = {own for own, _ in scheme.listed("fixed")}
    if fact.kind == "rule":
        rules = rules_called(scheme, re.split("would break a rule: |says that ", text)[1])
        if "would break" in text or "quota is reached" in text:
            return any(not scheme.keeps(rule, after) for rule in rules)
        below = {o for o in rivals if market.rank[h][o] >= market.rank[h][d]}
        return rules and (rules[0][1][0] == d or rules[0][1][0] in below <= fixed)
    if fact.kind == "objects":
        holder = re.search(r"But (\w+) must run", text)
        needed = holder and len(scheme.at(holder[1], ours)) == scheme.minimum(holder[1])
        held = needed and scheme.must_run(holder[1]) and (d, holder[1]) in ours
        assert not holder or says_why_it_must_run(text, scheme, holder[1])
        return d in scheme.objectors(ours) and (held or not scheme.stable())
    if fact.kind == "others object":
        said = names(text.rpartition(", ")[2])
        return said <= scheme.objectors(after) and after in scheme.feasible()
    if fact.kind == "lost on a tie":
        free = [o for o in rivals if "no rule keeps" not in text or o not in fixed]
        alike = [o for o in free if "no rule" not in text or scheme.may_exchange(d, h, o, h, ours)]
        return max(market.rank[h][o] for o in alike) == market.rank[h][d]
    return {
        "closed": lambda: not market.capacities[h],
        "forbidden": lambda: (d, h) in scheme.listed("forbidden"),
        "not listed": lambda: (d, h) not in market.pairs,
        "no gain": lambda: market.gain(d, h, ours) <= 0,
        "outdone": lambda: all(market.rank[h][o] < market.rank[h][d] for o in rivals),
        "supervisor full": lambda: after not in scheme.fitting,
        "free seat": lambda: after in scheme.feasible() and not scheme.stable(),
    }[fact.kind]()


def test_each_choice_that_was_missed_has_a_true_reason():
    seen = Counter()
    for seed in range(settings().max_examples):
        scheme = random_scheme(seed, MIXES[seed % len(MIXES)])
        previous = random_previous(seed, scheme) if seed % 4 == 0 else None
        instance, market = instance_of(scheme), scheme.market
        result = ss.allocate(instance, previous=previous)
        ours = frozenset(result.matching)
        for agent in market.rank if result.found and scheme.binds else ():
            _, got, why = ss.explain(instance, agent, result=result).sections
            reasons = [fact for fact in why.facts if fact.kind != "remark"]
            others = set(market.rank[agent]) - set(market.partners(agent, ours))
            missed = [other for other in others if market.gain(agent, other, ours) >= 0]
            told = sorted(fact.others[0] for fact in reasons)
            if market.supervisors and agent in market.hospitals:  # a full one narrows its choice
                missed = [other for other in missed if other in told]
            assert told == sorted(missed)
            for fact in reasons:
                assert is_true(fact, scheme, ours, *sorted([agent, *fact.others])), (seed, fact)
            assert all(rules_called(scheme, f.text) for f in got.facts if f.kind == "rule")
            seen.update(fact.kind for fact in reasons)
    common = {"rule", "objects", "others object", "outdone", "lost on a tie", "supervisor full"}
    assert seen.keys() >= common, seen


def test_without_a_result_the_rules_are_still_followed():
    told = str(ss.explain(workshops(RULES), "Di"))
    assert "Forge is closed, and moving Di there from Loom would break a rule: Forge runs" in told
    assert "This allocation is new" in told
    assert "with Ana and Cy. A rule says that Cy is fixed at Kiln." in str(
        ss.explain(workshops(RULES), "Bo")
    )


@pytest.mark.parametrize("stated", [[], ["y"]])
def test_a_fixed_doctor_is_given_as_the_reason_unless_a_rule_says_must_run(stated, tmp_path):
    instance = ss.Instance.from_dicts(
        {"a": ["x", "y"], "b": ["x"], "c": ["y"]},
        {"x": ["a", "b"], "y": ["a", "c"]},
        {"x": 1, "y": 2},
        rules={"fixed": [["c", "y"]], "minimums": {"y": 2}, "must_run": stated},
    )
    result, why = ss.allocate(instance), "y must run" + " because c is fixed there" * (not stated)
    assert f"But {why}, and it needs a" in str(ss.explain(instance, "a", result=result))
    line = f"Could object (1): a. This doctor is needed where they are, to reach a minimum: {why}"
    assert f"{line}\n" in str(result)
    ss.report(instance, tmp_path / "page.html", result=result, time_limit=0)
    assert f"{line}." in Page(tmp_path / "page.html").text.partition("What the rules cost")[0]


def test_a_fixed_place_that_was_not_listed_is_no_choice():
    instance = ss.Instance.from_dicts(
        {"a": ["x"], "b": ["y"]}, {"x": ["a"], "y": ["a"]}, rules={"fixed": [["a", "y"]]}
    )
    assert "a is placed at y, which is off their list." in str(ss.explain(instance, "a"))
    assert "does not list y" not in str(ss.explain(instance, "y"))


@pytest.mark.parametrize("agent", [None, "Ana"])
def test_a_clash_is_the_explanation(agent):
    instance = workshops(RULES | {"must_run": ["Forge"]})
    told = str(ss.explain(instance, agent, result=ss.allocate(instance)))
    assert "Forge must run with at least 2, but only 1 doctor lists it." in told


def test_a_ruled_or_revised_result_is_explained_by_what_closed_and_who_moved():
    instance = workshops(RULES, without=["Ana"])
    previous = {"Ana": "Kiln", "Bo": "Loom", "Cy": "Kiln", "Di": "Loom"}
    result = ss.allocate(instance, previous=previous)
    told = str(ss.explain(instance, result=result))
    assert "Forge: it needs 2, and only 1 doctor lists it." in told
    assert "Bo, from Loom to Kiln (better): Ana left Kiln." in told
    assert "super-stable" not in told
    for agent, fact in {"Bo": "Moved: Bo", "Di": "keeps their place", "Ed": "had no place"}.items():
        assert fact in str(ss.explain(instance, agent, result=result))
