"""What each form does to the scheme."""

import io
import re

import openpyxl
import pytest

import superstable as ss
from superstable.app.wording import ROLE_LABELS, in_their_words, without_flags
from superstable.phrases import Words
from superstable.reading.plan import ROLES
from tests.app.driving import CHOICES, SEATS, Filler
from tests.markets import EXAMPLES, ROOT

PLANS = ROOT / "tests/inputs/plans"
MARKED = """First,Last,A,B,Mark,Year
Ana,Ek,Kiln,Loom,50,Y1
Bo,Li,Kiln,Forge,70,Y2
Cy,Ng,Kiln,Loom,60,Y2
"""


def test_each_step_says_what_must_come_first(user):
    for step in ("reading", "rules", "result", "ties"):
        assert "Go to" in user.get(f"/{step}").text
    assert "no allocation to download" in user.get("/downloads").text
    assert user.client.get("/nowhere").status_code == 404


@pytest.mark.parametrize("folder", sorted(PLANS.iterdir()), ids=lambda folder: folder.name)
def test_awkward_files_are_settled_by_buttons_in_the_pages_own_words(user, folder, tmp_path):
    files = sorted(folder.iterdir())
    sides = {"seats": "capacities", "projects": "capacities", "supervisors": "supervisors"}
    sides["min-max"] = "capacities"
    user.upload("doctors", *next((f.name, f.read_bytes()) for f in files if f.stem not in sides))
    for file in (file for file in files if file.stem in sides and folder.name != "sheet-ignored"):
        user.upload(sides[file.stem], file.name, file.read_bytes())
    page = user.get("/reading")
    for _ in range(5):
        shown = page.text.partition("Nothing leaves this computer")[0]
        assert not re.search(rf" --[a-z]|\bhospital|\bdoctor|{re.escape(str(tmp_path))}", shown)
        if 'id="doubt"' not in page.html:
            break
        page = user.send(page, "/reading/answer", {"offer": "0"})
    assert 'id="found"' in page.html
    before = user.space.state
    user.send(page, "/reading")
    user.rules({})
    assert user.space.state is before  # an untouched form changes nothing
    assert ss.read(user.space.folder / "scheme.toml") == user.market
    assert ss.read(user.space.folder / "scheme.toml").words == user.market.words


def test_roles_are_picked_above_the_columns(user):
    user.upload("doctors", "form.csv", MARKED)
    roles = ["names", "names", "choices", "choices", "priority", "category"]
    picked = {f"doctors.{at}": role for at, role in enumerate(roles)}
    assert "What do the numbers mean?" in user.send("/reading", "/reading", picked).text
    assert "Kiln ranks them so: Bo Li, Cy Ng, Ana Ek" in user.answer("Higher is better").text
    assert '<option value="Y1">' in user.get("/rules").html
    user.rules({"quota.category": "Y1", "quota.most": "1"})
    assert user.market.rules["categories"] == {"Ana Ek": "Y1", "Bo Li": "Y2", "Cy Ng": "Y2"}
    user.rules({"remove": "0"})
    changes = {"direction": "ranks", "doctors.lines": "2..3", "doctors.5": "ignore"}
    assert "Kiln ranks them so: Ana Ek, Bo Li " in user.send("/reading", "/reading", changes).text
    assert not user.market.rules
    page = user.send("/reading", "/reading", {"where": "Nothing=1"})
    assert "Nothing was changed" in page.text
    assert 'id="doubt"' in user.send(page, "/reading/forget").html


def test_a_column_of_marks_and_a_minimum_are_offered(user):
    user.upload("doctors", "form.csv", (EXAMPLES / "form-responses.csv").read_bytes())
    user.upload("capacities", "seats.csv", (EXAMPLES / "form-limits.csv").read_bytes())
    user.answer("Mark")
    assert "Ecology ranks them so: (Mei and Noor)" in user.answer("Higher is better").text
    assert not user.market.rules
    page = user.get("/rules")
    assert "Does it hold" in page.text
    assert "Set the seats" in user.send(page, "/reading/answer", {"offer": "0"}).text
    assert user.market.rules["minimums"]["Transit"] == 3


