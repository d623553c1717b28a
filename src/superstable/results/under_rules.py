"""What the rules did, in words: what was closed, what they cost, and why they clash."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from ..arrays.basics import Array
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS, ends
from ..market.lookup import spoken_names
from ..market.rules import Even, Fixed, Forbidden, Minimum, MostOpen, MustRun, Quota, Rule
from ..phrases import Words, capitalised, counted, listing, spoken
from .goals import choice_numbers, first_loss
from .questions import AllocateQuestion
from .record import Record, closed_hospitals

RULES_SHOWN = 12
HOLDERS_SHOWN = 3


def rule_sentence(rule: Rule, instance: Instance) -> str:
    text = rule.words(instance.words)
    return f"{capitalised(text) if isinstance(rule, Even) else text}."


def _turns_away(instance: Instance, at: int) -> bool:
    """Whether a doctor lists a hospital and cannot go there."""
    barred = (rule.hospital for rule in instance.rulebook.of(Forbidden))
    return at in instance.unreturned[DOCTORS].partner or instance.hospitals[at] in barred


def _listers(instance: Instance, at: int) -> str:
    """How many can go to a hospital, which is not how many list it if it ranks or a rule bars."""
    lists, off = instance.market[HOSPITALS], instance.off_list
    own = lists.mirror[lists.start[at] : lists.start[at + 1]]
    doctors = instance.words.count(DOCTORS, count := len(own))
    if _turns_away(instance, at) or (off is not None and off[own].any()):
        return f"only {doctors} can go there" if count else "nobody can go there"
    return f"only {doctors} {'lists' if count == 1 else 'list'} it" if count else "nobody lists it"


def because_fixed(rules: Iterable[Rule], hospital: str, words: Words) -> str:
    """Why a hospital must run, if no rule says so outright: " because Ana is fixed there"."""
    own = [r for r in rules if isinstance(r, MustRun | Fixed) and r.hospital == hospital]
    fixed = [spoken(rule.doctor, words.doctor) for rule in own if isinstance(rule, Fixed)]
    if not fixed or len(fixed) < len(own):
        return ""
    return f" because {listing(fixed, len(fixed), 3)} {'are' if fixed[1:] else 'is'} fixed there"


def why_objectors_stay(result: Record) -> str:
    """What holds the objectors of a stable allocation in their places."""
    instance, book, words = result.instance, result.instance.rulebook, result.instance.words
    if not result.stable or not len(result.objecting):
        return ""
    doctor, hospital = ends(instance.market, result.chosen)
    sizes, least = np.bincount(hospital), {r.hospital: max(r.least, 1) for r in book.of(Minimum)}
    running = {rule.hospital for rule in book if isinstance(rule, MustRun | Fixed)}
    holders = [
        name
        for at in np.unique(hospital[np.isin(doctor, result.objecting)]).tolist()
        if (name := instance.hospitals[at]) in running and sizes[at] == least.get(name, 1)
    ]
    reasons = [
        f"{spoken(name, words.hospital)} must run{because_fixed(book, name, words)}"
        for name in holders[:HOLDERS_SHOWN]
    ]
    reasons += [f"{rest:,} more must run"] if (rest := len(holders[HOLDERS_SHOWN:])) else []
    who = "Each" if len(result.objecting) > 1 else f"This {words.doctor}"
    return f"{who} is needed where they are, to reach a minimum: {'; '.join(reasons)}"


def objectors_fact(result: Record, most: int = 8) -> tuple[str, str]:
    who = spoken_names(result.instance)[DOCTORS].phrase(result.objecting, most)
    text = ". ".join(filter(None, [who, why_objectors_stay(result)]))
    return f"Could object ({len(result.objecting):,})", text


def clash_sentences(result: Record) -> list[str]:
    instance, rules = result.instance, result.clashing
    lines = [f"  - {rule_sentence(rule, instance)}" for rule in rules[:RULES_SHOWN]]
    if rest := len(rules[RULES_SHOWN:]):
        lines.append(f"  ... and {rest:,} more; --json has them all.")
    advice = "Change or drop this rule:"
    if len(rules) > 1:
        advice = f"Change or drop one of these {len(rules):,} rules, which clash with each other:"
    if not result.clash_is_minimal:
        advice = "The clash is among these rules. The time ran out before they were narrowed down:"
    return ["The rules cannot all be met (proven).", *_shortage(instance, rules), advice, *lines]


def _shortage(instance: Instance, rules: tuple[Rule, ...]) -> list[str]:
    """The clash in one sentence, where a count shows it."""
    least = {rule.hospital: 1 for rule in rules if isinstance(rule, MustRun | Fixed)}
    least |= {r.hospital: r.least for r in rules if isinstance(r, Minimum) and r.hospital in least}
    doctors, hospitals = instance.market
    numbers = [instance.names[HOSPITALS].index[name] for name in least]
    for (name, needed), at in zip(least.items(), numbers, strict=True):
        must = f"{spoken(name, instance.words.hospital)} must run"
        must += f" with at least {needed:,}" if needed > 1 else ""
        must += because_fixed(instance.rulebook, name, instance.words)
        if len(hospitals.of(at)) < needed:
            return [f"{must}, but {_listers(instance, at)}."]
        if hospitals.capacity[at] < needed:
            return [f"{must}, but it has {counted(int(hospitals.capacity[at]), 'seat')}."]
    listed = np.bincount(
        doctors.owner()[np.isin(doctors.partner, numbers)], minlength=doctors.agents
    )
    if (most := int(np.minimum(listed, doctors.capacity).sum())) < sum(least.values()):
        names = spoken_names(instance)[HOSPITALS].phrase(np.array(numbers), 4)
        return [
            f"{names} must run with at least {sum(least.values()):,} in all, but at most "
            f"{most:,} of those seats can be filled."
        ]
    return []


def closures(result: Record) -> list[tuple[str, str]]:
    """Each hospital that has seats and no doctor, and why."""
    instance, book = result.instance, result.instance.rulebook
    (doctors, hospitals), words = instance.market, instance.words
    holder, held = ends(instance.market, result.chosen)
    worst = np.full(doctors.agents, -1)
    np.maximum.at(worst, holder, doctors.rank[result.chosen])
    worst[np.bincount(holder, minlength=doctors.agents) < doctors.capacity] = np.iinfo(np.int32).max
    keen = np.bincount(
        doctors.partner[doctors.rank < worst[doctors.owner()]], minlength=hospitals.agents
    )
    least = {rule.hospital: rule.least for rule in book.of(Minimum)}
    barred = {r.hospital: r.words(words) for r in book.of(Quota) if r.least}
    barred |= _supervisors_bars(instance, held)
    full = _full_supervisors(instance, held)
    found = []
    for at in closed_hospitals(result).tolist():
        name, listers = instance.names[HOSPITALS][at], len(hospitals.of(at))
        needed = max(1, least.get(name, 1))
        needs = f"it needs {needed:,}, and " if needed > 1 else ""
        if listers < needed:
            why = needs + _listers(instance, at)
        elif hospitals.capacity[at] < needed:
            why = f"{needs}has {counted(int(hospitals.capacity[at]), 'seat')}"
        elif keen[at] < needed:
            who = f"only {words.count(DOCTORS, int(keen[at]))}" if keen[at] else "nobody"
            who += " who can go there" * _turns_away(instance, at)
            why = f"{needs}{who} would rather be there"
        elif name in full:
            why = f"its supervisor, {full[name]}, is full"
        else:
            why = _no_better(result)
            why += f"; a rule says that {barred[name]}" if name in barred else ""
        found.append((name, why))
    return found


def _no_better(result: Record) -> str:
    if not result.goals:
        return "this allocation sends nobody there"
    if result.status != "solved":
        return "no better allocation in which it runs was found in the time allowed"
    return f"no {'stable ' * result.stable}allocation in which it runs is better for the aim"


def _full_supervisors(instance: Instance, held: Array) -> dict[str, str]:
    """For each hospital whose supervisor can take nobody more, that supervisor."""
    hospitals, names = instance.market[HOSPITALS], instance.supervisor_names
    if (supervisors := hospitals.supervisors) is None or names is None:
        return {}
    full = supervisors.total(np.bincount(held, minlength=hospitals.agents)) >= supervisors.capacity
    owners = zip(instance.hospitals, supervisors.of.tolist(), strict=True)
    return {name: names[owner] for name, owner in owners if full[owner]}


def _supervisors_bars(instance: Instance, held: Array) -> dict[str, str]:
    """For each hospital whose supervisor runs as many as allowed, that rule's words."""
    supervisors, names = instance.market[HOSPITALS].supervisors, instance.supervisor_names
    if supervisors is None or names is None:
        return {}
    running = Counter(supervisors.of[np.unique(held)].tolist())
    reached = {
        names.index[rule.supervisor]: rule.words(instance.words)
        for rule in instance.rulebook.of(MostOpen)
        if running[names.index[rule.supervisor]] == rule.most
    }
    owners = zip(instance.hospitals, supervisors.of.tolist(), strict=True)
    return {name: reached[owner] for name, owner in owners if owner in reached}


def figures(instance: Instance, chosen: Array) -> str:
    choice = choice_numbers(instance)[chosen]
    parts = [f"{np.sum(choice == 1):,} at their 1st choice"]
    if off := int(np.sum(choice < 1)):
        parts.append(f"{off:,} off their list")
    if off < len(chosen):
        parts.append(f"average choice {choice[choice > 0].mean():.2f}")
    return f"{len(chosen):,} placed ({', '.join(parts)})"


def cost_of_rules(result: Record) -> str:
    """The allocation beside the best that was found for the same market without its rules."""
    instance, free = result.instance, result.without_rules
    if free is None or instance.unruled is None:
        return ""
    ours, theirs = figures(instance, result.chosen), figures(instance.unruled, free)
    both = f"with the rules, {ours}; without them, {theirs}"
    if ours == theirs:
        both = f"with or without the rules, {ours}"
    if not isinstance(result.question, AllocateQuestion):
        return both
    choices = choice_numbers(instance)[result.chosen], choice_numbers(instance.unruled)[free]
    loss = first_loss(instance, result.question, *choices)
    return f"{loss}. In all, {both}" if loss else both
