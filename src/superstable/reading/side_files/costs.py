"""A table of what each agent costs to change."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...errors import InputError, warn_of
from ...market.instance import Instance
from ...market.kinds import FilePath
from ...market.lists import SIDES
from ...market.lookup import find_agent, side_called
from ...results.questions import as_cost
from ...tables import headers
from ...tables.cells import clean_name
from ...tables.table import Table
from ..guess.heading import plain_tables
from ..opening import open_alone
from ..options import Options


def read_costs(table: Table, instance: Instance) -> dict[tuple[str, str], float]:
    labels = [" ".join(headers.tokens(header)) for header in table.header]
    nouns = list(map(headers.noun, table.header))
    side = labels.index("side") if "side" in labels else None
    named = [at for at, noun in enumerate(nouns) if side_called(noun, instance.words) is not None]
    named = [labels.index("name")] if "name" in labels else named
    if "cost" not in labels or len(named) != 1:
        raise table.error("a costs file needs the columns side, name and cost")
    name, cost = named[0], labels.index("cost")
    table.note_unused([side, name, cost])
    sides = [nouns[name]] * len(table.lines) if side is None else table.texts(side)
    rows = zip(sides, table.texts(name), table.numbers([cost])[0].tolist(), strict=True)
    costs: dict[tuple[str, str], float] = {}
    first: dict[tuple[str, str], int] = {}
    for row, (its_side, its_name, value) in enumerate(rows):
        place, cleaned = table.place(row), clean_name(its_name)
        found = find_agent(instance, (its_side, cleaned) if its_side else cleaned, place)
        key = SIDES[found[0]], cleaned
        if np.isnan(value):
            raise InputError(f"{place}: the cost of {cleaned!r} is blank")
        if costs.setdefault(key, as_cost(value, place)) != value:
            raise InputError(f"{place}: {cleaned!r} has another cost at {table.place(first[key])}")
        first.setdefault(key, row)
    return costs


def load_costs(
    instance: Instance, path: FilePath, encoding: str | None, decimal: str | None
) -> Mapping[Any, float]:
    options = Options(encoding=encoding, decimal=decimal)
    table = plain_tables(open_alone(path, "costs", options, takes_encoding=True), options)[0]
    costs = read_costs(table, instance)
    warn_of(table.notes)
    return costs
