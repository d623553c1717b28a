"""The linear-time path: reading, one-sided repair and verifying."""

import statistics
import sys
from functools import partial

import numpy as np

import superstable as ss

from .measure import (
    ROOT,
    SCRATCH,
    fresh_install,
    installed,
    medians,
    pairs_csv,
    process,
    show,
    shuffled_columns,
    timed,
    warm_up,
)


def dicts():
    """Dicts to a repair, 1,000 a side with 10 choices, against algmatch's existence check."""
    from algmatch import StableMarriageProblemWithTies

    def numbered(entry):
        return list(map(numbered, entry)) if isinstance(entry, list) else int(entry[1:])

    warm_up()
    for seed in range(3):
        men, women = (
            {numbered(name): numbered(ranking) for name, ranking in side.items()}
            for side in ss.generate(1000, seed=seed).to_dicts()[:2]
        )
        instance = ss.Instance.from_dicts(men, women)
        load, solve = medians(
            partial(ss.Instance.from_dicts, men, women), partial(ss.repair, instance), runs=21
        )
        given = {"men": men, "women": women}
        their_load, problem = timed(
            partial(StableMarriageProblemWithTies, dictionary=given, stability_type="super")
        )
        their_solve, found = timed(problem.get_stable_matching)
        assert (found is not None) == ss.solve(instance).found
        show(
            f"seed {seed}: load {load * 1e3:.1f} ms against {their_load:.2f} s, solve "
            f"{solve * 1e3:.2f} ms against {their_solve:.3f} s; "
            f"{(their_load + their_solve) / (load + solve):.0f} times faster in all"
        )


def arrays():
    """Arrays to a repair, 10 million shuffled pairs, against a stable argsort."""
    warm_up()
    columns = shuffled_columns(1_000_000)
    ours, theirs = medians(
        lambda: ss.repair(ss.Instance.from_arrays(*columns)),
        lambda: np.argsort(columns[1], kind="stable"),
    )
    np.save(SCRATCH / "columns.npy", columns)
    script = "import numpy, superstable as ss; "
    script += "ss.repair(ss.Instance.from_arrays(*numpy.load('columns.npy')))"
    peak = process(sys.executable, "-c", script)[1]
    show(f"{ours:.2f} s against {theirs:.2f} s: {ours / theirs:.2f} times; {peak:.2f} GB")


def _against(ours, theirs, runs):
    first = ours()[0]
    turns = [(*ours(), theirs()[0]) for _ in range(runs)]
    seconds, peak, baseline = map(statistics.median, zip(*turns, strict=True))
    show(f"{seconds:.2f} s against {baseline:.3f} s: {seconds / baseline:.2f} times; {peak:.2f} GB")
    show(f"first run after install: {first:.2f} s, {first / baseline:.2f} times")


def csv():
    """The whole command on a CSV of 10 million pairs, against a process that only reads it."""
    path = pairs_csv(1_000_000)
    script = f"import polars; polars.read_csv({path.name!r})"
    _against(
        partial(fresh_install(), "repair", path), partial(process, sys.executable, "-c", script), 9
    )


def startup():
    """The whole command on the small example, against importing NumPy."""
    command = partial(fresh_install(), "repair", ROOT / "examples" / "market.csv")
    _against(command, partial(process, sys.executable, "-c", "import numpy"), 21)


def growth():
    """Nanoseconds for each pair, and each command's peak memory, as the market grows."""
    warm_up()
    for doctors in (10_000, 100_000, 1_000_000):
        path = pairs_csv(doctors)
        instance = ss.read(path)
        result = ss.repair(instance)
        jobs = (
            partial(ss.read, path),
            partial(ss.repair, instance),
            partial(ss.verify, instance, result),
        )
        read, repair, verify = (
            1e9 * seconds / instance.pair_count for seconds in medians(*jobs, runs=3)
        )
        ss.write(result, SCRATCH / "result.json")
        peaks = []
        for step in ("", "; r = ss.repair(m)", "; assert ss.verify(m, ss.repair(m))"):
            script = f"import superstable as ss; m = ss.read({path.name!r}){step}"
            peaks.append(f"{process(sys.executable, '-c', script)[1]:.2f}")
        saved = min(installed()("verify", path, "--result", "result.json") for _ in range(2))
        show(
            f"{instance.pair_count:>10,} pairs: read {read:.0f}, repair {repair:.0f}, "
            f"verify {verify:.0f} ns; "
            f"{', '.join(peaks)} GB; the verify command {saved[0]:.1f} s, {saved[1]:.2f} GB"
        )


def chain(length):
    """Each rejection sends one doctor on, to displace the next: a round for each link."""
    doctor = np.repeat(np.arange(length), 2)
    hospital = doctor + np.tile([0, 1], length)
    first, second = np.tile([1, 2], length), np.tile([2, 1], length)
    return ss.Instance.from_arrays(
        np.append(doctor, length), np.append(hospital, 0), np.append(first, 1), np.append(second, 1)
    )


def one_hospital(seats):
    """Twice as many applicants as seats, in ties of three, who arrive worst first."""
    doctor = np.arange(2 * seats)
    return ss.Instance.from_arrays(doctor, 0 * doctor, 0 * doctor, -(doctor // 3), [seats])


def extremes():
    """Nanoseconds for each pair on a long chain, and on one huge hospital."""
    warm_up()
    rounds = len(ss.algorithm_1(chain(100)).rounds)
    show(f"Algorithm 1 takes {rounds} rounds on a chain of {chain(100).pair_count} pairs")
    for build in (chain, one_hospital):
        for size in (10_000, 100_000, 1_000_000):
            instance = build(size)
            jobs = partial(ss.solve, instance), partial(ss.repair, instance, "doctors")
            solve, repair = (1e9 * seconds / instance.pair_count for seconds in medians(*jobs))
            show(
                f"{build.__name__} of {size:>9,}: "
                f"doctors proposing {solve:.0f}, hospitals {repair:.0f} ns"
            )
