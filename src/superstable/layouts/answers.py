"""Filled-in sheets of questions, and the market that they give."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ..arrays.basics import Array, Ints, indices, run_starts
from ..errors import InputError, warn_of
from ..market.arranging import split_ties
from ..market.draft import Unreturned
from ..market.instance import Instance, require_plain
from ..market.kinds import Source
from ..market.lists import DOCTORS, HOSPITALS, SIDES, ends, find_pairs, pair_at, position_of
from ..market.naming import find_agent
from ..phrases import counted, printable
from ..tables import headers
from ..tables.cells import MISSING, clean_name
from ..tables.options import Options
from ..tables.table import Table
from .opening import as_table, open_source

COLUMNS = ("side", "name", "option", "rank")
STILL_EQUAL = {*MISSING, "", "=", "equal", "still equal", "same", "tie", "tied", "either"}
BLANK = np.inf


class Answer(NamedTuple):
    side: int
    agent: int
    stated: int  # the option's rank in the market as it was read
    rank: float
    pair: int
    place: str


def with_answers(instance: Instance, sources: Iterable[Source], options: Options) -> Instance:
    """The market with each sheet's ranks applied to its ties."""
    market, answered = instance.market, False
    keys, asked = (
        np.zeros((2, instance.pair_count), np.int32),
        np.zeros((2, instance.pair_count), np.bool_),
    )
    for source in sources:
        require_plain(instance, "--answers")
        table, answered = as_table(open_source(source, "answers", options), options), True
        fresh, partial = np.full(keys.shape, BLANK), []
        for tie in _ties(instance, _answers(instance, table)):
            side, pairs = tie[0].side, [answer.pair for answer in tie]
            _require_agreement(instance, tie, keys[side, pairs].tolist(), "an earlier sheet")
            fresh[side, pairs], asked[side, pairs] = [answer.rank for answer in tie], True
            partial += [tie[-1].place] if tie[0].rank < tie[-1].rank == BLANK else []
        keys = np.array([_refined(keys[side], fresh[side]) for side in (DOCTORS, HOSPITALS)])
        if partial:
            options.notes.append(
                f"{partial[0]}: an option with no rank goes behind those that have one "
                f"({counted(len(partial), 'question')})"
            )
    if not answered:
        return instance
    split = split_ties(market, keys)
    before = find_pairs(market, *ends(split, np.arange(instance.pair_count)))
    notes = tuple(map(printable, options.notes))
    warn_of(notes, stacklevel=3)
    changed = replace(instance, market=split, notes=instance.notes + notes)
    return replace(
        changed, asked=_whole_ties(changed, asked[:, before]), unreturned=_moved(instance, changed)
    )


def _refined(keys: Array, ranks: Array) -> Ints:
    """Keys that keep their order, and order their equals by `ranks`."""
    order = np.lexsort((ranks, keys))
    refined = np.empty(len(keys), np.int32)
    refined[order] = np.cumsum(run_starts(keys[order], ranks[order]))
    return refined


def _whole_ties(instance: Instance, asked: Array) -> Array:
    for side, lists in enumerate(instance.market):
        tie = np.cumsum(lists.tie_starts())
        touched = tie[position_of(instance.market, side, indices(asked[side]))]
        asked[side, pair_at(instance.market, side, indices(np.isin(tie, touched)))] = True
    return asked


def _moved(before: Instance, after: Instance) -> tuple[Unreturned, Unreturned]:
    """The choices that were not returned, each moved down by the ties that were split above it."""
    moved = []
    for side, lost in enumerate(before.unreturned):
        old, new = before.market[side], after.market[side]
        keys = old.owner().astype(np.int64) << 32 | old.rank
        above = np.searchsorted(keys, lost.owner.astype(np.int64) << 32 | lost.rank)
        shift = np.append(0, new.rank - old.rank)[above] * (above > old.start[lost.owner])
        moved.append(lost._replace(rank=(lost.rank + shift).astype(np.int32)))
    return moved[DOCTORS], moved[HOSPITALS]


