"""Timers, and the markets that several benchmarks share."""

import atexit
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from functools import cache, partial
from pathlib import Path

import numpy as np

import superstable as ss

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("SUPERSTABLE_DATA", ROOT.parent / "shared" / "data"))
SCRATCH = Path(tempfile.mkdtemp())
atexit.register(shutil.rmtree, SCRATCH)

# A child inherits its parent's peak memory, so a small process stands between the two.
_LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss, status)
"""


def show(text):
    print(f"  {text}", flush=True)


def timed(job):
    start = time.perf_counter()
    value = job()
    return time.perf_counter() - start, value


def medians(*jobs, runs=5):
    """The median time of each job. They take turns, so that a busy spell hits them alike."""
    times = [[timed(job)[0] for job in jobs] for _ in range(runs)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def process(*command, env=None, code=0):
    """A whole command's seconds, and the peak gigabytes of its largest process."""
    launch = [sys.executable, "-c", _LAUNCHER, *map(str, command)]
    seconds, peak, status = subprocess.check_output(launch, env=env, cwd=SCRATCH).split()
    assert os.waitstatus_to_exitcode(int(status)) == code, command
    return float(seconds), int(peak) * (1 if sys.platform == "darwin" else 1024) / 1e9


def fresh_install():
    """Install the project anew, and return a function that runs its command."""
    folder = tempfile.mkdtemp(dir=SCRATCH)
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--target", folder, ROOT]
    subprocess.run(install, check=True, capture_output=True)
    env = os.environ | {"PYTHONPATH": folder}
    return partial(process, sys.executable, "-m", "superstable", env=env)


installed = cache(fresh_install)


def shuffled_columns(doctors, seed=0):
    """Doctor, hospital and both ranks for 10 choices each, ties at rate 0.1, as 64-bit arrays."""
    ours, theirs = ss.generate(doctors, seed=seed).market
    order = np.random.default_rng(seed).permutation(ours.pairs)
    columns = ours.owner(), ours.partner, ours.rank + 1, theirs.rank[ours.mirror] + 1
    return [column[order].astype(np.int64) for column in columns]


@cache
def pairs_csv(doctors):
    import polars as pl

    header = ["doctor", "hospital", "doctor_rank", "hospital_rank"]
    frame = pl.DataFrame(dict(zip(header, shuffled_columns(doctors), strict=True)))
    path = SCRATCH / f"pairs-{doctors}.csv"
    frame.with_columns(
        doctor=pl.format("d{}", "doctor"), hospital=pl.format("h{}", "hospital")
    ).write_csv(path)
    return path


@cache
def warm_up():
    """Compile, or load, every kernel, as in a process that has been working for a while."""
    for instance in (
        ss.generate(6000, list_length=10, ties=0.02),
        ss.generate(2000),
        ss.generate(14, list_length=14, ties=0.5),
    ):
        ss.verify(instance, ss.repair(instance))
        ss.verify(instance, ss.solve(instance, "strong"))
        ss.repair(instance, "both", time_limit=30)


def shared(pattern):
    paths = sorted(DATA.glob(pattern))
    if not paths:
        show(f"skipped {pattern}: set SUPERSTABLE_DATA to the folder that has it")
    return paths


def wpi_source(folder):
    """The arguments that read a year of the WPI data."""
    files = [folder / f"{side}_preference.csv" for side in ("student", "project")]
    seats = folder / "project_capacity.csv"
    return [*files, "--capacities", seats, "--scores", "--doctor-cutoff", 0, "--round", 9]


def checked_run(verb, source, *options):
    """A whole command's seconds and gigabytes, and its result once that has verified."""
    seconds, peak = installed()(verb, *source, *options, "-o", "result.json")
    installed()("verify", *source, "--result", "result.json")
    return seconds, peak, json.loads((SCRATCH / "result.json").read_text())
