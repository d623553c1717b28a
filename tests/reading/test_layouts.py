import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlsxwriter

import superstable as ss
from superstable.reading import opening
from superstable.tables import files
from tests.markets import INPUTS

MARKET = ss.read(INPUTS / "market.json")
SEATS = {"capacities": INPUTS / "capacities.csv"}
PAIRS = (INPUTS / "pairs.csv").read_text("utf-8")
NUMBERED = ss.Instance.from_dicts(
    {1: [1, [2, 3]], 2: [[1, 2]], 3: [2, 1], 4: [1, 3]},
    {1: [1, [2, 4], 3], 2: [3, 1, 2], 3: [[1, 4]]},
    {1: 2},
)
TABLES = [
    (["pairs.csv"], SEATS),
    (["long-doctors.csv", "long-hospitals.csv"], SEATS),
    (["matrix-doctors.csv", "matrix-hospitals.csv"], SEATS | {"scores": True}),
    (["choices-doctors.csv", "choices-hospitals.csv"], {}),
    (["choices-doctors.csv", "matrix-hospitals.csv"], SEATS | {"scores": True}),
    (["long-doctors.csv", "choices-hospitals.csv"], {}),
    (["matrix-doctors.csv", "long-hospitals.csv"], SEATS | {"scores": True}),
]


def text_of(name):
    return (INPUTS / name).read_text("utf-8")


def transposed(text):
    rows = (line.split(",") for line in text.splitlines())
    return "\n".join(map(",".join, zip(*rows, strict=True)))


@pytest.mark.parametrize(
    ("names", "options"), [*TABLES, (["pairs-european-spreadsheet.csv"], SEATS)]
)
def test_every_table_is_the_same_market(names, options):
    instance = ss.read(*(INPUTS / name for name in names), **options)
    assert instance == MARKET
    assert (ss.repair(instance, "doctors").cost, ss.repair(instance).cost) == (1, 2)


@pytest.mark.parametrize(("names", "options"), TABLES)
def test_the_reader_of_large_files_agrees(names, options, monkeypatch):
    monkeypatch.setattr(opening, "LARGE_FROM", 0)
    assert ss.read(*(INPUTS / name for name in names), **options) == MARKET


def test_a_large_file_keeps_its_quirks_and_its_line_numbers(read):
    rows = [f"{i}.0, h{i % 900},1,{i % 7}" for i in range(150_000)]
    text = "\r\n".join(
        ["Title", "doctor,hospital,doctor_rank,hospital_rank", *rows, "", "NA,007,1,2"]
    )
    assert len(text) > files.HEAD_BYTES
    instance = read(text)
    assert (instance.doctors[5], instance.doctors[-1]) == ("5", "NA")
    assert (instance.hospitals[5], instance.hospitals[-1]) == ("h5", "007")
    with pytest.raises(ss.InputError, match=r"line 150005, column 'doctor_rank': 'x'"):
        read(text + "\r\na,b,x,1")
    with pytest.raises(ss.InputError, match="line 150005: 5 cells"):
        read(text + "\r\na,b,1,5,1")


@pytest.mark.parametrize("name", ["algmatch", "glasgow", "quotas"])
def test_bracket_layouts(name):
    assert ss.read(INPUTS / f"brackets-{name}.txt") == NUMBERED


def test_a_capacity_is_never_taken_for_a_preference(read):
    instance = ss.read(INPUTS / "brackets-no-capacity.txt")
    assert instance.to_dicts()[:2] == NUMBERED.to_dicts()[:2]
    assert ss.solve(instance).status == "solved"
    assert read("2 1\n1 1\n2 1\n1 2 1\n").capacities == {"1": 1}
    assert read("2 1\n1 1\n2\n1 2 1\n").capacities == {"1": 2}
    unclear = "3 1\n1 1\n2\n3 1\n1 2 1\n"
    with pytest.raises(ss.InputError, match="format="):
        read(unclear)
    assert read(unclear, format="algmatch").capacities == {"1": 2}
    assert read(unclear, format="no-capacity").capacities == {"1": 1}


