"""What a result settles, in a few sentences."""

import math

from ..market.instance import Instance
from ..market.kinds import FAIRNESSES
from ..market.lists import DOCTORS, HOSPITALS, SIDES, has_no_ties, is_plain
from ..market.rules import Fixed, MustRun, Quota
from ..phrases import capitalised, counted, figure, listing, ordinal
from .goals import (
    CHOICE_SUM,
    OBJECTORS,
    WORSE_OFF,
    Goal,
    goal_claim,
    goal_reached,
    goal_steps,
    later_choices,
    rivals,
    says_nothing,
)
from .questions import (
    AgentQuestion,
    AllocateQuestion,
    DeleteQuestion,
    MatchQuestion,
    SeatQuestion,
    SolveQuestion,
    TiesQuestion,
)
from .record import Record, changed_agents, follows_rules
from .under_rules import clash_sentences

GOALS_SHOWN = 3
ADJECTIVE = {"super": "super-stable", "strong": "strongly stable", "weak": "weakly stable"}
TIES_MATTER = "Every stable allocation depends on how some tie is broken."
CUT_SHORT = "A time limit cut in, so another run may give another matching."
FAIREST = {
    "egalitarian": "with the least sum of both sides' choice numbers",
    "regret": "with the least regret (the largest choice number on either side)",
}
GUARANTEE = {
    "super": "The matching stays stable however the ties are broken.",
    "strong": "No {doctor} and {hospital} would pair up instead, even where one would gain and the "
    "other would not mind.",
    "weak": "No {doctor} and {hospital} would both gain by pairing up instead.",
}


def change_phrase(result: Record) -> str:
    """What the repair does, as in "deleting 2 doctors and 1 hospital"."""
    if isinstance(result.question, SeatQuestion):
        verb = "adding" if result.question.seats == "add" else "removing"
        return f"{verb} {counted(sum(map(abs, result.seat_changes.values())), 'seat')}"
    words = result.instance.words
    changed = enumerate(changed_agents(result))
    who = " and ".join(words.count(side, len(agents)) for side, agents in changed if len(agents))
    return f"having {who} break a tie" if any(map(len, result.moved_ahead)) else f"deleting {who}"


def changes_something(result: Record) -> bool:
    return bool(result.seat_changes) or any(map(len, (*result.removed, *result.moved_ahead)))


def matching_sentence(result: Record) -> str:
    after = f" after {change_phrase(result)}" if changes_something(result) else ""
    size = counted(len(result.chosen), "pair")
    if follows_rules(result):
        stable = "is stable under them" if result.stable else "is not stable, as the result says"
        stable = stable if result.stability == "weak" else f"is {ADJECTIVE[result.stability]}"
        count = len(result.instance.rulebook)
        return f"The matching of {size} keeps the rules ({count:,} in all), and {stable}."
    return f"The matching of {size} is {ADJECTIVE[result.stability]}{after}."


def lottery_phrase(instance: Instance, lottery: str, seed: int) -> str:
    ranker = "supervisor" if instance.supervisor_names else instance.words.hospital
    return (
        f"{'single lottery' if lottery == 'single' else f'lottery per {ranker}'} with seed {seed}"
    )


def verdict(result: Record) -> list[str]:
    """Any other status says itself that the search stopped early."""
    return _settled(result) + (
        [CUT_SHORT] if result.cut_short and result.status == "solved" else []
    )


def _settled(result: Record) -> list[str]:
    question = result.question
    if result.found and result.cost is None:  # from a table, which holds only the matching
        return [matching_sentence(result)]
    if isinstance(question, MatchQuestion):
        return _solve_verdict(result, question)
    kind = repair_kind(result, question)
    if result.status == "infeasible":
        lines = [f"No {kind} makes a super-stable matching exist (proven)."]
        side = question.only_side() if isinstance(question, DeleteQuestion) else None
        if result.lower_bound and side is not None:
            lines.append(
                f"It takes at least {result.instance.words.count(side, int(result.lower_bound))}."
            )
        return lines
    if result.status == "unknown":
        return [
            f"Undecided: the search stopped before it found a {kind} that works, "
            "or proved that none does. A longer --time-limit may settle it."
        ]
    if not changes_something(result):
        return ["A super-stable matching exists already, so nothing needs to change."]
    cost, bound = result.cost or 0, result.lower_bound or 0
    priced = isinstance(question, AgentQuestion) and question.costs
    change = change_phrase(result) + (f" (total cost {figure(cost)})" if priced else "")
    lines = [f"No super-stable matching exists, but {change} makes one exist."]
    if result.status == "solved":
        lines.append(f"No {'cheaper' if priced else 'smaller'} {kind} works (proven).")
    else:
        lines.append(
            f"This repair is not proven best: the best {kind} "
            f"{'costs' if priced else 'takes'} between {figure(bound)} and "
            f"{figure(cost)} (gap {(cost - bound) / (cost or 1):.1%})."
        )
    if isinstance(question, TiesQuestion):
        lines.append(
            "The matching is super-stable only if the ties are broken as shown. "
            "To let people decide, use ask."
        )
    return lines


