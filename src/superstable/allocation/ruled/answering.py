"""The result for a market with rules, or for a question with a previous allocation."""

from dataclasses import replace

import numpy as np

from ...arrays.basics import Ints
from ...check.blocking import fragile_and_blocking
from ...check.objections import Objections
from ...market.instance import Instance
from ...market.lists import DOCTORS
from ...market.names import Names
from ...market.rules import Rule
from ...optimize.clock import Clock
from ...results.certificates import Search
from ...results.goals import PLACED, Goal
from ...results.questions import AllocateQuestion
from ...results.result import Result
from ..best_weak import Shuffled
from .clashes import minimal_clash
from .goal_rows import UNFAIR
from .search import RuledSearch


def best_ruled(
    instance: Instance, question: AllocateQuestion, starts: list[Ints], clock: Clock
) -> Result:
    """`starts` are allocations that may or may not keep the rules."""
    shuffled = Shuffled(instance, question.seed)
    search = RuledSearch(_renumbered(instance, shuffled), question, clock)
    search.run([np.sort(shuffled.own[start]) for start in starts])
    result = Result(instance, question, "unknown", "weak", certificate=Search("HiGHS"))
    if search.infeasible:
        clash, is_minimal = minimal_clash(instance, clock)
        return replace(result, status="infeasible", clashing=clash, clash_is_minimal=is_minimal)
    if search.best is None:
        return result
    chosen, stable = shuffled.restored(search.best), UNFAIR in search.names
    goals = tuple(
        Goal(name, abs(search.costs[name]), abs(search.bound(name)))
        for name in search.names
        if name != UNFAIR
    )
    solved = all(goal.value == goal.bound for goal in goals) and (stable or search.has_no_stable)
    places, judge = int(instance.market[DOCTORS].capacity.sum()), Objections(instance)
    binds = instance.rulebook.binds
    return replace(
        result,
        status="solved" if solved else "feasible",
        chosen=chosen,
        cost=places - len(chosen),
        lower_bound=places - goals[0].bound if goals[0].name == PLACED else 0,
        seed=question.seed,
        fragile=judge.tie_dependent(chosen)
        if binds
        else fragile_and_blocking(instance.market, chosen, "weak")[0],
        goals=goals,
        objecting=judge.objectors(chosen) if binds else result.objecting,
        stable=stable,
    )


def _renumbered(instance: Instance, shuffled: Shuffled) -> Instance:
    """In the order of the seed's draw, rules too, so that the order of the input plays no part."""
    groups = *instance.names, instance.supervisor_names or Names.of([])
    names = [Names.of(own.take(order)) for own, order in zip(groups, shuffled.order, strict=False)]

    known = names[0].index | names[1].index

    def position(rule: Rule) -> tuple[str, str]:
        parts = (part if isinstance(part, tuple) else (part,) for part in vars(rule).values())
        return rule.key, str(
            [sorted(str(known.get(name, name)) for name in part) for part in parts]
        )

    rules = tuple(sorted(instance.rulebook, key=position))
    return Instance(
        (names[0], names[1]),
        shuffled.market,
        instance.words,
        supervisor_names=names[2] if names[2:] else None,
        off_list=None if instance.off_list is None else instance.off_list[shuffled.original],
        rulebook=replace(instance.rulebook, rules=rules),
        unruled=instance.unruled,
    )
