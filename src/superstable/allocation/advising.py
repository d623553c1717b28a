"""Advice on a matching that another command would better. Each promise is checked or proven."""

import numpy as np

from ..check.allocations import no_doctor_worse
from ..check.efficiency import gainers
from ..market.lists import DOCTORS, has_no_ties, is_plain
from ..market.tickets import lottery_tickets
from ..matching.lottery import large_matching
from ..optimize.clock import Clock
from ..results.questions import MatchQuestion, SolveQuestion
from ..results.record import Record
from .aims import Routes
from .best_weak import Shuffled, drawn_matching
from .improvement import improved

ADVISED_PAIRS = 2_000_000  # for advice that takes near-linear time
TRIED_PAIRS = 100_000  # for advice that must run the command first


def advice(result: Record) -> list[str]:
    """For a plain lottery, or for a firmer matching that `allocate` put before its aim."""
    instance, question = result.instance, result.question
    assert isinstance(question, MatchQuestion)
    market, many = instance.market, instance.words.many(DOCTORS)
    options = f"--stability weak --seed {question.seed}"
    is_draw = isinstance(question, SolveQuestion)
    if instance.rulebook or has_no_ties(market):  # under rules, allocate has other matchings
        return []
    if market[DOCTORS].pairs > ADVISED_PAIRS:
        return [f"allocate {options} may do better for the {many}."] if is_draw else []
    if len(gainers(market, result.chosen)):
        gain = f"would give some {many} a better place, with none worse off."
        if _improved_lottery_is_better(result, question):
            return [f"allocate --aim lottery {options} {gain}"]
        return [f"Another weakly stable matching {gain}"]
    if is_draw and is_plain(market):
        most = len(large_matching(market, lottery_tickets(instance, question.seed, "single")))
        if most > len(result.chosen):
            return [f"allocate {options} would place more {many}: at least {most:,}."]
    return []


def _improved_lottery_is_better(result: Record, question: MatchQuestion) -> bool:
    """Whether it beats this matching, which is not efficient.

    A matching that is stable under the single draw is no better for any doctor than the draw's
    own, and the improved one is efficient.
    """
    instance, seed = result.instance, question.seed
    drawn = isinstance(question, SolveQuestion) and question.lottery == "single"
    if is_plain(instance.market) and (drawn or result.stability == "super"):
        return True
    if drawn and question == SolveQuestion(question.stability, seed=seed):  # the very same start
        return True
    if instance.pair_count > TRIED_PAIRS:
        return False
    shuffled = Shuffled(instance, seed)
    start = np.sort(shuffled.own[drawn_matching(instance, seed)])
    theirs = shuffled.restored(improved(Routes(shuffled.market), start, Clock()))
    return no_doctor_worse(instance.market, theirs, result.chosen) and not no_doctor_worse(
        instance.market, result.chosen, theirs
    )
