"""Agents' names, kept apart from the arrays and turned into strings only when asked for."""

import unicodedata
from collections.abc import Callable, Container, Iterable, Iterator
from functools import cached_property
from numbers import Integral, Real

import numpy as np

from ..arrays.basics import Array
from ..errors import InputError
from ..phrases import listing


class Names:
    """The names of one side. `fetch` gives those at an array of indices."""

    def __init__(self, count: int, fetch: Callable[[Array], list[str]]) -> None:
        self._count = count
        self._fetch = fetch

    @classmethod
    def of(cls, names: Iterable[str]) -> "Names":
        stored = np.array(list(names), dtype=object)
        return cls(len(stored), stored.take)  # type: ignore[arg-type]

    @classmethod
    def numbered(cls, numbers: Array, prefix: str = "") -> "Names":
        return cls(len(numbers), lambda at: [f"{prefix}{n}" for n in numbers[at].tolist()])

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[str]:
        return iter(self.all)

    def __getitem__(self, agent: int | np.integer) -> str:
        return self._fetch(np.array([agent]))[0]

    def __reduce__(self) -> tuple[object, ...]:
        return Names.of, (self.all,)

    def take(self, agents: Array) -> list[str]:
        if len(agents) > self._count and "all" not in self.__dict__:
            self._fetch = Names.of(self.all)._fetch  # share each string among its repeats
        return list(self._fetch(agents)) if len(agents) else []

    def phrase(self, agents: Array, most: int = 8) -> str:
        return listing(self.take(agents[:most]), len(agents), most)

    @cached_property
    def all(self) -> tuple[str, ...]:
        return tuple(self.take(np.arange(self._count)))

    @cached_property
    def index(self) -> dict[str, int]:
        return dict(zip(self.all, range(self._count), strict=True))


def same_text(name: str, known: Container[str]) -> str:
    """The known name that is this one with its accents encoded the other way, if there is one."""
    forms = (name, unicodedata.normalize("NFC", name), unicodedata.normalize("NFD", name))
    return next((form for form in forms if form in known), name)


def as_name(value: object, place: str) -> str:
    """A name from a string or a whole number."""
    if type(value) is int:
        return str(value)
    if isinstance(value, str):
        if not value.strip():
            raise InputError(f"{place}: a name is empty")
        if not value.isascii():
            try:
                value.encode()
            except UnicodeEncodeError:
                raise InputError(f"{place}: the name {value!r} is not valid Unicode") from None
        return str(value)
    if not isinstance(value, bool):
        if isinstance(value, Integral):
            return str(int(value))
        if isinstance(value, Real) and float(value).is_integer():
            return str(int(float(value)))
    raise InputError(f"{place}: a name must be text or a whole number, not {value!r:.60}")
