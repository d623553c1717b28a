"""The `verify` command."""

from typing import Annotated

import superstable as ss

from .console import progress
from .inputs import Input, option, typed
from .printing import show
from .root import (
    ANSWER,
    IMPOSSIBLE,
    AsJson,
    command,
)


@command
def verify(
    source: Input,
    result: Annotated[str, option("FILE", "A saved result, or a doctor,hospital table.")],
    stability: Annotated[
        str | None, option("KIND", "Check the matching as super, strong or weak.")
    ] = None,
    as_json: AsJson = False,
) -> int:
    """Check a result against the definitions, and replay its proof."""
    instance = source.read()
    with progress("verifying"):
        verification = ss.verify(instance, result, stability=typed(stability))
    show(verification, as_json)
    return ANSWER if verification else IMPOSSIBLE
