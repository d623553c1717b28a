"""`report`: one page, complete in itself, for a committee to read."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..allocation.answering import answer_allocate
from ..errors import InputError
from ..market.instance import Instance, require_instance
from ..market.kinds import Aim, FilePath
from ..market.lists import DOCTORS, HOSPITALS, ends
from ..market.support import admit
from ..optimize.clock import DEFAULT_TIME_LIMIT, Clock, running
from ..output.atomic import write_text
from ..output.result_tables import carried_columns
from ..phrases import printable
from ..results.goals import choice_numbers
from ..results.questions import as_points
from ..results.record import tie_losses, unmatched_doctors
from ..results.result import Result
from .advice import is_drastic, on_ties, option_row
from .allocating import Earlier, allocate_question
from .comparing import Typed, compared, comparison
from .explaining import market_sections
from .given import given_result
from .parts import chart, page_parts, templates
from .plots import MOST_DRAWN, plot_frontier, plot_market
from .survey import BOTH, SUPER_STABLE, Survey, survey
from .verifying import Checkable

ALLOCATION_SHARE = 0.6
MOST_CELLS = 600_000  # doctors times options in the searchable allocation
UNMATCHED, DELETED = -1, -2


def report(
    instance: Instance,
    path: FilePath,
    *,
    aim: Aim = "placed",
    seed: int = 0,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    points: Sequence[int] | str | None = None,
    previous: Earlier | None = None,
    result: Checkable | None = None,
) -> None:
    """Write an HTML page with an allocation, the other aims beside it, and the reasons.

    The page works offline. It shows exactly `result`: a `Result`, a saved one, or a table that
    verifies. Without that, it shows `allocate`'s answer for `aim`, `seed` and `previous`. With
    `points`, it compares that aim too. All its searches share `time_limit`, and with a `result`
    that may be 0.
    """
    require_instance(instance)
    with running(time_limit) as clock:
        shown = reported(instance, aim, seed, points, previous, result, clock)
        write_page(shown, path, clock, as_points(points), Typed())


def reported(
    instance: Instance,
    aim: str,
    seed: int,
    points: Sequence[int] | str | None,
    previous: Earlier | None,
    result: Checkable | None,
    clock: Clock,
) -> Result:
    """The result that `report` is about."""
    points = as_points(points)
    if result is None:
        own_points = points if aim == "points" else None
        question = allocate_question(instance, aim, "best", seed, own_points, previous)
        its_clock = clock.share(ALLOCATION_SHARE, "Allocating")
        return answer_allocate(admit(instance, "report"), question, its_clock)
    if aim != "placed" or seed or previous is not None:
        raise InputError(
            "--result shows that allocation as it is, so it cannot go with --aim, --seed or "
            "--previous"
        )
    return given_result(instance, result)


def write_page(
    shown: Result, path: FilePath, clock: Clock, points: tuple[int, ...], typed: Typed
) -> None:
    """The `clock` is for what the result is compared with. The result is never searched again."""
    instance, parts = shown.instance, page_parts(shown)
    if max(map(len, instance.names)) <= MOST_DRAWN or not clock.expired:
        from . import canvas  # noqa: F401  Matplotlib takes a while to load, so that counts too
    found = survey(shown, points, clock.share(0.88))
    repairs, results = found.repairs or {}, compared(found)
    settled = {label: result for label, result in repairs.items() if result and result.found}
    mild = {label: result for label, result in settled.items() if not is_drastic(result)}
    deletions = [result for result in mild.values() if any(map(len, result.removed))]
    sections = []
    if repairs:
        sections = market_sections(instance, deletions[:2], shown.seed or 0, clock.share(0.5))
    clock.say("writing the page")
    firm = {SUPER_STABLE: found.firm} if found.firm and shown.stability != "super" else {}
    page = templates().get_template("report.html")
    content = {
        "title": " and ".join(Path(part).name for part in instance.source.split(" and ")),
        "market": str(instance),
        "parts": parts,
        "comparison": comparison(found, typed),
        "bars": chart(results) if len(results) > 1 else None,
        "on_ties": on_ties(found) if found.lottery else "",
        "options": [option_row(*option) for option in mild.items()],
        "drastic": [option_row(*option) for option in repairs.items() if option[0] not in mild],
        **_figures(found, BOTH in mild),
        "sections": sections,
        "notes": instance.notes,
        "allocation": _allocation(instance, results | firm | settled) if shown.found else None,
    }
    write_text(path, page.render(content))


def _figures(found: Survey, frontier_is_mild: bool) -> dict[str, list[tuple[str, str]]]:
    instance = found.shown.instance
    many, figures = instance.words.many, []
    if found.shown.found and max(map(len, instance.names)) <= MOST_DRAWN:
        caption = "Grey lines are choices, and blue lines are the places in this allocation."
        caption += " A dashed line is a place off the list." * bool(found.shown.off_list)
        figures.append(("drawing", caption, plot_market(instance, found.shown)))
    if found.frontier:
        caption = f"Sparing {many(DOCTORS)} costs {many(HOSPITALS)}. Each point is a deletion."
        caption += "" if found.frontier.complete else " The search stopped at the time limit."
        place = "figures" if frontier_is_mild else "folded_figures"
        figures.append((place, caption, plot_frontier(found.frontier)))
    drawn: dict[str, list[tuple[str, str]]] = {"drawing": [], "figures": [], "folded_figures": []}
    for place, caption, plot in figures:
        from .canvas import inline_svg

        drawn[place].append((caption, inline_svg(plot, place)))
    return drawn


def _allocation(instance: Instance, results: dict[str, Result]) -> dict[str, Any]:
    options = []
    fitting = max(1, MOST_CELLS // max(1, len(instance.names[DOCTORS])))
    for label, result in list(results.items())[:fitting]:
        doctor, place = ends(instance.market, result.chosen)
        free, gone = unmatched_doctors(result), result.removed[DOCTORS]
        doctor = np.concatenate([doctor, free, gone])
        place = np.append(place, np.repeat([UNMATCHED, DELETED], [len(free), len(gone)]))
        choice = np.zeros(len(doctor), int)
        choice[: len(result.chosen)] = choice_numbers(instance)[result.chosen]
        order = np.argsort(doctor, kind="stable")
        changes = [[-1, h, "deleted"] for h in result.removed[HOSPITALS].tolist()]
        changes += [[-1, h, f"seats {by:+}"] for h, by in result.seat_changes.items()]
        for side, pairs in enumerate(result.moved_ahead):
            change = printable(f"moved ahead by the {instance.words.one(side)}")
            changes += [
                [*pair, change] for pair in np.transpose(ends(instance.market, pairs)).tolist()
            ]
        options.append(
            {
                "label": printable(label),
                "doctor": doctor[order].tolist(),
                "place": place[order].tolist(),
                "choice": choice[order].tolist(),
                "lost": tie_losses(result)[0].tolist(),
                "changes": changes,
            }
        )
    names = [list(map(printable, side)) for side in instance.names]
    carried = carried_columns(instance)
    return {
        "heads": [instance.words.doctor, instance.words.hospital, "outcome", *carried],
        "doctors": names[DOCTORS],
        "hospitals": names[HOSPITALS],
        "carried": list(carried.values()),
        "options": options,
    }
