"""Each goal as a cost on a program's columns."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...arrays.basics import Array, Ints, indices
from ...market.instance import Instance
from ...market.lists import DOCTORS, positions_of_agents
from ...optimize.program import Program
from ...results.goals import MOVED, WORSE_OFF
from ...results.previous import Previous
from ..aims import Aim

UNFAIR = "unfair"  # the objectors who are not held. A stable allocation has none


class Cost(NamedTuple):
    columns: Array
    weights: Array


class Priced:
    """A program whose `chosen` columns are the market's pairs, with a cost for each goal."""

    def __init__(
        self,
        instance: Instance,
        program: Program,
        chosen: Ints,
        aim: Aim,
        previous: Previous | None,
    ) -> None:
        self.program, self.chosen = program, chosen
        self.costs = {name: Cost(chosen, aim.goal(at)) for at, name in enumerate(aim.names)}
        if previous is not None:
            self._add_changes(instance, previous)

    def count(self, name: str, columns: Array) -> None:
        self.costs[name] = Cost(columns, np.ones(len(columns)))

    def _add_changes(self, instance: Instance, previous: Previous) -> None:
        program, doctors = self.program, instance.market[DOCTORS]
        moves, loses = (program.add_columns(previous.had_place, integer=True) for _ in range(2))
        self.count(MOVED, moves)
        self.count(WORSE_OFF, loses)
        each, kept = np.arange(len(previous.pair)), indices(previous.pair >= 0)
        stays = kept, self.chosen[previous.pair[kept]], 1
        program.add_rows(len(each), 1, np.inf, (each, moves[previous.doctor], 1), stays)
        # Whoever is no worse off has k places at least as good as their k-th best before.
        listed = previous.rank >= 0
        order = np.lexsort((previous.rank[listed], previous.doctor[listed]))
        doctor, rank = previous.doctor[listed][order], previous.rank[listed][order]
        each, own = np.arange(len(doctor)), positions_of_agents(doctors, doctor)
        due = each - np.searchsorted(doctor, doctor) + 1
        row = np.repeat(each, np.diff(doctors.start)[doctor])
        as_good = doctors.rank[own] <= rank[row]
        places = row[as_good], self.chosen[own[as_good]], 1
        program.add_rows(len(each), due, np.inf, places, (each, loses[doctor], due))

    def asking(self, weights: Mapping[str, float], limits: Mapping[str, int]) -> Program:
        """The program that minimises these goals, among solutions within the `limits` of others."""
        program = self.program.copy()
        for name, weight in weights.items():
            program.cost[self.costs[name].columns] += weight * self.costs[name].weights
        for name, limit in limits.items():
            columns, amounts = self.costs[name]
            if limit == 0 and amounts.min(initial=0) == 0:
                program.upper[columns[amounts > 0]] = 0
            else:
                program.add_rows(1, -np.inf, limit, (0 * columns, columns, amounts))
        return program

    def rule_out(self, matching: Array) -> None:
        weights = np.ones(len(self.chosen))
        weights[matching] = -1
        self.program.add_rows(1, 1 - len(matching), np.inf, (0 * self.chosen, self.chosen, weights))

    def matching(self, values: Array) -> Ints:
        return indices(values[self.chosen] > 0.5)
