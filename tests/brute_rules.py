"""Allocations under rules by brute force from docs/rules.md. It uses nothing from the package."""

from dataclasses import dataclass, field
from functools import cached_property

from .brute import Market


def each_rule(rules):
    """The rules one at a time, each as a key and an entry."""
    for key, part in rules.items():
        if key == "quotas":
            yield from ((key, (h, c, *span)) for h in part for c, span in part[h].items())
        elif key == "even":
            yield key, part
        elif key != "categories":
            entries = part.items() if isinstance(part, dict) else part
            yield from ((key, e if isinstance(e, str) else tuple(e)) for e in entries)


@dataclass
class Scheme:
    market: Market
    rules: dict = field(default_factory=dict)
    off_list: frozenset = frozenset()

    def at(self, h, matching):
        return [d for d, its in matching if its == h]

    def places(self, d, matching):
        return {h for own, h in matching if own == d}

    def count(self, h, category, matching):
        return sum(self.rules["categories"].get(d) == category for d in self.at(h, matching))

    def keeps(self, rule, matching):
        key, entry = rule
        size = {h: len(self.at(h, matching)) for h in self.market.hospitals}
        match key:
            case "minimums":
                return size[entry[0]] == 0 or size[entry[0]] >= entry[1]
            case "must_run":
                return size[entry] > 0
            case "fixed" | "forbidden":
                return (entry in matching) == (key == "fixed")
            case "together":
                return len({frozenset(self.places(d, matching)) for d in entry}) == 1
            case "apart":
                return all(len(set(self.at(h, matching)) & set(entry)) < 2 for h in size)
            case "quotas":
                h, category, least, most = entry
                count = self.count(h, category, matching)
                return not size[h] or least <= count <= (count if most is None else most)
            case "most_open":
                own = self.market.supervisors[entry[0]]["hospitals"]
                return sum(size[h] > 0 for h in own) <= entry[1]
        roomy = [n for h, n in size.items() if 0 < n < self.market.capacities[h]]
        return all(max(size.values()) - n <= entry for n in roomy)

    @cached_property
    def fitting(self):
        return list(self.market.matchings())

    def feasible(self, rules=None):
        rules = list(each_rule(self.rules)) if rules is None else rules
        return {m for m in self.fitting if all(self.keeps(rule, m) for rule in rules)}

    def listed(self, key):
        return [entry for its, entry in each_rule(self.rules) if its == key]

    def minimum(self, h):
        return max(1, self.rules.get("minimums", {}).get(h, 1))

    def must_run(self, h):
        return h in self.listed("must_run") or any(h == its for _, its in self.listed("fixed"))

    def may_exchange(self, d, h, other, its, matching):
        after = matching - {(other, its)} | {(d, h)}
        quotas = [q for q in self.listed("quotas") if q[0] == h and q[3] is not None]
        if any(self.count(h, category, after) > most for _, category, _, most in quotas):
            return False
        if its == h:
            return True
        supervisors = self.market.supervisors or {}
        shared = [s for s, entry in supervisors.items() if {h, its} <= set(entry["hospitals"])]
        if not shared or len(self.at(h, matching)) == self.market.capacities[h]:
            return False
        entry = supervisors[shared[0]]
        hard_to_open = (
            self.minimum(h) > 1
            or shared[0] in self.rules.get("most_open", {})
            or any(q[0] == h and q[2] for q in self.listed("quotas"))
        )
        needed = len(self.at(its, matching)) == self.minimum(its)
        return (
            sum(place in entry["hospitals"] for _, place in matching) == entry["capacity"]
            and (self.at(h, matching) or not hard_to_open)
            and not (needed and (self.must_run(its) or self.minimum(its) > 1))
        )

    def ranks_above(self, h, d, other):
        for entry in (self.market.supervisors or {}).values():
            if h in entry["hospitals"]:
                ties = [tie if isinstance(tie, list) else [tie] for tie in entry["ranking"]]
                rank = {name: at for at, tie in enumerate(ties) for name in tie}
                return other in rank and rank[d] < rank[other]
        return self.market.rank[h][d] < self.market.rank[h].get(other, -1)

    def wanted(self, matching):
        barred = {*matching, *self.listed("forbidden")}
        pairs = (pair for pair in self.market.pairs if pair not in barred)
        return [(d, h) for d, h in pairs if self.market.gain(d, h, matching) > 0]

    def objectors(self, matching):
        fixed = {d for d, _ in self.listed("fixed")}
        return {
            d
            for d, h in self.wanted(matching)
            for other, its in matching
            if not {d, other} & fixed
            and self.ranks_above(h, d, other)
            and self.may_exchange(d, h, other, its, matching)
        }

    def is_fair(self, matching):
        holds = [h for h in self.market.hospitals if self.must_run(h)]
        holds = {h for h in holds if len(self.at(h, matching)) == self.minimum(h)}
        return all(self.places(d, matching) & holds for d in self.objectors(matching))

    @cached_property
    def binds(self):
        return any(
            key != "forbidden" and (key != "minimums" or entry[1] > 1)
            for key, entry in each_rule(self.rules)
        )

    def stable(self):
        feasible, rank = self.feasible(), self.market.rank
        if not self.binds:
            barred = self.listed("forbidden")
            return [m for m in feasible if set(self.market.blocking(m, "weak")) <= set(barred)]
        fair = {m: self.objectors(m) for m in feasible if self.is_fair(m)}

        def moves(matching):
            for d, h in self.wanted(matching):
                worse = [
                    {(d, old)} for old in self.places(d, matching) if rank[d][old] > rank[d][h]
                ]
                yield from (matching - old | {(d, h)} for old in [set(), *worse])

        return [m for m in fair if not any(n in fair and fair[n] <= fair[m] for n in moves(m))]

    def changes(self, previous, matching):
        """How many are worse off, and how many moved."""
        staying = [(d, h) for d, h in previous if d in self.market.doctors]
        listed = {pair for pair in staying if pair in self.market.pairs}
        worse = [d for d in self.market.doctors if not self.market.no_worse(d, matching, listed)]
        return len(worse), len({d for d, h in staying if (d, h) not in matching})

    def cost(self, matching, aim, points=(), previous=None, stable=True):
        """Less is better."""
        choices = [self.market.rank[d][h] for d, h in matching - self.off_list]
        counts = [choices.count(rank) for rank in range(len(self.market.hospitals))]
        voters = {d for d, h in self.market.pairs if (d, h) not in self.off_list}
        blank = sum(d not in voters for d, _ in matching)
        by_aim = {
            "placed": [sum(choices)],
            "first-choices": [-count for count in counts],
            "worst-first": counts[::-1],
            "points": [-sum(n * p for n, p in zip(counts, points, strict=False)), sum(choices)],
        }[aim]
        if aim == "first-choices" and previous is None and not list(each_rule(self.rules)):
            return [*by_aim, -len(matching), blank]
        worse, moved = self.changes(previous or (), matching)
        objectors = len(self.objectors(matching))
        first = [worse, -len(matching), objectors] if stable else [objectors, worse, -len(matching)]
        return [*first, moved, len(matching & self.off_list), blank, *by_aim]
