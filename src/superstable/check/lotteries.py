"""Check that a matching is the one that a seed's lottery gives."""

import numpy as np

from ..arrays.basics import Array, frozen, indices, inverse
from ..arrays.sorting import sort_order
from ..market.arranging import arrange, limited_like
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS, Market, ends, pair_at
from ..market.tickets import lottery_tickets
from ..results.verdicts import lottery_phrase
from .blocking import is_stable
from .efficiency import gainers
from .existence import offered_and_held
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


def _is_best(drawn: Market, matching: Array, side: int) -> bool | None:
    """Whether a stable matching is the side's best under strict ranks. None if that takes too long.

    The best is the one with no exchange. Where the limits nest too deeply for that test, the
    checker runs the procedure itself.
    """
    doctors, hospitals = drawn
    if not hospitals.is_nested() or (
        side == DOCTORS and doctors.is_unit() and not hospitals.quotas
    ):
        return not len(gainers(drawn, matching, side))
    order = sort_order(doctors.owner(), doctors.rank)
    ranks = doctors.rank[order], hospitals.rank[doctors.mirror[order]]
    strict = arrange(
        ends(drawn, order), ranks, (doctors.capacity, hospitals.capacity), renumber=False
    )
    if (ending := offered_and_held(limited_like(strict, drawn, order), side)) is None:
        return None
    return set(order[pair_at(strict, side, indices(ending[1]))].tolist()) == set(matching.tolist())


def check_lottery(
    instance: Instance, matching: Array, seed: int, lottery: str, side: int, found: Findings
) -> None:
    market = _drawn_market(instance, seed, lottery)
    claim = f"the {lottery_phrase(instance, lottery, seed)}"
    favoured, repeats = instance.words.many(side), len(np.unique(matching)) < len(matching)
    is_best = not repeats and is_stable(market, matching) and _is_best(market, matching, side)
    if is_best is False:
        raise FlawError(f"{claim} gives another matching")
    if is_best:
        found.checked.append(
            f"Drawing {claim} again, in favour of the {favoured}, confirms its matching."
        )
    else:
        found.checked.append(f"It is stable under {claim}.")
        found.trust(f"it is the {favoured}' best under that draw")
