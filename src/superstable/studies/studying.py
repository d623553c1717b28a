"""`study`: how often, and how badly, super-stability fails over a grid of random markets."""

import inspect
import math
import time
from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import astuple, fields
from itertools import islice, product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError, require_count, require_one_of
from ..market.kinds import FilePath
from ..market.lists import DOCTORS, HOSPITALS
from ..matching.procedure import propose
from ..optimize.clock import listener
from ..output.atomic import descriptor_of, writing
from ..output.spreadsheets import write_rows
from ..tables.delimited import table_from_text
from ..tables.files import decode, read_bytes
from ..tables.options import Options
from .generating import Recipe, generate, market_from, recipe
from .workers import finished_batches

if TYPE_CHECKING:
    from polars import DataFrame

SETTINGS = [field.name for field in fields(Recipe)]
MEASURES = ["exists", "doctors_to_delete", "hospitals_to_delete"]
Measures = tuple[int, int, int | None]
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
) -> "DataFrame":
    """Repair `seeds` random markets at each point of a grid, and return a Polars row for each.

    `grid` maps arguments of `generate` to a value or a list of them. Rows are saved to the CSV
    file `output` as they finish, and those already there are not run again. The work goes to
    `workers` local processes (by default one a core), or to the Dask `scheduler` at an address.

    >>> study({"doctors": 20, "ties": [0, 1]}, seeds=2, workers=1)["exists"].to_list()
    [True, True, False, False]
    """
    import polars as pl

    plans = _plans(grid, require_count("seeds", seeds, least=1))
    if workers is not None:
        require_count("workers", workers, least=1)
        if scheduler is not None:
            raise InputError("--workers is for local runs, so it cannot go with --scheduler")
    done = {} if output is None else _earlier_rows(output)

    def save() -> None:
        if output is not None:
            order = dict.fromkeys([*(plan for plan in plans if plan in done), *done])
            write_rows(output, [SETTINGS + MEASURES, *((*astuple(p), *done[p]) for p in order)])

    save()  # a path that cannot be written should fail before the work, not after
    pending = [plan for plan in plans if plan not in done]
    left, saved_at = len(pending), time.monotonic()
    finished = finished_batches(measure, _batches(pending), workers, scheduler)
    try:
        for batch in finished:
            done.update(batch)
            left -= len(batch)
            listener.get()(f"{len(plans) - left:,} of {len(plans):,} markets")
            if time.monotonic() - saved_at > SAVE_EVERY:
                save()
                saved_at = time.monotonic()
    finally:
        with closing(finished):  # which ends the workers
            save()
    kinds = {field.name: field.type for field in fields(Recipe)} | dict.fromkeys(MEASURES, int)
    rows = [(*astuple(plan), *done[plan]) for plan in plans]
    return pl.DataFrame(rows, kinds, orient="row").cast({"exists": pl.Boolean})  # type: ignore[arg-type]


def measure(plans: list[Recipe]) -> dict[Recipe, Measures]:
    """The one-sided repairs that take linear time. Hospitals need capacities of 1 for that."""
    measures = {}
    for plan in plans:
        market = market_from(plan).market
        doctors = propose(market, HOSPITALS).deficit
        hospitals = propose(market, DOCTORS).deficit if plan.capacity <= 1 else None
        measures[plan] = int(doctors == 0), doctors, hospitals
    return measures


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


def _earlier_rows(path: FilePath) -> dict[Recipe, Measures]:
    with writing(path):
        if descriptor_of(path) is not None:
            raise OSError("a study saves many times, so it needs a file and not a stream")
        return _load(path) if Path(path).exists() else {}


def _load(path: FilePath) -> dict[Recipe, Measures]:
    options = Options()
    table = table_from_text(decode(read_bytes(path)[0], str(path), None, []), str(path), options)
    if table.header != SETTINGS + MEASURES or options.notes:
        raise InputError(f"{path}: this file is not a study, so it will not be resumed or replaced")
    numbers = [column.tolist() for column in table.numbers(range(1, len(table.header)))]
    done = {}
    for row, (model, *values) in enumerate(zip(table.texts(0), *numbers, strict=True)):
        *settings, exists, doctors, hospitals = (int(v) if v.is_integer() else v for v in values)
        try:
            plan = Recipe(model.strip(), *settings)
            counts = [
                require_count(*pair) for pair in zip(MEASURES, (exists, doctors), strict=False)
            ]
            fewest = require_count(MEASURES[2], hospitals) if plan.capacity <= 1 else None
        except InputError as error:
            raise InputError(f"{table.place(row)}: {error}") from None
        done[plan] = counts[0], counts[1], fewest
    return done
