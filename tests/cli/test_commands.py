import json
import shlex
import shutil
import subprocess
import sys

import pytest
from typer.testing import CliRunner

import superstable as ss
from superstable.cli import app
from tests.markets import EXAMPLES


@pytest.fixture
def run(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(app, shlex.split(line))


@pytest.mark.parametrize(
    ("line", "code", "status"),
    [
        ("solve market.csv", 1, "infeasible"),
        ("solve market.csv --stability best", 0, "solved"),
        ("repair market.csv", 0, "solved"),
        ("repair market.csv --max-hospitals 2", 1, "infeasible"),
        ("repair market.csv --max-hospitals 0", 1, "infeasible"),
        ("repair market.csv --delete both --max-doctors 1 --max-hospitals 1", 0, "solved"),
        ("repair market.csv --delete both --time-limit 0", 0, "feasible"),
        (
            "repair market.csv --delete both --max-doctors 1 --max-hospitals 1 --time-limit 0",
            3,
            "unknown",
        ),
        ("repair market.csv --seats remove", 0, "solved"),
        ("repair market.csv --ties --certify", 0, "solved"),
        ("repair market.csv --ties --max-doctors 0 --max-hospitals 0", 1, "infeasible"),
        ("allocate market.csv --stability weak --aim first-choices", 0, "solved"),
    ],
)
def test_exit_codes_and_json(run, line, code, status):
    done = run(f"{line} --json -o result.json")
    document = json.loads(done.stdout)
    assert (done.exit_code, document["status"], document["format"]) == (code, status, 1)
    assert {
        "stability",
        "deleted",
        "seats",
        "matching",
        "cost",
        "lower_bound",
        "certificate",
    } < set(document)
    assert run("verify market.csv --result result.json").exit_code == 0
    assert run(line).exit_code == code


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("repair missing.csv", "missing.csv: cannot read the file"),
        ("repair .", "cannot read the file"),
        ("repair market.csv --scores --ranks", "contradict"),
        ("repair market.csv --max-hospitals -1", "0 or more"),
        ("repair market.csv --keep Cedra", "did you mean 'Cedar'"),
        ("repair market.csv --costs capacities.csv", "side, name and cost"),
        ("repair market.csv -o market.csv", "uses that file already"),
        ("repair market.csv -o out.pdf", "must end in"),
        ("repair market.csv -o nowhere/out.json", "folder is missing"),
        ("repair market.csv --column doctor=Who", "no column is called 'Who'"),
        ("repair market.csv --encoding martian", "not a known text encoding"),
        ("solve market.csv --largest", "needs --stability weak"),
        ("explain market.csv --agent Nobody", "not among"),
        ("generate --ties 2", "from 0 to 1"),
        ("study --doctors many", "whole numbers"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(run, line, message):
    done = run(line)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
    assert len(done.stderr.splitlines()) == 1


def test_a_crash_never_reads_as_impossible(run, monkeypatch):
    monkeypatch.setattr(ss, "repair", lambda *_, **__: 1 / 0)
    done = run("repair market.csv")
    assert done.exit_code == 70
    assert "internal error" in done.stderr


def test_each_way_forward_is_a_command_that_works(run):
    source = "student-scores.csv project-scores.csv --capacities capacities.csv"
    source += " --scores --doctor-cutoff 0"
    lines = [line.strip() for line in run(f"solve {source}").stdout.splitlines()]
    commands = [
        line.removeprefix("superstable ") for line in lines if line.startswith("superstable")
    ]
    assert len(commands) >= 3
    assert all(source in line and run(line).exit_code == 0 for line in commands)


def test_costs_keep_and_the_repaired_instance(run, tmp_path):
    free = json.loads(run("repair market.csv --delete both --json").stdout)["deleted"]
    (tmp_path / "costs.csv").write_text(
        f"Side,Name,Cost\ndoctor,{free['doctors'][0]},9.5\n", "utf-8"
    )
    done = run(
        f"repair market.csv --delete both --costs costs.csv --keep {free['hospitals'][0]} "
        "--json --write-instance fixed.json"
    )
    deleted = json.loads(done.stdout)["deleted"]
    assert free["doctors"][0] not in deleted["doctors"]
    assert free["hospitals"][0] not in deleted["hospitals"]
    assert run("solve fixed.json").exit_code == 0


def test_a_table_with_blocking_pairs_does_not_verify(run, tmp_path):
    (tmp_path / "theirs.csv").write_text("doctor,hospital\n")
    done = run("verify market.csv --result theirs.csv")
    assert done.exit_code == 1
    assert "18 blocking pairs" in done.stdout


def test_a_small_market_loads_nothing_heavy():
    script = (
        "import atexit, sys; from superstable.cli import main;"
        "atexit.register(lambda: print(*sys.modules, file=sys.stderr)); main()"
    )
    command = [sys.executable, "-c", script, "repair", EXAMPLES / "market.csv"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert not {"numba", "polars", "highspy", "z3", "matplotlib", "rich"} & set(done.stderr.split())


def test_questions_that_come_back_blank_run_out(run):
    sheets = ""
    for number in range(20):
        done = run(f"ask market.csv {sheets} --json -o round-{number}.xlsx")
        if not json.loads(done.stdout)["questions"]:
            break
        sheets += f" --answers round-{number}.xlsx"
    assert (done.exit_code, json.loads(done.stdout)["status"]) == (1, "infeasible")
    assert "uses that file already" in run(f"ask market.csv {sheets} -o round-0.xlsx").output
