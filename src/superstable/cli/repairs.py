"""The commands that change a market: `repair`, `ask` and `frontier`."""

from typing import Annotated

from typer import Option

import superstable as ss

from ..optimize.clock import DEFAULT_TIME_LIMIT
from ..output.writing import INSTANCE_SUFFIXES, RESULT_SUFFIXES
from ..reading.side_files.costs import load_costs
from .console import progress, tell
from .inputs import Input, option, typed
from .printing import Delete, Output, save, show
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
def repair(
    source: Input,
    delete: Delete = None,
    max_doctors: Annotated[int | None, option("Q1", "Change at most this many.")] = None,
    max_hospitals: Annotated[int | None, option("Q2", "Change at most this many.")] = None,
    costs: Annotated[str | None, option("FILE", "A table of side, name and cost.")] = None,
    keep: Annotated[
        list[str] | None, option("NAME", "Never change this agent; doctor:NAME picks a side.")
    ] = None,
    seats: Annotated[str | None, option("WAY", "add or remove seats, and delete nobody.")] = None,
    ties: Annotated[
        bool, Option("--ties", help="Delete nobody: have the fewest agents break a tie.")
    ] = False,
    certify: Annotated[
        bool, Option("--certify", help="Spend the time on a proof that verify can check.")
    ] = False,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    as_json: AsJson = False,
    output: Output = None,
    write_instance: Annotated[str | None, option("FILE", "Save the repaired market.")] = None,
) -> int:
    """Find the smallest change that makes a super-stable matching exist."""
    check_output(output, RESULT_SUFFIXES, *source.paths, costs)
    check_output(write_instance, INSTANCE_SUFFIXES, *source.paths, costs, output)
    instance = source.read()
    prices = None if costs is None else load_costs(instance, costs, source.encoding, source.decimal)
    with progress("repairing"):
        result = ss.repair(
            instance,
            typed(delete),
            max_doctors=max_doctors,
            max_hospitals=max_hospitals,
            costs=prices,
            keep=keep or (),
            seats=typed(seats),
            ties=ties,
            certify=certify,
            time_limit=time_limit,
        )
    show(result, as_json)
    save(result, output)
    if certify and ss.verify(instance, result).on_trust:
        tell("warning: ", "no whole proof was found, so verify will take the bound on trust")
    if write_instance is not None:
        if result.found:
            save(result.repaired_instance(), write_instance)
        else:
            tell("warning: ", f"there is no repair, so {write_instance} was not written")
    return EXIT_CODES[result.status]


@command
def ask(
    source: Input,
    seed: Seed = 0,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    as_json: AsJson = False,
    output: Annotated[str | None, output_option("Save the sheet as .csv, .tsv or .xlsx.")] = None,
) -> int:
    """Choose a few people to ask for a firmer ranking, so that a super-stable matching exists."""
    check_output(output, RESULT_SUFFIXES, *source.paths)
    instance = source.read()
    with progress("choosing questions"):
        questions = ss.ask(instance, seed=seed, time_limit=time_limit)
    show(questions, as_json)
    save(questions, output)
    return EXIT_CODES[questions.status]


@command
def frontier(
    source: Input,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    as_json: AsJson = False,
    output: Output = None,
) -> int:
    """List the best trade-offs between deleting doctors and hospitals."""
    check_output(output, RESULT_SUFFIXES, *source.paths)
    instance = source.read()
    with progress("tracing the frontier"):
        found = ss.frontier(instance, time_limit=time_limit)
    show(found, as_json)
    save(found, output)
    return ANSWER
