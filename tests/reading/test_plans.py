"""What holds of every plan and every doubt, on random forms and on damaged files."""

import os
import random
import re
import subprocess

import pytest
from typer.testing import CliRunner

import superstable as ss
from superstable.cli import app
from superstable.reading import scheme
from superstable.reading.options import applied, as_words
from tests.markets import INPUTS
from tests.reading.made_forms import made_form
from tests.reading.test_exports import EXPORTS, written
from tests.reading.test_fuzz import GROUPS, OPTIONS, damaged
from tests.reading.test_hard_layouts import CASES

ROUNDS = int(os.environ.get("EXAMPLES", "150")) // 3
ODDITIES = ["", "\n", "\t", '"so" ', "it's ", "a, b ", "x=y ", "$HOME ", "1..2 ", "a+b ", "\\ "]


def inputs(kind, folder):
    """Files, and the options that go with them."""
    rng = random.Random(kind)
    for seed in range(ROUNDS):
        if kind == "forms":
            files, options, *_ = made_form(seed, folder, rng.choice(ODDITIES))
        elif kind == "exports":
            files, options = written(rng.choice(list(EXPORTS.values())), folder)
        elif kind == "hard":
            files, options = rng.choice(CASES).arguments
        else:
            files, options = [INPUTS / name for name in rng.choice(GROUPS)], rng.choice(OPTIONS)
        if kind == "plain" or rng.random() < 0.4:
            at = rng.randrange(len(files))
            copy = folder / f"damaged{files[at].suffix}"
            copy.write_bytes(damaged(files[at].read_bytes(), rng))
            files[at] = copy
        yield files, options


def attempts(files, options, most=3):
    """The attempt with these options, and those that answering its doubts leads to."""
    try:
        found = scheme.attempt(*files, **options)
    except ss.InputError:
        return
    yield found, options
    for way in found.doubts[0].alternatives[:3] if found.doubts and most else ():
        yield from attempts(files, applied(options, way.arguments), most - 1)


KINDS = pytest.mark.parametrize("kind", ["forms", "exports", "hard", "plain"])


@KINDS
def test_a_saved_plan_gives_the_same_market_with_no_guess(kind, tmp_path, monkeypatch):
    saved = 0
    for files, given in inputs(kind, tmp_path):
        for found, options in attempts(files, given):
            if found.instance is not None and not found.doubts:
                ss.inspect(*files, **options).save(tmp_path / "scheme.toml")
                with monkeypatch.context() as patch:
                    patch.delattr(scheme, "guess")
                    assert ss.read(tmp_path / "scheme.toml") == found.instance, options
                saved += 1
    assert saved > ROUNDS // 20


@KINDS
def test_each_alternative_settles_its_doubt(kind, tmp_path):
    tried = 0
    for files, given in inputs(kind, tmp_path):
        for found, options in attempts(files, given, 1):
            for doubt, way in ((d, way) for d in found.doubts for way in d.alternatives):
                answered = applied(options, way.arguments)
                assert as_words(answered) != as_words(options)
                for after, _ in attempts(files, answered, 0):
                    assert doubt not in after.doubts, (files, answered)
                    tried += 1
    assert tried


@pytest.mark.skipif(os.name != "posix", reason="it needs a POSIX shell")
def test_each_printed_command_runs_and_does_what_its_keywords_do(tmp_path):
    ran = 0
    for seed in range(2 * ROUNDS):
        files, options, *_ = made_form(seed, tmp_path, ODDITIES[seed % len(ODDITIES)])
        options.pop("ranks", None)
        if not (doubts := scheme.attempt(*files, **options).doubts) or ran > ROUNDS:
            continue
        words = ["convert", str(files[0]), *as_words(options), "-o", str(tmp_path / "out.json")]
        commands = re.findall(r"run: (.*?)(?: ; or |$)", CliRunner().invoke(app, words).output)
        for command, way in zip(commands, doubts[0].alternatives, strict=True):
            script = "superstable() { printf '%s\\0' \"$@\"; }; " + command
            typed = subprocess.check_output(["sh", "-c", script], text=True).split("\0")[:-1]
            result = CliRunner().invoke(app, typed)
            meant = scheme.attempt(*files, **applied(options, way.arguments))
            assert result.exit_code == (2 if meant.doubts or meant.error else 0), command
            assert str(meant.instance or "") in result.output, command
            assert "no column is called" not in result.output
            ran += 1
    assert ran > ROUNDS // 5
