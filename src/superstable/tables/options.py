"""How to read a market, where its content does not say, and the record of how it was read."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import NamedTuple, get_args

from ..errors import InputError, require_count, require_one_of
from ..market.kinds import BracketFormat, TableFormat
from ..market.lists import SIDES

TABLE_FORMATS = get_args(TableFormat)
BRACKET_FORMATS = get_args(BracketFormat)
FORMATS = ("json", *TABLE_FORMATS, *BRACKET_FORMATS, "preflib")
ROLES = (
    *("doctor", "hospital", "doctor-value", "hospital-value"),
    *("capacity", "priority", "ranking", "supervisor"),
)


class ColumnReading(NamedTuple):
    header: str
    role: str
    why: str


class SourceReading(NamedTuple):
    """How one file, sheet or object was read."""

    source: str
    layout: str
    columns: tuple[ColumnReading, ...] = ()


@dataclass(frozen=True)
class Options:
    """`read` documents the fields. Readers add what they drop or alter to `notes`."""

    scores: bool = False
    ranks: bool = False
    cutoffs: tuple[float | None, float | None] = (None, None)
    round: int | None = None
    format: str | None = None
    indifferent: str | None = None
    rows: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    sheets: Sequence[str] = ()
    decimal: str | None = None
    encoding: str | None = None
    values: str | None = None
    choices: str | Sequence[str] = ()
    ignore: Sequence[str] = ()
    header: bool | None = None
    grades: Sequence[str] = ()
    unacceptable: Sequence[str] = ()
    unlisted_last: str | None = None
    has_places: bool = False  # then a column of capacities may be the doctors'
    notes: list[str] = field(default_factory=list)
    readings: list[SourceReading] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.scores + self.ranks + (self.values is not None) > 1:
            raise InputError("--scores, --ranks and --values contradict each other: give one")
        for label, cutoff in zip(("doctor", "hospital"), self.cutoffs, strict=True):
            if cutoff is not None and not (isinstance(cutoff, Real) and math.isfinite(cutoff)):
                raise InputError(f"--{label}-cutoff must be a finite number, not {cutoff!r}")
        if self.round is not None and require_count("--round", self.round) > 15:
            raise InputError(f"--round takes at most 15 places, not {self.round}")
        if not isinstance(self.columns, Mapping):
            raise InputError(f"--column maps roles to headers, and cannot be {self.columns!r:.60}")
        for option, value, allowed in (
            ("--format", self.format, FORMATS),
            ("--indifferent", self.indifferent, SIDES),
            ("--unlisted-last", self.unlisted_last, (*SIDES, "both")),
            ("--values", self.values, ("ranks,scores", "scores,ranks")),
            ("--decimal", self.decimal, ("point", "comma")),
            *(("--column", role, ROLES) for role in self.columns),
            *(("--rows", side, SIDES) for side in (self.rows.split(",") if self.rows else ())),
        ):
            if value is not None:
                require_one_of(option, value, allowed)
        if "priority" in self.columns and self.indifferent:
            raise InputError("--column priority=HEADER and --indifferent contradict each other")

    @property
    def has_direction(self) -> bool:
        return self.scores or self.ranks or self.values is not None

    def rows_of(self, matrix: int) -> int | None:
        """The side that the rows of the first or second matrix stand for, if the user said."""
        return SIDES.index(self.rows.split(",")[-matrix]) if self.rows else None

    def lists_all(self, side: int) -> bool:
        return self.unlisted_last in (SIDES[side], "both")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)