def _answers(instance: Instance, table: Table) -> list[Answer]:
    labels = [" ".join(headers.tokens(header)) for header in table.header]
    if not set(COLUMNS) <= set(labels):
        raise table.error(f"a sheet of answers needs the columns {', '.join(COLUMNS)}")
    columns = list(map(labels.index, COLUMNS))
    table.note_unused(columns)
    agents, options, ranks = [], [], []
    for row, (side, name, option, rank) in enumerate(zip(*map(table.texts, columns), strict=True)):
        place = table.place(row)
        agents.append(
            find_agent(instance, (side, clean_name(name)) if side else clean_name(name), place)
        )
        options.append(
            find_agent(instance, (SIDES[1 - agents[-1][0]], clean_name(option)), place)[1]
        )
        ranks.append(_rank(rank, place))
    sides, own = np.array(agents, int).reshape(-1, 2).T
    pairs = find_pairs(
        instance.market,
        np.where(sides, options, own).astype(int),
        np.where(sides, own, options).astype(int),
    )
    answers = []
    for row, ((side_number, agent), pair) in enumerate(zip(agents, pairs.tolist(), strict=True)):
        if pair < 0:
            both = instance.names[side_number][agent], instance.names[1 - side_number][options[row]]
            raise InputError(
                f"{table.place(row)}: {both[0]!r} and {both[1]!r} are not an acceptable pair"
            )
        stated = instance.market[side_number].rank[position_of(instance.market, side_number, pair)]
        answers.append(Answer(side_number, agent, int(stated), ranks[row], pair, table.place(row)))
    return answers


def _rank(text: str, place: str) -> float:
    text = text.strip().casefold().removeprefix("'")
    if text in STILL_EQUAL:
        return BLANK
    if not (found := re.fullmatch(r"(\d{1,9}(?:[.,]\d+)?)(?:st|nd|rd|th|\.)?", text)):
        raise InputError(
            f"{place}: a rank is a number (1 is best), blank or 'equal', not {text!r:.60}"
        )
    return float(found[1].replace(",", "."))


def _ties(instance: Instance, answers: list[Answer]) -> Iterator[list[Answer]]:
    """The answers about each stated tie, best first."""
    first: dict[tuple[int, int], Answer] = {}
    for answer in answers:
        earlier = first.get((answer.side, answer.pair))
        if earlier is None or earlier.rank == BLANK:
            first[answer.side, answer.pair] = answer
        elif answer.rank not in (earlier.rank, BLANK):
            raise InputError(f"{answer.place}: this option has another rank at {earlier.place}")
    for _, group in groupby(sorted(first.values()), attrgetter("side", "agent")):
        own = list(group)
        ties = [list(tie) for _, tie in groupby(own, attrgetter("stated"))]
        ranked = [tie for tie in ties if tie[0].rank < BLANK]
        # Ties that each start from 1 are separate questions. Otherwise there is one scale.
        if not all(len(tie) > 1 and tie[0].rank == 1 for tie in ranked):
            given = [answer for answer in own if answer.rank < BLANK]
            _require_agreement(instance, given, [a.stated for a in given], "the stated ranking")
        yield from ties


def _require_agreement(
    instance: Instance, answers: list[Answer], known: list[int], source: str
) -> None:
    """Where `known` puts one option above another, so must the ranks that are given."""
    order = sorted(
        (level, answer.rank, answer) for level, answer in zip(known, answers, strict=True)
    )
    for (level, rank, above), (next_level, next_rank, below) in pairwise(order):
        if level < next_level and next_rank <= rank and next_rank < BLANK:
            side, both = below.side, ends(instance.market, np.array([above.pair, below.pair]))
            better, worse = instance.names[1 - side].take(both[1 - side])
            raise InputError(
                f"{below.place}: this contradicts {source}, in which "
                f"{instance.names[side][below.agent]!r} puts {better!r} above {worse!r} "
                f"(see also {above.place})"
            )
