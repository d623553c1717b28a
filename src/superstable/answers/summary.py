"""Results in plain words, for a terminal or a notebook."""

from collections.abc import Sequence

from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..market.naming import named_pairs, spoken_names
from ..phrases import counted, figure, listing, ordinal
from .display import Rows
from .questions import DeleteQuestion, SeatQuestion, SolveQuestion
from .record import Record, unmatched_doctors

ROWS_SHOWN = 20
LARGE_SHARE = 0.25
ADJECTIVE = {"super": "super-stable", "strong": "strongly stable", "weak": "weakly stable"}
GUARANTEE = {
    "super": "It stays stable however the ties are broken.",
    "strong": "No two would pair up instead, even if one of them only needs not to mind.",
    "weak": "No two would both gain by pairing up instead.",
}


def change_phrase(result: Record) -> str:
    """What the repair does, as in "deleting 2 doctors and 1 hospital"."""
    if isinstance(result.question, SeatQuestion):
        verb = "adding" if result.question.seats == "add" else "removing"
        return f"{verb} {counted(sum(map(abs, result.seat_changes.values())), 'seat')}"
    words = result.instance.words
    lost = [words.count(side, len(gone)) for side, gone in enumerate(result.removed) if len(gone)]
    return "deleting " + " and ".join(lost)


def matching_sentence(result: Record) -> str:
    changed = result.seat_changes or any(map(len, result.removed))
    after = f" after {change_phrase(result)}" if changed else ""
    size = counted(len(result.chosen), "pair")
    return f"The matching of {size} is {ADJECTIVE[result.stability]}{after}."


def verdict(result: Record) -> list[str]:
    question = result.question
    if result.found and result.cost is None:  # from a table, which holds only the matching
        return [matching_sentence(result)]
    if isinstance(question, SolveQuestion):
        return _solve_verdict(result, question)
    kind = _repair_kind(result, question)
    if result.status == "infeasible":
        lines = [f"No {kind} makes a super-stable matching exist (proven)."]
        if result.lower_bound and isinstance(question, DeleteQuestion):
            side = (question.open_sides() or [int(question.delete == "hospitals")])[0]
            lines.append(
                f"It takes at least {result.instance.words.count(side, int(result.lower_bound))}."
            )
        return lines
    if result.status == "unknown":
        return [
            f"Undecided: the search stopped before it found a {kind} that works, "
            "or proved that none does. A longer --time-limit may settle it."
        ]
    if not result.seat_changes and not any(map(len, result.removed)):
        return ["A super-stable matching exists already, so nothing needs to change."]
    cost, bound = result.cost or 0, result.lower_bound or 0
    priced = isinstance(question, DeleteQuestion) and question.costs
    change = change_phrase(result) + (f" (total cost {figure(cost)})" if priced else "")
    lines = [f"No super-stable matching exists, but {change} makes one exist."]
    if result.status == "solved":
        return [*lines, f"No {'cheaper' if priced else 'smaller'} {kind} works (proven)."]
    return [
        *lines,
        f"That is not proven best: the best {kind} {'costs' if priced else 'takes'} between "
        f"{figure(bound)} and {figure(cost)} (gap {(cost - bound) / (cost or 1):.1%}).",
    ]


def _repair_kind(result: Record, question: SeatQuestion | DeleteQuestion) -> str:
    if isinstance(question, SeatQuestion):
        return "addition of seats" if question.seats == "add" else "removal of seats"
    words = result.instance.words
    parts = [
        words.many(side) if budget is None else f"at most {words.count(side, budget)}"
        for side, budget in enumerate(question.budgets)
        if question.delete in (SIDES[side], "both")
    ]
    kept = (result.instance.names[side][agent] for side, agent in sorted(question.keep))
    sparing = f" that keeps {listing(kept, len(question.keep), 3)}" if question.keep else ""
    return f"deletion of {' and '.join(parts)}{sparing}"


