"""Layouts and forms that are easy to misread. The files are model-written."""

from typing import NamedTuple

import pytest

import superstable as ss
from tests.markets import INPUTS
from tests.reading.answering import lists, readings

RANKS, SCORES, SEATS = {"ranks": True}, {"scores": True}, {"capacities": "seats.csv"}
THREE = {"Ana": "Kiln > Loom", "Bo": "Loom > Forge", "Cy": "Forge > Kiln"}
GRID = {"Ana": "Kiln > Loom > Forge", "Bo": "Loom > Forge > Kiln", "Cy": "Forge > Kiln > Loom"}
LENAS = dict(zip(("Lena Nord", "Lena Süd", "Timo West"), THREE.values(), strict=True))
ANA_AND_CY = {"Ana": "Kiln > Loom", "Cy": "Forge > Kiln"}
LATER = {"Ana": "Forge > Kiln", "Bo": "Loom > Forge"}
TICKED = {"Ana": "Kiln = Loom", "Bo": "Loom", "Cy": "Forge = Kiln"}


class Case(NamedTuple):
    files: str
    options: dict
    answers: int  # how many doubts lie on the way
    sizes: tuple
    lists: dict = {}  # noqa: RUF012
    seats: dict = {}  # noqa: RUF012
    warning: str = ""

    def __str__(self):
        return " ".join([self.files, *map(str, self.options.values())])

    @property
    def arguments(self):
        folder, _, names = self.files.rpartition("/")
        folder = INPUTS / "plans" / folder if folder else INPUTS / "faulty-forms"
        alone = " " not in names and "supervisors" not in self.options
        options = {"indifferent": "hospitals"} if alone else {}
        for key, value in self.options.items():
            options[key] = folder / value if key in ("capacities", "supervisors") else value
        return [folder / name for name in names.split()], options

    def fits(self, market):
        found = len(market.doctors), len(market.hospitals), market.pair_count
        are_listed = self.lists.items() <= lists(market).items()
        return (
            found == self.sizes and are_listed and self.seats.items() <= market.capacities.items()
        )


