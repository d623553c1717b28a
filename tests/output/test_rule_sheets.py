import csv
from dataclasses import replace

import openpyxl

import superstable as ss
from tests.outputs import RULES, sheets, workshops


def saved(result, folder):
    ss.write(result, folder / "result.xlsx")
    return sheets(folder / "result.xlsx")


def test_each_rule_and_each_closure_has_a_row(tmp_path):
    book = saved(ss.allocate(workshops(RULES)), tmp_path)
    assert book["Rules"][1:] == [
        ("Forge runs only with at least 2 doctors.", "yes"),
        ("Cy is fixed at Kiln.", "yes"),
    ]
    assert book["Closed"][1:] == [("Forge", "it needs 2, and only 1 doctor lists it")]


def test_a_verb_that_ignores_the_rules_shows_them_broken(tmp_path):
    book = saved(ss.solve(workshops(RULES)), tmp_path)
    assert [kept for _, kept in book["Rules"]] == ["kept", "no", "no"]
    assert "Closed" not in book


def test_a_clash_is_told_from_the_other_rules(tmp_path):
    book = saved(ss.allocate(workshops(RULES | {"must_run": ["Forge"]})), tmp_path)
    clash = {"Forge runs only with at least 2 doctors.", "Forge must run."}
    assert {rule for (rule,) in book["Clash"][1:]} == clash
    assert dict(book["Rules"][1:]) == dict.fromkeys(clash, "yes") | {"Cy is fixed at Kiln.": "no"}


def test_moves_withdrawals_and_arrivals_have_a_row_each(tmp_path):
    previous = {"Ana": "Kiln", "Bo": "Kiln", "Cy": "Loom", "Di": "Forge"}
    book = saved(ss.allocate(workshops(without=["Ana"]), previous=previous), tmp_path)
    assert book["Moves"][1:] == [
        ("Cy", "Loom", "Kiln", "better", "Ana left Kiln"),
        ("Ed", None, "Loom", "newly placed", None),
        ("Ana", "Kiln", None, "withdrawn", None),
    ]


def test_carried_columns_stay_text_and_are_not_taken_for_ours(tmp_path):
    ids = ("007", "=1+1", "1e5", "", "+44 20")
    instance = replace(workshops(), carried={"Id": ids, "Status": tuple("abcde")})
    result = ss.allocate(instance)
    header, *rows = saved(result, tmp_path)["Allocation"]
    assert header[-2:] == ("Id", "Status (input)")
    assert [row[-2] or "" for row in rows] == list(ids)
    assert openpyxl.load_workbook(tmp_path / "result.xlsx").active["H3"].data_type == "s"
    ss.write(result, tmp_path / "result.csv")
    written = csv.DictReader((tmp_path / "result.csv").read_text("utf-8").splitlines())
    assert [row["Id"] for row in written][:3] == ["007", "'=1+1", "1e5"]
    assert ss.verify(instance, tmp_path / "result.csv")
    assert ss.verify(instance, tmp_path / "result.xlsx")
