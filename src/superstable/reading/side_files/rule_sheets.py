"""A sheet of rules, with a row a rule, as someone would type it."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from ...errors import InputError
from ...market import rules
from ...market.draft import as_capacity
from ...market.kinds import Source
from ...phrases import folded, suggestion
from ...tables.cells import as_number, clean_name, is_number, unclear_mark
from ...tables.sheet import Sheet
from ...tables.table import Table
from ...tables.vocabulary import MISSING
from ..opening import Files
from ..options import Options
from ..plan import Part

HEADERS = ("rule", "who", "where", "category", "at least", "at most")


class RuleRow(NamedTuple):
    rule: str
    who: tuple[str, ...] = ()
    where: tuple[str, ...] = ()  # none stands for every hospital
    category: str = ""
    least: int | None = None
    most: int | None = None
    place: str = ""

    @property
    def figure(self) -> int:
        return (self.most if self.least is None else self.least) or 0


class Kind(NamedTuple):
    """The cells that a rule needs and may have besides, and the market's rules that it makes."""

    needs: str
    takes: str = ""
    make: Callable[[RuleRow], Iterable[rules.Rule]] = lambda _: ()


KINDS = {
    "minimum": Kind("figure", "where", lambda r: (rules.Minimum(h, r.figure) for h in r.where)),
    "must run": Kind("", "where", lambda r: map(rules.MustRun, r.where)),
    "seats": Kind("figure", "where"),
    "fixed": Kind("who where", "", lambda r: (rules.Fixed(d, r.where[0]) for d in r.who)),
    "forbidden": Kind(
        "who where", "", lambda r: (rules.Forbidden(d, h) for d in r.who for h in r.where)
    ),
    "together": Kind("who", "", lambda r: [rules.Together(r.who)]),
    "apart": Kind("who", "", lambda r: map(rules.Apart, combinations(r.who, 2))),
    "category": Kind("who category"),
    "quota": Kind(
        "category figure",
        "where",
        lambda r: (rules.Quota(h, r.category, r.least or 0, r.most) for h in r.where),
    ),
    "most open": Kind("who figure", "", lambda r: (rules.MostOpen(s, r.figure) for s in r.who)),
    "even": Kind("figure", "", lambda r: [rules.Even(r.figure)]),
    "withdrawn": Kind("who"),
}


def read_rule_rows(source: Source, options: Options | None = None) -> list[RuleRow]:
    """The rows, each checked for its form. In a workbook, every sheet with a `rule` column."""
    files, part = Files(options or Options()), Part("rules", source)
    opened, tables = files.open(part, "rules"), list[Table]()
    for sheet in opened.content if opened.kind in ("table", "workbook") else ():
        top = sheet.sample if isinstance(sheet, Sheet) else [(0, sheet.header)]
        for line in [line for line, cells in top if HEADERS[0] in map(folded, cells)][:1]:
            title = sheet.title if opened.kind == "workbook" else None
            tables.append(files.table(replace(part, sheet=title, header=(line,))))
    if not tables:
        raise InputError(f"{opened.name}: a sheet of rules has the columns {', '.join(HEADERS)}")
    return [row for table in tables for row in _rows(table)]


def _rows(table: Table) -> Iterator[RuleRow]:
    columns = list(map(table.find, HEADERS))
    table.note_unused(columns)
    texts = ([""] * len(table.lines) if at is None else table.texts(at) for at in columns)
    for row, cells in enumerate(zip(*texts, strict=True)):
        rule, who, where, category, least, most = map(clean_name, cells)
        name, place = " ".join(re.findall(r"[^\W_]+", rule.casefold())), table.place(row)
        figures = count_in(least, place), count_in(most, place)
        found = RuleRow(name, names_in_cell(who), names_in_cell(where), category, *figures, place)
        if not {rule, who, where} <= MISSING:  # else the row holds just a remark
            yield _checked(found)


def names_in_cell(cell: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, map(clean_name, re.split("[;\n]", cell)))))


def count_in(cell: str, place: str) -> int | None:
    if cell.casefold() in MISSING:
        return None
    if unclear_mark(cell) or not is_number(cell) or as_number(cell) % 1 or as_number(cell) < 0:
        raise InputError(f"{place}: expected a whole number, 0 or more, not {cell!r:.60}")
    return as_capacity(int(as_number(cell)), place)


def _checked(row: RuleRow) -> RuleRow:
    if row.rule not in KINDS:
        hint = suggestion(row.rule, KINDS) or f" (the rules are {', '.join(KINDS)})"
        raise InputError(f"{row.place}: there is no rule {row.rule!r}{hint}")
    needs, takes, _ = KINDS[row.rule]
    figures = [figure for figure in (row.least, row.most) if figure is not None]
    given = {"who": row.who, "where": row.where, "category": row.category, "figure": figures}
    lacking = (
        cell.replace("figure", "at least' or 'at most") for cell in needs.split() if not given[cell]
    )
    faults = [f"needs a cell in a column headed '{header}'" for header in lacking]
    faults += [f"takes no {cell}" for cell in given if given[cell] and cell not in needs + takes]
    if len(figures) == 2 and (row.rule != "quota" or figures != sorted(figures)):
        faults.append("has its least above its most" if row.rule == "quota" else "takes one figure")
    for fault in faults:
        raise InputError(f"{row.place}: the rule {row.rule!r} {fault}")
    return row


def rule_cells(rows: Iterable[RuleRow]) -> list[list[str]]:
    """The rows of a sheet that `read_rule_rows` gives back, with the header first."""
    cells = ([r.rule, "; ".join(r.who), "; ".join(r.where), *r[3:6]] for r in rows)
    return [list(HEADERS), *(["" if c is None else str(c) for c in row] for row in cells)]
