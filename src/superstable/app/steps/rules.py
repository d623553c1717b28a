"""Step 3: seats beside demand, the other rules, and the aim."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from flask import Blueprint, request
from werkzeug.wrappers import Response

from ...errors import InputError
from ...market.instance import Instance
from ...market.lists import DOCTORS, HOSPITALS
from ...market.rules import Minimum, MustRun
from ...phrases import listing
from ...reading.side_files.rule_sheets import RuleRow, names_in_cell
from ...results.questions import AllocateQuestion, as_points
from ..pages import (
    Pager,
    by_name,
    change,
    entry,
    onward,
    page,
    plain,
    searchable,
    space,
    waiting,
    whole_number,
)
from ..rule_edits import rule_rows, sentence, with_rows, with_rule
from ..state import Aim, Inputs
from ..wording import AIM_LABELS, FIGURE_LABELS, OFF_LIST_LABEL
from .reading import proposals
from .result import allocate

routes = Blueprint("rules", __name__)

PAGE = 100
IN_THE_TABLE = ("seats", "minimum", "must run")
ADDED = ("fixed", "forbidden", "together", "apart", "category", "quota", "most open", "withdrawn")


def _markets() -> tuple[Instance, Instance]:
    """As the files have it, and under the sheet of rules if that can be read."""
    inputs = space().state.inputs
    stated = space().market(inputs.bare)
    return stated, space().read(inputs).instance or stated


def _figures(market: Instance) -> dict[str, dict[str, int]]:
    book = market.rulebook
    return {
        "seats": market.capacities,
        "minimum": {rule.hospital: rule.least for rule in book.of(Minimum)},
        "must run": {rule.hospital: 1 for rule in book.of(MustRun)},
    }


def _demand(market: Instance) -> tuple[list[int], list[int]]:
    """For each hospital, how many put it first, and how many list it."""
    market = market.unruled or market
    lists, count = market.market[DOCTORS], len(market.names[HOSPITALS])
    listed = np.ones(lists.pairs, np.bool_) if market.off_list is None else ~market.off_list
    first, anywhere = (
        np.bincount(lists.partner[own], minlength=count).tolist()
        for own in (listed & (lists.rank == 0), listed)
    )
    return first, anywhere


def _is_in_the_table(row: RuleRow) -> bool:
    return row.rule in IN_THE_TABLE and len(row.where) == 1


@routes.get("/rules")
def show() -> str:
    inputs = space().state.inputs
    try:
        stated, market = _markets()
    except InputError:
        needed = "reading" if "doctors" in inputs.files else "files"
        return waiting("rules", needed, "The files must be read first.")
    rows, names = rule_rows(inputs.rules), market.hospitals
    figures, before, (first, anywhere) = _figures(market), _figures(stated), _demand(market)
    pager, problem = Pager.of(PAGE, len(names)), _problem(inputs)
    unticked = {row.where[0] for row in rows if row.rule == "must run" and _is_in_the_table(row)}
    table = [
        {kind: figures[kind].get(names[at], 0) for kind in IN_THE_TABLE}
        | {"at": at, "name": names[at], "first": first[at], "listed": anywhere[at]}
        | {"was": before["seats"].get(names[at]), "can_close": names[at] in unticked}
        for at in by_name(names)[pager.rows.start : pager.rows.stop]
    ]
    return page(
        "rules",
        "rules",
        market=market,
        students=stated.doctors,
        supervisors=list(market.supervisor_names or ()),
        categories=_categories(market, rows),
        needed=int(market.market[DOCTORS].capacity.sum()),
        seats=sum(figures["seats"].values()),
        table=table,
        pager=pager,
        problem=problem,
        proposals=proposals(),
        listed=[
            (at, sentence(r)) for at, r in enumerate(rows) if problem or not _is_in_the_table(r)
        ],
        from_columns=sum(not isinstance(rule, Minimum | MustRun) for rule in stated.rulebook),
        figures=FIGURE_LABELS,
        aims=AIM_LABELS,
        off_list_label=OFF_LIST_LABEL,
    )


def _categories(market: Instance, rows: list[RuleRow]) -> list[str]:
    """To suggest. A market has none until it has a rule, so the tables' own cells count too."""
    found = {*market.rulebook.categories.values(), *(row.category for row in rows)}
    for view in space().views(space().state.inputs).values():
        columns = [at for at, own in enumerate(view.columns) if own and own.role == "category"]
        counting = [row.cells for row in view.rows if row.state == "counts"]
        found |= {own[at].strip() for own in counting for at in columns if at < len(own)}
    return sorted(found - {""})


