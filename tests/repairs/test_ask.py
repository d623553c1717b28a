import csv
import random

import openpyxl
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import superstable as ss
from superstable.repairs.ties import asking
from tests.markets import build, markets, random_market

SHEET = {"side": str, "name": str, "option": str, "rank": str}
CLASH = {
    "doctors": {"a": [["x", "y"], "z"], "b": ["x"], "c": ["x"]},
    "hospitals": {"x": [["a", "b", "c"]], "y": ["a"], "z": ["a"]},
}


def sheet(*rows):
    return pl.DataFrame([[str(cell) for cell in row] for row in rows], SHEET, orient="row")


def truthful(market, rng):
    ordered = {}
    for agent, rank in market.rank.items():
        ordered[agent] = sorted(rank, key=lambda other, rank=rank: (rank[other], rng.random()))
    return market.reranked(ordered)


def rounds(market, truth, silent=()):
    """Ask until there is nothing to ask. Gives the last round, and every question."""
    source = dict(zip(("doctors", "hospitals", "capacities"), market.dicts, strict=True))
    sheets, asked = [], []
    while (found := ss.ask(ss.read(source, answers=sheets))).questions:
        rows = []
        for side, name, tie in found.questions:
            assert len(tie) > 1
            assert len({market.rank[name][option] for option in tie}) == 1
            assert (name, market.rank[name][tie[0]]) not in asked
            asked.append((name, market.rank[name][tie[0]]))
            order = sorted(tie, key=truth.rank[name].get)
            rows += [(side, name, o, "" if name in silent else order.index(o) + 1) for o in tie]
        sheets.append(sheet(*rows))
    return found, asked


@given(markets(6, 5), st.randoms(use_true_random=True))
def test_the_rounds_end_in_a_matching_that_is_stable_for_the_truth(market, rng):
    truth = truthful(market, rng)
    last, _ = rounds(market, truth)
    assert last.status == "solved"
    assert not any(truth.blocking(frozenset(ss.solve(last.instance).matching)))


@pytest.mark.parametrize("most_searched", [0, 30_000])
def test_so_they_do_at_a_middle_size_by_either_method(most_searched, monkeypatch):
    monkeypatch.setattr(asking, "MOST_SEARCHED_PAIRS", most_searched)
    rng = random.Random(3)
    market = random_market(rng, 200, 120, (1, 2), density=0.04)
    truth = truthful(market, rng)
    last, asked = rounds(market, truth)
    assert len(asked) < 200
    assert not any(truth.blocking(frozenset(ss.solve(last.instance).matching)))


@given(markets(3, 3), st.randoms(use_true_random=True))
def test_none_is_left_only_when_no_answers_could_help(market, rng):
    silent, truth = {a for a in market.rank if rng.random() < 0.4}, truthful(market, rng)
    last, asked = rounds(market, truth, silent)
    after = type(market)(*last.instance.to_dicts())
    assert (last.status == "solved") == after.solvable()
    if last.status != "solved":
        assert last.to_dict() == {"format": 1, "questions": [], "status": "infeasible"}
        assert all(agents & silent & {name for name, _ in asked} for agents in after.tie_breakers())


def test_only_the_part_of_a_tie_that_matters_is_asked():
    content = {f"d{i}": [f"h{i}", "x"] for i in range(20)}
    hospitals = {f"h{i}": [f"d{i}"] for i in range(20)} | {"x": [[*content, "a", "b"]]}
    found = ss.ask(ss.Instance.from_dicts(content | {"a": ["x"], "b": ["x"]}, hospitals))
    question = {"side": "hospital", "name": "x", "tie": ["a", "b"]}
    assert found.to_dict() == {"format": 1, "questions": [question]}
    assert "x: a or b?" in str(found)


