"""The package's exceptions and its warning."""

import warnings
from collections.abc import Collection, Iterable
from numbers import Integral

from .phrases import printable
from .spelling import spelled


class SuperstableError(Exception):
    """The root of every exception that this package raises on purpose."""


class InputError(SuperstableError, ValueError):
    """Bad input or usage. The message is one line that names the place and the cause."""

    def __init__(self, message: str) -> None:
        super().__init__(printable(spelled(message)))


class MismatchError(InputError):
    """A saved result names an agent or a pair that the instance does not have."""


class InternalError(SuperstableError):
    """A fault in this package or its solver. It says nothing about the market."""


class InputWarning(UserWarning):
    """Part of the input was dropped, altered or looks suspect."""


def warn_of(notes: Iterable[str], stacklevel: int = 2) -> None:
    """Give an `InputWarning` for each note. `stacklevel` counts from the caller."""
    for note in notes:
        warnings.warn(printable(spelled(note)), InputWarning, stacklevel=stacklevel + 1)


def require_one_of(option: str, value: object, allowed: Collection[str]) -> None:
    if not isinstance(value, str) or value not in allowed:
        raise InputError(f"{option} must be one of {', '.join(allowed)}, not {value!r}")


def require_count(option: str, value: object, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{option} must be a whole number, {least} or more, not {value!r}")
    return int(value)