def test_a_workbooks_sheet_can_be_changed(user):
    book = openpyxl.Workbook()
    for sheet, name in ((book.active, "Ana"), (book.create_sheet("Spring"), "Bo")):
        for row in (
            ["Name", "Choice 1", "Choice 2"],
            [name, "Kiln", "Loom"],
            ["Cy", "Loom", "Kiln"],
        ):
            sheet.append(row)
    book.save(content := io.BytesIO())
    user.upload("doctors", "form.xlsx", content.getvalue())
    user.send("/reading", "/reading", {"doctors.sheet": "Spring"})
    user.answer("treat all alike")
    assert user.market.doctors == ("Bo", "Cy")


def test_the_examples_answers_do_not_decide_the_users_files(user):
    user.send("/files", "/files/example")
    assert "Found 4 students and 3 projects" in user.start().text
    assert not user.market.rules
    user.send("/files", "/files/capacities/remove")
    assert "That is 1 too few" in user.get("/rules").text
    user.rules({"capacity": "3"})
    assert set(user.market.capacities.values()) == {3}
    assert "Try the example" in user.send("/files", "/files/clear").text


def test_the_table_shows_demand_and_edits_seats(user):
    user.start()
    assert (
        "Forge 0 2 Kiln 3 4 More put it 1st than it has seats. Loom 1 2" in user.get("/rules").text
    )
    kiln = user.market.hospitals.index("Kiln")
    page = user.rules({f"seats.{kiln}": "5", f"minimum.{kiln}": "5", f"must run.{kiln}": "1"})
    assert "Too few list it to reach its minimum. Seats changed from 2." in page.text
    assert user.market.capacities["Kiln"] == 5
    assert user.market.rules == {"minimums": {"Kiln": 5}, "must_run": ["Kiln"]}
    assert "must be a whole number" in user.rules({f"seats.{kiln}": "many"}).text
    user.rules({f"seats.{kiln}": "2", f"minimum.{kiln}": "", f"must run.{kiln}": None})
    assert user.space.state.inputs.rules is None
    user.rules({"minimum": "2", "must_run": "1", "even": "1"})
    user.rules({f"minimum.{kiln}": "0"})
    assert {name for name, least in user.market.rules["minimums"].items() if least} == {
        "Loom",
        "Forge",
    }
    assert (len(user.market.rules["must_run"]), user.market.rules["even"]) == (3, 1)


def test_a_long_table_keeps_the_edits_of_each_page(user):
    rows = "".join(f"s{n},p{n},p{(n + 1) % 150}\n" for n in range(150))
    user.start(
        f"Name,Choice 1,Choice 2\n{rows}",
        "Project,Seats\n" + "".join(f"p{n},1\n" for n in range(150)),
    )
    page = user.rules({"seats.2": "7", "then": "rules?page=2"})
    assert "101 to 150 of 150" in page.text
    user.send(page, "/rules", {"seats.149": "9"})
    assert {n: seats for n, seats in user.market.capacities.items() if seats > 1} == {
        "p2": 7,
        "p149": 9,
    }


def test_every_kind_of_rule_is_added_and_removed(user):
    user.start()
    for changes in (
        {"fixed.who": "ana", "fixed.where": "Loom"},
        {"forbidden.who": "Di", "forbidden.where": "Kiln"},
        {"together.who": ["Bo", "Cy", ""]},
        {"apart.who": ["Ana", "", "Bo"]},
        {"category.who": "Bo; Cy", "category.category": "Y2"},
        {"quota.category": "Y2", "quota.where": "Kiln", "quota.most": "1"},
    ):
        assert "Added the rule" in user.rules(changes).text
    assert user.market.rules == {
        "fixed": [["Ana", "Loom"]],
        "forbidden": [["Di", "Kiln"]],
        "together": [["Bo", "Cy"]],
        "apart": [["Ana", "Bo"]],
        "categories": {"Bo": "Y2", "Cy": "Y2"},
        "quotas": {"Kiln": {"Y2": [0, 1]}},
    }
    user.rules({"fixed.who": "Ana", "fixed.where": "Kiln"})
    assert user.market.rules["fixed"] == [["Ana", "Kiln"]]
    assert "Removed the rule: Di may not go to Kiln" in user.rules({"remove": "0"}).text
    assert "forbidden" not in user.market.rules
    assert "needs two names" in user.rules({"together.who": ["Di", "", ""]}).text
    assert "Fill in the rule's boxes" in user.rules({"add": "fixed"}).text


