"""`report`: one page, complete in itself, for a committee to read."""

from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from ..answers.questions import SolveQuestion
from ..answers.result import Result
from ..answers.summary import choices_phrase, large_share, seats_phrase
from ..answers.verdicts import ADJECTIVE, GUARANTEE, change_phrase
from ..errors import require_count
from ..market.instance import Instance, require_instance
from ..market.kinds import FilePath
from ..market.lists import DOCTORS, HOSPITALS, ends
from ..market.naming import spoken_names
from ..optimize.clock import DEFAULT_TIME_LIMIT, running
from ..output.atomic import write_text
from ..phrases import counted, figure, printable
from .explaining import market_sections
from .plots import MOST_DRAWN, plot_frontier, plot_market, plot_ranks
from .survey import Survey, survey

MOST_CELLS = 600_000  # doctors times options in the searchable allocation
UNMATCHED, DELETED = -1, -2


def report(
    instance: Instance,
    path: FilePath,
    *,
    seed: int = 0,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> None:
    """Write an HTML page with the verdict, the options side by side, the reasons and allocations.

    The page works offline. All its searches share `time_limit`, and `seed` draws the lottery.
    """
    require_instance(instance)
    require_count("seed", seed)
    with running(time_limit) as clock:
        import jinja2

        from . import canvas  # noqa: F401  Matplotlib takes a while to load, so that counts too

        found = survey(instance, seed, clock.share(0.9))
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
            path, environment.from_string(assets["html"]).render(assets | _content(instance, found))
        )


def _content(instance: Instance, found: Survey) -> dict[str, Any]:
    results = {label: result for label, result in found.options.items() if result and result.found}
    repairs = [result for result in results.values() if any(map(len, result.removed))]
    smallest = min(repairs, key=lambda result: result.cost or 0, default=None)
    headline, lead = _verdict(found, smallest)
    return {
        "title": " and ".join(Path(part).name for part in instance.source.split(" and ")),
        "market": str(instance),
        "words": instance.words,
        "exists": found.best.stability == "super",
        "headline": headline,
        "lead": lead,
        "options": [_option(label, result) for label, result in found.options.items()],
        "figures": _figures(instance, found, results, smallest or found.best),
        "sections": market_sections(instance, repairs[:2]),
        "notes": instance.notes,
        "allocation": _allocation(instance, results),
    }


def _verdict(found: Survey, smallest: Result | None) -> tuple[str, list[str]]:
    best, words = found.best, found.best.instance.words
    placed = f"{len(best.chosen):,} of {words.count(DOCTORS, len(best.instance.names[DOCTORS]))}"
    if smallest is None:
        return "An allocation exists that stays stable under every way of breaking the ties.", [
            f"It places {placed}, and is the best such allocation for the {words.many(DOCTORS)}. "
            "Nothing needs to change."
        ]
    proven = any(
        result and result.status == "solved" and result.cost == smallest.cost
        for result in [found.options["Delete from both sides"]]
    )
    lead = [
        f"{change_phrase(smallest).capitalize()} would make one exist. "
        + ("No smaller deletion works." if proven else "That is the smallest deletion found.")
    ]
    if any(large_share(smallest, side) for side in (DOCTORS, HOSPITALS)):
        lead[0] += " It removes a large share of a side, so deletion may be no practical remedy."
    how = (
        "an allocation drawn by lottery"
        if best.stability == "weak"
        else "a strongly stable allocation"
    )
    lead.append(
        f"With nobody removed, {how} places {placed}. {GUARANTEE[best.stability]} "
        f"{counted(len(best.fragile), 'pair')} could object had the ties fallen otherwise."
    )
    return "No allocation stays stable under every way of breaking the ties.", lead


def _option(label: str, result: Result | None) -> dict[str, str]:
    row = dict.fromkeys(("change", "who", "placed", "quality", "guarantee", "proof"), "")
    row["label"] = label
    if result is None or result.status == "unknown":
        return row | {"change": "Not settled in the time allowed", "proof": "No"}
    if not result.found:
        return row | {"change": "Cannot help", "proof": "Yes"}
    names, question = result.instance.names, result.question
    row |= {
        "placed": f"{len(result.chosen):,} of {len(names[DOCTORS]):,}",
        "quality": choices_phrase(result, 3),
        "guarantee": ADJECTIVE[result.stability].capitalize(),
        "proof": "Yes"
        if result.status == "solved"
        else f"No: at least {figure(result.lower_bound or 0)}",
    }
    if isinstance(question, SolveQuestion):
        row["change"] = "Nobody removed"
        if result.status != "solved":
            row["proof"] = (
                f"No: at most {len(names[DOCTORS]) - int(result.lower_bound or 0):,} placed"
            )
        elif result.stability == "weak" and not question.largest:
            row["proof"] = f"Drawn with seed\u00a0{result.seed}"
        return row
    spoken = zip(spoken_names(result.instance), result.removed, strict=True)
    who = [side.phrase(gone, 4) for side, gone in spoken if len(gone)] or [seats_phrase(result, 4)]
    return row | {"change": change_phrase(result).capitalize(), "who": "; ".join(who)}


def _figures(
    instance: Instance, found: Survey, results: dict[str, Result], drawn: Result
) -> list[tuple[str, str]]:
    from .canvas import inline_svg

    many = instance.words.many
    figures = [(f"Which choice the {many(DOCTORS)} get under each option.", plot_ranks(results))]
    if found.frontier:
        caption = f"Sparing {many(DOCTORS)} costs {many(HOSPITALS)}. Each point is a repair."
        caption += "" if found.frontier.complete else " The search stopped at the time limit."
        figures.insert(0, (caption, plot_frontier(found.frontier)))
    if max(map(len, instance.names)) <= MOST_DRAWN:
        after = f" after {change_phrase(drawn)}" if drawn.cost else ""
        caption = (
            f"The market{after}. Grey lines are acceptable pairs, and blue ones the allocation."
        )
        figures.append((caption, plot_market(instance, drawn)))
    return [(caption, inline_svg(plot, str(at))) for at, (caption, plot) in enumerate(figures)]


def _allocation(instance: Instance, results: dict[str, Result]) -> dict[str, Any]:
    doctors = len(instance.names[DOCTORS])
    options = []
    for label, result in list(results.items())[: max(1, MOST_CELLS // max(1, doctors))]:
        doctor, hospital = ends(instance.market, result.chosen)
        place, choice = np.full(doctors, UNMATCHED), np.zeros(doctors, int)
        place[result.removed[DOCTORS]] = DELETED
        place[doctor], choice[doctor] = hospital, instance.market[DOCTORS].rank[result.chosen] + 1
        changes = [[h, "deleted"] for h in result.removed[HOSPITALS].tolist()]
        changes += [[h, f"seats {by:+}"] for h, by in result.seat_changes.items()]
        options.append(
            {
                "label": printable(label),
                "place": place.tolist(),
                "choice": choice.tolist(),
                "changes": changes,
            }
        )
    names = [list(map(printable, side)) for side in instance.names]
    return {"doctors": names[DOCTORS], "hospitals": names[HOSPITALS], "options": options}