@pytest.mark.parametrize(
    "saved",
    [
        PAIRS.encode("utf-8-sig"),
        PAIRS.replace(",", "\t").encode("utf-16"),
        PAIRS.encode("utf-16-be"),
        PAIRS.encode("cp1252"),
        PAIRS.replace("\n", "\r"),
        "sep=;\n" + PAIRS.replace(",", ";"),
        PAIRS.replace(
            "doctor,hospital,doctor_rank,hospital_rank",
            " DOCTOR , Hospital ID,DoctorRank,hospital rank",
        ),
        "Round 2\nExported,today\n\n" + PAIRS.replace("\n", "\n\n,,,\n"),
        "".join(f"note,{line},\n" for line in PAIRS.splitlines()),
        PAIRS.replace("ö", "o\u0308", 1),
        PAIRS + "Ana,North,1.0,1\n",
    ],
)
def test_files_as_they_are_really_saved(read, saved):
    assert read(saved, **SEATS) == MARKET


@pytest.mark.parametrize("turned", [(0, 0), (0, 1), (1, 0), (1, 1)])
def test_matrices_may_face_either_way(read, turned):
    texts = [text_of(f"matrix-{side}.csv") for side in ("doctors", "hospitals")]
    texts = [transposed(text) if turn else text for text, turn in zip(texts, turned, strict=True)]
    assert read(*texts, scores=True, **SEATS) == MARKET


def test_a_square_matrix_with_the_same_labels_is_never_guessed(read):
    ours, theirs = ",1,2\n1,9,1\n2,8,2\n", ",1,2\n1,1,5\n2,2,4\n"
    for texts in ([ours], [ours, theirs]):
        with pytest.raises(ss.InputError, match="rows="):
            read(*texts, scores=True)
    assert read(ours, theirs, scores=True, rows="doctors").to_dicts()[1]["1"] == ["2", "1"]
    assert read(ours, theirs, scores=True, rows="doctors,hospitals").to_dicts()[1]["2"] == [
        "2",
        "1",
    ]
    labelled = [f"student\\project{text}" for text in (ours, theirs)]
    assert read(*labelled, scores=True) == read(ours, theirs, scores=True, rows="doctors")


def test_a_shared_matrix_and_an_indifferent_side(read):
    matrix = ",x,y\na,3,1\nb,2,\n"
    assert read(matrix, scores=True).to_dicts()[:2] == (
        {"a": ["x", "y"], "b": ["x"]},
        {"x": ["a", "b"], "y": ["a"]},
    )
    expected = ({"a": ["x", "y"], "b": ["x"]}, {"x": [["a", "b"]], "y": ["a"]})
    for text in (
        matrix,
        "name,choice 1,choice 2\na,x,y\nb,x,\n",
        "student,lab,score\na,x,2\na,y,1\nb,x,1\n",
    ):
        options = {"scores": True} if text is matrix else {}
        assert read(text, indifferent="hospitals", **options) == ss.Instance.from_dicts(*expected)
    assert read(PAIRS, indifferent="doctors").to_dicts()[0]["Chen"] == [["North", "South"]]


def test_users_own_words(read):
    instance = read("mentor,mentee,mentor score,mentee score\nm,a,1,2\nm,b,1,2\n")
    assert instance.doctors == ("a", "b")
    assert "deleting 1 mentor" in str(ss.repair(instance))
    assert str(read("cat,home,cat_rank,home_rank\na,x,1,1\n")).startswith("1 cat, 1 home")
    columns = {"doctor": "Q", "hospital": "P", "doctor-value": "S", "hospital-value": "R"}
    assert read("P,Q,R,S\nx,a,1,1\n", ranks=True, columns=columns).doctors == ("a",)


def test_ids(read):
    instance = read(
        "doctor,hospital,rank\n1.0,007,1\nNA,7,1\n1.10,7,1\n",
        "hospital,doctor,rank\n007,1,1\n7.0,NA,1\n7,1.10,2\n",
    )
    assert (instance.doctors, instance.hospitals) == (("1", "NA", "1.10"), ("007", "7"))
    assert instance.pair_count == 3


def test_cutoffs_rounding_and_noise(read):
    text = "doctor,hospital,doctor_score,hospital_score\n"
    text += f"a,x,2,0.3\nb,x,2,{0.1 + 0.2}\nc,x,0,1\n"
    noisy = read(text, doctor_cutoff=0)
    assert noisy.to_dicts()[1] == {"x": ["b", "a"]}
    assert any("floating-point noise" in note for note in noisy.notes)
    rounded = read(text, doctor_cutoff=0, round=9)
    assert rounded.to_dicts()[1] == {"x": [["a", "b"]]}
    assert not any("noise" in note for note in rounded.notes)
    assert read(text, hospital_cutoff=0.5).pair_count == 1
    assert read(PAIRS, doctor_cutoff=2).pair_count == 5
    assert ss.read(INPUTS / "market.json", doctor_cutoff=2).pair_count == 5


