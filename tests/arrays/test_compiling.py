"""Kernels are compiled once, ahead if asked, and a terminal is told of the wait."""

import io
import sys
import time

import numba
import numpy as np
import pytest

from superstable.arrays import compile_queue, compiling
from superstable.arrays.compile_notices import notices
from superstable.arrays.kernels import Kernel, compile_ahead, helper, inlined, prefetch
from superstable.cli import console
from superstable.repairs.components import _join

JOINS = np.array([0], np.int32), np.array([1], np.int32), np.arange(2, dtype=np.int32)


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compile_queue, "cores", lambda: 2)
    numba.config.reload_config()
    yield
    monkeypatch.undo()
    numba.config.reload_config()


@inlined
def twice(number):
    return 2 * number


@helper
def plus_twice(number, other=1):
    return number + twice(other)


def total(values):
    prefetch(values, 10**12)
    return twice(3) + twice(values[0]) + plus_twice(values[1], other=values[0])


def successor(number):
    return number + 1


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_helper_is_compiled_once_for_all_callers_constants_and_widths():
    values = np.array([5, 7], np.int32)
    assert Kernel(total).compiled()(values) == total(values)
    assert len(compiling._registered[twice].signatures) == 1


def test_a_kernel_that_is_compiled_ahead_is_only_loaded_here(monkeypatch):
    kernel = Kernel(_join.plain)
    compile_ahead((kernel, JOINS))
    assert kernel.sized(1) is kernel.plain
    kernel.compiled()(*JOINS)
    assert not kernel.compiled().stats.cache_misses
    asked = []
    monkeypatch.setattr(compile_queue, "start", asked.extend)
    compile_ahead((Kernel(_join.plain), JOINS))
    assert not asked


@pytest.mark.parametrize("python", ["false", "/no/such/python"])
def test_a_kernel_is_compiled_here_if_the_other_process_fails(monkeypatch, python):
    monkeypatch.setattr(sys, "executable", python)
    kernel = Kernel(successor)
    compile_ahead((kernel, (1,)))
    assert kernel.compiled()(1) == 2


def test_a_terminal_is_told_of_a_compile_but_not_of_a_load(monkeypatch):
    def shown(stream):
        monkeypatch.setattr(sys, "stderr", stream)
        with console.telling_of_compiles():
            Kernel(successor).compiled()(1 if stream.isatty() else 1.0)
        return stream.getvalue()

    assert shown(Terminal()).split("\r") == [
        "",
        console.COMPILING,
        " " * len(console.COMPILING),
        "",
    ]
    assert shown(Terminal()) == shown(io.StringIO()) == ""


def test_the_line_of_progress_tells_of_a_compile(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(console, "QUIET_SECONDS", 0)
    patience = time.monotonic() + 60
    with console.progress("repairing"), notices.compiling():
        while console.COMPILING not in terminal.getvalue():
            assert time.monotonic() < patience
            time.sleep(0.01)
