"""`read`: a market from the files or frames that people have."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Literal, cast

from ..errors import InputError, warn_of
from ..market.draft import Draft
from ..market.instance import Instance, instance_from
from ..market.kinds import CountSource, ReadFormat, Side, Sides, Source
from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..phrases import listing, printable
from ..tables.cells import split_list
from ..tables.options import Options, SourceReading
from .drafting import Sources, draft_from_sources
from .ordered_ties import with_answers
from .preferences import MOST_COMPARED

Values = Literal["ranks", "scores"]
_readings: ContextVar[list[SourceReading]] = ContextVar("readings")


def read(
    source: Source,
    hospitals: Source | None = None,
    *,
    capacities: CountSource | None = None,
    supervisors: CountSource | None = None,
    doctor_capacities: CountSource | None = None,
    places: int | None = None,
    scores: bool = False,
    ranks: bool = False,
    values: Literal["ranks,scores", "scores,ranks"] | tuple[Values, Values] | None = None,
    grades: str | Sequence[str] | None = None,
    unacceptable: str | float | Sequence[str | float] | None = None,
    doctor_cutoff: float | None = None,
    hospital_cutoff: float | None = None,
    round: int | None = None,
    format: ReadFormat | None = None,
    indifferent: Side | None = None,
    unlisted_last: Sides | None = None,
    rows: Side
    | Literal["doctors,hospitals", "hospitals,doctors"]
    | tuple[Side, Side]
    | None = None,
    columns: Mapping[str, str] | None = None,
    choices: str | Sequence[str] | None = None,
    ignore: str | Sequence[str] | None = None,
    header: bool | None = None,
    sheets: Sequence[str] | None = (),
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    answers: Source | Sequence[Source] | None = None,
) -> Instance:
    """Read a market from one source, or from the doctors' and then the `hospitals`' source.

    A source is a path, a Polars or pandas frame, a NumPy matrix, or a dict in our JSON layout,
    algmatch's or the `matching` package's. Its layout is detected from its content, and `inspect`
    shows how. `capacities`, `supervisors` and `doctor_capacities` are further sources, or map
    names to numbers. `answers` are the filled-in sheets of `ask`.
    The other arguments are the command line's options, which docs/inputs.md
    explains. Whatever is dropped or altered gives an `InputWarning`, and stays in `notes`.

    >>> import polars as pl
    >>> frame = pl.DataFrame({"student": ["a", "b"], "lab": ["x", "x"], "rank": [1, 1]})
    >>> read(frame, indifferent="hospitals", capacities={"x": 2})
    <Instance: 2 students, 1 lab, 2 seats, 2 acceptable pairs>
    """
    if isinstance(columns, Mapping):
        columns = {role: str(wanted) for role, wanted in columns.items()}
    options = Options(
        scores=bool(scores),
        ranks=bool(ranks),
        values=_joined(values),
        cutoffs=(doctor_cutoff, hospital_cutoff),
        round=round,
        format=format,
        indifferent=indifferent,
        rows=_joined(rows),
        columns=columns or {},
        sheets=_texts(sheets),
        decimal=decimal,
        encoding=encoding,
        choices=choices if isinstance(choices, str) else _texts(choices),
        ignore=_texts(ignore),
        header=None if header is None else bool(header),
        grades=_grades(grades),
        unacceptable=_texts(unacceptable),
        unlisted_last=unlisted_last,
        has_places=doctor_capacities is not None,
        readings=_readings.get([]),
    )
    sources = Sources(source, hospitals, capacities, supervisors, doctor_capacities, places)
    draft = draft_from_sources(sources, options)
    instance = instance_from(draft)
    if doubts := tuple(map(printable, _oddities(instance, draft))):
        warn_of(doubts)
        instance = replace(instance, notes=instance.notes + doubts)
    if answers is not None:
        sheets_back = answers if isinstance(answers, list | tuple) else [cast(Source, answers)]
        instance = with_answers(instance, sheets_back, Options(encoding=encoding))
    return instance


@contextmanager
def recording() -> Iterator[list[SourceReading]]:
    """Collect how each source is read."""
    readings: list[SourceReading] = []
    token = _readings.set(readings)
    try:
        yield readings
    finally:
        _readings.reset(token)


def _joined(option: object) -> str | None:
    """An option with a value for each side, as the command line gives it."""
    if isinstance(option, list | tuple):
        return ",".join(map(str, option))
    return None if option is None else str(option)


def _texts(option: object) -> list[str]:
    """An option that may be repeated."""
    if isinstance(option, list | tuple | set | frozenset | range):
        return list(map(str, option))
    return [] if option is None else [str(option)]


def _grades(option: object) -> list[str]:
    if isinstance(option, set | frozenset):
        raise InputError("--grades must be in order, best first, so it cannot be a set")
    grades = split_list(option) if isinstance(option, str) else _texts(option)
    if len(set(grades)) < len(grades):
        raise InputError(f"--grades has {max(grades, key=grades.count)!r} twice")
    return grades


def _oddities(instance: Instance, draft: Draft) -> Iterator[str]:
    """Signs that the input was not what the user meant, each with its likely cause."""
    words, (doctors, hospitals) = instance.words, instance.names
    if not instance.pair_count:
        silent = [side for side, c in enumerate(draft.choices) if not len(c.owner)]
        cause = "no pair is acceptable to both sides. Do both use the same names?"
        if len(silent) == 2:
            cause = "it lists no pairs."
        elif silent:
            cause = (
                f"the {words.many(silent[0])} list nobody. If they have no preferences, give "
                f"--indifferent {SIDES[silent[0]]}."
            )
        yield f"{instance.source} has no acceptable pairs: {cause}"
    if max(len(doctors), len(hospitals)) <= MOST_COMPARED:
        both = [name for name in hospitals if name in doctors.index and not name.isdecimal()]
        if len(both) > 1 and 2 * len(both) > min(len(doctors), len(hospitals)):
            yield (
                f"{listing(both, len(both), 3)} are among both the {words.many(DOCTORS)} and the "
                f"{words.many(HOSPITALS)}, and count as two agents each. Was a file given twice, "
                "or do people rank each other? Matching within one group is not supported."
            )
