"""Exports in many languages and tools are read rightly, at once or by answering doubts."""

import tomllib
from contextlib import suppress

import pytest

import superstable as ss
from superstable.reading.doubts import DoubtError
from tests.markets import INPUTS
from tests.reading.answering import lists, readings
from tests.reading.made_forms import made_form

EXPORTS = {
    name: export
    for path in sorted((INPUTS / "exports").glob("*.toml"))
    for name, export in tomllib.loads(path.read_text("utf-8")).items()
}


def written(export, folder):
    options = {"indifferent": "hospitals"}
    (folder / "form.csv").write_text(export["form"], "utf-8")
    if "capacities" in export:
        (folder / "seats.csv").write_text(export["capacities"], "utf-8")
        options["capacities"] = folder / "seats.csv"
    return [folder / "form.csv"], options


def is_right(market, export):
    found, seats = lists(market), market.to_dicts()[2]
    return (
        sorted(found.values()) == sorted(export["lists"])
        and any(found.get(name) == export["lists"][0] for name in export["first"])
        and seats == export.get("seats", seats)
    )


@pytest.mark.parametrize("name", EXPORTS)
def test_right_within_three_answers_and_never_misread(name, tmp_path):
    for answers, market, _ in readings(*written(EXPORTS[name], tmp_path)):
        if is_right(market, EXPORTS[name]):
            return
        assert answers, f"misread as {lists(market)}"
    pytest.fail("no answers lead to the right reading")


def test_random_forms_are_never_misread_at_once(tmp_path):
    at_once = 0
    for seed in range(150):
        files, options, meant, names = made_form(seed, tmp_path)
        with suppress(DoubtError):
            assert is_right(ss.read(*files, **options), {"lists": meant, "first": names}), seed
            at_once += 1
    assert at_once > 120
