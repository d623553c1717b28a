"""Whether anything waits for a kernel to be compiled, so that a terminal can say so."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Notices:
    """One for the process, as any thread may be the one that compiles."""

    def __init__(self) -> None:
        self.waiting = 0
        self.listener: Callable[[bool], None] = lambda _: None
        self._lock = threading.Lock()

    @contextmanager
    def compiling(self) -> Iterator[None]:
        self._count(1)
        try:
            yield
        finally:
            self._count(-1)

    def _count(self, change: int) -> None:
        with self._lock:
            self.waiting += change
            self.listener(self.waiting > 0)


notices = Notices()
