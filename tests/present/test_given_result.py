"""`report --result` shows what it is given, if that verifies."""

import pytest

import superstable as ss
from tests.outputs import RULES, Page, workshops

POOR = [("a", "x")]  # stable, though a at y and b at x places both


@pytest.fixture
def market():
    return ss.Instance.from_dicts({"a": ["x", "y"], "b": ["x"]}, {"x": [["a", "b"]], "y": ["a"]})


def test_a_poor_allocation_is_shown_as_it_is_beside_a_better_one(market, tmp_path):
    ss.report(market, tmp_path / "page.html", result=POOR)
    page = Page(tmp_path / "page.html")
    assert page.matching() == set(POOR)
    assert page.rows("aims")[1][:3] == ("Placed", "1", "2")


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_a_saved_result_needs_no_search(suffix, tmp_path, monkeypatch):
    instance, saved = workshops(RULES), tmp_path / f"result{suffix}"
    ss.write(result := ss.allocate(instance), saved)
    for module in ("reporting", "survey"):
        monkeypatch.setattr(f"superstable.present.{module}.answer_allocate", None)
    ss.report(instance, tmp_path / "page.html", result=saved, time_limit=0)
    assert Page(tmp_path / "page.html").matching() == set(result.matching)


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"result": [("a", "y")]}, "does not verify"),
        ({"result": [("c", "x")]}, "'c'"),
        ({"result": POOR, "aim": "worst-first"}, "cannot go with"),
    ],
)
def test_what_does_not_fit_is_refused(market, options, error, tmp_path):
    with pytest.raises(ss.InputError, match=error):
        ss.report(market, tmp_path / "page.html", **options)
    assert not (tmp_path / "page.html").exists()
