"""An allocation's aim as goals, which flows through the market meet one after another."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays.basics import NOTHING, Array, Ints, indices
from ..arrays.flows import Network, cheapest_circulation
from ..market.lists import DOCTORS, Market, ends
from ..results.goals import BLANK, BLANK_FORMS, CHOICE_SUM, OFF_LIST, PLACED, POINTS, UNLISTED, sign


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
    """Goals that each price the pairs, by their `choice_numbers`. Less is better."""

    def __init__(self, names: Sequence[str], choice: Array, points: Sequence[int] = ()) -> None:
        self.names, self.choice, self.points = names, choice, points
        self.count = len(names)

    @classmethod
    def placing(cls, market: Market) -> "Aim":
        """The most placed, and then the least sum of the ranks."""
        return cls([PLACED, CHOICE_SUM], market[DOCTORS].rank + np.int32(1))

    def on(self, pairs: Array) -> "Aim":
        """The same goals, in the market of just these pairs."""
        return Aim(self.names, self.choice[pairs], self.points)

    def _by_choice(self, name: str, last: int) -> Array:
        """What each choice number from 0 costs. The entry after `last` is for a blank form."""
        worth = np.zeros(last + 2, np.int32)
        if name == PLACED:
            worth[:] = 1
        elif name == CHOICE_SUM:
            worth[:-1] = np.arange(last + 1)
        elif name == POINTS:
            worth[1 : 1 + min(last, len(self.points))] = self.points[:last]
        elif name in (OFF_LIST, BLANK_FORMS):
            worth[BLANK], worth[UNLISTED] = 1, name == OFF_LIST
        elif (number := int(name.split()[-1])) <= last:
            worth[number] = 1
        return np.int32(sign(name)) * worth

    def _cost(self, number: int, choice: Array) -> Array:
        cost: Array = self._by_choice(self.names[number], int(choice.max(initial=0)))[choice]
        return cost

    def goal(self, number: int) -> Array:
        return self._cost(number, self.choice)

    def goals(self) -> Iterator[Array]:
        return map(self.goal, range(self.count))

    def values(self, matching: Array) -> list[int]:
        """What a matching costs under each goal. The least such list is the best."""
        counts = np.bincount(self.choice[matching] - BLANK)
        choices = np.arange(len(counts)) + BLANK
        return [int(self._cost(number, choices) @ counts) for number in range(self.count)]
