"""A market in our JSON layout, or in algmatch's dictionary."""

from collections.abc import Mapping

from ..answers.document import FORMAT
from ..errors import InputError
from ..market.draft import Draft
from ..market.from_dicts import draft_from_dicts
from ..market.lists import DOCTORS, HOSPITALS
from ..market.names import as_name
from ..phrases import Words, nearest
from ..tables import headers

KEYS = ("format", "words", "doctors", "hospitals", "capacities")


def draft_from_document(document: object, source: str, notes: list[str]) -> Draft:
    """Our own layout, with the sides under any words that we know, or algmatch's dictionary."""
    try:
        return _draft(document, source, notes)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _draft(document: object, source: str, notes: list[str]) -> Draft:
    if not isinstance(document, Mapping):
        raise InputError('expected an object with "doctors" and "hospitals"')
    if document.get("format", FORMAT) != FORMAT:
        raise InputError(f"format {document['format']!r:.20} needs a newer release of superstable")
    if "lecturers" in document:
        raise InputError("lecturers are not supported: a market has two sides")
    keys, nouns = [], []
    for side, default in ((DOCTORS, "doctors"), (HOSPITALS, "hospitals")):
        alike = [k for k in document if headers.SIDE_OF.get(headers.noun(str(k))) == side]
        if not alike:
            what = (
                "this is a result, not a market"
                if "status" in document
                else f'"{default}" is missing'
            )
            raise InputError(what)
        keys.append(default if default in document else alike[0])
        nouns.append(headers.noun(keys[-1]))
    for key in (key for key in document if key not in (*keys, *KEYS)):
        if nearest(str(key), ["capacities"]) and "capacities" not in document:
            raise InputError(f"unknown key {key!r} (did you mean 'capacities'?)")
        notes.append(f"Ignored the key {key!r} of {source}.")
    draft = draft_from_dicts(document[keys[0]], document[keys[1]], document.get("capacities"))
    words = document.get("words", nouns)
    if not isinstance(words, list) or len(words) != 2:
        raise InputError("words: expected what to call a doctor and a hospital, in a list")
    draft.words = Words(*(as_name(word, "words") for word in words))
    return draft
