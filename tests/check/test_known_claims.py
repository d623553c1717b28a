"""Small cases of each false claim that we once made or accepted."""

import json

import pytest

import superstable as ss
from superstable.allocation import search
from superstable.optimize.clock import Clock
from superstable.present import verifying
from superstable.repairs.frontier import answer_frontier
from superstable.results.verdicts import CUT_SHORT
from tests.markets import INPUTS, assert_verifies

CLAIMS = INPUTS / "faults" / "claims"


def market(name):
    return ss.read(CLAIMS / f"{name}.json")


def verified(name):
    return ss.verify(market(name.split(".")[0]), CLAIMS / f"{name}.json")


@pytest.mark.parametrize(
    ("name", "problem"),
    [
        ("one-seat.nobody-lost", '"lost_on_a_tie" contradicts'),
        ("one-seat.false-bound", "a lower bound of only 2"),
        ("one-seat.cost", "9,999,999,999,991, but the cost is 10,000,000,000,000"),
        ("one-seat.no-draw", "seed 0 gives another matching"),
        ("opposed.hospitals-best", "best for the doctors"),
        ("strong.denied", "no strongly stable matching exists, but there is one"),
    ],
)
def test_a_forged_result_is_refused(name, problem):
    assert problem in "".join(verified(name).problems)


def test_solve_owes_the_side_that_was_asked_for():
    document = ss.solve(market("opposed"), optimal="hospitals").to_dict() | {"optimal": None}
    assert ss.verify(market("opposed"), document)
    document["question"]["optimal"] = "doctors"
    assert not ss.verify(market("opposed"), document)


def test_verify_names_the_lottery_and_what_was_skipped():
    drawn = verified("one-seat.other-draw")
    assert drawn
    assert "a lottery per hospital with seed 0 that favours the doctors" in str(drawn)
    assert "Strong stability was skipped" in str(verified("strong.skipped"))


def test_a_true_result_without_its_proof_of_no_strong_matching(monkeypatch):
    document = ss.solve(market("one-seat"), "best").to_dict()
    del document["no_strong"]
    found = ss.verify(market("one-seat"), document)
    assert (found.valid, found.on_trust) == (True, ())
    monkeypatch.setattr(verifying, "strong_matching", lambda *_: (None, None))  # out of time
    assert "no strongly stable" in ss.verify(market("one-seat"), document).on_trust[0]


def test_a_loaded_result_knows_who_lost_on_a_tie():
    loaded = verifying.load_result(
        market("one-seat"),
        {"status": "feasible", "stability": "weak", "matching": [["bo", "north"]]},
    )
    assert loaded.lost_on_a_tie == ["ana", "cy"]
    assert_verifies(loaded)


@pytest.mark.parametrize("aim", ["placed", "first-choices", "lottery"])
def test_a_firmer_matching_says_that_the_aim_played_no_part(aim):
    result = ss.allocate(market("firm-but-beaten"), aim)
    assert result.choices == {1: 1, 2: 1}
    assert f"The aim ({aim}) played no part" in str(result)
    assert "allocate --aim lottery --stability weak --seed 0 would give" in str(result)
    assert ss.allocate(result.instance, aim, stability="weak").choices == {1: 2}


@pytest.mark.parametrize("name", ["advice", "firm-but-beaten"])
def test_the_lottery_advises_the_command_that_keeps_the_promise(name):
    drawn = ss.solve(market(name), "weak")
    assert "allocate --aim lottery --stability weak --seed 0 would give" in str(drawn)
    better = ss.allocate(market(name), "lottery", stability="weak")
    assert better.choices[1] > drawn.choices[1]
    assert set(better.unmatched) <= set(drawn.unmatched)


def test_a_solved_result_says_if_the_time_cut_in(monkeypatch):
    whole = ss.allocate(market("time-limit"), time_limit=None)
    assert (whole.status, "cut_short" in whole.to_dict()) == ("solved", False)
    assert CUT_SHORT not in str(whole)

    polish = search.AllocationSearch._polish
    monkeypatch.setattr(  # the heuristics' share runs out, and HiGHS still finishes
        search.AllocationSearch,
        "_polish",
        lambda self, windows, first, clock: polish(self, windows, first, Clock.within(clock, 0)),
    )
    hurried = ss.allocate(market("time-limit"), time_limit=None)
    assert (hurried.status, hurried.goals) == ("solved", whole.goals)
    assert CUT_SHORT in str(hurried)
    saved = json.loads(json.dumps(hurried.to_dict()))
    assert saved["cut_short"] is True
    assert CUT_SHORT in str(verifying.load_result(hurried.instance, saved))


def test_a_whole_frontier_says_if_the_time_cut_in():
    clock = Clock()
    assert CUT_SHORT not in str(answer_frontier(market("one-seat"), clock))
    assert clock.within(0).expired
    traced = answer_frontier(market("one-seat"), clock)
    assert (traced.complete, CUT_SHORT in str(traced)) == (True, True)
    assert traced.to_dict()["points"][0]["result"]["cut_short"]


def test_nothing_is_lost_on_a_tie_where_nothing_would_be_gained():
    result = ss.solve(market("strong"), "strong")
    kinds = [fact.kind for fact in ss.explain(result.instance, "bo", result=result).facts]
    assert ("no gain" in kinds, "lost on a tie" in kinds, result.lost_on_a_tie) == (True, False, [])


def test_an_equal_rank_is_not_said_to_have_decided():
    result = ss.solve(market("no-tie-helps"), "weak", seed=3)
    last = ss.explain(result.instance, "ana", result=result).facts[-1]
    assert last.text == "1st choice: north is full with cy, and ranks ana equal to cy."
