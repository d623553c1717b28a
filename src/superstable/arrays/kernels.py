"""Run a loop as plain Python on small inputs, and compiled by Numba on large ones."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Generic, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

_roles: dict[Callable[..., Any], str] = {}  # of the functions that kernels may call
_loading = threading.Lock()
_compile_from = ContextVar("compile_from", default=4_000)
COMPILE_AFTER = 300_000  # steps; many small calls add up to a large one


def helper(function: F) -> F:
    """Let kernels call `function`, without importing Numba until one is compiled."""
    _roles[function] = "helper"
    return function


def inlined(function: F) -> F:
    """A named step of a hot loop, which costs no call. It may not allocate an array."""
    _roles[function] = "inlined"
    return function


@contextmanager
def one_question() -> Iterator[None]:
    """Compile later, as a process that answers one question never earns the start-up back."""
    token = _compile_from.set(50_000)
    try:
        yield
    finally:
        _compile_from.reset(token)


def prefetch(array: Any, index: int) -> None:
    """In compiled code, ask the processor for `array[index]` early. Any index is safe."""


_roles[prefetch] = "prefetch"


class Kernel(Generic[P, R]):
    """A function over arrays. `kernel.sized(steps)(...)` calls the form that suits the work."""

    def __init__(self, function: Callable[P, R]) -> None:
        self.plain = function
        self._compiled: Callable[P, R] | None = None
        self._plain_steps = 0

    def sized(self, steps: int) -> Callable[P, R]:
        self._plain_steps += steps
        small = steps < _compile_from.get() and self._plain_steps < COMPILE_AFTER
        return self.plain if small and self._compiled is None else self.compiled()

    def compiled(self) -> Callable[P, R]:
        with _loading:
            if self._compiled is None:
                from .compiling import dispatcher

                self._compiled = dispatcher(self.plain, _roles.copy())
            return self._compiled
