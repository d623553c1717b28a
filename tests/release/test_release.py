"""Programs written against release 0.1 keep working. `0.1.json` is what `surface` gave then."""

import json
import shutil

import pytest
from typer.testing import CliRunner

import superstable as ss
from superstable.cli import app
from tests.markets import EXAMPLES, ROOT
from tests.release import surface

PINNED = json.loads((ROOT / "tests/release/0.1.json").read_text("utf-8"))
FILES = ROOT / "tests/format-1"


def test_every_released_call_still_binds():
    today = surface.signatures()
    for name, released in PINNED["signatures"].items():
        ordered = [p for p in released if p[1] == "POSITIONAL_OR_KEYWORD"]
        assert today[name][: len(ordered)] == ordered, name
        assert [p for p in released if p not in today[name]] == [], name
        added = [p for p in today[name] if p not in released]
        assert all(default is not None for *_, default in added), name


def test_errors_keep_their_parents():
    assert issubclass(ss.InputError, ValueError)
    assert issubclass(ss.InputError, ss.SuperstableError)
    assert issubclass(ss.InternalError, ss.SuperstableError)
    assert issubclass(ss.InputWarning, UserWarning)


@pytest.mark.parametrize("part", ["flags", "lotteries", "readings"])
def test_released_values_are_unchanged(part):
    today = getattr(surface, part)()
    assert {key: today.get(key) for key in PINNED[part]} == PINNED[part]


def test_documents_keep_their_keys():
    today = surface.json_keys()
    for name, keys in PINNED["json_keys"].items():
        assert set(keys) <= set(today[name]), name


@pytest.mark.parametrize(
    ("words", "code"),
    [
        ("repair", 0),
        ("solve --stability weak", 0),
        ("frontier", 0),
        ("explain", 0),
        ("solve", 1),
        ("repair --max-hospitals 0", 1),
        ("repair --delete nobody", 2),
        ("solve --no-such-flag", 2),
        ("repair --delete both --max-doctors 1 --max-hospitals 1 --time-limit 0", 3),
    ],
)
def test_exit_codes(words, code):
    assert CliRunner().invoke(app, [*words.split(), str(EXAMPLES / "market.csv")]).exit_code == code


def test_a_saved_study_resumes_with_its_rows_kept(tmp_path):
    path = shutil.copy(FILES / "study.csv", tmp_path)
    saved = (FILES / "study.csv").read_text().splitlines()
    grid = {"doctors": 12, "ties": [0.1, 0.5], "capacity": [1, 2], "list_length": 3}
    rows = ss.study(grid, seeds=3, output=path, workers=1)
    resumed = (tmp_path / "study.csv").read_text().splitlines()
    assert (len(saved), len(resumed), resumed[0]) == (9, 13, saved[0])
    assert set(saved) <= set(resumed)
    assert rows.equals(ss.study(grid, seeds=3, workers=1))
    assert rows.columns == saved[0].split(",")