CASES = [
    Case("typo-becomes-place/choices.csv", SEATS, 1, (3, 3, 6), {"Bo": "Kiln > Forge"}),
    Case("grid-extra-columns/grid.csv", RANKS | SEATS, 1, (3, 3, 9), GRID),
    *(
        Case("repeated-capacity-rows/choices.csv", {"capacities": n}, 1, (4, 2, 6), {}, {"Kiln": 4})
        for n in ("seats.csv", "seats-unequal.csv")
    ),
    *(Case("zero-one-grid/grid.csv", more, 0, (3, 3, 5), TICKED) for more in ({}, SCORES)),
    Case("seats-in-header/grid.csv", RANKS, 1, (3, 2, 6), {}, {"Kiln": 4, "Loom": 2}),
    Case("one-capacity/choices.csv", {"capacity": 2}, 0, (4, 2, 8), {}, {"Kiln": 2, "Loom": 2}),
    Case(
        "sheet-ignored/students.xlsx",
        {"sheets": "Spring", "capacities": "seats.xlsx"},
        *(0, (3, 2, 6), {}, {"Kiln": 3, "Loom": 2}),
    ),
    Case("sheet-ignored/students.csv projects.xlsx", {"sheets": "Final"}, 0, (2, 2, 3)),
    Case(
        "blank-supervisor-limit/choices.csv",
        {"capacities": "projects.csv", "supervisors": "supervisors.csv"},
        *(1, (3, 3, 6)),
    ),
    Case("preflib-supervisors/votes.soi", {"supervisors": "supervisors.csv"}, 0, (3, 3, 6)),
    Case("no-names/form.csv", {}, 0, (3, 3, 6), {"2": "Kiln > Forge"}),
    Case("no-names/bare.csv", {}, 0, (3, 3, 9), {"2": GRID["Bo"]}),
    Case("unlabelled-matrix/ranks.csv", RANKS, 1, (4, 3, 12), {"3": "2 > 3 > 1"}),
    Case("unlabelled-matrix/ranks.csv", {}, 2, (4, 3, 12), {"3": "2 > 3 > 1"}),
    Case("unlabelled-matrix/ranks.csv", RANKS | {"header": False}, 0, (4, 3, 12)),
    Case("braces/choices.csv", {}, 0, (3, 3, 6), {"Bo": "Loom > Glass Forge > Kiln"}),
    *(Case(f"comment-line/{name}.csv", {}, 0, (3, 3, 6), THREE) for name in ("above", "amid")),
    *(
        Case("totals-under-table/grid.csv", SCORES | more, 0, (3, 3, 9), {"Ana": GRID["Ana"]})
        for more in ({}, {"lines": "1..4"}, {"lines": "2..4"}, {"lines": "..4"})
    ),
    Case("row-filter/status.csv", {}, 1, (2, 3, 4), ANA_AND_CY),
    Case("row-filter/status.csv", {"where": "Status=Complete"}, 0, (2, 3, 4), ANA_AND_CY),
    Case("row-filter/cohort.csv", {"where": {"Cohort": "spring"}}, 0, (2, 3, 4), ANA_AND_CY),
    Case("worded-bids/bids.csv", {}, 1, (3, 3, 6), {"Ana": "Kiln > Loom", "Bo": "Forge = Loom"}),
    *(
        Case(f"vorname-nachname/{n}name-first.csv", {}, 0, (3, 3, 6), LENAS)
        for n in ("vor", "nach")
    ),
    *(
        Case(
            "min-max/choices.csv",
            {"capacities": n},
            0,
            (4, 2, 8),
            {},
            {"Kiln": 3, "Loom": 4},
            "Min",
        )
        for n in ("min-max.csv", "plaetze.csv", "plaetze-worded.csv")
    ),
    Case("comma-headers/grid.csv", RANKS | SEATS, 1, (3, 2, 6), {"Ana": "Kiln, large > Loom"}),
    *(
        Case(f"twice-{name}.csv", {}, 0, (2, 3, 4), LATER, warning="the latest counts")
        for name in ("time-before", "time-after", "chinese", "korean", "newest-first")
    ),
    Case("twice-same-stamp.csv", {}, 1, (2, 3, 4), LATER),
    Case("qualtrics-99.csv", RANKS, 0, (3, 3, 7), {"Ana": "Kiln > Loom"}, warning="-99 as a blank"),
    Case("qualtrics-display-order.csv", RANKS, 0, (3, 3, 9), GRID),
    Case("qualtrics-preview.csv", RANKS, 0, (3, 3, 9), GRID, warning="Survey Preview"),
    *(Case(f"dotted-{name}.csv", {}, 0, (3, 3, 6), THREE) for name in ("kl", "iso")),
    Case("zero-choice.csv", {}, 0, (3, 3, 6), {"Bo": "Kiln"}, warning="0 as a blank"),
    Case("rated-zero.csv", SCORES, 0, (2, 2, 4), warning="--unacceptable 0"),
    Case("rated-zero.csv", SCORES | {"unacceptable": 0}, 0, (2, 2, 2)),
    *(Case(f"header-{name}.csv", {}, 1, (3, 2, 5)) for name in ("newline", "tab")),
]


def right_reading(case):
    found = readings(*case.arguments, most=case.answers)
    return next(reading for reading in found if case.fits(reading[1]))


@pytest.mark.parametrize("case", CASES, ids=str)
def test_the_right_reading_is_reached_and_saved(case, tmp_path):
    answers, market, options = right_reading(case)
    assert answers == case.answers
    assert case.warning in " ".join(market.notes)
    ss.inspect(*case.arguments[0], **options).save(tmp_path / "scheme.toml")
    assert ss.read(tmp_path / "scheme.toml") == market


def market_of(folder):
    return right_reading([case for case in CASES if case.files.startswith(folder)][-1])[1]


def test_who_supervises_what():
    for folder, reed in (("blank-supervisor-limit", 2), ("preflib-supervisors", 1)):
        found = {
            n: (e["capacity"], e["hospitals"]) for n, e in market_of(folder).supervisors.items()
        }
        assert found == {"Quill": (1, ["Kiln", "Loom"]), "Reed": (reed, ["Forge"])}


def test_the_sheet_of_the_second_file():
    assert market_of("sheet-ignored").to_dicts()[1]["Kiln"][0] == "Bo"


def test_equal_stamps_name_both_lines():
    with pytest.raises(ss.InputError, match="lines 2 and 3"):
        ss.read(INPUTS / "faulty-forms" / "twice-same-stamp.csv", indifferent="hospitals")


def test_a_blank_form_never_displaces_a_voter():
    market = ss.read(
        INPUTS / "faulty-forms" / "blank-form.csv", indifferent="hospitals", unlisted_last="doctors"
    )
    assert (len(market.doctors), len(market.hospitals), market.pair_count) == (3, 2, 6)
    for seed in range(30):
        assert {doctor for doctor, _ in ss.allocate(market, seed=seed).matching} == {"Ana", "Bo"}
