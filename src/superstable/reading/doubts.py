"""A doubt is a question about the files. Each of its alternatives is an option that settles it."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..errors import InputError
from .options import as_words


class Alternative(NamedTuple):
    text: str
    arguments: Mapping[str, Any]  # keywords of `read`

    @property
    def options(self) -> list[str]:
        return as_words(self.arguments)


def setting(text: str, part: str, **keys: Any) -> Alternative:
    """The alternative that sets these keys of one part of the plan."""
    return Alternative(text, {"set": {f"{part}.{k.replace('_', '-')}": v for k, v in keys.items()}})


class Doubt(NamedTuple):
    kind: str
    part: str
    text: str
    alternatives: Sequence[Alternative]  # the likeliest first

    def to_dict(self) -> dict[str, Any]:
        ways = [{"text": way.text, "options": way.options} for way in self.alternatives]
        return {"text": self.text, "alternatives": ways}


def _literal(value: object) -> str:
    return f'"{value}"' if isinstance(value, str) and value.isidentifier() else repr(value)


class DoubtError(InputError):
    """The files allow several readings. The message gives the keywords for the first doubt."""

    def __init__(self, doubts: Sequence[Doubt]) -> None:
        self.doubts = doubts
        ways = (
            ", ".join(f"{key}={_literal(value)}" for key, value in keys.items()) + f" for {text}"
            for text, keys in doubts[0].alternatives
        )
        super().__init__(f"{doubts[0].text}. Give {', or '.join(ways)}")

    def __reduce__(self) -> tuple[object, ...]:
        return DoubtError, (self.doubts,)
