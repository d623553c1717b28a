"""Check that a repair is the smallest, or that none exists."""

import math

import numpy as np

from ..arrays.basics import Array
from ..market.lists import DOCTORS, HOSPITALS, position_of
from ..phrases import figure
from ..results.certificates import Rejections, Search
from ..results.questions import AgentQuestion, DeleteQuestion, SeatQuestion, TiesQuestion, tidy
from ..results.record import changed_agents, changed_market
from ..results.result import Result
from .blocking import gains
from .bounds import TOLERANCE, certified_bound
from .changes import broken_market
from .existence import Balance, balance
from .findings import Findings, FlawError
from .replay import NEVER, Replay, replay

RepairQuestion = AgentQuestion | SeatQuestion


def check_repair(question: RepairQuestion, result: Result, found: Findings) -> None:
    if result.stability != "super":
        raise FlawError("a repair must be super-stable")
    proof, bound, impossible = (
        result.certificate,
        result.lower_bound or 0,
        result.status == "infeasible",
    )
    replayed = replay(result.instance, proof) if isinstance(proof, Rejections) else None
    fewest, cheapest = _proven_floor(result, question, replayed)
    proven = impossible and (
        _exceeds_limits(result, question, fewest) or _torn_doctor(result, replayed)
    )
    slack = 1e-12
    if isinstance(proof, Search) and proof.parts and isinstance(question, AgentQuestion):
        cheapest, slack = certified_bound(result.instance, question, proof.parts), TOLERANCE
        proven = cheapest > _dearest(result, question, proof) * (1 + slack)
    floor = f"no repair costs less than {figure(bound)}"
    if not impossible and bound <= 0:
        return
    if not impossible:
        claim, proven = floor, bound <= cheapest * (1 + slack)
    else:
        claim = "no repair within the limits exists"
        _check_deletions_needed(result, question, fewest, found)
    if proven:
        found.proven(claim + (", to 8 digits" if result.found and bound > tidy(cheapest) else ""))
        return
    if not isinstance(proof, Search) or _theorem_covers(result, question):
        raise FlawError(f"it does not prove that {claim}")
    if (known := _linear_repair(result, question)) < (
        math.inf if impossible else bound * (1 - TOLERANCE)
    ):
        raise FlawError(
            f"it says that {claim}, but "
            + (f"one costs at most {figure(known)}" if known else "none is needed")
        )
    if result.found:
        _require_no_needless_change(result, question)
    if cheapest > 0:
        found.proven(f"no repair costs less than {figure(cheapest)}")
    found.trust(claim, proof)


def _check_deletions_needed(
    result: Result, question: RepairQuestion, fewest: int, found: Findings
) -> None:
    """Where no repair exists, the bound is a count of one side's agents, whatever they cost."""
    if not result.lower_bound:
        return
    if not isinstance(question, DeleteQuestion) or (side := question.only_side()) is None:
        raise FlawError("only a deletion on one side has a lower bound without a repair")
    if not 0 < result.lower_bound <= fewest:
        raise FlawError(f"it proves a lower bound of only {fewest:,}")
    needed = result.instance.words.count(side, int(result.lower_bound))
    found.proven(f"a deletion on that side alone takes at least {needed}")


def _proven_floor(
    result: Result, question: RepairQuestion, replayed: Replay | None
) -> tuple[int, float]:
    """The fewest changes and the least cost that a replayed certificate forces on a repair."""
    if replayed is None or replayed.deficit == 0:
        return 0, 0
    if isinstance(question, SeatQuestion):
        counts = replayed.proposers == (HOSPITALS if question.seats == "add" else DOCTORS)
        fewest = replayed.deficit if counts else 1
        return fewest, fewest
    receivers, fewest = 1 - replayed.proposers, 1
    one_sided = question.only_side() == receivers
    shared = result.instance.market[receivers].shares_limits()
    if one_sided and isinstance(question, DeleteQuestion) and not shared:
        relief = np.cumsum(np.sort(replayed.seats_due)[::-1])
        fewest = int(np.searchsorted(relief, replayed.deficit)) + 1
    if not question.costs:
        return fewest, fewest
    prices: Array = np.concatenate(
        [
            question.prices(result.instance, side)[question.changeable(result.instance, side)]
            for side in (DOCTORS, HOSPITALS)
        ]
    )
    return fewest, math.fsum(np.sort(prices)[:fewest])


def _exceeds_limits(result: Result, question: RepairQuestion, fewest: int) -> bool:
    if isinstance(question, SeatQuestion):
        return False
    allowed = 0
    for side in question.open_sides():
        agents, budget = (
            int(question.changeable(result.instance, side).sum()),
            question.budgets[side],
        )
        allowed += agents if budget is None else min(agents, budget)
    return fewest > allowed


