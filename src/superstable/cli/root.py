"""The application, its exit codes, and the options that several commands share."""

import errno
import functools
import inspect
import os
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from .. import __version__, systems
from ..errors import InputError, InputWarning
from ..output.atomic import require_writable, writing
from ..output.writing import require_suffix
from ..spelling import on_command_line
from .console import say, tell
from .inputs import Input

ANSWER, IMPOSSIBLE, BAD_INPUT, UNDECIDED, CRASH, INTERRUPTED = 0, 1, 2, 3, 70, 130
EXIT_CODES = {"solved": ANSWER, "feasible": ANSWER, "infeasible": IMPOSSIBLE, "unknown": UNDECIDED}
TERMINATED = 143
_NO_ROOM = ("failed to map segment", "Cannot allocate memory", "can't start new thread")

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

    Exit codes: 0 an answer; 1 proven impossible, or not verified; 2 bad input, unwritable output
    or too little memory; 3 undecided at the time limit; 70 an internal error.
    """


def failed(error: BaseException) -> int:
    """Say what went wrong, and give the exit code."""
    # An import that Ctrl-C stops may raise an error of its own.
    if isinstance(error, KeyboardInterrupt) or (
        isinstance(error, ImportError) and isinstance(error.__context__, KeyboardInterrupt)
    ):
        return INTERRUPTED
    if isinstance(error, InputError):
        tell("error: ", error)
        return BAD_INPUT
    if os.environ.get("SUPERSTABLE_TRACEBACK"):
        traceback.print_exception(error)
    if isinstance(error, OSError) and error.errno == errno.ENAMETOOLONG:
        tell("error: ", f"{error.filename}: {error.strerror}")
    elif _out_of_memory(error):
        traceback.clear_frames(error.__traceback__)  # frees their arrays
        tell("error: ", "out of memory; allow this process more, or use a smaller market")
    else:
        tell("internal error: ", f"{type(error).__name__}: {error}")
        return CRASH
    return BAD_INPUT


def _out_of_memory(error: BaseException | None) -> bool:
    """Libraries wrap the error, and a thread or a late import may be the first to lack room."""
    return error is not None and (
        isinstance(error, MemoryError)
        or (isinstance(error, OSError) and error.errno == errno.ENOMEM)
        or any(sign in str(error) for sign in _NO_ROOM)
        or _out_of_memory(error.__cause__ or error.__context__)
    )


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
            except BaseException as error:  # a panic in Polars is not an Exception
                code = failed(error)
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
    with writing(path):
        if not target.parent.is_dir() or target.is_dir():
            raise OSError("its folder is missing, or it is a folder")
        with suppress(FileNotFoundError):
            target.stat()  # a name that is too long, or a circle of links
    for other in filter(None, others):
        if systems.same_file(path, other):
            raise InputError(f"{path}: this command uses that file already; choose another name")
    require_writable(path)
    if systems.seems_open_in_excel(target):
        tell("warning: ", f"{path} seems to be open in Excel; close it there without saving")
