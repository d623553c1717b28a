"""Results, frontiers and questions as the rows of a table."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice, zip_longest
from typing import Any

import numpy as np

from ..arrays.basics import Ints
from ..check.rules import Placement, is_kept
from ..market.instance import Instance
from ..market.kinds import FAIRNESSES
from ..market.lists import DOCTORS, HOSPITALS, SIDES, position_of
from ..market.lookup import named_pairs
from ..reading.saved_results import MOVED
from ..reading.side_files.answer_sheets import COLUMNS, GUIDE
from ..results.goals import OFF_LIST, choice_numbers
from ..results.record import changes_since, follows_rules, tie_losses
from ..results.result import Frontier, Result
from ..results.rosters import rosters, supervisor_loads
from ..results.summary import summary_lines
from ..results.ties_to_ask import HOW_TO_ANSWER, Questions
from ..results.under_rules import closures, rule_sentence
from ..tables.headers import tokens

Rows = Iterator[Sequence[Any]]
OUR_HEADERS = ("status", "choice", "seat_change", "stability", "seed", "optimal", "outcome")
ROSTER_DOCTOR = 4  # the column


def sheets_of(item: Result | Frontier | Questions) -> dict[str, Rows]:
    """A workbook's sheets. A CSV file has the first, so the others do no work until read."""
    if isinstance(item, Questions):
        return {
            "Questions": question_rows(item),
            GUIDE: ([line] for line in (GUIDE, *HOW_TO_ANSWER)),
        }
    if isinstance(item, Frontier):
        return {"Frontier": frontier_rows(item)}
    rows = fair_rows if item.optimal in FAIRNESSES else allocation_rows
    sheets = {"Allocation": _with_carried(item.instance, rows(item)), "Summary": summary_rows(item)}
    if item.found:
        sheets["Rosters"] = _with_carried(item.instance, roster_rows(item), ROSTER_DOCTOR)
    if item.found and item.instance.supervisor_names:
        sheets["Supervisors"] = supervisor_rows(item)
    if item.found and getattr(item.question, "previous", None) is not None:
        sheets["Moves"] = move_rows(item)
    if item.clashing:
        sheets["Clash"] = clash_rows(item)
    if item.instance.rulebook and (item.found or item.clashing):
        sheets["Rules"] = rule_rows(item)
    if item.found and follows_rules(item):
        sheets["Closed"] = closed_rows(item)
    if len(item.fragile):
        sheets["Pairs that depend on ties"] = fragile_rows(item)
    return sheets


def carried_columns(instance: Instance) -> dict[str, tuple[str, ...]]:
    """The carried columns, under headers that no reader could take for one of ours."""
    words, columns = instance.words, {}
    ours = (*OUR_HEADERS, words.doctor, words.hospital, f"{words.hospital}_choice")
    taken = set(map(tokens, ours))
    for header, texts in instance.carried.items():
        while tokens(header) in taken or header in columns:
            header += " (input)"
        columns[header] = texts
    return columns


def _with_carried(instance: Instance, rows: Rows, doctor: int = DOCTORS) -> Rows:
    columns, header = carried_columns(instance), next(rows)
    yield *header, *columns
    if not columns:
        yield from rows
        return
    texts = dict(zip(instance.doctors, zip(*columns.values(), strict=True), strict=True))
    for row in rows:
        gap = [""] * (len(header) - len(row))
        yield *row, *gap, *texts.get(row[doctor], [""] * len(columns))


def choice_cells(instance: Instance, pairs: Ints) -> list[int | str]:
    numbers = choice_numbers(instance)[pairs].tolist()
    return [number if number > 0 else OFF_LIST for number in numbers]


def allocation_rows(result: Result) -> Rows:
    """A row for each doctor, each deleted hospital, each change of seats and each tie-break."""
    words, deleted = result.instance.words, result.deleted
    choices = choice_cells(result.instance, result.chosen)
    rows = chain(
        [] if result.found else [("", "", result.status, "", "")],
        ((*pair, "matched", at, "") for pair, at in zip(result.matching, choices, strict=True)),
        ((name, "", "unmatched", "", "") for name in result.unmatched),
        ((name, "", "deleted", "", "") for name in deleted["doctors"]),
        (("", name, "deleted", "", "") for name in deleted["hospitals"]),
        (("", name, "resized", "", change) for name, change in result.seats.items()),
        (
            (*pair, MOVED + words.one(side), "", "")
            for side, pairs in enumerate(result.moved_ahead)
            for pair in named_pairs(result.instance, pairs)
        ),
    )
    yield words.doctor, words.hospital, "status", "choice", "seat_change", "stability", "seed"
    seed = "" if result.seed is None else str(result.seed)
    yield from ((*row, result.stability, seed) for row in rows)