def _dearest(result: Result, question: AgentQuestion, proof: Search) -> float:
    """The most that any change within the limits costs in the parts, which is what they bound."""
    total = 0.0
    for side in question.open_sides():
        agents = np.concatenate([part.agents[side] for part in proof.parts])
        agents = agents[question.changeable(result.instance, side)[agents]]
        prices = question.prices(result.instance, side)[agents]
        total += math.fsum(np.sort(prices)[::-1][: question.budgets[side]])
    return total


def _linear_repair(result: Result, question: RepairQuestion) -> float:
    """A cost for which linear passes show that a repair can be had, or infinity."""
    market, costs = result.instance.market, [math.inf]
    for side in (DOCTORS, HOSPITALS):
        ending = balance(market, 1 - side)
        if ending is not None and ending.deficit == 0:
            return 0
        if isinstance(question, DeleteQuestion):
            costs.append(_one_sided_cost(result, question, side, ending))
    if question == SeatQuestion("remove"):
        costs.append(int(market[HOSPITALS].capacity.sum()))
    if isinstance(question, TiesQuestion):  # with every tie broken, a stable matching exists
        tied = [np.unique(lists.owner()[~lists.tie_starts()]) for lists in market]
        costs.append(sum(_cost_among(result, question, s, tied[s], len(tied[s])) for s in (0, 1)))
    return min(costs)


def _one_sided_cost(
    result: Result, question: AgentQuestion, side: int, ending: Balance | None
) -> float:
    lists = result.instance.market[side]
    everyone = np.flatnonzero(np.minimum(lists.capacity, np.diff(lists.start)))
    if ending is None or not lists.is_simple():
        return _cost_among(result, question, side, everyone, len(everyone))
    return _cost_among(result, question, side, np.flatnonzero(ending.due), ending.deficit)


def _cost_among(
    result: Result, question: AgentQuestion, side: int, agents: Array, count: int
) -> float:
    """The most that changing any `count` of these costs. Infinite if that may be barred."""
    budget = question.budgets[side]
    if count > (math.inf if budget is None else budget):
        return math.inf
    if count and not question.changeable(result.instance, side)[agents].all():
        return math.inf
    return math.fsum(np.sort(question.prices(result.instance, side)[agents])[::-1][:count])


def _torn_doctor(result: Result, replayed: Replay | None) -> bool:
    """Whether two of a doctor's tied first choices make offers, which more seats cannot undo."""
    if result.question != SeatQuestion("add") or not replayed or replayed.proposers != HOSPITALS:
        return False
    doctors = result.instance.market[DOCTORS]
    owner = doctors.owner()
    first_choice = doctors.rank == doctors.rank[doctors.start[owner]]
    offered = replayed.offered_at[doctors.mirror] < NEVER
    return bool(np.bincount(owner[first_choice & offered]).max(initial=0) > 1)


def _theorem_covers(result: Result, question: RepairQuestion) -> bool:
    """Whether a certificate exists for this question, so that no solver's word will do."""
    market = result.instance.market
    if isinstance(question, SeatQuestion):
        return market[DOCTORS].is_strict()
    sides = question.open_sides()
    plain = isinstance(question, DeleteQuestion) and not question.costs and not question.keep
    return plain and len(sides) <= 1 and all(market[side].is_simple() for side in sides)


def _require_no_needless_change(result: Result, question: RepairQuestion) -> None:
    """Refute the bound where one change can be undone, with the same matching, to go under it."""
    instance, changed = result.instance, changed_market(result)
    if isinstance(question, SeatQuestion):
        load = np.bincount(changed[DOCTORS].partner[result.chosen], minlength=changed[1].agents)
        for hospital, change in result.seat_changes.items():
            if (
                result.status == "solved"
                and change > 0
                and load[hospital] < changed[1].capacity[hospital]
            ):
                raise FlawError(f"a seat that it adds at {instance.names[1][hospital]} stays empty")
        return
    cost = question.cost_of(changed_agents(result))
    negligible = cost - (result.lower_bound or 0) + TOLERANCE * cost
    for side, agents in enumerate(changed_agents(result)):
        lists, market = instance.market[side], broken_market(result, [1 - side])
        willing = gains(market, result.chosen, 1 - side) >= 0
        if isinstance(question, TiesQuestion):
            willing &= gains(market, result.chosen, side) >= 0
        willing[result.chosen] = False
        blocks = np.zeros(lists.agents, np.bool_)
        blocks[lists.owner()[position_of(changed, side, np.flatnonzero(willing))]] = True
        spare = ~blocks[agents] | (lists.capacity[agents] == 0)
        for agent in agents[spare & (question.prices(instance, side)[agents] > negligible)][:1]:
            what = "break a tie" if isinstance(question, TiesQuestion) else "be deleted"
            raise FlawError(f"{instance.names[side][agent]} need not {what}")
