"""The cache of compiled kernels never gives old code, and never fails a run."""

import importlib
import os
import subprocess
import sys

import numba
import pytest

SOURCES = {
    "toy_constants": "STEP = 1\nSCALE = 1\n",
    "toy_helpers": """
from typing import NamedTuple
from superstable.arrays.kernels import helper, inlined
import toy_constants
from toy_constants import STEP

class Pair(NamedTuple):
    first: int; second: int

@inlined
def inner(x, extra=0):
    return x + STEP + extra

@helper
def outer(x):
    return inner(x) * toy_constants.SCALE + 100
""",
    "toy_kernel": """
from superstable.arrays.kernels import Kernel
from toy_helpers import Pair, outer

@Kernel
def kernel(pair):
    return outer(pair.first)
""",
}


class Toy:
    """A package whose kernel has its helpers and constants in other files."""

    def __init__(self, folder):
        self.folder = folder
        for name, text in SOURCES.items():
            (folder / f"{name}.py").write_text(text)

    def edit(self, name, old, new):
        (self.folder / f"{name}.py").write_text(SOURCES[name].replace(old, new))

    def load(self):
        self.forget()
        return importlib.import_module("toy_kernel")

    def forget(self):
        for name in SOURCES:
            sys.modules.pop(name, None)

    def compiles(self):
        """Run it afresh, check it against plain Python, and say whether it had to be compiled."""
        module = self.load()
        pair, compiled = module.Pair(10, 20), module.kernel.compiled()
        assert compiled(pair) == module.kernel.plain(pair)
        return bool(compiled.stats.cache_misses)

    def entries(self):
        return list(self.folder.glob("__pycache__/*.kernel"))


@pytest.fixture
def toy(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    numba.config.reload_config()
    toy = Toy(tmp_path)
    yield toy
    toy.forget()


@pytest.mark.parametrize(
    "change",
    [
        ("toy_helpers", "+ 100", "+ 200"),
        ("toy_helpers", "x + STEP", "x - STEP"),
        ("toy_helpers", "extra=0", "extra=5"),
        ("toy_helpers", "first: int; second: int", "second: int; first: int"),
        ("toy_constants", "STEP = 1", "STEP = 2"),
        ("toy_constants", "SCALE = 1", "SCALE = 2"),
    ],
)
def test_an_upgrade_of_anything_compiled_in_is_noticed(toy, change):
    assert toy.compiles()
    toy.edit(*change)
    assert toy.compiles()
    assert not toy.compiles()


def test_other_changes_keep_the_cache(toy):
    assert toy.compiles()
    toy.edit("toy_helpers", "@inlined", "UNUSED = 3\n@inlined")
    assert not toy.compiles()


def test_the_cache_that_the_release_left_is_ignored(toy):
    module = toy.load()
    module.kernel.compiled()  # registers the helpers
    numba.njit(cache=True, nogil=True)(module.kernel.plain)(module.Pair(10, 20))  # as 0.1 did
    (index,) = toy.folder.glob("__pycache__/*.nbi")
    toy.edit("toy_constants", "STEP = 1", "STEP = 2")
    assert toy.compiles()
    index.write_bytes(b"")
    assert not toy.compiles()


def test_a_damaged_entry_is_replaced(toy):
    toy.compiles()
    (entry,) = toy.entries()
    whole = entry.read_bytes()
    for damaged in (b"", whole[:-100], whole[:999] + bytes(500) + whole[1499:]):
        entry.write_bytes(damaged)
        assert toy.compiles()
    assert not toy.compiles()


def test_a_cache_that_cannot_be_written_costs_only_time(toy, monkeypatch):
    toy.compiles()
    (entry,) = toy.entries()
    entry.unlink()
    entry.mkdir()
    assert toy.compiles()
    assert list(entry.parent.iterdir()) == [entry]
    monkeypatch.setattr("numba.core.caching.CacheImpl._locator_classes", [])  # no folder at all
    assert toy.compiles()


def test_another_process_loads_the_entry_without_the_rest_of_numba(toy):
    toy.compiles()
    script = (
        "import sys; from toy_kernel import *; run = kernel.compiled()\n"
        "print(run(Pair(10, 20)), len(run.stats.cache_misses), 'numba.np.linalg' in sys.modules)"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert printed.split() == ["111", "0", "False"]


@pytest.mark.parametrize(
    "move",
    [
        "del numba.core.caching.NullCache\n"
        "templates = numba.core.typing.templates; old = templates.infer_global\n"
        "def new(function, kind):\n"
        "    assert not isinstance(kind, numba.types.Dispatcher)\n"
        "    old(function, kind)\n"
        "templates.infer_global = new",
        "numba.core.caching.CompileResultCacheImpl = lambda function, more: None",
        "numba.core.runtime.rtsys = numba.core.serialize.dumps = None",
    ],
    ids=["a name goes", "a call changes", "a name means something else"],
)
def test_a_kernel_runs_compiled_if_numbas_private_names_move(toy, move):
    script = f"""
import numba
numba.njit(lambda: 0)()  # Numba's own modules now hold the names, as they would the new ones
{move}
from toy_kernel import *
run = kernel.compiled()
print(run(Pair(10, 20)), len(run.signatures))
"""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert printed.split() == ["111", "1"]
    assert not toy.entries()
