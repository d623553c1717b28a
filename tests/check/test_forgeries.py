"""A false claim is refused, or at the least listed as on trust."""

import copy
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import superstable as ss
from tests.brute import Market
from tests.markets import INPUTS, build, markets

FORGED = sorted((INPUTS / "faults" / "forged").glob("*.market.json"))
WORDS = [
    ["solved", "feasible", "infeasible", "unknown"],
    ["super", "strong", "weak", "best"],
    ["doctors", "hospitals", "both"],
    ["placed", "first-choices", "lottery"],
    ["add", "remove"],
    ["solve", "allocate", "delete", "ties", "seats"],
    [f"d{i}" for i in range(3)],
    [f"h{i}" for i in range(3)],
]
KINDS = {
    "super": ss.solve,
    "strong": lambda instance: ss.solve(instance, "strong"),
    "weak": lambda instance: ss.solve(instance, "weak"),
    "best": lambda instance: ss.solve(instance, "best"),
    "largest": lambda instance: ss.solve(instance, "weak", largest=True),
    "allocate": ss.allocate,
    "placed": lambda instance: ss.allocate(instance, stability="weak"),
    "first-choices": lambda instance: ss.allocate(instance, "first-choices", stability="weak"),
    "lottery": lambda instance: ss.allocate(instance, "lottery", stability="weak"),
    "one side": lambda instance: ss.repair(instance, "doctors"),
    "both": lambda instance: ss.repair(instance, "both", certify=True),
    "budgets": lambda instance: ss.repair(
        instance, "both", max_doctors=1, max_hospitals=0, certify=True
    ),
    "seats": lambda instance: ss.repair(instance, seats="add"),
    "ties": lambda instance: ss.repair(instance, ties=True, certify=True),
    "frontier": ss.frontier,
}


@pytest.mark.parametrize("path", FORGED, ids=lambda path: path.name.split(".")[0])
def test_known_forgeries(path):
    assert not ss.verify(ss.read(path), str(path).replace(".market.", ".result."))


def fields(node):
    """Each container in the document, with each of its keys."""
    if isinstance(node, dict | list):
        for key in node if isinstance(node, dict) else range(len(node)):
            yield node, key
            yield from fields(node[key])


def changed(value, rng):
    if isinstance(value, bool):
        return not value
    if isinstance(value, int | float):
        return rng.choice([value + 1, value - 1, 0, 2 * value + 2])
    if isinstance(value, str):
        return rng.choice(next((words for words in WORDS if value in words), ["?"]))
    if isinstance(value, list) and value:
        return rng.choice([value[1:], value[:-1], value + value[:1], []])
    if isinstance(value, list):
        return [rng.choice(["d0", "h0", ["d0", "h0"], ["doctor", "d0"]])]
    return rng.choice(
        [{} if value else {"h0": 1}] if isinstance(value, dict) else [0, 1, "doctors", "hospitals"]
    )


def forgeries(document, rng):
    """Each field outside a certificate is changed once, and a few inside."""
    inner = {id(node) for node, _ in fields(document.get("certificate"))}
    spots = [
        at
        for at, (node, _) in enumerate(fields(document))
        if id(node) not in inner or rng.random() < 0.2
    ]
    for at in rng.sample(spots, min(len(spots), 40)):
        forged = copy.deepcopy(document)
        node, key = list(fields(forged))[at]
        node[key] = changed(node[key], rng)
        yield forged


def market_after(market, document):
    lists = {}
    for agent, ahead in (
        item for side in (document.get("tie_breaks") or {}).values() for item in side.items()
    ):
        key = {o: (rank, o not in ahead) for o, rank in market.rank[agent].items()}
        lists[agent] = [[o for o in key if key[o] == level] for level in sorted(set(key.values()))]
    seats = {h: c + document["seats"].get(h, 0) for h, c in market.capacities.items()}
    gone = frozenset(agent for side in document["deleted"].values() for agent in side)
    return Market(*market.reranked(lists).dicts[:2], seats, gone)


def least_cost(market, question):
    if question["task"] == "seats":
        return market.least_seat_change(question["seats"])
    sides = question.get("delete", "both") if question["task"] == "delete" else "both"
    free = {
        a
        for side in ("doctors", "hospitals")
        if sides in (side, "both")
        for a in getattr(market, side)
    }
    free -= {name for _, name in question["keep"]} if "keep" in question else set()
    budgets = question.get("max_doctors"), question.get("max_hospitals")
    ways = market.deletions() if question["task"] == "delete" else market.tie_breakers()
    allowed = [
        way
        for way in ways
        if way <= free
        and all(
            most is None or n <= most for n, most in zip(market.counts(way), budgets, strict=True)
        )
    ]
    return min(map(len, allowed), default=None)


def assert_true(market, document, trusting):
    """The matching is always checked. What is claimed of all others may rest on trust."""
    question, stability, status = document["question"], document["stability"], document["status"]
    matching, found = frozenset(map(tuple, document["matching"])), status in ("solved", "feasible")
    if found:
        assert matching in set(market_after(market, document).stable(stability))
        placed = {d for d, _ in matching} | set(document["deleted"].get("doctors", []))
        assert set(document["unmatched"]) == set(market.doctors) - placed
        fragile = set(market_after(market, document).blocking(matching))
        assert set(map(tuple, document["tie_dependent_pairs"])) == fragile
    if trusting or not question or status == "unknown":
        return
    if question["task"] in ("solve", "allocate"):
        assert_true_of_matchings(market, document, matching)
        return
    least = least_cost(market, question)
    assert (least is not None) == found
    if found:
        assert (document["lower_bound"] or 0) <= least
        assert status == "feasible" or document["cost"] == least


def assert_true_of_matchings(market, document, matching):
    question, stability = document["question"], document["stability"]
    rivals = list(market.stable(stability))
    assert bool(rivals) == (document["status"] != "infeasible")
    if question.get("stability") == "best":
        for firmer in ("super", "strong")[: ["super", "strong", "weak"].index(stability)]:
            assert not any(True for _ in market.stable(firmer))
    if rivals and (side := document["optimal"]):
        assert all(market.no_worse(a, matching, r) for a in getattr(market, side) for r in rivals)
    if document.get("efficient"):
        assert not any(market.dominates(rival, matching) for rival in rivals)
    if stability == "weak" and (question["task"] == "allocate" or question.get("largest")):
        assert (document["lower_bound"] or 0) <= len(market.doctors) - max(map(len, rivals))
        aim = question.get("aim", "placed")
        if document["status"] == "solved" and aim != "lottery":
            length = None if question["task"] == "allocate" else 1
            assert (
                market.merit(aim, matching)[:length]
                == max(market.merit(aim, r) for r in rivals)[:length]
            )


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=settings().max_examples // 10)
@given(market=markets(3, 3, mutual=True), rng=st.randoms(use_true_random=True))
def test_a_changed_field_is_refused_or_on_trust_or_still_true(kind, market, rng):
    instance = build(market)
    for forged in forgeries(json.loads(json.dumps(KINDS[kind](instance).to_dict())), rng):
        try:
            verification = ss.verify(instance, forged)
        except ss.InputError:
            continue
        if not verification:
            continue
        trusting = bool(verification.on_trust)
        if kind != "frontier":
            assert_true(market, forged, trusting)
            continue
        for point in forged["points"]:
            assert_true(market, point["result"], trusting)
            counts = point["doctors"], point["hospitals"]
            assert market.counts(market_after(market, point["result"]).gone) == counts
            assert trusting or not point["proven"] or counts in market.frontier()
        assert trusting or not forged["complete"] or len(forged["points"]) == len(market.frontier())
