"""The options of reading. Each field is a keyword of `read`, a flag, and maybe a key of a plan."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any, NamedTuple, get_args

from ..errors import InputError, require_count, require_one_of
from ..market.kinds import BracketFormat, TableFormat
from ..market.limits import MAX_CAPACITY, require_within
from ..market.lists import SIDES
from ..tables.cells import joined_list, split_list, typeable

TABLE_FORMATS = get_args(TableFormat)
BRACKET_FORMATS = get_args(BracketFormat)
FORMATS = ("json", *TABLE_FORMATS, *BRACKET_FORMATS, "preflib")
FLAGS = {"sheets": "sheet", "columns": "column", "aliases": "alias"}  # where not the keyword


class About(NamedTuple):
    """An option's `kind` is its type on the command line: a list or a dict may be repeated."""

    kind: type
    metavar: str
    help: str
    kept: bool = False  # a plan keeps it as it is. The others only steer the guess
    is_path: bool = False
    allowed: Sequence[str] = ()
    convert: Callable[[Any], Any] | None = None


def option(kind: type, metavar: str, help: str, **more: Any) -> Any:
    about = {"about": About(kind, metavar, help, **more)}
    if kind in (list, dict):
        return field(default_factory=kind, metadata=about)
    return field(default=None, metadata=about)


def _entries(given: Any) -> list[Any]:
    if isinstance(given, Mapping):
        return [f"{key}={value}" for key, value in given.items()]
    return list(given) if isinstance(given, list | tuple | set | frozenset | range) else [given]


def _texts(given: Any) -> list[str]:
    return list(map(str, _entries(given)))


def _joined(given: Any) -> str:
    return ",".join(_texts(given))


def _span(given: Any) -> str:
    return "..".join(_texts(given))


def _choices(given: Any) -> str | list[str]:
    return given if isinstance(given, str) else _texts(given)


def _grades(given: Any) -> list[str]:
    if isinstance(given, set | frozenset):
        raise InputError("--grades must be in order, best first, so it cannot be a set")
    grades = split_list(given) if isinstance(given, str) else _texts(given)
    if len(set(grades)) < len(grades):
        raise InputError(f"--grades has {max(grades, key=grades.count)!r} twice")
    return grades


def _words(given: Any) -> list[str]:
    words = [
        word.strip() for word in (split_list(given) if isinstance(given, str) else _texts(given))
    ]
    is_pair = len(words) == 2 and words[0].casefold() != words[1].casefold()
    if (
        not is_pair
        or isinstance(given, set | frozenset)
        or not all(w and w.isprintable() for w in words)
    ):
        raise InputError(
            f"--words takes two different words, such as student,project, not {given!r:.60}"
        )
    return words


