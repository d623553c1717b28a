"""A workbook's first sheet must fit, and later ones are cut."""

import warnings

import openpyxl
import pytest

import superstable as ss
from superstable.output import spreadsheets


@pytest.fixture(autouse=True)
def short_sheets(monkeypatch):
    monkeypatch.setattr(spreadsheets, "SHEET_ROWS", 20)


def test_a_result_is_written_though_its_tie_dependent_pairs_overflow(tmp_path):
    result = ss.solve(ss.generate(doctors=10, ties=1), "weak")
    lost = len(result.fragile) - 18
    with pytest.warns(ss.InputWarning, match=f"depend on ties' lacks its last {lost} rows"):
        ss.write(result, tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book["Allocation"].max_row == 11
    rows = list(book["Pairs that depend on ties"].values)
    assert len(rows) == 20
    assert f"{lost} rows more" in rows[-1][0]


def test_a_sheet_that_just_fits_is_whole(tmp_path):
    rows = [(number,) for number in range(20)]
    with warnings.catch_warnings(action="error"):
        spreadsheets.write_sheets(tmp_path / "out.xlsx", {"a": rows, "b": rows})
    assert list(openpyxl.load_workbook(tmp_path / "out.xlsx")["b"].values) == rows


@pytest.mark.parametrize("rows", [[["x"]] * 21, [["x" * 40_000]]])
def test_only_the_first_sheet_is_essential(tmp_path, rows):
    with pytest.raises(ss.InputError, match="last row"):
        spreadsheets.write_sheets(tmp_path / "out.xlsx", {"a": rows})
    assert not list(tmp_path.iterdir())
    with pytest.warns(ss.InputWarning, match="the sheet 'b'"):
        spreadsheets.write_sheets(tmp_path / "out.xlsx", {"a": [["x"]], "b": rows})
