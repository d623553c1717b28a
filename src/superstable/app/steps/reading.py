"""Step 2: the user's own tables, with what the plan makes of them."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from flask import Blueprint, request
from werkzeug.wrappers import Response

from ...errors import InputError
from ...market.instance import Instance
from ...market.lists import DOCTORS, HOSPITALS
from ...market.lookup import spoken_names
from ...reading.doubts import Alternative, Doubt
from ...reading.options import ABOUT, applied, flag_of
from ...reading.plan import ROLES, Part
from ...reading.scheme import Attempt
from ...reading.views import View, in_words, ranking_of, with_roles
from ...tables.cells import joined_list, split_list
from ..pages import (
    change,
    entry,
    go,
    onward,
    page,
    plain,
    reworded,
    space,
    waiting,
    whole_number,
    words,
)
from ..state import Inputs
from ..wording import FILE_LABELS, OPTION_LABELS, ROLE_LABELS, label

routes = Blueprint("reading", __name__)

MOST_COLUMNS, MOST_CELLS, LISTS_SHOWN = 120, 600, 4
PAIR_ROLES = ("doctor", "hospital", "doctor-value", "hospital-value")
SET_WITH_THE_RULES = ("capacity", "minimum", "must_run", "even", "unlisted_last")
DIRECTIONS = {"scores": "Higher is better", "ranks": "Lower is better"}
QUESTIONS = {
    "one-side": "When a hospital has too many applicants, who comes first?",
    "direction": "What do the numbers mean?",
    "typo": "Is this a spelling mistake?",
    "sent-twice": "Someone answered twice. Which answer counts?",
    "namesakes": "Is this one person, or several with one name?",
    "sheet": "Which sheet should be read?",
    "names": "Which column has the names?",
    "pair-names": "Which columns have the names?",
    "header": "Where are the headings?",
    "rows": "Which rows count?",
    "totals": "Is this row a total?",
    "columns": "Which columns have the choices?",
    "layout": "How does this table give the choices?",
    "ties": "Are the names in a cell in order?",
    "grades": "Which answer is the best?",
    "facing": "Who has a row each?",
    "order": "Are the files in the right boxes?",
    "repeated-capacity": "What do several rows for one hospital mean?",
    "blank-capacity": "What does a blank in the seats mean?",
    "worded-capacity": "What does this mean for the seats?",
    "capacity": "Which column has the seats, the most that each hospital can take?",
    "supervisor": "Which column has the supervisors?",
    "brackets": "What is the number in brackets?",
    "odd-column": "Is this column one of the choices?",
    "sides": "Whose ranks or scores are in which column?",
    "values": "Which column has the ranks or scores?",
    "new-columns": "What are the new columns?",
}


def _attempt() -> Attempt:
    return space().read(space().state.inputs.bare)


def _offers(found: Attempt) -> list[Alternative]:
    """The first doubt's alternatives, or else the proposals. None of them names a file."""
    ways = found.doubts[0].alternatives if found.doubts else found.plan.proposals
    return [w for w in ways if all(k in ABOUT and not ABOUT[k].is_path for k in w.arguments)]


def _button(way: Alternative) -> str:
    """An answer that fits the page's own question."""
    if way.arguments == {"indifferent": "hospitals"}:
        return "Nobody: treat all alike"
    if marks := way.arguments.get("columns", {}).get("priority"):
        return f"Go by the column “{marks}”"
    return reworded(way.text)


def proposals() -> list[str]:
    """What a column might also mean, as questions. A guess never switches a rule on."""
    texts = [] if _attempt().doubts else [reworded(way.text) for way in _offers(_attempt())]
    return [re.sub(r"If it holds (.*)$", r"Does it hold \1?", text) for text in texts]


@routes.get("/reading")
def show() -> str:
    inputs = space().state.inputs
    if "doctors" not in inputs.files:
        return waiting("reading", "files", "Add the file of choices first, or try the example.")
    found = _attempt()
    plan, doubts, market, error = found
    offers = list(map(_button, _offers(found)))
    return page(
        "reading",
        "reading",
        error=error and plain(error),
        doubt=doubts and _question(doubts[0]),
        doubt_count=len(doubts),
        offers=offers,
        proposals=proposals(),
        market=market if not doubts else None,
        lists=_lists(market) if market and not doubts else [],
        ranking=_ranking(market) if market and not doubts else None,
        notes=_notes(market, _offers(found)) if market and not doubts else [],
        tables=[_table(plan.parts[name], view) for name, view in space().views(inputs).items()],
        options=_options(inputs),
        option_labels=OPTION_LABELS,
        directions=DIRECTIONS,
    )


def _question(doubt: Doubt) -> dict[str, str]:
    title = label(QUESTIONS.get(doubt.kind, "Which of these is right?"), words())
    return {"kind": doubt.kind, "title": title, "text": plain(doubt.text)}


def _notes(market: Instance, offers: list[Alternative]) -> list[str]:
    """Without those that a button or the table shows better."""
    offered = tuple(space().folder.without_paths(way.text) for way in offers)
    return [plain(n) for n in market.notes if not n.startswith(offered) and "`inspect`" not in n]


