"""A digest of all that Numba compiles into a function: its code, its helpers and its constants."""

import hashlib
from collections.abc import Iterator, Mapping
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np


def fingerprint(function: Any, helpers: Mapping[Any, object]) -> bytes:
    """`helpers` gives the options of each function that compiled code may call."""
    seen: dict[object, int] = {}

    def describe(value: Any, names: tuple[str, ...] = ()) -> object:
        if isinstance(value, FunctionType) and (value is function or value in helpers):
            if value in seen:
                return seen[value]
            seen[value] = len(seen)
            used = tuple(dict.fromkeys(_names(value.__code__)))
            cells = tuple(cell.cell_contents for cell in value.__closure__ or ())
            own = describe((value.__code__, value.__defaults__, cells), used)
            return own, helpers.get(value), members(value.__globals__, used)
        if isinstance(value, CodeType):
            shape = value.co_argcount, value.co_varnames, value.co_names, value.co_exceptiontable
            return value.co_code, shape, describe(value.co_consts)
        if isinstance(value, ModuleType):
            # `module.CONSTANT` is compiled in too. NumPy's version stands for its content.
            if value is np or (value, names) in seen:
                return value.__name__
            seen[value, names] = len(seen)
            return value.__name__, members(vars(value), names)
        if isinstance(value, tuple):
            return getattr(value, "_fields", ()), [describe(item, names) for item in value]
        if isinstance(value, frozenset):
            return sorted(map(repr, value))
        if isinstance(value, np.ndarray):
            return value.dtype, value.shape, value.tobytes()
        if isinstance(value, type):
            parts = "_fields", "_field_defaults", "__members__"
            return value, [getattr(value, part, None) for part in parts]
        if callable(value):  # its repr may hold an address
            return getattr(value, "__module__", None), getattr(value, "__name__", None)
        return value

    def members(space: Mapping[str, Any], names: tuple[str, ...]) -> object:
        return [(name, describe(space[name], names)) for name in names if name in space]

    return hashlib.sha256(repr(describe(function)).encode()).digest()


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
