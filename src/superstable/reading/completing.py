"""The pairs that nobody wrote down: unlisted partners, an indifferent side, a shared ranking."""

from functools import partial
from typing import Any

import numpy as np

from ..arrays.basics import NOTHING, Array
from ..market import limits
from ..market.arranging import stated_ranks
from ..market.draft import Choices, Draft, projected
from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..market.supervisor_dicts import draft_with_supervisors, note_idle_entries
from ..phrases import counted, listing
from .options import Options


def complete(draft: Draft, options: Options, is_priority: bool) -> None:
    ours, theirs = draft.choices
    one_table = ours.owner is theirs.partner and ours.partner is theirs.owner
    for side in (DOCTORS, HOSPITALS):
        if options.lists_all(side) and not (side == HOSPITALS and draft.rankers is not None):
            is_open = options.indifferent == SIDES[1 - side] or draft.rankers is not None
            list_the_rest(draft, side, everyone=is_open or options.unlisted_last == "both")
    if draft.rankers is not None:
        _share_ranking(draft, options, is_priority)
    elif options.indifferent and not (one_table and not options.unlisted_last):
        _accept_applicants(draft, SIDES.index(options.indifferent), one_table)


def _keys(owner: Array, partner: Array) -> Array:
    keys: Array = owner.astype(np.int64) << 32 | partner
    return keys


def _missing(choices: Choices, owner: Array, partner: Array) -> tuple[Array, Array]:
    """Those of these pairs on which `choices` are silent, each once."""
    keys = np.setdiff1d(_keys(owner, partner), _keys(choices.owner, choices.partner))
    return (keys >> 32).astype(np.int32), (keys & (2**32 - 1)).astype(np.int32)


def _with_last(choices: Choices, owner: Array, partner: Array, tied: bool = False) -> Choices:
    """The choices with more pairs, in one tie: below all others, or `tied` with them."""
    if not len(owner):
        return choices
    stated, place = choices.value, choices.place
    finite = np.isfinite(stated)
    level = np.full(len(stated), np.inf)
    distinct, level[finite] = np.unique(stated[finite], return_inverse=True)
    return Choices(
        np.append(choices.owner, owner),
        np.append(choices.partner, partner),
        np.append(level, np.full(len(owner), 0 if tied else len(distinct))),
        lambda at: place(at) if at < len(stated) else "an unlisted pair",
    )


def _wanted(choices: Choices) -> Choices:
    return choices.where(np.isfinite(choices.value))


def list_the_rest(draft: Draft, side: int, everyone: bool) -> None:
    """Add to each list those who list its owner, or `everyone`, where they are not on it."""
    choices = draft.choices[side]
    if everyone:
        shape = len(draft.names[side]), len(draft.names[1 - side])
        limits.require_within("--unlisted-last", shape[0] * shape[1], limits.MAX_PAIRS, "pairs")
        unlisted = np.ones(shape, np.bool_)
        unlisted[choices.owner, choices.partner] = False
        owner, partner = (index.astype(np.int32) for index in np.nonzero(unlisted))
    else:
        theirs = _wanted(draft.choices[1 - side])
        owner, partner = _missing(choices, theirs.partner, theirs.owner)
    if side == DOCTORS and len(owner):
        stated, draft.listed = _wanted(choices), np.zeros(len(draft.names[side]), np.int32)
        ranks = stated_ranks(stated.owner, stated.value, len(draft.listed))
        np.maximum.at(draft.listed, stated.owner, ranks + 1)
    draft.choices[side] = _with_last(choices, owner, partner)
    if len(owner):
        count = counted(len(owner), "unlisted pair")
        draft.notes.append(f"Put {count} last, in a tie, for the {draft.words.many(side)}.")


def _accept_applicants(draft: Draft, side: int, all_of_them: bool) -> None:
    """An indifferent agent without a list takes all who list it. One with a list keeps to that."""
    choices, theirs = draft.choices[side], _wanted(draft.choices[1 - side])
    if not all_of_them:
        theirs = theirs.where(~np.isin(theirs.partner, choices.owner))
    draft.choices[side] = _with_last(
        choices, *_missing(choices, theirs.partner, theirs.owner), True
    )


def _share_ranking(draft: Draft, options: Options, is_priority: bool) -> None:
    """Give each hospital its supervisor's ranking, or the one priority, of those who apply."""
    assert draft.rankers is not None
    ranking, applications = draft.choices[HOSPITALS], _wanted(draft.choices[DOCTORS])
    of = np.zeros(len(draft.names[HOSPITALS]), np.int32)
    if draft.supervision and not is_priority:
        of = draft.supervision.of
    applied = applications.owner, of[applications.partner]
    if not is_priority:
        stated = _wanted(ranking)
        idle = _missing(Choices(*applied, NOTHING, str), stated.partner, stated.owner)
        note_idle_entries(draft, draft.rankers, *idle[::-1])
    ranker, doctor = _missing(ranking, *applied[::-1])
    if not is_priority and not options.lists_all(HOSPITALS):
        silent = ~np.isin(ranker, ranking.owner)
        ranker, doctor = ranker[silent], doctor[silent]
        if len(ranker) and options.indifferent != SIDES[HOSPITALS]:
            silent_names = draft.rankers.take(np.unique(ranker))
            draft.notes.append(
                f"Read {counted(len(silent_names), 'supervisor')} with no ranking as indifferent: "
                f"{listing(silent_names, len(silent_names), 5)}."
            )
    elif len(doctor):
        last = np.unique(doctor)
        draft.notes.append(
            f"Ranked {draft.words.count(DOCTORS, len(last))} last, in a tie, for want of a "
            f"{'priority' if is_priority else 'place in a ranking'}: "
            f"{draft.names[DOCTORS].phrase(last, 5)}."
        )
    draft.choices[HOSPITALS] = projected(_with_last(ranking, ranker, doctor), applications, of)
    draft.rankers = None


def supervised_draft(
    doctors: Any, hospitals: Any, capacities: Any, supervisors: Any, options: Options
) -> Draft:
    """A draft from dicts with supervisors, whose rankings must cover the unlisted pairs too."""
    extend = partial(list_the_rest, side=DOCTORS, everyone=True)
    return draft_with_supervisors(
        doctors, hospitals, capacities, supervisors, extend if options.lists_all(DOCTORS) else None
    )
