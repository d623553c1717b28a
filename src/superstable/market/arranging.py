"""Sort rows of pairs into both sides' lists."""

import numpy as np

from ..arrays.basics import BLOCK, Array, Ints, Mask, frozen, run_starts, together
from ..arrays.kernels import ScalarKernel, prefetch
from ..arrays.sorting import levels, sorted_columns
from .levels import quotas_like
from .lists import DOCTORS, HOSPITALS, Lists, Market, Supervisors, ends, positions_of_agents


@ScalarKernel
def _number_ties(owner: Ints, level: Ints, start: Ints, renumber: bool) -> None:
    agent, rank, above = -1, 0, 0
    for at in range(len(owner)):
        rank = 0 if owner[at] != agent else rank + (level[at] != above)
        while agent < owner[at]:
            agent += 1
            start[agent] = at
        above = level[at]
        if renumber:
            level[at] = rank


def list_starts(owner: Ints, level: Ints, agents: int, *, renumber: bool) -> Ints:
    """Where each list starts in sorted rows. `renumber` turns `level` into ranks, in place."""
    start = np.full(agents + 1, len(owner), np.int32)
    _number_ties.sized(len(owner))(owner, level, start, renumber)
    return start


def stated_ranks(ranker: Array, value: Array, agents: int) -> Ints:
    """Each row's rank among those of its ranker, from 0. A lower value is better."""
    owner, level, order = sorted_columns(ranker, levels(value), range(len(value)))
    list_starts(owner, level, agents, renumber=True)
    rank = np.empty(len(order), np.int32)
    rank[order] = level
    return rank


@ScalarKernel
def _link(mirror: Ints, twin: Ints, partner: Ints, first: int, end: int) -> None:
    """Move each pair's doctor from `twin` to `partner`, and leave the hospital's position there."""
    for position in range(first, end):
        prefetch(twin, mirror[min(position + 24, end - 1)])
        partner[position] = twin[mirror[position]]
        twin[mirror[position]] = position


