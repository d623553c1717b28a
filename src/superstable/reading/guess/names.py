"""Which columns name the rows. Every kind of table picks them in this one way."""

import re
from collections.abc import Collection, Sequence, Set
from enum import IntEnum
from itertools import pairwise

from ...phrases import folded
from ...tables import headers
from ...tables import vocabulary as v
from ..doubts import Alternative
from ..plan import ROW_NUMBERS, Evidence
from . import thresholds as t
from .case import Case
from .profiles import Column, in_order, rows_of, share

NOUNS = (v.DOCTOR_NOUNS, v.HOSPITAL_NOUNS)
# A phone number, a network address or a random token tells rows apart, but names nobody.
_MACHINE_MADE = re.compile(r"\+?[\d()]+( [\d-]+)+|\d+(\.\d+){3}|(?=.*[a-z])(?=.*\d)[A-Z]_\w{12,}")


class Worth(IntEnum):
    """How well a column's cells would do as names."""

    NONE, NUMBER, TOKEN, ID, EMAIL, CODE, NAME = range(7)


def pick_names(
    case: Case, known: Collection[str], nouns: Set[str], usual: Column | None = None
) -> None:
    """By another file's names, then by the layout's `usual` column or a header, then by the cells.

    `nouns` are the words for an agent whose rows these are.
    """
    if case.at("names"):
        return
    every = [column for column in case.free if column.is_full and column.kind != "time"]
    free = [column for column in every if not numbers_responses(case, column)] or every
    may_repeat = case.part.layout == "capacities"
    varied = free if may_repeat else [column for column in free if column.is_varied]
    found = [usual] if usual else _by_header(case, varied or free, free, nouns, known)
    evidence = Evidence.FIRST if usual and not usual.header else Evidence.HEADED
    if known and not (found and _shared(found, known)):
        ways = [[c] for c in varied if c.kind != "number" or (not usual and c.is_distinct)]
        texts = [column for column in free if column.kind == "text"]
        ways += [order for a, b in pairwise(texts) for order in ([a, b], [b, a])]
        ways = [way for way in ways if _shared(way, known)]
        best = max(ways, key=lambda w: (w[0].kind != "email", _shared(w, known)), default=[])
        if best and _shared(best, known) >= t.MOST * min(len(known), len(best[0].values) or 1):
            found, evidence = best, Evidence.KNOWN
    if not found and free:
        found, evidence = [_by_cells(case, every)], Evidence.DISTINCT
        if not may_repeat and not (found[0].is_varied and _worth(found[0])):
            numbers = case.way("each row's number", names=[ROW_NUMBERS])
            _ask(case, "no column clearly names the rows", free[: t.ALTERNATIVES], numbers)
            found = []
    if not found:
        case.cut(columns={**case.part.columns, "names": (ROW_NUMBERS,)})
        found, evidence = case.columns[-1:], Evidence.NAMELESS
        case.evidence.pop(found[0].at, None)
    case.give("names", found, evidence)


def _ask(case: Case, text: str, columns: Sequence[Column], *first: Alternative) -> None:
    ways = (case.way(f"the names in {c.shown}", names=[c.label]) for c in columns)
    case.ask("names", text, [*first, *ways])


def numbers_responses(case: Case, column: Column) -> bool:
    if column.at or not case.is_form:
        return False
    is_tool_s = headers.is_id(column.header) and not headers.noun(column.header)
    return column.is_counter or (is_tool_s and case.columns[1].kind == "time")


def _shared(columns: Sequence[Column], known: Collection[str]) -> int:
    return sum(name in known for name in {folded("".join(row)) for row in rows_of(columns)})


