"""Results in plain words, for a terminal or a notebook."""

from collections.abc import Sequence

from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS, ends
from ..market.lookup import named_pairs, spoken_names
from ..market.support import feature_words, ignored
from ..phrases import counted, listing, ordinal
from .allocation_summary import off_list_facts, remedy, revision_facts, rule_facts
from .display import Rows
from .goals import OFF_LIST, choice_numbers
from .questions import AllocateQuestion
from .record import Record, changed_agents, tie_losses, unmatched_doctors
from .verdicts import CUT_SHORT, verdict

ROWS_SHOWN = 20
LARGE_SHARE = 0.25


def large_share(result: Record, side: int) -> float:
    """The share of a side that is deleted if that is large, and otherwise 0."""
    return share_if_large(len(result.removed[side]), len(result.instance.names[side]))


def share_if_large(gone: int, agents: int) -> float:
    return gone / agents if gone > max(2, LARGE_SHARE * agents) else 0


def large_losses(result: Record) -> list[str]:
    return [
        f"This removes {share:.0%} of the {result.instance.words.many(side)}, so deletion may be "
        "no practical remedy. allocate removes nobody."
        for side in (DOCTORS, HOSPITALS)
        if (share := large_share(result, side))
    ]


def ignoring(rules: list[str]) -> list[str]:
    return [f"This ignores the market's {feature_words(rules)}."] if rules else []


def choices_phrase(result: Record, most: int = 5) -> str:
    choices = list(result.choices.items())
    parts = [f"{count:,} got their {ordinal(choice)} choice" for choice, count in choices[:1]]
    parts += [f"{count:,} their {ordinal(choice)}" for choice, count in choices[1:most]]
    if choices[most:]:
        parts.append(f"{sum(count for _, count in choices[most:]):,} a later choice")
    return listing(parts, len(parts))


def seats_phrase(result: Record, most: int = 8) -> str:
    names = spoken_names(result.instance)[HOSPITALS]
    changes = (f"{names[hospital]} ({by:+})" for hospital, by in result.seat_changes.items())
    return listing(changes, len(result.seat_changes), most)


def facts(result: Record) -> list[tuple[str, str]]:
    """Labelled lines about a result that holds a matching."""
    names, words = result.instance.names, result.instance.words
    lines = [
        (f"Deleted {words.many(side)} ({len(gone):,})", names[side].phrase(gone))
        for side, gone in enumerate(result.removed)
        if len(gone)
    ]
    if result.seat_changes:
        lines.append(("Seats", seats_phrase(result)))
    if any(map(len, result.moved_ahead)):
        lines.append(("Ties to break", tie_breaks_phrase(result)))
    lines.append(
        ("Placed", "; ".join(filter(None, [placed_phrase(result), choices_phrase(result)])))
    )
    lines += off_list_facts(result)
    if len(free := unmatched_doctors(result)):
        lines.append((f"Unmatched ({len(free):,})", names[DOCTORS].phrase(free)))
    if isinstance(result.question, AllocateQuestion):
        lines += [*remedy(result), *revision_facts(result), *rule_facts(result)]
    if result.stability != "super":
        losers, lost = tie_losses(result)
        who = names[DOCTORS].phrase(losers) or "nobody"
        lines.append((f"Lost a better place on a tie ({len(losers):,})", who))
        others = len(result.fragile) - len(lost)
        if others and not isinstance(result.question, AllocateQuestion):
            content = f"the {words.doctor} is just as happy either way"
            lines.append((f"Other pairs that depend on ties ({others:,})", content))
    return lines


def placed_phrase(result: Record) -> str:
    doctors, words = result.instance.market[DOCTORS], result.instance.words
    if doctors.is_unit():
        return f"{len(result.chosen):,} of {words.count(DOCTORS, doctors.agents)}"
    places = counted(int(doctors.capacity.sum()), "place")
    return f"{len(result.chosen):,} of the {places} for {words.count(DOCTORS, doctors.agents)}"


