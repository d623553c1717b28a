"""Check what a result claims beyond its matching: "none exists", "smallest" and "best for"."""

import math

import numpy as np

from ..answers.certificates import Crowding, Rejections, Search
from ..answers.questions import DeleteQuestion, SeatQuestion, SolveQuestion
from ..answers.record import changed_market
from ..answers.result import Result
from ..answers.summary import ADJECTIVE
from ..arrays.basics import Array
from ..market.lists import DOCTORS, HOSPITALS, SIDES, position_of
from ..phrases import figure
from .blocking import gains
from .crowding import replay_crowding
from .replay import NEVER, FlawError, Replay, replay


def check_claims(result: Result) -> tuple[list[str], list[str]]:
    """What the certificate proves, and what rests on the solver's word. Raises `FlawError`."""
    question = result.question
    if result.optimal and (result.stability == "weak" or not isinstance(question, SolveQuestion)):
        raise FlawError(f"it does not prove that the matching is best for the {result.optimal}")
    if isinstance(question, SolveQuestion):
        if question.stability not in (result.stability, "best"):
            raise FlawError(f"it does not answer the question of {question.stability} stability")
        if result.stability == "weak":
            return _check_weak(result, question)
        return _check_existence(result), []
    if result.stability != "super":
        raise FlawError("a repair must be super-stable")
    proof = result.certificate
    replayed = replay(result.instance, proof) if isinstance(proof, Rejections) else None
    fewest, cheapest = _proven_floor(result, question, replayed)
    if result.status == "infeasible":
        claim = "no repair within the limits exists"
        if _may_empty_a_side(result, question):
            raise FlawError("emptying a whole side is a repair within the limits")
        proven = _exceeds_limits(result, question, fewest) or _torn_doctor(result, replayed)
    elif result.lower_bound:
        claim = f"no repair costs less than {figure(result.lower_bound)}"
        proven = result.lower_bound <= cheapest * (1 + 1e-12)
    else:
        return [], []
    if proven:
        if (result.lower_bound or 0) > cheapest * (1 + 1e-12):
            raise FlawError(f"it proves a lower bound of only {figure(cheapest)}")
        return [f"The certificate proves that {claim}."], []
    if not isinstance(proof, Search) or _theorem_covers(result, question):
        raise FlawError(f"it does not prove that {claim}")
    if result.status == "solved":
        _require_no_needless_deletion(result, question)
    return [], [_on_trust(claim, proof)]


def _on_trust(claim: str, proof: Search) -> str:
    return f"That {claim} rests on the solver's word ({proof.solver}); it was not checked here."


def _check_existence(result: Result) -> list[str]:
    proof, adjective = result.certificate, ADJECTIVE[result.stability]
    if result.found and proof is None and result.optimal is None:
        return []
    if isinstance(proof, Rejections) and result.stability == "super":
        replayed = replay(result.instance, proof)
        deficit, possible = replayed.deficit, replayed.standing
    elif isinstance(proof, Crowding) and result.stability == "strong":
        deficit, possible = replay_crowding(result.instance, proof)
    else:
        raise FlawError(f"it has no steps to replay for a {adjective} matching")
    if not result.found:
        if deficit <= 0:
            raise FlawError(f"it does not prove that no {adjective} matching exists")
        return [f"The certificate proves that no {adjective} matching exists."]
    if result.optimal is None:
        return []
    side, market = SIDES.index(result.optimal), result.instance.market
    better = gains(market, result.chosen, side) > 0
    better[result.chosen] = False
    if proof.proposers != side or possible[position_of(market, side, np.flatnonzero(better))].any():
        raise FlawError(f"it does not prove that the matching is best for the {result.optimal}")
    return [f"The certificate proves that it is best for the {result.instance.words.many(side)}."]


def _check_weak(result: Result, question: SolveQuestion) -> tuple[list[str], list[str]]:
    if not result.found:
        raise FlawError("a weakly stable matching always exists")
    if not question.largest or not result.lower_bound:
        return [], []
    doctors, hospitals = result.instance.market
    most = doctors.agents - result.lower_bound
    claim = f"no weakly stable matching places more than {figure(most)}"
    seats = np.minimum(hospitals.capacity, np.diff(hospitals.start)).sum()
    placeable = len(np.unique(doctors.owner()[hospitals.capacity[doctors.partner] > 0]))
    if most >= min(seats, placeable):
        return [f"A count of seats and applicants proves that {claim}."], []
    if not isinstance(result.certificate, Search):
        raise FlawError(f"it does not prove that {claim}")
    return [], [_on_trust(claim, result.certificate)]


