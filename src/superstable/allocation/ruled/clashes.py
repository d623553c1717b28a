"""A minimal set of rules that cannot all be met."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...market.instance import Instance
from ...market.lists import HOSPITALS
from ...market.rules import Fixed, HospitalRule, Minimum, MustRun, PairRule, Rule
from ...optimize.clock import Clock
from ...optimize.narrowing import solve_whole
from .rule_rows import feasible_model


def minimal_clash(instance: Instance, clock: Clock) -> tuple[tuple[Rule, ...], bool]:
    """Rules that clash, where all of them do, and whether each is proven to be needed.

    More rules never allow more, so rules are dropped in ever smaller batches while the rest clash.
    """
    assert instance.unruled is not None
    stated = replace(instance.unruled, rulebook=instance.rulebook)

    def clashes(rules: Sequence[Rule]) -> bool | None:
        if not any(isinstance(rule, MustRun | Fixed) for rule in rules):
            return False  # placing nobody keeps all the others
        if clock.expired:
            return None
        answer = solve_whole(feasible_model(stated, rules).program, clock)
        return False if answer.values is not None else answer.finished or None

    rules = next(filter(clashes, _suspects(instance)), list(instance.rulebook))
    batch, is_minimal = len(rules), True
    while batch > 1:
        batch, at = (batch + 1) // 2, 0
        while at < len(rules):
            clock.say(f"the rules clash; narrowing down {len(rules):,} of them")
            rest = rules[:at] + rules[at + batch :]
            if verdict := clashes(rest):
                rules = rest
            else:
                at += batch
                is_minimal &= batch > 1 or verdict is not None
    return tuple(rules), is_minimal


def _suspects(instance: Instance) -> Iterator[list[Rule]]:
    """The rules of each hospital that has too few applicants. Such a clash is easiest to read."""
    hospitals = instance.market[HOSPITALS]
    least = {rule.hospital: max(rule.least, 1) for rule in instance.rulebook.of(Minimum)}
    own: dict[str, list[Rule]] = defaultdict(list)
    for rule in instance.rulebook:
        if isinstance(rule, HospitalRule | PairRule):
            own[rule.hospital].append(rule)
    most = np.minimum(hospitals.capacity, np.diff(hospitals.start)).tolist()
    for name, count in zip(instance.hospitals, most, strict=True):
        if count < least.get(name, 1):
            yield own[name]
