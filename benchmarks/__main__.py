"""Run the benchmarks: `python -m benchmarks [NAME ...]`. docs/performance.md has the figures."""

import os
import platform
import sys
import warnings

from . import (
    allocating,
    browsing,
    commands,
    exact,
    lattices,
    linear,
    reading,
    ruled,
    schemes,
    supervising,
    ties,
)

BENCHMARKS = {
    function.__name__: function
    for function in (
        *(linear.dicts, linear.arrays, linear.csv, linear.startup, linear.growth, linear.extremes),
        *(reading.dense, commands.weak, commands.beside, commands.first_run),
        *(allocating.allocations, allocating.large_allocations),
        *(ruled.teams, ruled.large_teams, ruled.wpi_minimums, ruled.late_changes, ruled.large_aims),
        *(supervising.supervised_dicts, supervising.supervised_growth),
        *(ties.ties, ties.ties_growth, ties.questions),
        *(exact.proofs, exact.certificates, exact.open_markets, exact.large, exact.frontiers),
        *(lattices.lattice_counts, lattices.lattice_peer, lattices.fairest),
        *(schemes.wpi, schemes.strong, schemes.page),
        browsing.app,
    )
}

if __name__ == "__main__":
    names = sys.argv[1:] or list(BENCHMARKS)
    if not set(names) <= set(BENCHMARKS):
        sys.exit(f"The benchmarks are: {' '.join(BENCHMARKS)}")
    warnings.simplefilter("ignore")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    for name in names:
        print(f"\n{name}: {BENCHMARKS[name].__doc__}", flush=True)
        BENCHMARKS[name]()
