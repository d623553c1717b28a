"""The commands that give reasons: `explain` and `report`."""

from typing import Annotated

from typer import Option

import superstable as ss

from ..errors import InputError
from ..market.lookup import find_agent
from ..optimize.clock import DEFAULT_TIME_LIMIT, running
from ..output.writing import PAGE_SUFFIXES
from ..phrases import printable
from ..results.questions import as_points
from .console import progress, say
from .inputs import Input, option, typed
from .printing import Aim, Delete, Previous, as_typed, show
from .root import (
    ANSWER,
    EXIT_CODES,
    AsJson,
    Seed,
    TimeLimit,
    check_output,
    command,
    output_option,
)


@command
def explain(
    source: Input,
    agent: Annotated[str | None, option("NAME", "Explain what this agent got.")] = None,
    result: Annotated[str | None, option("FILE", "The saved result to explain.")] = None,
    delete: Delete = None,
    stability: Annotated[
        str | None, option("KIND", "Explain solve's matching, not a repair.")
    ] = None,
    seed: Seed = 0,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    trace: Annotated[bool, Option("--trace", help="Show Algorithm 1 round by round.")] = False,
    as_json: AsJson = False,
) -> int:
    """Say why no super-stable matching exists, or why an agent got what it did."""
    if sum(given is not None for given in (result, delete, stability)) + trace > 1:
        raise InputError("give at most one of --result, --delete, --stability and --trace")
    instance = source.read()
    if agent is not None:
        find_agent(instance, agent, "--agent")  # a typo should not wait for a search
    about: str | ss.Result | None = result
    with progress("explaining"):
        if stability is not None:
            about = ss.solve(instance, typed(stability), seed=seed, time_limit=time_limit)
        elif delete:
            about = ss.repair(instance, typed(delete), time_limit=time_limit)
        explanation = ss.explain(
            instance, agent, result=about, trace=trace, seed=seed, time_limit=time_limit
        )
    show(explanation, as_json)
    return ANSWER


@command
def report(
    source: Input,
    output: Annotated[str, output_option("The page to write, as .html.")],
    result: Annotated[str | None, option("FILE", "Show exactly this saved allocation.")] = None,
    aim: Aim = "placed",
    points: Annotated[
        str | None, option("A,B,C", "What each choice is worth, to compare that aim too.")
    ] = None,
    previous: Previous = None,
    seed: Seed = 0,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
) -> int:
    """Write one page with an allocation, the other aims beside it, and the reasons."""
    from ..present.reporting import reported, write_page

    check_output(output, PAGE_SUFFIXES, *source.paths, result, previous)
    instance = source.read()
    with progress("reporting"), running(time_limit) as clock:
        shown = reported(instance, aim, seed, points, previous, result, clock)
        write_page(shown, output, clock, as_points(points), as_typed(source, previous))
    say(f"Read {instance}.\nWrote {printable(output)}")
    return EXIT_CODES[shown.status]
