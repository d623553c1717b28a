"""A time limit that Ctrl-C can bring forward, and the channel for progress."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from numbers import Real

from ..errors import InputError
from ..results.result import Result

DEFAULT_TIME_LIMIT = 60.0

# The command line sets this, to show a line of progress.
listener: ContextVar[Callable[[str], None]] = ContextVar("listener", default=lambda _: None)


@dataclass(frozen=True)
class Clock:
    deadline: float = math.inf
    interrupted: threading.Event = field(default_factory=threading.Event)
    label: str = ""
    # Set once any step has seen its share of the time run out. The answer may then depend on time.
    cut_in: threading.Event = field(default_factory=threading.Event)

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted.is_set() else max(0.0, self.deadline - time.monotonic())

    @property
    def expired(self) -> bool:
        if expired := self.remaining == 0:
            self.cut_in.set()
        return expired

    def share(self, fraction: float, label: str = "") -> "Clock":
        """A clock for one step, with this fraction of the time that is left."""
        deadline = time.monotonic() + fraction * self.remaining
        return replace(self, deadline=deadline, label=label or self.label)

    def within(self, most: float) -> "Clock":
        """A clock for one step, with at most this many seconds."""
        return replace(self, deadline=min(self.deadline, time.monotonic() + most))

    def stamped(self, result: Result) -> Result:
        """The result, marked if the time cut in."""
        return replace(result, cut_short=True) if self.cut_in.is_set() else result

    def say(self, text: str) -> None:
        listener.get()(f"{self.label}: {text}" if self.label else text)


def seconds(time_limit: object) -> float:
    if time_limit is None:
        return math.inf
    if (
        isinstance(time_limit, bool)
        or not isinstance(time_limit, Real)
        or not float(time_limit) >= 0
    ):
        raise InputError(f"--time-limit must be 0 or more seconds, not {time_limit!r}")
    return float(time_limit)


@contextmanager
def running(time_limit: float | None) -> Iterator[Clock]:
    """Start a clock. A first Ctrl-C makes it expire, and a second one raises as usual."""
    clock = Clock(time.monotonic() + seconds(time_limit))

    def stop_early(*_: object) -> None:
        clock.interrupted.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if ours:
        signal.signal(signal.SIGINT, stop_early)
    try:
        yield clock
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
