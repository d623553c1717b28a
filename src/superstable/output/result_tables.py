"""Results, frontiers and questions as the rows of a table."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice, zip_longest
from typing import Any

import numpy as np

from ..market.kinds import FAIRNESSES
from ..market.lists import DOCTORS, HOSPITALS, SIDES, position_of
from ..market.lookup import named_pairs
from ..reading.saved_results import MOVED
from ..reading.side_files.answer_sheets import COLUMNS, GUIDE
from ..results.record import tie_losses
from ..results.result import Frontier, Result
from ..results.rosters import rosters, supervisor_loads
from ..results.summary import facts, large_losses
from ..results.ties_to_ask import HOW_TO_ANSWER, Questions
from ..results.verdicts import verdict

Rows = Iterator[Sequence[Any]]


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
    sheets = {"Allocation": rows(item), "Summary": summary_rows(item)}
    if item.found:
        sheets["Rosters"] = roster_rows(item)
    if item.found and item.instance.supervisor_names:
        sheets["Supervisors"] = supervisor_rows(item)
    if len(item.fragile):
        sheets["Pairs that depend on ties"] = fragile_rows(item)
    return sheets


def allocation_rows(result: Result) -> Rows:
    """A row for each doctor, each deleted hospital, each change of seats and each tie-break."""
    words, deleted = result.instance.words, result.deleted
    ranks = result.instance.market[DOCTORS].rank[result.chosen].tolist()
    rows = chain(
        [] if result.found else [("", "", result.status, "", "")],
        ((*pair, "matched", at + 1, "") for pair, at in zip(result.matching, ranks, strict=True)),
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
    lines = ["Summary", str(result.instance), *verdict(result), *large_losses(result)]
    lines += [f"{label}: {text}" for label, text in (facts(result) if result.found else [])]
    yield from ([line] for line in [*lines, *result.instance.notes])


def roster_rows(result: Result) -> Rows:
    """A row for each seat that is filled, and for each hospital with none."""
    instance, seats = result.instance, rosters(result)
    yield instance.words.hospital, "seats", "filled", "cutoff", instance.words.doctor, "rank"
    doctors = instance.names[DOCTORS].take(seats.doctor)
    taken = zip(doctors, seats.rank.tolist(), strict=True)
    columns = (column.tolist() for column in (seats.capacity, seats.filled, seats.cutoff))
    for name, capacity, filled, cutoff in zip(instance.hospitals, *columns, strict=True):
        for seat in list(islice(taken, filled)) or [("", "")]:
            yield name, capacity, filled, cutoff or "", *seat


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
