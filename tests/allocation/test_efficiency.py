"""Efficiency with supervisors and several places, against brute force.

Each kind gets a third of `EXAMPLES` markets.
"""

import random

import numpy as np
import pytest
from hypothesis import settings

import superstable as ss
from superstable.allocation import dominance
from superstable.check.efficiency import gainers
from superstable.market.lookup import named_pairs
from tests.markets import INPUTS, build, random_market, with_places, with_supervisors

KINDS = ["places", "supervisors", "both"]
SEEDS = range(settings().max_examples // 3)
WHOLE = "No weakly stable matching makes any doctor better off"
NARROW = "No safe exchange of places makes any doctor better off"
NO_CUTOFF = float("inf")


def drawn(kind, seed):
    """Hospitals with many ties, so that there are many weakly stable matchings."""
    rng = random.Random(seed)
    doctors = rng.choice([3, 4, 5]) if kind == "supervisors" else rng.choice([2, 3, 3])
    ties = rng.choice([0, 0, 0.3]), rng.choice([0.3, 0.6, 1])
    seats = rng.choice([(1,), (1,), (1, 2), (0, 1, 2)])
    market = random_market(rng, doctors, rng.choice([2, 3, 4]), seats, ties, rng.choice([0.7, 1]))
    if kind != "places":
        market = with_supervisors(market, rng, rng.choice([1, 2, 2, 3]), ties[1])
    return market if kind == "supervisors" else with_places(market, rng)


def has_safe_exchange(market, matching):
    """From the definition in docs/theory.md."""
    rank, supervisors = market.rank, list((market.supervisors or {}).values())
    both = bool(supervisors) and max(map(market.seats, market.doctors)) > 1

    def load(hospitals, among):
        return sum(h in hospitals for _, h in among)

    def is_full(h, among):
        return load([h], among) == market.seats(h)

    def its_rank(h, d):
        for entry in supervisors:
            if h in entry["hospitals"]:
                ties = ([tie] if isinstance(tie, str) else tie for tie in entry["ranking"])
                return next(at for at, tie in enumerate(ties) if d in tie)
        return rank[h][d]

    wanting = [p for p in market.pairs if p not in matching and market.gain(*p, matching) > 0]
    cutoff = {
        h: min((its_rank(h, d) for d, its in wanting if its == h), default=NO_CUTOFF)
        for h in market.hospitals
    }
    kept = {(d, h) for d, h in matching if market.gain(d, h, matching) > 0}

    def supervisors_cutoff(entry, tight):
        own = entry["hospitals"]
        if tight and load(own, matching) == entry["capacity"]:
            return max((its_rank(h, d) for d, h in matching if h in own), default=-1)
        return min((cutoff[h] for h in own if not is_full(h, matching)), default=NO_CUTOFF)

    def is_safe(other, tight):
        above = dict.fromkeys(market.hospitals, NO_CUTOFF)
        for entry in supervisors:
            its = supervisors_cutoff(entry, tight)
            above |= dict.fromkeys(entry["hospitals"], its)
            if its < NO_CUTOFF and load(entry["hospitals"], other) < entry["capacity"]:
                return False
        must_fill = [
            h
            for h, its in cutoff.items()
            if its < above[h] or (both and its < NO_CUTOFF and is_full(h, matching))
        ]
        return (
            kept <= other
            and all(is_full(h, other) for h in must_fill)
            and all(its_rank(h, d) <= min(cutoff[h], above[h]) for d, h in other)
            and not (both and any(its_rank(h, d) == above[h] for d, h in other - matching))
        )

    better = [other for other in market.matchings() if market.dominates(other, matching)]
    return any(is_safe(other, tight) for other in better for tight in (False, True))


@pytest.mark.parametrize("kind", KINDS)
def test_an_allocation_is_efficient_and_verify_knows_which_are(kind):
    for seed in SEEDS:
        market = drawn(kind, seed)
        instance, stable = build(market), list(market.stable("weak"))
        result = (
            ss.allocate(instance, "lottery", stability="weak", seed=seed)
            if seed % 4
            else ss.solve(instance, "weak", largest=True, seed=seed)
        )
        found = frozenset(result.matching)
        assert found in stable, seed
        assert not any(market.dominates(other, found) for other in stable), seed
        assert (result.to_dict()["efficient"], WHOLE in str(result)) == (True, True), seed

        other = random.Random(seed).choice(stable)
        places = sum(map(market.seats, market.doctors))
        question = {"task": "solve", "stability": "weak", "largest": True}
        claim = {"status": "feasible", "stability": "weak", "question": question}
        claim |= {"matching": sorted(other), "cost": places - len(other), "efficient": True}
        beaten = any(market.dominates(rival, other) for rival in stable)
        assert ss.verify(instance, claim).valid != beaten, seed


@pytest.mark.parametrize("kind", KINDS)
def test_the_checker_finds_just_the_safe_exchanges(kind):
    for seed in SEEDS:
        market = drawn(kind, seed)
        instance, stable = build(market), list(market.stable("weak"))
        named = named_pairs(instance, np.arange(instance.pair_count))
        for matching in random.Random(seed).sample(stable, min(2, len(stable))):
            pairs = np.array(sorted(map(named.index, matching)), np.int32)
            found = bool(len(gainers(instance.market, pairs)))
            assert found == has_safe_exchange(market, matching), seed
            assert not found or any(market.dominates(rival, matching) for rival in stable), seed


@pytest.mark.parametrize("kind", KINDS)
def test_without_a_proof_every_form_makes_the_narrower_claim(kind, monkeypatch):
    monkeypatch.setattr(dominance, "MOST_PAIRS", -1)
    for seed in SEEDS[: len(SEEDS) // 3]:
        market = drawn(kind, seed)
        result = ss.allocate(build(market), "lottery", stability="weak", seed=seed)
        assert not has_safe_exchange(market, frozenset(result.matching)), seed
        if kind == "places" and max(market.places.values()) <= 1:
            continue
        document = result.to_dict()
        assert (document["efficient"], document["no_safe_exchange"]) == (None, True)
        for text in (str(result), str(ss.verify(result.instance, document))):
            assert (NARROW in text, WHOLE in text) == (True, False)


def test_a_doctor_with_a_free_place_still_trades():
    instance = ss.read(INPUTS / "faults" / "claims" / "places.json")
    for seed in range(6):
        assert ss.allocate(instance, "lottery", seed=seed).choices == {1: 2}
        assert ss.solve(instance, "weak", largest=True, seed=seed).choices == {1: 2}
    hurried = ss.allocate(instance, "lottery", time_limit=0)
    assert (hurried.choices, hurried.efficient) == ({2: 2}, False)
    assert ss.verify(instance, hurried.to_dict())
    assert not ss.verify(instance, hurried.to_dict() | {"efficient": True})
