"""Efficiency with supervisors or several places, where no theorem says that exchanges suffice.

HiGHS finds the best weakly stable matching among those that leave no doctor worse off. Nothing
improves on that matching, since any improvement would be among them too.
"""

import numpy as np

from ..arrays.basics import Ints
from ..check.blocking import is_stable
from ..market.lists import DOCTORS, Market
from ..optimize.clock import Clock
from ..optimize.cutoffs import CutoffModel, Rankers
from ..optimize.runner import minimise

# Limits on effort that, unlike time, are the same in every run.
MOST_PAIRS = 5_000
MOST_NODES = 200


def best_improvement(market: Market, matching: Ints, clock: Clock) -> tuple[Ints, bool]:
    """A weakly stable matching as good for every doctor, and whether it is proven efficient."""
    doctors = market[DOCTORS]
    if doctors.pairs > MOST_PAIRS:
        return matching, False
    if not doctors.pairs:
        return matching, True
    rankers = Rankers.of(market)
    model = CutoffModel(market, rankers, [(0 * each.ties, each.ties) for each in rankers])
    program, cost = model.program, doctors.rank - (doctors.rank.max() + 1)
    _add_no_doctor_worse(market, model, np.sort(matching))
    program.integer[model.chosen], program.cost[model.chosen] = True, cost[model.pairs]
    program.cutoff, program.whole = int(cost[matching].sum()) - 0.95, True
    program.most_nodes = MOST_NODES
    answer = minimise(program, clock)
    if answer.values is not None:
        found = model.matching(answer.values)
        if cost[found].sum() < program.cutoff:
            if not is_stable(market, found, "weak"):
                return matching, False
            matching = found
    if not answer.finished and clock.expired:  # asking marks the result as cut short
        clock.say("no time to prove efficiency")
    return matching, answer.finished


def _add_no_doctor_worse(market: Market, model: CutoffModel, matching: Ints) -> None:
    """For a doctor's k-th place, k pairs that are at least as good."""
    doctors = market[DOCTORS]
    owner = doctors.owner()[matching]
    first, end = (
        np.searchsorted(model.pairs, bound)
        for bound in (doctors.start[owner], doctors.tie_bounds()[1][matching])
    )
    row = np.repeat(np.arange(len(matching)), end - first)
    entry = first[row] + np.arange(len(row)) - np.searchsorted(row, row)
    place = 1 + np.arange(len(matching)) - np.searchsorted(owner, owner)
    model.program.add_rows(len(matching), place, np.inf, (row, model.chosen[entry], 1))
