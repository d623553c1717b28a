"""The columns of seats, places and limits, and those that say who supervises what."""

import re
from collections.abc import Collection, Sequence, Set

from ...phrases import folded
from ...tables import headers
from ...tables import vocabulary as v
from ...tables.cells import is_number
from ..plan import Evidence
from . import thresholds as t
from .case import Case
from .names import pick_names
from .pair_keys import has_both_nouns, headed_values
from .profiles import Column, narrowed
from .rows import leave_out_totals, without_header


def mentions(cases: Sequence[Case]) -> set[str]:
    """Whatever the first rows and the headers of these tables might name, folded."""
    found: set[str] = set()
    for column in (column for case in cases for column in case.columns):
        found |= {
            folded(p.rstrip("]")) for p in [column.header, *re.split(r" \[| - | \(", column.header)]
        }
        is_narrow = len(column.table.header) <= t.LISTED_COLUMNS or column.at < 2
        if is_narrow or (column.at < t.COLUMNS_COMPARED and column.scale != "numbers"):
            found |= column.pool | set(map(folded, column.values))
    return found


def pick_one(case: Case, role: str, columns: Sequence[Column], evidence: Evidence) -> None:
    if len(columns) > 1:
        ways = [case.way(column.shown, **{role: [column.label]}) for column in columns]
        case.ask(role, f"several columns could be the {role}", ways[: t.ALTERNATIVES])
    case.give(role, columns[:1], evidence)


def is_within(column: Column, seats: Column) -> bool:
    """Whether a column holds whole numbers that are nowhere above the seats."""
    rows = zip(column.cells, seats.cells, strict=True)
    both = [(float(own), float(most)) for own, most in rows if own.isdecimal() and most.isdecimal()]
    return column.is_whole and bool(both) and all(own <= most for own, most in both)


def _pick_seats(case: Case, columns: Sequence[Column], evidence: Evidence) -> None:
    """The larger of two goes first, since the other may be a minimum."""
    rivals = columns[: t.HEADING_COLUMNS]
    order = sorted(columns, key=lambda c: sum(is_within(c, r) for r in rivals if r is not c))
    pick_one(case, "capacity", order, evidence)


def pick_capacity(case: Case) -> None:
    """By its header. "Which places interest you?" is a question, if its answers are words."""
    if "capacity" not in case.roles:
        found = [column for column in case.free if headers.is_capacity(column.header)]
        is_narrow = len(case.columns) == 2
        found = [c for c in found if "number" in c.kinds or not c.filled or is_narrow]
        _pick_seats(case, found, Evidence.HEADED)


def pick_counts(case: Case, known: Collection[str], nouns: Set[str]) -> None:
    """The names and the figures of a table of capacities."""
    numbered = [is_number(c.header) for c in case.columns if c.kind in ("number", "empty")]
    if case.is_header_guessed and any(numbered) and (all(numbered) or len(case.columns) == 2):
        without_header(case)
    case.state(layout="capacities")
    pick_capacity(case)
    if not case.at("capacity"):  # numbers may be counts that happen to be names too
        rest = [
            c for c in case.free if "number" in c.kinds and not headers.has(c.header, v.MINIMUM)
        ]
        others = [
            column for column in case.free if column.kind == "text" and column.is_among(known)
        ]
        rest = rest[1:] if not others and len(rest) > 1 and rest[0] is case.free[0] else rest
        rest = narrowed(
            rest,
            lambda column: all(cell.isdecimal() or not is_number(cell) for cell in column.values),
            lambda column: not headers.names_rows(column.header),
            lambda column: headers.has(column.header, v.MAXIMUM),
        )
        if not (rest := rest or case.free[1:] * (len(case.free) == 2)) or len(case.columns) < 2:
            raise case.table.error(
                "expected a column of names and one of capacities. Name the second with "
                "--column capacity=HEADER"
            )
        is_headed = headers.has(rest[0].header, v.MAXIMUM) or not case.table.headed
        _pick_seats(case, rest, Evidence.HEADED if is_headed else Evidence.WHOLE)
    pick_names(case, known, nouns)
    if case.part.unlimited is None:
        words = sorted(c for c in case.at("capacity")[0].values if c.casefold() in v.UNLIMITED)
        case.state(unlimited=tuple(words) or None)
        case.notes += [f"Read {word!r} in {case.table.source} as no limit." for word in words]
    if case.is_file and case.part.skip is None:
        leave_out_totals(case)
    if (
        case.part.name != "supervisors"
        and headed_values(case.free)
        and has_both_nouns(case.columns)
    ):
        case.state(repeats=case.part.repeats or "first")  # a row a pair


def pick_team(case: Case, has_rules: bool) -> None:
    """The column that tells a topic's rows apart. Without rules, the rows may just add seats."""
    names = case.at("names")[0]
    if not names.is_distinct and not case.part.repeats and "team" not in case.roles:
        both = {column: set(zip(names.cells, column.cells, strict=True)) for column in case.free}
        apart = [column for column in both if len(both[column]) == len(names.cells)]
        case.give("team", sorted(apart, key=lambda column: column.is_prose)[:1], Evidence.KEY)
    if case.at("team") and (has_rules or case.evidence[case.at("team")[0].at] == Evidence.TOLD):
        case.state(repeats=case.part.repeats or "teams")


def pick_supervisor(case: Case, supervisors: Collection[str]) -> bool:
    """The column that gives each hospital's supervisor, if this table has it."""
    if "supervisor" not in case.roles:
        free = case.free[: t.HEADING_COLUMNS]
        headed = [column for column in free if headers.is_supervisor(column.header)]
        fitting = [c for c in headed or free[1:] if c.is_among(supervisors)]
        fitting = [column for column in fitting if column.kind == "text"] or fitting
        if headed:
            case.give("supervisor", (fitting or headed)[:1], Evidence.HEADED)
        else:
            pick_one(case, "supervisor", fitting, Evidence.KNOWN)
    return bool(case.at("supervisor"))


def pick_offers(case: Case, hospitals: Collection[str]) -> None:
    """The column of the supervisors' table that lists the hospitals of each."""
    if "offers" not in case.roles:
        fitting = [column for column in case.free if column.is_among(hospitals)]
        pick_one(case, "offers", fitting, Evidence.KNOWN)


def ranks_doctors(case: Case, doctors: Collection[str]) -> bool:
    """Whether the supervisors' table holds their rankings too."""

    def ranks(column: Column) -> bool:
        if folded(column.header) in doctors or headers.noun(column.header) in v.DOCTOR_NOUNS:
            return folded(column.header) in doctors or column.is_among(doctors)
        is_listed = headers.choice_number(column.header) is not None and bool(column.filled)
        is_figure = column.kind == "number" and not column.number
        return not is_figure and (is_listed or column.is_among(doctors))

    if case.is_saved:
        return case.part.layout != "capacities"
    return bool(case.at("choices", "ranking", "grid", "doctor")) or any(map(ranks, case.free))
