"""The aims side by side, each with the command that gives it."""

from typing import Any, NamedTuple

from ..market.lists import HOSPITALS
from ..phrases import capitalised, ordinal
from ..results.questions import AllocateQuestion
from ..results.record import changes_since, closed_hospitals, tie_losses
from ..results.result import Result
from .bands import bands
from .survey import LOTTERY, SHOWN, Survey

TITLE = {
    "placed": "Most placed",
    "first-choices": "Most 1st choices",
    "worst-first": "Worst off first",
    "points": "Most points",
    "lottery": "Improved lottery",
}
MEANING = {
    "placed": "Places the most, then has the best average choice.",
    "first-choices": "Gives the most 1st choices, then the most 2nd choices, and so on.",
    "worst-first": "Places the most, then gives the fewest last choices, then the fewest next "
    "to last, and so on.",
    "points": "Places the most, then scores the most points.",
    "lottery": "Draws a lottery, then makes the exchanges that leave nobody worse off.",
}


class Typed(NamedTuple):
    """The user's files, quoted for a shell, for the commands on the page."""

    source: str = "INPUT"
    previous: str = "PREVIOUS"


def _label(question: AllocateQuestion, found: Survey) -> str:
    label = TITLE[question.aim]
    if sum(other.aim == question.aim for other in found.aims) > 1:
        label += f" ({_points(question)})"
    return label


def _points(question: AllocateQuestion) -> str:
    return ",".join(map(str, question.points))


def compared(found: Survey) -> dict[str, Result]:
    """The page's own allocation, and then each that it is held against."""
    others = {_label(question, found): result for question, result in found.aims.items()}
    others[LOTTERY] = found.lottery
    return {
        label: result
        for label, result in {SHOWN: found.shown, **others}.items()
        if result and result.found and (label == SHOWN or result is not found.shown)
    }


def comparison(found: Survey, typed: Typed) -> dict[str, Any]:
    results = compared(found)
    points = next((question.points for question in found.aims if question.points), ())
    columns = [_figures(result, points) for result in results.values()]
    rows = (
        [(label, [column[label] for column in columns]) for label in columns[0]] if columns else []
    )
    own = next((q for q, result in found.aims.items() if result is found.shown), None)
    return {
        "heads": [(label, TITLE[own.aim] if own and label == SHOWN else "") for label in results],
        "rows": [(label, cells) for label, cells in rows if set(cells) != {"0"}],
        "aims": [
            {
                "label": _label(question, found),
                "meaning": _meaning(question, found.shown),
                "command": _command(question, found.shown, typed),
                "is_shown": question == own,
                "missing": not (result and result.found),
            }
            for question, result in found.aims.items()
        ],
        "alike": len(columns) > 1 and all(len(set(cells)) == 1 for _, cells in rows),
        "unproven": any(result.goals and result.status != "solved" for result in results.values()),
        "revises": any(question.previous is not None for question in found.aims),
    }


def _meaning(question: AllocateQuestion, shown: Result) -> str:
    meaning = MEANING[question.aim]
    if question.aim == "first-choices" and (
        shown.instance.rulebook or question.previous is not None
    ):
        return f"Places the most, then {meaning[0].lower()}{meaning[1:]}"
    return meaning


def _command(question: AllocateQuestion, shown: Result, typed: Typed) -> list[str]:
    """In pieces, each of which should stay on one line."""
    words = ["superstable allocate", *typed.source.split(" "), f"--aim {question.aim}"]
    words += [f"--points {_points(question)}"] if question.points else []
    if question.previous is not None:
        words += ["--previous", typed.previous]
    elif not shown.instance.rulebook and question.aim not in ("worst-first", "points"):
        words.append("--stability weak")
    return words + [f"--seed {question.seed}"] * bool(question.seed)


def _figures(result: Result, points: tuple[int, ...]) -> dict[str, str]:
    choices, instance = result.choices, result.instance
    counts = {"Placed": len(result.chosen)}
    counts |= {capitalised(band.name): band.size for band in bands(result)}
    if points:
        counts["Points"] = sum(worth * choices.get(at, 0) for at, worth in enumerate(points, 1))
    changes = changes_since(result)
    moves = changes.moves if changes else []
    counts["Moved"] = len(moves)
    counts["Worse off"] = sum(move.change == "worse" for move in moves)
    if instance.rulebook:
        counts[f"Closed {instance.words.many(HOSPITALS)}"] = len(closed_hospitals(result))
        counts["Could object"] = len(result.objecting)
    counts["Lost a better place on a tie"] = len(tie_losses(result)[0])
    total, listed = sum(at * count for at, count in choices.items()), sum(choices.values())
    return {label: f"{count:,}" for label, count in counts.items()} | {
        "Average choice": f"{total / listed:.2f}" if listed else "",
        "Worst choice given": ordinal(max(choices)) if listed else "",
        "Proven best for its aim": ("Yes" if result.status == "solved" else "No")
        if result.goals
        else "",
    }
