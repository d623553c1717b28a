"""The child process of `compile_queue`: orders come in on stdin, and a byte goes out for each."""

import gc
import os
import pickle
import sys
from importlib import import_module
from typing import Any

from .kernels import Kernel


def main() -> None:
    gc.disable()  # the process is short, and Numba makes many objects
    channel = os.dup(1)
    os.dup2(2, 1)  # whatever Numba prints must not reach the channel
    for module, name, signature in pickle.load(sys.stdin.buffer):
        found = getattr(import_module(module), name)
        compiled: Any = (found if isinstance(found, Kernel) else Kernel(found)).compiled()
        compiled.compile(signature)
        os.write(channel, b".")
    os._exit(0)


if __name__ == "__main__":
    main()
