"""Reading a market from dense matrices, and from dictionaries with supervisors."""

import numpy as np

import superstable as ss

from .measure import medians, show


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
