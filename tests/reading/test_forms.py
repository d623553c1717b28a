"""Exports of Google Forms, Microsoft Forms and Qualtrics. The files are model-written."""

import csv
from datetime import datetime

import pytest
import xlsxwriter

import superstable as ss
from superstable.reading.doubts import DoubtError
from tests.markets import INPUTS

FORMS = INPUTS / "forms"
ALONE = {"indifferent": "hospitals"}
TIME = "2026-03-02 09:14"
OPTIONS = {
    "google-checkboxes": {"capacities": FORMS / "google-checkboxes.seats.csv"},
    "microsoft-likert": {
        "grades": "Very interested,Somewhat interested",
        "unacceptable": "Not interested",
    },
}


def lists(market):
    return {
        name: " > ".join(tie if isinstance(tie, str) else " = ".join(sorted(tie)) for tie in own)
        for name, own in market.to_dicts()[0].items()
    }


@pytest.mark.parametrize(
    ("name", "sizes", "who", "ranking"),
    [
        ("google-grid-of-places", (5, 4, 14), "Hannah Weiss", "Psychiatry > Paediatrics"),
        ("google-labelled-scale", (4, 4, 16), "Soo-ah Kim", "Drama > Choir > Robotics > Chess"),
        ("google-sections", (5, 5, 10), "20231764", "Quantum dots > Green solvents"),
        ("google-checkboxes", (4, 4, 8), "Una Byrne", "Books, toys and games = Cakes"),
        (
            "microsoft-anonymous-ranking",
            (4, 4, 16),
            "Hira Shah",
            "St Anne's > Eastgate > Harbour Clinic > Moorside",
        ),
        ("microsoft-quiz", (4, 4, 12), "Mila Tembo", "Film > Gardening > Pottery"),
        ("microsoft-likert", (4, 3, 8), "Oskar Lind", "Databases = Operating Systems > Algorithms"),
        (
            "qualtrics-rank-order",
            (4, 4, 12),
            "Rosa Silva",
            "Neuro - Imaging > Genomics > Virology > Plant Biology",
        ),
        ("qualtrics-pick-and-rank", (4, 4, 8), "Will Adams", "Dalston > Aldgate"),
    ],
)
def test_each_export_reads_as_meant(name, sizes, who, ranking):
    market = ss.read(FORMS / f"{name}.csv", **ALONE, **OPTIONS.get(name, {}))
    assert (len(market.doctors), len(market.hospitals), market.pair_count) == sizes
    assert lists(market)[who] == ranking


def test_a_differently_worded_last_choice_is_a_doubt():
    path = FORMS / "qualtrics-contact-list.tsv"
    with pytest.raises(DoubtError, match="may or may not be one of the choices") as caught:
        ss.read(path, **ALONE)
    short, full = (
        ss.read(path, **ALONE, **way.arguments) for way in caught.value.doubts[0].alternatives
    )
    assert lists(short)["Ada Amin"] == "FYS 104: Cities > FYS 103: Jazz"
    assert lists(full)["Ada Amin"] == "FYS 104: Cities > FYS 103: Jazz > FYS 101: Myth"


def test_a_response_without_a_name_or_answers_is_reported(read):
    market = read(f"Time,Name,Choice 1 / {TIME},Ana,Kiln / {TIME},,", **ALONE)
    assert "Skipped 1 row with no name and no preferences" in " ".join(market.notes)


@pytest.mark.parametrize(
    ("question", "cells", "expected"),
    [
        ("Rank them", "2,1,3", "B > A > C"),
        ("Rank them", "2,1,", "B > A"),
        ("Rank them", "5,1,3", None),
        ("Rate them", "2,1,3", None),
        ("Rank them (3 = best)", "2,1,3", "C > A > B"),
        ("Rank them", "2,1 (least),3 (most)", "C > A > B"),
        ("Rank them", "2,1 (dull),3 (fun)", None),
        ("Rank them (1 = best)", "2,1 (least),3 (most)", None),
    ],
)
def test_a_grid_needs_no_option_where_it_says_which_end_is_best(read, question, cells, expected):
    text = f"Time,Name,{','.join(f'{question} [{item}]' for item in 'ABC')} / {TIME},Ana,{cells}"
    if expected:
        assert lists(read(text, **ALONE)) == {"Ana": expected}
    else:
        with pytest.raises(ss.InputError, match="nothing says whether higher"):
            read(text, **ALONE)
    assert lists(read(text, scores=True, **ALONE))["Ana"].endswith("B")


def test_the_capacities_say_where_an_item_starts_and_ends(read):
    text = f"Time,Name,Q - Lab - A - Leeds,Q - Lab - B - Leeds / {TIME},Ana,2,1"
    for names in (["A", "B"], ["Lab - A", "Lab - B"], ["A - Leeds", "B - Leeds"]):
        market = read(text, ranks=True, capacities=dict.fromkeys(names, 1), **ALONE)
        assert market.to_dicts()[0] == {"Ana": names[::-1]}


def test_text_typed_beside_an_item_is_no_item(read):
    text = f"Time,Name,Q - A,Q - Other,Q - Other - Text / {TIME},Ana,2,1,"
    assert read(text, ranks=True, **ALONE).hospitals == ("A", "Other")


def test_an_unnumbered_column_of_the_same_names_is_pointed_out(read):
    market = read("Name,1st choice,2nd choice,Reserve / Ana,A,B,C / Bo,C,A,B", **ALONE)
    assert lists(market) == {"Ana": "A > B", "Bo": "C > A"}
    assert "Left 'Reserve' out of the choices" in " ".join(market.notes)


@pytest.mark.parametrize("name", ["microsoft-anonymous-ranking", "microsoft-quiz"])
def test_a_workbook_with_real_dates_reads_as_its_text_does(tmp_path, name):
    with xlsxwriter.Workbook(tmp_path / "form.xlsx", {"strings_to_numbers": True}) as book:
        sheet, style = book.add_worksheet(), book.add_format({"num_format": "m/d/yy h:mm:ss"})
        for row, cells in enumerate(csv.reader((FORMS / f"{name}.csv").read_text().splitlines())):
            sheet.write_row(row, 0, cells)
            for column in (1, 2) if row else ():
                sheet.write_datetime(row, column, datetime(2026, 3, 4, 9, row, column), style)
    assert ss.read(tmp_path / "form.xlsx", **ALONE) == ss.read(FORMS / f"{name}.csv", **ALONE)
