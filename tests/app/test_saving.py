"""A scheme outlasts the app: in its folder, in a zip, and as the user's own plan."""

import json

import pytest

import superstable as ss
from superstable.app.bundles import opened
from superstable.app.folder import Folder
from superstable.app.workspace import Workspace
from tests.app.driving import CHOICES, SEATS, Filler, run_command, unzipped


def test_the_zip_gives_the_same_allocation_anywhere(user, tmp_path, monkeypatch):
    user.upload("doctors", "scheme.csv", CHOICES)
    user.upload("capacities", "Scheme.csv", SEATS)
    user.answer("treat all alike")
    asked = {"aim": "points", "points": "9, 2", "seed": "7", "apart.who": ["Ana", "Bo"]}
    user.rules(asked | {"allocate": "afresh"})
    content = user.client.get("/downloads/scheme.zip").data
    commands = unzipped(content, tmp_path / "out")
    monkeypatch.chdir(tmp_path / "out")
    again = json.loads(run_command([*commands["allocate"], "--json"]))
    assert again["matching"] == user.result.to_dict()["matching"]
    assert again["question"] == user.result.to_dict()["question"]

    colleague = Filler(Workspace(Folder(tmp_path / "other")))
    colleague.upload("scheme", "scheme.zip", content)
    for each in (colleague, Filler(opened(commands["app"][1]))):
        assert each.space.state.fresh_run.aim == user.space.state.aim
        assert (each.market, each.result.matching) == (user.market, user.result.matching)

    user.rules({"withdrawn.who": "Di"})
    commands = unzipped(user.client.get("/downloads/scheme.zip").data, tmp_path / "stale")
    assert "verify" not in commands
    assert "--previous previous.json" in " ".join(commands["allocate"])


def test_the_users_own_plan_is_never_written_and_is_read_again_once_changed(tmp_path):
    choices, seats, plan = (tmp_path / name for name in ("c.csv", "s.csv", "plan.toml"))
    choices.write_text(CHOICES)
    seats.write_text(SEATS)
    ss.inspect(choices, capacities=seats, indifferent="hospitals", minimum=1).save(plan)
    text, first = plan.read_text(), Filler(opened(str(plan)))
    first.rules({"withdrawn.who": "Di", "minimum": ""})
    first.send("/reading", "/reading", {"doctors.2": "ignore"})
    assert (plan.read_text(), first.space.folder.path) == (text, tmp_path / "plan-app")
    assert first.market.to_dicts()[0] == {name: ["Kiln"] for name in ("Ana", "Bo", "Cy")}
    for path in (plan, tmp_path / "plan-app/scheme.toml", tmp_path / "plan-app"):
        assert opened(str(path)).history == first.space.history
    choices.write_text(CHOICES + "Ed,Loom,Kiln\n")
    later = Filler(opened(str(plan)))
    assert later.market == ss.read(plan)
    later.send("/files", "/undo")
    assert later.market == first.market


def test_the_folders_plan_may_be_edited_but_holds_no_doubtful_guess(user):
    plan = user.space.folder / "scheme.toml"
    user.upload("doctors", "choices.csv", CHOICES)
    with pytest.raises(ss.InputError):
        ss.read(plan)
    assert 'id="doubt"' in Filler(opened(str(plan))).get("/").html
    user.answer("treat all alike")
    plan.write_text(plan.read_text().replace("format = 1", "format = 1\ncapacity = 4"))
    assert set(Filler(opened(str(plan))).market.capacities.values()) == {4}
    (user.space.folder / "history.json").write_text("{")
    with pytest.raises(ss.InputError, match="Delete it to carry on"):
        opened(str(plan))
    (user.space.folder / "history.json").unlink()
    assert set(Filler(opened(str(plan))).market.capacities.values()) == {4}
