"""Run a loop as plain Python on small inputs, and compiled by Numba on large ones."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any, Generic, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

_unregistered_helpers: list[tuple[Callable[..., Any], dict[str, bool]]] = []
_loading = threading.Lock()
_compile_from = ContextVar("compile_from", default=4_000)
COMPILE_AFTER = 300_000  # steps; many small calls add up to a large one


def helper(function: F) -> F:
    """Let kernels call `function`, without importing Numba until one is compiled."""
    _unregistered_helpers.append((function, {"forceinline": False}))
    return function


def inlined(function: F) -> F:
    """A named step of a hot loop, which costs no call. It may not allocate an array."""
    _unregistered_helpers.append((function, {"forceinline": True, "_nrt": False}))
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


@cache
def _load_numba() -> Any:
    import numba
    from llvmlite import ir
    from numba.extending import intrinsic, overload

    def instruction(_: Any, array: Any, index: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            view = context.make_array(array)(context, builder, arguments[0])
            row = context.cast(builder, arguments[1], index, numba.intp)
            offset = builder.mul(row, builder.extract_value(view.strides, 0))
            pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
            address = builder.gep(builder.bitcast(view.data, pointer), [offset])
            kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
            fetch = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
            builder.call(fetch, [address, word(0), word(3), word(1)])  # read, keep close, data

        return numba.void(array, index), generate

    emit = intrinsic(instruction)
    overload(prefetch, strict=False, inline="always")(
        lambda array, index: lambda array, index: emit(array, index)
    )
    return numba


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
                numba = _load_numba()
                while _unregistered_helpers:
                    function, options = _unregistered_helpers.pop()
                    numba.extending.register_jitable(**options)(function)
                try:
                    self._compiled = numba.njit(cache=True, nogil=True)(self.plain)
                except RuntimeError:  # no folder that Numba may cache in
                    self._compiled = numba.njit(nogil=True)(self.plain)
            return self._compiled
