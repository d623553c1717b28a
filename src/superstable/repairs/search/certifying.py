"""Turn what a search knows of each part's bound into a certificate."""

import math
from fractions import Fraction

import numpy as np

from ...arrays.basics import Array, Ints, inverse
from ...arrays.sorting import sort_order
from ...market.lists import DOCTORS
from ...optimize.clock import Clock
from ...results.certificates import Leaf, Part
from ..components import in_turn, members
from .anytime import Search
from .rows import Rounded
from .task import TOLERANCE, Task
from .trees import Prover

SIMPLEX_UP_TO_PAIRS = 1_000  # unless a proof is asked for; larger parts have the first-order bound
COARSE = (2.0**-9, 2.0**-13, 2.0**-17)
Tree = tuple[int | Leaf, ...]


def _by_agents(task: Task) -> Ints:
    """The pairs in a certificate's order: by doctor, and then by hospital."""
    return sort_order(task.market[DOCTORS].owner(), task.market[DOCTORS].partner)


def _groups(task: Task, multipliers: Array) -> dict[str, Array]:
    """Each named group's multipliers. A supervisor's stands at its first hospital."""
    groups, first = {}, 0
    for name, agent, *_ in task.rows.groups:
        own, first = multipliers[first : first + len(agent)], first + len(agent)
        if name == "supervisors":
            groups[name] = np.zeros(len(task.price), np.int64)
            groups[name][agent] = own
        elif name:
            groups[name] = own
    return groups


def _leaf(
    task: Task, groups: dict[str, Array], step: Fraction, agents: Array, pairs: Array
) -> Leaf:
    hospitals = agents[agents >= task.market[DOCTORS].agents]
    rows = {"pairs": pairs, "supervisors": hospitals, "budgets": np.arange(2)}
    return Leaf(step, {name: values[rows.get(name, agents)] for name, values in groups.items()})


def _tree(task: Task, nodes: list[int | Rounded], unit: Fraction) -> Tree:
    agents, pairs = np.arange(len(task.price)), _by_agents(task)
    number = np.append(agents, len(agents) + inverse(pairs)).tolist()
    return tuple(
        _leaf(task, _groups(task, node.multipliers), Fraction(node.step) * unit, agents, pairs)
        if isinstance(node, Rounded)
        else number[node]
        for node in nodes
    )


class Evidence:
    """For each part of a search, the best bound that can be checked, and its tree."""

    def __init__(self, search: Search, unit: Fraction) -> None:
        self.search, self.unit, standing = search, unit, search.standing
        self.groups = members(standing.part)
        self.bounds = standing.cheapest.copy()
        self.trees: list[Tree] = [()] * standing.parts
        if search.relaxation is not None:
            self._take_relaxation()

    def _take_relaxation(self) -> None:
        task, relaxation = self.search.task, self.search.relaxation
        assert relaxation is not None
        best = task.rounded_up(relaxation.best)
        coarse = (relaxation.proof(fineness) for fineness in COARSE if task.is_whole)
        proof = next((p for p in coarse if np.all(task.rounded_up(p.bounds).clip(0) >= best)), None)
        proof, order = proof or relaxation.proof(), _by_agents(task)
        groups, step = _groups(task, proof.multipliers), Fraction(proof.step) * self.unit
        for part in np.flatnonzero(best > self.bounds):
            agents = self.groups[part]
            pairs = order[task.columns_of(agents)[len(agents) :] - len(task.price)]
            self.bounds[part], self.trees[part] = (
                best[part],
                (_leaf(task, groups, step, agents, pairs),),
            )

    def improve(self, clock: Clock, *, branch: bool) -> None:
        """Catch up with the search's own bounds, by the simplex method and perhaps by branching."""
        standing, whole = self.search.standing, self.search.task
        targets = np.minimum(standing.lower, standing.upper)
        behind = self.bounds < targets * (1 - TOLERANCE)
        if standing.impossible:
            behind = (
                np.isinf(targets) & np.isfinite(self.bounds) if np.isinf(targets).any() else behind
            )
        for part, its_clock in in_turn(self.groups, np.flatnonzero(behind), clock):
            if clock.expired:
                break
            task = whole if standing.parts == 1 else whole.among(self.groups[part])
            if not branch and task.market[DOCTORS].pairs > SIMPLEX_UP_TO_PAIRS:
                continue
            # A bound above the dearest change that is allowed shows that none will do.
            target = targets[part] if targets[part] < math.inf else whole.dearest * 1.000001 + 1
            prover = Prover(task, float(np.ceil(target) if task.is_whole else target), its_clock)
            if (root := prover.root()) is not None and root[1] > self.bounds[part]:
                self.bounds[part], self.trees[part] = root[1], _tree(task, [root[0]], self.unit)
            if branch and self.bounds[part] < prover.target and (nodes := prover.tree()):
                self.bounds[part], self.trees[part] = prover.target, _tree(task, nodes, self.unit)

    def parts(self, agents: Ints, doctors: int) -> tuple[Part, ...]:
        """`agents` are the market's numbers for the search's, of which `doctors` come first."""
        own = (agents[group] for group in self.groups)
        return tuple(
            Part((those[those < doctors], those[those >= doctors] - doctors), tree)
            for those, tree in zip(own, self.trees, strict=True)
        )
