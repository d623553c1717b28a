"""Who moved since a previous allocation, from where to where, and why."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Literal, NamedTuple

from ..arrays.basics import Ints
from ..market.instance import Instance
from ..market.lists import DOCTORS
from ..market.lookup import named_pairs
from ..market.rules import Apart, Fixed, Forbidden, Together
from ..phrases import counted, listing, spoken
from .previous import NamedPairs, previous_places

Change = Literal["better", "equal", "worse", "forced"]


class Move(NamedTuple):
    """`change` is by today's list, or "forced" if the old place is no longer on the list."""

    doctor: str
    before: tuple[str, ...]
    after: tuple[str, ...]
    change: Change
    why: str


def _grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for key, value in pairs:
        groups[key].append(value)
    return groups


class Changes:
    """Two allocations side by side. Only the second must fit the market."""

    def __init__(self, instance: Instance, previous: NamedPairs, chosen: Ints) -> None:
        self.instance, today = instance, named_pairs(instance, chosen)
        self.before, self.after = _grouped(previous), _grouped(today)
        self.held, self.holds = (_grouped((h, d) for d, h in pairs) for pairs in (previous, today))
        known, old = instance.names[DOCTORS].index, previous_places(instance, previous)
        self.withdrawn = [name for name in self.before if name not in known]
        self.newly_placed = [name for name in self.after if name not in self.before]
        self.seats, self.rules = instance.capacities, set(instance.rulebook)
        staying = [pair for pair in previous if pair[DOCTORS] in known]
        self.rank = dict(zip(staying, old.rank.tolist(), strict=True))
        self.rank |= zip(today, instance.market[DOCTORS].rank[chosen].tolist(), strict=True)
        movers = [name for name in self.before if name in known and self._left(name)]
        self.moves = [self._move(name) for name in sorted(movers, key=known.__getitem__)]

    def _left(self, doctor: str) -> list[str]:
        return [place for place in self.before[doctor] if place not in self.after.get(doctor, ())]

    def _move(self, doctor: str) -> Move:
        before, after = self.before[doctor], self.after.get(doctor, [])
        old, new = (sorted(self.rank[doctor, h] for h in places) for places in (before, after))
        listed = [rank for rank in old if rank >= 0]
        change: Change = "equal" if old == new else "forced" if old[0] < 0 else "better"
        if len(new) < len(listed) or any(a > b for a, b in zip(new, listed, strict=False)):
            change = "worse"
        return Move(doctor, tuple(before), tuple(after), change, self._why(doctor, change))

    def _doctors(self, names: list[str]) -> str:
        return listing((spoken(name, self.instance.words.doctor) for name in names), len(names), 3)

    def _why(self, doctor: str, change: Change) -> str:
        """The first that is true of a few plain facts."""
        book, words = self.instance.rulebook, self.instance.words
        old = min(self._left(doctor), key=lambda place: self.rank[doctor, place])  # unlisted first
        after = self.after.get(doctor, [])
        place = spoken(old, words.hospital)
        if old not in self.seats:
            return f"{place} is no longer offered"
        for rule in (Forbidden(doctor, old), *(Fixed(doctor, new) for new in after)):
            if rule in self.rules:
                return rule.words(words)
        if self.rank[doctor, old] < 0:
            return f"{self._doctors([doctor])} and {place} do not both list each other now"
        if not self.seats[old]:
            return f"{place} has no seats"
        if change == "better":
            new = next(name for name in after if name not in self.before[doctor])
            gone = [d for d in self.held.get(new, ()) if d not in self.holds[new]]
            place = spoken(new, words.hospital)
            return f"{self._doctors(gone)} left {place}" if gone else f"{place} had room"
        if not self.holds.get(old):
            return f"{place} no longer runs"
        if comers := [d for d in self.holds[old] if d not in self.held[old]]:
            return f"{place} took {self._doctors(comers)}"
        if len(self.holds[old]) == self.seats[old]:
            return f"{place} now has only {counted(self.seats[old], 'seat')}"
        for group in book.of(Together):
            if doctor in group.doctors:
                return group.words(words)
        for pair in book.of(Apart):
            if doctor in pair.doctors and set(pair.doctors) & set(self.holds[old]):
                return pair.words(words)
        return "the move is part of the best allocation that was found"