def _by_header(
    case: Case, varied: list[Column], free: list[Column], nouns: Set[str], known: Collection[str]
) -> list[Column]:
    noun = {
        column: headers.noun(column.header) for column in varied if headers.tokens(column.header)
    }
    own = [column for column in noun if noun[column] in nouns]
    if case.part.layout == "capacities":
        own = sorted(own, key=lambda column: -_shared([column], known))[: 1 if known else None]
    if len({noun[column] for column in own}) > 1:
        _ask(case, "several columns could name the rows", own)
    bare = [column for column in noun if not noun[column]]
    named = [column for column in bare if headers.tokens(column.header)[-1] == "name"]
    for at_end in (False, True):
        parts = {headers.name_part(column.header, at_end): column for column in reversed(free)}
        given, family = parts.get(0), parts.get(1)
        if given and not family and not headers.has(given.header, {"first", "given"}):
            family = next((c for c in free if c is not given and _is_surname(c, given)), None)
        if given and family and not own and set(named) <= {family}:
            is_whole = not at_end or _by_cells(case, free) in (given, family)
            is_turned = not (given.header + family.header).isascii() and len(given.header) == 1
            return [given, family][:: -1 if is_turned else 1] if is_whole else []
        sided = [c for c in noun if noun[c] in headers.SIDE_OF and c is free[0]]
        if plain := own or named or in_order(bare + sided):
            return plain[:1]
    return []


def _is_surname(column: Column, given: Column) -> bool:
    """Beside a column of given names, many languages call the surname just the name."""
    is_apart = not any(one in other for one, other in zip(given.cells, column.cells, strict=True))
    return abs(column.at - given.at) == 1 and folded(column.header) in v.NAME and is_apart


def _worth(column: Column) -> Worth:
    values = column.values
    if column.is_prose or column.has_lists:
        return Worth.NONE
    if share(map(_MACHINE_MADE.fullmatch, values)) > t.MOST:
        return Worth.TOKEN
    if column.kind == "text":
        return Worth.CODE if column.is_code else Worth.NAME
    if not column.is_whole:
        return Worth.EMAIL if column.kind == "email" else Worth.NONE
    return Worth.ID if min(map(len, values)) >= t.ID_DIGITS else Worth.NUMBER


def _by_cells(case: Case, free: list[Column]) -> Column:
    """The first column of names that vary about as much as any. Failing that, of ids."""
    worth = {column: _worth(column) for column in free}
    variety = {column: len(column.values) for column in free}
    for one, other in pairwise(free):  # first names repeat, but seldom along with the next column
        are_names = worth[one] == worth[other] == Worth.NAME and other.at == one.at + 1
        if are_names and min(variety[one], variety[other]) + 1 >= t.ENOUGH_ROWS:
            variety[one] = len(set(zip(one.cells, other.cells, strict=True)))
    varied = [c for c in free if worth[c] and variety[c] >= t.MOST * len(c.filled)]
    # Answers such as a subject repeat more than people resubmit.
    ids = (c for c in varied if worth[c] > Worth.NUMBER or numbers_responses(case, c))
    most = max(map(variety.__getitem__, ids), default=0)
    varied = [c for c in varied if variety[c] + t.MANY >= t.RECURRING * most - 1e-9] or free
    alike = [column for column in varied if worth[column] == max(map(worth.__getitem__, varied))]
    most = max(map(variety.__getitem__, alike))
    alike = [column for column in alike if variety[column] + 1 >= t.NEARLY_ALL * most]
    return next((column for column in alike if headers.has(column.header, v.NAME)), alike[0])


def pick_identity(case: Case) -> None:
    """The addresses, ids and surnames, which would show that a name is two people's."""
    own = [column.at for column in case.at("names")]
    if "identity" in case.roles or case.evidence[own[0]] in (Evidence.TOLD, Evidence.NAMELESS):
        return

    def tells(column: Column) -> bool:
        if not column.filled or column.kind == "time" or numbers_responses(case, column):
            return False
        is_id = column.is_code and min(map(len, column.values)) >= t.ID_DIGITS
        is_name = column.kind == "text" and not column.is_prose
        is_name = is_name and case.evidence[own[0]] == Evidence.DISTINCT
        is_beside = column.at in (min(own) - 1, max(own) + 1) and (is_id or is_name)
        is_headed = headers.names_rows(column.header) or headers.name_part(column.header)
        return bool(column.kind == "email" or is_headed or is_beside)

    found = sorted(filter(tells, case.free), key=lambda column: column.kind == "email")
    case.give("identity", found, Evidence.PERSONAL)
