"""A lattice as JSON text or as tables. Its list is never held whole, except in a workbook."""

import json
from collections.abc import Iterator
from decimal import Decimal
from functools import partial

import numpy as np

from ..arrays.basics import Ints
from ..errors import warn_of
from ..market.lists import DOCTORS, HOSPITALS, ends
from ..market.lookup import named_pairs
from ..matching.lattice import Lattice
from ..phrases import counted
from ..results.document import FORMAT
from .result_tables import Rows, choice_cells

MOST_WORKBOOK_ROWS = 100_000


def lattice_json(lattice: Lattice, *, ascii_only: bool) -> Iterator[str]:
    """Pieces of the text of `to_dict()`. "complete" comes last, since it is known last."""
    encode, complete = json.JSONEncoder(ensure_ascii=ascii_only).encode, lattice.complete
    # An int refuses to print more than 4,300 digits.
    yield f'{{"format": {FORMAT}, "count": {Decimal(lattice.count):f}, '
    if lattice.listed:
        listing = lattice.listing(lambda at: list(map(encode, named_pairs(lattice.instance, at))))
        yield '"matchings": ['
        for place, matching in enumerate(listing):
            yield f"{', ' if place else ''}[{', '.join(matching)}]"
        yield "], "
        complete = listing.complete
    yield f'"complete": {encode(complete)}}}'


def lattice_table(lattice: Lattice) -> Rows:
    """What a file of one table holds."""
    return _matching_rows(lattice, None) if lattice.listed else _partner_rows(lattice)


def lattice_sheets(lattice: Lattice) -> dict[str, Rows]:
    lines = ["Summary", str(lattice.instance), *lattice.summary(), *lattice.instance.notes]
    sheets = {"Possible partners": _partner_rows(lattice), "Summary": ([line] for line in lines)}
    if lattice.listed:
        fitting = max(1, MOST_WORKBOOK_ROWS // max(1, len(lattice.poset.first)))
        sheets["Matchings"] = _matching_rows(lattice, fitting)
    return sheets


def _cells(lattice: Lattice, pairs: Ints) -> list[tuple[str, str, int | str, int]]:
    doctors, hospitals = lattice.instance.market
    choices = (
        choice_cells(lattice.instance, pairs),
        (hospitals.rank[doctors.mirror[pairs]] + 1).tolist(),
    )
    named = named_pairs(lattice.instance, pairs)
    return [(*pair, ours, theirs) for pair, ours, theirs in zip(named, *choices, strict=True)]


def _header(lattice: Lattice) -> tuple[str, ...]:
    words = lattice.instance.words
    return words.doctor, words.hospital, "choice", f"{words.one(HOSPITALS)}_choice"


def _partner_rows(lattice: Lattice) -> Rows:
    """A row for each pair that some matching has, and for each doctor whom none places."""
    instance, pairs = lattice.instance, lattice.poset.possible_pairs()
    yield *_header(lattice), "in_every_matching"
    doctor = ends(instance.market, pairs)[DOCTORS]
    places = np.bincount(doctor, minlength=len(instance.names[DOCTORS]))
    for cells, options in zip(_cells(lattice, pairs), places[doctor].tolist(), strict=True):
        yield *cells, "yes" if options == 1 else "no"
    for name in instance.names[DOCTORS].take(np.flatnonzero(places == 0)) if lattice else ():
        yield name, "", "", "", "yes"


def _matching_rows(lattice: Lattice, fitting: int | None) -> Rows:
    """A cut shows in the table too, as a file travels without warnings."""
    yield "matching", *_header(lattice)
    listing, number = lattice.listing(partial(_cells, lattice), fitting), 0
    for number, matching in enumerate(listing, 1):
        for cells in matching:
            yield number, *cells
    wanted = lattice.count if lattice.limit is None else min(lattice.limit, lattice.count)
    if number < wanted or not (listing.complete or number == lattice.limit):
        no_room = number == fitting and number < wanted
        cause = "a workbook holds no more; write .csv or .json" if no_room else "the time ran out"
        note = f"The list stops after {counted(number, 'matching')}, as {cause}."
        yield note, "", "", "", ""
        warn_of([note])
