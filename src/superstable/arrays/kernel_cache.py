"""Compiled kernels on disk. An entry that is stale, damaged or out of reach costs only time.

Numba's own cache looks at the kernel's file alone, and trusts whatever bytes it finds.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from llvmlite.binding import address_of_symbol
from numba.core.caching import CompileResultCacheImpl, NullCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from .fingerprints import fingerprint

SEAL_BYTES = 32


@cache
def _toolchain() -> bytes:
    """What decides the machine code, besides the kernel."""
    versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
    settings = "OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT"
    chosen = [getattr(numba.config, setting, None) for setting in settings]
    own = [Path(__file__).with_name(name) for name in ("compiling.py", "kernel_cache.py")]
    return repr((versions, chosen)).encode() + b"".join(map(Path.read_bytes, own))


def _layout(kind: Any) -> object:
    """A type, with the order of a named tuple's fields, which its name leaves out."""
    if isinstance(kind, tuple | numba.types.BaseTuple):
        return str(kind), getattr(kind, "fields", ()), [_layout(member) for member in kind]
    return str(kind)


class KernelCache(NullCache):  # type: ignore[misc]
    """A file for each signature, in the folder that Numba picks, sealed with all that made it."""

    def __init__(self, function: Any, helpers: Mapping[Any, object]) -> None:
        self._format = CompileResultCacheImpl(function)
        self._name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        self._source = _toolchain() + fingerprint(function, helpers)

    def _path(self, signature: Any, codegen: Any) -> Path:
        """The name leaves the code out, so that an upgrade replaces the file."""
        variant = _layout(signature), codegen.magic_tuple(), sys.implementation.cache_tag
        digest = hashlib.sha256(repr(variant).encode()).hexdigest()[:24]
        return Path(self._format.locator.get_cache_path(), f"{self._name}.{digest}.kernel")

    def _seal(self, path: Path, content: bytes) -> bytes:
        return hashlib.sha256(self._source + path.name.encode() + content).digest()

    def load_overload(self, *given: Any, **_: Any) -> Any:
        """None unless the entry is whole and current. Numba's arguments are not ours to rely on."""
        with suppress(Exception):
            signature, context = given
            path = self._path(signature, context.codegen())
            entry = path.read_bytes()
            if entry[:SEAL_BYTES] == self._seal(path, entry[SEAL_BYTES:]):
                symbols, code = pickle.loads(entry[SEAL_BYTES:])
                rtsys.initialize(context)
                # Loading the rest of Numba takes longer than most kernels run, and few need it.
                if not all(map(address_of_symbol, symbols)):
                    context.refresh()
                return self._format.rebuild(context, code)
        return None

    def save_overload(self, *given: Any, **_: Any) -> None:
        with suppress(Exception):
            signature, compiled = given
            if not self._format.check_cachable(compiled):
                return
            module = compiled.library._final_module
            symbols = [
                value.name
                for value in (*module.functions, *module.global_variables)
                if value.is_declaration and not value.name.startswith("llvm.")
            ]
            content = dumps((symbols, self._format.reduce(compiled)))
            path = self._path(signature, compiled.codegen)
            draft = path.with_suffix(f".{os.urandom(8).hex()}")
            try:
                draft.write_bytes(self._seal(path, content) + content)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