def _lists(market: Instance) -> list[tuple[str, str]]:
    """From all over the table, since a misreading may start anywhere."""
    market, count = market.unruled or market, len(market.names[DOCTORS])
    spread = {(count - 1) * step // (LISTS_SHOWN - 1) for step in range(LISTS_SHOWN) if count}
    return [
        (spoken_names(market)[DOCTORS][at], in_words(ranking_of(market, DOCTORS, at)))
        for at in sorted(spread)
    ]


def _ranking(market: Instance) -> tuple[str, str] | None:
    """The first hospital that has a preference, with its list. It shows marks read upside down."""
    market = market.unruled or market
    lists = market.market[HOSPITALS]
    for at in np.flatnonzero(np.bincount(lists.owner(), lists.tie_starts()) > 1)[:1].tolist():
        name = spoken_names(market)[HOSPITALS][at]
        return name, in_words(ranking_of(market, HOSPITALS, at))
    return None


def _table(part: Part, view: View) -> dict[str, Any]:
    columns = view.columns[:MOST_COLUMNS]
    used = {column.role for column in columns if column}
    is_by_pair = part.layout in (None, "pairs", "long")
    roles = {
        role: label(ROLE_LABELS.get(role, role), words())
        for role in (*ROLE_LABELS, *ROLES)
        if role in used
        or (part.name in ROLES[role].parts and (is_by_pair or role not in PAIR_ROLES))
    }
    if part.name in ("supervisors", "doctor-capacities"):
        roles["capacity"] = "Limit"
    return {
        "part": part.name,
        "title": label(FILE_LABELS[part.name], words()),
        "file": Path(part.source).name,
        "view": view,
        "columns": columns,
        "rows": view.rows[: max(12, MOST_CELLS // len(columns))],
        "roles": roles,
        "fields": _part_fields(part),
    }


def _part_fields(part: Part) -> dict[str, str]:
    header = joined_list(map(str, part.header or ()))
    fields = {"sheet": part.sheet or "", "header": header, "lines": part.lines or ""}
    return fields | ({"rows": part.rows or ""} if part.layout == "matrix" else {})


def _options(inputs: Inputs) -> dict[str, str]:
    """Each field's text."""
    given = {key: inputs.keywords.get(key, "") for key in OPTION_LABELS}
    texts = {k: joined_list(v) if isinstance(v, list) else str(v) for k, v in given.items()}
    return texts | {"direction": next((k for k in DIRECTIONS if inputs.keywords.get(k)), "")}


@routes.post("/reading/answer")
def answer() -> Response:
    inputs, way = space().state.inputs, entry("offer", _offers(_attempt()))
    if way.arguments.keys() & {*DIRECTIONS, "values"}:
        inputs = inputs.with_keywords(scores=None, ranks=None, values=None)
    keywords = json.loads(json.dumps(applied(inputs.keywords, way.arguments)))
    _commit("answered a question", replace(inputs, keywords=keywords))
    return go("reading") if _attempt().doubts or _attempt().error else onward("reading")


@routes.post("/reading/forget")
def forget() -> Response:
    inputs = space().state.inputs
    kept = {key: v for key, v in inputs.keywords.items() if key in SET_WITH_THE_RULES}
    change("forgot how the files were read", inputs=replace(inputs, saved=None, keywords=kept))
    return go("reading")


@routes.post("/reading")
def edit() -> Response:
    inputs, plan = space().state.inputs, _attempt().plan
    keywords, views = dict(_with_options(inputs).keywords), space().views(inputs)
    for name, view in views.items():
        part = plan.parts[name]
        keys = {
            key: text
            for key, before in _part_fields(part).items()
            if (text := request.form.get(f"{name}.{key}", before).strip()) != before
        }
        if keys.keys() & {"sheet", "header"}:  # the columns are others now, and so are their roles
            stale = {f"{name}.{role}" for role in ROLES}
            keywords["set"] = {k: v for k, v in keywords.get("set", {}).items() if k not in stale}
        elif picked := _picked(name, view):
            keywords = applied(keywords, with_roles(part, view, picked))
        if keys:
            keywords = applied(keywords, {"set": {f"{name}.{k}": v for k, v in keys.items()}})
    _commit("changed how the files are read", replace(inputs, keywords=keywords))
    found = _attempt()
    if request.form.get("then") == "rules" and (found.doubts or found.error):
        return go("reading")
    return onward("reading")


def _picked(name: str, view: View) -> dict[str, str]:
    wanted = ((c, request.form.get(f"{name}.{at}")) for at, c in enumerate(view.columns) if c)
    return {c.label: role for c, role in wanted if role in ROLES and role != c.role}


def _with_options(inputs: Inputs) -> Inputs:
    for key, before in _options(inputs).items():
        if (text := request.form.get(key, before).strip()) == before:
            continue
        if key == "direction":
            inputs = inputs.with_keywords(values=None, **{k: k == text or None for k in DIRECTIONS})
        elif ABOUT[key].kind is int:
            inputs = inputs.with_keywords(**{key: whole_number(key, OPTION_LABELS[key])})
        elif ABOUT[key].kind is float:
            try:
                inputs = inputs.with_keywords(**{key: float(text) if text else None})
            except ValueError:
                raise InputError(f"{flag_of(key)} takes a number, not {text!r:.40}") from None
        else:
            value = split_list(text) if ABOUT[key].kind is list else text
            inputs = inputs.with_keywords(**{key: value or None})
    return inputs


def _commit(text: str, inputs: Inputs) -> None:
    """A change that leaves no plan at all is refused, as the page could then show no roles."""
    after = space().read(inputs.bare)
    if after.error and not after.plan.is_complete and _attempt().plan.is_complete:
        raise InputError(f"Nothing was changed. {after.error}")
    space().change(text, inputs=inputs)
