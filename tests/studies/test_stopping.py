"""A study can be stopped, and one that could never finish is refused."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

import superstable as ss

# The command, saying when a batch has finished. It saves only at the start and as it stops.
SCRIPT = """
from superstable.cli import main
from superstable.optimize.clock import listener
from superstable.studies import studying

studying.SAVE_EVERY = float("inf")
listener.set(lambda text: print(text, flush=True))
main()
"""
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")


def alive_in_group(leader):
    for status in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, _, group, *_ = status.read_text().rpartition(")")[2].split()
            if int(group) == leader and state != "Z":
                return True
    return False


@linux
@pytest.mark.parametrize("sent", ["SIGTERM", "SIGKILL"])
def test_a_signal_ends_the_workers(tmp_path, sent):
    rows = tmp_path / "rows.csv"
    options = ["study", "--doctors", "300", "--seeds", "5000", "--workers", "2", "-o", rows]
    with subprocess.Popen(
        [sys.executable, "-c", SCRIPT, *options], stdout=subprocess.PIPE, start_new_session=True
    ) as study:
        try:
            finished = int(study.stdout.readline().split()[0])
            study.send_signal(getattr(signal, sent))
            code, patience = study.wait(60), time.monotonic() + 60
            while alive_in_group(study.pid):
                assert time.monotonic() < patience
                time.sleep(0.05)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(study.pid, signal.SIGKILL)
    if sent == "SIGTERM":
        assert code == 143
        assert len(rows.read_text().splitlines()) > finished


@pytest.mark.parametrize(
    ("grid", "seeds"),
    [({"doctors": 5}, 10**9), ({"doctors": range(1, 9999), "capacity": range(1, 9999)}, 1)],
)
def test_too_many_markets_are_refused_before_any_is_planned(grid, seeds):
    with pytest.raises(ss.InputError, match="at most 10,000,000 markets"):
        ss.study(grid, seeds)


@linux
def test_rows_cannot_go_to_a_stream():
    with pytest.raises(ss.InputError, match="not a stream"):
        ss.study({"doctors": 5}, 1, output="/dev/stdout")
