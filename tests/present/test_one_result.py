"""The page, the workbook and the JSON that a committee holds must agree."""

import json
import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

import superstable as ss
from superstable.cli import app
from tests.outputs import RULES, Page, plain, sheets, workshops


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ss.write(workshops(), "plain.json")
    ss.write(workshops(RULES), "ruled.json")
    return lambda line: CliRunner().invoke(app, shlex.split(line))


def test_the_outputs_of_a_hurried_run_hold_the_same_allocation(run):
    ss.write(ss.generate(400, ties=0.6), "large.json")
    done = run("allocate large.json --time-limit 0.05 -o a.html -o a.xlsx -o a.json")
    assert done.exit_code == 0, done.output
    document = json.loads(Path("a.json").read_text("utf-8"))
    pairs = set(map(tuple, document["matching"]))
    assert document["status"] == "feasible"  # so a second search could end elsewhere
    assert {row[:2] for row in sheets("a.xlsx")["Allocation"] if row[2] == "matched"} == pairs
    assert Page("a.html").matching() == pairs
    assert "A longer --time-limit may place more" in done.output
    assert f"This allocation places {len(pairs)} of 400" in Page("a.html").text


@pytest.mark.parametrize(
    ("outputs", "error"), [("-o a.html -o a.html", "already"), ("-o a.xlsx -o a.pdf", "must end")]
)
def test_a_bad_output_is_refused_before_any_is_written(run, outputs, error):
    done = run(f"allocate plain.json {outputs}")
    assert (done.exit_code, error in done.output) == (2, True)
    assert not list(Path().glob("a.*"))


def test_the_page_and_the_workbook_give_the_same_rules_closures_and_moves(run):
    Path("old.csv").write_text("doctor,hospital\nAna,Kiln\nBo,Kiln\nDi,Forge\nFlo,Loom\n", "utf-8")
    assert run("allocate ruled.json --previous old.csv -o a.html -o a.xlsx").exit_code == 0
    page, book = Page("a.html"), sheets("a.xlsx")
    moves = [
        ("Bo", "Kiln", "Loom", "Worse", "Kiln took Cy"),
        ("Di", "Forge", "Loom", "Worse", "Forge no longer runs"),
    ]
    assert page.rows("moves")[1:] == moves
    assert book["Moves"][1:3] == [(*move[:3], "worse", move[4]) for move in moves]
    assert {*book["Closed"][1:], *((rule, "Yes") for rule, _ in book["Rules"][1:])} < set(
        page.rows("rules")
    )
    cost = "with the rules, 5 placed (3 at their 1st choice, average choice 1.40); without them, 5"
    for said in (cost, "Withdrawn (1): Flo", "Newly placed (2): Cy and Ed"):
        assert said in page.text
        assert any(said in (line or "") for (line,) in book["Summary"])


def test_a_stated_withdrawal_is_not_warned_of_again(run):
    Path("form.csv").write_text("Name,Choice 1\nAna,Kiln\nBo,Kiln\n", "utf-8")
    Path("rules.csv").write_text("rule,who\nwithdrawn,Ana\n", "utf-8")
    Path("old.csv").write_text("doctor,hospital\nAna,Kiln\nFlo,Kiln\n", "utf-8")
    done = run("allocate form.csv --indifferent hospitals --rules rules.csv --previous old.csv")
    assert "no longer in the market: Flo." in done.output
    assert "Withdrawn (2): Ana and Flo" in done.output


def test_a_clash_gets_a_page_that_names_it(run):
    ss.write(workshops(RULES | {"must_run": ["Forge"]}), "clash.json")
    assert run("allocate clash.json -o a.html -o a.json").exit_code == 1
    assert run("report clash.json --result a.json -o b.html").exit_code == 1
    for page in (Page("a.html"), Page("b.html")):
        assert "Forge must run with at least 2, but only 1 doctor lists it." in page.text
        assert [state for _, state in page.rows("rules")] == ["In the clash", "Yes", "Yes", "No"]


@pytest.mark.parametrize("options", ["", "--minimum 2", "--previous old.csv"])
def test_each_aims_command_gives_its_column(run, options):
    shape = {"doctor_ties": 0, "hospital_ties": 1, "capacity": 2, "list_length": 4}
    ss.write(ss.generate(12, 6, model="popularity", seed=4, **shape), "m.json")
    Path("old.csv").write_text("doctor,hospital\n", "utf-8")
    done = run(f"report m.json {options} --points 9,8,1 -o a.html")
    assert done.exit_code == 0, done.output
    page = Page("a.html")
    commands = re.findall('"command">(.*?)</code>', page.markup)
    rows, profiles = {label: cells for label, *cells in page.rows("aims")}, set()
    assert len(commands) == 4
    for column, command in enumerate(commands):
        document = json.loads(run(f"{plain(command).removeprefix('superstable')} --json").stdout)
        assert page.matching(column) == set(map(tuple, document["matching"]))
        first, second, third = (document["choices"].get(choice, 0) for choice in "123")
        assert int(rows["1st choice"][column]) == first
        assert int(rows["Points"][column]) == 9 * first + 8 * second + third
        profiles.add((first, second, third))
    assert len(profiles) > 1
    assert "The figures are the same" not in page.text
    assert "stopped by the time limit" not in page.text


def test_carried_columns_reach_every_table(run):
    Path("form.csv").write_text("Name,Id,Choice 1\nAna,007,Kiln\nBo,=1+1,Kiln\n", "utf-8")
    done = run("allocate form.csv --indifferent hospitals --carry Id -o a.html -o a.xlsx")
    assert done.exit_code == 0, done.output
    assert {row[0]: row[-1] for row in sheets("a.xlsx")["Allocation"][1:]} == {
        "Ana": "007",
        "Bo": "=1+1",
    }
    assert Page("a.html").data["carried"] == [["007", "=1+1"]]


def test_rosters_show_the_carried_columns(run):
    Path("form.csv").write_text("Name,Id,Choice 1\nAna,007,Kiln\nBo,008,\nCy,009,Loom\n", "utf-8")
    Path("seats.csv").write_text("hospital,capacity\nKiln,2\nLoom,1\nMill,0\n", "utf-8")
    options = "--indifferent hospitals --capacities seats.csv --unlisted-last doctors --carry Id"
    done = run(f"allocate form.csv {options} -o a.html -o a.xlsx")
    assert done.exit_code == 0, done.output
    header, *rows = sheets("a.xlsx")["Rosters"]
    carried = {row[4]: row[header.index("Id")] for row in rows if row[4]}
    assert carried == {"Ana": "007", "Bo": "008", "Cy": "009"}
    shown = " ".join(row[-1] for row in Page("a.html").rows("rosters"))
    assert all(each in shown for each in ("Ana (007)", "Bo (008; off their list)", "Cy (009)"))
