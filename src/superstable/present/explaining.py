"""`explain`: the reasons behind an answer, in the users' own names."""

import numpy as np

from ..answers.record import changed_market
from ..answers.result import Result
from ..answers.verdicts import verdict
from ..check.verifying import Checkable, load_result
from ..errors import InputError
from ..market.instance import Instance, require_instance
from ..market.kinds import AgentName
from ..market.lists import DOCTORS, HOSPITALS, SIDES, Market
from ..market.naming import find_agent
from ..matching.algorithm_1 import Edges, algorithm_1
from ..repairs.repairing import repair
from .agents import Outlook
from .chain import shortest_chain
from .facts import Explanation, Fact, Section
from .history import History, telling_ties

TIES_SHOWN = 10
MOST_TRACED_PAIRS = 400


def explain(
    instance: Instance,
    agent: AgentName | None = None,
    *,
    result: Checkable | None = None,
    trace: bool = False,
) -> Explanation:
    """Say why no super-stable matching exists, and which ties are most to blame.

    With `agent`, say why it was deleted, left unmatched or placed where it is in `result`: a
    `Result` or a saved one, and by default that of `repair(instance)`. With `trace`, show
    Algorithm 1 round by round.

    >>> market = Instance.from_dicts({"a": ["x"], "b": ["x"]}, {"x": [["a", "b"]]})
    >>> [fact.kind for fact in explain(market).facts][:2]
    ['tie', 'shortage']
    """
    require_instance(instance)
    if trace:
        if agent is not None or result is not None:
            raise InputError("--trace shows Algorithm 1, so it cannot go with --agent or a result")
        return Explanation(tuple(_trace(instance)))
    if agent is None:
        unit = instance.market[HOSPITALS].is_unit()
        chosen = repair(instance, SIDES[unit]) if result is None else load_result(instance, result)
        return Explanation(tuple(market_sections(instance, [chosen])))
    side, index = find_agent(instance, agent, "--agent")
    chosen = repair(instance) if result is None else load_result(instance, result)
    if not chosen.found:
        raise InputError(f"the result is {chosen.status}, so it places nobody")
    context = Section("The result", (Fact("remark", " ".join(verdict(chosen))),))
    outlook = Outlook(chosen)
    deleted = index in chosen.removed[side]
    about = _why_deleted(outlook, side, index) if deleted else outlook.placement(side, index)
    return Explanation((context, *about))


def _histories(instance: Instance, market: Market) -> list[History]:
    return [History(instance, market, side) for side in (DOCTORS, HOSPITALS)]


def market_sections(instance: Instance, repairs: list[Result]) -> list[Section]:
    histories = _histories(instance, instance.market)
    if histories[0].outcome.deficit == 0:
        text = "It stays stable however the ties are broken, so nothing needs to change."
        return [Section("A super-stable matching exists", (Fact("exists", text),))]
    sections = [
        Section("Why no super-stable matching exists", tuple(shortest_chain(histories)), True)
    ]
    ties, total = telling_ties(histories, TIES_SHOWN)
    if total > len(ties):
        ties.append(Fact("remark", f"{total - len(ties):,} more have no greater effect."))
    if ties:
        sections.append(Section("Whom to ask for a firmer ranking, most effect first", tuple(ties)))
    free = [
        fact
        for result in repairs
        for side, gone in enumerate(result.removed)
        if len(gone)
        for fact in Outlook(result).free_choices(side, gone, TIES_SHOWN // 2)
    ]
    if free:
        sections.append(Section("Where the choice of whom to delete is free", tuple(free)))
    return sections


def _why_deleted(outlook: Outlook, side: int, agent: int) -> list[Section]:
    instance, name = outlook.result.instance, outlook.names[side][agent]
    lists = list(changed_market(outlook.result))
    capacity = lists[side].capacity.copy()
    capacity[agent] = instance.market[side].capacity[agent]
    lists[side] = lists[side].with_capacity(capacity)
    histories = _histories(instance, (lists[0], lists[1]))
    if histories[0].outcome.deficit == 0:
        text = f"With the other deletions made, {name} could have stayed."
        return [Section(f"{name} was deleted", (outlook.fact("needless", text, side, agent),))]
    text = f"With the other deletions made and {name} kept, no super-stable matching exists."
    facts = [outlook.fact("needed", text, side, agent)]
    facts += outlook.free_choices(side, np.array([agent]), 1)
    chain = Section(f"What goes wrong if {name} stays", tuple(shortest_chain(histories)), True)
    return [Section(f"{name} was deleted", tuple(facts)), chain]


def _trace(instance: Instance) -> list[Section]:
    if instance.pair_count > MOST_TRACED_PAIRS:
        raise InputError(
            f"--trace is for markets of up to {MOST_TRACED_PAIRS} pairs, "
            f"and this one has {instance.pair_count:,}"
        )

    def line(label: str, edges: Edges) -> Fact:
        listed = ", ".join(f"({doctor}, {hospital})" for doctor, hospital in sorted(edges))
        return Fact("trace", f"{label}: {listed or 'none'}")

    run = algorithm_1(instance)
    sections = [
        Section(
            f"Round {t}", (line("P, offered", P), line("Q, kept", Q), line("R, rejected so far", R))
        )
        for t, (P, Q, R) in enumerate(run.rounds, 1)
    ]
    critical = ", ".join(repair(instance).deleted["hospitals"]) or "none"
    ending = Fact("trace", f"Critical {instance.words.many(HOSPITALS)}: {critical}")
    return [
        *sections,
        Section("Nothing changed, so the algorithm stops", (line("B", run.B), ending)),
    ]
