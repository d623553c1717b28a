"""The options that say where a market is and how to read it."""

import shlex
from dataclasses import dataclass, fields
from typing import Annotated, Any

from typer import Argument, Option

from ..errors import InputError
from ..layouts.reading import read
from ..market.instance import Instance
from ..tables.options import BRACKET_FORMATS, ROLES, TABLE_FORMATS
from .console import progress

_FORMATS = ", ".join(("json", *TABLE_FORMATS, *BRACKET_FORMATS))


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
    scores: Annotated[bool, Option("--scores", help="Higher values are better.")] = False
    ranks: Annotated[bool, Option("--ranks", help="Lower values are better.")] = False
    values: Annotated[
        str | None, option("KIND,KIND", "ranks,scores or scores,ranks: where the sides differ.")
    ] = None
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
    rows: Annotated[
        str | None, option("SIDE[,SIDE]", "doctors or hospitals: what each matrix's rows are.")
    ] = None
    column: Annotated[
        list[str] | None, option("ROLE=HEADER", f"The column for {', '.join(ROLES)}.")
    ] = None
    sheet: Annotated[list[str] | None, option("NAME", "A sheet to read, the doctors' first.")] = (
        None
    )
    decimal: Annotated[str | None, option("MARK", "point or comma.")] = None
    encoding: Annotated[str | None, option("NAME", "The text encoding, such as cp1250.")] = None

    @property
    def paths(self) -> list[str | None]:
        return [*self.files, self.capacities]

    def read(self) -> Instance:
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
        with progress("reading"):
            return read(*self.files, **options)

    def __str__(self) -> str:
        """The options as they would be typed."""
        words = list(self.files)
        for field in fields(self)[1:]:
            flag, value = "--" + field.name.replace("_", "-"), getattr(self, field.name)
            if value is True:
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