def repair_kind(result: Record, question: SeatQuestion | AgentQuestion) -> str:
    if isinstance(question, SeatQuestion):
        return "addition of seats" if question.seats == "add" else "removal of seats"
    words = result.instance.words
    parts = [
        words.many(side) if budget is None else f"at most {words.count(side, budget)}"
        for side, budget in enumerate(question.budgets)
        if question.sides in (SIDES[side], "both")
    ]
    kept = (result.instance.names[side][agent] for side, agent in sorted(question.keep))
    verb = "keeps the ties of" if isinstance(question, TiesQuestion) else "keeps"
    sparing = f" that {verb} {listing(kept, len(question.keep), 3)}" if question.keep else ""
    kind = "set of {} breaking ties" if isinstance(question, TiesQuestion) else "deletion of {}"
    return kind.format(" and ".join(parts)) + sparing


def _solve_verdict(result: Record, question: MatchQuestion) -> list[str]:
    adjective, words = ADJECTIVE[result.stability], result.instance.words
    if follows_rules(result) and result.instance.rulebook.binds:
        return _ruled_verdict(result)
    if result.status == "unknown":
        return [
            f"Undecided: the time ran out before a {adjective} matching was found or ruled out. "
            "A longer --time-limit may settle it."
        ]
    if not result.found:
        return [f"No {adjective} matching exists (proven)."]
    found = f"Found a {adjective} matching"
    guarantee = GUARANTEE[result.stability].format(doctor=words.doctor, hospital=words.hospital)
    if result.optimal in FAIRNESSES:
        claim = fairness_claim(result.optimal, int(result.cost or 0))
        return [
            f"{found}, {FAIREST[result.optimal]}.",
            guarantee,
            f"{claim[0].upper()}{claim[1:]} (proven).",
        ]
    if result.optimal:
        found += f", the best for {words.many(SIDES.index(result.optimal))}"
    if isinstance(question, AllocateQuestion) and result.stability == "weak":
        lines = [f"The allocation is stable: n{guarantee[1:-1]} (weak stability)."]
        if question.aim == "lottery" and result.seed is not None:
            lines.append(f"It was found by improving the lottery with seed {result.seed}.")
        return lines + aim_sentences(result) + _tried_first(result, question)
    if isinstance(question, SolveQuestion) and result.seed is not None and not question.largest:
        found += f" after a {lottery_phrase(result.instance, question.lottery, result.seed)}"
    lines = [f"{found}.", guarantee, *_tried_first(result, question)]
    return lines + (aim_sentences(result) if result.stability == "weak" else passed_over(result))


def _ruled_verdict(result: Record) -> list[str]:
    if result.status == "infeasible":
        return clash_sentences(result)
    if not result.found:
        return [
            "Undecided: the time ran out before an allocation that keeps the rules was found or "
            "ruled out. A longer --time-limit may settle it."
        ]
    return [ruled_guarantee(result), *aim_sentences(result)]


def ruled_guarantee(result: Record) -> str:
    doctor, hospital = result.instance.words.doctor, result.instance.words.hospital
    if not result.stable:
        none = "exists (proven)" if result.status == "solved" else "was found in the time allowed"
        return f"This allocation is not stable: no stable allocation that keeps the rules {none}."
    if not result.instance.market[HOSPITALS].rank.any():
        return "The allocation is stable: nobody can move to a better free seat within the rules."
    others = "Apart from those who could object, no" if len(result.objecting) else "No"
    fixed = ", unless either of them is fixed" if result.instance.rulebook.of(Fixed) else ""
    quotas = result.instance.rulebook.of(Quota)
    return (
        f"The allocation is stable. {others} {doctor} prefers any {hospital} that "
        f"{'could exchange them for' if quotas else 'took'} someone whom it ranks lower{fixed}. "
        "Nobody can move to a better free seat without breaking a rule or giving someone grounds "
        "to object."
    )


def fairness_claim(fairness: str, least: int) -> str:
    """What the least sum or regret says, as a sentence with no capital and no full stop."""
    if not least:
        return "no super-stable matching places anyone"
    if fairness == "egalitarian":
        return f"in no super-stable matching do both sides' choices add up to less than {least:,}"
    return f"every super-stable matching gives someone their {ordinal(least)} choice or a later one"


def passed_over(result: Record) -> list[str]:
    """What was given up for a super- or strongly stable matching. Without ties, nothing was."""
    question = result.question
    if isinstance(question, AllocateQuestion):
        wish, command = f"The aim ({question.aim})", "--stability weak follows the aim"
    elif isinstance(question, SolveQuestion) and question.largest:
        wish, command = "--largest", "--stability weak places the most"
    else:
        return []
    if has_no_ties(result.instance.market):
        return []
    lines = [
        f"{wish} played no part, since a {ADJECTIVE[result.stability]} matching comes first. "
        f"Adding {command} instead."
    ]
    if len(result.larger):
        other_aim = isinstance(question, AllocateQuestion) and question.aim != "placed"
        lines.append(
            f"With --stability weak{' --aim placed' if other_aim else ''}, {len(result.larger):,} "
            f"can be placed, where this places {len(result.chosen):,}."
        )
    return lines


