"""Improve a weakly stable matching by safe exchanges, after Erdil and Ergin.

Whoever would gain by a hospital sets a cutoff there. A matching that leaves no doctor worse off and
respects the cutoffs is weakly stable too, and the best one is a flow. docs/theory.md has the proof.
"""

import numpy as np

from ..arrays.basics import Array, Ints
from ..arrays.flows import Network
from ..market.lists import HOSPITALS
from ..optimize.clock import Clock
from .aims import Aim, Routes

NONE = np.iinfo(np.int32).max


class Envy:
    """Who would gain by which hospital, under one matching."""

    def __init__(self, routes: Routes, matching: Array) -> None:
        self.routes, self.flow = routes, routes.flow_of(matching)
        doctors, hospitals = routes.market
        self.rank = hospitals.rank[doctors.mirror]  # the hospital's, for each pair
        self.held, owner = routes.arcs(self.flow), routes.network.tail[: doctors.pairs]
        bar = np.full(doctors.agents, -1, np.int32)
        np.maximum.at(bar, owner[matching], doctors.rank[matching])
        bar[self.held.doctors < doctors.capacity] = NONE
        self.margin = bar[owner] - doctors.rank  # above 0 where the doctor would gain
        self.wanted = np.flatnonzero((self.margin > 0) & (self.held.pairs == 0))

    def cutoffs(self, wary: bool = False) -> tuple[Array, Array]:
        """The rank of the best doctor whom each hospital, and each supervisor, keeps out.

        A full supervisor keeps out those who want a hospital with room. If `wary`, it keeps out
        all whom it can, which frees its hospitals but bars everyone below its worst doctor.
        """
        doctors, hospitals = self.routes.market
        cutoff, merged = np.full(hospitals.agents, NONE, np.int32), hospitals.supervisors
        np.minimum.at(cutoff, doctors.partner[self.wanted], self.rank[self.wanted])
        if merged is None:
            return cutoff, cutoff[:0]
        above = np.full(len(merged.capacity), NONE, np.int32)
        room = self.held.hospitals < hospitals.capacity
        np.minimum.at(above, merged.of[room], cutoff[room])
        if wary:
            matching, worst = np.flatnonzero(self.held.pairs), np.zeros_like(above)
            np.maximum.at(worst, merged.of[doctors.partner[matching]], self.rank[matching])
            above = np.where(self.held.supervisors == merged.capacity, worst, above)
        return np.where(cutoff < above[merged.of], cutoff, NONE), above

    def safe_network(self, wary: bool) -> Network:
        """The flows that leave no doctor worse off and respect the cutoffs."""
        routes = self.routes
        cutoff, above = self.cutoffs(wary)
        low, high = routes.network.low.copy(), routes.network.high.copy()
        least, most = routes.arcs(low), routes.arcs(high)
        least.hospitals[:] = most.hospitals * (cutoff < NONE)
        least.supervisors[:] = most.supervisors * (above < NONE)
        doctors, hospitals = routes.market
        if (merged := hospitals.supervisors) is not None:
            cutoff = np.minimum(cutoff, above[merged.of])
        most.pairs[:] = (self.margin >= 0) & (self.rank <= cutoff[doctors.partner])
        if merged is not None and not doctors.is_unit():
            # No doctor may come to want a free seat of a supervisor who holds it at a worse place.
            wanted = doctors.partner[self.wanted]
            least.hospitals[wanted] = np.where(
                self.held.hospitals == hospitals.capacity, hospitals.capacity, 0
            )[wanted]
            most.pairs[
                (self.rank == above[merged.of[doctors.partner]]) & (self.held.pairs == 0)
            ] = 0
        least.pairs[:] = self.held.pairs * (self.margin > 0)  # of several places, the better ones
        least.doctors[:] = self.held.doctors
        return routes.network._replace(low=low, high=high)


def improved(routes: Routes, matching: Ints, clock: Clock) -> Ints:
    """A matching as good for every doctor, with no safe exchange left.

    Without supervisors or several places, it is efficient. No time limit cuts this short.
    """
    aim = Aim.placing(routes.market)
    manners = 1 if routes.market[HOSPITALS].supervisors is None else 2
    rounds = idle = 0
    while idle < manners:
        network = Envy(routes, matching).safe_network(wary=bool(rounds % manners))
        best = routes.best(network, aim.goals(), matching)
        rounds, idle = rounds + 1, idle + 1
        if aim.values(best) < aim.values(matching):
            matching, idle = best, 0
            clock.say(f"improving, round {rounds}: {len(matching):,} placed")
    return matching
