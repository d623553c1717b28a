"""Deletion on both sides."""

import json
from functools import partial

import numpy as np

import superstable as ss

from .measure import SCRATCH, installed, shared, show, timed, warm_up

OPEN = ("n1000-list10-ties30", "n60-list60-ties50")


def plain_model(instance):
    """The model of docs/theory.md, written out in full, in HiGHS with its default settings."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import coo_array

    doctors, hospitals = instance.market
    pairs, agents = doctors.pairs, doctors.agents + hospitals.agents
    entries = [(pair, pair) for pair in range(pairs)]
    for lists, first, pair_at in (
        (doctors, pairs, range(pairs)),
        (hospitals, pairs + doctors.agents, hospitals.mirror),
    ):
        for agent in range(lists.agents):
            entries.append((first + agent, first + agent))
            for at in lists.of(agent):
                entries += [(first + agent, pair_at[at]), (pair_at[at], first + agent)]
                entries += [
                    (pair_at[at], pair_at[f])
                    for f in lists.of(agent)
                    if lists.rank[f] < lists.rank[at]
                ]
    matrix = coo_array((np.ones(len(entries)), tuple(np.array(entries).T)))
    sizes = [pairs, agents]
    rows = LinearConstraint(matrix, np.repeat([1, -np.inf], sizes), np.repeat([np.inf, 1], sizes))
    solve = partial(
        milp, np.repeat([0, 1], sizes), integrality=1, bounds=Bounds(0, 1), constraints=rows
    )
    return timed(partial(solve, options={"time_limit": 60}))


def _compare(label, instance):
    ours, result = timed(partial(ss.repair, instance, "both"))
    assert ss.verify(instance, result)
    theirs, answer = plain_model(instance)
    proven = answer.status == 0
    assert not proven or result.lower_bound <= round(answer.fun) <= result.cost
    found = "nothing" if answer.fun is None else f"{answer.mip_dual_bound:.1f} to {answer.fun:.0f}"
    ratio = f"; {theirs / ours:.0f} times faster" if proven and result.status == "solved" else ""
    show(
        f"{label}: {result.lower_bound} to {result.cost} in {ours:.2f} s, "
        f"against {found} in {theirs:.1f} s{ratio}"
    )


def proofs():
    """To a proof, against the plain model in HiGHS (whose building is not timed)."""
    warm_up()
    for path in shared("generated/n*.json"):
        if path.stem not in OPEN:
            _compare(path.stem, ss.read(path))
            seconds = min(installed()("repair", path, "--delete", "both")[0] for _ in range(2))
            show(f"    as a whole command: {seconds:.2f} s")
    for seed in range(100, 110):
        _compare(f"1,000 a side, 10 choices, ties 0.1, seed {seed}", ss.generate(1000, seed=seed))


def open_markets():
    """The two markets that the plain model leaves open, with 60 s each."""
    warm_up()
    for name in OPEN:
        for path in shared(f"generated/{name}.json"):
            _compare(name, ss.read(path))


def large():
    """100,000 doctors with 10 choices and ties at rate 0.1, with 60 s."""
    instance = ss.generate(100_000)
    seconds, result = timed(partial(ss.repair, instance, "both", time_limit=60))
    assert ss.verify(instance, result)
    alone = [ss.repair(instance, side).cost for side in ("doctors", "hospitals")]
    show(f"{result.lower_bound} to {result.cost} in {seconds:.1f} s; one side alone: {alone}")


def frontiers():
    """The whole frontier command on each speed-dating evening, and the call on a large market."""
    for path in shared("speed-dating/*.csv"):
        assert ss.frontier(ss.read(path)).complete
        show(f"{path.stem}: {installed()('frontier', path)[0]:.2f} s")
    warm_up()
    for path in shared("generated/n1000-list10-ties10.json"):
        seconds, found = timed(partial(ss.frontier, ss.read(path)))
        proven = sum(point.proven for point in found)
        show(f"{path.stem}: {proven} of {len(found)} proven, {found.complete=}, {seconds:.0f} s")


def certificates():
    """Two-sided deletion with nothing on trust: the search, the certificate and the check."""
    warm_up()
    solved = [path for path in shared("generated/n*.json") if path.stem not in OPEN]
    for path in solved + shared("speed-dating/*.csv"):
        instance = ss.read(path)
        seconds, result = timed(partial(ss.repair, instance, "both", certify=path not in solved))
        ss.write(result, SCRATCH / "result.json")
        checking, checked = timed(partial(ss.verify, instance, SCRATCH / "result.json"))
        assert checked
        assert not checked.on_trust
        size = len(json.dumps(result.to_dict()["certificate"])) / 1e3
        show(f"{path.stem}: {seconds:.2f} s, {size:.1f} kB, checked in {checking:.3f} s")
