"""Recompute a repair's lower bound from its multipliers, in whole numbers.

The rows are those of docs/theory.md, rebuilt here from the market. Every repair satisfies them, so
with any multipliers of 0 or more its cost is at least the Lagrangian.
"""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache

import numpy as np

from ..arrays.basics import Array, Floats, run_starts
from ..market.instance import Instance
from ..market.levels import levels_of, limits_over, own_depth
from ..market.lists import DOCTORS, HOSPITALS, Market, ends, open_agents, positions_of_agents
from ..results.certificates import Leaf, Part
from ..results.questions import AgentQuestion, TiesQuestion
from .existence import Balance, balance
from .findings import FlawError

TOLERANCE = 2e-9  # relative: twice that of a search with costs that have no common unit
WORD = 2**62


@cache
def _as_written(cost: float) -> Fraction:
    return Fraction(int(cost)) if cost.is_integer() else Fraction(f"{cost:.14g}")


def _total(owner: Array, values: Array, count: int) -> Array:
    total = np.zeros(count, values.dtype)
    np.add.at(total, owner, values)
    return total


class _Ranking:
    """The lists of the doctors, or of one level of the hospitals' limits, by the part's pairs."""

    def __init__(self, owner: Array, rank: Array, capacity: Array) -> None:
        self.owner, self.order = owner, np.lexsort((rank, owner))
        self.seats = np.minimum(capacity, np.bincount(owner, minlength=len(capacity)))
        self.divisor = self.seats.clip(1)[owner]
        self.ties = np.flatnonzero(run_starts(owner[self.order], rank[self.order]))
        self.tie = np.empty(len(owner), np.int64)
        self.tie[self.order] = np.searchsorted(self.ties, np.arange(len(owner)), "right") - 1
        self.last = np.searchsorted(owner[self.order][self.ties], owner, "right") - 1

    def tied_and_below(self, values: Array) -> tuple[Array, Array]:
        """For each pair, the sum over the others in its tie, and the sum over the later ties."""
        by_tie = _total(self.tie, values, len(self.ties))
        running = np.cumsum(by_tie)
        return by_tie[self.tie] - values, running[self.last] - running[self.tie]