def _tried_first(result: Record, question: MatchQuestion) -> list[str]:
    if question.stability != "best" or result.stability == "super":
        return []
    if result.stability == "weak" and result.no_strong != "skipped":
        return [f"{TIES_MATTER} No super- or strongly stable matching exists."]
    lines = [f"{TIES_MATTER} No super-stable matching exists."]
    if result.no_strong and is_plain(result.instance.market):
        lines.append("Strong stability was skipped, since the time ran out.")
    elif result.no_strong:
        lines.append("Strong stability was skipped, since it is not supported in such a market.")
    return lines


def stated_goals(result: Record) -> tuple[Goal, ...]:
    """The goals. A result for `--largest` that lists none has one all the same."""
    question = result.question
    if result.goals or not (isinstance(question, SolveQuestion) and question.largest):
        return result.goals
    places = int(result.instance.market[DOCTORS].capacity.sum())
    return (Goal("placed", len(result.chosen), places - int(result.lower_bound or 0)),)


def rival_kind(result: Record) -> str:
    """What a result's bounds compare it with."""
    if not follows_rules(result):
        return (
            "weakly stable matching"
            if isinstance(result.question, SolveQuestion)
            else "stable allocation"
        )
    return f"{'stable ' * result.stable}allocation within the rules"


def _goal_sentence(result: Record, goals: tuple[Goal, ...], at: int) -> str:
    goal, words, kind = goals[at], result.instance.words, rival_kind(result)
    claim, listed = goal_claim(goals, at, words, kind), sum(result.choices.values())
    if goal.name == CHOICE_SUM and listed:
        ours, others = (
            f"The average choice is {goal.value / listed:.2f}",
            rivals(goals, at, words, kind),
        )
        if goal.value == goal.bound:
            return f"{ours}, and no {others} has a better average (proven)."
        least = math.floor(100 * goal.bound / listed) / 100
        return f"{ours}, which is not proven best: no {others} averages better than {least:.2f}."
    if goal.value == goal.bound:
        return "" if says_nothing(goal) else f"{capitalised(claim)} (proven)."
    limit = "" if says_nothing(goal) else f": {claim}"
    return f"The allocation {goal_reached(goal, words)}, which is not proven best{limit}."


def _may_have_objectors(instance: Instance) -> bool:
    """In a stable allocation, only a hospital that must run can hold an objector."""
    book = instance.rulebook
    return bool(instance.market[HOSPITALS].rank.any() and (book.of(MustRun) or book.of(Fixed)))


def _goal_list(result: Record, goals: tuple[Goal, ...]) -> list[str]:
    """Rules and late changes bring too many goals for a sentence to repeat the earlier ones."""
    steps = goal_steps(goals, sum(result.choices.values()), result.instance.words, GOALS_SHOWN)
    return [
        f"The goals follow in order. Each compares this allocation with every {rival_kind(result)} "
        "that does as well on the earlier goals.",
        *(f"Goal {number}: {step}" for number, step in enumerate(steps, 1)),
    ]


def _goal_sentences(result: Record, goals: tuple[Goal, ...]) -> list[str]:
    by_choice = [at for at, goal in enumerate(goals) if goal.name[-1].isdigit() and goal.value]
    later = by_choice[GOALS_SHOWN:]
    sentences = (
        _goal_sentence(result, goals, at)
        for at, goal in enumerate(goals)
        if at not in later and (goal.value or goal.bound or at == 0)
    )
    return [*filter(None, sentences), *[later_choices([goals[at] for at in later])] * bool(later)]


def aim_sentences(result: Record) -> list[str]:
    """Which part of the aim is proven, and the bound for the rest."""
    goals = stated_goals(result)
    is_long = any(goal.name in (OBJECTORS, WORSE_OFF) for goal in goals)
    if goals[1:] and result.stable and not _may_have_objectors(result.instance):
        goals = tuple(goal for goal in goals if goal.name != OBJECTORS)
    lines = (_goal_list if is_long else _goal_sentences)(result, goals)
    if result.efficient or result.no_safe_exchange:
        lines.append(efficiency_sentence(result, result.efficient))
    if goals and result.seed is not None:
        lines.append(f"Between equally good allocations, a draw decided (seed {result.seed}).")
    return lines


def efficiency_sentence(result: Record, whole: bool) -> str:
    doctor = result.instance.words.doctor
    gain = f"makes any {doctor} better off at no cost to any other {doctor}."
    if whole:
        return f"No weakly stable matching {gain}"
    narrow = f"No safe exchange of places {gain}"
    return narrow if result.efficient else f"{narrow} A wider rearrangement might."
