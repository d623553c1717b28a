"""Brute force from the definitions, on plain dicts. It uses nothing from the package."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, combinations, permutations, product


def ranks(lists):
    return {
        agent: {
            partner: rank
            for rank, tie in enumerate(ranking)
            for partner in (tie if isinstance(tie, list) else [tie])
        }
        for agent, ranking in lists.items()
    }


def subsets(items):
    items = list(items)
    return chain.from_iterable(combinations(items, size) for size in range(len(items) + 1))


@dataclass(frozen=True)
class Market:
    doctors: dict
    hospitals: dict
    capacities: dict
    gone: frozenset = frozenset()
    places: dict | None = None
    supervisors: dict | None = None  # then the hospitals' lists follow their rankings
    categories: dict | None = None
    quotas: dict | None = None  # the most, by hospital and category

    @property
    def dicts(self):
        return self.doctors, self.hospitals, self.capacities

    @cached_property
    def rank(self):
        return ranks(self.doctors) | ranks(self.hospitals)

    @cached_property
    def pairs(self):
        return [
            (d, h)
            for d in self.doctors
            for h in self.rank[d]
            if d in self.rank[h] and not {d, h} & self.gone
        ]

    def without(self, agents):
        return replace(self, gone=frozenset(agents))

    def seats(self, agent):
        return (self.capacities | (self.places or {})).get(agent, 1)

    def matchings(self):
        options = [
            [
                own
                for own in subsets(p for p in self.pairs if p[0] == d)
                if len(own) <= self.seats(d)
            ]
            for d in self.doctors
        ]
        limits = [([h], seats) for h, seats in self.capacities.items()]
        limits += [(s["hospitals"], s["capacity"]) for s in (self.supervisors or {}).values()]
        for choice in product(*options):
            matching = frozenset(chain(*choice))
            taken = [h for _, h in matching]
            if all(sum(map(taken.count, group)) <= most for group, most in limits) and all(
                len(self.of_category(*key, matching)) <= most
                for key, most in (self.quotas or {}).items()
            ):
                yield matching

    def of_category(self, h, category, matching):
        return [d for d in self.partners(h, matching) if self.categories.get(d) == category]

    def hospital_gain(self, h, d, matching):
        """A full quota compares within itself. A hospital with room asks its supervisor."""
        if self.quotas and (key := (h, self.categories.get(d))) in self.quotas:
            alike = [self.rank[h][other] for other in self.of_category(*key, matching)]
            if len(alike) == self.quotas[key]:
                worst = max(alike, default=-1)
                return (self.rank[h][d] < worst) - (self.rank[h][d] > worst)
        if self.supervisors is None or len(self.partners(h, matching)) == self.capacities[h]:
            return self.gain(h, d, matching)
        (entry,) = (s for s in self.supervisors.values() if h in s["hospitals"])
        rank = ranks({0: entry["ranking"]})[0]
        held = [other for other, its in matching if its in entry["hospitals"]]
        own = [its for its in self.partners(d, matching) if its in entry["hospitals"]]
        if len(held) < entry["capacity"] or any(self.rank[d][h] < self.rank[d][o] for o in own):
            return 1
        worst = max(map(rank.get, held), default=-1)
        return (rank[d] < worst) - (rank[d] > worst)

    def partners(self, agent, matching):
        return [d if h == agent else h for d, h in matching if agent in (d, h)]

    def gain(self, agent, other, matching):
        """Whether the agent would gain (1), not mind (0) or lose (-1) by taking `other`."""
        held = [self.rank[agent][partner] for partner in self.partners(agent, matching)]
        if len(held) < self.seats(agent):
            return 1
        if not held:
            return -1
        return (self.rank[agent][other] < max(held)) - (self.rank[agent][other] > max(held))

    def blocking(self, matching, stability="super"):
        wanted = {"super": {(0, 0), (0, 1), (1, 1)}, "strong": {(0, 1), (1, 1)}, "weak": {(1, 1)}}
        for d, h in self.pairs:
            if (d, h) not in matching:
                gains = tuple(
                    sorted([self.gain(d, h, matching), self.hospital_gain(h, d, matching)])
                )
                if gains in wanted[stability]:
                    yield d, h

    def stable(self, stability="super"):
        return (m for m in self.matchings() if not any(self.blocking(m, stability)))

    def solvable(self):
        return next(self.stable(), None) is not None

    def deletions(self, agents=None):
        """Every set of these agents whose deletion leaves a super-stable matching."""
        agents = [*self.doctors, *self.hospitals] if agents is None else agents
        return [set(gone) for gone in subsets(agents) if self.without(gone).solvable()]

    def counts(self, gone):
        return len(gone & set(self.doctors)), len(gone & set(self.hospitals))

    def frontier(self):
        points = {self.counts(gone) for gone in self.deletions()}
        return sorted(
            p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)
        )

    def least_seat_change(self, direction):
        most = len(self.doctors)
        ranges = [
            range(c, max(c, most) + 1) if direction == "add" else range(c + 1)
            for c in self.capacities.values()
        ]
        before = sum(self.capacities.values())
        for seats in sorted(product(*ranges), key=lambda seats: abs(sum(seats) - before)):
            if replace(self, capacities=dict(zip(self.capacities, seats, strict=True))).solvable():
                return abs(sum(seats) - before)
        return None

    def refinements(self, agent):
        """Every way for the agent to order its list without any tie."""
        ranking = (self.doctors | self.hospitals)[agent]
        ties = [tie if isinstance(tie, list) else [tie] for tie in ranking]
        return [list(chain(*orders)) for orders in product(*map(permutations, ties))]

    def reranked(self, lists):
        return replace(
            self,
            doctors={d: lists.get(d, own) for d, own in self.doctors.items()},
            hospitals={h: lists.get(h, own) for h, own in self.hospitals.items()},
        )

    def tie_breakers(self):
        """Every least set of agents who can order their ties to give a super-stable matching.

        Breaking more ties never spoils one, so each agent here breaks all of its own.
        """
        found, matchings = [], list(self.stable("weak"))
        for agents in subsets(a for a in self.rank if len(self.refinements(a)) > 1):
            if not any(less <= set(agents) for less in found) and any(
                not any(changed.blocking(matching))
                for lists in product(*map(self.refinements, agents))
                for changed in [self.reranked(dict(zip(agents, lists, strict=True)))]
                for matching in matchings
            ):
                found.append(set(agents))
        return found

    def no_worse(self, agent, ours, theirs):
        """Whether the agent's partners in `ours` are, seat by seat, at least as good."""
        mine, others = (
            sorted(self.rank[agent][partner] for partner in self.partners(agent, matching))
            for matching in (ours, theirs)
        )
        return len(mine) >= len(others) and all(a <= b for a, b in zip(mine, others, strict=False))

    def dominates(self, ours, theirs):
        """Whether `ours` is as good for every doctor, and better for one."""
        as_good = all(self.no_worse(d, ours, theirs) for d in self.doctors)
        return as_good and not all(self.no_worse(d, theirs, ours) for d in self.doctors)

    def merit(self, aim, matching):
        """Greater is better."""
        choices = [self.rank[d][h] for d, h in matching]
        if aim == "placed":
            return len(choices), -sum(choices)
        return tuple(map(choices.count, range(len(self.hospitals))))
