"""The report's wording on ties: whether they matter, and each repair in a row."""

from ..market.lists import DOCTORS, HOSPITALS
from ..market.lookup import spoken_names
from ..phrases import figure
from ..results.record import changed_agents, tie_losses
from ..results.result import Result
from ..results.summary import LARGE_SHARE, choices_phrase, large_share, placed_phrase, seats_phrase
from ..results.verdicts import ADJECTIVE, change_phrase, changes_something
from .survey import TIES, Survey


def on_ties(found: Survey) -> str:
    """Who may complain, and what it would take to leave them no grounds."""
    shown, ties = found.shown, (found.repairs or {}).get(TIES)
    is_firm = shown.found and shown.stability == "super"
    if found.firm and is_firm and not changes_something(shown):
        return "No. This allocation stays stable under every way of breaking the ties."
    if found.firm:
        text = (
            "A matching exists that stays stable under every way of breaking the ties. "
            f"It places {placed_phrase(found.firm)}."
        )
    else:
        text = "Yes. No allocation of this market stays stable however the ties are broken."
    if shown.found and not is_firm:
        losers, words = len(tie_losses(shown)[0]), shown.instance.words
        who = words.count(DOCTORS, losers) if losers else f"no {words.doctor}"
        text += f" In this page's allocation, {who} lost a better place on a tie."
    if ties and ties.found:
        text += f" The ties would be irrelevant after {change_phrase(ties)}."
    return text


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
    spoken = zip(spoken_names(result.instance), changed_agents(result), strict=True)
    who = [names.phrase(own, 4) for names, own in spoken if len(own)] or [seats_phrase(result, 4)]
    if label == TIES:
        row["guarantee"] += " if they fall that way"
    return row | {"change": change_phrase(result).capitalize(), "who": "; ".join(who)}
