"""The table of verbs and features."""

from dataclasses import dataclass, replace

import pytest

import superstable as ss
from superstable.market.rules import Rule, Rulebook
from superstable.market.support import SUPPORT, admit

LISTS = {"a": ["x", "y"], "b": ["x"]}, {"x": [["a", "b"]], "y": ["a"]}


@pytest.mark.parametrize("verb", SUPPORT)
def test_a_kind_of_rule_that_is_not_in_the_table_is_refused(verb):
    @dataclass(frozen=True)
    class Novel(Rule):
        key = "novel"

    instance = replace(ss.Instance.from_dicts(*LISTS), rulebook=Rulebook((Novel(),)))
    with pytest.raises(ss.InputError, match="not supported in a market with novel"):
        admit(instance, verb)


def test_a_warning_names_only_the_rules_that_are_ignored():
    rules = {"minimums": {"x": 2}, "forbidden": [["a", "y"]], "even": 1}
    with pytest.warns(ss.InputWarning, match="ask ignores this market's minimums and even sizes"):
        admit(ss.Instance.from_dicts(*LISTS, rules=rules), "ask")
