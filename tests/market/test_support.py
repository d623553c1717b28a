"""The table of verbs and features, and rules through the commands that do not follow them."""

import json
import warnings
from dataclasses import dataclass, replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import superstable as ss
from superstable.cli import app
from superstable.market.rules import Rule, Rulebook
from superstable.market.support import RULES, SHAPES, SUPPORT, admit, feature_words
from tests.markets import ROOT, assert_verifies, markets

LISTS = {"a": ["x", "y"], "b": ["x"]}, {"x": [["a", "b"]], "y": ["a"]}
COMMANDS = {
    "solve": lambda market: ss.solve(market, "best"),
    "solve --largest": lambda market: ss.solve(market, "weak", largest=True),
    "solve --stability strong": lambda market: ss.solve(market, "strong"),
    "solve --optimal egalitarian": lambda market: ss.solve(market, optimal="egalitarian"),
    "solve --optimal regret": lambda market: ss.solve(market, optimal="regret"),
    "repair --delete": lambda market: ss.repair(market, "both"),
    "repair --ties": lambda market: ss.repair(market, ties=True),
    "repair --seats": lambda market: ss.repair(market, seats="add"),
    "frontier": ss.frontier,
    "ask": ss.ask,
    "matchings": ss.matchings,
    "explain": ss.explain,
    "explain --trace": lambda market: ss.explain(market, trace=True),
}


@pytest.mark.parametrize("verb", SUPPORT)
def test_a_kind_of_rule_that_is_not_in_the_table_is_refused(verb):
    @dataclass(frozen=True)
    class Novel(Rule):
        key = "novel"

    instance = replace(ss.Instance.from_dicts(*LISTS), rulebook=Rulebook((Novel(),)))
    with pytest.raises(ss.InputError, match="not supported in a market with novel"):
        admit(instance, verb)


@pytest.mark.parametrize("verb", [verb for verb in COMMANDS if SUPPORT[verb].ignores])
def test_a_command_warns_once_of_the_rules_that_it_ignores_and_records_them(verb):
    rules = {"minimums": {"x": 2}, "forbidden": [["a", "y"]], "even": 1}
    instance = ss.Instance.from_dicts(*LISTS, rules=rules)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        answer = COMMANDS[verb](instance)
    assert len(caught) == 1
    assert "ignores this market's minimums and even sizes." in str(caught[0].message)
    if verb.startswith("explain"):
        return
    document = json.loads(json.dumps(answer.to_dict()))
    assert (document["format"], document["ignored_rules"]) == (3, ["minimums", "even"])
    if verb != "ask":
        assert "ignores the market's minimums and even sizes" in str(answer)
        checked = ss.verify(instance, document)
        assert checked
        assert "ignores the market's minimums and even sizes" in str(checked)
        assert not ss.verify(instance, document | {"ignored_rules": []})


@pytest.mark.parametrize("verb", COMMANDS)
def test_a_command_refuses_what_the_table_says(verb):
    supervisors = {"s": {"capacity": 1, "hospitals": ["x", "y"]}}
    for feature, extras in (
        ("supervisors", {"supervisors": supervisors}),
        ("places", {"places": 2}),
    ):
        instance = ss.Instance.from_dicts(
            LISTS[0], {} if "supervisors" in extras else LISTS[1], **extras
        )
        if feature in SUPPORT[verb].follows:
            assert COMMANDS[verb](instance).to_dict()
        else:
            with pytest.raises(ss.InputError, match=f"in a market with {SHAPES[feature]}"):
                COMMANDS[verb](instance)


def pairs_in(document):
    if isinstance(document, dict):
        return set().union(*map(pairs_in, document.values()))
    if not isinstance(document, list | tuple):
        return set()
    is_pair = len(document) == 2 and all(isinstance(name, str) for name in document)
    return {tuple(document)} if is_pair else set().union(*map(pairs_in, document))


@given(markets(unit=True, mutual=True), st.sampled_from(list(COMMANDS)), st.randoms())
def test_no_command_uses_a_forbidden_pair(market, verb, rng):
    forbidden = [pair for pair in market.pairs if rng.random() < 0.3]
    instance = ss.Instance.from_dicts(*market.dicts, rules={"forbidden": forbidden})
    with warnings.catch_warnings(action="error"):
        answer = COMMANDS[verb](instance)
    assert not pairs_in(answer.to_dict()) & set(forbidden)
    assert not any(f"({doctor}, {hospital})" in str(answer) for doctor, hospital in forbidden)
    for side, name, tie in answer.questions if verb == "ask" else ():
        assert not {(name, o) if side == "doctor" else (o, name) for o in tie} & set(forbidden)
    if isinstance(answer, ss.Result):
        assert_verifies(answer)
    if verb.startswith("repair") and answer.found:
        left = answer.repaired_instance()
        stay = {*left.doctors, *left.hospitals}
        assert left.rules.get("forbidden", []) == [list(p) for p in forbidden if set(p) <= stay]
        assert ss.verify(left, answer.matching)


