"""Print and save an answer, and the options that go with that."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import superstable as ss

from ..optimize.clock import Clock
from ..output.lattices import lattice_json
from ..output.result_json import json_pieces
from ..output.writing import RESULT_SUFFIXES
from ..systems import command_line
from .console import progress, say, say_json, say_pieces, tell
from .inputs import Input, option
from .root import (
    output_option,
)

if TYPE_CHECKING:
    from ..present.comparing import Typed

Saved = ss.Result | ss.Frontier | ss.Questions | ss.Lattice
Output = Annotated[str | None, output_option("Save the answer as .json, .csv, .tsv or .xlsx.")]
Outputs = Annotated[
    list[str] | None,
    output_option("Save the allocation as .xlsx, .html, .json, .csv or .tsv. May be repeated."),
]
Aim = Annotated[str, option("KIND", "placed, first-choices, worst-first, points or lottery.")]
Points = Annotated[str | None, option("A,B,C", "With --aim points: what each choice is worth.")]
Previous = Annotated[str | None, option("FILE", "A published allocation: move the fewest from it.")]
Delete = Annotated[str | None, option("SIDE", "hospitals (the default), doctors or both.")]


def show(answer: "Saved | ss.Verification | ss.Explanation", as_json: bool) -> None:
    if as_json and isinstance(answer, ss.Result):
        say("".join(json_pieces(answer, ascii_only=True)))
    elif as_json and isinstance(answer, ss.Lattice):
        say_pieces(lattice_json(answer, ascii_only=True))
    elif as_json:
        say_json(answer.to_dict())
    elif isinstance(answer, Saved):
        say(f"Read {answer.instance}.\n\n{answer}")
    else:
        say(answer)


def save(item: ss.Instance | Saved, path: str | None) -> None:
    if path is not None:
        ss.write(item, path)
        tell("Wrote ", path)


def as_typed(source: Input, previous: str | None) -> "Typed":
    from ..present.comparing import Typed

    return Typed(str(source), command_line([previous])) if previous else Typed(str(source))


def save_all(
    result: ss.Result, paths: list[str], clock: Clock, source: Input, previous: str | None
) -> None:
    """Pages come last, as their comparisons take what is left on the `clock`."""
    pages = [path for path in paths if Path(path).suffix.lower() not in RESULT_SUFFIXES]
    for path in paths:
        if path not in pages:
            save(result, path)
    for path in pages:
        from ..present.reporting import write_page

        with progress("comparing the aims"):
            write_page(result, path, clock, (), as_typed(source, previous))
        tell("Wrote ", path)