@pytest.mark.parametrize("blank", ["", "still equal", "1"])
def test_another_way_is_tried_after_a_blank(blank):
    both = [["x", "y"]]
    market = {
        "doctors": {"a": both, "b": both},
        "hospitals": {"x": [["a", "b"]], "y": [["a", "b"]]},
    }
    answers = sheet(("doctor", "a", "x", blank), ("doctor", "a", "y", blank))
    found = ss.ask(ss.read(market, answers=answers))
    assert found.questions
    assert "a" not in [tie.name for tie in found.questions]


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_a_sheet_that_comes_back_blank_is_read(tmp_path, suffix):
    market = {"doctors": {"=a": ["007"], "b, c": ["007"]}, "hospitals": {"007": [["=a", "b, c"]]}}
    path = tmp_path / f"questions{suffix}"
    ss.write(ss.ask(ss.read(market)), path)
    said = str(ss.ask(ss.read(market, answers=path)))
    assert "Nothing is left to ask" in said
    assert "belong to Hospital 007" in said
    ss.write(ss.ask(ss.read({"doctors": {"a": ["x"]}, "hospitals": {"x": ["a"]}})), path)
    assert ss.read(market, answers=path) == ss.read(market)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("doctor", "a", "x", 2), ("doctor", "a", "z", 1)], "line 3.*contradicts the stated"),
        ([("doctor", "a", "x", 1), ("doctor", "a", "z", 1)], "line 3.*contradicts the stated"),
        ([("hospital", "x", "a", 2), ("hospital", "x", "b", 1)], "line 3.*an earlier sheet"),
        ([("hospital", "x", "a", 1), ("hospital", "x", "b", 1)], "line 3.*an earlier sheet"),
        ([("doctor", "a", "x", 1), ("doctor", "a", "x", 2)], "line 3.*another rank at"),
        ([("doctor", "a", "x", "equal"), ("doctor", "a", "y", 2)], "line 2.*the same number"),
        ([("doctor", "b", "y", 1)], "line 2.*not an acceptable pair"),
        ([("doctor", "q", "y", 1)], "line 2.*not among the doctors"),
        ([("doctor", "a", "y", "best")], "line 2.*a rank is a number"),
    ],
)
def test_a_bad_answer_is_refused_with_its_row(tmp_path, rows, message):
    earlier = sheet(("hospital", "x", "a", 1), ("hospital", "x", "b", 2), ("hospital", "x", "c", 3))
    with (path := tmp_path / "answers.csv").open("w", newline="") as file:
        csv.writer(file).writerows([list(SHEET), *rows])
    with pytest.raises(ss.InputError, match=f"answers.csv.*{message}"):
        ss.read(CLASH, answers=[earlier, path])


def test_an_option_without_a_rank_goes_behind_with_a_warning():
    answers = sheet(
        ("hospital", "x", "a", ""), ("hospital", "x", "b", 1), ("hospital", "x", "c", "")
    )
    with pytest.warns(ss.InputWarning, match="goes behind"):
        assert ss.read(CLASH, answers=answers).to_dicts()[1]["x"] == ["b", ["a", "c"]]


@given(markets())
def test_the_order_of_the_rows_plays_no_part(market):
    backwards = type(market)(*(dict(reversed(part.items())) for part in market.dicts))
    one, other = (
        {(name, frozenset(tie)) for _, name, tie in ss.ask(build(m)).questions}
        for m in (market, backwards)
    )
    assert one == other


def test_answers_on_several_sheets_are_all_read_and_never_overwritten(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "answers.xlsx"
    for side, name, options in (("doctor", "A", "yx"), ("hospital", "x", "cba")):
        tab = book.create_sheet()
        for row in (list(SHEET), *([side, name, o, at] for at, o in enumerate(options, 1))):
            tab.append(row)
    book.save(path)
    with pytest.warns(ss.InputWarning, match="'A' as 'a'"):
        doctors, hospitals, _ = ss.read(CLASH, answers=path).to_dicts()
    assert (doctors["a"], hospitals["x"]) == (list("yxz"), list("cba"))
    with pytest.raises(ss.InputError, match="will not be replaced"):
        ss.write(ss.ask(ss.read(CLASH)), path)
