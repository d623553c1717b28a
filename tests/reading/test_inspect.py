"""`inspect`, the commands that a doubt prints, and the warnings on an odd market."""

import json
import re
import shlex

import pytest
from typer.testing import CliRunner

import superstable as ss
from superstable.cli import app
from tests.markets import INPUTS

DOCTORS = "Wer,Wunsch 1,Wunsch 2,Warum\nAna,N,S,weil es nah ist\nBo,,,\nCy,N,,ich mag es dort\n"
HOSPITALS = "Name,Choice 1,Choice 2\nN,Ana,Bo\nS,Ana,\nW,Bo,\n"


def run(*words):
    return CliRunner().invoke(app, list(map(str, words)))


@pytest.fixture
def files(tmp_path):
    (tmp_path / "d.csv").write_text(DOCTORS)
    (tmp_path / "h.csv").write_text(HOSPITALS)
    return tmp_path / "d.csv", tmp_path / "h.csv"


def test_the_document(files):
    found = ss.inspect(*files)
    document = found.to_dict()
    assert found.instance == ss.read(*files)
    assert json.loads(run("inspect", *files, "--json").stdout) == document
    roles = [column["role"] for column in document["sources"][0]["columns"]]
    assert roles == ["names", "choices", "choices", "ignored"]
    assert document["doctors"]["first_lists"]["Ana"] == ["N", "S"]
    assert document["doctors"]["empty_lists"] == ["Bo"]
    assert document["doctors"]["listed_by_nobody"] == ["Cy"]
    assert document["hospitals"]["listed_by_nobody"] == ["W"]


def test_the_text(files):
    text = run("inspect", *files).output
    assert re.search(r"Warum +ignored +free text", text)
    assert "1 doctor with an empty list: Bo" in text
    assert "warning:" not in text
    assert run("solve", *files).output.count("See `inspect` for why") == 1


def test_a_doubt_prints_commands_that_run():
    path = INPUTS / "forms" / "qualtrics-contact-list.tsv"
    refusal = run("inspect", path, "--indifferent", "hospitals")
    commands = re.findall(r"run: superstable (.*?)(?: ; or |$)", refusal.output)
    assert refusal.exit_code == 2
    pairs = [json.loads(run(*shlex.split(each), "--json").stdout)["pairs"] for each in commands]
    assert pairs == [8, 11]


def test_the_same_people_on_both_sides(read):
    text = "Name,Choice 1 / Ana,Bo / Bo,Cy / Cy,Ana"
    assert "Was a file given twice" in read(text, text).notes[-1]


def test_unlisted_partners_stay_within_the_limit():
    side = {number: [] for number in range(30_000)}
    with pytest.raises(ss.InputError, match="900,000,000 pairs is over the limit"):
        ss.read({"doctors": side, "hospitals": side}, unlisted_last="both")
