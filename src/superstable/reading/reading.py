"""`read`: a market from the files or frames that people have."""

from collections.abc import Mapping, Sequence
from typing import Literal

from ..market.instance import Instance
from ..market.kinds import CountSource, ReadFormat, Side, Sides, Source
from .scheme import attempt

Values = Literal["ranks", "scores"]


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
    capacity: int | None = None,
    lines: str | tuple[int, int] | None = None,
    where: str | Sequence[str] | Mapping[str, object] | None = None,
    aliases: str | Sequence[str] | Mapping[str, str] | None = None,
    set: Mapping[str, object] | None = None,
    minimum: int | None = None,
    must_run: bool = False,
    even: int | None = None,
    rules: Source | None = None,
    carry: str | Sequence[str] | None = None,
    words: str | Sequence[str] | None = None,
) -> Instance:
    """Read a market from one source, or from the doctors' and then the `hospitals`' source.

    A source is a path, a Polars or pandas frame, a NumPy matrix, or a dict in our JSON layout,
    algmatch's or the `matching` package's. Its layout is guessed from its content, and `inspect`
    shows how. A path that ends in .toml is a saved plan, which needs no guess.
    `capacities`, `supervisors` and `doctor_capacities` are further sources, or map
    names to numbers. `answers` are the filled-in sheets of `ask`. `rules` is a sheet of
    rules, or the dict that `Instance.from_dicts` takes.
    The other arguments are the command line's options, which docs/inputs.md
    explains. Whatever is dropped or altered gives an `InputWarning`, and stays in `notes`.

    >>> import polars as pl
    >>> frame = pl.DataFrame({"student": ["a", "b"], "lab": ["x", "x"], "rank": [1, 1]})
    >>> read(frame, indifferent="hospitals", capacities={"x": 2})
    <Instance: 2 students, 1 lab, 2 seats, 2 acceptable pairs>
    """
    return attempt(**locals()).settled()
