"""Hand a kernel and its helpers to Numba. Importing this file loads Numba.

Sharing helpers and the cache use Numba's private names. If those move, compiling goes on without.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numba
from llvmlite import ir
from numba.extending import lower_builtin, register_jitable, type_callable

OPTIONS: dict[str, dict[str, Any]] = {
    "kernel": {"nogil": True},
    "helper": {"no_cpython_wrapper": True, "forceinline": False, "_nrt": True},
    "inlined": {"no_cpython_wrapper": True, "forceinline": True, "_nrt": False},
}
_registered: dict[Callable[..., Any], object] = {}  # Numba holds its dispatchers weakly


def _jit(function: Callable[..., Any], role: str) -> Any:
    return numba.njit(no_cfunc_wrapper=True, **OPTIONS[role])(function)


def _prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    view = context.make_array(signature.args[0])(context, builder, arguments[0])
    row = context.cast(builder, arguments[1], signature.args[1], numba.intp)
    offset = builder.mul(row, builder.extract_value(view.strides, 0))
    pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
    address = builder.gep(builder.bitcast(view.data, pointer), [offset])
    kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
    fetch = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
    builder.call(fetch, [address, word(0), word(3), word(1)])  # read, keep close, data
    return context.get_dummy_value()


def _widest(kind: Any) -> Any:
    kind = numba.types.unliteral(kind)
    return numba.int64 if isinstance(kind, numba.types.Integer) and kind.signed else kind


def _register(function: Callable[..., Any], role: str) -> object:
    if role == "prefetch":
        type_callable(function)(lambda _: lambda array, index: numba.void)
        return lower_builtin(function, numba.types.Array, numba.types.Integer)(_prefetch)
    with suppress(Exception):
        return _share(function, role)
    return register_jitable(function)


def _share(function: Callable[..., Any], role: str) -> object:
    """`register_jitable` compiles a helper anew for each caller, constant and width of integer."""
    from numba.core.typing.templates import infer_global

    shared = _jit(function, role)
    template = shared.get_call_template
    shared.get_call_template = lambda arguments, named: template(
        tuple(map(_widest, arguments)), {name: _widest(kind) for name, kind in named.items()}
    )
    infer_global(function, numba.types.Dispatcher(shared))
    return shared


def dispatcher(function: Callable[..., Any], roles: Mapping[Callable[..., Any], str]) -> Any:
    """`function`, to be compiled or loaded at its first call. It may call those in `roles`."""
    if numba.config.DISABLE_JIT:
        return function
    for callee in roles.keys() - _registered.keys():
        _registered[callee] = _register(callee, roles[callee])
    compiled = _jit(function, "kernel")
    with suppress(Exception):  # such as no folder to cache in
        from .kernel_cache import KernelCache

        compiled._cache = KernelCache(function, roles)
    return compiled
