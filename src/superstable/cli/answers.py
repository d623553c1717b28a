"""The commands that answer a question about a market."""

from typing import Annotated

from typer import Option

import superstable as ss

from ..formats.saved import load_costs
from ..formats.writing import INSTANCE_FORMATS, INSTANCE_SUFFIXES, RESULT_SUFFIXES
from ..model.errors import InputError
from ..model.instance import find_agent
from ..model.text import printable
from ..optimize.clock import DEFAULT_TIME_LIMIT
from ..present.ways_forward import ways_forward
from .app import (
    ANSWER,
    EXIT_CODES,
    IMPOSSIBLE,
    AsJson,
    Seed,
    TimeLimit,
    check_output,
    command,
    output_option,
)
from .console import progress, say, say_json, tell
from .inputs import Input, option

Output = Annotated[str | None, output_option("Save the answer as .json, .csv, .tsv or .xlsx.")]
Delete = Annotated[str | None, option("SIDE", "hospitals (the default), doctors or both.")]


def _show(
    answer: ss.Result | ss.Frontier | ss.Verification | ss.Explanation, as_json: bool
) -> None:
    if as_json:
        say_json(answer.to_dict())
    elif isinstance(answer, ss.Result | ss.Frontier):
        say(f"Read {answer.instance}.\n\n{answer}")
    else:
        say(answer)


def _save(item: ss.Instance | ss.Result | ss.Frontier, path: str | None) -> None:
    if path is not None:
        ss.write(item, path)
        tell("Wrote ", path)


@command
def solve(
    source: Input,
    stability: Annotated[
        str, option("KIND", "super, strong, weak, or best: the first that exists.")
    ] = "super",
    optimal: Annotated[str, option("SIDE", "doctors or hospitals: whom to favour.")] = "doctors",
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
            stability,
            optimal=optimal,
            seed=seed,
            lottery=lottery,
            largest=largest,
            time_limit=time_limit,
        )
    _show(result, as_json)
    if not result.found and not as_json:
        say("\nWays forward:")
        for text, verb, options in ways_forward(result):
            say(f"  {printable(text)}")
            say(printable(f"      superstable {verb} {source} {options}".rstrip()))
    _save(result, output)
    return EXIT_CODES[result.status]


@command
def repair(
    source: Input,
    delete: Delete = None,
    max_doctors: Annotated[int | None, option("Q1", "Delete at most this many.")] = None,
    max_hospitals: Annotated[int | None, option("Q2", "Delete at most this many.")] = None,
    costs: Annotated[str | None, option("FILE", "A table of side, name and cost.")] = None,
    keep: Annotated[
        list[str] | None, option("NAME", "Never delete this agent; doctor:NAME picks a side.")
    ] = None,
    seats: Annotated[str | None, option("WAY", "add or remove seats, and delete nobody.")] = None,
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
            delete,
            max_doctors=max_doctors,
            max_hospitals=max_hospitals,
            costs=prices,
            keep=keep or (),
            seats=seats,
            time_limit=time_limit,
        )
    _show(result, as_json)
    _save(result, output)
    if write_instance is not None:
        if result.found:
            _save(result.repaired_instance(), write_instance)
        else:
            tell("warning: ", f"there is no repair, so {write_instance} was not written")
    return EXIT_CODES[result.status]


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
    _show(found, as_json)
    _save(found, output)
    return ANSWER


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
        verification = ss.verify(instance, result, stability=stability)
    _show(verification, as_json)
    return ANSWER if verification else IMPOSSIBLE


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
    about: object = result
    with progress("explaining"):
        if stability is not None:
            about = ss.solve(instance, stability, seed=seed)
        elif result is None and (delete or agent) and not trace:
            about = ss.repair(instance, delete, time_limit=time_limit)
        explanation = ss.explain(instance, agent, result=about, trace=trace)
    _show(explanation, as_json)
    return ANSWER


@command
def report(
    source: Input,
    output: Annotated[str, output_option("The page to write, as .html.")],
    seed: Seed = 0,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
) -> int:
    """Write one page with the verdict, the options, the reasons and the allocation."""
    check_output(output, (".html", ".htm"), *source.paths)
    instance = source.read()
    with progress("reporting"):
        ss.report(instance, output, seed=seed, time_limit=time_limit)
    say(f"Read {instance}.\nWrote {printable(output)}")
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
    ss.write(instance, output, to)
    say(f"Read {instance}.\nWrote {printable(output)}")
    return ANSWER
