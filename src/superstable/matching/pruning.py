"""Set aside pairs that no weakly stable matching has, and that block none (Delorme and others).

An offer is sure if its proposer has seats for all the pairs that are at least as good. A receiver
with as many sure offers as seats never goes below them. That makes more offers sure.
"""

from typing import NamedTuple

import numpy as np

from ..arrays.basics import Ints, Mask
from ..arrays.kernels import ScalarKernel, inlined
from ..market.lists import DOCTORS, HOSPITALS, Lists, Market, open_agents

MOST_PASSES = 20  # later ones drop next to nothing, and it is safe to stop at any time


class _Pass(NamedTuple):
    alive: Mask  # these three go by position in the proposers' lists
    tie_first: Ints
    left: Ints  # at a tie's first position: how many of it are alive
    next: Ints  # by proposer, as are the next three
    held: Ints
    queued: Mask
    stack: Ints
    their_tie_first: Ints  # these two go by position in the receivers' lists
    in_tie: Ints
    cut: Ints  # these two go by receiver
    offers: Ints


@inlined
def _drop_outranked(receivers: Lists, state: _Pass, target: int, top: int) -> int:
    """Drop each last tie that sure offers fill the receiver without. Gives the stack's top."""
    while state.cut[target] > receivers.start[target]:
        first = state.their_tie_first[state.cut[target] - 1]
        if state.offers[target] - state.in_tie[first] < receivers.capacity[target]:
            break
        for position in range(first, state.cut[target]):
            at, loser = receivers.mirror[position], receivers.partner[position]
            if state.alive[at]:
                state.alive[at] = False
                state.left[state.tie_first[at]] -= 1
                state.held[loser] -= at < state.next[loser]
                if not state.queued[loser]:
                    state.queued[loser], state.stack[top] = True, loser
                    top += 1
        state.offers[target] -= state.in_tie[first]
        state.cut[target] = first
    return top


@ScalarKernel
def _make_sure_offers(proposers: Lists, receivers: Lists, state: _Pass) -> None:
    top = len(state.stack)
    while top:
        top -= 1
        agent = state.stack[top]
        end = proposers.start[agent + 1]
        while state.next[agent] < end:
            first = state.next[agent]
            if state.held[agent] + state.left[first] > proposers.capacity[agent]:
                break
            state.held[agent] += state.left[first]
            while state.next[agent] < end and state.tie_first[state.next[agent]] == first:
                state.next[agent] += 1
            for at in range(first, state.next[agent]):
                if state.alive[at]:
                    state.offers[proposers.partner[at]] += 1
                    state.in_tie[state.their_tie_first[proposers.mirror[at]]] += 1
                    top = _drop_outranked(receivers, state, proposers.partner[at], top)
        state.queued[agent] = False


def possible_pairs(market: Market) -> Mask:
    """The pairs that are left. Their market has just the same weakly stable matchings."""
    doctors, hospitals = market
    is_open = open_agents(market)
    alive: Mask = is_open[DOCTORS][doctors.owner()] & is_open[HOSPITALS][doctors.partner]
    firsts = [lists.tie_bounds()[0] for lists in market]
    # Under nested limits, a hospital's own seats make no offer sure.
    for turn in range(1 if hospitals.is_nested() else MOST_PASSES):
        side, before = turn % 2, np.count_nonzero(alive)
        proposers, receivers = market[side], market[1 - side]
        own = alive if side == DOCTORS else alive[hospitals.mirror]
        state = _Pass(
            own,
            firsts[side],
            np.bincount(firsts[side][own], minlength=len(own)).astype(np.int32),
            proposers.start[:-1].copy(),
            np.zeros(proposers.agents, np.int32),
            np.ones(proposers.agents, np.bool_),
            np.arange(proposers.agents, dtype=np.int32),
            firsts[1 - side],
            np.zeros(len(own), np.int32),
            receivers.start[1:].copy(),
            np.zeros(receivers.agents, np.int32),
        )
        _make_sure_offers.sized(len(own))(proposers, receivers, state)
        alive = own[doctors.mirror] if side == HOSPITALS else own
        if turn and np.count_nonzero(alive) == before:
            break
    return alive
