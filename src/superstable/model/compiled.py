"""Run a loop as plain Python on small inputs, and compiled by Numba on large ones."""

from collections.abc import Callable
from typing import Any, Generic, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

_unregistered_helpers: list[Callable[..., Any]] = []


def helper(function: F) -> F:
    """Let kernels call `function`, without importing Numba until one is compiled."""
    _unregistered_helpers.append(function)
    return function


class Kernel(Generic[P, R]):
    """A function over arrays. `kernel.sized(steps)(...)` calls the form that suits the work."""

    # A process that answers one question raises this, since it never earns the start-up back.
    compile_from = 4_000
    # Many small calls add up to a large one.
    compile_after = 300_000

    def __init__(self, function: Callable[P, R]) -> None:
        self.plain = function
        self._compiled: Callable[P, R] | None = None
        self._plain_steps = 0

    def sized(self, steps: int) -> Callable[P, R]:
        self._plain_steps += steps
        small = steps < Kernel.compile_from and self._plain_steps < Kernel.compile_after
        return self.plain if small and self._compiled is None else self.compiled()

    def compiled(self) -> Callable[P, R]:
        if self._compiled is None:
            import numba
            from numba.extending import register_jitable

            while _unregistered_helpers:
                register_jitable(_unregistered_helpers.pop())
            try:
                self._compiled = numba.njit(cache=True, nogil=True)(self.plain)
            except RuntimeError:  # no folder that Numba may cache in
                self._compiled = numba.njit(nogil=True)(self.plain)
        return self._compiled
