"""Each rule as rows of the model."""

from collections import defaultdict
from collections.abc import Iterable
from functools import singledispatch

import numpy as np

from ...market.instance import Instance
from ...market.lists import DOCTORS, HOSPITALS
from ...market.rules import (
    Apart,
    Even,
    Fixed,
    Forbidden,
    GroupRule,
    Minimum,
    MostOpen,
    MustRun,
    PairRule,
    Quota,
    Rule,
    Together,
)
from .model import INF, Model


def feasible_model(instance: Instance, rules: Iterable[Rule]) -> Model:
    model = Model(instance)
    for rule in rules:
        add_rows(rule, model)
    return model


@singledispatch
def add_rows(rule: Rule, model: Model) -> None:
    raise NotImplementedError(f"no rows state a {type(rule).__name__}")


@add_rows.register
def _(rule: Minimum, model: Model) -> None:
    if rule.least > 1:
        hospital = model.hospital_number(rule.hospital)
        model.minimum[hospital] = least = min(rule.least, model.seats[hospital] + 2)
        model.opens_freely[hospital] = False
        size = model.chosen[model.pairs_at(hospital)]
        model.row(0, INF, (size, 1), ([model.runs[hospital]], -least))


@add_rows.register
def _(rule: MustRun, model: Model) -> None:
    hospital = model.hospital_number(rule.hospital)
    model.must_run[hospital] = True
    model.row(1, INF, ([model.runs[hospital]], 1))


def _column(rule: PairRule, model: Model) -> list[int]:
    """The pair's column, if the market has the pair."""
    pair = model.pairs_of(rule.doctor).get(model.hospital_number(rule.hospital))
    return [] if pair is None else [model.chosen[pair]]


@add_rows.register
def _(rule: Fixed, model: Model) -> None:
    doctor = model.instance.names[DOCTORS].index[rule.doctor]
    model.fixed[doctor] = model.tied_to_others[doctor] = True
    model.must_run[model.hospital_number(rule.hospital)] = True
    model.row(1, INF, (own := _column(rule, model), 1))
    if model.instance.market[DOCTORS].capacity[doctor] == 1:
        pairs = list(model.pairs_of(rule.doctor).values())
        model.program.upper[np.setdiff1d(model.chosen[pairs], own)] = 0


@add_rows.register
def _(rule: Forbidden, model: Model) -> None:
    model.program.upper[_column(rule, model)] = 0


def _columns_by_hospital(rule: GroupRule, model: Model) -> Iterable[list[int]]:
    model.tied_to_others[[model.instance.names[DOCTORS].index[name] for name in rule.doctors]] = 1
    columns = defaultdict(list)
    for name in rule.doctors:
        for hospital, pair in model.pairs_of(name).items():
            columns[hospital].append(model.chosen[pair])
    return columns.values()


@add_rows.register
def _(rule: Together, model: Model) -> None:
    shared = []
    for columns in _columns_by_hospital(rule, model):
        if len(columns) < len(rule.doctors):
            model.program.upper[columns] = 0
        else:
            shared.append(columns)
    table = np.array(shared, np.int32).reshape(-1, len(rule.doctors))
    model.program.add_sums(0, 0, (table[:, 1:].ravel(), 1), (table[:, :-1].ravel(), -1))
    joined = model.group[[model.instance.names[DOCTORS].index[name] for name in rule.doctors]]
    model.group[np.isin(model.group, joined)] = joined.min()


@add_rows.register
def _(rule: Apart, model: Model) -> None:
    for columns in _columns_by_hospital(rule, model):
        if len(columns) > 1:
            model.row(-INF, 1, (columns, 1))


@add_rows.register
def _(rule: Quota, model: Model) -> None:
    hospital = model.hospital_number(rule.hospital)
    pairs = model.pairs_at(hospital)
    counted = model.chosen[pairs[model.category[pairs] == rule.category]]
    if rule.most is not None:
        model.row(-INF, rule.most, (counted, 1))
    if rule.least:
        model.opens_freely[hospital], model.bars_moves[hospital] = False, True
        least = min(rule.least, len(counted) + 1)
        model.row(0, INF, (counted, 1), ([model.runs[hospital]], -least))


@add_rows.register
def _(rule: MostOpen, model: Model) -> None:
    supervisors, names = (
        model.instance.market[HOSPITALS].supervisors,
        model.instance.supervisor_names,
    )
    assert supervisors is not None
    assert names is not None
    offered = np.flatnonzero(supervisors.of == names.index[rule.supervisor])
    model.opens_freely[offered] = False
    model.row(-INF, rule.most, (model.runs[offered], 1))


@add_rows.register
def _(rule: Even, model: Model) -> None:
    model.bars_moves[:] = True
    most, each = int(model.seats.max(initial=0)), np.arange(len(model.seats))
    fullest = model.program.add_columns(np.array([most]), integer=True).repeat(len(each))
    full = model.full(next(level for level in model.levels if level.kind == "seats"))
    behind = model.sizes(), (each, fullest, -1)
    model.program.add_rows(len(each), -INF, 0, *behind)
    excuses = (each, model.runs, -most), (each, full, most)
    model.program.add_rows(len(each), -rule.gap - most, INF, *behind, *excuses)
