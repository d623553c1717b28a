"""Whether an exchange of places would help one agent and harm none on its side.

Draw an arrow for each move that keeps the matching stable: an agent to a partner that it does not
mind, if it is within that partner's cutoff; a partner to each agent who could leave it; and, by way
of the outside, from a free seat to an agent with a free place or to a seat that nobody wants. An
exchange is a cycle, and docs/theory.md proves that no other improvement exists, unless there are
supervisors or several places.
"""

import numpy as np

from ..arrays.basics import NOTHING, Array, Ints, indices
from ..arrays.kernels import Kernel
from ..arrays.sorting import sorted_columns
from ..market.lists import DOCTORS, HOSPITALS, Lists, Market, position_of
from .blocking import ANYONE, level_bars, loads, rank_to_beat

Arrows = list[tuple[Array, Array]]


@Kernel
def _strong_components(start: Ints, to: Ints, roots: Ints, low: Ints, scratch: Ints) -> None:
    """Tarjan's search. Nodes that it reaches end with equal `low` just if they share a cycle."""
    cursor, number, path, open_ = scratch[0], scratch[1], scratch[2], scratch[3]
    count = opened = 0
    for root in roots:
        path[0], depth = root, int(number[root] == 0)
        while depth:
            node = path[depth - 1]
            if number[node] == 0:
                count += 1
                number[node] = low[node] = count
                cursor[node], open_[opened] = start[node], node
                opened += 1
            if cursor[node] == start[node + 1]:
                depth -= 1
                while low[node] == number[node]:  # close its component, with a mark above any count
                    opened -= 1
                    low[open_[opened]] = len(low) + number[node]
            elif number[to[cursor[node]]] == 0:
                path[depth] = to[cursor[node]]
                depth += 1
            else:
                low[node] = min(low[node], low[to[cursor[node]]])
                cursor[node] += 1


def _on_a_cycle(arrows: Arrows, nodes: int, tail: Ints, head: Ints) -> Array:
    tails, heads = sorted_columns(*(np.concatenate(column) for column in zip(*arrows, strict=True)))
    start = np.append(0, np.cumsum(np.bincount(tails, minlength=nodes))).astype(np.int32)
    low, scratch = np.zeros(nodes + 1, np.int32), np.zeros((4, nodes + 1), np.int32)
    _strong_components.sized(len(tails) + nodes)(start, heads, tail, low, scratch)
    shared: Array = low[tail] == low[head]
    return shared


def _supervisors_cutoffs(market: Market, matching: Array, cutoff: Array) -> list[Array]:
    """The two settings that count: as loose as the hospitals with room allow, and as tight."""
    hospitals = market[1]
    if (supervisors := hospitals.supervisors) is None:
        return [np.full(1, ANYONE)]
    loose = np.full(len(supervisors.capacity), ANYONE)
    has_room = loads(market, matching)[1] < hospitals.capacity
    np.minimum.at(loose, supervisors.of[has_room], cutoff[has_room])
    return [loose, np.minimum(loose, level_bars(market, matching, HOSPITALS)[-1])]


def _seat_arrows(
    theirs: Lists, load: Array, cutoff: Array, above: Array, first: int, cautious: bool
) -> Arrows:
    """Between the seats and the outside, which is the last node, by way of any supervisors."""
    node, outside = first + np.arange(theirs.agents), first + theirs.agents + len(above)
    if (supervisors := theirs.supervisors) is None:
        parent, arrows = np.full(theirs.agents, outside), []
    else:
        own, parent = (
            outside - len(above) + np.arange(len(above)),
            outside - len(above) + supervisors.of,
        )
        idle, unwanted = own[supervisors.total(load) < supervisors.capacity], own[above == ANYONE]
        arrows = [(idle, 0 * idle + outside), (0 * unwanted + outside, unwanted)]
    has_room, spare = (
        load < theirs.capacity,
        cutoff >= above[0 if supervisors is None else supervisors.of],
    )
    if cautious:
        spare &= has_room | (cutoff == ANYONE)
    return [*arrows, (node[has_room], parent[has_room]), (parent[spare], node[spare])]


def gainers(market: Market, matching: Array, side: int = DOCTORS) -> Ints:
    """The agents of a side who would gain by a safe exchange. The matching must be weakly stable.

    With both supervisors and several places, a full hospital that is wanted stays full, and a
    newcomer must beat its supervisor's cutoff. Else a move within a supervisor might come to block.
    """
    ours, theirs = market[side], market[1 - side]
    cautious = theirs.supervisors is not None and not ours.is_unit()
    bar = np.repeat(rank_to_beat(market, matching, side), np.diff(ours.start))
    held = position_of(market, side, matching)
    leaving = held[ours.rank[held] == bar[held]]
    bar[held] = -1
    willing = indices(ours.rank <= bar)
    partner, rank = ours.partner[willing], theirs.rank[ours.mirror[willing]]
    gain = ours.rank[willing] < bar[willing]
    cutoff = np.full(theirs.agents, ANYONE, np.int32)
    np.minimum.at(cutoff, partner[gain], rank[gain])
    load, owner, first = loads(market, matching), ours.owner(), np.int32(ours.agents)
    free = indices(load[side] < ours.capacity)
    for above in _supervisors_cutoffs(market, matching, cutoff):
        supervisors, outside = theirs.supervisors, ours.agents + theirs.agents + len(above)
        within = (
            rank
            <= (cutoff if supervisors is None else np.minimum(cutoff, above[supervisors.of]))[
                partner
            ]
        )
        if cautious and supervisors is not None:
            within &= rank < above[supervisors.of[partner]]
        tail, head, gains = owner[willing[within]], first + partner[within], gain[within]
        arrows = [
            (tail, head),
            (first + ours.partner[leaving], owner[leaving]),
            (0 * free + outside, free),
            *_seat_arrows(theirs, load[1 - side], cutoff, above, ours.agents, cautious),
        ]
        cyclic = _on_a_cycle(arrows, outside + 1, tail[gains], head[gains])
        if cyclic.any():
            return indices(np.bincount(tail[gains][cyclic]))
    return NOTHING