def _problem(inputs: Inputs) -> str:
    try:
        space().market(inputs)
    except InputError as error:
        return plain(error)
    return ""


@routes.post("/rules")
def edit() -> Response:
    """Every button saves the whole page."""
    state, (stated, market) = space().state, _markets()
    rows, text = rule_rows(state.inputs.rules), "saved the rules and the aim"
    if "remove" in request.form:
        rows.remove(gone := entry("remove", rows))
        text = f"removed the rule: {sentence(gone)}"
    rows = _with_table(rows, stated, market)
    added = list(_added(stated))
    for row in added:
        rows = with_rule(rows, row, market.market[DOCTORS].is_unit())
    aim, inputs = _aim(), with_rows(_with_general(state.inputs, market), rows)
    text = f"added the rule: {'; '.join(map(sentence, added))}" if added else text
    change(text, inputs=inputs, aim=aim)
    if "add" in request.form and not added:
        raise InputError("Fill in the rule's boxes first")
    return allocate() if "allocate" in request.form else onward("rules")


def _with_table(rows: list[RuleRow], stated: Instance, market: Instance) -> list[RuleRow]:
    """A row for each figure that the user changed, unless the files say the same."""
    shown, before = _figures(market), _figures(stated)
    for at, name in enumerate(market.hospitals):
        for kind in IN_THE_TABLE if f"seats.{at}" in request.form else ():
            typed = whole_number(f"{kind}.{at}", f"The {kind} of {name}")
            figure = before[kind].get(name, 0) if typed is None and kind == "seats" else typed or 0
            if figure == shown[kind].get(name, 0):
                continue
            rows = [row for row in rows if (row.rule, row.where) != (kind, (name,))]
            is_general = any(row.rule == kind and not _is_in_the_table(row) for row in rows)
            if kind == "must run":
                rows += [RuleRow(kind, where=(name,))] * bool(figure)
            elif is_general or figure != before[kind].get(name, 0):
                cell: dict[str, Any] = {"most" if kind == "seats" else "least": figure}
                rows.append(RuleRow(kind, where=(name,), **cell))
    return rows


def _completed(typed: str, names: Sequence[str]) -> str:
    """The one name that has all the typed words, as "0120 Amy Novak" has those of "Amy Novak"."""
    wanted = set(searchable(typed).split())
    found = [name for name in names if wanted <= set(searchable(name).split())]
    if not found or searchable(typed) in map(searchable, found):
        return typed
    if found[1:]:
        raise InputError(f"{typed!r} could be any of {listing(map(repr, found), len(found), 5)}")
    return found[0]


def _added(market: Instance) -> Iterator[RuleRow]:
    """Each rule that has any of its boxes filled in."""
    for kind in ADDED:
        who, where = (
            names_in_cell(";".join(request.form.getlist(f"{kind}.{cell}")))
            for cell in ("who", "where")
        )
        people = list(market.supervisor_names or ()) if kind == "most open" else market.doctors
        who = tuple(_completed(name, people) for name in who)
        category = request.form.get(f"{kind}.category", "").strip()
        least, most = (whole_number(f"{kind}.{end}", f"At {end}") for end in ("least", "most"))
        if (row := RuleRow(kind, who, where, category, least, most)) != RuleRow(kind):
            yield row


def _with_general(inputs: Inputs, market: Instance) -> Inputs:
    given: dict[str, Any] = {key: whole_number(key, text) for key, text in FIGURE_LABELS.items()}
    given["must_run"] = "must_run" in request.form or None
    sides = inputs.keywords.get("unlisted_last")
    if ("unlisted_last" in request.form) != (sides in ("doctors", "both")):
        wanted = "doctors" if market.takes_anyone and not sides else "both"
        given["unlisted_last"] = wanted if "unlisted_last" in request.form else None
    return inputs.with_keywords(**given)


def _aim() -> Aim:
    name = request.form.get("aim", "placed")
    points = as_points(request.form.get("points", "").strip() or None) if name == "points" else ()
    seconds = whole_number("time_limit", "The longest search")
    asked = AllocateQuestion(
        name,
        "weak" if "weak" in request.form else "best",
        whole_number("seed", "The lottery number") or 0,
        points,
    )
    aim = Aim.of(asked)
    return aim if seconds is None else replace(aim, time_limit=float(seconds))