def arrange(
    agent: tuple[Array, Array],
    level: tuple[Array, Array],
    capacity: tuple[Array, Array],
    *,
    renumber: bool | tuple[bool, bool],
) -> Market:
    """Both sides' lists from a row a pair. A lower level is better; a tie is in order of index.

    Without `renumber`, which may differ by side, the levels are kept as the ranks.
    """
    afresh = renumber if isinstance(renumber, tuple) else (renumber, renumber)
    doctor, rank, hospital, its_level = sorted_columns(
        agent[DOCTORS], level[DOCTORS], agent[HOSPITALS], level[HOSPITALS]
    )
    owner, its_rank, mirror = sorted_columns(hospital, its_level, range(len(doctor)))
    del its_level

    size = len(doctor)
    start, its_start = together(
        size,
        lambda: list_starts(doctor, rank, len(capacity[DOCTORS]), renumber=afresh[0]),
        lambda: list_starts(owner, its_rank, len(capacity[HOSPITALS]), renumber=afresh[1]),
    )
    # Fresh memory is slow to touch, so the two columns of owners are written over.
    link = _link.sized(size)
    together(
        size,
        lambda: link(mirror, doctor, owner, 0, size // 2),
        lambda: link(mirror, doctor, owner, size // 2, size),
    )
    return (
        frozen_lists(start, hospital, rank, doctor, capacity[DOCTORS]),
        frozen_lists(its_start, owner, its_rank, mirror, capacity[HOSPITALS]),
    )


def frozen_lists(start: Array, partner: Array, rank: Array, mirror: Array, seats: Array) -> Lists:
    return Lists(frozen(start), frozen(partner), frozen(rank), frozen(mirror), frozen(seats))


def supervised(market: Market, of: Array, capacity: Array) -> Market:
    """The market with these supervisors, whose ranks its hospitals' lists already hold."""
    doctors, hospitals = market
    owner = hospitals.owner()
    supervisor, rank, position = sorted_columns(of[owner], hospitals.rank, range(hospitals.pairs))
    start = list_starts(supervisor, rank, len(capacity), renumber=False)
    supervisors = Supervisors(*map(frozen, (of, capacity, start, rank, position, owner[position])))
    return doctors, hospitals._replace(supervisors=supervisors)


def repeats_a_pair(lists: Lists) -> bool:
    """Whether any list has a partner twice. A run of lists at a time stays in the cache."""
    cuts = np.searchsorted(lists.start, np.arange(0, lists.pairs, BLOCK), "right") - 1
    for first, end in zip(cuts, [*cuts[1:], lists.agents], strict=False):
        keys = np.repeat(np.arange(end - first) << 32, np.diff(lists.start[first : end + 1]))
        keys |= lists.partner[lists.start[first] : lists.start[end]]
        keys.sort()
        if np.any(keys[1:] == keys[:-1]):
            return True
    return False


def submarket(market: Market, agents: tuple[Array, Array]) -> Market:
    """The market among the given agents (ascending), in time that depends on them alone."""
    pairs = positions_of_agents(market[DOCTORS], agents[DOCTORS])
    pairs = pairs[np.isin(market[DOCTORS].partner[pairs], agents[HOSPITALS])]
    doctor, hospital = ends(market, pairs)
    doctors, hospitals = market
    among = arrange(
        (np.searchsorted(agents[DOCTORS], doctor), np.searchsorted(agents[HOSPITALS], hospital)),
        (doctors.rank[pairs], hospitals.rank[doctors.mirror[pairs]]),
        (doctors.capacity[agents[DOCTORS]], hospitals.capacity[agents[HOSPITALS]]),
        renumber=False,
    )
    among = quotas_like(among, market, pairs)
    if hospitals.supervisors is None:
        return among
    kept, of = np.unique(hospitals.supervisors.of[agents[HOSPITALS]], return_inverse=True)
    return supervised(among, of, hospitals.supervisors.capacity[kept])


def with_pairs(market: Market, kept: Mask) -> Market:
    """The market of just these pairs, which keep their order and their ranks."""
    stays = kept, kept[market[HOSPITALS].mirror]
    before = [np.append(0, np.cumsum(mask, dtype=np.int32)) for mask in stays]
    doctors, hospitals = (
        frozen_lists(
            before[side][lists.start],
            lists.partner[stays[side]],
            lists.rank[stays[side]],
            before[1 - side][lists.mirror[stays[side]]],
            lists.capacity,
        )
        for side, lists in enumerate(market)
    )
    return limited_like((doctors, hospitals), market, kept)


def limited_like(changed: Market, market: Market, pairs: Array) -> Market:
    """`changed` with the limits of `market`, which has the same hospitals.

    `pairs` picks the pairs of `changed` out of those of `market`.
    """
    changed, around = quotas_like(changed, market, pairs), market[HOSPITALS].supervisors
    return changed if around is None else supervised(changed, around.of, around.capacity)


def split_ties(market: Market, keys: Array) -> Market:
    """Order each tie by `keys`, which has a row for each side and goes by pair.

    Equal keys still tie. No limits of the market are nested.
    """
    doctors, hospitals = market
    agent, ranks = ends(market, np.arange(doctors.pairs)), []
    for side, rank in enumerate((doctors.rank, hospitals.rank[doctors.mirror])):
        owner, old, key, pair = sorted_columns(agent[side], rank, keys[side], range(len(rank)))
        splits = np.append(0, np.cumsum(run_starts(key) & ~run_starts(owner, old)))
        ranks.append(np.empty(len(rank), np.int32))
        ranks[side][pair] = old + splits[1:] - splits[market[side].start[owner]]
    capacity = doctors.capacity, hospitals.capacity
    return arrange(agent, (ranks[0], ranks[1]), capacity, renumber=False)
