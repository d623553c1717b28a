"""`allocate`, as whole commands with 30 s. Every result is verified."""

import superstable as ss

from .measure import SCRATCH, checked_run, installed, shared, show, wpi_source


def _row(label, source, aim):
    seconds, peak, result = checked_run("allocate", source, "--aim", aim, "--time-limit", 30)
    goals = [f"{g['name']} {g['value']} (bound {g['bound']})" for g in result.get("goals", [])[:2]]
    show(
        f"{label}, {aim}: {result['status']}, {len(result['matching'])} placed, "
        f"{result['choices'].get('1', 0)} first choices; {', '.join(goals)}; "
        f"{seconds:.1f} s, {peak:.2f} GB"
    )


def _saved(instance):
    ss.write(instance, SCRATCH / "market.json")
    return ["market.json"]


def _warm_up():
    source = _saved(ss.generate(10_000, capacity=10, hospital_ties=0.9))
    installed()("allocate", *source, "--time-limit", 20)


def allocations():
    """The real and the hard schemes."""
    _warm_up()
    for folder in shared("wpi/20*"):
        drawn = checked_run("solve", wpi_source(folder), "--stability", "weak")[2]
        show(
            f"{folder.name}, plain: {len(drawn['matching'])} placed, {drawn['choices']['1']} first"
        )
        for aim in ("lottery", "placed", "first-choices"):
            _row(folder.name, wpi_source(folder), aim)
    for path in shared("generated/scheme-*.json"):
        _row(path.stem, [path], "placed")
        # `allocate` goes on to its next goal, but this command stops at the proof of the size.
        options = "--stability", "weak", "--largest", "--time-limit", 60
        seconds, _, result = checked_run("solve", [path], *options)
        placed = len(result["matching"])
        most = placed + result["cost"] - result["lower_bound"]
        show(f"{path.stem}, solve --largest: {placed} of at most {most}, {seconds:.1f} s")


def large_allocations():
    """Ten popular-first choices each, 20 seats a hospital, and long ties or no ranking there."""
    _warm_up()
    for doctors in (10_000, 100_000):
        shape = {"doctors": doctors, "capacity": 20, "model": "popularity", "skew": 0.5}
        _row(f"{doctors:,}, long ties", _saved(ss.generate(**shape, hospital_ties=0.95)), "lottery")
        source = _saved(ss.generate(**shape, hospital_ties=1))
        for aim in ("lottery", "placed", "first-choices"):
            _row(f"{doctors:,}, indifferent", source, aim)
