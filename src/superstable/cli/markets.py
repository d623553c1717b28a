"""The commands that show or rewrite a market."""

from typing import Annotated

import superstable as ss

from ..output.writing import INSTANCE_FORMATS, INSTANCE_SUFFIXES
from ..phrases import printable
from .app import (
    ANSWER,
    check_output,
    command,
    output_option,
)
from .console import say
from .inputs import Input, option, typed


@command
def convert(
    source: Input,
    output: Annotated[str, output_option("The market as .json, .csv, .tsv, .xlsx or .txt.")],
    to: Annotated[
        str | None, option("NAME", f"The layout to write: {', '.join(INSTANCE_FORMATS)}.")
    ] = None,
) -> int:
    """Write a market in another layout."""
    check_output(output, None if to else INSTANCE_SUFFIXES, *source.paths)
    instance = source.read()
    ss.write(instance, output, typed(to))
    say(f"Read {instance}.\nWrote {printable(output)}")
    return ANSWER
