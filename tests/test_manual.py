"""The manual's examples run as shown, and it covers the whole interface."""

import doctest
import importlib
import pkgutil
import re
import runpy
import shlex
import shutil

import pytest
import typer
from typer.testing import CliRunner

import superstable as ss
from superstable.cli import app
from tests.markets import EXAMPLES, ROOT

PYTHON_PAGE = ROOT / "docs" / "python.md"  # its examples run as docstrings
PAGES = sorted({*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")} - {PYTHON_PAGE})
MANUAL = "\n".join(page.read_text("utf-8") for page in PAGES)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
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
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists()
        assert not anchor or anchor in anchors(linked), (target, anchor)


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def test_the_python_page_is_made_from_the_docstrings():
    made = runpy.run_path(str(ROOT / "docs" / "make_python_page.py"))["page"]()
    assert made == PYTHON_PAGE.read_text("utf-8"), "run python docs/make_python_page.py"
    assert [name for name in ss.__all__ if f"### `{name}`" not in made] == []


def test_the_version_is_the_same_everywhere():
    assert f"version: {ss.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert f"# Changelog\n\n## {ss.__version__}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")


def test_docstring_examples():
    modules = pkgutil.walk_packages(ss.__path__, "superstable.")
    outcomes = [doctest.testmod(importlib.import_module(module.name)) for module in modules]
    assert sum(outcome.attempted for outcome in outcomes) > 20
    assert not any(outcome.failed for outcome in outcomes)


def test_every_option_is_in_the_manual():
    commands = typer.main.get_command(app).commands.values()
    flags = {flag for c in commands for p in c.params for flag in p.opts if flag.startswith("--")}
    assert [flag for flag in flags if flag not in MANUAL] == []