def test_supervisors_get_their_own_rule_and_no_questions(user):
    for slot, name in (("doctors", "students"), ("capacities", "projects"), ("supervisors",) * 2):
        user.upload(slot, f"{name}.csv", (EXAMPLES / f"spa-{name}.csv").read_bytes())
    while 'id="doubt"' in (page := user.get("/reading")).html:
        user.send(page, "/reading/answer", {"offer": "0"})
    name = next(iter(user.market.supervisors))
    page = user.rules({"most open.who": name, "most open.most": "1", "allocate": "afresh"})
    assert user.market.rules == {"most_open": {name: 1}}
    assert "Each supervisor's load" in page.text
    assert "cannot be worked out with supervisors" in user.send("/ties", "/ties").text


def test_a_rule_on_someone_who_left_the_export_can_be_removed(user):
    user.start()
    user.rules({"fixed.who": "Di", "fixed.where": "Loom"})
    user.upload("doctors", "newer.csv", CHOICES.replace("Di,", "Ed,"))
    assert "Found 4 students" in user.get("/reading").text
    assert "'Di' is not among the students" in user.get("/rules").text
    user.rules({"remove": "0"})
    assert "Ed" in user.market.doctors


def test_a_form_from_an_older_page_changes_nothing(user):
    user.start()
    old = user.get("/rules")
    user.rules({"withdrawn.who": "Di"})
    assert "out of date" in user.send(old, "/rules", {"seats.0": "9"}).text
    assert 9 not in user.market.capacities.values()


def test_the_advice_on_free_seats_names_a_box_that_places_everyone(user):
    user.start(CHOICES.replace("Forge", "Loom"))
    page = user.rules({"allocate": "afresh"})
    assert "places 3 of 4" in page.text
    assert "use “Place students off their list rather than nowhere”" in page.text
    (waiting,) = user.result.unmatched
    assert f"<h3>{waiting}</h3>" in user.get("/result?search=no place").html
    assert "places 4 of 4" in user.rules({"unlisted_last": "1", "allocate": "again"}).text


def test_forbid_and_withdraw_from_a_published_table(user):
    user.start(seats=SEATS.replace("Loom,1", "Loom,2"))
    user.upload("previous", "told.csv", "Student,Project\nAna,Loom\nBo,Kiln\nCy,Kiln\nDi,Loom\n")
    assert "nobody moved" in user.rules({"allocate": "again"}).text
    kiln = str(user.market.hospitals.index("Kiln"))
    assert (
        "Pick a project" in user.send("/result?name=Bo", "/result/student", {"rule": "fixed"}).text
    )
    user.send("/result?name=Bo", "/result/student", {"rule": "forbidden", "forbidden": kiln})
    page = user.send("/result?name=Di", "/result/student", {"rule": "withdrawn"})
    assert "Bo may not go to Kiln. Di withdrew." in page.text
    user.send(page, "/result/allocate", {"allocate": "again"})
    assert dict(user.result.matching) == {"Ana": "Kiln", "Bo": "Forge", "Cy": "Kiln"}
    assert "may not go to Kiln" in user.get("/result?name=Bo").text.partition("Why not a")[2][:200]


