"""Run a loop as plain Python until Numba would pay for itself, and compiled from then on."""

import threading
from collections.abc import Callable
from typing import Any, ClassVar, Generic, ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

_roles: dict[Callable[..., Any], str] = {}  # of the functions that kernels may call
_loading = threading.Lock()
COMPILE_FROM = 50_000  # steps, in one call or, once the allowance is spent, in all of a kernel's
ALLOWANCE = 2_500_000  # quick steps for the whole process: about as long as a first compile takes
SLOW_STEP = 4  # quick steps that one takes on NumPy's scalars


def helper(function: F) -> F:
    """Let kernels call `function`, whose signed integers then arrive as 64 bits."""
    _roles[function] = "helper"
    return function


def inlined(function: F) -> F:
    """A named step of a hot loop, which costs no call. It may not allocate an array."""
    _roles[function] = "inlined"
    return function


def prefetch(array: Any, index: int) -> None:
    """In compiled code, ask the processor for `array[index]` early. Any index is safe."""


_roles[prefetch] = "prefetch"


class Kernel(Generic[P, R]):
    """A function over arrays. `kernel.sized(steps)(...)` calls the form that suits the work."""

    allowance: ClassVar[int] = ALLOWANCE

    def __init__(self, function: Callable[P, R]) -> None:
        self.function = self.plain = function
        self._compiled: Callable[P, R] | None = None
        self._steps = 0

    def sized(self, steps: int) -> Callable[P, R]:
        pays = self.pays(steps, SLOW_STEP if self.plain is self.function else 1)
        return self.compiled() if pays else self.plain

    def pays(self, steps: int, weight: int = 1) -> bool:
        """Whether to compile for this work, which otherwise comes out of the allowance."""
        self._steps += steps
        Kernel.allowance -= steps * weight
        work = steps if Kernel.allowance > 0 else self._steps
        return work >= COMPILE_FROM or self._compiled is not None

    def compiled(self) -> Callable[P, R]:
        with _loading:
            if self._compiled is None:
                from .compiling import dispatcher

                self._compiled, Kernel.allowance = dispatcher(self.function, _roles.copy()), 0
            return self._compiled


class ScalarKernel(Kernel[P, R]):
    """A kernel that only reads and writes single entries of its arrays, with no cast.

    Until it is compiled it gets memoryviews, which Python indexes three times as fast.
    """

    def __init__(self, function: Callable[P, R]) -> None:
        super().__init__(function)
        run: Callable[..., R] = function
        self.plain = lambda *arguments, **named: run(*map(_viewed, arguments), **named)


def _viewed(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.data
    return value._make(map(_viewed, value)) if hasattr(value, "_make") else value
