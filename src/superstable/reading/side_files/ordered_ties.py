"""The market that filled-in sheets of questions give."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from operator import attrgetter

import numpy as np

from ...arrays.basics import Array, Ints, indices, run_starts
from ...errors import InputError, warn_of
from ...market.arranging import split_ties
from ...market.draft import Unreturned
from ...market.instance import Instance, with_rules
from ...market.kinds import Source
from ...market.lists import DOCTORS, HOSPITALS, ends, find_pairs, pair_at, position_of
from ...market.support import require_support
from ...phrases import counted, printable
from ..options import Options
from .answer_sheets import BLANK, Answer, read_answers


def with_answers(instance: Instance, sources: Sequence[Source], options: Options) -> Instance:
    """The market with each sheet's ranks applied to its ties. It keeps its rules."""
    if not sources:
        return instance
    require_support(instance, "--answers")
    book, instance = instance.rulebook, replace(instance.unruled or instance, notes=instance.notes)
    market = instance.market
    keys, asked = (
        np.zeros((2, instance.pair_count), np.int32),
        np.zeros((2, instance.pair_count), np.bool_),
    )
    for source in sources:
        fresh, partial = np.full(keys.shape, BLANK), []
        for tie in _ties(instance, read_answers(instance, source, options)):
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
    split = split_ties(market, keys)
    before = find_pairs(market, *ends(split, np.arange(instance.pair_count)))
    notes = tuple(map(printable, options.notes))
    warn_of(notes, stacklevel=3)
    off_list = None if instance.off_list is None else instance.off_list[before]
    changed = replace(instance, market=split, notes=instance.notes + notes, off_list=off_list)
    asked, unreturned = _whole_ties(changed, asked[:, before]), _moved(instance, changed)
    return with_rules(replace(changed, asked=asked, unreturned=unreturned), book)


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
        for equal in (answer for tie in ranked for answer in tie if answer.says_equal):
            raise InputError(
                f"{equal.place}: other options of this question have numbers, so 'equal' is "
                "unclear. Give equal options the same number"
            )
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
