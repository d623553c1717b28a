"""Building markets with supervisors, and with several places for a doctor."""

import pytest

import superstable as ss

STUDENTS = {"ana": ["kiln", "loom"], "bo": ["loom"], "cy": ["kiln", "vat"]}


def market(hospitals=None, **changes):
    quill = {"capacity": 2, "hospitals": ["kiln", "loom"], "ranking": ["bo", ["ana", "cy"]]}
    others = {"rue": {"capacity": 0, "hospitals": ["vat"]}, "sol": {"capacity": 1, "hospitals": []}}
    supervisors = {"quill": quill | changes} | others
    return ss.Instance.from_dicts(STUDENTS, hospitals or {}, supervisors=supervisors)


def test_projects_follow_their_supervisor_and_the_market_can_be_built_again():
    built = market()
    assert built.to_dicts()[1] == {"kiln": [["ana", "cy"]], "loom": ["bo", "ana"], "vat": ["cy"]}
    assert built.supervisors["quill"]["ranking"] == ["bo", ["ana", "cy"]]
    assert ss.Instance.from_dicts(*built.to_dicts(), supervisors=built.supervisors) == built
    assert built != ss.Instance.from_dicts(*built.to_dicts())
    assert built != market(capacity=1)
    assert market(ranking=["bo", "cy", "ana"]) != market(ranking=["cy", "bo", "ana"])


def test_arrays_give_the_same_market():
    pairs = [0, 0, 1, 2], [0, 1, 1, 0], [1, 2, 1, 1]
    limits = {"supervisor": [0, 0], "supervisor_capacities": [2]}
    entry = {"capacity": 2, "hospitals": [0, 1], "ranking": [1, 0, 2]}
    expected = ss.Instance.from_dicts({0: [0, 1], 1: [1], 2: [0]}, {}, supervisors={0: entry})
    assert ss.Instance.from_arrays(*pairs, [5, 5, 1, 9], **limits) == expected
    with pytest.raises(ss.InputError, match="rank '0' differently"):
        ss.Instance.from_arrays(*pairs, [5, 6, 1, 9], **limits)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"capacity": -1}, r"supervisors\['quill'\]: a capacity must be"),
        ({"ranking": ["dee"]}, "'dee' is not declared among the doctors"),
        ({"ranks": []}, 'expected "capacity"'),
        ({"hospitals": {"kiln": ["ana", "cy"], "loom": [], "vat": []}}, "not in the order"),
        ({"hospitals": {"kiln": [], "loom": [], "vat": [], "x": []}}, "'x' has no supervisor"),
    ],
)
def test_bad_entries_are_refused_with_their_place(changes, message):
    with pytest.raises(ss.InputError, match=message):
        market(**changes)


def test_a_project_has_one_supervisor():
    both = {name: {"capacity": 1, "hospitals": ["kiln"]} for name in "ab"}
    with pytest.raises(ss.InputError, match=r"supervisors\['b'\]: 'kiln' has two supervisors"):
        ss.Instance.from_dicts({}, {}, supervisors=both)


def test_places_apply_to_all_but_those_named():
    built = ss.Instance.from_dicts({"a": [], "b": []}, {}, places=3, doctor_capacities={"b": 0})
    assert built.doctor_capacities == {"a": 3, "b": 0}
