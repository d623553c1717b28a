"""Answer a request for the fewest ties to break."""

from dataclasses import replace

import numpy as np

from ...arrays.basics import Ints, Mask, indices
from ...check.blocking import is_stable
from ...check.changes import broken_market
from ...errors import InternalError
from ...market.instance import Instance
from ...market.lists import DOCTORS, HOSPITALS, ends, pair_at
from ...market.support import seen_by
from ...matching.procedure import Outcome, propose
from ...optimize.clock import Clock
from ...results.questions import TiesQuestion
from ...results.record import changed_agents
from ...results.result import Result
from ..search.requests import stated_bound, terms_of
from ..search.settling import settle
from .cover import cheapest_cover, last_ties
from .task import TiesTask


def whole_change(task: TiesTask, outcome: Outcome, agents: Ints, change: Mask) -> tuple[Ints, Mask]:
    """The matching and who breaks a tie, from a change among the troubled `agents`.

    The other parts keep the procedure's matching, and nobody breaks a tie for nothing.
    """
    calm = outcome.matching(outcome.taken())
    calm = calm[~np.isin(ends(task.market, calm)[DOCTORS], agents)]
    matching = np.sort(np.append(calm, task.pairs_among(agents)[change[len(agents) :]]))
    price, picked = np.full(len(task.price), np.inf), agents[indices(change[: len(agents)])]
    price[picked] = task.price[picked]
    return matching, cheapest_cover(task.market, matching, price, task.stuck).breakers


def answer_ties(
    instance: Instance, question: TiesQuestion, clock: Clock, certify: bool = False
) -> Result:
    instance = seen_by(instance, "repair --ties")
    market, outcome = instance.market, propose(instance.market, DOCTORS)
    result = Result(instance, question, "solved", certificate=outcome.certificate())
    if outcome.deficit == 0:
        return replace(result, chosen=outcome.matching(outcome.taken()), cost=0, lower_bound=0)
    task = TiesTask(*terms_of(instance, question))
    agents, standing, lower, proof = settle(task, outcome, clock, certify=certify)
    if standing.impossible:
        return replace(result, status="infeasible", certificate=proof)
    if np.isinf(standing.upper).any():
        return replace(result, status="unknown", certificate=None)
    chosen, breakers = whole_change(task, outcome, agents, standing.change)
    doctors, hospitals = (
        np.intersect1d(
            chosen,
            pair_at(market, side, last_ties(market, chosen, side, task.sides(breakers)[side])),
        )
        for side in (DOCTORS, HOSPITALS)
    )
    result = replace(result, chosen=chosen, moved_ahead=(doctors, hospitals), certificate=proof)
    if not is_stable(broken_market(result), chosen):
        raise InternalError("the solver's ties leave its matching short of super-stable")
    cost = question.cost_of(changed_agents(result))
    lower = stated_bound(lower, cost)
    return replace(
        result, status="solved" if lower == cost else "feasible", cost=cost, lower_bound=lower
    )
