"""`report`: one page, complete in itself, for a committee to read."""

from importlib.resources import files
from pathlib import Path
from typing import Any, Literal

import numpy as np

from ..market.instance import Instance, require_instance
from ..market.kinds import FilePath
from ..market.lists import DOCTORS, HOSPITALS, ends
from ..optimize.clock import DEFAULT_TIME_LIMIT, running
from ..output.atomic import write_text
from ..phrases import listing, ordinal, printable
from ..results.questions import AllocateQuestion
from ..results.record import tie_losses, unmatched_doctors
from ..results.result import Result
from ..results.rosters import rosters, supervisor_loads
from .advice import comparison, headline, is_drastic, option_row, small_print
from .explaining import market_sections
from .facts import Section
from .plots import MOST_DRAWN, plot_frontier, plot_market, plot_ranks
from .survey import BOTH, Survey, survey

MOST_ROSTERS = 500
MOST_LISTED = 200  # names in one sentence or cell
MOST_CELLS = 600_000  # doctors times options in the searchable allocation
UNMATCHED, DELETED = -1, -2


def report(
    instance: Instance,
    path: FilePath,
    *,
    aim: Literal["placed", "first-choices", "lottery"] = "placed",
    seed: int = 0,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> None:
    """Write an HTML page with the allocation that we recommend, other options and the reasons.

    The page works offline. `aim` and `seed` are `allocate`'s. All its searches share `time_limit`.
    """
    require_instance(instance)
    question = AllocateQuestion(aim, "best", seed)
    with running(time_limit) as clock:
        import jinja2

        from . import canvas  # noqa: F401  Matplotlib takes a while to load, so that counts too

        found = survey(instance, question, clock.share(0.88))
        deletions = [
            r
            for r in found.options.values()
            if r and not is_drastic(r) and any(map(len, r.removed))
        ]
        sections = market_sections(instance, deletions[:2], question.seed, clock.share(0.5))
        clock.say("writing the page")
        environment = jinja2.Environment(
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            finalize=lambda value: printable(value) if type(value) is str else value,
        )
        environment.policies["json.dumps_kwargs"] = {
            "separators": (",", ":"),
            "ensure_ascii": False,
        }
        assets = {
            name: (files(__package__) / f"report.{name}").read_text("utf-8")
            for name in ("html", "css", "js")
        }
        write_text(
            path,
            environment.from_string(assets["html"]).render(
                assets | _content(instance, found, sections)
            ),
        )


def _content(instance: Instance, found: Survey, sections: list[Section]) -> dict[str, Any]:
    results = {label: result for label, result in found.options.items() if result and result.found}
    mild = {label: result for label, result in results.items() if not is_drastic(result)}
    title, lead = headline(found)
    losers = instance.names[DOCTORS].take(tie_losses(found.best)[0])
    return {
        "title": " and ".join(Path(part).name for part in instance.source.split(" and ")),
        "market": str(instance),
        "words": instance.words,
        "exists": found.best.stability == "super",
        "headline": title,
        "lead": lead,
        "comparison": comparison(found),
        "small_print": small_print(found.best),
        "losers": listing(losers, len(losers), MOST_LISTED),
        "options": [option_row(label, result) for label, result in mild.items()],
        "drastic": [
            option_row(*option) for option in found.options.items() if option[0] not in mild
        ],
        **_figures(instance, found, mild),
        "sections": sections,
        "notes": instance.notes,
        "rosters": _rosters(found.best),
        "hospital_count": len(instance.names[HOSPITALS]),
        "supervisors": supervisor_loads(found.best)[:MOST_ROSTERS],
        "supervisor_count": len(instance.supervisor_names or ()),
        "allocation": _allocation(instance, results),
    }


def _figures(instance: Instance, found: Survey, mild: dict[str, Result]) -> dict[str, Any]:
    from .canvas import inline_svg

    many = instance.words.many
    figures = [(f"Which choice the {many(DOCTORS)} get under each option.", plot_ranks(mild))]
    if max(map(len, instance.names)) <= MOST_DRAWN:
        caption = "Grey lines are acceptable pairs, and blue ones the recommended allocation."
        figures.append((caption, plot_market(instance, found.best)))
    shown = len(figures) + (BOTH in mild)
    if found.frontier:
        caption = f"Sparing {many(DOCTORS)} costs {many(HOSPITALS)}. Each point is a deletion."
        caption += "" if found.frontier.complete else " The search stopped at the time limit."
        figures.append((caption, plot_frontier(found.frontier)))
    drawn = [(caption, inline_svg(plot, str(at))) for at, (caption, plot) in enumerate(figures)]
    return {"figures": drawn[:shown], "folded_figures": drawn[shown:]}


def _rosters(result: Result) -> list[dict[str, Any]]:
    seats, names, rows = rosters(result), result.instance.names, []
    bounds = np.append(0, np.cumsum(seats.filled)).tolist()
    for hospital in range(min(len(names[HOSPITALS]), MOST_ROSTERS)):
        taken = seats.doctor[bounds[hospital] : bounds[hospital + 1]]
        cutoff = f"Its {ordinal(seats.cutoff[hospital])} rank" if seats.cutoff[hospital] else "None"
        rows.append(
            {
                "name": names[HOSPITALS][hospital],
                "filled": f"{len(taken):,} of {seats.capacity[hospital]:,}",
                "cutoff": cutoff,
                "doctors": names[DOCTORS].phrase(taken, MOST_LISTED),
            }
        )
    return rows


def _allocation(instance: Instance, results: dict[str, Result]) -> dict[str, Any]:
    options = []
    fitting = max(1, MOST_CELLS // max(1, len(instance.names[DOCTORS])))
    for label, result in list(results.items())[:fitting]:
        doctor, place = ends(instance.market, result.chosen)
        free, gone = unmatched_doctors(result), result.removed[DOCTORS]
        doctor = np.concatenate([doctor, free, gone])
        place = np.append(place, np.repeat([UNMATCHED, DELETED], [len(free), len(gone)]))
        choice = np.zeros(len(doctor), int)
        choice[: len(result.chosen)] = instance.market[DOCTORS].rank[result.chosen] + 1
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
    return {"doctors": names[DOCTORS], "hospitals": names[HOSPITALS], "options": options}
