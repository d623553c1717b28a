"""The rows of a filled-in sheet of questions, with their names resolved."""

import math
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...market.instance import Instance
from ...market.kinds import FilePath, Source
from ...market.lists import DOCTORS, SIDES, find_pairs, position_of
from ...market.lookup import find_agent
from ...phrases import respellings
from ...tables import headers
from ...tables.cells import clean_name
from ...tables.table import Table
from ...tables.vocabulary import MISSING, STILL_EQUAL
from ..guess.heading import plain_tables
from ..opening import open_alone
from ..options import Options

COLUMNS = ("side", "name", "option", "rank")
GUIDE = "How to answer"  # the title of a workbook's other sheet
BLANK = math.inf


class Answer(NamedTuple):
    side: int
    agent: int
    stated: int  # the option's rank in the market as it was read
    rank: float
    pair: int
    place: str
    says_equal: bool


def read_answers(instance: Instance, source: Source, options: Options) -> list[Answer]:
    tables = _tables(source, options)
    answers = [answer for table in tables for answer in _answers(instance, table)]
    options.notes.extend(dict.fromkeys(note for table in tables for note in table.notes))
    return answers


def holds_ranks(path: FilePath) -> bool:
    """Whether the file is a sheet that someone has started to fill in."""
    with suppress(InputError, OSError):
        tables = _tables(path, Options()) if Path(path).is_file() else []
        return any(cell.strip() for table in tables for cell in table.texts(_columns(table)[-1]))
    return False


def _columns(table: Table) -> list[int]:
    labels = [" ".join(headers.tokens(header)) for header in table.header]
    return list(map(labels.index, COLUMNS)) if set(COLUMNS) <= set(labels) else []


def _tables(source: Source, options: Options) -> list[Table]:
    """In a workbook, the answers may be spread over several sheets."""
    own = replace(options, notes=[])
    tables = plain_tables(open_alone(source, "answers", own, takes_encoding=True), own)
    if not any(map(_columns, tables)):
        raise tables[0].error(f"a sheet of answers needs the columns {', '.join(COLUMNS)}")
    for table in tables:
        if not _columns(table) and table.title != GUIDE:
            options.note(f"Ignored {table.source}, which lacks the columns {', '.join(COLUMNS)}.")
    return list(filter(_columns, tables))


def _answers(instance: Instance, table: Table) -> list[Answer]:
    table.note_unused(_columns(table))
    rows = list(zip(*map(table.texts, _columns(table)), strict=True))
    written = {text: clean_name(text) for row in rows for text in row[1:3]}
    unknown = [
        name for name in written.values() if all(name not in n.index for n in instance.names)
    ]
    spelled = respellings(unknown, {*instance.doctors, *instance.hospitals} if unknown else ())
    for name in sorted(spelled)[:1]:
        table.note(f"Read names such as {name!r} as {spelled[name]!r} in {table.source}.")
    agents, ends = [], np.empty((2, len(rows)), np.int32)
    for row, (word, *cells, _) in enumerate(rows):
        name, option = (spelled.get(written[cell], written[cell]) for cell in cells)
        agents.append(find_agent(instance, (word, name) if word else name, table.place(row)))
        side, ends[agents[-1][0], row] = agents[-1]
        ends[1 - side, row] = find_agent(instance, (SIDES[1 - side], option), table.place(row))[1]
    answers, pairs = [], find_pairs(instance.market, ends[DOCTORS], ends[1 - DOCTORS]).tolist()
    for row, ((side, agent), pair) in enumerate(zip(agents, pairs, strict=True)):
        place, (_, name, option, text) = table.place(row), rows[row]
        if pair < 0:
            raise InputError(f"{place}: {name!r} and {option!r} are not an acceptable pair")
        stated = int(instance.market[side].rank[position_of(instance.market, side, pair)])
        text = text.strip().casefold().removeprefix("'")
        answers.append(
            Answer(side, agent, stated, _rank(text, place), pair, place, text in STILL_EQUAL)
        )
    return answers


def _rank(text: str, place: str) -> float:
    if not text or text in STILL_EQUAL or text in MISSING:
        return BLANK
    if not (found := re.fullmatch(r"=?(\d{1,9}(?:[.,]\d+)?)(?:st|nd|rd|th|\.)?=?", text)):
        raise InputError(
            f"{place}: a rank is a number (1 is best), blank or 'equal', not {text!r:.60}"
        )
    return float(found[1].replace(",", "."))
