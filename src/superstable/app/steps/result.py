"""Step 4: the allocation, each student's reasons, and late changes."""

from collections import defaultdict
from itertools import takewhile
from typing import Any

from flask import Blueprint, request, url_for
from werkzeug.wrappers import Response

from ...errors import InputError
from ...market.lists import DOCTORS
from ...phrases import spoken
from ...present.explaining import explain
from ...present.parts import page_parts
from ...reading.side_files.rule_sheets import RuleRow
from ...reading.views import in_words, ranking_of
from ...results.goals import choice_numbers
from ...results.result import Result
from ...results.summary import choice_label
from .. import searches
from ..bundles import ALLOCATION
from ..pages import Pager, by_name, entry, finished, go, page, searchable, space, start
from ..rule_edits import rule_rows, sentence, with_rows, with_rule
from ..state import Run
from ..wording import without_flags

routes = Blueprint("result", __name__)

PAGE = 15
Place = tuple[str, str, str]


@routes.post("/result/allocate")
def allocate() -> Response:
    own, state = space(), space().state
    market = own.market(state.inputs)
    previous = state.published if request.form.get("allocate") == "again" else None
    file = own.folder.new_place(ALLOCATION)

    def done(result: Result) -> None:
        own.results.get(file, lambda: result)
        own.change(
            "allocated again" if state.run else "allocated",
            run=Run(state.inputs, state.aim, previous, file),
            published=file if result.found else own.state.published,
        )

    arguments = (market, state.aim, previous and own.folder / previous, own.folder / file)
    then = url_for("result.show")
    return start("Allocating", searches.allocation, arguments, state.aim.time_limit, done, then)


@routes.get("/result")
def show() -> str:
    run, result = finished("result")
    parts = space().parts.get(run.result, lambda: page_parts(result) | {"listed": _listed(result)})
    parts = dict(parts)
    for key in ("lead", "guarantees"):
        parts[key] = [without_flags(line, result.instance.words) for line in parts[key]]
    parts["headline"] = without_flags(parts["headline"], result.instance.words)
    wanted = request.args.get("search", "").strip()
    matches = _matches(parts["listed"], wanted) if result.found else []
    pager = Pager.of(PAGE, len(matches))
    index = result.instance.names[DOCTORS].index
    is_sure = wanted and matches and (not matches[1:] or matches[0][0] == wanted)
    name = request.args.get("name", matches[0][0] if is_sure else "")
    chosen = index.get(name) if result.found else None
    return page(
        "result",
        "result",
        parts=parts,
        result=result,
        pending=pending(run),
        search=wanted,
        pager=pager,
        places=[matches[at] for at in pager.rows],
        student=None if chosen is None else _student(result, chosen),
    )


def pending(run: Run) -> list[str]:
    """The changes that the run knows nothing of."""
    if space().state.fresh_run:
        return []
    since = takewhile(lambda state: not state.asks_as(run), space().history[::-1])
    return [state.label for state in since][::-1]


def _places(result: Result) -> list[Place]:
    """Each student's name, places and choice numbers."""
    market, own = result.instance, defaultdict[str, list[tuple[str, int]]](list)
    numbers = choice_numbers(market)[result.chosen].tolist()
    for (name, place), number in zip(result.matching, numbers, strict=True):
        own[name].append((place, number))
    return [
        (
            name,
            ", ".join(place for place, _ in own[name]) or "No place",
            ", ".join(choice_label(number) for _, number in own[name]),
        )
        for name in market.doctors
    ]


def _listed(result: Result) -> list[tuple[Place, str, str]]:
    """In order of name: each row, and its name and all its cells as a search sees them."""
    rows, carried = _places(result), result.instance.carried.values()
    texts = ("\n".join([*row, *(column[at] for column in carried)]) for at, row in enumerate(rows))
    listed = [(row, searchable(row[0]), searchable(t)) for row, t in zip(rows, texts, strict=True)]
    return [listed[at] for at in by_name(result.instance.doctors)]


def _matches(listed: list[tuple[Place, str, str]], wanted: str) -> list[Place]:
    """A whole name comes first, so 12 is found before 120."""
    key = searchable(wanted)
    found = sorted((each for each in listed if key in each[2]), key=lambda each: each[1] != key)
    return [row for row, _, _ in found]


def _student(result: Result, at: int) -> dict[str, Any]:
    market, now = result.instance, space().read(space().state.inputs).instance
    name = market.doctors[at]
    ranking = ranking_of(market.unruled or market, DOCTORS, at)
    listed = [each for tie in ranking for each in ([tie] if isinstance(tie, str) else tie)]
    projects = now.names[1].index if now and name in now.names[DOCTORS].index else {}
    others = list(projects.keys() - listed)
    return {
        "name": name,
        "spoken": spoken(name, market.words.doctor),
        "list": in_words(ranking),
        "sections": explain(market, ("doctor", name), result=result).sections[1:],
        "listed": {own: projects[own] for own in listed if own in projects},
        "others": {others[at]: projects[others[at]] for at in by_name(others)},
    }


@routes.post("/result/student")
def edit() -> Response:
    inputs, name = space().state.inputs, request.args.get("name", "")
    market, kind = space().market(inputs), request.form.get("rule")
    if kind not in ("fixed", "forbidden", "withdrawn"):
        raise InputError("Choose what to change")
    if kind != "withdrawn" and not request.form.get(kind):
        raise InputError(f"Pick a {market.words.hospital} first")
    row = RuleRow(kind, (name,), () if kind == "withdrawn" else (entry(kind, market.hospitals),))
    rows = with_rule(rule_rows(inputs.rules), row, market.market[DOCTORS].is_unit())
    space().change(sentence(row), inputs=with_rows(inputs, rows))
    return go("result")
