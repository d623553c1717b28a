"""The report's wording: what to do, and each option in a row."""

from ..market.lists import DOCTORS, HOSPITALS
from ..market.lookup import spoken_names
from ..phrases import figure
from ..results.questions import AllocateQuestion, MatchQuestion
from ..results.record import changed_agents, tie_losses, unmatched_doctors
from ..results.result import Result
from ..results.summary import LARGE_SHARE, choices_phrase, large_share, placed_phrase, seats_phrase
from ..results.verdicts import ADJECTIVE, CUT_SHORT, GUARANTEE, change_phrase, passed_over
from .survey import TIES, Survey


def headline(found: Survey) -> tuple[str, list[str]]:
    """The first line of the page, and the sentences under it."""
    best, many = found.best, found.best.instance.words.many(DOCTORS)
    choices = f"Of those, {choices_phrase(best, 3)}. " if len(best.chosen) else ""
    if best.stability == "super":
        title = "An allocation exists that stays stable under every way of breaking the ties."
        lead = [
            f"Use it. It places {placed_phrase(best)}, and is the best such one for the {many}."
        ]
    else:
        title = f"Use the recommended allocation. It places {placed_phrase(best)}."
        lead = [f"{choices}{GUARANTEE[best.stability]} Nobody is removed, and no seat is changed."]
        lead.append(
            f"No allocation stays stable under every way of breaking the ties. {_exposure(found)}"
        )
    if best.stability != "weak":
        lead += _given_up(best)
    return title, lead + ([CUT_SHORT] if best.cut_short and best.status == "solved" else [])


def _given_up(best: Result) -> list[str]:
    """What a super- or strongly stable allocation costs, against a weakly stable one."""
    question, lines = best.question, []
    if isinstance(question, AllocateQuestion) and passed_over(best):
        lines.append(
            "The aim played no part, since this firmer allocation comes first. "
            f"The command allocate --aim {question.aim} --stability weak follows the aim instead."
        )
    if len(best.larger):
        lines.append(
            f"A less firm allocation would place {len(best.larger):,}. "
            "The command allocate --stability weak places as many as it can."
        )
    return lines + (best.advise(best) if best.advise else [])


def _exposure(found: Survey) -> str:
    """Who may complain, and what it would take to leave them no grounds."""
    best, ties = found.best, found.options.get(TIES)
    losers = len(tie_losses(best)[0])
    if not losers:
        return f"But in this one, no {best.instance.words.doctor} lost a better place on a tie."
    text = (
        f"In this one, {best.instance.words.count(DOCTORS, losers)} lost a better place on a tie."
    )
    if ties and ties.found:
        text += f" An allocation that rests on no tie would mean {change_phrase(ties)}."
    return text


def comparison(found: Survey) -> list[tuple[str, str, str]]:
    """The recommended allocation beside the plain lottery."""

    def figures(result: Result) -> dict[str, int]:
        choices = result.choices
        return {
            "Placed": len(result.chosen),
            "1st choice": choices.get(1, 0),
            "2nd choice": choices.get(2, 0),
            "A later choice": sum(count for choice, count in choices.items() if choice > 2),
            "Without a place": len(unmatched_doctors(result)),
            "Lost a better place on a tie": len(tie_losses(result)[0]),
        }

    ours, drawn = figures(found.best), figures(found.lottery)
    return [(label, f"{ours[label]:,}", f"{drawn[label]:,}") for label in ours]


def small_print(best: Result) -> list[str]:
    """What is proven of the recommended allocation, and what it gives up."""
    if best.stability != "weak":
        return []
    words = best.instance.words
    return [
        f"{_standing(best)} Seed {best.seed} decided between equally good allocations.",
        f"What is given up: a {words.doctor} might gain by misreporting, and a {words.hospital} "
        f"may get {words.many(DOCTORS)} whom it ranks lower than in the lottery.",
    ]


def _standing(best: Result) -> str:
    if not best.goals:
        return "It improves on the lottery, and leaves nobody worse off than there."
    first = best.goals[0]
    what = "places more than" if first.name == "placed" else "has more 1st choices than"
    bound = f"No stable allocation {what} {first.bound:,} (proven)."
    if first.value != first.bound:
        return f"{bound} This one has {first.value:,}, and a longer search might find a better."
    rest = "None of those" if best.status == "solved" else "A longer search might find one that"
    return f"{bound} {rest} gives better choices overall."


def is_drastic(result: Result | None) -> bool:
    """Whether an option is too far-reaching to lead with, or is none at all."""
    if result is None or not result.found:
        return True
    seats = int(result.instance.market[HOSPITALS].capacity.sum())
    resized = sum(map(abs, result.seat_changes.values())) > max(2, LARGE_SHARE * seats)
    return resized or any(large_share(result, side) for side in (DOCTORS, HOSPITALS))


def option_row(label: str, result: Result | None) -> dict[str, str]:
    row = dict.fromkeys(("change", "who", "placed", "quality", "guarantee", "proof"), "")
    row["label"] = label
    if result is None or result.status == "unknown":
        return row | {"change": "Not settled in the time allowed", "proof": "No"}
    if not result.found:
        return row | {"change": "Cannot help", "proof": "Yes"}
    places = int(result.instance.market[DOCTORS].capacity.sum())
    row |= {
        "placed": f"{len(result.chosen):,} of {places:,}",
        "quality": choices_phrase(result, 3),
        "guarantee": ADJECTIVE[result.stability].capitalize(),
        "proof": "Yes"
        if result.status == "solved"
        else f"No: at least {figure(result.lower_bound or 0)}",
    }
    if isinstance(result.question, MatchQuestion):
        if result.status != "solved":
            row["proof"] = f"No: at most {places - int(result.lower_bound or 0):,} placed"
        if (
            result.goals
            and result.status != "solved"
            and result.goals[0].value == result.goals[0].bound
        ):
            row["proof"] = "In part"
        if result.stability == "weak" and not result.goals:
            row["proof"] = f"Drawn with seed\u00a0{result.seed}"
        return row | {"change": "Nothing"}
    spoken = zip(spoken_names(result.instance), changed_agents(result), strict=True)
    who = [names.phrase(own, 4) for names, own in spoken if len(own)] or [seats_phrase(result, 4)]
    if label == TIES:
        row["guarantee"] += " if they fall that way"
    return row | {"change": change_phrase(result).capitalize(), "who": "; ".join(who)}
