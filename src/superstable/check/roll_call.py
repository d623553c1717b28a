"""Whether a saved result and a market have the same doctors."""

from collections.abc import Mapping
from typing import Any

from ..market.instance import Instance
from ..market.lists import DOCTORS, ends
from ..market.names import same_text
from ..phrases import listing, spoken
from ..results.document import UNPLACED_ROWS
from ..results.fields import PairNumbers

SAME_INPUT = "Give the same files and rules as when the result was made."
IF_CHANGED = "If the files or rules have changed since the result was made, give the earlier ones."


def _named(instance: Instance, document: Mapping[str, Any]) -> list[Any] | None:
    """Every doctor of a result. A bare list of pairs omits the unplaced, so it tells nothing."""
    unplaced = document.get("unmatched", document.get(UNPLACED_ROWS))
    pairs, deleted = document.get("matching"), document.get("deleted")
    gone = deleted.get("doctors") if isinstance(deleted, dict) else None
    if document.get("status") not in ("solved", "feasible") or not isinstance(unplaced, list):
        return None
    if isinstance(pairs, PairNumbers):
        placed = instance.names[DOCTORS].take(ends(instance.market, pairs.pairs)[DOCTORS])
    elif isinstance(pairs, list):
        placed = [pair[DOCTORS] for pair in pairs if isinstance(pair, list | tuple) and pair]
    else:
        return None
    return [*placed, *unplaced, *(gone if isinstance(gone, list) else ())]


def roll_call(instance: Instance, document: Mapping[str, Any]) -> str:
    """Who is in only one of the result and the market, or nothing if they agree."""
    if (named := _named(instance, document)) is None:
        return ""
    known = instance.names[DOCTORS].index
    theirs = dict.fromkeys(same_text(str(name), known) for name in named)
    strangers = [name for name in theirs if name not in known]
    groups = {
        "the market has {}, whom the result lacks altogether": [
            name for name in instance.doctors if name not in theirs
        ],
        "the result has {}, who withdrew according to the rules": [
            name for name in strangers if name in instance.withdrawn
        ],
        "the result has {}, whom the market lacks": [
            name for name in strangers if name not in instance.withdrawn
        ],
    }
    return "; ".join(
        text.format(listing((spoken(name, instance.words.doctor) for name in names), len(names)))
        for text, names in groups.items()
        if names
    )
