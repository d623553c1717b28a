"""The reduction of Theorem 2, from Minimum Coverage to deletion on both sides."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from ..errors import InputError, require_count
from ..market.instance import Instance
from ..results.result import Result


@dataclass(frozen=True)
class CoverageReduction:
    """A market that can be repaired within these budgets exactly when the sets can be chosen."""

    instance: Instance
    max_doctors: int
    max_hospitals: int

    def chosen_sets(self, result: Result) -> list[int]:
        """The indices, from 0, of x sets that cover at most y elements, given such a repair."""
        doctors, hospitals = result.removed
        fits = len(doctors) <= self.max_doctors and len(hospitals) <= self.max_hospitals
        if not (result.found and fits and result.instance == self.instance) or result.seats:
            raise InputError("the result is not a deletion from this market within its budgets")
        sets = len(self.instance.doctors)
        return sorted(set(range(sets)) - set(doctors.tolist()))[: sets - self.max_doctors]


def reduce_minimum_coverage(
    sets: Iterable[Iterable[Hashable]], x: int, y: int
) -> CoverageReduction:
    """Turn "do some `x` of these sets cover at most `y` elements?" into Problem 2.

    Set i becomes doctor Ti, who lists hospital ti and a hospital sj for each of its elements.
    Every list is one tie. The answer has `instance`, `max_doctors`, `max_hospitals` and
    `chosen_sets(result)`.

    >>> from superstable import repair
    >>> problem = reduce_minimum_coverage([{1, 2}, {3, 4}, {2}], x=2, y=2)
    >>> budgets = {"max_doctors": problem.max_doctors, "max_hospitals": problem.max_hospitals}
    >>> problem.chosen_sets(repair(problem.instance, "both", **budgets))
    [0, 2]
    """
    members = [sorted(set(subset), key=repr) for subset in sets]
    if require_count("x", x) > len(members):
        raise InputError(f"x is {x}, but there are only {len(members)} sets")
    element_names: dict[Hashable, str] = {}
    doctors: dict[str, list[list[str]]] = {}
    hospitals: dict[str, list[list[str]]] = {}
    for i, subset in enumerate(members, 1):
        listed = [element_names.setdefault(e, f"s{len(element_names) + 1}") for e in subset]
        doctors[f"T{i}"] = [[*listed, f"t{i}"]]
        for hospital in doctors[f"T{i}"][0]:
            hospitals.setdefault(hospital, [[]])[0].append(f"T{i}")
    instance = Instance.from_dicts(doctors, hospitals)
    return CoverageReduction(instance, len(members) - x, require_count("y", y))