@dataclass(frozen=True)
class Options:
    """Readers add what they drop or alter to `notes`."""

    capacity: int | None = option(int, "N", "The seats of every other hospital.", kept=True)
    places: int | None = option(int, "N", "The places of every other doctor.", kept=True)
    indifferent: str | None = option(
        str, "SIDE", "The side with no preferences", kept=True, allowed=SIDES
    )
    unlisted_last: str | None = option(
        str, "SIDE", "Who ranks the unlisted last", kept=True, allowed=(*SIDES, "both")
    )
    scores: bool | None = option(bool, "", "Higher values are better.")
    ranks: bool | None = option(bool, "", "Lower values are better.")
    values: str | None = option(
        str, "KIND,KIND", "ranks,scores or scores,ranks: where the sides differ.", convert=_joined
    )
    grades: Sequence[str] | None = option(
        str, "BEST,...,WORST", "The order of values that are words.", kept=True, convert=_grades
    )
    unacceptable: Sequence[str] = option(list, "VALUE", "A cell that rules a pair out.", kept=True)
    doctor_cutoff: float | None = option(
        float, "V", "V or worse is unacceptable to a doctor.", kept=True
    )
    hospital_cutoff: float | None = option(
        float, "V", "V or worse is unacceptable to a hospital.", kept=True
    )
    round: int | None = option(int, "PLACES", "Round the values first.", kept=True)
    aliases: Sequence[str] = option(list, "TYPED=MEANT", "Another name for a hospital.", kept=True)
    format: str | None = option(str, "NAME", "The input's layout", allowed=FORMATS)
    rows: str | None = option(
        str, "SIDE[,SIDE]", "doctors or hospitals: what each matrix's rows are.", convert=_joined
    )
    columns: Mapping[str, str] = option(dict, "ROLE=HEADER", "The column for a role.")
    choices: str | Sequence[str] | None = option(
        str, "A,B|FIRST..LAST", "The columns of choices, or of a grid.", convert=_choices
    )
    ignore: Sequence[str] = option(list, "HEADER", "A column to leave out.")
    header: bool | None = option(bool, "", "Whether the first row is a header.")
    lines: str | None = option(str, "FIRST..LAST", "The first file's lines to read.", convert=_span)
    where: Sequence[str] = option(list, "HEADER=VALUE", "Read only the rows that have this cell.")
    sheets: Sequence[str] = option(list, "NAME", "A sheet to read, the doctors' first.")
    set: Mapping[str, Any] = option(dict, "PART.KEY=VALUE", "Any key of the plan, for one file.")
    decimal: str | None = option(
        str, "MARK", "The decimal mark", kept=True, allowed=("point", "comma")
    )
    encoding: str | None = option(str, "NAME", "The text encoding, such as cp1250.", kept=True)
    answers: Sequence[Any] = option(
        list, "FILE", "A filled-in sheet from ask.", kept=True, is_path=True
    )
    minimum: int | None = option(int, "N", "The fewest that a hospital runs with.", kept=True)
    must_run: bool | None = option(bool, "", "No hospital may be closed.", kept=True)
    even: int | None = option(int, "N", "Keep hospitals within N of the fullest.", kept=True)
    rules: Any = option(str, "FILE", "A sheet of rules.", kept=True, is_path=True)  # noqa: RUF009
    carry: Sequence[str] = option(list, "HEADER", "A column to copy into the result.", kept=True)
    words: Sequence[str] | None = option(
        str, "ONE,OTHER", "What to call a doctor and a hospital.", kept=True, convert=_words
    )
    notes: list[str] = field(default_factory=list, compare=False)

    def __post_init__(self) -> None:
        if bool(self.scores) + bool(self.ranks) + (self.values is not None) > 1:
            raise InputError("--scores, --ranks and --values contradict each other: give one")
        for label, cutoff in zip(("doctor", "hospital"), self.cutoffs, strict=True):
            if cutoff is not None and not (isinstance(cutoff, Real) and math.isfinite(cutoff)):
                raise InputError(f"--{label}-cutoff must be a finite number, not {cutoff!r}")
        if self.round is not None and require_count("--round", self.round) > 15:
            raise InputError(f"--round takes at most 15 places, not {self.round}")
        for key in self.given().keys() & {"capacity", "minimum", "even"}:
            require_within(
                flag_of(key), require_count(flag_of(key), getattr(self, key)), MAX_CAPACITY, "seats"
            )
        for key, about in ABOUT.items():
            if about.allowed and getattr(self, key) is not None:
                require_one_of(flag_of(key), getattr(self, key), about.allowed)
        if self.values is not None:
            require_one_of("--values", self.values, ("ranks,scores", "scores,ranks"))
        for side in self.rows.split(",") if self.rows else ():
            require_one_of("--rows", side, SIDES)
        for key in ("where", "aliases"):
            if not all("=" in entry for entry in getattr(self, key)):
                raise InputError(f"{flag_of(key)} takes {ABOUT[key].metavar}")

    @property
    def cutoffs(self) -> tuple[float | None, float | None]:
        return self.doctor_cutoff, self.hospital_cutoff

    @property
    def direction(self) -> str:
        return "scores" if self.scores else "ranks" if self.ranks else self.values or ""

    def lists_all(self, side: int) -> bool:
        return self.unlisted_last in (SIDES[side], "both")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def given(self, only_kept: bool = False) -> dict[str, Any]:
        """The options that differ from their defaults."""
        values = {key: getattr(self, key) for key in ABOUT if ABOUT[key].kept or not only_kept}
        return {key: value for key, value in values.items() if _is_given(key, value)}


ABOUT: dict[str, About] = {f.name: f.metadata["about"] for f in fields(Options) if f.metadata}


def flag_of(keyword: str) -> str:
    return "--" + FLAGS.get(keyword, keyword).replace("_", "-")


def _is_given(key: str, value: Any) -> bool:
    is_empty = isinstance(value, list | tuple | dict) and not value
    return not (value is None or is_empty or (value is False and key != "header"))


def normalised(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords that were given, each in the one form that `Options` holds."""
    found = {}
    for key, value in keywords.items():
        if key not in ABOUT:
            raise TypeError(f"read() got an unexpected keyword argument {key!r}")
        about = ABOUT[key]
        if not _is_given(key, value):
            continue
        if about.kind is dict and not isinstance(value, Mapping):
            raise InputError(f"{flag_of(key)} maps names to values, and cannot be {value!r:.60}")
        if about.kind is list and about.is_path:
            value = list(value) if isinstance(value, list | tuple) else [value]
        elif about.kind in (list, bool) or about.convert:
            value = (about.convert or (_texts if about.kind is list else bool))(value)
        found[key] = value
    return found


def as_words(keywords: Mapping[str, Any]) -> list[str]:
    """The keywords of `read` as the command line's words."""
    words = []
    for key, value in keywords.items():
        if isinstance(value, bool):
            words += [flag_of(key)] if value else ["--no-header"] * (key == "header")
        elif isinstance(value, Mapping):
            words += [w for k, v in value.items() for w in (flag_of(key), f"{k}={_word(v)}")]
        elif key in ABOUT and ABOUT[key].kind is list:
            words += [word for each in _entries(value) for word in (flag_of(key), _word(each))]
        elif value is not None:
            words += [flag_of(key), _word(value)]
    return words


def _word(value: Any) -> str:
    if isinstance(value, list | tuple):
        return joined_list(map(str, value))
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def applied(keywords: Mapping[str, Any], more: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords with `more`, as if its flags were typed after theirs."""
    both = dict(keywords)
    for key, value in more.items():
        kind = ABOUT[key].kind if key in ABOUT and _is_given(key, both.get(key)) else None
        if kind is dict:
            value = {**both[key], **value}
        both[key] = [*_entries(both[key]), *_entries(value)] if kind is list else value
    return both


def equation(left: str, right: str) -> str:
    """An entry such as HEADER=VALUE."""
    return f"{typeable(left)}={typeable(right)}"


def sides_of(entry: str) -> list[tuple[str, str]]:
    """Each way to part an equation, whose left side may hold an equals sign too."""
    return [(entry[:at], entry[at + 1 :]) for at, mark in enumerate(entry) if mark == "="]
