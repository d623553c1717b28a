"""Supervisors from tables: whose hospital is whose, and their rankings."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...arrays.basics import NOTHING
from ...errors import InputError
from ...market.draft import Choices, Draft, Supervision
from ...market.lists import DOCTORS, HOSPITALS
from ...market.names import Names
from ...phrases import folded, suggestion
from ...tables.cells import clean_name
from ...tables.table import BLANK
from ..layouts.choices import names_in
from ..layouts.counts import UNLIMITED
from ..planned import Planned
from ..statements import ORDER, Statement, aliased, note_respellings
from .capacities import Counts
from .lookup import Lookup

Offer = tuple[str, str, str]  # a hospital, its supervisor, and the place that says so


def ranking_by(limits: Counts, stated: Statement | None, notes: list[str]) -> Statement:
    """The supervisors' ranking of the doctors, with the supervisors in the order of `limits`."""
    names = Names.of(limits.by_name)
    if stated is None:
        nothing = Choices(NOTHING, NOTHING, NOTHING, str)
        return Statement(limits.source, (Names.of([]), names), nothing, ORDER)
    lookup = Lookup(names, f"supervisors in {limits.source}")
    moved = [names.index[lookup(name, stated.source)] for name in stated.names[HOSPITALS]]
    note_respellings(lookup.respelled, stated.source, notes)
    choices = replace(stated.choices, owner=np.array(moved, np.int32)[stated.choices.owner])
    return Statement(stated.source, (stated.names[DOCTORS], names), choices, stated.direction)


def _offers(planned: Planned, hospitals: Names, numbers: Sequence[str]) -> Iterator[Offer]:
    table, (names, agent) = planned.table, planned.names()
    cells = list(map(clean_name, table.texts(planned.at("supervisor", "offers")[0])))
    by_number = dict(zip(numbers, hospitals, strict=False))
    known = set(map(folded, [*hospitals, *numbers]))
    for row in np.flatnonzero(agent != BLANK).tolist():
        if planned.at("supervisor"):
            yield names[agent[row]], cells[row], table.place(row)
            continue
        for name in names_in(cells[row], planned.part.split or (), (), known):
            name = name if name in hospitals.index else by_number.get(name, name)
            yield name, names[agent[row]], table.place(row)


def attach_supervisors(
    draft: Draft, tables: Iterable[Planned], limits: Counts, numbers: Sequence[str]
) -> None:
    """Find each hospital's supervisor. A PrefLib file also knows the hospitals by `numbers`."""
    hospitals, names = draft.names[HOSPITALS], Names.of(limits.by_name)
    planned = next((each for each in tables if each.at("supervisor", "offers")), None)
    if planned is None:
        raise InputError(
            f"{limits.source} has the supervisors, but no column says whose each hospital is. "
            "Add one to the table of --capacities, or name it with --column supervisor=HEADER"
        )
    offers, source = list(_offers(planned, hospitals, numbers)), planned.table.source
    offered = dict.fromkeys(hospital for hospital, *_ in offers)
    lookup, known = Lookup(names, f"supervisors in {limits.source}"), Lookup(hospitals, "")
    moved = {name: known.get(name) or name for name in offered} | aliased(offered, planned.options)
    of, first = np.full(len(hospitals), -1, np.int32), dict[int, str]()
    for hospital, name, place in offers:
        if (at := hospitals.index.get(moved[hospital])) is None:
            continue
        if of[at] < 0:
            first[at] = place
        if not name:
            continue
        parts = map(clean_name, re.split(" and |[&/;,|]", name))
        if not lookup.get(name) and sum(part in names.index for part in parts) > 1:
            raise InputError(f"{place}: {hospital!r} has two supervisors, {name!r}")
        if of[at] not in (-1, own := names.index[lookup(name, place)]):
            raise InputError(
                f"{place}: {hospital!r} has two supervisors; the other is "
                f"{names[of[at]]!r} at {first[at]}"
            )
        of[at] = own
    note_respellings(lookup.respelled, source, draft.notes)
    for at in np.flatnonzero(of < 0)[:1].tolist():
        hint = "" if at in first else suggestion(hospitals[at], offered)
        raise InputError(f"{first.get(at, source)}: {hospitals[at]!r} has no supervisor{hint}")
    assert isinstance(draft.capacities, dict)
    seats = np.bincount(of, [draft.capacities.get(at, 1) for at in range(len(of))], len(names))
    most = np.array(list(limits.by_name.values()), np.int32)
    most = np.where(most == UNLIMITED, seats.clip(max=len(draft.names[DOCTORS])), most)
    draft.supervision = Supervision(names, of, most.astype(np.int32))
