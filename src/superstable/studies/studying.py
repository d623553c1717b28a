"""`study`: how often, and how badly, super-stability fails over a grid of random markets."""

import inspect
import math
import time
from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import fields
from functools import partial
from itertools import islice, product
from typing import TYPE_CHECKING, Any, Literal

from ..errors import InputError, require_count, require_one_of
from ..market.kinds import FilePath
from ..optimize.clock import DEFAULT_TIME_LIMIT, listener, seconds
from ..output.spreadsheets import write_rows
from .generating import Recipe, generate, recipe
from .measuring import SEARCHED, columns_of, measure
from .saved_rows import earlier_rows, rows_of, saved_table, settings_of
from .workers import finished_batches

if TYPE_CHECKING:
    from polars import DataFrame

Search = Literal["ties", "both"]
MAX_MARKETS = 10_000_000  # each one's row is held in memory
PAIRS_PER_BATCH = 200_000
SAVE_EVERY = 2.0  # seconds


def study(
    grid: Mapping[str, str | float | Iterable[str | float | None] | None],
    seeds: int = 100,
    *,
    output: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    measures: Search | Iterable[Search] | None = (),
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> "DataFrame":
    """Repair `seeds` random markets at each point of a grid, and return a Polars row for each.

    `grid` maps arguments of `generate` to a value or a list of them. Rows are saved to the CSV
    file `output` as they finish, and those already there are not run again. The work goes to
    `workers` local processes (by default one a core), or to the Dask `scheduler` at an address.
    `measures` adds searches, of up to `time_limit` seconds each: "ties" for the fewest agents who
    must break one, and "both" for the fewest to delete from both sides.

    >>> study({"doctors": 20, "ties": [0, 1]}, seeds=2, workers=1)["exists"].to_list()
    [True, True, False, False]
    """
    import polars as pl

    plans = _plans(grid, require_count("seeds", seeds, least=1))
    if workers is not None:
        require_count("workers", workers, least=1)
        if scheduler is not None:
            raise InputError("--workers is for local runs, so it cannot go with --scheduler")
    searches = [measures] if isinstance(measures, str) else list(measures or ())
    for name in searches:
        require_one_of("a measure", name, SEARCHED)
    if "ties" in searches and any(plan.supervisors or plan.places > 1 for plan in plans):
        raise InputError("the measure ties is not supported with supervisors or several places")
    job = partial(measure, searches=searches, time_limit=seconds(time_limit))
    done = {} if output is None else earlier_rows(output)

    def save() -> None:
        if output is not None:
            write_rows(
                output, saved_table({plan: done[plan] for plan in plans if plan in done} | done)
            )

    save()  # a path that cannot be written should fail before the work, not after
    needed = {"exists", *(SEARCHED[name] for name in searches)}
    pending = [plan for plan in plans if not needed <= done.get(plan, {}).keys()]
    left, saved_at = len(pending), time.monotonic()
    batches = [[plan] for plan in pending] if searches else _batches(pending)
    finished = finished_batches(job, batches, workers, scheduler)
    try:
        for batch in finished:
            done.update({plan: done.get(plan, {}) | found for plan, found in batch.items()})
            left -= len(batch)
            listener.get()(f"{len(plans) - left:,} of {len(plans):,} markets")
            if time.monotonic() - saved_at > SAVE_EVERY:
                save()
                saved_at = time.monotonic()
    finally:
        with closing(finished):  # which ends the workers
            save()
    settings, columns = settings_of(plans), columns_of(searches)
    kinds = {field.name: field.type for field in fields(Recipe) if field.name in settings}
    rows = rows_of({plan: done[plan] for plan in plans}, settings, columns)
    frame = pl.DataFrame(rows, kinds | dict.fromkeys(columns, int), orient="row")  # type: ignore[arg-type]
    return frame.cast({"exists": pl.Boolean})


def _plans(grid: Mapping[str, Any], seeds: int) -> list[Recipe]:
    allowed = [name for name in inspect.signature(generate).parameters if name != "seed"]
    axes = {}
    for name, values in grid.items():
        require_one_of("a key of the grid", name, allowed)
        several = isinstance(values, Iterable) and not isinstance(values, str)
        axes[name] = list(islice(values, MAX_MARKETS + 1)) if several else [values]
    if "doctors" not in axes or not all(axes.values()):
        raise InputError("the grid needs doctors, and at least one value for each key")
    markets = seeds * math.prod(map(len, axes.values()))
    if markets > MAX_MARKETS:
        raise InputError(
            f"a study takes at most {MAX_MARKETS:,} markets; use fewer --seeds, or a smaller grid"
        )
    points = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    return list(
        dict.fromkeys(recipe(**point, seed=seed) for point in points for seed in range(seeds))
    )


def _batches(plans: list[Recipe]) -> list[list[Recipe]]:
    batches: list[list[Recipe]] = []
    room = 0
    for plan in plans:
        if room <= 0:
            batches.append([])
            room = PAIRS_PER_BATCH
        batches[-1].append(plan)
        room -= plan.doctors * plan.length + 5_000
    return batches
