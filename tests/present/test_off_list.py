"""A place off a doctor's list is never a choice, in any output."""

import csv

import pytest

import superstable as ss
from tests.outputs import Page, sheets

FORM = "Name,Choice 1,Choice 2\nAna,Kiln,Loom\nBo,Kiln,Loom\nCy,,\n"


@pytest.fixture
def read(tmp_path):
    (tmp_path / "form.csv").write_text(FORM, "utf-8")
    return lambda **options: ss.read(tmp_path / "form.csv", indifferent="hospitals", **options)


@pytest.fixture
def result(read):
    return ss.allocate(read(unlisted_last="doctors", capacities={"Kiln": 2, "Loom": 1}))


def test_a_blank_form_never_pushes_out_a_voter(read):
    instance = read(unlisted_last="doctors")
    assert all(ss.allocate(instance, seed=seed).unmatched == ["Cy"] for seed in range(30))


def test_the_option_is_named_only_while_seats_are_free(read):
    advice = (
        "1 seat is free, at Loom. As a last resort, allocate again and let doctors be placed off "
        "their lists (add --unlisted-last doctors)"
    )
    assert advice in str(ss.allocate(read(capacities={"Kiln": 2, "Loom": 1})))
    assert "No seat is free. Add seats, and ask for more choices from Cy" in str(
        ss.allocate(read())
    )


def test_text_and_json(result):
    assert "2 got their 1st choice\nPlaced off their list (1): Cy\n" in str(result)
    assert str(result).endswith("Loom      off list")
    assert (result.to_dict()["choices"], result.to_dict()["off_list"]) == (
        {"1": 2},
        [["Cy", "Loom"]],
    )


def test_tables(result, tmp_path):
    for name in ("a.csv", "a.xlsx"):
        ss.write(result, tmp_path / name)
    rows = csv.DictReader((tmp_path / "a.csv").read_text("utf-8").splitlines())
    assert [row["choice"] for row in rows] == ["1", "1", "off list"]
    book = sheets(tmp_path / "a.xlsx")
    assert [row[3] for row in book["Allocation"]] == ["choice", 1, 1, "off list"]
    assert [row[-1] for row in book["Rosters"]] == ["off list", None, None, "yes"]


def test_the_table_of_all_matchings(tmp_path):
    market = {"doctors": {"a": ["x"], "b": ["x"]}, "hospitals": {"x": ["a", "b"], "y": ["b"]}}
    ss.write(ss.matchings(ss.read(market, unlisted_last="doctors")), tmp_path / "a.csv")
    rows = csv.DictReader((tmp_path / "a.csv").read_text("utf-8").splitlines())
    assert [row["choice"] for row in rows] == ["1", "off list"]


def test_page_and_plots(result, tmp_path):
    ss.report(result.instance, tmp_path / "a.html", result=result)
    page = Page(tmp_path / "a.html")
    assert "Placed off their list (1): Cy." in page.text
    assert page.rows("rosters")[2] == ("Loom", "1 of 1", "Cy (off their list)")
    assert {("1st choice", "2"), ("Off their list", "1")} < {row[:2] for row in page.rows("aims")}
    assert page.data["options"][0]["choice"] == [1, 1, -1]
    bars = ss.plot_ranks(result).axes[0].containers
    assert {bar.get_label(): bar[0].get_width() for bar in bars} == {
        "1st choice": 2,
        "off their list": 1,
    }
    lines = ss.plot_market(result.instance, result).axes[0].lines
    assert [len(line.get_xdata()) // 3 for line in lines if line.get_linestyle() == "--"] == [1]


def test_explain(result, read):
    told = str(ss.explain(result.instance, "Cy", result=result))
    assert "Cy is placed at Loom, which is off their list." in told
    assert "Cy made no choice." in told
    left_out = ss.allocate(read(unlisted_last="doctors"))
    reasons = ss.explain(left_out.instance, "Cy", result=left_out).sections[-1].facts
    assert [fact.text.partition(":")[0] for fact in reasons[:2]] == ["Off the list"] * 2


def test_a_cutoff_is_named_where_the_option_alone_would_not_help(tmp_path):
    path = tmp_path / "ratings.csv"
    path.write_text("student,Kiln,Loom\nAna,5,0\nBo,4,0\nCy,0,0\n", "utf-8")
    options = {"indifferent": "hospitals", "scores": True, "unlisted_last": "doctors"}
    barred = ss.allocate(ss.read(path, doctor_cutoff=0, **options))
    assert "relax any cutoff" in str(barred)
    assert len(ss.allocate(ss.read(path, **options)).matching) > len(barred.matching)
