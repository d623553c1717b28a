"""Every rule that is made on a page is a row of the scheme's sheet of rules."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ..errors import InputError
from ..output.spreadsheets import write_rows
from ..phrases import folded, listing, spoken
from ..reading.side_files.rule_sheets import KINDS, RuleRow, read_rule_rows, rule_cells
from .pages import require_readable, space, words
from .state import Inputs

SHEET = "rules.csv"


def rule_rows(file: str | None) -> list[RuleRow]:
    rows = read_rule_rows(space().folder / file) if file else []
    return [row._replace(place="") for row in rows]


def with_rows(inputs: Inputs, rows: Sequence[RuleRow]) -> Inputs:
    """The inputs under these rules. If reading refuses them, so does this."""
    if rows != rule_rows(inputs.rules):
        inputs = replace(inputs, rules=space().folder.new_place(SHEET) if rows else None)
        if inputs.rules:
            write_rows(space().folder / inputs.rules, rule_cells(rows))
    try:
        rule_rows(inputs.rules)
        require_readable(inputs)
    except InputError as error:  # the user has not seen the sheet's lines
        raise InputError(re.sub(rf"^.*?{re.escape(SHEET)}, line \d+: ", "", str(error))) from None
    return inputs


def with_rule(rows: Sequence[RuleRow], new: RuleRow, moves: bool) -> list[RuleRow]:
    """A new word on a pair replaces the old. With `moves`, so does a new fixed place."""

    def is_replaced(row: RuleRow) -> bool:
        is_same_place = _keys(row.where) == _keys(new.where)
        if _keys(row.who) != _keys(new.who) or not {row.rule, new.rule} <= {"fixed", "forbidden"}:
            return row == new
        return is_same_place or (moves and row.rule == new.rule == "fixed")

    return [*(row for row in rows if not is_replaced(row)), new]


def _keys(names: Sequence[str]) -> list[str]:
    return list(map(folded, names))


def sentence(row: RuleRow) -> str:
    nouns = words()
    who = listing((spoken(name, nouns.doctor) for name in row.who), len(row.who))
    every = row._replace(where=row.where or (f"every {nouns.hospital}",))
    own = {
        "withdrawn": f"{who} withdrew",
        "category": f"{who}: category {row.category}",
        "seats": f"the seats of {listing(every.where, len(every.where))} are set to {row.figure}",
    }
    made = [rule.words(nouns) for rule in KINDS[row.rule].make(every)]
    return own.get(row.rule) or "; ".join(made)
