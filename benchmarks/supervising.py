"""Markets with supervisors."""

from functools import partial

import superstable as ss

from .measure import medians, shared, show, timed, warm_up


def _numbered(entry):
    return list(map(_numbered, entry)) if isinstance(entry, list) else int(entry.lstrip("dhs"))


def _for_algmatch(instance):
    entries = {_numbered(name): entry for name, entry in instance.supervisors.items()}
    doctors, _, seats = instance.to_dicts()
    return {
        "students": {_numbered(name): _numbered(ranking) for name, ranking in doctors.items()},
        "projects": {
            _numbered(project): {"capacity": seats[project], "lecturer": name}
            for name, entry in entries.items()
            for project in entry["hospitals"]
        },
        "lecturers": {
            name: {"capacity": entry["capacity"], "preferences": _numbered(entry["ranking"])}
            for name, entry in entries.items()
        },
    }


def _compare(label, instance):
    from algmatch import SPAST

    given = _for_algmatch(instance)
    found, (ours,) = (
        ss.solve(ss.read(given)).found,
        medians(lambda: ss.solve(ss.read(given)), runs=21),
    )
    theirs, matching = timed(
        lambda: SPAST(dictionary=given, stability_type="super").get_stable_matching()
    )
    assert found == (matching is not None)
    show(f"{label}: {ours * 1e3:.1f} ms against {theirs:.1f} s, {theirs / ours:.0f} times faster")


def supervised_dicts():
    """Dicts to a verdict for 1,000 students, against algmatch's SPAST."""
    warm_up()
    for path in shared("supervisors/n1000-*.txt"):
        _compare(path.stem, ss.read(path))
    _compare("generated", ss.generate(1000, 500, capacity=3, supervisors=200, ties=0.01))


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
        full, plain = medians(partial(job, **limits), job)
        show(f"{students:,}: {full:.3f} s against {plain:.3f} s, {full / plain:.2f} times")
