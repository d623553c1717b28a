"""A saved plan, as people edit it and use it on next year's export."""

import pytest
import xlsxwriter

import superstable as ss
from superstable.reading.plan_file import load_plan
from superstable.reading.scheme import attempt
from superstable.reading.views import view_of
from tests.reading.answering import lists

FORM = "Name,Term,Choice 1,Choice 2\nAna,Spring,Kiln,Loom\nBo,Autumn,Loom,\n"
LISTS = {"Ana": "Kiln > Loom", "Bo": "Loom"}
ALONE = {"indifferent": "hospitals"}


@pytest.fixture
def plan(tmp_path):
    (tmp_path / "form.csv").write_text(FORM)
    ss.inspect(tmp_path / "form.csv", capacities={"Kiln": 2, "Loom": 1}, **ALONE).save(
        tmp_path / "scheme.toml"
    )
    return tmp_path / "scheme.toml"


def test_it_moves_with_its_files(plan, tmp_path_factory):
    moved = plan.parent.rename(tmp_path_factory.mktemp("elsewhere") / "scheme")
    market = ss.read(moved / plan.name)
    assert (lists(market), market.capacities) == (LISTS, {"Kiln": 2, "Loom": 1})


def test_next_year_s_columns_may_move_and_an_ignored_one_may_go(plan):
    plan.with_name("form.csv").write_text("choice 2,Choice 1,Name\nKiln,Loom,Cy\n")
    assert lists(ss.read(plan)) == {"Cy": "Loom > Kiln"}


def test_a_missing_column_is_named(plan):
    plan.with_name("form.csv").write_text(FORM.replace("Choice 2", "Choise 2"))
    with pytest.raises(ss.InputError, match=r"called 'Choice 2' \(did you mean 'Choise 2'"):
        ss.read(plan)


def test_a_new_column_is_a_doubt(plan):
    plan.with_name("form.csv").write_text("Name,Choice 1,Choice 2,Choice 3\nCy,Loom,,Kiln\n")
    with pytest.raises(ss.InputError, match="does not know 'Choice 3'") as caught:
        ss.read(plan)
    ways = caught.value.doubts[0].alternatives
    assert [lists(ss.read(plan, **way.arguments))["Cy"] for way in ways] == ["Loom", "Loom > Kiln"]


def test_chosen_lines_never_cut_a_longer_export_short(plan):
    ss.inspect(plan, lines="..2").save(plan)
    assert ss.read(plan).doctors == ("Ana",)
    plan.with_name("form.csv").write_text(FORM + "Cy,Spring,Kiln,\n")
    with pytest.raises(ss.InputError, match="ends at line 4, but it ended at 3"):
        ss.read(plan)
    assert ss.read(plan, lines="3..4").doctors == ("Bo", "Cy")


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"where": "Term=Autumn"}, {"Bo": "Loom"}),
        ({"choices": "Choice 2..Choice 1"}, {"Ana": "Loom > Kiln", "Bo": "Loom"}),
        ({"ignore": "Choice 2"}, {"Ana": "Kiln", "Bo": "Loom"}),
        ({"columns": {"doctor": "#"}}, {"1": "Kiln > Loom", "2": "Loom"}),
        ({"columns": {"doctor": "Term"}}, {"Spring": "Kiln > Loom", "Autumn": "Loom"}),
        ({"set": {"doctors.skip": "Name=Bo"}}, {"Ana": "Kiln > Loom"}),
    ],
    ids=str,
)
def test_options_beside_it_win_and_are_saved(plan, options, expected):
    assert lists(ss.read(plan, **options)) == expected
    ss.inspect(plan, **options).save(plan)
    assert lists(ss.read(plan)) == expected


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 9", "needs a newer release"),
        ("format = 1", "", "starts with format = 1"),
        ("format = 1", "format = ", "not a plan in TOML"),
        ("indifferent", "indiferent", "did you mean 'indifferent'"),
        ("names =", "nams =", "did you mean 'names'"),
        ("header = [1]", 'header = "one"', "takes whole numbers"),
        ('layout = "choices"', 'layout = "grid"', "layout must be one of"),
        ('file = "form.csv"', "", "needs a line such as file"),
        ('file = "form.csv"', "file = 3", "expected the name of a file"),
        ("format = 1", 'format = 1\ncapacity = "2"', "capacity"),
        ("format = 1", "format = 1\ngrades = 2\nround = [1]", "round"),
    ],
)
def test_a_slip_in_editing_is_named(plan, old, new, message):
    plan.write_text(plan.read_text().replace(old, new))
    with pytest.raises(ss.InputError, match=f"scheme.toml: .*{message}"):
        ss.read(plan)


def test_it_can_be_kept_within_a_folder(plan):
    plan.write_text(plan.read_text().replace("form.csv", "../form.csv"))
    with pytest.raises(ss.InputError, match="outside the scheme's folder"):
        load_plan(plan, plan.parent)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"choices": "Choice 1,Choise 2"}, "no column is called 'Choise 2' .did you mean"),
        ({"ignore": "Trem"}, "did you mean 'Term'"),
        ({"where": "Trem=Spring"}, "did you mean 'Term'"),
        ({"where": "Term=Sprung"}, "did you mean 'Spring'"),
        ({"columns": {"group": "Trem"}}, "did you mean 'Term'"),
        ({"set": {"capacities.sheet": "A"}}, "no file of capacities"),
        ({"set": {"sheet": "A"}}, "PART.KEY=VALUE"),
        ({"lines": "5..2"}, "FIRST..LAST"),
        ({"sheets": "A"}, "needs a workbook"),
    ],
    ids=str,
)
def test_a_slip_in_an_option_is_named(read, options, message):
    with pytest.raises(ss.InputError, match=message):
        read(FORM, **ALONE, **options)


def test_a_view_has_each_row_s_state_and_each_column_s_role(plan):
    view = view_of(attempt(plan, where="Term=Spring").plan, "doctors")
    assert [row.state for row in view.rows] == ["header", "counts", "left out"]
    assert [column.role for column in view.columns] == ["names", "ignore", "choices", "choices"]


def test_sheets_that_look_alike_are_a_doubt(tmp_path):
    sheets = {"Spring": FORM, "Autumn": FORM.replace("Ana", "Cy")}
    sheets |= {f"Seats {n}": f"Project,Seats\nKiln,{n}\nLoom,1" for n in (2, 3)}
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        for title, text in sheets.items():
            sheet = book.add_worksheet(title)
            for at, line in enumerate(text.splitlines()):
                sheet.write_row(at, 0, line.split(","))
    options = dict(ALONE)
    for _ in ("the doctors' sheet", "the seats' sheet"):
        (doubt,) = attempt(tmp_path / "book.xlsx", **options).doubts
        options["set"] = options.get("set", {}) | doubt.alternatives[1].arguments["set"]
    market = ss.read(tmp_path / "book.xlsx", **options)
    assert (market.doctors, market.capacities["Kiln"]) == (("Cy", "Bo"), 3)
