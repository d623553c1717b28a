"""Many-part markets with awkward costs, against an oracle in exact arithmetic.

Set SOUND_MARKETS=500 for the long run.
"""

import math
import os
import random
from fractions import Fraction
from functools import cache

import pytest

import superstable as ss
from superstable.reading.side_files.costs import load_costs
from tests.markets import INPUTS, assert_verifies, random_market

PRICES = [
    [0, math.pi, math.e, math.sqrt(2)],
    [0, 0, 0, 1 / 3, 1 / 7],
    [0.01, 0.02, 0.03, 1e15],
    [1e-15, 1e-9, 1, 1e9, 1e15],
    [0, 1, 2, 3],
    [0, 1e-6 * math.pi, 1e6 * math.e, 1],
]


@cache
def part(number):
    """A small market, and each of its least deletions."""
    rng = random.Random(number)
    market = random_market(rng, rng.choice([3, 4]), 3, rng.choice([(1,), (1, 2)]), (0.5, 0.5))
    ways = market.deletions()
    return market, [way for way in ways if not any(other < way for other in ways)]


def renamed(ranking, copy):
    return [renamed(e, copy) if isinstance(e, list) else f"{e}-{copy}" for e in ranking]


@pytest.mark.parametrize("seed", range(int(os.environ.get("SOUND_MARKETS", "12"))))
def test_no_answer_or_bound_differs_from_the_oracle(seed):
    rng, prices = random.Random(seed), PRICES[seed % len(PRICES)]
    doctors, hospitals, seats, costs, least = {}, {}, {}, {}, Fraction(0)
    wanted, copy = rng.randint(600, 5000 if seed > 11 else 1200), 0
    while wanted > 0:
        market, ways = part(rng.randrange(40 if seed < 12 else 300))
        for side, own in ((doctors, market.doctors), (hospitals, market.hospitals)):
            side |= {f"{agent}-{copy}": renamed(ranking, copy) for agent, ranking in own.items()}
        seats |= {f"{h}-{copy}": count for h, count in market.capacities.items()}
        costs |= {f"{agent}-{copy}": rng.choice(prices) for agent in market.rank}
        least += min(sum(Fraction(costs[f"{agent}-{copy}"]) for agent in way) for way in ways)
        wanted, copy = wanted - len(market.pairs), copy + 1
    instance = ss.Instance.from_dicts(doctors, hospitals, seats)
    result = ss.repair(instance, "both", costs=costs, time_limit=None)
    assert result.status == "solved"
    assert result.cost == result.lower_bound == pytest.approx(float(least), rel=1e-9, abs=0)
    assert_verifies(result)


@pytest.mark.parametrize(("name", "cost"), [("false-proof", 1.58), ("crash", None)])
def test_costs_that_round_off_could_spoil(name, cost):
    folder = INPUTS / "faults" / "costs"
    instance = ss.read(folder / f"{name}.json")
    result = ss.repair(
        instance, "both", costs=load_costs(instance, folder / f"{name}.csv", None, None)
    )
    assert result.status == "solved"
    assert cost in (None, result.cost)
    assert_verifies(result)
