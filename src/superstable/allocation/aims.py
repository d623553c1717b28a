"""An allocation's aim as goals, which flows through the market meet one after another."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays.basics import NOTHING, Array, Ints, indices
from ..arrays.flows import Network, cheapest_circulation
from ..market.lists import DOCTORS, Market, ends
from ..results.questions import goal_label


class Arcs(NamedTuple):
    """Views of an array that goes by arc. One unit of flow is one doctor's place."""

    pairs: Array
    doctors: Array
    hospitals: Array
    supervisors: Array
    total: Array


class Optimum(NamedTuple):
    """The best flow for one goal, among those that are best for the goals before it."""

    value: int
    matching: Ints
    potential: Array  # empty if it is 0 throughout


class Routes:
    """A market as a network. Its nodes are the agents, the supervisors, a sink and a source."""

    def __init__(self, market: Market) -> None:
        self.market = market
        doctors, hospitals = market
        merged = hospitals.supervisors
        limits = np.empty(0, np.int32) if merged is None else merged.capacity
        self._cuts = np.cumsum([doctors.pairs, doctors.agents, hospitals.agents, len(limits)])
        first, second, sink = (self._cuts[1:] - doctors.pairs).tolist()
        onward = np.full(hospitals.agents, sink) if merged is None else second + merged.of
        tail = doctors.owner(), np.full(first, sink + 1), np.arange(first, sink + 1)
        head = first + doctors.partner, np.arange(first), onward, [*[sink] * len(limits), sink + 1]
        high = np.ones(doctors.pairs), doctors.capacity, hospitals.capacity, limits, [doctors.pairs]
        self.network = Network(
            sink + 2,
            np.concatenate(tail).astype(np.int32),
            np.concatenate(head).astype(np.int32),
            np.zeros(self._cuts[-1] + 1, np.int32),
            np.concatenate(high).astype(np.int32),
        )

    def arcs(self, values: Array) -> Arcs:
        return Arcs(*np.split(values, self._cuts))

    def flow_of(self, matching: Array) -> Array:
        flow = np.zeros(len(self.network.tail), np.int64)
        arcs, merged = self.arcs(flow), self.market[1].supervisors
        arcs.pairs[matching], arcs.total[0] = 1, len(matching)
        for load, agent in zip(arcs[1:3], ends(self.market, matching), strict=True):
            load[:] = np.bincount(agent, minlength=len(load))
        if merged is not None:
            arcs.supervisors[:] = merged.total(arcs.hospitals)
        return flow

    def optima(
        self, network: Network, goals: Iterator[Array], matching: Array
    ) -> Iterator[Optimum]:
        """Meet each goal in turn, within `network`, starting from a matching that fits it."""
        flow, cost = self.flow_of(matching), np.zeros(len(network.tail), np.int32)
        doctors = self.market[DOCTORS]
        for goal in goals:
            self.arcs(cost).pairs[:] = goal
            if not goal[
                self.arcs(network.low < network.high).pairs
            ].any():  # nothing left to choose
                found = indices(self.arcs(flow).pairs)
                yield Optimum(int(goal[found].sum()), found, NOTHING)
                continue
            # Each doctor starts at its cheapest pair, which spares the first phase.
            potential, open_ = np.zeros(network.nodes, np.int64), self.arcs(network.high).pairs > 0
            cheapest = np.full(doctors.agents, goal.max(initial=0), np.int32)
            np.minimum.at(cheapest, network.tail[: doctors.pairs][open_], goal[open_])
            potential[: doctors.agents] = -cheapest
            flow, potential = cheapest_circulation(network, cost, flow, potential)
            network = network.face(network.reduced(cost, potential))
            found = indices(self.arcs(flow).pairs)
            yield Optimum(int(goal[found].sum()), found, potential)

    def best(self, network: Network, goals: Iterator[Array], matching: Ints) -> Ints:
        for optimum in self.optima(network, goals, matching):
            matching = optimum.matching
        return matching


class Aim:
    """The goals of "placed" or "first-choices": each prices the pairs, and less is better."""

    def __init__(self, name: str, market: Market, count: int = 0) -> None:
        self.name, self.rank = name, market[DOCTORS].rank
        self.count = count or (2 if name == "placed" else int(self.rank.max(initial=0)) + 1)

    def on(self, market: Market) -> "Aim":
        """The same goals, in a market with fewer pairs."""
        return Aim(self.name, market, self.count)

    def label(self, number: int) -> str:
        return goal_label(self.name, number)

    def goal(self, number: int) -> Array:
        if self.name == "placed":
            return self.rank + np.int32(1) if number else np.full(len(self.rank), -1, np.int32)
        cost: Array = -(self.rank == number).astype(np.int32)
        return cost

    def goals(self) -> Iterator[Array]:
        return map(self.goal, range(self.count))

    def values(self, matching: Array) -> list[int]:
        """What a matching costs under each goal. The least such list is the best."""
        rank = self.rank[matching]
        if self.name == "placed":
            return [-len(rank), int(rank.sum()) + len(rank)]
        values: list[int] = (-np.bincount(rank, minlength=self.count)).tolist()
        return values
