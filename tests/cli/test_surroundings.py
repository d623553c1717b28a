"""Closed and full streams, names that are too long, and too little memory."""

import errno
import json
import os
import shlex
import subprocess
import sys

import pytest
from typer.testing import CliRunner

import superstable as ss
from superstable.cli import app
from superstable.errors import InternalError
from superstable.optimize import runner
from tests.markets import EXAMPLES

MARKET = str(EXAMPLES / "market.csv")
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and ulimit -v")


@pytest.fixture
def shell(tmp_path):
    def run(line, before=""):
        line = line.replace("MARKET", shlex.quote(MARKET))
        command = f"{before}{shlex.quote(sys.executable)} -m superstable {line}"
        return subprocess.run(command, shell=True, cwd=tmp_path, capture_output=True, text=True)

    return run


@linux
@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("repair MARKET -o out.json 2>&-", 0),
        ("repair MARKET -o out.json 2>/dev/full", 0),
        ("repair missing.csv <&- 2>&-", 2),
        ("repair --no-such-option 2>/dev/full", 2),
    ],
)
def test_a_lost_standard_error_changes_no_exit_code(shell, line, code):
    done = shell(line)
    assert (done.returncode, "Read 6 doctors" in done.stdout) == (code, code == 0)


@linux
@pytest.mark.parametrize("redirection", [">/dev/full", ">&-"])
def test_the_file_is_saved_though_standard_output_is_lost(shell, tmp_path, redirection):
    done = shell(f"repair MARKET -o out.json {redirection}")
    assert json.loads((tmp_path / "out.json").read_text())["status"] == "solved"
    assert done.returncode == 2
    assert done.stderr.splitlines()[-1].startswith("error: cannot write to standard output: ")


@linux
def test_lost_help_is_not_a_verdict(shell):
    assert shell("--help >/dev/full").returncode == 2


def test_a_reader_that_has_left_changes_no_exit_code():
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "superstable", "repair", MARKET]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


@linux
def test_output_to_dev_stdout_is_appended(shell, tmp_path):
    (tmp_path / "log").write_text("earlier\n")
    assert shell("convert MARKET --to json -o /dev/stdout >>log").returncode == 0
    assert (tmp_path / "log").read_text().startswith("earlier\n{")
    assert (tmp_path / "log").read_text().endswith("}\n")


@pytest.mark.parametrize(
    "line",
    [
        "solve LONG.csv",
        "solve MARKET -o LONG.json",
        "solve MARKET -o LONG/out.json",
        "repair MARKET --costs LONG.csv -o out.json",
        "verify MARKET --result LONG.json",
        "study -o LONG.csv",
    ],
)
def test_a_name_that_is_too_long_is_bad_input(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    words = [
        MARKET if word == "MARKET" else word.replace("LONG", "x" * 300) for word in line.split()
    ]
    done = CliRunner().invoke(app, words)
    assert (done.exit_code, done.stdout) == (2, "")
    assert os.strerror(errno.ENAMETOOLONG) in done.stderr


@linux
def test_running_out_of_memory_is_a_clear_error(shell):
    limit = "ulimit -v 600000; OPENBLAS_NUM_THREADS=1 "
    done = shell("generate --doctors 40000000 -o out.json", limit)
    assert (done.returncode, done.stderr[:20]) == (2, "error: out of memory")


@pytest.mark.parametrize(
    ("cause", "code"),
    [
        (OSError(errno.ENOMEM, "no room"), 2),
        (ImportError("libllvmlite.so: failed to map segment from shared object"), 2),
        (runner._ending(-9, ""), 2),
        (runner._ending(1, "MemoryError: std::bad_alloc"), 2),
        (runner._ending(-11, ""), 70),
    ],
)
def test_a_lack_of_memory_is_known_behind_other_errors(cause, code, monkeypatch):
    def fail(*_, **__):
        raise InternalError("wrapped") from cause

    monkeypatch.setattr(ss, "generate", fail)
    done = CliRunner().invoke(app, ["generate"])
    assert (done.exit_code, "out of memory" in done.stderr) == (code, code == 2)
