import csv
import json
import warnings

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import superstable as ss
from superstable.output.atomic import replacing
from tests.markets import EXAMPLES, INPUTS, build, markets

AWKWARD = [
    "=1+1",
    "'=x",
    "-5",
    "@a",
    "NA",
    "007",
    "1",
    "a,b",
    'q"x',
    "x;y",
    "two\nlines",
    "李",
    "'",
    "1,5",
    "true",
    "0.1234567891234",
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("written")


def renamed(market, names):
    def rename(entry):
        return list(map(rename, entry)) if isinstance(entry, list) else names[entry]

    doctors, hospitals, capacities = market.dicts
    return ss.Instance.from_dicts(
        *(
            {names[a]: rename(ranking) for a, ranking in side.items()}
            for side in (doctors, hospitals)
        ),
        {names[h]: seats for h, seats in capacities.items()},
    )


@st.composite
def awkward_instances(draw):
    market = draw(markets())
    sides = (market.doctors, market.hospitals)
    names = {
        a: n for side in sides for a, n in zip(side, draw(st.permutations(AWKWARD)), strict=False)
    }
    return renamed(market, names)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".tsv", ".xlsx"])
@settings(max_examples=60)
@given(instance=awkward_instances())
def test_instances_and_results_come_back_whole(folder, suffix, instance):
    path = folder / f"file{suffix}"
    ss.write(instance, path)
    assert ss.read(path) == instance
    for result in (
        ss.repair(instance, "both"),
        ss.repair(instance, seats="remove"),
        ss.repair(instance, ties=True),
        ss.solve(instance, "best"),
    ):
        ss.write(result, path)
        found = ss.verify(instance, path)
        assert found, str(found)
        assert ss.verify(instance, result).checked[1] in found.checked


@pytest.mark.parametrize("layout", ["algmatch", "glasgow", "matchingproblems", "no-capacity"])
@given(market=markets(mutual=True))
def test_bracket_files_come_back_numbered(folder, layout, market):
    path = folder / "market.txt"
    if layout == "no-capacity" and set(market.capacities.values()) - {1}:
        with pytest.raises(ss.InputError, match="cannot hold"):
            ss.write(build(market), path, layout)
        return
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ss.write(build(market), path, layout)
    assert len(caught) == bool(market.doctors) + bool(market.hospitals)
    numbers = {a: n for side in market.dicts[:2] for n, a in enumerate(side, 1)}
    assert ss.read(path) == renamed(market, numbers)


def test_a_name_that_a_table_would_alter_is_refused(tmp_path):
    with pytest.raises(ss.InputError, match=r"write \.json"):
        ss.write(ss.Instance.from_dicts({"1.0": []}, {}), tmp_path / "market.csv")


def test_a_formula_stays_text_in_a_spreadsheet(tmp_path):
    result = ss.solve(ss.Instance.from_dicts({"=1+1": ["x"]}, {"x": ["=1+1"]}))
    ss.write(result, tmp_path / "out.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "out.xlsx")["Allocation"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    ss.write(result, tmp_path / "out.csv")
    assert list(csv.reader((tmp_path / "out.csv").read_text().splitlines()))[1][0] == "'=1+1"


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "kept.json"
    path.write_text("old")

    def fail_halfway():
        with replacing(path) as draft:
            draft.write_text("half")
            raise OSError(28, "No space left on device")

    with pytest.raises(ss.InputError, match="No space left"):
        fail_halfway()
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("kept.json", "old")]


def test_convert_keeps_the_words_and_the_capacities(tmp_path):
    files = INPUTS / "long-doctors.csv", INPUTS / "long-hospitals.csv"
    for name in ("market.json", "market.csv"):
        ss.convert(files[0], tmp_path / name, hospitals=files[1], capacities={"North": 2})
        assert str(ss.read(tmp_path / name)) == "4 students, 3 schools, 4 seats, 9 acceptable pairs"


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
def test_a_frontier_can_be_saved(tmp_path, suffix):
    instance, path = ss.read(EXAMPLES / "market.csv"), tmp_path / f"frontier{suffix}"
    ss.write(ss.frontier(instance), path)
    if suffix == ".json":
        assert ss.verify(instance, path)
    elif suffix == ".csv":
        assert len(path.read_text("utf-8").splitlines()) == 1 + 3 + 2 + 3
    else:
        assert openpyxl.load_workbook(path)["Frontier"].max_row == 1 + 3 + 2 + 3


@pytest.mark.parametrize(
    "saved", sorted((INPUTS.parent / "format-1").glob("result-*")), ids=lambda path: path.name
)
def test_files_of_format_1_still_open(saved):
    for market in saved.parent.glob("market.*"):
        found = ss.verify(ss.read(market), saved)
        assert found, str(found)


@pytest.mark.parametrize(
    "saved", sorted((INPUTS.parent / "format-2").glob("*.*.json")), ids=lambda path: path.name
)
def test_results_of_format_2_still_open(saved):
    assert json.loads(saved.read_text("utf-8"))["format"] == 2
    found = ss.verify(ss.read(saved.with_name(f"{saved.name.split('.')[0]}.json")), saved)
    assert found, str(found)


def test_a_study_with_further_columns_still_opens(tmp_path):
    saved = (INPUTS.parent / "format-2" / "study.csv").read_text()
    (tmp_path / "study.csv").write_text(saved)
    grid = {"doctors": 8, "list_length": 3, "supervisors": [0, 2]}
    ss.study(grid, 2, output=tmp_path / "study.csv", workers=1, measures="both")
    assert (tmp_path / "study.csv").read_text() == saved


def test_a_workbook_has_rosters_with_cutoffs_and_loads(tmp_path):
    quill = {"capacity": 3, "hospitals": ["kiln", "loom"], "ranking": ["c", ["a", "b"], "d"]}
    lists = {"a": ["kiln"], "c": ["kiln"], "d": ["kiln"], "b": ["loom"]}
    instance = ss.Instance.from_dicts(
        lists, {}, {"kiln": 2, "loom": 3}, supervisors={"quill": quill}
    )
    ss.write(ss.allocate(instance), tmp_path / "result.xlsx")
    book = openpyxl.load_workbook(tmp_path / "result.xlsx")
    assert list(book["Rosters"].values)[1:] == [
        ("kiln", 2, 2, 2, "c", 1),
        ("kiln", 2, 2, 2, "a", 2),
        ("loom", 3, 1, None, "b", 2),
    ]
    assert list(book["Supervisors"].values)[1:] == [("quill", 3, 3, "kiln (2), loom (1)")]
