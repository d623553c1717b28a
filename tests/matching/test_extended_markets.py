"""`solve` with supervisors, several places and upper quotas, against brute force."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import superstable as ss
from superstable.check.existence import balance
from superstable.cli import app
from superstable.market.support import seen_by
from superstable.matching.procedure import propose
from tests.markets import EXAMPLES, assert_verifies, build, extended_markets

KINDS = ["supervisors", "places", "both", "quotas", "both+quotas"]
kinds = pytest.mark.parametrize("kind", KINDS)
sides = st.sampled_from(["doctors", "hospitals"])


@kinds
@given(st.data(), sides)
def test_super_stability(kind, data, side):
    market = data.draw(extended_markets(kind, 5, 4))
    result, stable = ss.solve(build(market), optimal=side), list(market.stable())
    found = frozenset(result.matching)
    assert result.found == bool(stable)
    assert not stable or found in stable
    for other in stable:  # the hospitals' best is the doctors' worst
        pair = (found, other) if side == "doctors" else (other, found)
        assert all(market.no_worse(doctor, *pair) for doctor in market.doctors)
    assert_verifies(result)


@kinds
@given(st.data(), sides, st.sampled_from(["single", "per-hospital"]))
def test_the_lottery_is_weakly_stable(kind, data, side, lottery):
    market = data.draw(extended_markets(kind, 5, 4))
    result = ss.solve(build(market), "weak", optimal=side, lottery=lottery)
    assert not any(market.blocking(frozenset(result.matching), "weak"))
    assert_verifies(result)


@kinds
@given(st.data(), st.sampled_from(["super", "weak"]))
def test_verify_finds_the_blocking_pairs_of_any_matching(kind, data, stability):
    market = data.draw(extended_markets(kind))
    matching = data.draw(st.sampled_from(list(market.matchings())))
    if market.quotas and stability == "weak":  # a bare one is held to allocate's stability
        asked = {"task": "solve", "stability": "weak"}
        claim = {"status": "feasible", "stability": "weak", "question": asked}
        found = ss.verify(build(market), claim | {"matching": list(matching)})
    else:
        found = ss.verify(build(market), matching, stability=stability)
    assert set(found.blocking_pairs) == set(market.blocking(matching, stability))


@pytest.mark.parametrize("kind", ["plain", *KINDS])
@given(st.data(), st.sampled_from([0, 1]))
def test_the_checker_reaches_the_same_deficit(kind, data, side):
    market = seen_by(build(data.draw(extended_markets(kind, 12, 7))), "solve").market
    assert balance(market, side).deficit == propose(market, side).deficit


def test_strong_stability_is_refused_or_skipped():
    instance = ss.Instance.from_dicts({"a": ["x"], "b": ["x"]}, {"x": [["a", "b"]]}, places=2)
    with pytest.raises(ss.InputError, match="not supported in a market with several places"):
        ss.solve(instance, "strong")
    result = ss.solve(instance, "best")
    assert "Strong stability was skipped" in str(result)
    assert ss.verify(instance, result.to_dict()).on_trust == ()
    assert result.to_dict()["format"] == 2


def test_a_supervisor_over_its_limit_is_refused():
    entry = {"capacity": 1, "hospitals": ["x", "y"]}
    instance = ss.Instance.from_dicts({"a": ["x"], "b": ["y"]}, {}, supervisors={"s": entry})
    assert ss.verify(instance, {"a": "x", "b": "y"}).problems == (
        "Supervisors over their limit: s.",
    )


def test_supervisors_and_places_go_together_from_spreadsheets(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = [str(EXAMPLES / f"spa-{name}.csv") for name in ("students", "projects", "supervisors")]
    options = ["--capacities", files[1], "--supervisors", files[2], "--places", "2"]
    assert (
        CliRunner().invoke(app, ["convert", files[0], *options, "-o", "both.json"]).exit_code == 0
    )
    instance = ss.read("both.json")
    assert (len(instance.supervisors), set(instance.doctor_capacities.values())) == (3, {2})
    assert CliRunner().invoke(app, ["allocate", "both.json", "-o", "result.json"]).exit_code == 0
    assert ss.verify(instance, "result.json")
    assert (
        CliRunner()
        .invoke(app, ["explain", "both.json", "--result", "result.json", "--agent", "Dario"])
        .exit_code
        == 0
    )
    assert CliRunner().invoke(app, ["convert", "both.json", "-o", "both.txt"]).exit_code == 2


def test_only_a_move_up_within_a_full_supervisor_blocks():
    entry = {"capacity": 1, "hospitals": ["x", "y"]}
    instance = ss.Instance.from_dicts({"a": ["x", "y"]}, {}, places=2, supervisors={"s": entry})
    assert ss.verify(instance, [("a", "x")], stability="weak")
    assert ss.verify(instance, [("a", "y")], stability="weak").blocking_pairs == (("a", "x"),)
