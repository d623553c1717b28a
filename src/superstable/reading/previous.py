"""A previous allocation, in any form that people keep one. It need not fit today's market."""

from typing import Any

from ..errors import InputError, warn_of
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS
from ..market.lookup import named_pairs
from ..market.names import same_text
from ..phrases import listing, nearest, respellings
from ..results.fields import PairNumbers, part_of
from ..results.parsing import require_known_format
from ..results.previous import NamedPairs, named_places
from ..results.result import Result
from .saved_results import as_document

MOST_SUGGESTED = 50


def read_previous(instance: Instance, previous: Any) -> NamedPairs:
    if isinstance(previous, Result):
        name, document = "previous", {"status": previous.status, "matching": previous.matching}
    else:
        name, found = as_document(instance, previous)
        document = dict(found)
    try:
        require_known_format(document)
        if document.get("status") in ("infeasible", "unknown") or "matching" not in document:
            raise InputError("it holds no allocation")
        if isinstance(known := document["matching"], PairNumbers):
            return tuple(named_pairs(instance, known.pairs))
        pairs = named_places(part_of(document, "matching", list), "matching")
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    fits = [
        sum(pair[side] in instance.names[own].index for pair in pairs for side, own in order)
        for order in (((0, 0), (1, 1)), ((0, 1), (1, 0)))
    ]
    if fits[1] > fits[0]:
        first, second = map(instance.words.one, (DOCTORS, HOSPITALS))
        raise InputError(f"{name}: each row must have the {first} first, and then the {second}")
    sides = [_known(instance, side, pairs, name) for side in (DOCTORS, HOSPITALS)]
    return tuple(dict.fromkeys(zip(*sides, strict=True)))


def _known(instance: Instance, side: int, pairs: NamedPairs, source: str) -> list[str]:
    """One side's names as the market spells them, with a warning of those that it lacks."""
    index, many = instance.names[side].index, instance.words.many(side)
    names = [same_text(pair[side], index) for pair in pairs]
    spelling = respellings((name for name in names if name not in index), index)
    names = [spelling.get(name, name) for name in names]
    gone = [name for name in dict.fromkeys(names) if name not in index]
    gone = [name for name in gone if side != DOCTORS or name not in instance.withdrawn]
    newcomers = sorted(index.keys() - set(names)) if len(gone) <= MOST_SUGGESTED else []
    close = {name: nearest(name, newcomers) for name in gone if not name[-1].isdigit()}
    shown = (f"{name} (or is it {close[name]}?)" if close.get(name) else name for name in gone)
    if gone:
        warn_of(
            [f"{source} has {many} that are no longer in the market: {listing(shown, len(gone))}."]
        )
    return names