def test_numbers_that_can_be_read_two_ways(read):
    text = "doctor;hospital;doctor_score;hospital_score\na;x;1,234;1\na;y;900;1\n"
    with pytest.raises(ss.InputError, match=r"line 2.*decimal="):
        read(text)
    assert read(text, decimal="comma").to_dicts()[0] == {"a": ["y", "x"]}
    assert read(text, decimal="point").to_dicts()[0] == {"a": ["x", "y"]}


def test_another_spelling_of_a_name_in_the_other_file_is_the_same_agent(read):
    texts = text_of("matrix-doctors.csv").replace("North", "NORTH"), text_of("matrix-hospitals.csv")
    instance = read(*texts, scores=True, capacities={"north.": 2})
    assert instance == MARKET
    assert "'NORTH' as 'North'" in instance.notes[0]
    assert "look alike" in read(PAIRS + "Eve,north,1,1\n").notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "x,,y\n3,a,1\n2,b,\n",
        ",student,x,y\n0,a,3,1\n1,b,2,\n",
        "x,y\na,3,1\nb,2,NA\n",
        "Timestamp,Name,Rate [x],Rate [y],Comments\n9:00,a,3,1,none at all\n9:05,b,2,,\n",
    ],
)
def test_where_a_matrix_keeps_its_names(read, text):
    assert read(text, scores=True) == read(",x,y\na,3,1\nb,2,\n", scores=True)


def test_a_likely_typo_gets_a_suggestion(read):
    doctors = text_of("choices-doctors.csv").replace("Chen,South", "Chen,Suoth")
    instance = read(doctors, text_of("choices-hospitals.csv"))
    assert any("'Suoth' (did you mean 'South'?)" in note for note in instance.notes)
    with pytest.raises(ss.InputError, match="did you mean 'North'"):
        read(PAIRS, capacities={"Nroth": 2})


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ([""], "the file is empty"),
        (['{"doctors": {},\n "hospitals": {]}'], "line 2, column 16: this is not valid JSON"),
        (
            ['{"doctors": {"a": [],\n"a": []}, "hospitals": {}}'],
            "line 1 and 2: the key 'a' is repeated",
        ),
        (['{"doctors": {}, "hospitals": {"x": []}, "capacities": {"x": NaN}}'], "whole number"),
        (['{"doctors": {}, "hospitals": {}, "capacity": {}}'], "did you mean 'capacities'"),
        (['{"format": 4, "doctors": {}, "hospitals": {}}'], "newer release"),
        (["[" * 100_000], "levels of nesting"),
        ([PAIRS + "Ana,North,2,1\n"], r"line 11: .*other values than at .*line 2"),
        ([PAIRS + "Ana,North,,1\n"], r"line 11: .*other values than at .*line 2"),
        ([PAIRS + "Eve,North,nan,1\n"], "line 11, column 'doctor_rank': 'nan' is not a finite"),
        ([PAIRS + "Eve,North,1,inf\n"], "'inf' is not a finite"),
        ([PAIRS + "Eve,North,1,5,2\n"], "line 11: 5 cells"),
        ([PAIRS + ",North,1,5\n"], "line 11: the 'doctor' cell is empty"),
        ([PAIRS.replace("Chen,South", '"Chen,South')], "line 7: a quote is opened"),
        ([text_of("long-doctors.csv")], 'indifferent="hospitals"'),
        ([text_of("long-hospitals.csv"), text_of("long-doctors.csv")], "doctors' file first"),
        ([text_of("choices-hospitals.csv"), text_of("choices-doctors.csv")], "must come second"),
        ([text_of("matrix-doctors.csv"), text_of("matrix-hospitals.csv")], "scores=True"),
        (["1000000000 1000000000\n1 1\n"], "over the limit"),
        (["100000000 5\n1 1\n"], "the header promises"),
        (["1 1\n1 (1\n1 1\n"], "line 2: a bracket is never closed"),
    ],
)
def test_bad_files_get_one_line_that_names_the_place(read, texts, message):
    with pytest.raises(ss.InputError, match=message) as caught:
        read(*texts)
    assert ".csv" in str(caught.value)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("North,-1", "line 2: a capacity must be"),
        ("North,1.5", "line 2: a capacity must be"),
        ("North,", "line 2: the capacity of 'North' is blank"),
        ("North,1\nNorth,2", "line 3: 'North' has another capacity at .*line 2"),
    ],
)
def test_bad_capacities(tmp_path, rows, message):
    (tmp_path / "seats.csv").write_text(f"hospital,capacity\n{rows}\n")
    with pytest.raises(ss.InputError, match=message):
        ss.read(INPUTS / "pairs.csv", capacities=tmp_path / "seats.csv")


