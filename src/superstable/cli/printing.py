"""Print and save an answer, and the options that go with that."""

from typing import Annotated

import superstable as ss

from ..output.lattices import lattice_json
from ..output.result_json import json_pieces
from .console import say, say_json, say_pieces, tell
from .inputs import option
from .root import (
    output_option,
)

Saved = ss.Result | ss.Frontier | ss.Questions | ss.Lattice
Output = Annotated[str | None, output_option("Save the answer as .json, .csv, .tsv or .xlsx.")]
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
