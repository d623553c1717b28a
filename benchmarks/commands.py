"""The commands that people run beside `repair`, each against its baseline in the same run."""

import statistics
from functools import partial

import numpy as np

import superstable as ss

from .measure import fresh_install, installed, medians, pairs_csv, shared, show


def beside():
    """Whole commands on the CSV of 10 million pairs, against `repair` on it."""
    path, run = pairs_csv(1_000_000), installed()
    commands = {
        "repair": partial(run, "repair", path),
        "solve": partial(run, "solve", path, code=1),
        "solve --stability weak": partial(run, "solve", path, "--stability", "weak"),
        "repair -o result.json": partial(run, "repair", path, "-o", "result.json"),
        "verify": partial(run, "verify", path, "--result", "result.json"),
    }
    turns = [[job() for job in commands.values()] for _ in range(6)][1:]  # the first compiles
    figures = [
        list(map(statistics.median, zip(*own, strict=True))) for own in zip(*turns, strict=True)
    ]
    for label, (seconds, peak) in zip(commands, figures, strict=True):
        show(f"{label}: {seconds:.2f} s, {seconds / figures[0][0]:.2f} times; {peak:.2f} GB")


def weak():
    """Weak against super-stability, on a full market of 3,000 a side without ties."""
    random = np.random.default_rng(0)
    instance = ss.read(*random.random((2, 3000, 3000)), scores=True, rows="doctors")
    assert ss.solve(instance, "weak").matching == ss.solve(instance).matching
    ours, theirs = medians(
        partial(ss.solve, instance, "weak"), partial(ss.solve, instance), runs=21
    )
    show(f"{ours * 1e3:.1f} ms against {theirs * 1e3:.1f} ms: {ours / theirs:.2f} times")


def first_run():
    """The first `repair --delete both` after an install, against the second."""
    for path in shared("generated/n1000-list10-ties10.json"):
        installs = [fresh_install() for _ in range(3)]
        times = [[run("repair", path, "--delete", "both")[0] for _ in range(2)] for run in installs]
        first, second = map(statistics.median, zip(*times, strict=True))
        show(f"{first:.2f} s against {second:.2f} s: {first / second:.2f} times")
