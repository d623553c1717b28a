"""A study's rows, in a file and back."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from ..errors import InputError, require_count
from ..market.kinds import FilePath
from ..output.atomic import descriptor_of, writing
from ..reading.guess.heading import plain_tables
from ..reading.opening import open_alone
from ..reading.options import Options
from .generating import Recipe
from .measuring import MEASURES, SEARCHED, Measures, columns_of, linear_measures

ALL_SETTINGS = [field.name for field in fields(Recipe)]
SETTINGS = ALL_SETTINGS[: ALL_SETTINGS.index("seed") + 1]  # the rest show only where they are used


def settings_of(plans: Iterable[Recipe]) -> list[str]:
    return ALL_SETTINGS if any(p.supervisors or p.places != 1 for p in plans) else SETTINGS


def rows_of(
    done: Mapping[Recipe, Measures], settings: list[str], measures: list[str]
) -> list[list[Any]]:
    return [
        [*(getattr(plan, name) for name in settings), *map(found.get, measures)]
        for plan, found in done.items()
    ]


def saved_table(done: Mapping[Recipe, Measures]) -> list[list[Any]]:
    """The header and the rows, with every column that any row has."""
    searches = [
        name for name, column in SEARCHED.items() if any(column in m for m in done.values())
    ]
    settings, measures = settings_of(done), columns_of(searches)
    return [settings + measures, *rows_of(done, settings, measures)]


def earlier_rows(path: FilePath) -> dict[Recipe, Measures]:
    with writing(path):
        if descriptor_of(path) is not None:
            raise OSError("a study saves many times, so it needs a file and not a stream")
        return _load(path) if Path(path).exists() else {}


def _load(path: FilePath) -> dict[Recipe, Measures]:
    options = Options()
    table = plain_tables(open_alone(path, "the study", options), options)[0]
    searches = [name for name, column in SEARCHED.items() if column in table.header]
    known = [settings + columns_of(searches) for settings in (SETTINGS, ALL_SETTINGS)]
    if table.header not in known or table.notes:
        raise InputError(f"{path}: this file is not a study, so it will not be resumed or replaced")
    numbers = [column.tolist() for column in table.numbers(range(1, len(table.header)))]
    done = {}
    for row, (model, *values) in enumerate(zip(table.texts(0), *numbers, strict=True)):
        whole = (int(value) if value.is_integer() else value for value in values)
        cells: dict[str, Any] = dict(zip(table.header, [model.strip(), *whole], strict=True))
        try:
            plan = Recipe(**{name: cells[name] for name in ALL_SETTINGS if name in cells})
            run = [name for name in searches if not math.isnan(cells[SEARCHED[name]])]
            filled = linear_measures(plan) + columns_of(run)[len(MEASURES) :]
            found: Measures = {name: require_count(name, cells[name]) for name in filled}
        except InputError as error:
            raise InputError(f"{table.place(row)}: {error}") from None
        done[plan] = found
    return done
