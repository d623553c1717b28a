"""JSON: strict parsing, and the instance layout."""

import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..model import limits
from ..model.document import FORMAT
from ..model.draft import Draft
from ..model.errors import InputError
from ..model.from_python import draft_from_dicts
from ..model.instance import Instance
from ..model.lists import DOCTORS, HOSPITALS
from ..model.names import as_name
from ..model.text import Words, nearest
from . import headers

_PLAIN_BYTES = bytes(set(range(256)) - set(b'"[]{}'))
_KEYS = ("format", "words", "doctors", "hospitals", "capacities")


def looks_like_json(text: str) -> bool:
    return bool(re.match(r'\s*(\{|\[\s*[\[\]{"\d])', text[:10_000]))


def parse_json(text: str, source: str) -> Any:
    def unique(items: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping = dict(items)
        if len(mapping) < len(items):
            seen: set[str] = set()
            key = next(key for key, _ in items if key in seen or seen.add(key))  # type: ignore[func-returns-value]
            raise InputError(f"{_place_of_key(text, source, key)}: the key {key!r} is repeated")
        return mapping

    limits.require_within(source, _depth(text), limits.MAX_NESTING, "levels of nesting")
    try:
        return json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        place = f"{source}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: this is not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{source}: a number has too many digits") from None


def _depth(text: str) -> int:
    """How deep the brackets outside strings go. It is known before the parser can recurse."""
    unescaped = re.sub(rb"(?s)\\.", b"", text.encode(errors="replace"))
    marks = np.frombuffer(unescaped.translate(None, _PLAIN_BYTES).replace(b'""', b""), np.uint8)
    is_quote = marks == ord('"')
    brackets = marks[~is_quote & ~np.logical_xor.accumulate(is_quote)]
    return int(np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1)).max(initial=0))


def _place_of_key(text: str, source: str, key: str) -> str:
    found = list(re.finditer(re.escape(json.dumps(key, ensure_ascii=False)) + r"\s*:", text))
    lines = dict.fromkeys(text.count("\n", 0, match.start()) + 1 for match in found[:4])
    return f"{source}, line {' and '.join(map(str, lines))}" if lines else source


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
    for key in (key for key in document if key not in (*keys, *_KEYS)):
        if nearest(str(key), ["capacities"]) and "capacities" not in document:
            raise InputError(f"unknown key {key!r} (did you mean 'capacities'?)")
        notes.append(f"Ignored the key {key!r} of {source}.")
    draft = draft_from_dicts(document[keys[0]], document[keys[1]], document.get("capacities"))
    words = document.get("words", nouns)
    if not isinstance(words, list) or len(words) != 2:
        raise InputError("words: expected what to call a doctor and a hospital, in a list")
    draft.words = Words(*(as_name(word, "words") for word in words))
    return draft


def instance_json(instance: Instance) -> str:
    """A line for each agent, so that the file is easy to read and to compare."""
    encode = json.JSONEncoder(ensure_ascii=False).encode
    parts = [f'"format": {FORMAT}']
    if instance.words != Words():
        parts.append(f'"words": {encode([instance.words.doctor, instance.words.hospital])}')
    mappings: tuple[Mapping[str, object], ...] = instance.to_dicts()
    for key, mapping in zip(_KEYS[2:], mappings, strict=True):
        lines = ",".join(f"\n  {encode(name)}: {encode(value)}" for name, value in mapping.items())
        parts.append(f'"{key}": {{{lines}}}')
    return "{" + ",\n ".join(parts) + "}\n"
