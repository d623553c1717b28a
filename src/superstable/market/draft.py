"""A market as it was stated, and its assembly into flat lists."""

from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Real
from typing import NamedTuple

import numpy as np

from ..arrays.basics import NOTHING, Array, Ints, Mask, run_starts, together
from ..arrays.sorting import levels, sort_order, sorted_columns
from ..errors import InputError
from ..phrases import Words, counted, listing
from . import limits
from .arranging import arrange, repeats_a_pair, stated_ranks, supervised
from .dense import with_agents
from .lists import DOCTORS, HOSPITALS, Market
from .names import Names


@dataclass
class Choices:
    """What one side says: a row for each partner that an agent lists.

    A lower value is better, and an infinite one is unacceptable.
    """

    owner: Array
    partner: Array
    value: Array
    place: Callable[[int], str]

    def where(self, keep: Mask) -> "Choices":
        if keep.all():
            return self
        rows, place = np.flatnonzero(keep), self.place
        return Choices(
            self.owner[rows], self.partner[rows], self.value[rows], lambda i: place(int(rows[i]))
        )


class Unreturned(NamedTuple):
    """Choices of one side that the partner did not list in return."""

    owner: Ints = NOTHING
    partner: Ints = NOTHING
    rank: Ints = NOTHING


class Supervision(NamedTuple):
    """With one of these, the values of the hospitals' choices are their supervisors'."""

    names: Names
    of: Array  # for each hospital
    capacity: Array
    is_projected: bool = False  # then one supervisor's hospitals cannot disagree


@dataclass
class Draft:
    """Everything a reader found. `notes` says what was dropped or altered on the way."""

    names: tuple[Names, Names]
    choices: list[Choices]
    capacities: dict[int, int] | Array = field(default_factory=dict)
    words: Words = field(default_factory=Words)
    notes: list[str] = field(default_factory=list)
    source: str = ""
    places: Array | None = None  # each doctor's capacity
    supervision: Supervision | None = None
    withdrawn: frozenset[str] = frozenset()
    rankers: Names | None = None  # until they are `projected`, the hospitals' choices are theirs
    dense: Market | None = None  # lists that are ready but for capacities, in place of `choices`
    rules: object = None  # as `from_dicts` takes them
    listed: Array | None = None  # how many ties each doctor stated; any later pair is off the list


def as_capacity(value: object, place: str) -> int:
    if type(value) is int and 0 <= value <= limits.MAX_CAPACITY:
        return value
    if isinstance(value, Real) and not isinstance(value, bool):
        number: float = value  # type: ignore[assignment]
        if 0 <= number < float("inf") and int(number) == number:
            limits.require_within(place, int(number), limits.MAX_CAPACITY, "seats")
            return int(number)
    raise InputError(f"{place}: a capacity must be a whole number, 0 or more, not {value!r:.60}")


def assemble(draft: Draft) -> tuple[Market, tuple[Unreturned, Unreturned]]:
    """Keep the pairs that both sides list, and note the rest in `draft.notes`."""
    market, unreturned = _mutual_pairs(draft)
    if draft.supervision is None:
        return market, unreturned
    market = supervised(market, draft.supervision.of, draft.supervision.capacity)
    if not draft.supervision.is_projected:
        _require_one_ranking(draft, draft.supervision, market)
    return market, unreturned


def _require_one_ranking(draft: Draft, supervision: Supervision, market: Market) -> None:
    doctors, hospitals = market
    doctor, supervisor, rank = sorted_columns(
        hospitals.partner, supervision.of[hospitals.owner()], hospitals.rank
    )
    for at in np.flatnonzero(run_starts(rank) & ~run_starts(doctor, supervisor))[:1]:
        listed = doctors.partner[doctors.of(doctor[at])]
        own = draft.names[HOSPITALS].phrase(listed[supervision.of[listed] == supervisor[at]])
        raise InputError(
            f"{draft.source or 'the market'}: {own} rank {draft.names[DOCTORS][doctor[at]]!r} "
            f"differently, but {supervision.names[supervisor[at]]!r} supervises them all"
        )


