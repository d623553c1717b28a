"""Damaged files give an instance, a verdict or our own error, and nothing else."""

import os
import random
import shutil
from contextlib import suppress

import pytest

import superstable as ss
from superstable.reading import opening
from tests.markets import INPUTS

ROUNDS = 2 * int(os.environ.get("EXAMPLES", "150"))
PIECES = [
    *(bytes([byte]) for byte in b"\0\xff\xc3\n\r\t ,;:\"'()[]{}\\-.019"),
    *(
        b"nan",
        b"1e999",
        b"9" * 30,
        b"null",
        b"true",
        b"\\ud800",
        b"\xef\xbb\xbf",
        b"[]",
        b"{}",
        b"1,234",
    ),
    *(
        b"rank",
        b"capacity",
        b"choice 1",
        b"doctor",
        b"\xc2\xb2",
        b"\xd9\xa3",
        b"sep=",
        b"\n\n",
        b",,",
    ),
]
GROUPS = [
    ["market.json"],
    ["pairs.csv", "capacities.csv"],
    ["pairs-european-spreadsheet.csv"],
    *(
        [f"{layout}-doctors.csv", f"{layout}-hospitals.csv"]
        for layout in ("long", "matrix", "choices")
    ),
    *([f"brackets-{name}.txt"] for name in ("algmatch", "glasgow", "quotas", "no-capacity")),
]
OPTIONS = [
    *({"format": name} for name in ("pairs", "matrix", "choices", "json", "algmatch")),
    *({}, {}, {}, {}, {}, {"round": 0}, {"doctor_cutoff": 2}, {"rows": "hospitals"}),
    *({"indifferent": side} for side in ("doctors", "hospitals")),
]


def damaged(data, rng):
    for _ in range(rng.randint(1, 4)):
        start, other = rng.randint(0, len(data)), rng.randint(0, len(data))
        end = start + rng.choice([0, 0, 1, 1, 3, 12, 40, 10_000])
        piece = rng.choice([b"", rng.choice(PIECES), rng.choice(PIECES), data[other : other + 20]])
        data = data[:start] + piece + data[end:]
    return data


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("names", GROUPS, ids=lambda names: names[0])
def test_markets(tmp_path, monkeypatch, names, large):
    if large:
        monkeypatch.setattr(opening, "LARGE_FROM", 0)
    rng, opened = random.Random(names[0]), 0
    for _ in range(ROUNDS):
        victim = rng.choice(names)
        (tmp_path / victim).write_bytes(damaged((INPUTS / victim).read_bytes(), rng))
        paths = [(tmp_path if name == victim else INPUTS) / name for name in names]
        options = rng.choice(OPTIONS) | {"scores": "matrix" in victim}
        if "capacities.csv" in names:
            options["capacities"] = paths.pop()
        with suppress(ss.InputError):
            instance = ss.read(*paths, **options)
            assert ss.verify(instance, ss.repair(instance, "doctors"))
            opened += 1
    assert opened


@pytest.mark.parametrize("name", ["market.xlsx", "result.json", "result.csv", "frontier.json"])
def test_workbooks_and_results(tmp_path, name):
    instance, path, rng = ss.read(INPUTS / "market.json"), tmp_path / name, random.Random(name)
    made = {
        "market": instance,
        "result": ss.repair(instance, "both"),
        "frontier": ss.frontier(instance),
    }
    ss.write(made[path.stem], path)
    whole, refused = path.read_bytes(), 0
    for _ in range(2 * ROUNDS):
        path.write_bytes(damaged(whole, rng))
        try:
            refused += not (ss.read(path) if path.stem == "market" else ss.verify(instance, path))
        except ss.InputError:
            refused += 1
    assert refused


@pytest.mark.parametrize("name", ["scheme.toml", "rules.csv", "projects.csv", "students.csv"])
def test_a_plan_and_its_files(tmp_path, name):
    shutil.copytree(INPUTS.parent / "format-3" / "scheme", tmp_path, dirs_exist_ok=True)
    whole, rng, opened = (tmp_path / name).read_bytes(), random.Random(name), 0
    for _ in range(ROUNDS // 2):
        (tmp_path / name).write_bytes(damaged(whole, rng))
        with suppress(ss.InputError):
            opened += bool(ss.read(tmp_path / "scheme.toml").doctors)
    assert opened
