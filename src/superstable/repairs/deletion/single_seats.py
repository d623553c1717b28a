"""A sweep's proposals on Python's lists, for receivers with one seat, none of whom must stay.

Such a receiver holds its best offer unless another ties with it. This gives just what `propose`
and `readmit` do, six times as fast as they run without Numba.
"""

import numpy as np

from ...arrays.basics import Array, Ints, Mask
from ...market.lists import Lists
from ...matching.proposals import DEFICIT, EVER, HELD, State, fresh_state

NO_OFFER, CLOSED = 2**31, -1  # in place of the rank of a receiver's best offer


class SingleSeats:
    def __init__(self, proposers: Lists, receivers: Lists) -> None:
        self.proposers, self.receivers = proposers, receivers
        by_position = proposers.partner, receivers.rank[proposers.mirror], proposers.owner()
        fixed = *by_position, ~proposers.tie_starts(), proposers.start[1:]
        self.fixed = [each.tolist() for each in fixed]

    def _settle(self, state: list[list[int]], short: list[int]) -> int:
        """Let the `short` proposers offer until nothing is rejected. Gives the deficit's rise."""
        partner, their_rank, owner, tied, ends = self.fixed
        cursor, free, best, holds = state
        rise = 0
        while short:
            agent = short.pop()
            at, end, room = cursor[agent], ends[agent], free[agent]
            while at < end and (room > 0 or tied[at]):
                target = partner[at]
                if their_rank[at] <= best[target]:
                    if holds[target] >= 0:
                        loser = owner[holds[target]]
                        free[loser] += 1
                        if free[loser] > 0:
                            rise += 1
                            short.append(loser)
                    elif best[target] == NO_OFFER:
                        rise += 1
                    if their_rank[at] < best[target]:
                        best[target], holds[target] = their_rank[at], at
                        rise -= room > 0
                        room -= 1
                    else:
                        holds[target] = -1
                at += 1
            cursor[agent], free[agent] = at, room
        return rise

    def sweep(self, waiting: Ints, allowed: Array) -> tuple[State, Mask]:
        """Settle the others, and then admit each of `waiting` who raises the deficit by no more
        than it is `allowed`. The state has the offers that stand, and no logs."""
        proposers, receivers = self.proposers, self.receivers
        best = np.where(receivers.capacity > 0, NO_OFFER, CLOSED)
        state = [proposers.start.tolist(), proposers.capacity.tolist(), best.tolist()]
        state.append([-1] * receivers.agents)
        deficit = self._settle(state, np.delete(np.arange(proposers.agents), waiting).tolist())
        admitted = np.zeros(len(waiting), np.bool_)
        for turn, agent in enumerate(waiting.tolist()):
            trial = list(map(list.copy, state))
            if (rise := self._settle(trial, [agent])) <= allowed[turn]:
                state, deficit, admitted[turn] = trial, deficit + rise, True
        free, best, holds = map(np.array, state[1:])
        settled = fresh_state(proposers, receivers)
        settled.proposer[:, HELD] = proposers.capacity - free
        settled.receiver[:, EVER] = best != NO_OFFER
        settled.offered[proposers.mirror[holds[holds >= 0].astype(np.intp)]] = True
        settled.totals[DEFICIT] = deficit
        return settled, admitted