def _mutual_pairs(draft: Draft) -> tuple[Market, tuple[Unreturned, Unreturned]]:
    for names, choices in zip(draft.names, draft.choices, strict=True):
        limits.require_within("the market", len(names), limits.MAX_AGENTS, "agents on a side")
        limits.require_within("the market", len(choices.owner), limits.MAX_PAIRS, "pairs")
    places = np.ones(len(draft.names[DOCTORS]), np.int32) if draft.places is None else draft.places
    capacity, supervision = (places, _capacities(draft)), draft.supervision
    if draft.dense:
        doctors, hospitals = map(with_agents, draft.dense, capacity)
        return (doctors, hospitals), (Unreturned(), Unreturned())
    ours, theirs = draft.choices
    barred = any(c.value.dtype.kind == "f" and np.isinf(c.value).any() for c in draft.choices)
    if ours.owner is theirs.partner and ours.partner is theirs.owner and not barred:
        level = together(len(ours.value), lambda: levels(ours.value), lambda: levels(theirs.value))
        if supervision:
            ranker = supervision.of[theirs.owner]
            level = level[DOCTORS], stated_ranks(ranker, level[HOSPITALS], len(supervision.names))
        afresh = (True, supervision is None)
        market = arrange((ours.owner, ours.partner), level, capacity, renumber=afresh)
        if repeats_a_pair(market[DOCTORS]):
            rows, doctor, hospital = _distinct_rows(draft, (DOCTORS, HOSPITALS))
            level = level[DOCTORS][rows], level[HOSPITALS][rows]
            market = arrange((doctor, hospital), level, capacity, renumber=afresh)
        return market, (Unreturned(), Unreturned())

    def key_of(doctor: Array, hospital: Array) -> Array:
        key: Array = doctor.astype(np.int64) * len(draft.names[HOSPITALS]) + hospital
        return key

    stated, refused = [], []
    for side, choices in enumerate(draft.choices):
        rows, doctor, hospital = _distinct_rows(draft, (side,))
        acceptable = np.isfinite(choices.value[rows])
        stated.append((rows[acceptable], doctor[acceptable], hospital[acceptable]))
        refused.append(key_of(doctor[~acceptable], hospital[~acceptable]))
    keys = [key_of(doctor, hospital) for _, doctor, hospital in stated]
    ranks, unreturned, unexplained, mutual = [], [], [], []
    for side, (rows, *agent) in enumerate(stated):
        ranker, rankers = agent[side], len(draft.names[side])
        if supervision and side == HOSPITALS:
            ranker, rankers = supervision.of[ranker], len(supervision.names)
        rank = stated_ranks(ranker, draft.choices[side].value[rows], rankers)
        both = _among(keys[side], keys[1 - side])
        ranks.append(rank[both])
        mutual.append(agent[side][both])
        unreturned.append(Unreturned(agent[side][~both], agent[1 - side][~both], rank[~both]))
        # The reader has already reported the pairs that a value made unacceptable.
        silent = ~_among(keys[side][~both], refused[1 - side])
        unexplained.append(Unreturned(*(column[silent] for column in unreturned[side])))
    _note_unreturned(draft, unexplained)
    market = arrange((mutual[0], mutual[1]), (ranks[0], ranks[1]), capacity, renumber=False)
    return market, (unreturned[0], unreturned[1])


def projected(ranking: Choices, applications: Choices, of: Array) -> Choices:
    """The hospitals' choices: each applicant, at its value in the supervisor's `ranking`."""
    return projection(ranking, applications, of)[0]


def projection(ranking: Choices, applications: Choices, of: Array) -> tuple[Choices, Array]:
    """The `projected` choices, and the row of the ranking that each came from."""
    keys = ranking.owner.astype(np.int64) << 32 | ranking.partner
    ranker = of[applications.partner]
    wanted = ranker.astype(np.int64) << 32 | applications.owner
    order, asked = sort_order(ranking.owner, ranking.partner), sort_order(ranker)
    keys, found = keys[order], np.empty(len(wanted), np.intp)
    found[asked] = np.searchsorted(keys, wanted[asked])  # asking in order stays in the cache
    is_ranked = np.append(keys, -1)[found] == wanted
    # If every applicant is ranked, both sides share their rows, which spares matching them up.
    ranked = applications.where(is_ranked)
    rows = order[found[is_ranked]]
    value, place = ranking.value[rows], ranking.place
    return Choices(ranked.partner, ranked.owner, value, lambda at: place(int(rows[at]))), rows


def _among(keys: Array, ascending: Array) -> Mask:
    found: Mask = np.append(ascending, -1)[np.searchsorted(ascending, keys)] == keys
    return found


def _capacities(draft: Draft) -> Array:
    if not isinstance(draft.capacities, dict):
        return draft.capacities
    capacity = np.ones(len(draft.names[HOSPITALS]), np.int32)
    capacity[list(draft.capacities)] = list(draft.capacities.values())
    return capacity


def _distinct_rows(draft: Draft, sides: tuple[int, ...]) -> tuple[Ints, Array, Array]:
    """The rows that these sides share, by doctor and hospital, with exact repeats dropped."""
    choices = draft.choices[sides[0]]
    agent = (choices.owner, choices.partner)
    doctor, hospital = agent if sides[0] == DOCTORS else agent[::-1]
    rows = sort_order(doctor, hospital)
    doctor, hospital = doctor[rows], hospital[rows]
    first = run_starts(doctor, hospital)
    if first.all():
        return rows, doctor, hospital
    repeats = np.flatnonzero(~first)
    for side in sides:
        value = draft.choices[side].value
        for at in repeats[value[rows[repeats]] != value[rows[repeats - 1]]][:1]:
            raise InputError(
                f"{choices.place(rows[at])}: the pair {draft.names[DOCTORS][doctor[at]]!r} and "
                f"{draft.names[HOSPITALS][hospital[at]]!r} has other values than at "
                f"{choices.place(rows[at - 1])}"
            )
    places = listing((choices.place(row) for row in rows[repeats]), len(repeats), 3)
    note = f"Dropped {counted(len(repeats), 'exact repeat')} of a pair: {places}."
    if note not in draft.notes:
        draft.notes.append(note)
    return rows[first], doctor[first], hospital[first]


def _note_unreturned(draft: Draft, unreturned: list[Unreturned]) -> None:
    total = sum(len(lost.owner) for lost in unreturned)
    if total:
        cases = (
            f"{draft.names[side][owner]} lists {draft.names[1 - side][partner]}"
            for side, lost in enumerate(unreturned)
            for owner, partner in zip(lost.owner, lost.partner, strict=True)
        )
        which = listing(cases, total, 5)
        draft.notes.append(f"Dropped {counted(total, 'pair')} that only one side lists: {which}.")
