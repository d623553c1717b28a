"""What a table says of one side's preferences, and the draft that two such statements make."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays.basics import Array
from ..errors import InputError
from ..market.draft import Choices, Draft
from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..market.names import Names
from ..phrases import Words, counted, folded, listing, respellings, suggestion
from ..tables import headers
from ..tables.cells import typeable
from .options import Options, sides_of

ORDER = "order"  # a direction that no option changes: the values are places in a list
NOISE = 1e-9
MOST_COMPARED = 50_000
MOST_INSPECTED = 2_000
ZERO_HABIT = 20  # lists that each have one rank 0, before that shows how ranks are counted


@dataclass
class Statement:
    """The rows of `choices` index `names`. NaN is a blank, and infinity is unacceptable."""

    source: str
    names: tuple[Names, Names]
    choices: Choices
    direction: str  # "ranks", "scores" or ORDER
    nouns: tuple[str, str] = ("", "")
    capacities: dict[str, int] = field(default_factory=dict)

    def mirrored(self, value: Array | None = None) -> "Statement":
        """The other side's statement on the same pairs: these values, or one long tie."""
        ours = self.choices
        direction = ORDER if value is None else self.direction
        tied = np.where(np.isnan(ours.value), np.nan, 1) if value is None else value
        choices = Choices(ours.partner, ours.owner, tied, ours.place)
        return Statement(self.source, self.names, choices, direction, self.nouns)


def draft_from_statements(statements: Sequence[Statement], options: Options) -> Draft:
    ours, theirs = statements
    nouns = [
        a or b or default
        for a, b, default in zip(ours.nouns, theirs.nouns, ("doctor", "hospital"), strict=True)
    ]
    nouns = list(options.words or nouns)
    words = Words(*nouns) if nouns[0] != nouns[1] else Words()
    names, choices = ours.names, [ours.choices, theirs.choices]
    moved = [[np.arange(len(side)) for side in names]] * 2
    if theirs.names is not names:
        doctors, *doctors_moved = _merge(ours, theirs, DOCTORS, words, options)
        hospitals, *hospitals_moved = _merge(theirs, ours, HOSPITALS, words, options)
        names = doctors, hospitals
        moved = [[doctors_moved[0], hospitals_moved[1]], [doctors_moved[1], hospitals_moved[0]]]
        choices = [
            Choices(to[side][c.owner], to[1 - side][c.partner], c.value, c.place)
            for side, (c, to) in enumerate(zip(choices, moved, strict=True))
        ]
    for side, side_names in enumerate(names):
        _note_lookalikes(side_names, words.many(side), options)
    by_index = {
        int(to[HOSPITALS][statement.names[HOSPITALS].index[name]]): seats
        for statement, to in zip(statements, moved, strict=True)
        for name, seats in statement.capacities.items()
    }
    source = " and ".join(dict.fromkeys([ours.source, theirs.source]))
    draft = Draft(names, choices, by_index, words, options.notes, source)
    apply_options(draft, [each.direction for each in statements], options)
    return draft


def draft_from_ranking(ours: Statement, ranking: Statement, options: Options) -> Draft:
    """The doctors' statement, with a ranking of them that several hospitals will share."""
    nouns = options.words or ours.nouns
    words = Words(nouns[DOCTORS] or "doctor", nouns[HOSPITALS] or "hospital")
    doctors, *moved = _merge(ours, ranking, DOCTORS, words, options)
    theirs, rankers = ranking.choices, ranking.names[HOSPITALS]
    theirs = Choices(theirs.owner, moved[1][theirs.partner], theirs.value, theirs.place)
    seats = {ours.names[HOSPITALS].index[name]: n for name, n in ours.capacities.items()}
    draft = Draft((doctors, rankers), [ours.choices, theirs], seats, words, options.notes)
    apply_options(draft, [ours.direction, ranking.direction], options)
    draft.names = doctors, ours.names[HOSPITALS]
    draft.rankers, draft.source = rankers, ours.source
    for side, names in enumerate(draft.names):
        _note_lookalikes(names, words.many(side), options)
    return draft