def tie_breaks_phrase(result: Record, most: int = 8) -> str:
    names, market, breaks = spoken_names(result.instance), result.instance.market, []
    for side, agents in enumerate(changed_agents(result)):
        both = ends(market, result.moved_ahead[side])
        for agent in agents[:most]:
            ahead = names[1 - side].phrase(both[1 - side][both[side] == agent], 3)
            breaks.append(f"{names[side][agent]} puts {ahead} ahead")
    rest = sum(map(len, changed_agents(result))) - most
    return "; ".join(breaks[:most]) + (f"; and {rest:,} more" if rest > 0 else "")


def choice_label(number: int) -> str:
    return ordinal(number) if number > 0 else OFF_LIST


def fact_lines(result: Record) -> list[str]:
    """A fact with no label belongs under the fact before it."""
    return [f"{label}: {text}".strip() if label else f"  {text}" for label, text in facts(result)]


def guarantees(result: Record) -> list[str]:
    """What a result settles, and what it leaves aside."""
    return verdict(result) + ignoring(result.ignored_rules) + large_losses(result)


def summary_lines(result: Record) -> list[str]:
    """An allocation leads with who is placed. Any other result leads with what it settles."""
    settled = guarantees(result)
    settled += result.advise(result) if result.advise else []
    if not result.found:
        return settled
    if isinstance(result.question, AllocateQuestion):
        return [*fact_lines(result), "", "Guarantees:", *(f"  {line}" for line in settled)]
    return [*settled, "", *fact_lines(result)]


def _allocation(result: Record) -> tuple[Rows, list[str]]:
    """The first rows of the matching, and a line about the rest."""
    if not len(result.chosen):
        return [], []
    shown, words = result.chosen[:ROWS_SHOWN], result.instance.words
    choices = choice_numbers(result.instance)[shown].tolist()
    rows = [(words.doctor.capitalize(), words.hospital.capitalize(), "Choice")]
    pairs = named_pairs(result.instance, shown)
    rows += [(*pair, choice_label(at)) for pair, at in zip(pairs, choices, strict=True)]
    rest = len(result.chosen) - len(shown)
    return rows, [f"... and {rest:,} more; -o FILE writes them all."] if rest else []


def result_parts(result: Record) -> tuple[list[str], Rows, list[str]]:
    return summary_lines(result), *_allocation(result)


def frontier_parts(
    instance: Instance, points: Sequence[tuple[int, int, bool, Record]], complete: bool
) -> tuple[list[str], Rows, list[str]]:
    words = instance.words
    lines = [
        f"Each row is a way to get a super-stable matching by deleting {words.many(DOCTORS)} "
        f"and {words.many(HOSPITALS)}.",
        "These are all the best trade-offs (proven)."
        if complete
        else "The search stopped early: some may be missing, and unproven ones may be beaten.",
        *ignoring(ignored(instance, "frontier")),
    ]
    lines += [CUT_SHORT] if complete and any(point[3].cut_short for point in points) else []
    rows = [[words.many(0).capitalize(), words.many(1).capitalize(), "Placed", "Proven", "Deleted"]]
    last, shown = len(points) - 1, 2 * ROWS_SHOWN
    best = min(range(last + 1), key=lambda at: sum(points[at][:2]), default=0)
    spread = {last * step // shown for step in range(shown + 1)} | {best} if points else set()
    for at in sorted(spread):
        doctors, hospitals, proven, result = points[at]
        gone = [names.phrase(result.removed[s], 3) for s, names in enumerate(result.instance.names)]
        counts = (f"{count:,}" for count in (doctors, hospitals, len(result.chosen)))
        rows.append([*counts, "yes" if proven else "no", "; ".join(filter(None, gone))])
    rest = len(points) - len(spread)
    return lines, rows, [f"... and {rest:,} more; -o FILE writes them all."] if rest else []
