"""The least change of capacities that makes a super-stable matching exist."""

import math
from dataclasses import replace

import numpy as np

from ..arrays.basics import Array, indices
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS, Market
from ..market.support import seen_by
from ..matching.procedure import Outcome, propose
from ..optimize.clock import Clock
from ..results.certificates import Search
from ..results.questions import SeatQuestion
from ..results.result import Result
from .components import among, in_turn, members, troubled_parts
from .deletion.answering import checked_matching


def answer_seats(instance: Instance, question: SeatQuestion, clock: Clock) -> Result:
    instance = seen_by(instance, "repair --seats")
    market, adding = instance.market, question.seats == "add"
    doctors, hospitals = market
    outcome = propose(market, HOSPITALS if adding else DOCTORS)
    result = Result(instance, question, "infeasible", certificate=outcome.certificate())
    if adding and outcome.refuses_all().any():
        return result

    change = _grown(outcome) if adding else _shrunk(outcome, clock)
    lower = outcome.deficit
    if not doctors.is_strict() and outcome.deficit:
        agents, part, bounds = troubled_parts(outcome, through_closed=adding)
        # A doctor who was made offers and holds none is not helped by growing to the offers held.
        stranded = outcome.stranded() if adding else np.zeros(doctors.agents)
        cost = np.bincount(part, np.append(np.where(stranded, np.inf, 0), change)[agents])
        groups = members(part)
        for at, its_clock in in_turn(groups, indices(cost > bounds), clock):
            if clock.expired:
                break
            group = agents[groups[at]]
            found, bound = _least_change(among(market, group), adding, cost[at], its_clock)
            if bound == math.inf:
                return replace(result, certificate=Search("HiGHS"))
            if found is not None and found.sum() < cost[at]:
                change[group[group >= doctors.agents] - doctors.agents] = found
                cost[at] = found.sum()
            bounds[at] = min(cost[at], max(bounds[at], np.ceil(bound - 1e-6)))
        lower = int(bounds.sum())
        if np.isinf(cost).any():
            return replace(result, status="unknown", lower_bound=outcome.deficit)

    total, change = int(change.sum()), change * question.sign
    changed = indices(change)
    return replace(
        result,
        status="solved" if total == lower else "feasible",
        chosen=checked_matching((doctors, hospitals.with_capacity(hospitals.capacity + change))),
        seat_changes=dict(zip(changed.tolist(), change[changed].tolist(), strict=True)),
        cost=total,
        lower_bound=lower,
        certificate=Search("HiGHS") if lower > outcome.deficit else result.certificate,
    )


def _grown(outcome: Outcome) -> Array:
    """The seats that let each hospital take every doctor who holds its offer."""
    extra: Array = outcome.held_counts().astype(np.int64) - outcome.market[HOSPITALS].capacity
    return extra.clip(min=0)


def _shrunk(outcome: Outcome, clock: Clock) -> Array:
    """The seats to take away: cut each critical hospital to its load, until none is left.

    One round is enough when the doctors' lists are strict.
    """
    doctors, hospitals = outcome.market
    capacity = hospitals.capacity.astype(np.int64)
    while outcome.deficit:
        taken = outcome.taken(capacity)
        critical = outcome.critical(taken)
        capacity[critical] = np.bincount(doctors.partner[taken], minlength=len(capacity))[critical]
        outcome = propose((doctors, hospitals.with_capacity(capacity)), DOCTORS)
        if outcome.deficit and clock.expired:
            agents = troubled_parts(outcome).agents
            capacity[agents[agents >= doctors.agents] - doctors.agents] = 0
            break
    return hospitals.capacity - capacity


def _least_change(
    market: Market, adding: bool, below: float, clock: Clock
) -> tuple[Array | None, float]:
    """Each hospital's seats to add or remove, if fewer than `below` will do, and a bound."""
    from ..optimize.runner import minimise
    from ..optimize.stability import StabilityModel

    model = StabilityModel(market, elastic=adding)
    model.forbid_blocking()
    program, levels, hospitals = model.program, model.levels[HOSPITALS], market[HOSPITALS]
    spare = np.zeros(hospitals.agents, np.int64)
    if adding:
        changes = program.add_columns(np.diff(hospitals.start) - levels.seats, integer=True)
        program.add_sums(-np.inf, levels.seats, (levels.filled[levels.last], 1), (changes, -1))
    else:
        changes = levels.filled[levels.first]
        program.upper[changes], program.integer[changes] = levels.seats, True
        # Seats beyond a hospital's applicants must all go before a removal has any effect.
        spare += hospitals.capacity - levels.seats
        program.cost[np.where(levels.seats == 1, changes, levels.shut[levels.last])] = spare
    program.cost[changes] += 1
    program.cutoff = below - 0.5
    best = f"best repair {below:,.0f}" if below < math.inf else "no repair yet"
    answer = minimise(
        program, clock, lambda news: clock.say(f"{best}, lower bound {max(news.bound, 0):,.0f}")
    )
    if answer.values is None:
        return None, answer.bound
    found = np.round(answer.values[changes]).astype(np.int64)
    return found + spare * (found > 0), answer.bound
