"""A short proof, in words, that no super-stable matching exists.

The proof ends with a set of receivers who must fill more places than the partners left to them
can take. Before that come just the steps that rule out their other partners.
"""

from collections import Counter

import numpy as np

from ..arrays.basics import Array
from ..check.replay import NEVER
from ..market.lists import DOCTORS, SIDES
from ..phrases import counted
from .facts import Fact
from .history import History

MOST_STEPS = 50
MOST_ROOTS = 200


class _TooLongError(Exception):
    pass


def shortest_chain(histories: list[History]) -> list[Fact]:
    """The shortest proof found in either direction, or the count alone if all are long."""
    best, limit = None, MOST_STEPS
    for history in histories:
        taken = history.outcome.taken()
        roots = history.outcome.critical(taken)
        possible = np.bincount(
            history.owner[history.out_at == NEVER], minlength=history.receivers.agents
        )
        latest = np.zeros(history.receivers.agents, np.int32)
        np.maximum.at(
            latest, history.owner, np.where(history.offered_at < NEVER, history.offered_at, 0)
        )
        is_taken = np.zeros(history.proposers.pairs, np.bool_)
        is_taken[taken] = True
        for root in roots[np.lexsort((latest[roots], possible[roots]))][:MOST_ROOTS].tolist():
            try:
                best = _Proof(history, is_taken, root, limit)
            except _TooLongError:
                continue
            limit = best.length - 1
    return [_count_alone(histories[0])] if best is None else best.facts()


def _count_alone(history: History) -> Fact:
    words, due = history.instance.words, int(history.outcome.seats_due().sum())
    left = due - history.outcome.deficit
    start = (
        "No short chain of reasons was found. Once every pair that would be blocked is ruled out, "
        f"the {words.many(1)} must fill {counted(due, 'seat')}, and only "
    )
    return Fact(
        "count",
        f"{start}{words.count(DOCTORS, left)} can still be placed."
        if history.proposers.is_unit()
        else f"{start}{left:,} can still be filled.",
    )


