"""Ordinary files that are easy to read wrongly. In the texts, " / " ends a line."""

import pandas as pd
import pytest
import xlsxwriter

import superstable as ss

DOCTORS = {"Ana": ["N", "S"], "Bo": ["N"]}
STRICT = ss.Instance.from_dicts(DOCTORS, {"N": ["Ana", "Bo"], "S": ["Ana"]})
TIED = ss.Instance.from_dicts(DOCTORS, {"N": [["Ana", "Bo"]], "S": ["Ana"]})
ROWS = " / Ana,N,1,1 / Ana,S,2,1 / Bo,N,1,2"
ONE_SIDE = " / Ana,N,1 / Ana,S,2 / Bo,N,1"
FORM = "Student,Choice 1,Choice 2 / Ana,N,S / Bo,N,"
THEIR_FORM = "Project,Choice 1,Choice 2 / N,Ana,Bo / S,Ana,"
MATRIX = "student,N,S / Ana,1,2 / Bo,1,"
THEIR_MATRIX = "project,Ana,Bo / N,90,40 / S,20,"
ALONE = {"indifferent": "hospitals"}


@pytest.mark.parametrize(
    ("texts", "options"),
    [
        (["student,school,rank of school,rank of student" + ROWS], {}),
        (["student,school,rank given to the school,school's rank of student" + ROWS], {}),
        (["student,lab,Student rank (1 = best),Lab rank (1-5)" + ROWS], {}),
        (["student,lab,Student rating (lower is better),Lab score (5 = worst)" + ROWS], {}),
        (["student,school,preference,priority" + ROWS], {"ranks": True}),
        (
            [
                "student,school,student_rank,school_rank,Seats taken"
                + ROWS.replace(" /", ",4 /")[2:]
            ],
            {},
        ),
        (["student,lab,Rank 2026" + ONE_SIDE], ALONE),
        (["Name,Q3 First choice,Q4 Second choice / Ana,N,S / Bo,N,"], ALONE),
        (["Name,Ranking / Ana,N;S; / Bo,N;"], ALONE),
        ([FORM.replace("Bo", "Student,Choice 1,Choice 2 / Bo")], ALONE),
        ([MATRIX, THEIR_MATRIX], {"values": "ranks,scores"}),
        (["Ranks,N,S / Ana,1,2 / Bo,1,", THEIR_FORM], {"ranks": True}),
        ([FORM, "Scores 2026,,Term 1 / ,Ana,Bo / N,90,40 / S,20,1"], {"scores": True}),
    ],
)
def test_read_as_meant(read, texts, options):
    assert read(*texts, **options) == (TIED if options is ALONE else STRICT)


def test_words_for_the_ends_of_a_ranking_are_not_sides(read):
    lists = "from,to,rank / 1,1,{} / 1,2,{} / 2,1,{} / 2,2,{}"
    instance = read(lists.format(1, 2, 1, 2), lists.format(2, 1, 2, 1))
    assert instance.to_dicts()[1] == {"1": ["2", "1"], "2": ["2", "1"]}


@pytest.mark.parametrize("header", ["Max students", "Number of posts", "Spots available", "Intake"])
def test_other_words_for_capacity(read, header):
    instance = read(FORM, f"Project,{header},Choice 1,Choice 2 / N,2,Ana,Bo / S,3,Ana,")
    assert instance.capacities == {"N": 2, "S": 3}


def test_a_row_of_capacities_in_a_matrix(read):
    instance = read(MATRIX + " / Places,2,3", ranks=True)
    assert (instance.doctors, instance.capacities) == (("Ana", "Bo"), {"N": 2, "S": 3})


@pytest.mark.parametrize(
    ("texts", "options", "message"),
    [
        ([THEIR_FORM, FORM], {}, "doctors' file first"),
        ([THEIR_FORM], ALONE, "doctors' file first"),
        ([THEIR_MATRIX, MATRIX], {"scores": True}, "doctors' file first"),
        (["student,lab,student_rank,lab_rank" + ROWS] * 2, {}, "takes no second table"),
        (["5,3,1 / 4,2,6 / 1,7,8"], {"scores": True}, "must be a header"),
        ([ROWS[3:]], {"ranks": True}, "which side's values"),
        (["Kind,Schule,Rang A,Rang B" + ROWS], {}, "columns"),
        (["student,lab,percentile rank" + ONE_SIDE], ALONE, "scores=True"),
        (["Name,Option 1,Option 2 / Ana,2,1"], ALONE | {"ranks": True}, 'format="matrix"'),
        (
            [FORM, "Supervisor,Project,Choice 1 / X,N,Ana"],
            {},
            "several columns could name the rows",
        ),
    ],
)
def test_refused(read, texts, options, message):
    with pytest.raises(ss.InputError, match=message):
        read(*texts, **options)