def _proven_floor(
    result: Result, question: DeleteQuestion | SeatQuestion, replayed: Replay | None
) -> tuple[int, float]:
    """The fewest changes and the least cost that a replayed certificate forces on a repair."""
    if replayed is None or replayed.deficit == 0:
        return 0, 0
    if isinstance(question, SeatQuestion):
        counts = replayed.proposers == (HOSPITALS if question.seats == "add" else DOCTORS)
        fewest = replayed.deficit if counts else 1
        return fewest, fewest
    receivers, fewest = 1 - replayed.proposers, 1
    if question.open_sides() == [receivers] or question.delete == SIDES[receivers]:
        relief = np.cumsum(np.sort(replayed.seats_due)[::-1])
        fewest = int(np.searchsorted(relief, replayed.deficit)) + 1
    if not question.costs:
        return fewest, fewest
    prices: Array = np.concatenate(
        [
            question.prices(result.instance, side)[question.deletable(result.instance, side)]
            for side in (DOCTORS, HOSPITALS)
        ]
    )
    return fewest, math.fsum(np.sort(prices)[:fewest])


def _exceeds_limits(result: Result, question: DeleteQuestion | SeatQuestion, fewest: int) -> bool:
    if isinstance(question, SeatQuestion):
        return False
    allowed = 0
    for side in question.open_sides():
        agents, budget = (
            int(question.deletable(result.instance, side).sum()),
            question.budgets[side],
        )
        allowed += agents if budget is None else min(agents, budget)
    return fewest > allowed


def _may_empty_a_side(result: Result, question: DeleteQuestion | SeatQuestion) -> bool:
    if isinstance(question, SeatQuestion):
        return question.seats == "remove"
    return any(
        question.budgets[side] is None and question.deletable(result.instance, side).all()
        for side in question.open_sides()
    )


def _torn_doctor(result: Result, replayed: Replay | None) -> bool:
    """Whether two of a doctor's tied first choices make offers, which more seats cannot undo."""
    if result.question != SeatQuestion("add") or not replayed or replayed.proposers != HOSPITALS:
        return False
    doctors = result.instance.market[DOCTORS]
    owner = doctors.owner()
    first_choice = doctors.rank == doctors.rank[doctors.start[owner]]
    offered = replayed.offered_at[doctors.mirror] < NEVER
    return bool(np.bincount(owner[first_choice & offered]).max(initial=0) > 1)


def _theorem_covers(result: Result, question: DeleteQuestion | SeatQuestion) -> bool:
    """Whether a certificate exists for this question, so that no solver's word will do."""
    market = result.instance.market
    if isinstance(question, SeatQuestion):
        return market[DOCTORS].is_strict()
    sides = question.open_sides()
    plain = not question.costs and not question.keep
    return plain and len(sides) <= 1 and all(market[side].is_unit() for side in sides)


def _require_no_needless_deletion(result: Result, question: DeleteQuestion | SeatQuestion) -> None:
    """Refute "smallest" where a deleted agent could come back, unmatched, without blocking."""
    if isinstance(question, SeatQuestion):
        return
    instance, changed = result.instance, changed_market(result)
    negligible = 2e-9 * (result.cost or 0)  # the tolerance of a search with real costs
    for side, gone in enumerate(result.removed):
        lists = instance.market[side]
        willing = np.flatnonzero(gains(changed, result.chosen, 1 - side) >= 0)
        blocks = np.zeros(lists.agents, np.bool_)
        blocks[lists.owner()[position_of(changed, side, willing)]] = True
        spare = ~blocks[gone] | (lists.capacity[gone] == 0)
        for agent in gone[spare & (question.prices(instance, side)[gone] > negligible)][:1]:
            raise FlawError(f"{instance.names[side][agent]} need not be deleted")
