"""Hand a kernel and its helpers to Numba. Importing this file loads Numba."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic, overload, register_jitable

from .kernel_cache import KernelCache

OPTIONS: dict[str, dict[str, Any]] = {
    "helper": {"forceinline": False},
    "inlined": {"forceinline": True, "_nrt": False},
}
_registered: set[Callable[..., Any]] = set()


def _prefetch(_: Any, array: Any, index: Any) -> Any:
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


def _register(function: Callable[..., Any], role: str) -> None:
    if role == "prefetch":
        emit = intrinsic(_prefetch)
        overload(function, strict=False, inline="always")(
            lambda array, index: lambda array, index: emit(array, index)
        )
    else:
        register_jitable(**OPTIONS[role])(function)


def dispatcher(function: Callable[..., Any], roles: Mapping[Callable[..., Any], str]) -> Any:
    """`function`, to be compiled or loaded at its first call. It may call those in `roles`."""
    for callee in roles.keys() - _registered:
        _register(callee, roles[callee])
        _registered.add(callee)
    compiled = numba.njit(nogil=True)(function)
    with suppress(Exception):  # such as no folder to cache in
        compiled._cache = KernelCache(function, roles)
    return compiled
