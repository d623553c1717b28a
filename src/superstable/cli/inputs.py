"""The options that say where a market is and how to read it."""

import shlex
import sys
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Annotated, Any, TypeVar

from typer import Argument, Option

from ..errors import InputError
from ..market.instance import Instance
from ..reading.reading import read
from ..reading.roles import DoubtError, Reading
from ..tables.cells import joined_list
from ..tables.options import FORMATS, ROLES
from .console import progress

T = TypeVar("T")
_FORMATS = ", ".join(FORMATS)


def option(metavar: str, description: str) -> Any:
    return Option(metavar=metavar, help=description)


@dataclass(frozen=True)
class Input:
    files: Annotated[
        list[str],
        Argument(
            metavar="FILE [HOSPITALS_FILE]",
            help="The market, or the doctors' and the hospitals' files.",
        ),
    ]
    capacities: Annotated[str | None, option("FILE", "Each hospital's seats.")] = None
    supervisors: Annotated[
        str | None, option("FILE", "Each supervisor's limit, and any ranking of the doctors.")
    ] = None
    doctor_capacities: Annotated[str | None, option("FILE", "Each doctor's places.")] = None
    places: Annotated[int | None, option("N", "The places of every other doctor.")] = None
    scores: Annotated[bool, Option("--scores", help="Higher values are better.")] = False
    ranks: Annotated[bool, Option("--ranks", help="Lower values are better.")] = False
    values: Annotated[
        str | None, option("KIND,KIND", "ranks,scores or scores,ranks: where the sides differ.")
    ] = None
    grades: Annotated[
        str | None, option("BEST,...,WORST", "The order of values that are words.")
    ] = None
    unacceptable: Annotated[list[str] | None, option("VALUE", "A cell that rules a pair out.")] = (
        None
    )
    doctor_cutoff: Annotated[
        float | None, option("V", "V or worse is unacceptable to a doctor.")
    ] = None
    hospital_cutoff: Annotated[
        float | None, option("V", "V or worse is unacceptable to a hospital.")
    ] = None
    round: Annotated[int | None, option("PLACES", "Round the values first.")] = None
    format: Annotated[str | None, option("NAME", f"The input's layout: {_FORMATS}.")] = None
    indifferent: Annotated[
        str | None, option("SIDE", "doctors or hospitals: the side with no preferences.")
    ] = None
    unlisted_last: Annotated[
        str | None, option("SIDE", "doctors, hospitals or both: who ranks the unlisted last.")
    ] = None
    rows: Annotated[
        str | None, option("SIDE[,SIDE]", "doctors or hospitals: what each matrix's rows are.")
    ] = None
    column: Annotated[
        list[str] | None, option("ROLE=HEADER", f"The column for {', '.join(ROLES)}.")
    ] = None
    choices: Annotated[
        str | None, option("A,B|FIRST..LAST", "The columns of choices, best first, or of a grid.")
    ] = None
    ignore: Annotated[list[str] | None, option("HEADER", "A column to leave out.")] = None
    header: Annotated[
        bool | None,
        Option(
            "--header/--no-header", help="Whether the first row is a header.", show_default=False
        ),
    ] = None
    sheet: Annotated[list[str] | None, option("NAME", "A sheet to read, the doctors' first.")] = (
        None
    )
    decimal: Annotated[str | None, option("MARK", "point or comma.")] = None
    encoding: Annotated[str | None, option("NAME", "The text encoding, such as cp1250.")] = None
    answers: Annotated[list[str] | None, option("FILE", "A filled-in sheet from ask.")] = None

    @property
    def paths(self) -> list[str | None]:
        further = self.capacities, self.supervisors, self.doctor_capacities
        return [*self.files, *further, *(self.answers or [])]

    def read(self) -> Instance:
        return self.through(read)

    def through(self, reader: Callable[..., T]) -> T:
        """Call `read`, or a function with its arguments."""
        if len(self.files) > 2:
            raise InputError(
                f"expected one or two files, not {len(self.files)}; use --capacities for those"
            )
        options = {field.name: getattr(self, field.name) for field in fields(self)[1:]}
        columns = [entry.partition("=") for entry in options.pop("column") or []]
        if not all(header for *_, header in columns):
            raise InputError("--column takes ROLE=HEADER, as in --column doctor=Applicant")
        options["columns"] = {role.strip().replace("_", "-"): header for role, _, header in columns}
        options["sheets"] = options.pop("sheet") or ()
        try:
            with progress("reading"):
                return reader(*self.files, **options)
        except DoubtError as error:
            ways = (f"for {way.meaning}, run: {self._command(way)}" for way in error.readings)
            raise InputError(f"{error.doubt}. Either {' ; or '.join(ways)}") from None

    def _command(self, reading: Reading) -> str:
        """The command as it was typed, with the options that ask for this reading."""
        words = sys.argv[1:]
        if not set(self.files) <= set(words):
            words = ["inspect", *shlex.split(str(self))]
        for key, value in reading.arguments.items():
            if isinstance(value, dict):
                words += [w for pair in value.items() for w in ("--column", "=".join(pair))]
            else:
                words += [f"--{key}", *([joined_list(value)] if isinstance(value, list) else [])]
        return shlex.join(["superstable", *words])

    def __str__(self) -> str:
        """The options as they would be typed."""
        words = list(self.files)
        for field in fields(self)[1:]:
            flag, value = "--" + field.name.replace("_", "-"), getattr(self, field.name)
            if field.name == "header" and value is False:
                words.append("--no-header")
            elif value is True:
                words.append(flag)
            elif value is not None and value is not False:
                for each in value if isinstance(value, list) else [value]:
                    words += [
                        flag,
                        str(each).removesuffix(".0") if isinstance(each, float) else str(each),
                    ]
        return shlex.join(words)


def typed(text: str | None) -> Any:
    """An option as it was typed, for the library to check."""
    return text
