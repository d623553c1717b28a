"""The application, its exit codes, and the options that several commands share."""

import functools
import inspect
import os
import traceback
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from .. import __version__
from ..errors import InputError, InputWarning
from ..output.writing import require_suffix
from ..spelling import on_command_line
from .console import say, tell
from .inputs import Input

ANSWER, IMPOSSIBLE, BAD_INPUT, UNDECIDED, CRASH, INTERRUPTED = 0, 1, 2, 3, 70, 130
EXIT_CODES = {"solved": ANSWER, "feasible": ANSWER, "infeasible": IMPOSSIBLE, "unknown": UNDECIDED}

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The seed of the random draws.")]
TimeLimit = Annotated[
    float, typer.Option(metavar="S", help="Seconds for any search; inf for no limit.")
]


def output_option(description: str) -> Any:
    return typer.Option("--output", "-o", metavar="FILE", help=description)


app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _version(asked: bool) -> None:
    if asked:
        say(f"superstable {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, help="Print the version.")
    ] = False,
) -> None:
    """Two-sided matching with ties: find a super-stable matching, or the smallest change that
    makes one exist.

    Exit codes: 0 an answer; 1 proven impossible, or not verified; 2 bad input; 3 undecided at the
    time limit; 70 an internal error.
    """


def command(function: Callable[..., int]) -> Callable[..., int]:
    """Register a function that returns its exit code. Its `source` becomes the input options."""
    own = dict(inspect.signature(function).parameters)
    shared = dict(inspect.signature(Input).parameters) if own.pop("source", None) else {}

    @functools.wraps(function)
    def run(**options: Any) -> None:
        token = on_command_line.set(True)
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = lambda message, *_: tell("warning: ", message)
            try:
                source = [Input(**{name: options.pop(name) for name in shared})] if shared else []
                code = function(*source, **options)
            except InputError as error:
                tell("error: ", error)
                code = BAD_INPUT
            except KeyboardInterrupt:
                code = INTERRUPTED
            except BaseException as error:  # a panic in Polars is not an Exception
                tell("internal error: ", f"{type(error).__name__}: {error}")
                if os.environ.get("SUPERSTABLE_TRACEBACK"):
                    traceback.print_exc()
                code = CRASH
        on_command_line.reset(token)
        raise typer.Exit(code)

    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*own.values(), *shared.values())]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    app.command(function.__name__)(run)
    return function


def check_output(path: str | None, suffixes: tuple[str, ...] | None, *others: str | None) -> None:
    """Refuse, before any work, a file that cannot be written or that would replace another."""
    if path is None:
        return
    if suffixes:
        require_suffix(path, suffixes)
    target = Path(path)
    if not target.parent.is_dir() or target.is_dir():
        raise InputError(f"{path}: cannot write the file: its folder is missing, or it is a folder")
    for other in filter(None, others):
        if target.resolve() == Path(other).resolve():
            raise InputError(f"{path}: this command uses that file already; choose another name")
