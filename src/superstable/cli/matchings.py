"""The commands that match a market as it is."""

import itertools
from pathlib import Path
from typing import Annotated

from typer import Option

import superstable as ss

from ..market.support import admit
from ..optimize.clock import DEFAULT_TIME_LIMIT, running
from ..output.writing import PAGE_SUFFIXES, RESULT_SUFFIXES
from ..phrases import printable
from .console import progress, say
from .inputs import Input, option, typed
from .printing import Aim, Output, Outputs, Points, Previous, save, save_all, show
from .root import (
    EXIT_CODES,
    AsJson,
    Seed,
    TimeLimit,
    check_output,
    command,
)


@command
def solve(
    source: Input,
    stability: Annotated[
        str, option("KIND", "super, strong, weak, or best: the first that exists.")
    ] = "super",
    optimal: Annotated[
        str,
        option(
            "GOAL", "doctors or hospitals: whom to favour; egalitarian or regret: be fair to both."
        ),
    ] = "doctors",
    seed: Seed = 0,
    lottery: Annotated[str, option("KIND", "single or per-hospital.")] = "single",
    largest: Annotated[
        bool, Option("--largest", help="Place as many as weak stability allows.")
    ] = False,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    as_json: AsJson = False,
    output: Output = None,
) -> int:
    """Find a stable matching, or prove that there is none."""
    check_output(output, RESULT_SUFFIXES, *source.paths)
    instance = source.read()
    with progress("solving"):
        result = ss.solve(
            instance,
            typed(stability),
            optimal=typed(optimal),
            seed=seed,
            lottery=typed(lottery),
            largest=largest,
            time_limit=time_limit,
        )
    show(result, as_json)
    if result.status == "infeasible" and not as_json:
        from ..present.ways_forward import ways_forward

        say("\nWays forward:")
        for text, verb, options in ways_forward(result, time_limit):
            say(f"  {printable(text)}")
            say(printable(f"      superstable {verb} {source} {options}".rstrip()))
    save(result, output)
    return EXIT_CODES[result.status]


@command
def matchings(
    source: Input,
    count: Annotated[bool, Option("--count", help="Count them, and leave the list out.")] = False,
    limit: Annotated[int | None, option("N", "List at most this many.")] = None,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    as_json: AsJson = False,
    output: Output = None,
) -> int:
    """Count and list the super-stable matchings, and say whose place can differ."""
    check_output(output, RESULT_SUFFIXES, *source.paths)
    instance = source.read()
    with progress("finding the rotations"):
        lattice = ss.matchings(instance, count=count, limit=limit, time_limit=time_limit)
        exists = lattice.count > 0
    show(lattice, as_json)
    if not exists and not as_json:
        names = (f"repaired{number or ''}.json" for number in itertools.count())
        unused = next(name for name in names if not Path(name).exists())
        say("\nTo break a few ties, and see what choice is left then:")
        say(printable(f"  superstable repair {source} --ties --write-instance {unused}"))
        say(f"  superstable matchings {unused}")
    save(lattice, output)
    return EXIT_CODES["solved" if exists else "infeasible"]


@command
def allocate(
    source: Input,
    aim: Aim = "placed",
    points: Points = None,
    previous: Previous = None,
    stability: Annotated[
        str, option("KIND", "best, or weak: follow the aim even if a super-stable matching exists.")
    ] = "best",
    seed: Seed = 0,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    as_json: AsJson = False,
    output: Outputs = None,
) -> int:
    """Give the best stable allocation that keeps the seats and the rules."""
    from ..allocation.answering import answer_allocate
    from ..present.allocating import allocate_question

    paths = output or []
    for at, path in enumerate(paths):
        check_output(path, RESULT_SUFFIXES + PAGE_SUFFIXES, *source.paths, previous, *paths[:at])
    instance = source.read()
    question = allocate_question(instance, aim, typed(stability), seed, points, previous)
    with running(time_limit) as clock:
        with progress("allocating"):
            result = answer_allocate(admit(instance, "allocate"), question, clock)
        show(result, as_json)
        save_all(result, paths, clock, source, previous)
    return EXIT_CODES[result.status]
