"""Check what a result claims beyond its matching: "none exists", "smallest" and "best for"."""

import numpy as np

from ..market.lists import DOCTORS, SIDES, is_plain, position_of
from ..results.certificates import Crowding, Rejections
from ..results.questions import MatchQuestion, SolveQuestion
from ..results.result import Result
from ..results.verdicts import ADJECTIVE
from .allocations import check_allocation, check_larger
from .blocking import gains, is_stable
from .crowding import replay_crowding
from .existence import balance
from .findings import Findings, FlawError
from .repair_claims import check_repair
from .replay import replay


def check_claims(result: Result, found: Findings) -> None:
    """Add what is proven, and what rests on the solver's word. Raises `FlawError`."""
    question = result.question
    is_weak = result.stability == "weak"
    if result.optimal and (is_weak or not isinstance(question, MatchQuestion)):
        raise FlawError(f"it does not prove that the matching is best for the {result.optimal}")
    if not is_weak and (
        result.goals or result.efficient or result.no_strong or result.seed is not None
    ):
        raise FlawError("only a weakly stable matching has goals, or is drawn from a seed")
    check_larger(result, found)
    if not isinstance(question, MatchQuestion):
        check_repair(result, question, found)
        return
    if question.stability not in (result.stability, "best"):
        raise FlawError(f"it does not answer the question of {question.stability} stability")
    if result.optimal not in (
        None,
        question.optimal if isinstance(question, SolveQuestion) else "doctors",
    ):
        raise FlawError(f"it was not asked for the {result.optimal}' best matching")
    if not result.found and (is_weak or question.stability == "best"):
        raise FlawError("a weakly stable matching always exists")
    if question.stability == "best" and result.stability != "super":
        _check_none_firmer(result, found)
    if is_weak:
        check_allocation(result, question, found)
    elif result.status != "unknown":
        _check_existence(result, found)


def _check_none_firmer(result: Result, found: Findings) -> None:
    market, claim = result.instance.market, "no strongly stable matching exists"
    if isinstance(result.no_strong, Crowding) and is_plain(market):
        if replay_crowding(result.instance, result.no_strong)[0] <= 0:
            raise FlawError(f"it does not prove that {claim}")
        found.proven("no super- or strongly stable matching exists")
        return
    if (ending := balance(market, DOCTORS)) is None:
        found.trust("no super-stable matching exists")
    elif ending.deficit == 0:
        raise FlawError("it is given as the best, but a super-stable matching exists")
    else:
        found.checked.append("No super-stable matching exists.")
    if result.stability == "weak" and result.no_strong != "skipped":
        if is_stable(market, result.chosen, "strong"):
            raise FlawError(f"it says that {claim}, but it is one")
        found.trust(claim)


def _check_existence(result: Result, found: Findings) -> None:
    proof, adjective = result.certificate, ADJECTIVE[result.stability]
    if result.found and proof is None and result.optimal is None:
        return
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
        found.proven(f"no {adjective} matching exists")
        return
    if result.optimal is None:
        return
    side, market = SIDES.index(result.optimal), result.instance.market
    better = gains(market, result.chosen, side) > 0
    better[result.chosen] = False
    if proof.proposers != side or possible[position_of(market, side, np.flatnonzero(better))].any():
        raise FlawError(f"it does not prove that the matching is best for the {result.optimal}")
    found.proven(f"it is best for the {result.instance.words.many(side)}")