@pytest.mark.parametrize(
    ("texts", "options", "note"),
    [
        (["student,N,S,E / Ana,1,2,0 / Bo,0,1,0"], ALONE | {"ranks": True}, "rank 0"),
        (["student,GPA,N / Ana,3.5,1"], {"ranks": True}, "'GPA' was read as one of"),
        ([FORM + " / Cy,No preference,"], ALONE, "N, S and No preference"),
        ([FORM + " / Exported today,,", THEIR_FORM], {}, "no choice is made by Exported today"),
        (["Project,N,S / Ana,5,3 / Bo,4,1"] * 2, {"scores": True}, "If they are not, give --rows"),
        (["student,lab,lab_rank" + ONE_SIDE, THEIR_FORM], {}, "'lab_rank' in"),
    ],
)
def test_warned_of(read, texts, options, note):
    assert any(note in text for text in read(*texts, **options).notes)


def test_matchings_costs_and_capacities_in_looser_forms(tmp_path):
    assert ss.verify(STRICT, {"Ana": "N", "Bo": None})
    (tmp_path / "theirs.csv").write_text("Name,Allocation\nana,n\nBo,unallocated\n")
    assert ss.verify(STRICT, tmp_path / "theirs.csv")
    assert ss.repair(TIED, "doctors", costs=pd.Series({"Ana": 0.5})).cost == 0.5
    assert ss.Instance.from_dicts({}, {"N": []}, pd.Series({"N": 2})).capacities == {"N": 2}


@pytest.mark.parametrize("decimal", [None, "comma"])
def test_a_number_in_a_workbook_is_not_regrouped_by_text_beside_it(tmp_path, decimal):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([["student", "N", "S"], ["Ana", "9,5", 1.125], ["Bo", 3]]):
            sheet.write_row(at, 0, row)
    assert ss.read(tmp_path / "book.xlsx", scores=True, decimal=decimal, **ALONE) == TIED


NUMBERED = {"Ana": ["101", "102"], "Bo": ["102", "101", "103"], "Cy": ["103", "102", "101"]}
NUMBERED_FORM = "Ana,101,102, / Bo,102,101,103 / Cy,103,102,101"
THEIR_NUMBERED = "101,Ana,Bo,Cy / 102,Bo,Cy,Ana / 103,Cy,Bo"


@pytest.mark.parametrize(
    "texts",
    [
        [NUMBERED_FORM, THEIR_NUMBERED],
        [NUMBERED_FORM, "project,Wahl 1,Wahl 2,Wahl 3 / " + THEIR_NUMBERED],
        [
            "Spring / student,Ranking / Ana,101;102 / Bo,102;101;103 / Cy,103;102;101",
            THEIR_NUMBERED,
        ],
    ],
)
def test_hospitals_that_go_by_numbers(read, texts):
    assert read(*texts).to_dicts()[0] == NUMBERED


def test_ticks_that_repeat_a_number_in_the_header(read):
    market = read("student,101,102 / Ana,101,102 / Bo,,102", **ALONE)
    assert market.to_dicts()[0] == {"Ana": [["101", "102"]], "Bo": ["102"]}


def test_what_is_copied_along_with_a_table(read):
    assert read(f"```csv / {FORM} / ```", **ALONE) == TIED


def test_a_name_that_the_capacities_lack_is_no_typo_of_a_shorter_one(read):
    form = "Student,Choice 1 / Ana,Robotics / Bo,Optics"
    assert read(form, capacities={"Optics": 2}, **ALONE).capacities == {"Robotics": 1, "Optics": 2}


def test_a_lone_column_may_hold_lists_with_no_names(read):
    with pytest.raises(ss.InputError, match="no column but 'Wer'") as caught:
        read("Wer / N / S", **ALONE)
    market = read("Wer / N / S", **ALONE, **caught.value.doubts[0].alternatives[0].arguments)
    assert market.to_dicts()[0] == {"1": ["N"], "2": ["S"]}
