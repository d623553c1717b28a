import json

import pytest

import superstable as ss
from tests.markets import DATA, assert_verifies, needs_data

pytestmark = needs_data

EVENINGS = sorted(DATA.glob("speed-dating/*.csv"))


@pytest.mark.parametrize("path", EVENINGS, ids=lambda path: path.stem)
def test_speed_dating(path):
    expected = json.loads((path.parent / "expected.json").read_text())[path.name]
    instance = ss.read(path)
    assert instance.pair_count == expected["pairs"]
    for side in ("hospitals", "doctors", "both"):
        result = ss.repair(instance, side, time_limit=None)
        assert (result.status, result.cost) == ("solved", expected[side])
        assert_verifies(result)
    frontier = ss.frontier(instance, time_limit=None)
    assert [[p.doctors, p.hospitals] for p in frontier] == sorted(expected["frontier"])
    assert frontier.complete
    assert ss.verify(instance, frontier)


@pytest.mark.parametrize(
    ("year", "pairs", "fewest"), [("2017-2018", 14_359, 829), ("2018-2019", 11_169, 927)]
)
def test_wpi(year, pairs, fewest):
    names = ("student_preference", "project_preference", "project_capacity")
    *files, seats = (DATA / "wpi" / year / f"{name}.csv" for name in names)
    instance = ss.read(*files, capacities=seats, scores=True, doctor_cutoff=0)
    result = ss.repair(instance, "doctors")
    assert (instance.pair_count, result.cost) == (pairs, fewest)
    assert any("floating-point noise" in note for note in instance.notes)
    assert "no practical remedy" in str(result)
    assert_verifies(result)
    assert_verifies(ss.solve(instance, "best"))


@pytest.mark.parametrize(
    ("name", "costs"),
    [
        ("n1000-list5-ties30", [289, 266, 194]),
        ("n10000-list5-ties10", [824, 799, 657]),
        ("n1000-list10-ties10", [66, 63, 49]),
    ],
)
def test_generated(name, costs):
    instance = ss.read(DATA / "generated" / f"{name}.json")
    results = [
        ss.repair(instance, side, time_limit=None) for side in ("doctors", "hospitals", "both")
    ]
    assert [(result.status, result.cost) for result in results] == [("solved", c) for c in costs]
    assert_verifies(results[-1])
    assert not ss.verify(instance, results[-1]).on_trust


@pytest.mark.parametrize("path", EVENINGS, ids=lambda path: path.stem)
def test_speed_dating_proofs_can_be_checked(path):
    expected = json.loads((path.parent / "expected.json").read_text())[path.name]
    instance = ss.read(path)
    ties = ss.repair(instance, ties=True, time_limit=None)
    assert (ties.status, ties.cost) == ("solved", expected["ties"])
    assert_verifies(ties)
    checked = ss.verify(instance, ss.repair(instance, "both", certify=True).to_dict())
    assert checked
    assert not checked.on_trust


@pytest.mark.parametrize(
    ("name", "fewest"),
    [("n50-ties00", 0), ("n50-ties10", 3), ("n1000-ties01", 4), ("n1000-ties20", 105)],
)
def test_supervisors(name, fewest):
    result = ss.repair(ss.read(DATA / "supervisors" / f"{name}.txt"), "doctors")
    assert (result.status, result.cost) == ("solved", fewest)
    assert fewest or len(result.matching) == 44
    assert_verifies(result)
    assert not ss.verify(result.instance, result).on_trust
