"""Files as people keep them, in tests/inputs/untidy, which are model-written."""

import csv
import re
from typing import NamedTuple

import pytest

import superstable as ss
from superstable.reading.doubts import DoubtError
from tests.markets import INPUTS

UNTIDY = INPUTS / "untidy"
ALONE = {"indifferent": "hospitals"}
RANKS = ALONE | {"ranks": True}
KL, LK, QR, RQ = ["Kiln", "Loom"], ["Loom", "Kiln"], ["Quill", "Rook"], ["Rook", "Quill"]
K_LISTS = {"Avi": ["K1", "K2"], "Bea": ["K1", "K2"], "Cal": ["K1", "L1"]}
SOUTH = {"Avi North": KL, "Avi South": LK}


class Case(NamedTuple):
    files: str
    options: dict
    sizes: tuple
    lists: dict
    warning: str = ""

    def __str__(self):
        return f"{self.files} {self.options.get('capacities', '')}"

    def read(self, root=UNTIDY, **renamed):
        folder, names = self.files.split("/")
        options = self.options | renamed
        if "capacities" in options:
            options["capacities"] = root / folder / options["capacities"]
        return ss.read(*(root / folder / name for name in names.split()), **options)


CASES = [
    Case("repeated-choice/students.csv", ALONE, (2, 3, 4), {"Avi": KL}, "1 repeated choice"),
    Case("resubmitted/form.csv", ALONE, (2, 2, 4), {"Avi": LK}, "1 earlier submission"),
    Case("headerless-lists/littles.csv bigs.csv", {}, (3, 3, 5), {"Avi": ["Quill"]}, "no header"),
    Case("headerless-lists/littles.txt bigs.txt", {}, (3, 3, 6), {"Avi": QR}, "no header"),
    Case("comments-between/littles.csv bigs.csv", {}, (2, 2, 4), {"Avi": QR, "Bea": RQ}),
    *(
        Case(f"extra-column-as-choice/{name}.csv", ALONE | more, (2, 2, 4), {"Avi": QR, "Bea": RQ})
        for name in ("mentees", "ranked")
        for more in ({}, {"capacities": "seats.csv"}, {"format": "choices"})
    ),
    *(
        Case("capacity-name-column/students.csv", ALONE | {"capacities": n}, (3, 3, 6), K_LISTS)
        for n in (
            "limits.csv",
            "mentors.csv",
            "projects-one-each.csv",
            "projects.csv",
            "seats-first.txt",
        )
    ),
    Case("forms-grid/one-grid-id.csv", ALONE, (2, 2, 4), {"Avi": LK, "Bea": KL}),
    Case("forms-grid/two-grids.csv", ALONE, (2, 3, 4), {"Avi": LK, "Bea": ["Kiln", "Mill"]}),
    Case(
        "forms-grid/labels.csv",
        ALONE | {"grades": "Preference 1,Preference 2,If needed", "unacceptable": "Unable"},
        (2, 3, 5),
        {"avi": LK, "bea": ["Kiln", "Mill", "Loom"]},
    ),
    Case("header-words/first-last.csv", ALONE, (2, 2, 4), SOUTH),
    Case("header-words/first-name.csv", ALONE, (2, 2, 4), SOUTH),
    Case("header-words/preferred.csv", ALONE, (2, 2, 4), {"Avi": QR, "Bea": RQ}),
    Case("header-words/pupils.csv schools.csv", {"ranks": True}, (2, 2, 3), {"Avi": KL}),
    Case("id-column-in-matrix/mixed.csv", RANKS, (3, 2, 5), {"Avi": LK, "Cal": ["Kiln"]}),
    Case("id-column-in-matrix/numeric.csv", RANKS, (3, 2, 5), {"Avi": LK, "Cal": ["Kiln"]}),
    Case("two-row-header/survey.csv", RANKS, (2, 3, 5), {"Bea": ["Kiln", "Mill", "Loom"]}),
    Case("bracketed-list/residents.csv programs.csv", {}, (2, 2, 3), {"11": ["KLN", "LOM"]}),
    Case(
        "tier-columns/tas.csv",
        ALONE | {"choices": "Favorite..Okay"},
        (2, 3, 6),
        {"Avi": ["Kiln", ["Loom", "Mill"]], "Bea": [KL, "Mill"]},
    ),
    Case(
        "zero-means-unranked/littles.csv bigs.csv",
        {"ranks": True, "unacceptable": 0},
        (2, 2, 2),
        {"Avi": ["Rook"]},
    ),
    Case(
        "zero-means-unranked/littles.csv bigs.csv",
        {"ranks": True},
        (2, 2, 4),
        {},
        "--unacceptable 0",
    ),
    Case("empty-lists/market.json", ALONE, (2, 2, 3), {"Avi": KL}),
    Case("empty-lists/market.json", {}, (2, 2, 0), {}, "--indifferent hospitals"),
    Case("unlisted-last/littles.csv bigs.csv", {"unlisted_last": "both"}, (2, 2, 4), {"Bea": QR}),
    Case(
        "shared-priority/students.csv",
        {"columns": {"priority": "exam mark"}, "scores": True},
        (2, 2, 4),
        {"Bea": KL},
    ),
    Case("preflib/tiny.soi", ALONE, (3, 3, 7), {"2": KL, "3": ["Mill", "Kiln", "Loom"]}),
]


