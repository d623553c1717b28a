"""The fewest ties to break, and rounds of questions."""

import csv
import random
import statistics
from functools import partial

import numpy as np

import superstable as ss

from .measure import SCRATCH, checked_run, shared, show, timed, warm_up

MARKETS = ("n1000-list5-ties30", "n1000-list10-ties10", "n60-list60-ties50")


def plain_ties_model(instance):
    """The model of docs/theory.md for capacities of 1, written out in full, in default HiGHS."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import coo_array

    doctors, hospitals = instance.market
    pairs, agents = doctors.pairs, doctors.agents + hospitals.agents
    entries, ahead = [(pair, pair, 1) for pair in range(pairs)], 0
    for lists, first, pair_at in (
        (doctors, pairs, range(pairs)),
        (hospitals, pairs + doctors.agents, hospitals.mirror),
    ):
        for agent in range(lists.agents):
            for at in lists.of(agent):
                entries.append((first + agent, pair_at[at], 1))
                below = [pair_at[f] for f in lists.of(agent) if lists.rank[f] > lists.rank[at]]
                entries += [(pair, pair_at[at], 1) for pair in below]
                tied = [pair_at[f] for f in lists.of(agent) if lists.rank[f] == lists.rank[at]]
                if len(tied) > 1:
                    row, column, ahead = pairs + agents + ahead, pairs + ahead, ahead + 1
                    entries += [(row, column, 1), (row, pair_at[at], -1)]
                    entries += [(pair, column, 1) for pair in tied if pair != pair_at[at]]
    row, column, value = np.array(entries).T
    sizes = [pairs, agents, ahead]
    rows = LinearConstraint(
        coo_array((value, (row, column)), (sum(sizes), pairs + ahead)),
        np.repeat([1, -np.inf, -np.inf], sizes),
        np.repeat([np.inf, 1, 0], sizes),
    )
    cost = np.repeat([0, 1], [pairs, ahead])
    solve = partial(milp, cost, integrality=1, bounds=Bounds(0, 1), constraints=rows)
    return timed(partial(solve, options={"time_limit": 120}))


def ties():
    """`--ties` to a proof, against the plain model in HiGHS (whose building is not timed)."""
    warm_up()
    ss.repair(ss.generate(2000, list_length=5, ties=0.3), ties=True, time_limit=20)
    ss.repair(ss.generate(2000), ties=True, time_limit=20)
    for name in MARKETS:
        for path in shared(f"generated/{name}.json"):
            instance = ss.read(path)
            ours, result = timed(partial(ss.repair, instance, ties=True))
            theirs, answer = plain_ties_model(instance)
            assert ss.verify(instance, result)
            assert answer.status or result.lower_bound <= round(answer.fun) <= result.cost
            show(
                f"{name}: {result.lower_bound} to {result.cost} in {ours:.2f} s, "
                f"against {answer.fun:.0f} in {theirs:.1f} s"
            )
    runs = [checked_run("repair", [path], "--ties") for path in shared("speed-dating/*.csv")]
    if runs:
        assert all(result["status"] == "solved" for *_, result in runs)
        show(f"the evenings as whole commands: at most {max(run[0] for run in runs):.2f} s")


def ties_growth():
    """`--ties` as a whole command with 30 s, as the market grows."""
    ss.write(ss.generate(2000), SCRATCH / "market.json")
    checked_run("repair", ["market.json"], "--ties", "--time-limit", 10)  # compiles
    for doctors in (1_000, 10_000, 100_000):
        ss.write(ss.generate(doctors), SCRATCH / "market.json")
        seconds, peak, result = checked_run("repair", ["market.json"], "--ties", "--time-limit", 30)
        show(
            f"{doctors:,}: {result['lower_bound']} to {result['cost']}, "
            f"{seconds:.1f} s, {peak:.2f} GB"
        )


def _rounds(path, seed):
    rng, sheets, asked = random.Random(seed), [], set()
    while (found := ss.ask(ss.read(path, answers=sheets), seed=seed)).questions:
        sheets.append(SCRATCH / f"round-{len(sheets)}.csv")
        sheets[-1].unlink(missing_ok=True)
        ss.write(found, sheets[-1])
        header, *rows = csv.reader(sheets[-1].read_text().splitlines())
        ranks = [
            r for *_, tie in found.questions for r in rng.sample(range(1, len(tie) + 1), len(tie))
        ]
        with sheets[-1].open("w", newline="") as file:
            filled = ([*row[:3], rank] for row, rank in zip(rows, ranks, strict=True))
            csv.writer(file).writerows([header, *filled])
        asked |= {(side, name) for side, name, _ in found.questions}
    assert found.status == "solved"
    return len(sheets), len(asked)


def questions():
    """Rounds of `ask` with random answers through its files, on average over 10 seeds."""
    for pattern in (*(f"generated/{name}.json" for name in MARKETS[:2]), "speed-dating/*.csv"):
        runs = [_rounds(path, seed) for path in shared(pattern) for seed in range(10)]
        if runs:
            rounds, agents = map(statistics.mean, zip(*runs, strict=True))
            show(f"{pattern}: {rounds:.1f} rounds, {agents:.1f} agents")