def _solve_verdict(result: Record, question: SolveQuestion) -> list[str]:
    adjective, words = ADJECTIVE[result.stability], result.instance.words
    if not result.found:
        return [f"No {adjective} matching exists (proven)."]
    lines = []
    if question.stability == "best" and result.stability != "super":
        missing = "super-stable" if result.stability == "strong" else "super- or strongly stable"
        lines.append(f"No {missing} matching exists.")
    found = f"Found a {adjective} matching"
    if result.optimal:
        found += f", the best for {words.many(SIDES.index(result.optimal))}"
    if result.seed is not None and not question.largest:
        lottery = "single lottery" if question.lottery == "single" else "lottery"
        each = "" if question.lottery == "single" else f" per {words.hospital}"
        found += f" after a {lottery}{each} with seed {result.seed}"
    lines += [f"{found}.", GUARANTEE[result.stability]]
    if result.stability == "weak" and question.largest:
        most = len(result.instance.names[DOCTORS]) - int(result.lower_bound or 0)
        lines.append(
            f"No weakly stable matching places more (proven; seed {result.seed})."
            if result.status == "solved"
            else f"It is not proven largest, but none places more than {most:,} "
            f"(seed {result.seed})."
        )
    return lines


def large_share(result: Record, side: int) -> float:
    """The share of a side that is deleted if that is large, and otherwise 0."""
    gone, agents = len(result.removed[side]), len(result.instance.names[side])
    return gone / agents if gone > max(2, LARGE_SHARE * agents) else 0


def large_losses(result: Record) -> list[str]:
    return [
        f"This removes {share:.0%} of the {result.instance.words.many(side)}, so deletion may be "
        "no practical remedy. solve --stability best removes nobody."
        for side in (DOCTORS, HOSPITALS)
        if (share := large_share(result, side))
    ]


def choices_phrase(result: Record, most: int = 5) -> str:
    choices = list(result.choices.items())
    parts = [f"{count:,} got their {ordinal(choice)} choice" for choice, count in choices[:1]]
    parts += [f"{count:,} their {ordinal(choice)}" for choice, count in choices[1:most]]
    if choices[most:]:
        parts.append(f"{sum(count for _, count in choices[most:]):,} a later one")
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
    placed = f"{len(result.chosen):,} of {words.count(DOCTORS, len(names[DOCTORS]))}"
    lines.append(("Placed", "; ".join(filter(None, [placed, choices_phrase(result)]))))
    if len(free := unmatched_doctors(result)):
        lines.append((f"Unmatched ({len(free):,})", names[DOCTORS].phrase(free)))
    if result.stability != "super":
        pairs = (f"{d} with {h}" for d, h in named_pairs(result.instance, result.fragile[:5]))
        lines.append(
            (
                f"Pairs that would block if ties fell otherwise ({len(result.fragile):,})",
                listing(pairs, len(result.fragile), 5) or "none",
            )
        )
    return lines


def _allocation(result: Record) -> tuple[Rows, list[str]]:
    """The first rows of the matching, and a line about the rest."""
    if not len(result.chosen):
        return [], []
    shown, words = result.chosen[:ROWS_SHOWN], result.instance.words
    ranks = result.instance.market[DOCTORS].rank[shown].tolist()
    rows = [(words.doctor.capitalize(), words.hospital.capitalize(), "Choice")]
    pairs = named_pairs(result.instance, shown)
    rows += [(*pair, ordinal(rank + 1)) for pair, rank in zip(pairs, ranks, strict=True)]
    rest = len(result.chosen) - len(shown)
    return rows, [f"... and {rest:,} more; -o FILE writes them all."] if rest else []


def result_parts(result: Record) -> tuple[list[str], Rows, list[str]]:
    lines = verdict(result) + large_losses(result)
    if result.found:
        lines += ["", *(f"{label}: {text}" for label, text in facts(result))]
    return lines, *_allocation(result)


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
    ]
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
