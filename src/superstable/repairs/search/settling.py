"""Search the troubled parts of a market for the cheapest change, and gather the proof."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...arrays.basics import Array, Floats, Ints
from ...market.lists import DOCTORS
from ...matching.procedure import Outcome
from ...optimize.clock import Clock
from ...phrases import listing
from ...results.certificates import Search as Certificate
from ..components import troubled_parts
from .anytime import Search
from .certifying import Evidence
from .task import Standing, Task


class Settled(NamedTuple):
    """`standing` is of the troubled `agents` alone. `lower` is infinite if it is proven best."""

    agents: Ints
    standing: Standing
    lower: float
    certificate: Certificate


def by_methods(methods: list[str]) -> Certificate:
    return Certificate(listing(methods, len(methods)) or "a count of independent parts")


def settle(task: Task, outcome: Outcome, clock: Clock, *, certify: bool) -> Settled:
    """`outcome` is the procedure's on the task's market, which has a deficit."""
    agents, part, _ = troubled_parts(outcome)
    price, unit = _in_units(task.price[agents])
    searches = _searches(replace(task.among(agents), price=price), part, clock, float(unit))
    evidence = [Evidence(search, unit) for search in searches]
    standing = searches[-1].standing
    for each in evidence:  # the bounds without budgets may be enough
        if not standing.impossible or each is evidence[-1]:
            enough = each.search.standing.lower.sum() >= standing.lower.sum()
            each.improve(clock, branch=certify and enough)
        if each.bounds.sum() >= standing.lower.sum():
            break
    best = max(evidence, key=lambda each: each.bounds.sum())
    parts = best.parts(agents, task.market[DOCTORS].agents)
    lower = math.inf if standing.settled else float(standing.lower.sum()) * float(unit)
    return Settled(agents, standing, lower, replace(by_methods(searches[-1].methods), parts=parts))


def _searches(task: Task, part: Ints, clock: Clock, unit: float) -> list[Search]:
    """The last has the answer. Budgets join the parts, unless the best without them fits."""
    search = Search(Standing(task, 0 * part if task.has_budgets else part), clock, unit)
    if not task.has_budgets or part.max() == 0:
        search.run()
        return [search]
    free = replace(task, budgets=(math.inf, math.inf))
    loose = Search(Standing(free, part), clock.share(0.4), unit)
    loose.run()
    search.methods = loose.methods
    search.standing.raise_bounds(loose.standing.lower.sum())
    if np.isfinite(loose.standing.upper).all():
        search.standing.offer(loose.standing.change)
    search.run()
    return [loose, search]


def _in_units(price: Floats) -> tuple[Floats, Fraction]:
    """Prices as whole multiples of a unit, where they have one, so that bounds can round up."""
    finite = np.unique(price[np.isfinite(price)])
    for places in range(7):
        scaled: Array = finite * 10.0**places
        whole = np.round(scaled)
        if 0 < whole.max(initial=0) < 2**53 and np.allclose(scaled, whole, rtol=1e-14, atol=0):
            divisor = int(np.gcd.reduce(whole.astype(np.int64)))
            return np.round(price * 10.0**places) / divisor, Fraction(divisor, 10**places)
    return price, Fraction(1)
