"""Results go to standard output; warnings, errors and progress go to standard error."""

import json
import os
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TextIO, cast

from .. import systems
from ..optimize.clock import listener
from ..phrases import printable

QUIET_SECONDS = 0.5  # a quick answer shows no progress, and never loads Rich


class Unfailing:
    """A standard stream whose failure is noted, so that the work goes on and is saved."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None
        self.unread = False

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._noting():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._noting():
            self._stream.flush()

    @contextmanager
    def _noting(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if not systems.is_closed_pipe(error):  # that reader has just seen enough
                self.failure = self.failure or error
            self.unread = True
            _point_at_nothing(self._stream.fileno(), os.O_WRONLY)


def _point_at_nothing(descriptor: int, mode: int) -> None:
    opened = os.open(os.devnull, mode)
    if opened != descriptor:
        os.dup2(opened, descriptor)
        os.close(opened)
    os.set_inheritable(descriptor, True)


def guard_streams() -> Unfailing:
    """Make the process's standard streams safe to write to, and give standard output."""
    for descriptor, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            # Else the next file to be opened takes this number. Read-only, so writes still fail.
            _point_at_nothing(descriptor, os.O_WRONLY if name == "stderr" else os.O_RDONLY)
            setattr(sys, name, os.fdopen(descriptor, "w" if descriptor else "r", closefd=False))
    for stream in (sys.stdout, sys.stderr):
        systems.keep_names_whole(stream)
    output = Unfailing(sys.stdout)
    sys.stdout, sys.stderr = cast(TextIO, output), cast(TextIO, Unfailing(sys.stderr))
    return output


def _write(stream: TextIO, text: str) -> None:
    encoding = getattr(stream, "encoding", None) or "utf-8"
    stream.write(text.encode(encoding, "backslashreplace").decode(encoding) + "\n")
    stream.flush()


def say(text: object) -> None:
    _write(sys.stdout, str(text))


def say_pieces(pieces: Iterable[str]) -> None:
    """Print a line of ASCII that may be too long to hold, for as long as anyone reads it."""
    for piece in pieces:
        sys.stdout.write(piece)
        if getattr(sys.stdout, "unread", False):
            break
    say("")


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
