"""Step 5: whether the result depends on how ties fell, and the paper's remedies."""

from typing import Any

from flask import Blueprint, url_for
from werkzeug.wrappers import Response

from ...market.lists import DOCTORS
from ...market.support import feature_words, ignored
from ...phrases import listing, spoken
from ...present.advice import is_drastic, option_row
from ...results.record import tie_losses
from ...results.result import Result
from ...results.ties_to_ask import Questions, askees, numbered_ties, question_text
from ...results.verdicts import changes_something
from .. import searches
from ..pages import finished, page, space, start, waiting
from ..searches import Remedies
from ..state import Run
from .result import pending

routes = Blueprint("ties", __name__)

MOST_SHOWN, MOST_LOSERS = 8, 40


def remedies_of(run: Run) -> Remedies | None:
    found: Remedies | None = space().made.get(("remedies", run.result))
    return found


@routes.get("/ties")
def show() -> str:
    run, result = finished("ties")
    if not result.found:
        return waiting("ties", "result", "The last search gave no allocation.")
    losers = result.instance.names[DOCTORS].take(tie_losses(result)[0])
    found = remedies_of(run)
    return page(
        "ties",
        "ties",
        result=result,
        pending=pending(run),
        is_firm=result.stability == "super" or not len(result.fragile),
        losers=losers[:MOST_LOSERS],
        loser_count=len(losers),
        most=MOST_SHOWN,
        ignored=feature_words(ignored(result.instance, "ask")),
        remedies=found and _shown(found),
    )


def _shown(found: Remedies) -> dict[str, Any]:
    ties, repairs = found.ties, found.deletions.values()
    rows = [_repair(each) | {"sides": sides} for sides, each in found.deletions.items()]
    return {
        "exists": any(each.found and not changes_something(each) for each in repairs),
        "ask": found.questions and _asking(found.questions),
        "ties": ties and _repair(ties) | {"breaks": _breaks(ties)},
        "deletions": list({row["who"]: row for row in rows[::-1]}.values())[::-1],
    }


def _breaks(ties: Result) -> list[str]:
    lines, one = [], ties.instance.words.one
    for side, breakers in enumerate(ties.tie_breaks.values()):
        for name, ahead in breakers.items():
            names = listing((spoken(own, one(1 - side)) for own in ahead), len(ahead), MOST_SHOWN)
            lines.append(f"{spoken(name, one(side))} puts {names} ahead")
    return lines


def _asking(questions: Questions) -> dict[str, Any]:
    market, ties = questions.instance, numbered_ties(questions)
    return {
        "status": questions.status,
        "who": askees(market, ties),
        "questions": [question_text(market, *tie) for tie in ties[:MOST_SHOWN]],
        "count": len(ties),
    }


def _repair(result: Result) -> dict[str, Any]:
    gone = (listing(names, len(names), MOST_SHOWN) for names in result.deleted.values() if names)
    more = {"who": "; ".join(gone), "found": result.found, "is_drastic": is_drastic(result)}
    return option_row("", result) | more


@routes.post("/ties")
def search() -> Response:
    own, (run, result) = space(), finished("ties")

    def done(found: Remedies) -> None:
        own.made["remedies", run.result] = found

    arguments, then = (result.instance, run.aim.seed), url_for("ties.show")
    seconds = own.state.aim.time_limit
    return start("Looking for remedies", searches.remedies, arguments, seconds, done, then)
