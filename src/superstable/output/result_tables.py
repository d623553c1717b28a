"""Results and frontiers as the rows of a table."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from ..answers.result import Frontier, Result
from ..answers.summary import facts, large_losses
from ..answers.verdicts import verdict
from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..market.naming import named_pairs

Rows = Iterator[Sequence[Any]]


def allocation_rows(result: Result) -> Rows:
    """A row for each doctor, each deleted hospital and each change of seats."""
    words, deleted = result.instance.words, result.deleted
    ranks = result.instance.market[DOCTORS].rank[result.chosen].tolist()
    rows = chain(
        [] if result.found else [("", "", result.status, "", "")],
        ((*pair, "matched", at + 1, "") for pair, at in zip(result.matching, ranks, strict=True)),
        ((name, "", "unmatched", "", "") for name in result.unmatched),
        ((name, "", "deleted", "", "") for name in deleted["doctors"]),
        (("", name, "deleted", "", "") for name in deleted["hospitals"]),
        (("", name, "resized", "", change) for name, change in result.seats.items()),
    )
    yield words.doctor, words.hospital, "status", "choice", "seat_change", "stability", "seed"
    seed = "" if result.seed is None else str(result.seed)
    yield from ((*row, result.stability, seed) for row in rows)


def result_sheets(result: Result) -> dict[str, Rows]:
    instance = result.instance
    lines = [*verdict(result), *large_losses(result)]
    lines += [f"{label}: {text}" for label, text in (facts(result) if result.found else [])]
    sheets = {
        "Allocation": allocation_rows(result),
        "Summary": ([line] for line in ["Summary", str(instance), *lines, *instance.notes]),
    }
    if len(result.fragile):
        header = (instance.words.doctor, instance.words.hospital)
        sheets["Pairs that depend on ties"] = iter([header, *named_pairs(instance, result.fragile)])
    return sheets


def frontier_rows(frontier: Frontier) -> Rows:
    """A row for each agent that each point deletes."""
    words = frontier.instance.words
    yield words.many(DOCTORS), words.many(HOSPITALS), "proven", "placed", "side", "deleted"
    for doctors, hospitals, proven, result in frontier:
        deleted = result.deleted
        gone = [(words.one(side), name) for side in (0, 1) for name in deleted[SIDES[side]]]
        for agent in gone or [("", "")]:
            yield doctors, hospitals, "yes" if proven else "no", len(result.chosen), *agent