def fair_rows(result: Result) -> Rows:
    """The allocation with the hospitals' choice numbers too, since both sides' were weighed."""
    market, rows = result.instance.market, allocation_rows(result)
    choices = market[HOSPITALS].rank[position_of(market, HOSPITALS, result.chosen)] + 1
    yield *next(rows), f"{result.instance.words.hospital}_choice", "optimal"
    for row, choice in zip_longest(rows, choices.tolist(), fillvalue=""):
        yield *row, choice, result.optimal


def summary_rows(result: Result) -> Rows:
    lines = ["Summary", *summary_lines(result), "", f"Read {result.instance}."]
    yield from ([line] for line in [*lines, *result.instance.notes])


def rule_states(result: Result) -> Iterator[tuple[str, str]]:
    """Each rule, and whether the checker finds it kept or, with no matching, it is in the clash."""
    instance, clashing = result.instance, set(result.clashing)
    placement = Placement(instance, result.matching)
    for rule in instance.rulebook:
        holds = is_kept(rule, placement) if result.found else rule in clashing
        yield rule_sentence(rule, instance), "yes" if holds else "no"


def rule_rows(result: Result) -> Rows:
    yield "rule", "kept" if result.found else "in the clash"
    yield from rule_states(result)


def clash_rows(result: Result) -> Rows:
    yield ["rules that cannot all be met"]
    yield from ([rule_sentence(rule, result.instance)] for rule in result.clashing)


def closed_rows(result: Result) -> Rows:
    yield f"closed {result.instance.words.hospital}", "why"
    yield from closures(result)


def move_rows(result: Result) -> Rows:
    """A row for each doctor who moved, withdrew or is newly placed."""
    yield result.instance.words.doctor, "from", "to", "change", "why"
    if (changes := changes_since(result)) is None:
        return
    for doctor, before, after, change, why in changes.moves:
        yield doctor, ", ".join(before), ", ".join(after), change, why
    for doctor in changes.newly_placed:
        yield doctor, "", ", ".join(changes.after[doctor]), "newly placed", ""
    for doctor in changes.withdrawn:
        yield doctor, ", ".join(changes.before[doctor]), "", "withdrawn", ""


def roster_rows(result: Result) -> Rows:
    """A row for each seat that is filled, and for each hospital with none."""
    instance, seats = result.instance, rosters(result)
    words, off_list = instance.words, set(result.off_list)
    marks = [OFF_LIST] if off_list else []
    yield words.hospital, "seats", "filled", "cutoff", words.doctor, "rank", *marks
    doctors = instance.names[DOCTORS].take(seats.doctor)
    taken = zip(doctors, seats.rank.tolist(), strict=True)
    columns = (column.tolist() for column in (seats.capacity, seats.filled, seats.cutoff))
    for name, capacity, filled, cutoff in zip(instance.hospitals, *columns, strict=True):
        for seat in list(islice(taken, filled)) or [("", "")]:
            mark = ["yes"] if (seat[0], name) in off_list else []
            yield name, capacity, filled, cutoff or "", *seat, *mark


def supervisor_rows(result: Result) -> Rows:
    yield "supervisor", "limit", "load", result.instance.words.many(HOSPITALS)
    yield from supervisor_loads(result)


def fragile_rows(result: Result) -> Rows:
    words, lost = result.instance.words, np.isin(result.fragile, tie_losses(result)[1])
    yield words.doctor, words.hospital, "lost a better place"
    for label, pairs in (("yes", result.fragile[lost]), ("no", result.fragile[~lost])):
        yield from ((*pair, label) for pair in named_pairs(result.instance, pairs))


def question_rows(questions: Questions) -> Rows:
    yield COLUMNS
    for side, name, tie in questions.questions:
        yield from ((side, name, option, "") for option in tie)


def frontier_rows(frontier: Frontier) -> Rows:
    """A row for each agent that each point deletes."""
    words = frontier.instance.words
    yield words.many(DOCTORS), words.many(HOSPITALS), "proven", "placed", "side", "deleted"
    for doctors, hospitals, proven, result in frontier:
        deleted = result.deleted
        gone = [(words.one(side), name) for side in (0, 1) for name in deleted[SIDES[side]]]
        for agent in gone or [("", "")]:
            yield doctors, hospitals, "yes" if proven else "no", len(result.chosen), *agent
