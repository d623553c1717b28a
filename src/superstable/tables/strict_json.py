"""JSON with limits on nesting, and no repeated keys."""

import json
import re
from typing import Any

import numpy as np

from ..errors import InputError
from ..market import limits

_PLAIN_BYTES = bytes(set(range(256)) - set(b'"[]{}'))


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