class _Proof:
    def __init__(self, history: History, is_taken: Array, root: int, limit: int) -> None:
        self.history, self.limit = history, limit
        self.steps: dict[tuple[int, tuple[int, ...]], list[int]] = {}  # witnesses: pairs ruled out
        self.due: dict[int, Array] = {}  # each needy receiver's offers
        self.left: Counter[int] = Counter()  # how many needy receivers each proposer could take
        self._wanted: set[int] = set()
        self._pending: list[int] = []
        self._gather(is_taken, root)
        while self._pending:
            self._justify(self._pending.pop())

    @property
    def length(self) -> int:
        stepped = {agent for agent, _ in self.steps}
        return len(self.steps) + len(self.due.keys() - stepped) + 1

    def _gather(self, is_taken: Array, root: int) -> None:
        """Add the receivers that compete for the same partners, until there are too few."""
        history = self.history
        proposers, receivers = history.proposers, history.receivers
        queue, seen, shortfall = [root], {root}, 0
        for agent in queue:
            positions = np.arange(receivers.start[agent], receivers.start[agent + 1])
            positions = positions[proposers.capacity[receivers.partner[positions]] > 0]
            out = history.out_at[positions] < NEVER
            self.due[agent] = self._earliest(positions, receivers.capacity[agent])
            if out.any():
                witnesses = self._rule_out(int(positions[out][0]))
                self.due[agent] = witnesses[: len(self.due[agent])]
            self._pending += self.due[agent].tolist()
            shortfall += len(self.due[agent])
            for position in positions[~out].tolist():
                partner = int(receivers.partner[position])
                self.left[partner] += 1
                shortfall -= self.left[partner] <= proposers.capacity[partner]
                if not is_taken[receivers.mirror[position]]:
                    own = slice(proposers.start[partner], proposers.start[partner + 1])
                    rivals = [
                        r for r in proposers.partner[own][is_taken[own]].tolist() if r not in seen
                    ]
                    queue += rivals
                    seen.update(rivals)
            if self.length > self.limit:
                raise _TooLongError
            if shortfall > 0:
                return
        raise _TooLongError

    def _earliest(self, positions: Array, count: int) -> Array:
        times = self.history.offered_at[positions]
        first = np.argsort(times, kind="stable")[:count]
        offers: Array = np.sort(positions[first[times[first] < NEVER]])
        return offers

    def _rule_out(self, position: int) -> Array:
        """Add the step that rules this pair out, and return its witnesses."""
        history, receivers = self.history, self.history.receivers
        agent = int(history.owner[position])
        positions = np.arange(receivers.start[agent], receivers.start[agent + 1])
        by_tie = history.crowded_at[position] < history.outranked_at[position]
        above = positions[receivers.rank[positions] < receivers.rank[position] + by_tie]
        witnesses = self._earliest(above, receivers.capacity[agent] + by_tie)
        self.steps.setdefault((agent, tuple(witnesses.tolist())), []).append(position)
        self._pending += witnesses.tolist()
        if self.length > self.limit:
            raise _TooLongError
        return witnesses

    def _justify(self, position: int) -> None:
        """Rule out enough of what a proposer ranks higher to show that it wants this pair."""
        if position in self._wanted:
            return
        self._wanted.add(position)
        history, proposers = self.history, self.history.proposers
        agent, at = history.receivers.partner[position], history.receivers.mirror[position]
        own = np.arange(proposers.start[agent], at)
        above = proposers.mirror[own[proposers.rank[own] < proposers.rank[at]]]
        needed = max(0, len(above) - proposers.capacity[agent] + 1)
        for rival in above[np.argsort(history.out_at[above], kind="stable")[:needed]].tolist():
            if history.out_at[rival] >= 0:  # else its receiver is deleted or closed
                self._rule_out(rival)

    def facts(self) -> list[Fact]:
        history = self.history
        order = sorted(self.steps, key=lambda step: history.offered_at[list(step[1])].max())
        facts = [
            self._step(agent, np.array(seen), self.steps[agent, seen]) for agent, seen in order
        ]
        facts += [
            history.fact("wanted", f"{self._wanted_by(agent, offers)}.", agent, offers)
            for agent, offers in self.due.items()
            if not any(set(offers.tolist()) <= set(w) for a, w in order if a == agent)
        ]
        return [*facts, self._conclusion()]

    def _wanted_by(self, agent: int, offers: Array) -> str:
        history = self.history
        name, suitors = history.receiver(agent), history.phrase(offers)
        if history.side != DOCTORS:
            return f"{suitors} would {'each ' * (len(offers) > 1)}give {name} a seat"
        ranks = history.proposers.rank[history.receivers.mirror[offers]]
        best = "best choice left" if ranks.any() else "first choice"
        best = best if history.proposers.is_unit() else "top choice, of those left,"
        seats = counted(int(history.receivers.capacity[agent]), "seat")
        return f"{name} ({seats}) is a {best} of {suitors}"

    def _step(self, agent: int, witnesses: Array, ruled_out: list[int]) -> Fact:
        history, rank = self.history, self.history.receivers.rank
        name, start = history.receiver(agent), self._wanted_by(agent, witnesses)
        noun = history.instance.words.one(history.side)
        tied = witnesses[rank[witnesses] == rank[witnesses].max()]
        lower = np.array(sorted(set(ruled_out) - set(tied.tolist())), int)
        if len(witnesses) > history.receivers.capacity[agent]:
            who = "them" if len(tied) == len(witnesses) else history.phrase(tied)
            kind = "tie"
            text = (
                f"{start}, and {name} cannot choose between {who}: whichever is passed over could "
                f"object. {name} can therefore have {'neither' if len(tied) == 2 else 'none'} "
                "of them"
            )
            last = tied[-1] + 1 == history.receivers.start[agent + 1]
            text += "." if last else f", nor any {noun} ranked lower."
        else:
            kind = "outranked"
            such = history.phrase(lower)
            text = f"{start}. {name} can therefore have no {noun} ranked lower, such as {such}."
            tied = tied[:0]
        return history.fact(kind, text, agent, witnesses, history.suitors(np.append(tied, lower)))

    def _conclusion(self) -> Fact:
        history = self.history
        names, spoken = history.instance.names, history.spoken
        needy, partners = np.array(list(self.due)), np.array(list(self.left), int)
        need = sum(map(len, self.due.values()))
        supply = sum(min(n, int(history.proposers.capacity[p])) for p, n in self.left.items())
        who, left = spoken[1 - history.side].phrase(needy), spoken[history.side].phrase(partners)
        if history.side == DOCTORS:
            start = f"{who} must fill {counted(need, 'seat')}, or someone could claim an empty seat"
            end = (
                f"only {left} {'is' if len(partners) == 1 else 'are'} left"
                if supply
                else "nobody is left"
            )
            end += f", to fill {supply:,} of them" if supply > len(partners) else ""
        else:
            start = f"{who} must {'each ' * (need > 1)}be placed, or could claim such a seat"
            end = (
                f"only {counted(supply, 'seat')} at {left} can be had"
                if supply
                else "no place is left"
            )
        return Fact(
            "shortage",
            f"{start}. But {end}.",
            SIDES[1 - history.side],
            tuple(names[1 - history.side].take(needy)),
            tuple(names[history.side].take(partners)),
        )
