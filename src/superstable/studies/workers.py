"""Spread batches of work over local processes or a Dask cluster."""

import os
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator
from typing import TypeVar

from .. import systems
from ..errors import InputError

Batch = TypeVar("Batch")
Done = TypeVar("Done")
CONNECT_SECONDS = 10
WATCH_SECONDS = 0.2


def finished_batches(
    work: Callable[[Batch], Done], batches: list[Batch], workers: int | None, scheduler: str | None
) -> Generator[Done, None, None]:
    """The result of each batch, in the order that they finish."""
    if not batches:
        return
    if scheduler is not None:
        yield from _on_cluster(work, batches, scheduler)
    elif workers == 1 or len(batches) == 1 or not systems.can_start_python():
        yield from map(work, batches)
    else:
        yield from _on_this_machine(work, batches, workers)


def _on_this_machine(
    work: Callable[[Batch], Done], batches: list[Batch], workers: int | None
) -> Iterator[Done]:
    from joblib import Parallel, delayed
    from joblib.externals.loky.process_executor import TerminatedWorkerError

    pool = Parallel(
        workers or -1,
        backend="loky",  # whose workers are children of this process
        return_as="generator_unordered",
        batch_size=1,
        initializer=_leave_with,
        initargs=(os.getpid(),),
    )
    results = pool(map(delayed(work), batches))
    try:
        for result in results:  # noqa: UP028  `yield from` would close it, with a warning
            yield result
    except TerminatedWorkerError as error:
        if "SIGKILL" in str(error):  # how the system ends a process when memory runs out
            raise MemoryError("a worker was killed") from error
        raise
    finally:
        with warnings.catch_warnings(action="ignore"):  # of the batches that are given up
            results.close()


def _leave_with(parent: int) -> None:
    """End this worker once its parent has gone, however that came about."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(WATCH_SECONDS)
        os._exit(1)

    if systems.orphans_get_new_parents():
        threading.Thread(target=watch, daemon=True).start()


def _on_cluster(
    work: Callable[[Batch], Done], batches: list[Batch], address: str
) -> Iterator[Done]:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: cannot connect to {address}: {error}") from None
    with client:
        # The scheduler runs a lost worker's batches again, and result() waits for those too.
        for future in as_completed(client.map(work, batches, pure=False), loop=client.loop):
            yield future.result()
