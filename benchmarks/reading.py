"""Reading a market from dense matrices, and from dictionaries with supervisors."""

from functools import partial

import numpy as np

import superstable as ss

from .measure import medians, shared, show


def dense(size=3000):
    """Two 3,000 x 3,000 matrices of float scores, read and solved, against sorting their rows."""
    rng = np.random.default_rng(0)
    matrices = rng.random((size, size)), rng.random((size, size))

    def ours(rows):
        return lambda: ss.solve(ss.read(*matrices, scores=True, rows=rows))

    jobs = ours("doctors,hospitals"), ours("doctors")
    assert all(job().found for job in jobs)  # which also loads the compiled code
    *seconds, sorts = medians(*jobs, lambda: [np.argsort(m, axis=1) for m in matrices], runs=7)
    layouts = "each side's own rows", "doctors' rows in both"
    for taken, layout in zip(seconds, layouts, strict=True):
        show(f"{layout}: {taken:.2f} s against {sorts:.2f} s, {taken / sorts:.2f} times")


def supervisor_dicts():
    """algmatch's dictionaries of 1,000 students with supervisors, read into a market."""

    def numbered(entry):
        return list(map(numbered, entry)) if isinstance(entry, list) else int(entry)

    for path in shared("supervisors/n1000-*"):
        market = ss.read(path)
        students, _, seats = market.to_dicts()
        given = {"students": {int(name): numbered(own) for name, own in students.items()}}
        given["projects"], given["lecturers"] = {}, {}
        for name, entry in market.supervisors.items():
            ranking = numbered(entry["ranking"])
            given["lecturers"][int(name)] = {"capacity": entry["capacity"], "preferences": ranking}
            for project in entry["hospitals"]:
                given["projects"][int(project)] = {
                    "capacity": seats[project],
                    "lecturer": int(name),
                }
        assert ss.read(given) == market
        (seconds,) = medians(partial(ss.read, given), runs=51)
        show(f"{path.stem}: {seconds * 1e3:.1f} ms")
