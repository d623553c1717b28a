"""Rules as part of a market: their names, what they do to the lists, and their file."""

import json

import pytest

import superstable as ss

DOCTORS = {"ana": ["kiln", "loom"], "bo": ["loom", "kiln"], "cy": ["kiln"], "di": ["kiln"]}
SUPERVISORS = {"quill": {"capacity": 4, "hospitals": ["kiln", "loom"]}}
RULES = {
    "minimums": {"kiln": 3},
    "must_run": ["kiln"],
    "fixed": [["ana", "kiln"]],
    "forbidden": [["bo", "loom"]],
    "together": [["cy", "di"]],
    "apart": [["ana", "bo"]],
    "categories": {"ana": "year 2"},
    "quotas": {"kiln": {"year 2": [0, 2]}},
    "most_open": {"quill": 2},
    "even": 0,
}


def market(rules):
    seats = {"kiln": 4, "loom": 2}
    lists = {"kiln": [], "loom": []}
    return ss.Instance.from_dicts(DOCTORS, lists, seats, supervisors=SUPERVISORS, rules=rules)


def test_rules_are_saved_as_format_3_and_come_back(tmp_path):
    ss.write(market(RULES), tmp_path / "m.json")
    saved = json.loads((tmp_path / "m.json").read_text())
    assert (saved["format"], saved["rules"], saved["doctors"]) == (3, RULES, DOCTORS)
    assert ss.read(tmp_path / "m.json") == market(RULES) != market({})


def test_no_rules_is_no_change():
    assert market({}) == market(None) == market({"minimums": {}, "fixed": []})


def test_other_layouts_refuse_rules(tmp_path):
    with pytest.raises(ss.InputError, match="cannot hold rules"):
        ss.write(market(RULES), tmp_path / "m.csv")


def test_a_forbidden_pair_is_never_used_and_keeps_its_choice_number():
    result = ss.solve(market({"forbidden": [["bo", "loom"]]}), "weak")
    assert ("bo", "kiln") in result.matching
    assert result.choices == {1: 3, 2: 1}


def test_a_fixed_pair_that_nobody_listed_is_added_with_a_warning():
    with pytest.warns(ss.InputWarning, match="Added 1 fixed pair.*cy at loom"):
        added = market({"fixed": [["cy", "loom"]]})
    assert added.to_dicts()[0]["cy"] == ["kiln", "loom"]
    assert added.supervisors["quill"]["ranking"] == [["ana", "bo", "cy", "di"]]


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"minimums": {"klin": 2}}, "'klin' is not among the hospitals .did you mean 'kiln'"),
        ({"together": [["ana", "boo"]]}, "did you mean 'bo'"),
        ({"most_open": {"quil": 1}}, "did you mean 'quill'"),
        ({"minimum": {}}, "did you mean 'minimums'"),
        ({"minimums": {"kiln": -1}}, "whole number"),
        ({"fixed": ["ana", "kiln"]}, "expected a list"),
        ({"apart": [["ana", "ana"]]}, "two or more"),
        ({"quotas": {"kiln": {"x": [2, 1]}}}, "above the most"),
        ([], "expected a dict"),
    ],
)
def test_bad_rules_are_refused(rules, message):
    with pytest.raises(ss.InputError, match=message):
        market(rules)


def test_a_quota_on_a_category_that_nobody_has_warns():
    with pytest.warns(ss.InputWarning, match="did you mean 'year 2'"):
        market({"categories": {"ana": "year 2"}, "quotas": {"kiln": {"yaer 2": [0, 1]}}})
