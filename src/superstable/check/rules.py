"""Whether an allocation keeps each rule, straight from the definitions."""

from collections import defaultdict
from collections.abc import Iterable
from functools import singledispatch

from ..market.instance import Instance
from ..market.rules import (
    Apart,
    Even,
    Fixed,
    Forbidden,
    HospitalRule,
    Minimum,
    MostOpen,
    MustRun,
    Quota,
    Rule,
    Together,
)


class Placement:
    """Who is where, by name."""

    def __init__(self, instance: Instance, pairs: Iterable[tuple[str, str]]) -> None:
        self.book, self.seats = instance.rulebook, instance.capacities
        self.roster: dict[str, set[str]] = {name: set() for name in instance.hospitals}
        self.places: dict[str, set[str]] = defaultdict(set)
        for pair in pairs:
            self.add(*pair)
        self.offered: dict[str, list[str]] = defaultdict(list)
        if instance.supervisor_names and (supervisors := instance.market[1].supervisors):
            owners = instance.supervisor_names.take(supervisors.of)
            for hospital, owner in zip(instance.hospitals, owners, strict=True):
                self.offered[owner].append(hospital)
        self._about: dict[tuple[str, str], list[Rule]] = defaultdict(list)
        for rule in self.book:
            for subject in self._subjects(rule):
                self._about[subject].append(rule)

    def _subjects(self, rule: Rule) -> list[tuple[str, str]]:
        """Whose move could break the rule. A rule that names nobody is about everybody."""
        if isinstance(rule, HospitalRule):
            return [("hospital", rule.hospital)]
        if isinstance(rule, MostOpen):
            return [("hospital", name) for name in self.offered[rule.supervisor]]
        return [("doctor", name) for name in rule.doctor_names()] or [("all", "")]

    def add(self, doctor: str, hospital: str) -> None:
        self.roster[hospital].add(doctor)
        self.places[doctor].add(hospital)

    def remove(self, doctor: str, hospital: str) -> None:
        self.roster[hospital].remove(doctor)
        self.places[doctor].remove(hospital)

    def broken(self) -> list[Rule]:
        return [rule for rule in self.book if not is_kept(rule, self)]

    def broken_by_move(self, doctor: str, joins: str, leaves: str | None) -> Rule | None:
        """A rule that this move would break, in an allocation that keeps them all."""
        subjects = ("doctor", doctor), ("hospital", joins), ("hospital", leaves or ""), ("all", "")
        self.add(doctor, joins)
        if leaves is not None:
            self.remove(doctor, leaves)
        touched = (rule for subject in subjects for rule in self._about.get(subject, ()))
        broken = next((rule for rule in touched if not is_kept(rule, self)), None)
        self.remove(doctor, joins)
        if leaves is not None:
            self.add(doctor, leaves)
        return broken


@singledispatch
def is_kept(rule: Rule, placement: Placement) -> bool:
    raise NotImplementedError(f"nothing checks a {type(rule).__name__}")


@is_kept.register
def _(rule: Minimum, placement: Placement) -> bool:
    return not 0 < len(placement.roster[rule.hospital]) < rule.least


@is_kept.register
def _(rule: MustRun, placement: Placement) -> bool:
    return bool(placement.roster[rule.hospital])


@is_kept.register
def _(rule: Fixed, placement: Placement) -> bool:
    return rule.hospital in placement.places[rule.doctor]


@is_kept.register
def _(rule: Forbidden, placement: Placement) -> bool:
    return rule.hospital not in placement.places[rule.doctor]


@is_kept.register
def _(rule: Together, placement: Placement) -> bool:
    first, *rest = (placement.places[doctor] for doctor in rule.doctors)
    return all(places == first for places in rest)


@is_kept.register
def _(rule: Apart, placement: Placement) -> bool:
    taken = [hospital for doctor in rule.doctors for hospital in placement.places[doctor]]
    return len(taken) == len(set(taken))


@is_kept.register
def _(rule: Quota, placement: Placement) -> bool:
    roster, categories = placement.roster[rule.hospital], placement.book.categories
    count = sum(categories.get(doctor) == rule.category for doctor in roster)
    return not roster or (count >= rule.least and (rule.most is None or count <= rule.most))


@is_kept.register
def _(rule: MostOpen, placement: Placement) -> bool:
    running = [name for name in placement.offered[rule.supervisor] if placement.roster[name]]
    return len(running) <= rule.most


@is_kept.register
def _(rule: Even, placement: Placement) -> bool:
    sizes = {name: len(roster) for name, roster in placement.roster.items()}
    least = max(sizes.values(), default=0) - rule.gap
    return all(size >= least for name, size in sizes.items() if 0 < size < placement.seats[name])
