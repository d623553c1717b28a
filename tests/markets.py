"""Random markets for the tests, and where the sample files are."""

import random
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import strategies as st

import superstable as ss

from .brute import Market

ROOT = Path(__file__).parent.parent
INPUTS = ROOT / "tests" / "inputs"
EXAMPLES = ROOT / "examples"
DATA = ROOT.parent / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the shared data is not here")


def tied(rng, listed, tie_rate):
    rng.shuffle(listed)
    groups = []
    for other in listed:
        if groups and rng.random() < tie_rate:
            groups[-1].append(other)
        else:
            groups.append([other])
    return [group if len(group) > 1 else group[0] for group in groups]


def random_market(rng, doctors, hospitals, seats=(1,), ties=(0.4, 0.4), density=0.8, mutual=True):
    names = [f"d{i}" for i in range(doctors)], [f"h{i}" for i in range(hospitals)]
    pairs = {(d, h) for d in names[0] for h in names[1] if rng.random() < density}

    def ranking(agent, others, tie_rate):
        listed = [o for o in others if {(agent, o), (o, agent)} & pairs]
        listed = [o for o in listed if mutual or rng.random() < 0.9]
        return tied(rng, listed, tie_rate)

    return Market(
        {d: ranking(d, names[1], ties[0]) for d in names[0]},
        {h: ranking(h, names[0], ties[1]) for h in names[1]},
        {h: rng.choice(seats) for h in names[1]},
    )


@st.composite
def markets(draw, doctors=4, hospitals=4, unit=False, strict_doctors=False, mutual=False):
    """Small markets, among them empty sides, empty lists, all-tied lists and capacity 0."""
    rng = random.Random(draw(st.integers(0, 2**32)))
    sizes = [
        rng.choice([rng.randint(0, most), most, most, most - 1]) for most in (doctors, hospitals)
    ]
    seats = rng.choice([(1,), (0, 1, 1, 1)] if unit else [(1,), (1, 2), (0, 1, 1, 2, 2, 3, 6)])
    ties = [rng.choice([0, 0.2, 0.4, 0.4, 0.7, 1]) for _ in range(2)]
    if strict_doctors:
        ties[0] = 0
    density = rng.choice([0.35, 0.6, 0.8, 1])
    return random_market(rng, *sizes, seats, ties, density, mutual or rng.random() < 0.8)


def with_supervisors(market, rng, count=2, ties=0.4):
    """The market with its hospitals shared out among supervisors, whose rankings they follow."""
    of = {h: rng.randrange(count) for h in market.hospitals}
    supervisors, hospitals = {}, {}
    for number in range(count):
        offered = [h for h in of if of[h] == number]
        applied = {h: {d for d in market.doctors if h in market.rank[d]} for h in offered}
        applicants = sorted(set().union(*applied.values()))
        ranking = tied(rng, applicants, ties)
        capacity = rng.choice([0, 1, 1, 2, 2, 2, 3, 5])
        supervisors[f"s{number}"] = {"capacity": capacity, "hospitals": offered, "ranking": ranking}
        for h in offered:
            groups = ([tie] if isinstance(tie, str) else tie for tie in ranking)
            hospitals[h] = [kept for tie in groups if (kept := [d for d in tie if d in applied[h]])]
    return replace(market, hospitals={h: hospitals[h] for h in of}, supervisors=supervisors)


def with_places(market, rng):
    return replace(market, places={d: rng.choice([0, 1, 2, 2, 3]) for d in market.doctors})


def with_quotas(market, rng):
    categories = {d: rng.choice("AAB") for d in market.doctors if rng.random() < 0.9}
    keys = [(h, c) for h in market.hospitals for c in "AB" if rng.random() < 0.6]
    quotas = {key: rng.choice([0, 1, 1, 1, 1, 2]) for key in keys}
    capacities = {h: seats + rng.choice([0, 1, 1]) for h, seats in market.capacities.items()}
    return replace(market, capacities=capacities, categories=categories, quotas=quotas)


@st.composite
def extended_markets(draw, kind, doctors=4, hospitals=4, **options):
    """`kind` is "plain", or any of "supervisors", "places" and "quotas" joined by "+".

    "both" is the first two.
    """
    kind = kind.replace("both", "supervisors+places").split("+")
    if "places" in kind:
        doctors, hospitals = min(doctors, 3), min(hospitals, 4)
    market = draw(markets(doctors, hospitals, **options))
    rng = random.Random(draw(st.integers(0, 2**32)))
    if "supervisors" in kind:
        count, ties = rng.choice([1, 2, 2, 3]), rng.choice([0, 0.3, 0.6, 1])
        market = with_supervisors(market, rng, count, ties)
    market = with_places(market, rng) if "places" in kind else market
    return with_quotas(market, rng) if "quotas" in kind else market


def build(market):
    extras = {"doctor_capacities": market.places, "supervisors": market.supervisors}
    if market.quotas:
        quotas = {h: {} for h, _ in market.quotas}
        for (h, category), most in market.quotas.items():
            quotas[h][category] = [0, most]
        extras["rules"] = {"categories": market.categories, "quotas": quotas}
    return ss.Instance.from_dicts(*market.dicts, **extras)


def removed(result):
    return {*result.deleted["doctors"], *result.deleted["hospitals"]}


def assert_verifies(result):
    """Both as an object, and as the document that a file would hold."""
    for form in (result, result.to_dict()):
        verification = ss.verify(result.instance, form)
        assert verification, str(verification)