@pytest.mark.parametrize("case", CASES, ids=str)
def test_each_file_reads_as_meant(case):
    market = case.read()
    assert (len(market.doctors), len(market.hospitals), market.pair_count) == case.sizes
    lists = market.to_dicts()[0]
    assert {name: lists[name] for name in case.lists} == case.lists
    assert case.warning in " ".join(market.notes)
    if "K1" in market.hospitals:
        assert market.capacities == {"K1": 2, "K2": 1, "L1": 1}
    if "priority" in case.files:
        assert ("Bea", "Kiln") in ss.solve(market).matching


NAMES = {"Kiln", "Loom", "Mill", "Quill", "Rook", "Avi", "Bea"}
ESSAYS = [
    "I would like to learn something new, and meet people.",
    "Mornings suit me best because of my job",
    "nothing to add, thank you very much",
]


def foreign(text):
    """Words that no language has, with the digits and the agents' names kept."""
    shifted = str.maketrans("aeioustrnAEIOUSTRN", "ouyäezkmlOUYÄEZKML")
    return re.sub(r"[A-Za-z]+", lambda w: w[0] if w[0] in NAMES else w[0].translate(shifted), text)


def altered(path, translate, extend):
    rows = list(csv.reader(path.read_text("utf-8").splitlines()))
    depth = 0 if path.parent.name in ("headerless-lists", "comments-between") else 1
    depth += path.parent.name == "two-row-header"
    if extend:
        at = 0 if extend == "first" else len(rows[0])
        for line, row in enumerate(rows):
            name = "".join(cell for cell in row[:2] if cell.isalpha()).lower()
            added = [f"{name[:3] if 'resub' in str(path) else line}@example.org", ESSAYS[line % 3]]
            if line < depth:
                added = ["", ""] if line else ["Email address", "Anything to add?"]
            rows[line] = [*row[:at], added[0], *row[at:], added[1]]
    return [
        list(map(foreign, row)) if translate and at < depth else row for at, row in enumerate(rows)
    ]


@pytest.mark.parametrize(
    ("translate", "extend"),
    [(True, ""), (False, "last"), (False, "first"), (True, "last"), (True, "first")],
)
@pytest.mark.parametrize("case", [case for case in CASES if ".csv" in case.files], ids=str)
def test_another_language_and_more_columns_never_give_another_market(
    case, translate, extend, tmp_path
):
    folder = case.files.partition("/")[0]
    (tmp_path / folder).mkdir()
    for path in (UNTIDY / folder).iterdir():
        with (tmp_path / folder / path.name).open("w", encoding="utf-8", newline="") as file:
            if path.suffix == ".csv":
                csv.writer(file).writerows(altered(path, translate, extend))
            else:
                file.write(path.read_text("utf-8"))
    renamed = {}
    if translate and "choices" in case.options:
        renamed["choices"] = foreign(case.options["choices"])
    if translate and "columns" in case.options:
        renamed["columns"] = {role: foreign(h) for role, h in case.options["columns"].items()}
    if translate and "first-" in case.files:  # only the headers tell a surname from a track
        with pytest.raises(DoubtError, match="one person or several") as caught:
            case.read(tmp_path)
        renamed = caught.value.doubts[0].alternatives[0].arguments
    assert case.read(tmp_path, **renamed) == case.read()