def test_a_forbidden_pair_is_named_as_forbidden():
    instance = ss.Instance.from_dicts(*LISTS, rules={"forbidden": [["a", "x"]]})
    assert "a and x are a forbidden pair" in str(ss.verify(instance, {"a": "x"}))
    assert "b and y do not both list each other" in str(ss.verify(instance, {"b": "y"}))
    told = str(ss.explain(instance, "a", result=ss.solve(instance)))
    assert "1st choice: A rule says that a may not go to x." in told


def test_a_repaired_market_keeps_the_rules_of_those_who_stay(tmp_path):
    doctors = {"a": ["x"], "b": ["x"], "c": ["z", "y"], "d": ["y"]}
    hospitals = {"x": [["a", "b"]], "y": ["c", "d"], "z": ["c"]}
    rules = {"forbidden": [["c", "z"]], "together": [["b", "c", "d"]], "minimums": {"y": 1}}
    instance = ss.Instance.from_dicts(doctors, hospitals, rules=rules | {"fixed": [["d", "z"]]})
    with pytest.warns(ss.InputWarning, match='out of 1 rule: "b, c and d stay together"'):
        left = ss.repair(instance, "doctors", keep="a").repaired_instance()
    assert left.rules == rules | {"together": [["c", "d"]], "fixed": [["d", "z"]]}
    assert left.to_dicts()[0] == {"a": ["x"], "c": ["z", "y"], "d": ["y", "z"]}
    ss.write(left, tmp_path / "left.json")
    again = ss.read(tmp_path / "left.json")
    assert again == left
    assert again.off_list.tolist() == left.off_list.tolist() == [False, False, False, True]


def manual_table() -> str:
    """The table in Markdown, with a row for the verbs that are alike."""
    rows: dict[tuple[str, ...], list[str]] = {}
    for verb, (follows, ignores, _) in SUPPORT.items():
        cells = tuple(
            "yes" if key in follows else "ignored" if key in ignores else "refused"
            for key in SHAPES | RULES
        )
        rows.setdefault(cells, []).append(f"`{verb}`")
    columns: dict[tuple[str, ...], list[str]] = {}
    for key, cells in zip(SHAPES | RULES, zip(*rows, strict=True), strict=True):
        columns.setdefault(cells, []).append("both at once" if key == "both" else key)
    lines = [["", *(feature_words(keys).capitalize() for keys in columns.values())]]
    lines.append(["---"] * len(lines[0]))
    for verbs, cells in zip(rows.values(), zip(*columns, strict=True), strict=True):
        lines.append([", ".join(verbs), *cells])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def test_the_manual_shows_the_table():
    assert manual_table() in (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")


def test_answers_and_a_written_repair_keep_the_rules(tmp_path):
    doctors, hospitals = {name: ["x"] for name in "abc"}, {"x": [["a", "b", "c"]], "y": []}
    rules = {"minimums": {"x": 1}, "fixed": [["c", "y"]], "forbidden": [["a", "x"]]}
    ss.write(ss.Instance.from_dicts(doctors, hospitals, rules=rules), path := tmp_path / "m.json")
    assert ss.ask(ss.read(path)).questions == [("hospital", "x", ["b", "c"])]
    (sheet := tmp_path / "sheet.csv").write_text(
        "side,name,option,rank\nhospital,x,b,2\nhospital,x,c,1\n"
    )
    answered = ss.read(path, answers=[sheet])
    assert (answered.rules, answered.to_dicts()[1]["x"]) == (rules, ["c", "b", "a"])
    assert answered.off_list.tolist() == [False, False, True]
    assert ss.solve(answered).matching == [("c", "x")]
    assert (
        CliRunner()
        .invoke(app, ["repair", str(path), "--ties", "--write-instance", str(tmp_path / "r.json")])
        .exit_code
        == 0
    )
    repaired = ss.read(tmp_path / "r.json")
    assert (repaired.rules, repaired.doctors) == (rules, ("a", "b", "c"))
    assert ss.solve(repaired).found
