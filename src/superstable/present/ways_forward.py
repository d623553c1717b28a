"""What can be done when a market has no stable matching, worked out in moments."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..allocation.solving import answer_solve
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS, SIDES, is_plain
from ..market.support import seen_by
from ..matching.procedure import propose
from ..optimize.clock import Clock, running
from ..phrases import capitalised
from ..repairs.seats import answer_seats
from ..repairs.ties.cover import cheapest_cover
from ..results.certificates import Rejections
from ..results.questions import SeatQuestion, SolveQuestion
from ..results.result import Result
from ..results.summary import placed_phrase, share_if_large
from ..results.verdicts import ADJECTIVE, change_phrase

MOST_TRIED_PAIRS = 500_000  # a larger market gets the same ways, with fewer figures
MOST_SECONDS = 2  # for strong stability, which can take quadratic time


class Way(NamedTuple):
    text: str
    command: str
    options: str = ""


def ways_forward(failed: Result, time_limit: float | None) -> list[Way]:
    """From the mildest to the most drastic."""
    with running(time_limit) as clock:
        mild = list(_with_everyone_kept(failed.instance, clock.within(MOST_SECONDS)))
    return [*mild, *_repairs(failed), Way("To see which ties are to blame:", "explain")]


def _with_everyone_kept(instance: Instance, clock: Clock) -> Iterator[Way]:
    kept, words = "With nothing changed, there is a best allocation to be had.", instance.words
    who = f"some {words.many(DOCTORS)} or {words.many(HOSPITALS)}"
    if instance.rulebook:  # a matching that ignores them says nothing of allocate's
        kept = "With nothing changed, there may be an allocation that keeps every rule."
    elif instance.pair_count <= MOST_TRIED_PAIRS:
        best = answer_solve(instance, SolveQuestion("best"), clock)
        placed = f"a {ADJECTIVE[best.stability]} matching places {placed_phrase(best)}"
        kept = f"With nothing changed, {placed}."
        kept += " The best allocation may do better." if best.stability == "weak" else ""
        if is_plain(instance.market):
            price = np.ones(sum(map(len, instance.names)))
            count = int(cheapest_cover(instance.market, best.chosen, price).breakers.sum())
            either = words.many(HOSPITALS) if count > 1 else words.hospital
            who = f"{words.count(DOCTORS, count)} or {either}"
            who += ", or perhaps fewer," * (count > 1)
    yield Way(kept, "allocate")
    if is_plain(instance.market):
        text = f"With nobody removed, having {who} break a tie makes a super-stable matching exist."
        yield Way(text, "repair", "--ties")
        yield Way("To see who could be asked to choose for themselves:", "ask")


def _repairs(failed: Result) -> Iterator[Way]:
    instance = seen_by(failed.instance, "repair --delete")
    market, proof = instance.market, failed.certificate if instance is failed.instance else None
    linear = [side for side in (HOSPITALS, DOCTORS) if market[side].is_simple()]
    for side in linear:
        known = isinstance(proof, Rejections) and proof.proposers != side and proof.deficit
        fewest = known or propose(market, 1 - side).deficit
        text = f"Deleting {instance.words.count(side, fewest)} makes a super-stable matching exist."
        if share := share_if_large(fewest, market[side].agents):
            many = instance.words.many(side)
            text += f" With {share:.0%} of the {many} gone, deletion may be no practical remedy."
        yield Way(text, "repair", f"--delete {SIDES[side]}")
    for seats in ("add", "remove") if is_plain(market) and market[DOCTORS].is_strict() else ():
        change = change_phrase(answer_seats(instance, SeatQuestion(seats), Clock()))
        text = f"{capitalised(change)} makes a super-stable matching exist."
        yield Way(text, "repair", f"--seats {seats}")
    text = "Deleting from both sides may " + ("take fewer deletions." if linear else "help.")
    yield Way(text, "repair", "--delete both")
