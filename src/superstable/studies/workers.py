"""Spread batches of work over local processes or a Dask cluster."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from ..errors import InputError

Batch = TypeVar("Batch")
Done = TypeVar("Done")
CONNECT_SECONDS = 10


def finished_batches(
    work: Callable[[Batch], Done], batches: list[Batch], workers: int | None, scheduler: str | None
) -> Iterator[Done]:
    """The result of each batch, in the order that they finish."""
    if not batches:
        return
    if scheduler is not None:
        yield from _on_cluster(work, batches, scheduler)
    elif workers == 1 or len(batches) == 1:
        yield from map(work, batches)
    else:
        from joblib import Parallel, delayed

        pool = Parallel(workers or -1, return_as="generator_unordered", batch_size=1)
        yield from pool(map(delayed(work), batches))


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