class _Rows:
    """One part's rows. Its agents are numbered as listed, doctors first."""

    def __init__(
        self, market: Market, question: AgentQuestion, part: Part, pairs: Array, place: list[Array]
    ) -> None:
        doctors, hospitals = market
        agent = [place[side][own] for side, own in enumerate(ends(market, pairs))]
        order = np.lexsort((agent[HOSPITALS], agent[DOCTORS]))
        ranks = doctors.rank[pairs[order]], hospitals.rank[doctors.mirror[pairs[order]]]
        self.question, self.pairs, self.sizes = question, len(pairs), list(map(len, part.agents))
        self.lists = [
            _Ranking(agent[side][order], ranks[side], market[side].capacity[part.agents[side]])
            for side in (DOCTORS, HOSPITALS)
        ]
        # A limit around hospitals has a row, whose multiplier stands at any of them.
        self.around: dict[int, tuple[str, Array]] = {}
        limits = limits_over(market, HOSPITALS, pairs[order])
        for level, owner in zip(levels_of(hospitals), limits, strict=True):
            if level.kind == "seats":
                continue
            known = np.unique(owner)
            if level.around is not None:
                known, of = np.unique(level.around[part.agents[HOSPITALS]], return_inverse=True)
                self.around[len(self.lists)] = level.kind, of
            own = np.searchsorted(known, owner)
            self.lists.append(_Ranking(own, ranks[HOSPITALS], level.capacity[known]))
        self.scale = math.prod(each.divisor.astype(object) for each in self.lists)
        self.needed = np.all([each.seats[each.owner] > 0 for each in self.lists], axis=0)

    def _groups(self, leaf: Leaf) -> dict[str, Array]:
        agents = sum(self.sizes)
        sizes = {"pairs": self.pairs, "agents": agents, "budgets": 2}
        sizes |= {"breaks": agents} if isinstance(self.question, TiesQuestion) else {}
        sizes |= {kind: self.sizes[HOSPITALS] for kind, _ in self.around.values()}
        for group, values in leaf.multipliers.items():
            if len(values) != sizes.get(group) or values.min(initial=0) < 0:
                raise FlawError(f"the multipliers for {group!r:.30} do not fit the rows")
        # Python's integers stand in where a sum might not fit in a word.
        reach = sum(float(values.sum(dtype=float)) for values in leaf.multipliers.values())
        widest = int(np.max(self.scale, initial=1))
        kind = np.int64 if reach * widest * 8 * (self.pairs + agents) < WORD else object
        return {
            group: leaf.multipliers.get(group, np.zeros(size, np.int64)).astype(kind)
            for group, size in sizes.items()
        }

    def bound(self, leaf: Leaf, costs: Floats, fixed: Mapping[int, int]) -> Fraction:
        """The Lagrangian. An infinite cost keeps an agent unchanged, and `fixed` sets columns."""
        groups = self._groups(leaf)
        kind, agents = groups["pairs"].dtype, sum(self.sizes)
        weight = groups["pairs"] * np.asarray(self.scale, kind)
        loads = np.split(groups["agents"], self.sizes[:1])
        loads += [np.zeros(len(each.seats), kind) for each in self.lists[HOSPITALS + 1 :]]
        for at, (group, of) in self.around.items():
            loads[at] = _total(of, groups[group], len(loads[at]))
        total, by_pair, by_agent = int(weight[self.needed].sum()), weight.copy(), []
        for side, (each, load) in enumerate(zip(self.lists, loads, strict=True)):
            seats = each.seats.astype(kind)
            tied, below = each.tied_and_below(weight // each.divisor.astype(kind))
            by_pair += below - load[each.owner]
            total -= int((seats * load).sum())
            if side > HOSPITALS:
                continue
            if "breaks" in groups:
                breaks = np.split(groups["breaks"], self.sizes[:1])[side]
                able = np.split(np.isfinite(costs), self.sizes[:1])[side]
                by_pair += np.maximum(tied - breaks[each.owner], 0) * able[each.owner]
                by_agent.append(seats * breaks)
            else:
                by_agent.append(_total(each.owner, weight, len(seats)) - seats * load)
            if (budget := self.question.budgets[side]) is not None:
                by_agent[side] -= groups["budgets"][side]
                total -= budget * int(groups["budgets"][side])
        values, which = np.unique(costs, return_inverse=True)
        whole = [_as_written(c) // leaf.step if c < math.inf else 0 for c in values.tolist()]
        whole = [min(steps, WORD) if kind == np.int64 else steps for steps in whole]
        margin = np.append(np.array(whole, kind)[which] - np.concatenate(by_agent), -by_pair)
        margin[:agents][np.isinf(costs)] = 0
        used = margin < 0
        used[list(fixed)] = list(fixed.values())
        return (total + sum(margin[used].tolist())) * leaf.step


def _tree_bound(rows: _Rows, tree: Sequence[int | Leaf], costs: Floats) -> Fraction:
    """The least bound of any leaf, once it is sure that the leaves leave out no case."""
    path: dict[int, int] = {}
    bounds = []
    for number, node in enumerate(tree, 1):
        if not isinstance(node, Leaf):
            if not 0 <= node < len(costs) + rows.pairs or node in path:
                raise FlawError(f"node {number} of a tree cannot be branched on")
            path[node] = 0
            continue
        bounds.append(rows.bound(node, costs, path))
        while path and path[next(reversed(path))]:
            path.popitem()
        if not path:
            if number == len(tree):
                return min(bounds)
            break
        path[next(reversed(path))] = 1
    raise FlawError("a tree does not cover each case once")


def _places(market: Market, parts: Sequence[Part]) -> list[Array]:
    """Each agent's place in its part's list, once it is sure that the parts are independent."""
    part_of, place = ([np.full(lists.agents, -1) for lists in market] for _ in range(2))
    is_open = open_agents(market)
    for side in (DOCTORS, HOSPITALS):
        listed = [part.agents[side] for part in parts]
        agents, sizes = np.concatenate(listed), list(map(len, listed))
        if np.bincount(agents).max(initial=0) > 1 or not is_open[side][agents].all():
            raise FlawError("an agent is in two parts, or has no seats")
        part_of[side][agents] = np.repeat(np.arange(len(parts)), sizes)
        place[side][agents] = np.concatenate(list(map(np.arange, sizes)))
    doctor, hospital = market[DOCTORS].owner(), market[DOCTORS].partner
    live = is_open[DOCTORS][doctor] & is_open[HOSPITALS][hospital]
    apart = bool(np.any(live & (part_of[DOCTORS][doctor] != part_of[HOSPITALS][hospital])))
    for limit in limits_over(market, HOSPITALS, live)[own_depth(market[HOSPITALS]) + 1 :]:
        ties = np.unique([limit, part_of[HOSPITALS][hospital[live]]], axis=1)
        apart = apart or not run_starts(ties[0]).all()
    if apart:
        raise FlawError("its parts are not independent")
    return place


def certified_bound(instance: Instance, question: AgentQuestion, parts: Sequence[Part]) -> float:
    """A cost that no repair goes under."""
    market, total = instance.market, Fraction(0)
    place = _places(market, parts)
    prices = [
        np.where(question.changeable(instance, side), question.prices(instance, side), np.inf)
        for side in (DOCTORS, HOSPITALS)
    ]
    ending = None if all(part.tree for part in parts) else balance(market, DOCTORS)
    for part in parts:
        costs = np.concatenate([prices[side][agents] for side, agents in enumerate(part.agents)])
        written = [_as_written(cost) for cost in np.unique(costs[np.isfinite(costs)]).tolist()]
        if not part.tree:
            if _is_troubled(part, ending) and not written:
                return math.inf
            total += written[0] if _is_troubled(part, ending) else 0
            continue
        pairs = positions_of_agents(market[DOCTORS], part.agents[DOCTORS])
        pairs = pairs[place[HOSPITALS][market[DOCTORS].partner[pairs]] >= 0]
        bound = max(
            _tree_bound(_Rows(market, question, part, pairs, place), part.tree, costs), Fraction(0)
        )
        common = math.lcm(*(cost.denominator for cost in written))
        unit = Fraction(math.gcd(*(int(cost * common) for cost in written)), common)
        total += math.ceil(bound / unit) * unit if unit else bound
    return float(total)


def _is_troubled(part: Part, ending: Balance | None) -> bool:
    doctors, hospitals = part.agents
    return ending is not None and ending.due[hospitals].sum() > ending.possible[doctors].sum()
