"""`explain`: the reasons behind an answer, in the users' own names."""

import numpy as np

from ..errors import InputError, require_count
from ..market.instance import Instance, require_instance
from ..market.kinds import FAIRNESSES, AgentName
from ..market.lists import DOCTORS, HOSPITALS, SIDES, Market, is_plain
from ..market.lookup import find_agent
from ..market.support import admit, ignored, seen_by
from ..matching.algorithm_1 import Edges, algorithm_1
from ..matching.procedure import propose
from ..optimize.clock import DEFAULT_TIME_LIMIT, Clock, running
from ..phrases import capitalised, spoken
from ..repairs.deletion.answering import Deletion
from ..repairs.ties.asking import next_questions
from ..results.allocation_summary import move_phrase
from ..results.questions import DeleteQuestion
from ..results.record import changed_market, changes_since, follows_rules
from ..results.result import Result
from ..results.summary import guarantees
from ..results.ties_to_ask import ENDINGS, Questions, askees, numbered_ties, question_text
from ..results.under_rules import closures, cost_of_rules
from ..spelling import spelled
from .agents import Outlook
from .allocating import allocate
from .chain import shortest_chain
from .choice_left import agent_choice, fairness_section
from .facts import Explanation, Fact, Section, fact_about
from .given import given_result
from .history import History
from .nested_reasons import nested_reasons
from .ruled_outlook import RuledOutlook
from .verifying import Checkable

TIES_SHOWN = 10
MOST_TRACED_PAIRS = 400


