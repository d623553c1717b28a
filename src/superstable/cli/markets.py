"""The commands that show or rewrite a market."""

from typing import Annotated

import superstable as ss

from ..output.atomic import descriptor_of
from ..output.writing import INSTANCE_FORMATS, INSTANCE_SUFFIXES
from ..phrases import printable
from ..present.inspecting import inspection_of
from ..reading.plan_file import is_plan_file
from .console import say, say_json
from .inputs import Input, option, typed
from .root import (
    ANSWER,
    AsJson,
    check_output,
    command,
    output_option,
)


@command
def inspect(
    source: Input,
    output: Annotated[str | None, output_option("Save the plan as .toml, for any command.")] = None,
    as_json: AsJson = False,
) -> int:
    """Show how the input is read: each column's role, the first lists, and any doubts."""
    plans = [path for path in source.files if is_plan_file(path)]  # a plan may be saved over itself
    check_output(output, (".toml",), *(path for path in source.paths if path not in plans))
    inspection = source.through(inspection_of)
    if as_json:
        say_json(inspection.to_dict())
    else:
        say(inspection)
    if inspection.doubts:
        raise source.refusal(inspection.doubts[0])
    if output:
        inspection.save(output)
        if not as_json:
            say(f"\nWrote {printable(output)}")
    return ANSWER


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
    if descriptor_of(output) is None:  # in a stream, this would trail the market
        say(f"Read {instance}.\nWrote {printable(output)}")
    return ANSWER
