"""`allocate` with rules, other aims and late changes, as whole commands. All are verified."""

import csv
import json
import random
import statistics
import sys

import numpy as np

import superstable as ss

from .measure import (
    ROOT,
    SCRATCH,
    checked_run,
    installed,
    medians,
    process,
    shared,
    show,
    wpi_source,
)

LEAST_SUMS = {"n300": (459, 461), "n1500": (2210, 2224)}


def _goals(result):
    goals = (f"{goal['name']} {goal['value']} (bound {goal['bound']})" for goal in result["goals"])
    return f"{result['status']}: {', '.join(goals)}"


def _teams_source(folder, groups):
    source = [folder / "students.csv", "--capacities", folder / "projects.csv"]
    source += ["--indifferent", "hospitals", "--column", "minimum=min"]
    return source + ["--column", "group=group"] * groups


def teams():
    """Minimums and groups, beside the plain model in HiGHS. Medians of five."""
    plain = sys.executable, ROOT / "benchmarks" / "plain_teams.py"
    for folder in shared("teams/n*"):
        for groups, least in enumerate(LEAST_SUMS[folder.name]):
            source = _teams_source(folder, groups)
            result = checked_run("allocate", source)[2]
            ours, theirs = medians(
                lambda source=source: installed()("allocate", *source),
                lambda rest=(folder, least, *["groups"] * groups): process(*plain, *rest),
            )
            label = folder.name + ", groups" * groups
            show(f"{label}: {_goals(result)}; {ours:.2f} s, plain model {theirs:.2f} s")


def _save(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)


def random_teams(students, folder):
    """The shape of teams/n1500: a project for three students, and a fifth apply with friends."""
    rng, count = np.random.default_rng(0), students // 3
    least = rng.choice([3, 4], count, p=[0.63, 0.37])
    projects = zip(range(count), least, least + rng.integers(0, 3, count), strict=True)
    _save(
        folder / "projects.csv", [["project", "min", "max"], *((f"P{p}", *s) for p, *s in projects)]
    )
    appeal, rows = rng.lognormal(0, 0.8, count), []
    while len(rows) < students:
        size = min(rng.choice([1, 2, 3], p=[0.902, 0.075, 0.023]), students - len(rows))
        choices = [f"P{p}" for p in rng.choice(count, 6, replace=False, p=appeal / appeal.sum())]
        group = f"G{len(rows)}" if size > 1 else ""
        rows += [[f"S{len(rows) + k}", group, *choices] for k in range(size)]
    header = ["student", "group", *(f"choice {k}" for k in range(1, 7))]
    _save(folder / "students.csv", [header, *rows])


def large_teams():
    """15,000 students and 5,000 projects. The search has 55 s."""
    random_teams(15_000, SCRATCH)
    for groups in (0, 1):
        source = _teams_source(SCRATCH, groups)
        seconds, peak, result = checked_run("allocate", source, "--time-limit", 55)
        show(f"15,000{', groups' * groups}: {_goals(result)}; {seconds:.1f} s, {peak:.2f} GB")


def _wpi_market(folder):
    installed()("convert", *wpi_source(folder), "-o", "wpi.json")
    return json.loads((SCRATCH / "wpi.json").read_text())


def _saved(market):
    (SCRATCH / "market.json").write_text(json.dumps(market))
    return ["market.json"]


def wpi_minimums():
    """WPI 2017, with each centre's minimum at half of its seats. The search has 27 s."""
    for folder in shared("wpi/2017*"):
        market = _wpi_market(folder)
        halves = {name: (seats + 1) // 2 for name, seats in market["capacities"].items()}
        source = _saved(market | {"format": 3, "rules": {"minimums": halves}})
        seconds, _, result = checked_run("allocate", source, "--time-limit", 27)
        show(f"{_goals(result)}; {len(result['closed'])} closed; {seconds:.1f} s")


def _without(market, side, gone):
    other = "hospitals" if side == "doctors" else "doctors"

    def ties(entries):
        each = ([entry] if isinstance(entry, str) else entry for entry in entries)
        return [left for tie in each if (left := [name for name in tie if name != gone])]

    return market | {
        side: {name: entries for name, entries in market[side].items() if name != gone},
        other: {name: ties(entries) for name, entries in market[other].items()},
        "capacities": {
            name: seats
            for name, seats in market["capacities"].items()
            if (side, name) != ("hospitals", gone)
        },
    }


def _published(market):
    result = checked_run("allocate", _saved(market), "--time-limit", 20)[2]
    (SCRATCH / "result.json").replace(SCRATCH / "previous.json")
    return result


def _changed(label, markets):
    again = "--previous", "previous.json"
    runs = [checked_run("allocate", _saved(market), *again) for market in markets]
    goals = [{goal["name"]: goal["value"] for goal in run[2]["goals"]} for run in runs]
    seconds, proven = [run[0] for run in runs], sum(run[2]["status"] == "solved" for run in runs)
    counts = (f"{name} {sorted(goal[name] for goal in goals)}" for name in ("worse off", "moved"))
    show(
        f"{label}: {', '.join(counts)}; {proven} of {len(runs)} proven; "
        f"median {statistics.median(seconds):.1f} s, at most {max(seconds):.1f} s"
    )


def late_changes():
    """WPI 2017 with `--previous`, and the default time limit."""
    rng = random.Random(0)
    for folder in shared("wpi/2017*"):
        market = _wpi_market(folder)
        _published(market)
        students, centres = list(market["doctors"]), list(market["hospitals"])
        _changed("nothing changed", [market])
        _changed("a withdrawal", (_without(market, "doctors", s) for s in rng.sample(students, 20)))
        _changed("a closed centre", [_without(market, "hospitals", rng.choice(centres))])
        _published(_without(market, "doctors", rng.choice(students)))
        _changed("a late arrival", [market])


def large_aims():
    """100,000 students, ten popular-first choices each, and indifferent hospitals."""
    shape = {"capacity": 20, "model": "popularity", "skew": 0.5, "hospital_ties": 1}
    for doctors in (10_000, 100_000):  # the first compiles the kernels
        ss.write(ss.generate(doctors, **shape), SCRATCH / "market.json")
        for aim in (["worst-first"], ["points", "--points", "10,6,3,2,1"]):
            seconds, peak, result = checked_run("allocate", ["market.json"], "--aim", *aim)
            proof = f"{result['status']}, {len(result['certificate']['prices'])} goals priced"
            show(f"{doctors:,}, {aim[0]}: {proof}; {seconds:.1f} s, {peak:.2f} GB")
