"""Check "none exists", "none firmer exists" and "best for this side"."""

import numpy as np

from ..arrays.basics import Mask
from ..market.lists import DOCTORS, SIDES, is_plain, position_of
from ..results.certificates import Crowding, Rejections
from ..results.questions import MatchQuestion
from ..results.result import Result
from ..results.verdicts import ADJECTIVE
from .blocking import gains, is_stable
from .crowding import replay_crowding
from .existence import balance
from .findings import Findings, FlawError
from .replay import replay

NO_STRONG = "no strongly stable matching exists"


def check_stability_asked(result: Result, found: Findings) -> None:
    """The result has the stability that was asked for. Under "best", no firmer one exists."""
    question = result.question
    assert isinstance(question, MatchQuestion)
    if question.stability not in (result.stability, "best"):
        raise FlawError(f"it does not answer the question of {question.stability} stability")
    if not result.found and (result.stability == "weak" or question.stability == "best"):
        raise FlawError("a weakly stable matching always exists")
    if question.stability != "best" or result.stability == "super":
        return
    if result.stability == "strong":
        _check_no_super(result, found)
    elif result.no_strong == "skipped":
        _check_no_super(result, found)
        found.checked.append(
            "Strong stability was skipped, so a strongly stable matching may exist."
        )
    else:
        _check_no_strong(result, found)


def _check_no_super(result: Result, found: Findings) -> None:
    if (ending := balance(result.instance.market, DOCTORS)) is None:
        found.trust("no super-stable matching exists")
    elif ending.deficit == 0:
        raise FlawError("it is given as the best, but a super-stable matching exists")
    else:
        found.checked.append("No super-stable matching exists.")


def _check_no_strong(result: Result, found: Findings) -> None:
    """The first release saved no proof of this, so one is sought, and checked like any other."""
    market, proof = result.instance.market, result.no_strong
    if not is_plain(market):
        raise FlawError(f"it does not prove that {NO_STRONG}")
    if not isinstance(proof, Crowding):
        _check_no_super(result, found)
        witness, proof = found.witnesses.strong(market)
        if is_stable(market, result.chosen if witness is None else witness, "strong"):
            raise FlawError(f"it says that {NO_STRONG}, but there is one")
    if proof is None:
        found.trust(NO_STRONG)
    elif replay_crowding(result.instance, proof)[0] <= 0:
        raise FlawError(f"it does not prove that {NO_STRONG}")
    elif proof is result.no_strong:
        found.proven("no super- or strongly stable matching exists")
    else:
        found.checked.append("No strongly stable matching exists.")


def _replayed(result: Result) -> tuple[int, int, Mask]:
    """The certificate's proposers, its deficit, and the proposers' positions that it leaves."""
    proof = result.certificate
    if isinstance(proof, Rejections) and result.stability == "super":
        replayed = replay(result.instance, proof)
        return proof.proposers, replayed.deficit, replayed.standing
    if isinstance(proof, Crowding) and result.stability == "strong":
        return proof.proposers, *replay_crowding(result.instance, proof)
    raise FlawError(f"it has no steps to replay for a {ADJECTIVE[result.stability]} matching")


def check_none_exists(result: Result, found: Findings) -> None:
    if result.lower_bound:
        raise FlawError(f"the status is {result.status}, yet it has a lower bound")
    if result.status == "infeasible":
        claim = f"no {ADJECTIVE[result.stability]} matching exists"
        if _replayed(result)[1] <= 0:
            raise FlawError(f"it does not prove that {claim}")
        found.proven(claim)


def check_best_for(side: int, result: Result, found: Findings) -> None:
    market, (proposers, _, possible) = result.instance.market, _replayed(result)
    better = gains(market, result.chosen, side) > 0
    better[result.chosen] = False
    if proposers != side or possible[position_of(market, side, np.flatnonzero(better))].any():
        raise FlawError(f"it does not prove that the matching is best for the {SIDES[side]}")
    found.proven(f"it is best for the {result.instance.words.many(side)}")
