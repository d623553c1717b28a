"""Run a loop as plain Python on small inputs, and compiled by Numba on large ones."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, Generic, ParamSpec, TypeVar

from .compile_notices import notices

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

_roles: dict[Callable[..., Any], str] = {}  # of the functions that kernels may call
_loading = threading.Lock()
_compile_from = ContextVar("compile_from", default=4_000)
COMPILE_AFTER = 300_000  # steps; many small calls add up to a large one
PATIENCE = 30  # seconds to wait for another process's compiling


def helper(function: F) -> F:
    """Let kernels call `function`, whose signed integers then arrive as 64 bits."""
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
        self._made: Callable[P, R] | None = None
        self._plain_steps = 0
        self._coming: threading.Event | None = None  # set when `compile_ahead` is done with it

    def sized(self, steps: int) -> Callable[P, R]:
        self._plain_steps += steps
        small = steps < _compile_from.get() and self._plain_steps < COMPILE_AFTER
        return self.plain if small and self._compiled is None else self.compiled()

    def compiled(self) -> Callable[P, R]:
        if self._coming is not None and not self._coming.is_set():
            with notices.compiling():
                self._coming.wait(PATIENCE)
            self._coming.set()
        self._compiled = self._dispatcher()
        return self._compiled

    def _dispatcher(self) -> Callable[P, R]:
        """Apart from `_compiled`, so that compiling ahead never changes which form is called."""
        with _loading:
            if self._made is None:
                from .compiling import dispatcher

                self._made = dispatcher(self.plain, _roles.copy())
            return self._made


def compile_ahead(*calls: tuple[Kernel[..., Any], tuple[Any, ...]]) -> None:
    """Have another core compile those kernels that the cache lacks, in order, while work goes on.

    Each comes with arguments of the types that it will get. Name only kernels that are sure to
    run compiled, and leave out the one that is needed first.
    """
    from .compile_queue import start

    with suppress(Exception):  # with no cache or no process to be had, each compiles when called
        orders, kernels = [], []
        for kernel, arguments in calls:
            if kernel._made is not None:
                continue
            compiled: Any = kernel._dispatcher()
            signature = tuple(map(compiled.typeof_pyval, arguments))
            if compiled._cache.stored(signature, compiled.targetctx) is None:
                orders.append((kernel.plain.__module__, kernel.plain.__name__, signature))
                kernels.append(kernel)
        for kernel, done in zip(kernels, start(orders), strict=False):
            kernel._coming = done
