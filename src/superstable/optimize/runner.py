"""Run HiGHS under a clock.

HiGHS can overrun its own time limit by minutes on a large model, so those go to a child process
that can be killed. A frozen program can start no child, so there the limit may be overrun.
"""

import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress

from .. import systems
from ..errors import InternalError
from .clock import Clock
from .highs import Answer, run_highs
from .program import Program

CHILD_FROM_ROWS = 3_000
KILLED = -9  # how the system ends its largest process when memory runs out


def minimise(
    program: Program,
    clock: Clock,
    watch: Callable[[Answer], None] = lambda _: None,
    meanwhile: Callable[[], None] | None = None,
) -> Answer:
    """The best answer by the time the clock expires.

    `watch` sees each step forward. `meanwhile` is a short job that is repeated while a child works.
    """
    best = Answer()

    def hear(news: Answer) -> None:
        nonlocal best
        values = best.values if news.values is None else news.values
        best = Answer(values, max(best.bound, news.bound), news.finished)
        watch(best)

    if clock.expired:
        return best
    if program.row_count < CHILD_FROM_ROWS or not systems.can_start_python():
        hear(run_highs(program, clock.remaining, hear, lambda: clock.expired))
    else:
        _in_child(program, clock, hear, meanwhile)
    return best


def _in_child(
    program: Program,
    clock: Clock,
    hear: Callable[[Answer], None],
    meanwhile: Callable[[], None] | None,
) -> None:
    inbox: queue.SimpleQueue[Answer | Exception | None] = queue.SimpleQueue()
    with tempfile.TemporaryFile() as errors:
        child = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            **systems.apart_from_ctrl_c(),
        )
        talk = threading.Thread(target=_talk, args=(child, program, clock, inbox), daemon=True)
        talk.start()
        try:
            while not (clock.expired and inbox.empty()):
                if meanwhile and inbox.empty():
                    meanwhile()
                    continue
                with suppress(queue.Empty):
                    news = inbox.get(timeout=0.05)
                    if news is None or (isinstance(news, Exception) and clock.expired):
                        return
                    if isinstance(news, MemoryError):
                        raise news
                    if isinstance(news, Exception):
                        code = child.wait()
                        errors.seek(0)
                        last = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
                        raise _ending(code, last)
                    hear(news)
        finally:
            child.kill()
            talk.join()
            with suppress(OSError), child:  # closes the pipes and waits
                pass


def _ending(code: int, last_words: str) -> Exception:
    text = f"the HiGHS process ended with code {code}. {last_words}"
    starved = code == KILLED or "MemoryError" in last_words or "bad_alloc" in last_words
    return MemoryError(text) if starved else InternalError(text)


def _talk(
    child: "subprocess.Popen[bytes]",
    program: Program,
    clock: Clock,
    inbox: "queue.SimpleQueue[Answer | Exception | None]",
) -> None:
    assert child.stdin is not None
    assert child.stdout is not None
    try:
        pickle.dump((program, clock.remaining), child.stdin)
        child.stdin.flush()
        while (news := pickle.load(child.stdout)) is not None:
            inbox.put(news)
        inbox.put(None)
    except (EOFError, OSError, MemoryError, pickle.UnpicklingError) as error:
        inbox.put(error)
