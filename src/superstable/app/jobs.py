"""A search in a child process, so that the page stays alive and a crash costs nothing."""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from typing import Any

from .. import systems

Search = Callable[..., Any]  # a function of `searches`, which takes its clock last


class Job:
    """When the search ends, `done` gets its answer or `failed` the reason, under the `lock`."""

    def __init__(
        self,
        title: str,
        call: tuple[Search, tuple[Any, ...], float],
        lock: AbstractContextManager[Any],
        done: Callable[[Any], None],
        failed: Callable[[str], None],
    ) -> None:
        self.title, self.time_limit, self.started = title, call[2], time.monotonic()
        self.progress, self.is_stopping, self.is_over = "", False, False
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115  `_follow` closes it
        self._is_sent, self._is_killed = threading.Event(), False
        self.child = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            **systems.apart_from_ctrl_c(),
        )
        request = pickle.dumps(call)
        self._thread = threading.Thread(
            target=self._follow, args=(request, lock, done, failed), daemon=True
        )
        self._thread.start()

    def stop(self) -> None:
        """Have the search end with its best so far."""
        self.is_stopping = True
        if self._is_sent.is_set():
            self._send(b"!")

    def kill(self) -> None:
        self._is_killed = True
        self.child.kill()

    def _send(self, data: bytes) -> None:
        assert self.child.stdin is not None
        with suppress(OSError, ValueError):  # the child has ended, which `_answer` finds out
            self.child.stdin.write(data)
            self.child.stdin.flush()

    def _follow(
        self,
        request: bytes,
        lock: AbstractContextManager[Any],
        done: Callable[[Any], None],
        failed: Callable[[str], None],
    ) -> None:
        self._send(request)
        self._is_sent.set()
        if self.is_stopping:
            self.stop()
        kind, content = self._answer()
        self.child.kill()
        with suppress(OSError), self._errors, self.child:  # closes the pipes and waits
            pass
        with lock:
            try:
                (done if kind == "done" else failed)(content)
            except Exception as error:  # such as a full disk
                failed(str(error))
            self.is_over = True

    def _answer(self) -> tuple[str, Any]:
        assert self.child.stdout is not None
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while (news := pickle.load(self.child.stdout))[0] == "progress":
                self.progress = news[1]
            return news[0], news[1]
        code = self.child.wait()
        if self._is_killed:
            return "failed", "The search was abandoned. Nothing has changed"
        self._errors.seek(0)
        last = self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]
        cause = last or f"code {code}; the computer may be short of memory"
        return "failed", f"The search broke down ({cause}). Your work is safe, so you can try again"
