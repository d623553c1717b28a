"""The app in real Chromium, 1,024 pixels wide."""

import json

import openpyxl
import pytest
from axe_playwright_python.sync_playwright import Axe

import superstable as ss
from superstable.app.guard import MOST_BYTES
from tests.app.driving import CHOICES, SEATS, Filler, Visitor, run_command, running_app, unzipped
from tests.browser import chromium

UNTIDY = """Workshop choices, spring;;;;
Timestamp;Name;First choice;Second choice;Comments
2026/03/02 9:00:00;Ana;Kiln;Loom;
2026/03/02 9:05:00;Bo;Klin;Forge;I would love to make a bowl
2026/03/02 9:10:00;Cy ;kiln;Forge;
2026/03/03 8:00:00;Ana;Loom;Kiln;I have changed my mind about it
"""


@pytest.fixture(scope="module")
def window():
    with chromium() as browser:
        context = browser.new_context(viewport={"width": 1024, "height": 768})
        context.new_page()  # it keeps the window open, which is slow to make
        yield context


@pytest.fixture
def visit(window):
    """Open an address. No page may complain, or ask for anything from elsewhere."""
    page, complaints, requests, addresses = window.new_page(), [], [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    page.on("dialog", complaints.append)
    page.on("request", lambda request: requests.append(request.url))

    def visit(address):
        addresses.append(address)
        page.goto(address)
        return Visitor(page)

    yield visit
    page.close()
    assert complaints == []
    assert [url for url in requests if not url.startswith(tuple(addresses))] == []


@pytest.fixture
def visitor(visit, server):
    return visit(server.address)


def require_accessible(page):
    page.evaluate(
        "document.querySelectorAll('details').forEach(d => { d.name = ''; d.open = true })"
    )
    found = Axe().run(page).response["violations"]
    assert [(each["id"], each["nodes"][0]["html"]) for each in found] == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 1024


def rows_of(workbook):
    return list(openpyxl.load_workbook(workbook).worksheets[0].values)


def test_the_example_takes_four_clicks_and_carries_on_another_day(visit, tmp_path):
    with running_app(tmp_path) as address:
        visitor = visit(address)
        for name in ("Try the example", "Next: rules", "Allocate"):
            visitor.click(name)
        assert visitor.text("h1") == "This allocation places 14 of 14 students."
        places, workbook = visitor.places(), visitor.download("Download the workbook")
        assert dict(row[:2] for row in rows_of(workbook)[1:]) == places
        assert visitor.clicks == 4
        (folder,) = tmp_path.iterdir()
        assert str(folder) in visitor.text("footer")
    with running_app(tmp_path, f"{folder.name}/scheme.toml") as later:
        assert later.split("/")[3] != address.split("/")[3]
        assert visit(later).places() == places
        assert visitor.control("Undo: allocated").is_visible()


def test_every_step_and_download_by_keyboard_and_under_axe(visitor, tmp_path, monkeypatch):
    page = visitor.page
    for name in ("Try the example", "Next: rules"):
        require_accessible(page)
        visitor.press(name)
    visitor.tab_to(page.locator("[name=aim]:checked"))
    for _ in range(2):
        page.keyboard.press("ArrowDown")
    require_accessible(page)
    visitor.press("Allocate")
    visitor.tab_to(page.get_by_role("searchbox"))
    page.keyboard.type("ELIF")
    with visitor.leaving():
        page.keyboard.press("Enter")
    assert "Elif is placed at" in visitor.text("#student")
    require_accessible(page)
    visitor.press("Next: did ties matter")
    visitor.press("Look for remedies")
    assert "Robotics: " in visitor.text("#ask")
    assert "Robotics puts" in visitor.text("#break")
    assert "Deleting 2 students" in visitor.text("#delete")
    require_accessible(page)
    assert any("Robotics" in row for row in rows_of(visitor.download("Download the sheet")))
    visitor.press("Next: downloads")
    require_accessible(page)

    workbook, report = map(visitor.download, ("Download the workbook", "Download the report"))
    placed = sorted(row[:2] for row in rows_of(workbook)[1:])
    assert "<h1>This allocation places 14 of 14 students." in report.read_text("utf-8")
    assert str(tmp_path) not in report.read_text("utf-8")
    commands = unzipped(visitor.download("Download the scheme").read_bytes(), tmp_path / "out")
    monkeypatch.chdir(tmp_path / "out")
    assert visitor.text("#command") == "superstable allocate scheme.toml --aim worst-first"
    run_command(commands["allocate"])
    assert sorted(row[:2] for row in rows_of("allocation.xlsx")[1:]) == placed
    run_command(commands["verify"])
    run_command([*commands["report"], "--time-limit", "0"])


def test_an_untidy_export_with_doubts_and_pasted_seats(visitor):
    page = visitor.page
    dropped = page.evaluate_handle(
        "text => { const data = new DataTransfer();"
        "data.items.add(new File([text], 'export.csv')); return data }",
        UNTIDY,
    )
    with visitor.leaving():
        page.dispatch_event("#doctors h2", "drop", {"dataTransfer": dropped})
    page.click("#capacities summary")
    page.fill("#capacities textarea", SEATS.replace(",", "\t"))
    page.reload()
    visitor.click("Use these cells")
    visitor.click("Next: check the reading")
    assert visitor.text("#doubt h2") == "When a project has too many applicants, who comes first?"
    require_accessible(page)
    visitor.click("Nobody: treat all alike")
    assert visitor.text("#doubt h2") == "Is this a spelling mistake?"
    with visitor.leaving():
        page.locator("#doubt button").first.click()
    assert page.locator(".lists dd").all_inner_texts() == ["Kiln, Forge"] * 2 + ["Loom, Kiln"]
    assert page.locator("#doctors .left-out th").all_inner_texts() == ["1 left out", "3 left out"]
    page.get_by_label("Role of Second choice").select_option(label="Not used")
    visitor.click("Read again")
    assert page.locator(".lists dd").all_inner_texts() == ["Kiln", "Kiln", "Loom"]


def test_clashing_rules_are_named_and_nothing_typed_is_lost(visitor, space):
    Filler(space).start()
    page = visitor.page
    visitor.click("Rules and aim")
    page.get_by_label("Seats of Forge").fill("4")
    page.get_by_label("Minimum of Forge").fill("3")
    page.reload()
    visitor.click("Reading")
    page.go_back()
    assert page.get_by_label("Minimum of Forge").input_value() == "3"
    page.get_by_label("Forge must run").check()
    page.click("#fixed summary")
    page.fill("[name='fixed.who']", "Anna")
    page.fill("[name='fixed.where']", "Kiln")
    visitor.click("Add this rule")
    assert visitor.text("#notice") == "'Anna' is not among the students (did you mean 'Ana'?)."
    page.fill("[name='fixed.who']", "Ana")
    visitor.click("Allocate")
    assert "Forge must run with at least 3, but only 2 students list it" in visitor.text("header")
    assert "Ana" not in visitor.text("header")
    require_accessible(page)
    visitor.click("Change the rules")
    assert "Ana is fixed at Kiln" in visitor.text("#rules")
    visitor.click("Undo")
    visitor.click("Undo")
    assert not page.get_by_label("Forge must run").is_checked()


def test_fix_run_again_and_undo(visitor, space, tmp_path, monkeypatch):
    Filler(space).start(seats=SEATS.replace("Loom,1", "Loom,2"))
    for name in ("Rules and aim", "Allocate", "Di"):
        visitor.click(name)
    before = visitor.places()
    visitor.tab_to(visitor.page.get_by_label("Must go to"))
    visitor.page.keyboard.type("Forge")
    visitor.press("Fix")
    assert "Di is fixed at Forge" in visitor.text("#pending")
    visitor.press("Run again with the fewest moves")
    assert visitor.places() == before | {"Di": "Forge"}
    assert visitor.text("#moves tbody").startswith("Di\tLoom\tForge")
    commands = unzipped(Filler(space).client.get("/downloads/scheme.zip").data, tmp_path / "out")
    monkeypatch.chdir(tmp_path / "out")
    again = json.loads(run_command([*commands["allocate"], "--json"]))
    assert dict(again["matching"]) == before | {"Di": "Forge"}
    for name in ("Undo", "Undo"):
        visitor.click(name)
    assert visitor.places() == before
    assert not visitor.page.locator("#pending").count()


def test_stop_keeps_the_best_so_far(visitor, space, tmp_path):
    # A search of 90 s leaves both goals open, so the click comes long before the end.
    ties = {"doctor_ties": 0, "hospital_ties": 0.85}
    hard = ss.generate(900, capacity=15, list_length=5, model="popularity", skew=0.5, **ties)
    ss.write(hard, tmp_path / "hard.json")
    visitor.upload("doctors", "hard.json", (tmp_path / "hard.json").read_bytes())
    visitor.click("Rules and aim")
    visitor.page.click("#search summary")
    visitor.page.fill("[name=time_limit]", "100000")
    visitor.control("Allocate").click()
    visitor.page.wait_for_selector("#news:has-text('placed')", timeout=120_000)
    require_accessible(visitor.page)
    visitor.page.set_default_timeout(120_000)  # the first search may wait for Numba
    visitor.click("Stop, and keep the best so far")
    assert "The search ended early" in visitor.text("#unproven")
    saved = space.folder / space.state.run.result
    assert ss.verify(hard, saved).valid
    assert f"places {len(json.loads(saved.read_text())['matching'])} of 900" in visitor.text("h1")
    assert "may end elsewhere" in Filler(space).get("/downloads").text


def test_bad_files_are_refused_by_name_and_cost_nothing(visitor, tmp_path):
    visitor.upload("doctors", "choices.csv", CHOICES)
    visitor.upload("doctors", "photo.png", b"\x89PNG\r\n\x1a\n" + bytes(range(256)))
    assert visitor.text("#notice").startswith("photo.png")
    assert "choices.csv" in visitor.text("#doctors .held")
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    visitor.page.set_input_files("#doctors input[type=file]", tmp_path / "huge.csv")
    assert "more than 50 MB" in visitor.text("#notice")
    visitor.upload("capacities", "seats.csv", SEATS.replace("Loom,1", "Loom,-1"))
    visitor.click("Next: check the reading")
    assert "seats.csv, line 3" in visitor.text("#error")
    require_accessible(visitor.page)
