import copy
import re

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import superstable as ss
from tests.markets import EXAMPLES, build, markets, removed


@pytest.fixture(scope="module")
def instance():
    return ss.read(EXAMPLES / "market.csv")


@pytest.mark.parametrize("stability", ["super", "strong", "weak"])
@given(market=markets(), data=st.data())
def test_blocking_pairs_follow_the_definitions(stability, market, data):
    matching = data.draw(st.sampled_from(list(market.matchings())))
    found = ss.verify(build(market), sorted(matching), stability=stability)
    assert sorted(found.blocking_pairs) == sorted(market.blocking(matching, stability))
    assert found.valid == (not found.blocking_pairs)


@pytest.mark.parametrize(
    ("tamper", "message"),
    [
        (lambda doc: doc["matching"].pop(), "blocking pair"),
        (lambda doc: doc["matching"].append(doc["matching"][0]), "more than once"),
        (lambda doc: doc["matching"].append(["Nobody", "Cedar"]), "'Nobody' is not among"),
        (lambda doc: doc["deleted"]["hospitals"].pop(), "states a cost"),
        (lambda doc: doc["certificate"]["rejections"].pop(), "still due"),
        (lambda doc: doc["certificate"]["rejections"].reverse(), "comes before|too few rival"),
        (lambda doc: doc["certificate"]["rejections"].append(doc["matching"][0]), "too few rival"),
        (lambda doc: doc["certificate"].update(deficit=9), "states a deficit"),
        (lambda doc: doc["certificate"].update(proposers="nurses"), "damaged"),
        (lambda doc: doc.update(certificate={}), "does not prove"),
        (lambda doc: doc.update(certificate={"method": "search", "solver": "x"}), "does not prove"),
        (lambda doc: doc.update(optimal="hospitals"), "best for the hospitals"),
        (lambda doc: doc.update(status="infeasible"), "holds an answer"),
        (lambda doc: doc.update(seats={"Cedar": 1}), "may not change"),
    ],
)
def test_tampering_is_refused(instance, tamper, message):
    document = ss.repair(instance).to_dict()
    assert ss.verify(instance, document)
    tamper(document)
    found = ss.verify(instance, document)
    assert not found
    assert re.search(message, str(found))


@given(markets(unit=True), st.sampled_from(["doctors", "hospitals"]), st.data())
def test_a_valid_but_larger_deletion_cannot_claim_to_be_solved(market, side, data):
    instance = build(market)
    result = ss.repair(instance, side)
    larger = [gone for gone in market.deletions(getattr(market, side)) if len(gone) > result.cost]
    assume(larger)
    gone = data.draw(st.sampled_from(larger))
    document = result.to_dict() | {
        "deleted": {side: sorted(gone)},
        "matching": sorted(next(market.without(gone).stable())),
        "cost": len(gone),
        "choices": None,
        "unmatched": None,
    }
    assert ss.verify(instance, document | {"status": "feasible"})
    assert not ss.verify(instance, document)
    assert not ss.verify(instance, document | {"lower_bound": len(gone)})


@pytest.mark.parametrize("stability", ["super", "strong"])
@given(market=markets(), other=markets(), rng=st.randoms(use_true_random=True))
def test_no_certificate_proves_a_falsehood(stability, market, other, rng):
    assume(list(market.stable(stability)))
    for source in (market, other):
        document = ss.solve(build(source), stability).to_dict()
        document |= {"status": "infeasible", "matching": [], "tie_dependent_pairs": []}
        for _ in range(10):
            forged = copy.deepcopy(document)
            steps = forged["certificate"].get("steps", forged["certificate"].get("rejections"))
            for _ in range(rng.randint(0, 4) if market.pairs else 0):
                kinds = ["offer", "outranked", "wants", "holds", "crowded"]
                kind = [rng.choice(kinds)] if stability == "strong" else []
                steps.insert(rng.randint(0, len(steps)), [*kind, *rng.choice(market.pairs)])
            forged["certificate"]["deficit"] = rng.randint(0, 2)
            assert not ss.verify(build(market), forged)


def test_a_claim_to_be_best_for_the_other_side_is_refused():
    instance = ss.Instance.from_dicts(
        {"a": ["x", "y"], "b": ["y", "x"]}, {"x": ["b", "a"], "y": ["a", "b"]}
    )
    for stability in ("super", "strong"):
        document = ss.solve(instance, stability).to_dict()
        assert not ss.verify(instance, document | {"optimal": "hospitals"})
        assert not ss.verify(instance, document | {"matching": [["a", "y"], ["b", "x"]]})


def test_other_false_claims_are_refused(instance):
    lottery = ss.solve(instance, "weak").to_dict()
    assert not ss.verify(instance, lottery | {"tie_dependent_pairs": []})
    assert not ss.verify(instance, lottery | {"question": {"task": "solve", "stability": "super"}})
    assert ss.verify(
        instance, {key: lottery[key] for key in ("status", "stability", "matching", "cost")}
    )
    nothing = {"status": "infeasible", "matching": [], "deleted": {}, "cost": None}
    assert not ss.verify(instance, ss.repair(instance, "both").to_dict() | nothing)


def test_it_says_what_rests_on_the_solver(instance):
    result = ss.repair(instance, "both")
    assert len(removed(result)) == 2
    assert str(ss.verify(instance, result)).startswith("Verified.\n")
    bare = result.to_dict() | {"certificate": {"method": "search", "solver": "HiGHS"}}
    assert str(ss.verify(instance, bare)).startswith("Verified, but with 1 claim taken on trust.")
    assert ss.verify(instance, ss.frontier(instance)).on_trust


@pytest.mark.parametrize("header", ["doctor,hospital\n", "", "Resident ID;Programme\n"])
def test_a_plain_table_from_another_tool(tmp_path, header):
    instance = ss.Instance.from_dicts({"a": ["x"], "b": ["x"]}, {"x": ["a", "b"]})
    path, mark = tmp_path / "theirs.csv", ";" if ";" in header else ","
    path.write_text(f"{header}a{mark}x\nb{mark}\n")
    assert ss.verify(instance, path)
    path.write_text(f"{header}b{mark}x\n")
    assert ss.verify(instance, path).blocking_pairs == (("a", "x"),)
