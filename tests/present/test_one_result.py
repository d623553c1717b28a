"""The page, the workbook and the JSON that a committee holds must agree."""

import json
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

import superstable as ss
from superstable.cli import app
from tests.outputs import RULES, Page, sheets, workshops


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
    assert f"This allocation places {len(pairs)} of 400" in Page("a.html").text


@pytest.mark.parametrize(
    ("outputs", "error"), [("-o a.html -o a.html", "already"), ("-o a.xlsx -o a.pdf", "must end")]
)
def test_a_bad_output_is_refused_before_any_is_written(run, outputs, error):
    done = run(f"allocate plain.json {outputs}")
    assert (done.exit_code, error in done.output) == (2, True)
    assert not list(Path().glob("a.*"))
