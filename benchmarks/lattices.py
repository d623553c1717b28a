"""Counting and listing the super-stable matchings, and finding the fairest."""

import os
import subprocess
import sys
from functools import partial

import numpy as np

import superstable as ss

from .measure import SCRATCH, installed, medians, show, timed

MEASURES = ("doctors", "egalitarian", "regret")
# The peer needs Python 3.12, so it runs in a process of its own.
_PEER = """
import time
import numpy as np
from gale_shapley_algorithm.numeric.lattice import enumerate_stable_matchings
ranks = np.bitwise_xor.outer(np.arange(16), np.arange(16)).astype(np.int16)
start = time.perf_counter()
count = len(enumerate_stable_matchings(ranks + 1, (ranks ^ 15) + 1))
print(time.perf_counter() - start, count)
"""


def irving_leather(size):
    doctor, hospital = np.divmod(np.arange(size * size), size)
    rank = doctor ^ hospital
    return ss.Instance.from_arrays(doctor, hospital, rank + 1, (rank ^ (size - 1)) + 1)


def saved(instance):
    ss.write(instance, SCRATCH / "lattice.csv")
    return "lattice.csv"


def lattice_counts():
    """Counting and listing Irving and Leather's family."""
    for size in (16, 32, 64, 128):
        instance = irving_leather(size)
        lattice = ss.matchings(instance, count=True)
        seconds, count = timed(lambda lattice=lattice: lattice.count)
        bound = "" if lattice.complete else "at least "
        show(f"n = {size}: {bound}{count:,} counted in {seconds:.3f} s")
    for size, options in (
        (16, "--count"),
        (32, "--count"),
        (16, "--json --limit 10"),
        (16, "--json"),
        (32, "--json --limit 500000"),
    ):
        seconds, peak = installed()("matchings", saved(irving_leather(size)), *options.split())
        show(f"n = {size}, the command with {options}: {seconds:.2f} s, {peak:.3f} GB")


def lattice_peer():
    """Listing the 195,472 matchings for n = 16, against gale-shapley-algorithm."""
    instance = irving_leather(16)
    ours, count = timed(lambda: sum(1 for _ in ss.matchings(instance)))
    show(f"{count:,} listed in {ours:.2f} s")
    python = os.environ.get("SUPERSTABLE_PEER_PYTHON", sys.executable)
    done = subprocess.run([python, "-c", _PEER], capture_output=True, text=True)
    if "ModuleNotFoundError" in done.stderr:
        show("skipped the peer: set SUPERSTABLE_PEER_PYTHON to a Python 3.12 or later that has it")
        return
    done.check_returncode()
    theirs, their_count = map(float, done.stdout.split())
    assert their_count == count
    show(f"the peer took {theirs:.0f} s, which is {theirs / ours:.0f} times as long")


def fairest():
    """Each optimum against `solve`, warm and as commands. The target is 3 times at most."""
    for name, instance in {
        "1,000 a side, complete lists": ss.generate(1000, list_length=1000, ties=0),
        "100,000 doctors, 10 choices": ss.generate(100_000, ties=0),
        "the same with ties, repaired": ss.repair(ss.generate(100_000)).repaired_instance(),
    }.items():
        calls = [partial(ss.solve, instance, optimal=measure) for measure in MEASURES]
        path = saved(instance)
        commands = [partial(installed(), "solve", path, "--optimal", m) for m in MEASURES]
        for way, jobs, runs in (("warm", calls, 21), ("command", commands, 3)):
            medians(*jobs, runs=runs if way == "warm" else 1)  # compiles the kernels
            plain, *fair = medians(*jobs, runs=runs)
            ratios = (f"{m} {t / plain:.2f}" for m, t in zip(MEASURES[1:], fair, strict=True))
            show(f"{name}, {way}: solve {plain:.4f} s; times that: {', '.join(ratios)}")
        assert all(ss.verify(instance, call()) for call in calls)
