"""The manual's examples run as shown, and it covers the whole interface."""

import doctest
import importlib
import pkgutil
import re
import shlex
import shutil

import pytest
import typer
from typer.testing import CliRunner

import superstable as ss
from superstable.cli import app
from tests.markets import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MANUAL = "\n".join(page.read_text("utf-8") for page in PAGES)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text = page.read_text("utf-8")
    for kind, name, body in re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", text, re.M | re.S):
        if name:
            (tmp_path / name).write_text(body, "utf-8")
        for example in re.split(r"^\$ ", body, flags=re.M)[1:] if kind == "console" else []:
            command, _, shown = example.replace("\\\n", "").partition("\n")
            output = CliRunner().invoke(app, shlex.split(command)[1:]).output
            assert doctest.OutputChecker().check_output(shown, output, doctest.ELLIPSIS), output
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0
    for target in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / target).exists()


def test_docstring_examples():
    modules = pkgutil.walk_packages(ss.__path__, "superstable.")
    outcomes = [doctest.testmod(importlib.import_module(module.name)) for module in modules]
    assert sum(outcome.attempted for outcome in outcomes) > 20
    assert not any(outcome.failed for outcome in outcomes)


def test_every_option_and_public_name_is_in_the_manual():
    commands = typer.main.get_command(app).commands.values()
    flags = {flag for c in commands for p in c.params for flag in p.opts if flag.startswith("--")}
    assert [flag for flag in flags if flag not in MANUAL] == []
    assert [name for name in ss.__all__ if f"`{name}`" not in MANUAL] == []
