"""Markets with many super-stable matchings, and those matchings from the definitions."""

import random

from hypothesis import strategies as st

from .brute import Market


def irving_leather(size):
    """The family with the most stable matchings known. `size` is a power of 2."""
    agents = range(size)
    return Market(
        {f"d{i}": [f"h{i ^ j}" for j in agents] for i in agents},
        {f"h{i}": [f"d{i ^ j ^ (size - 1)}" for j in agents] for i in agents},
        {f"h{i}": 1 for i in agents},
    )


def opposed_market(rng, seats, spare=0, ties=(0.1, 0.1), noise=0.5, density=1.0):
    """Each hospital likes best the doctors who like it least, give or take some `noise`."""
    size = len(seats)
    homes = [home for home, count in enumerate(seats) for _ in range(count)]
    homes = [*homes, *(rng.randrange(size) for _ in range(spare))][: max(0, len(homes) + spare)]
    by_xor = size & (size - 1) == 0 and rng.random() < 0.7
    distance = {
        (f"d{doctor}", f"h{hospital}"): home ^ hospital if by_xor else (hospital - home) % size
        for doctor, home in enumerate(homes)
        for hospital in range(size)
        if rng.random() < density
    }

    def ranking(agent, side):
        own = {pair[1 - side]: far for pair, far in distance.items() if pair[side] == agent}
        groups = []
        for other in sorted(own, key=lambda o: (1 - 2 * side) * own[o] + rng.gauss(0, noise)):
            if groups and rng.random() < ties[side]:
                groups[-1].insert(rng.randint(0, len(groups[-1])), other)
            else:
                groups.append([other])
        return groups

    return Market(
        {f"d{doctor}": ranking(f"d{doctor}", 0) for doctor in range(len(homes))},
        {f"h{hospital}": ranking(f"h{hospital}", 1) for hospital in range(size)},
        {f"h{hospital}": count for hospital, count in enumerate(seats)},
    )


def small_opposed_market(rng):
    seats = rng.choice(
        [[1] * 4, [1] * 5, [1] * 6, [2, 2], [2, 2, 2], [3, 3], [2, 1, 2, 1], [1, 0, 2, 1, 2]]
    )
    ties = [rng.choice([0, 0.08, 0.08, 0.15, 0.25]) for _ in range(2)]
    spare, noise = rng.choice([0] * 10 + [1, -1]), rng.choice([0.05, 0.3, 0.6])
    return opposed_market(rng, seats, spare, ties, noise, rng.choice([1, 1, 0.9]))


opposed_markets = st.integers(0, 2**32).map(lambda seed: small_opposed_market(random.Random(seed)))


def super_stable_matchings(market):
    """As `market.stable()`, but it drops a partial matching once a full hospital is in a block."""
    partial = [frozenset()]
    for done, doctor in enumerate(market.doctors, 1):
        settled = list(market.doctors)[:done]
        options = [[], *([pair] for pair in market.pairs if pair[0] == doctor)]
        grown = (matching.union(option) for matching in partial for option in options)
        partial = [matching for matching in grown if _may_last(market, matching, settled)]
    return [matching for matching in partial if not any(market.blocking(matching))]


def _may_last(market, matching, settled):
    place, held = dict(matching), {h: [] for h in market.hospitals}
    for doctor, hospital in matching:
        held[hospital].append(market.rank[hospital][doctor])
    return all(len(held[h]) <= market.capacities[h] for h in held) and not any(
        d in settled
        and place.get(d) != h
        and (d not in place or market.rank[d][h] <= market.rank[d][place[d]])
        and any(market.rank[h][d] <= rank for rank in held[h])
        for d, h in market.pairs
    )


def unfairness(market, matching, measure):
    choices = [market.rank[a][b] + 1 for pair in matching for a, b in (pair, pair[::-1])]
    return sum(choices) if measure == "egalitarian" else max(choices, default=0)
