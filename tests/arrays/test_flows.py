import random
from itertools import product

import numpy as np

from superstable.arrays.flows import Network, cheapest_circulation


def test_the_cheapest_circulation_equals_brute_force():
    for seed in range(300):
        rng = random.Random(seed)
        ends = np.array([rng.sample(range(4), 2) for _ in range(6)], np.int32)
        high = np.array([rng.randint(0, 2) for _ in ends])
        cost = np.array([rng.randint(-4, 3) for _ in ends])
        flows = np.array(list(product(*(range(most + 1) for most in high))))
        signs = np.equal.outer(ends[:, 0], range(4)) * 1 - np.equal.outer(ends[:, 1], range(4))
        flows = flows[~(flows @ signs).any(axis=1)]
        low = flows[rng.randrange(len(flows))] * np.array([rng.random() < 0.3 for _ in ends])
        flows = flows[(flows >= low).all(axis=1)]
        network = Network(4, ends[:, 0].copy(), ends[:, 1].copy(), low, high)
        flow, potential = cheapest_circulation(network, cost, high // 2)
        face = network.face(network.reduced(cost, potential))
        best = flows[flows @ cost == (flows @ cost).min()].tolist()
        assert flow.tolist() in best
        assert flows[((flows >= face.low) & (flows <= face.high)).all(axis=1)].tolist() == best
