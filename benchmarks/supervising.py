"""Markets with supervisors."""

from functools import partial

import superstable as ss

from .measure import medians, show, timed, warm_up


def _numbered(entry):
    return list(map(_numbered, entry)) if isinstance(entry, list) else int(entry[1:])


def supervised_dicts():
    """Dicts to a verdict for 1,000 students, against algmatch's SPAST."""
    from algmatch import SPAST

    warm_up()
    for seed in range(3):
        instance = ss.generate(1000, 500, capacity=3, supervisors=200, ties=0.01, seed=seed)
        entries = {_numbered(name): entry for name, entry in instance.supervisors.items()}
        given = {
            "students": {_numbered(d): _numbered(own) for d, own in instance.to_dicts()[0].items()},
            "projects": {
                project: {"capacity": 3, "lecturer": name}
                for name, entry in entries.items()
                for project in _numbered(entry["hospitals"])
            },
            "lecturers": {
                name: {"capacity": entry["capacity"], "preferences": _numbered(entry["ranking"])}
                for name, entry in entries.items()
            },
        }

        def job(given=given):
            return ss.solve(ss.read(given))

        found, (ours,) = job().found, medians(job, runs=21)
        theirs, matching = timed(
            lambda given=given: SPAST(
                dictionary=given, stability_type="super"
            ).get_stable_matching()
        )
        assert found == (matching is not None)
        show(
            f"seed {seed}: {ours * 1e3:.1f} ms against {theirs:.1f} s, {theirs / ours:.0f} times faster"
        )


def supervised_growth():
    """Arrays to the fewest students to delete, against the same arrays without supervisors."""
    for students in (10_000, 100_000, 1_000_000):
        ours, theirs = ss.generate(
            students, capacity=2, supervisors=students // 8, supervisor_capacity=7
        ).market
        columns = ours.owner(), ours.partner, ours.rank, theirs.rank[ours.mirror], theirs.capacity
        limits = {
            "supervisor": theirs.supervisors.of,
            "supervisor_capacities": theirs.supervisors.capacity,
        }

        def job(columns=columns, **options):
            return ss.repair(ss.Instance.from_arrays(*columns, **options), "doctors")

        result = job(**limits)
        assert ss.verify(result.instance, result)
        supervised, plain = medians(partial(job, **limits), job)
        show(
            f"{students:,}: {supervised:.3f} s against {plain:.3f} s, {supervised / plain:.2f} times"
        )
