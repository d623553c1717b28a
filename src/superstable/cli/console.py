"""Results go to standard output; warnings, errors and progress go to standard error."""

import json
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TextIO

from ..optimize.clock import listener
from ..phrases import printable

QUIET_SECONDS = 0.5  # a quick answer shows no progress, and never loads Rich


def _write(stream: TextIO, text: str) -> None:
    encoding = getattr(stream, "encoding", None) or "utf-8"
    try:
        stream.write(text.encode(encoding, "backslashreplace").decode(encoding) + "\n")
        stream.flush()
    except BrokenPipeError:  # the reader has seen enough, which must not change the exit code
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say(text: object) -> None:
    _write(sys.stdout, str(text))


def say_json(document: Any) -> None:
    say(json.dumps(document))


def tell(label: str, text: object) -> None:
    _write(sys.stderr, printable(f"{label}{text}"))


@contextmanager
def progress(first: str) -> Iterator[None]:
    """On a terminal, show what the library reports on one line that clears itself."""
    if not sys.stderr.isatty():
        yield
        return
    latest = [first]

    def show() -> None:
        from rich.console import Console
        from rich.progress import Progress, ProgressColumn, SpinnerColumn, TimeElapsedColumn
        from rich.text import Text

        class Latest(ProgressColumn):
            def render(self, task: object) -> Text:
                return Text(printable(latest[0]))

        columns = SpinnerColumn(), TimeElapsedColumn(), Latest()
        line = Progress(
            *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
        )
        stack.enter_context(line).add_task("")

    with ExitStack() as stack:
        token = listener.set(lambda text: latest.__setitem__(0, text))
        timer = threading.Timer(QUIET_SECONDS, show)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()
            listener.reset(token)