def explain(
    instance: Instance,
    agent: AgentName | None = None,
    *,
    result: Checkable | None = None,
    trace: bool = False,
    seed: int = 0,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> Explanation:
    """Say why no super-stable matching exists, and whom `ask` would ask first with this `seed`.

    With `agent`, say why it was deleted, left unmatched or placed where it is in `result`: a
    `Result` or a saved one, and by default that of `repair(instance)`, or of `allocate` if the
    market has rules that a repair ignores. Given only an allocation under rules or after a late
    change, say what clashed, closed or moved. With `trace`, show Algorithm 1 round by round.

    >>> market = Instance.from_dicts({"a": ["x"], "b": ["x"]}, {"x": [["a", "b"]]})
    >>> [fact.kind for fact in explain(market).facts][:2]
    ['tie', 'shortage']
    """
    require_instance(instance)
    if trace:
        if agent is not None or result is not None:
            raise InputError("--trace shows Algorithm 1, so it cannot go with --agent or a result")
        return Explanation(tuple(_trace(admit(instance, "explain --trace"))))
    given = None if result is None else given_result(instance, result)
    if agent is not None:
        return _about_agent(instance, agent, given, seed, time_limit)
    if given and (_is_ruled(given) or changes_since(given)):
        return Explanation((_context(given), *_scheme_sections(given)))
    instance, repairs = (instance, [given]) if given else (admit(instance, "explain"), [])
    if not repairs and is_plain(instance.market):
        repairs = [_deletion(instance, SIDES[instance.market[HOSPITALS].is_unit()], time_limit)]
    with running(time_limit) as clock:
        sections = market_sections(instance, repairs, require_count("seed", seed), clock)
    sections += [fairness_section(fair) for fair in repairs if fair.optimal in FAIRNESSES]
    return Explanation(tuple(sections))


def _about_agent(
    instance: Instance, agent: AgentName, given: Result | None, seed: int, time_limit: float | None
) -> Explanation:
    side, index = find_agent(instance, agent, "--agent")
    if given is not None:
        result = given
    elif ignored(instance, "explain"):
        result = allocate(instance, seed=seed, time_limit=time_limit)
    else:
        result = _deletion(admit(instance, "explain"), "hospitals", time_limit)
    hints = []
    if result.question == DeleteQuestion("hospitals") and result.cost:
        hints.append("To explain an allocation instead, give it as --result.")
    elif given is None and result.found and follows_rules(result):
        hints.append("This allocation is new. To explain a published one, give it as --result.")
    context = _context(result, *hints)
    if result.clashing:
        return Explanation((context,))
    if not result.found:
        raise InputError(f"the result is {result.status}, so it places nobody")
    outlook = RuledOutlook(result) if _is_ruled(result) else Outlook(result)
    deleted = index in result.removed[side]
    about = _why_deleted(outlook, side, index) if deleted else outlook.placement(side, index)
    if result.optimal in FAIRNESSES:
        about.append(agent_choice(instance, side, index))
    return Explanation((context, *about))


def _is_ruled(result: Result) -> bool:
    return follows_rules(result) and result.instance.rulebook.binds


def _context(result: Result, *hints: str) -> Section:
    lines = [line.strip().removeprefix("- ") for line in guarantees(result)]
    texts = *lines, *map(spelled, hints)
    return Section("The result", tuple(Fact("remark", text) for text in texts))


def _scheme_sections(result: Result) -> list[Section]:
    """What the rules and a previous allocation did."""
    hospital, cost = result.instance.words.hospital, cost_of_rules(result)
    closed = [
        Fact("not running", f"{spoken(name, hospital)}: {why}.", "hospitals", (name,))
        for name, why in (closures(result) if _is_ruled(result) else ())
    ]
    moved = [
        Fact("moved", f"{move_phrase(result, move)}.", "doctors", (move.doctor,))
        for move in result.moves
    ]
    if changes_since(result) and not moved:
        moved = [Fact("remark", "Nobody moved.")]
    parts = {
        "What the rules cost": [Fact("remark", f"{capitalised(cost)}.")] * bool(cost),
        "What was closed": closed,
        "Who moved": moved,
    }
    return [Section(title, tuple(facts)) for title, facts in parts.items() if facts]


def _deletion(instance: Instance, sides: str, time_limit: float | None) -> Result:
    with running(time_limit) as clock:
        return clock.stamped(Deletion(instance, DeleteQuestion(sides)).answer(clock))


def _reasons(instance: Instance, market: Market) -> tuple[Fact, ...]:
    """Why this market has no super-stable matching, or nothing if it has one."""
    if market[HOSPITALS].is_nested():
        outcome = propose(market, DOCTORS)
        return tuple(nested_reasons(instance, outcome)) if outcome.deficit else ()
    first = History(instance, market, DOCTORS)
    if first.outcome.deficit == 0:
        return ()
    second = [History(instance, market, HOSPITALS)] if is_plain(market) else []
    return tuple(shortest_chain([first, *second]))


def _whom_to_ask(questions: Questions) -> Section:
    instance, ties, facts = questions.instance, numbered_ties(questions), []
    for side, agent, options in ties[:TIES_SHOWN]:
        text = question_text(instance, side, agent, options)
        facts.append(fact_about(instance, "costly tie", text, side, agent, options))
    closing = (
        f"The first round goes to {askees(instance, ties)}, and their answers may raise further "
        "questions. The command ask writes the sheet."
        if ties
        else ENDINGS[questions.status]
    )
    return Section("Whom to ask to break a tie", (*facts, Fact("remark", closing)))


def market_sections(
    instance: Instance, repairs: list[Result], seed: int, clock: Clock
) -> list[Section]:
    instance = seen_by(instance, "explain")
    if not (reasons := _reasons(instance, instance.market)):
        text = "The matching stays stable however the ties are broken. Nothing needs to change."
        return [Section("A super-stable matching exists", (Fact("exists", text),))]
    sections = [Section("Why no super-stable matching exists", reasons, True)]
    if is_plain(instance.market):
        sections.append(_whom_to_ask(next_questions(instance, seed, clock)))
    free = [
        fact
        for result in repairs
        for side, gone in enumerate(result.removed)
        if len(gone)
        for fact in Outlook(result).free_choices(side, gone, TIES_SHOWN // 2)
    ]
    if free:
        sections.append(
            Section("Where the choice of whom to delete is free", tuple(dict.fromkeys(free)))
        )
    return sections


def _why_deleted(outlook: Outlook, side: int, agent: int) -> list[Section]:
    instance, name = outlook.result.instance, outlook.names[side][agent]
    lists = list(changed_market(outlook.result))
    capacity = lists[side].capacity.copy()
    capacity[agent] = instance.market[side].capacity[agent]
    lists[side] = lists[side].with_capacity(capacity)
    if not (reasons := _reasons(instance, (lists[0], lists[1]))):
        text = f"With the other deletions made, {name} could have stayed."
        return [Section(f"{name} was deleted", (outlook.fact("needless", text, side, agent),))]
    text = f"With the other deletions made and {name} kept, no super-stable matching exists."
    facts = [outlook.fact("needed", text, side, agent)]
    facts += outlook.free_choices(side, np.array([agent]), 1)
    chain = Section(f"What goes wrong if {name} stays", reasons, True)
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
    outcome = propose(instance.market, DOCTORS)
    critical = (
        ", ".join(instance.names[HOSPITALS].take(outcome.critical(outcome.taken()))) or "none"
    )
    ending = Fact("trace", f"Critical {instance.words.many(HOSPITALS)}: {critical}")
    return [
        *sections,
        Section("Nothing changed, so the algorithm stops", (line("B", run.B), ending)),
    ]
