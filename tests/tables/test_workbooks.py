"""Workbooks with errors, unsaved formulas, hidden sheets and stray cells."""

import pytest
import xlsxwriter

import superstable as ss
from tests.markets import INPUTS

BOOKS = INPUTS / "workbooks"


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("na-score.xlsx", "C2 #N/A"),
        ("filled-down-error.xlsx", "C2 #DIV/0!"),
        ("no-saved-value.xlsx", "C2 a formula with no saved value"),
        ("error.xls", "C2 #DIV/0!"),
        ("hidden-error.xlsx", "Ignored the hidden sheet"),
        ("hidden-far-cell.xlsx", "Ignored the hidden sheet"),
    ],
)
def test_warned_of(name, warning):
    if name.endswith(".xls"):
        pytest.importorskip("xlrd")
    assert warning in ss.read(BOOKS / name, scores=True).notes[0]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("na-capacity.xlsx", "cell E2 #N/A: a capacity"),
        ("far-cell.xlsx", "reaches to HZ1048576"),
        ("far-cell-prefixed.xlsx", "reaches to XFD1048576"),
    ],
)
def test_refused(name, message):
    with pytest.raises(ss.InputError, match=message):
        ss.read(BOOKS / name, scores=True)


@pytest.mark.parametrize("error", ["#N/A", "#REF!"])
def test_an_error_is_placed_in_a_table_with_margins(tmp_path, error):
    for cell, message in (("F5", "cell F5 #.*: a capacity"), ("E5", None)):
        with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_row("C3", ["doctor", "hospital", "score", "capacity"])
            sheet.write_row("C4", ["a", "x", 1, 2])
            sheet.write_row("C5", ["b", "x", 1, 2])
            sheet.write_formula(cell, "=A1", None, error)
        if message:
            with pytest.raises(ss.InputError, match=message):
                ss.read(tmp_path / "book.xlsx")
        else:
            assert f"E5 {error}" in ss.read(tmp_path / "book.xlsx").notes[0]


def test_many_nearly_empty_sheets_are_refused_before_any_is_loaded(tmp_path, monkeypatch):
    with xlsxwriter.Workbook(tmp_path / "many.xlsx") as book:
        for sheet in [book.add_worksheet() for _ in range(40)]:
            sheet.write("A1", "Name")
            sheet.write("ALL4900", "x")
    monkeypatch.delattr("fastexcel.read_excel")
    with pytest.raises(ss.InputError, match="reaches to ALL4900"):
        ss.read(tmp_path / "many.xlsx", indifferent="hospitals")