def _merge(
    ranking: Statement, listing_it: Statement, side: int, words: Words, options: Options
) -> tuple[Names, Array, Array]:
    """A side's names from its own table and the other's, and where each table's names went."""
    own, listed = ranking.names[side], listing_it.names[side]
    index = dict(own.index)
    respelled = respellings((name for name in listed if name not in index), own)
    note_respellings(respelled, listing_it.source, options.notes)
    moved = [index.setdefault(respelled.get(name, name), len(index)) for name in listed]
    strangers = list(index)[len(own) :]
    if len(own) and len(strangers) == len(listed) > 0:
        raise InputError(
            f"{ranking.source} and {listing_it.source} have no {words.one(side)} in common: one "
            f"has {own[0]!r} and the other {listed[0]!r}. Is the {words.many(DOCTORS)}' file first?"
        )
    # An agent that nobody lists is ordinary. One that is listed and has no list may be a typo.
    if strangers:
        unlisted = [name for name in own if name not in listed.index]
        shown = (repr(n) + (suggestion(n, unlisted) or suggestion(n, own)) for n in strangers)
        options.notes.append(
            f"{listing_it.source} names {words.count(side, len(strangers))} with no preferences "
            f"in {ranking.source}: {listing(shown, len(strangers), 5)}."
        )
    return Names.of(index), np.arange(len(own), dtype=np.int32), np.array(moved, np.int32)


def renamed(ours: Statement, names: Mapping[str, str], notes: list[str]) -> Statement:
    """The doctors' statement, with other names for some hospitals."""
    if not names:
        return ours
    note_respellings(names, ours.source, notes)
    index: dict[str, int] = {}
    moved = [index.setdefault(names.get(name, name), len(index)) for name in ours.names[HOSPITALS]]
    return replace(
        ours,
        names=(ours.names[DOCTORS], Names.of(index)),
        choices=replace(ours.choices, partner=np.array(moved, np.int32)[ours.choices.partner]),
        capacities={names.get(name, name): seats for name, seats in ours.capacities.items()},
    )


def aliased(names: Iterable[str], options: Options) -> dict[str, str]:
    """What --alias says of these names."""
    meant = {folded(left): right for entry in options.aliases for left, right in sides_of(entry)}
    found = {name: meant.get(folded(typeable(name))) for name in (names if meant else ())}
    return {name: name if own == typeable(name) else own for name, own in found.items() if own}


def with_one_spelling(ours: Statement, hospitals: Collection[str], options: Options) -> Statement:
    """The doctors' statement, where they type one of these `hospitals` in several ways."""
    listed = ours.names[HOSPITALS]
    if not hospitals or len(listed) > MOST_COMPARED or ours.capacities:
        return ours
    respelled = respellings((name for name in listed if name not in hospitals), hospitals)
    uses = Counter(respelled.get(name, name) for name in listed)
    return renamed(ours, {n: own for n, own in respelled.items() if uses[own] > 1}, options.notes)


def note_respellings(respelled: Mapping[str, str], source: str, notes: list[str]) -> None:
    if respelled := {name: own for name, own in respelled.items() if name != own}:
        changes = (f"{name!r} as {known!r}" for name, known in respelled.items())
        notes.append(f"Read {listing(changes, len(respelled), 3)} in {source}.")


def _note_lookalikes(names: Names, many: str, options: Options) -> None:
    seen: dict[str, str] = {}
    for name in names if len(names) <= MOST_COMPARED else ():
        if (first := seen.setdefault(folded(name), name)) != name:
            options.notes.append(f"{first!r} and {name!r} look alike, but were read as two {many}.")
            return
        if len(names) <= MOST_INSPECTED and headers.is_statistic(name):
            options.notes.append(
                f"{name!r} was read as one of the {many}. If it is not, leave its column out with "
                "--ignore, or its row with --lines."
            )