def workbook(path, sheets):
    with xlsxwriter.Workbook(path, {"strings_to_numbers": True}) as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for row, line in enumerate(text.splitlines()):
                sheet.write_row(row + 2, 1, line.split(","))
    return path


@pytest.mark.parametrize("layout", ["long", "matrix", "choices"])
def test_one_workbook_with_a_sheet_for_each_side(tmp_path, layout):
    sheets = {
        "Read me": "Some words",
        "Capacities": text_of("capacities.csv"),
        "Schools": text_of(f"{layout}-hospitals.csv"),
        "Students": text_of(f"{layout}-doctors.csv"),
    }
    instance = ss.read(workbook(tmp_path / "book.xlsx", sheets), scores=layout == "matrix")
    assert instance == MARKET
    assert str(instance).startswith("4 students, 3 schools")


def test_headers_outrank_the_names_of_sheets(tmp_path):
    sheets = {
        "Student rankings": text_of("long-hospitals.csv"),
        "School choices": text_of("long-doctors.csv"),
    }
    sheets["Limits"] = "school,max\nNorth,2"
    assert ss.read(workbook(tmp_path / "book.xlsx", sheets)) == MARKET


def test_a_workbook_keeps_every_digit_and_reports_formula_errors(tmp_path):
    text = "doctor,hospital,doctor_score,hospital_score\na,x,1,1e-12\nb,x,1,2e-12\nc,x,1,1.125"
    assert ss.read(workbook(tmp_path / "a.xlsx", {"A": text})).to_dicts()[1] == {
        "x": ["c", "b", "a"]
    }
    with xlsxwriter.Workbook(tmp_path / "b.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, text.split("\n")[0].split(","))
        sheet.write_row(1, 0, ["a", "x", 1])
        sheet.write_formula(1, 3, "=1/0", None, "#DIV/0!")
    assert "D2 #DIV/0!" in ss.read(tmp_path / "b.xlsx").notes[0]
    with xlsxwriter.Workbook(tmp_path / "c.xlsx") as book:
        book.add_worksheet().write(1_000_000, 16_000, 1)
    with pytest.raises(ss.InputError, match="cells on a sheet"):
        ss.read(tmp_path / "c.xlsx")


@pytest.mark.parametrize("load", [pd.read_csv, lambda path: pl.read_csv(path, null_values="NA")])
@pytest.mark.parametrize(("names", "options"), TABLES)
def test_frames(load, names, options):
    options = options | (
        {"capacities": load(SEATS["capacities"])} if "capacities" in options else {}
    )
    assert ss.read(*(load(INPUTS / name) for name in names), **options) == MARKET


def test_matrices_from_pandas_and_numpy():
    frames = [
        pd.read_csv(INPUTS / f"matrix-{side}.csv", index_col=0) for side in ("doctors", "hospitals")
    ]
    assert ss.read(*frames, scores=True, **SEATS) == MARKET
    arrays = [frame.to_numpy() for frame in frames]
    instance = ss.read(*arrays, scores=True, capacities={0: 2})
    assert instance.to_dicts()[1]["0"] == ["0", ["1", "3"], "2"]
    assert ss.read(*map(pd.DataFrame, arrays), scores=True, capacities={0: 2}) == instance
    assert ss.read(*arrays, scores=True, capacities=[2, 1, 1]) == instance
    with pytest.raises(ss.InputError, match="rows="):
        ss.read(np.eye(3), scores=True)
    with pytest.raises(ss.InputError, match="not a finite number"):
        ss.read(np.array([[1, np.inf]]), scores=True)
