"""Check that a matching is the one that a seed's lottery gives."""

import numpy as np

from ..arrays.basics import Array, frozen, inverse
from ..arrays.sorting import sort_order
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS, Market
from ..market.tickets import lottery_tickets
from ..results.verdicts import lottery_phrase
from .blocking import is_stable
from .efficiency import gainers
from .findings import Findings, FlawError


def _drawn_market(instance: Instance, seed: int, lottery: str) -> Market:
    """The market with the strict ranks of the draw. Its lists stay in their old order."""
    doctors, hospitals = instance.market
    tickets, pairs = lottery_tickets(instance, seed, lottery), np.arange(doctors.pairs)

    def strict(rank: Array, side: int, *last: Array) -> Array:
        drawn = tickets(side, pairs)
        return inverse(sort_order(rank, drawn >> np.uint64(32), drawn.astype(np.uint32), *last))

    own = strict(doctors.rank, DOCTORS)
    theirs = strict(hospitals.rank[doctors.mirror], HOSPITALS, own)
    return doctors._replace(rank=frozen(own)), hospitals._replace(
        rank=frozen(theirs[hospitals.mirror])
    )


def check_lottery(
    instance: Instance, matching: Array, seed: int, lottery: str, side: int, found: Findings
) -> None:
    """Under strict ranks, one stable matching is the best for a side: the one with no exchange."""
    market = _drawn_market(instance, seed, lottery)
    claim = f"the {lottery_phrase(instance, lottery, seed)}"
    decidable = side == DOCTORS or market[HOSPITALS].supervisors is None
    repeats = len(np.unique(matching)) < len(matching)
    if (
        repeats
        or not is_stable(market, matching)
        or (decidable and len(gainers(market, matching, side)))
    ):
        raise FlawError(f"{claim} gives another matching")
    if decidable:
        favoured = instance.words.many(side)
        found.checked.append(
            f"Drawing {claim} again, in favour of the {favoured}, confirms its matching."
        )
    else:
        found.checked.append(f"It is stable under {claim}.")
        found.trust("it is the supervisors' best under that draw")