def test_the_remedies_end_the_ties(user):
    user.start()
    user.rules({"allocate": "afresh"})
    assert "Yes. 1 student lost a better place on a tie" in user.send("/ties", "/ties").text
    book, *others = (
        openpyxl.load_workbook(io.BytesIO(user.client.get(f"/downloads/{name}").data))
        for name in ("questions", "ties", "doctors", "hospitals", "both")
    )
    assert all(other.worksheets[0].max_row > 1 for other in others)
    deletions = user.space.made["remedies", user.space.state.run.result].deletions
    (student,), projects = (deletions[side].deleted[side] for side in ("doctors", "hospitals"))
    closing = {f"seats.{user.market.hospitals.index(name)}": "0" for name in projects}
    for changes in ({"withdrawn.who": student}, closing):
        user.rules(changes)
        assert ss.solve(user.market).found
        user.send("/rules", "/undo")
    head, *rows = book.worksheets[0].rows
    for number, row in enumerate(rows, 1):
        row[[cell.value.lower() for cell in head].index("rank")].value = number
    book.save(content := io.BytesIO())
    content.seek(0)
    page = user.send("/ties", "/files/answers", {"file": (content, "questions.xlsx")})
    user.send(page, "/result/allocate", {"allocate": "afresh"})
    assert "No. Nobody lost a place on a tie" in user.get("/ties").text
    assert ss.verify(user.market, user.result.matching, stability="super").valid


def test_a_search_that_dies_or_is_refused_costs_nothing(space):
    user = Filler(space)
    user.start()
    before = user.space.state
    user.send("/rules", "/rules", {"allocate": "afresh"}, waits=False)
    user.space.job.child.kill()
    user.wait()
    assert "The search broke down" in user.get("/progress").text
    user.send("/rules", "/rules", {"allocate": "afresh"}, waits=False)
    user.client.post("/progress/abandon")
    user.wait()
    assert "was abandoned" in user.get("/progress").text
    assert user.space.state is before
    assert "a figure for each choice" in user.rules({"aim": "points"}).text
    page = user.rules({"aim": "lottery", "minimum": "2", "allocate": "afresh"})
    assert "choose another aim" in page.text
    assert "--" not in page.text


def test_a_name_with_the_librarys_noun_in_it_is_not_reworded(user):
    user.upload(
        "doctors", "c.csv", CHOICES.replace("Kiln", "City hospital").replace("Name", "Pupil")
    )
    user.upload("capacities", "s.csv", SEATS.replace("Kiln", "City hospital"))
    user.answer("treat all alike")
    page = user.rules({"fixed.who": "Ana", "fixed.where": "City hospital"})
    assert "Added the rule: Ana is fixed at City hospital." in page.text


def test_columns_for_a_mail_merge_need_no_new_search(user):
    user.send("/files", "/files/example")
    user.rules({"allocate": "afresh"})
    run, page = user.space.state.run, user.get("/downloads")
    fields = page.forms["/downloads/columns"].to_dict()
    for ticked in (["1"], []):  # the page stays open, and its form stays good
        answer = user.client.post("/downloads/columns", data=fields | {"carry": ticked})
        book = openpyxl.load_workbook(io.BytesIO(user.client.get(answer.location).data))
        (row,) = (row for row in book.worksheets[0].values if row[0] == "Mei")
        assert ("mei@example.edu" in row) == bool(ticked)
        assert user.space.state.fresh_run == run
        assert bool(ss.read(user.space.folder / "scheme.toml").carried) == bool(ticked)


def test_part_of_a_name_will_do_if_it_fits_one_person(user):
    user.start(CHOICES.replace("Ana", "01 Amy Novak").replace("Bo,", "02 Amy Li,"))
    assert "could be any of" in user.rules({"withdrawn.who": "amy"}).text
    assert "01 Amy Novak withdrew" in user.rules({"withdrawn.who": "amy novak"}).text


def test_wording_leaves_the_users_own_text_alone():
    words = Words("child", "club")
    text = "doctors.csv: 'a doctor --round' is not among the doctors at City Hospital"
    assert in_their_words(text, words) == text.replace("the doctors", "the children")
    assert without_flags(text, words) == text
    assert without_flags("give --column minimum=Min.", words) == "give Min the role “Minimum size”."
    for advice in (
        "A longer --time-limit may place more. To see why, use explain --agent",
        "With --stability weak --aim placed, 5 are placed; --json has their bounds.",
    ):
        assert "--" not in without_flags(advice, words)
    assert ROLE_LABELS.keys() == ROLES.keys()
