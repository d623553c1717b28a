"""Start a process that compiles kernels into the cache. A thread would wait for Numba's lock."""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any

Order = tuple[str, str, tuple[Any, ...]]  # a kernel's module, name and signature


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def start(orders: list[Order]) -> list[threading.Event]:
    """An event for each order, set when it is done or has failed. None without a spare core."""
    if not orders or cores() < 2 or getattr(sys, "frozen", False):
        return []
    request = pickle.dumps(orders)
    child = subprocess.Popen(
        [sys.executable, "-P", "-m", f"{__package__}.compile_worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        bufsize=0,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        start_new_session=True,  # Ctrl-C is for the parent to handle
    )
    atexit.register(child.kill)
    events = [threading.Event() for _ in orders]

    def follow() -> None:
        assert child.stdin is not None
        assert child.stdout is not None
        with child:
            with suppress(OSError), child.stdin:
                child.stdin.write(request)
            for event in events:
                child.stdout.read(1)  # returns at once if the child has died
                event.set()

    threading.Thread(target=follow, daemon=True).start()
    return events