def apply_options(draft: Draft, directions: Sequence[str], options: Options) -> None:
    """Round and cut off the values, and turn them so that lower is better."""
    for side, (choices, direction) in enumerate(zip(draft.choices, directions, strict=True)):
        value, cutoff, many = choices.value, options.cutoffs[side], draft.words.many(side)
        barred = np.isinf(value) if options.unacceptable else None
        if options.indifferent == SIDES[side]:
            if cutoff is not None:
                raise InputError(
                    f"--{SIDES[side][:-1]}-cutoff contradicts --indifferent {SIDES[side]}"
                )
            value = np.where(np.isnan(value), np.nan, 1)
        if value.dtype.kind == "f" and options.round is not None:
            with np.errstate(over="ignore", invalid="ignore"):
                rounded = np.round(value, options.round)
            value = np.where(np.isfinite(rounded), rounded, value)
        if direction == "ranks":
            note_zero_ranks(draft, side, replace(choices, value=value))
        if direction == "scores":
            value = (
                -value if value.dtype.kind == "f" else ~value if cutoff is None else -1.0 * value
            )
            cutoff = None if cutoff is None else -cutoff
        if barred is not None and barred.any():
            count = counted(int(barred.sum()), "pair")
            draft.notes.append(f"The values you ruled out made {count} unacceptable to the {many}.")
            value = np.where(barred, np.inf, value)
        if value.dtype.kind == "f" and options.lists_all(side):  # a blank is then just unlisted
            choices = Choices(choices.owner, choices.partner, value, choices.place)
            choices = choices.where(~np.isnan(value))
            value = choices.value
        if value.dtype.kind == "f" and (blank := np.isnan(value)).any():
            first = choices.place(int(blank.argmax()))
            count = counted(int(blank.sum()), "blank value")
            draft.notes.append(f"Read {count} as unacceptable to the {many}, the first at {first}.")
            value = np.where(blank, np.inf, value)
        if cutoff is not None and (cut := (value >= cutoff) & np.isfinite(value)).any():
            count = counted(int(cut.sum()), "pair")
            draft.notes.append(f"The cutoff made {count} unacceptable to the {many}.")
            value = np.where(cut, np.inf, value)
        draft.choices[side] = Choices(choices.owner, choices.partner, value, choices.place)
        if value.dtype.kind == "f":
            _find_noise(draft, side, -1 if direction == "scores" else 1)


def note_zero_ranks(draft: Draft, side: int, choices: Choices, is_full: bool = False) -> None:
    """People type 0 for "not ranked". Ranks that do count from 0 have one in every list."""
    if len(zeros := np.flatnonzero(choices.value == 0)):
        in_list = np.bincount(choices.owner[zeros], minlength=len(draft.names[side]))
        lists = in_list if is_full else in_list[choices.owner]
        if np.any(lists != 1) or np.count_nonzero(in_list) < ZERO_HABIT:
            draft.notes.append(
                f"Read the rank 0 as better than 1, the first at {choices.place(zeros[0])}. "
                "If it means unacceptable, give --unacceptable 0."
            )


def _too_close(ordered: Array, largest: float) -> Array:
    with np.errstate(over="ignore"):
        gap = np.diff(ordered)
    close: Array = (gap > 0) & (gap <= NOISE * np.maximum(np.abs(ordered[1:]), 1e-6 * largest))
    for at in np.flatnonzero(close) if largest * NOISE >= 1 else ():  # large counts are exact
        close[at] = ordered[at] % 1 != 0 or ordered[at + 1] % 1 != 0
    return close


def _find_noise(draft: Draft, side: int, sign: int) -> None:
    choices = draft.choices[side]
    distinct = np.unique(choices.value)
    distinct = distinct[np.isfinite(distinct)]
    largest = float(np.abs(distinct).max(initial=0))
    if (close := _too_close(distinct, largest)).any():
        suspects = np.append(distinct[1:][close], distinct[:-1][close])
        rows = np.flatnonzero(np.isin(choices.value, suspects))
        rows = rows[np.lexsort((choices.value[rows], choices.owner[rows]))]
        note_noise(draft, side, sign, choices.owner[rows], choices.value[rows], largest)


def note_noise(
    draft: Draft, side: int, sign: int, owner: Array, value: Array, largest: float
) -> None:
    """Warn of values that barely differ, among these, which are sorted by owner and value."""
    hidden = np.flatnonzero(_too_close(value, largest) & (owner[1:] == owner[:-1]))
    if len(hidden):
        at, lists = hidden[0], len(np.unique(owner[hidden]))
        draft.notes.append(
            f"The values of {draft.words.count(side, lists)} differ only by floating-point noise "
            f"in places ({draft.names[side][owner[at]]} gives {sign * float(value[at])!r} and "
            f"{sign * float(value[at + 1])!r}). That hides ties and can change the answer; "
            "--round 9 makes them ties."
        )
