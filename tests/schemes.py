"""Random small schemes with rules."""

import json
import random
from dataclasses import replace

import superstable as ss

from .brute_rules import Scheme
from .markets import random_market, with_places, with_supervisors

KINDS = (
    *("minimums", "must_run", "fixed", "forbidden", "together", "apart"),
    *("upper_quotas", "lower_quotas", "most_open", "even"),
)


def random_rules(rng, market, kinds):
    doctors, hospitals = list(market.doctors), list(market.hospitals)

    def some(items, most=2):
        return rng.sample(items, min(len(items), rng.randint(1, most)))

    def group():
        return rng.sample(doctors, min(len(doctors), rng.choice([2, 2, 2, 3])))

    def span():
        least = rng.choice([0, 1, 1, 2]) * ("lower_quotas" in kinds)
        return [least, least + rng.choice([0, 1, 1]) if "upper_quotas" in kinds else None]

    groups = (lambda: [group() for _ in range(rng.randint(1, 2))]) if doctors[1:] else list
    made = {
        "minimums": lambda: {h: rng.choice([1, 2, 2, 2, 3]) for h in some(hospitals, 3)},
        "must_run": lambda: some(hospitals),
        "fixed": lambda: [list(pair) for pair in some(market.pairs)],
        "forbidden": lambda: [list(pair) for pair in some(market.pairs, 3)],
        "together": groups,
        "apart": groups,
        "most_open": lambda: {s: rng.choice([0, 1, 1, 1, 2]) for s in market.supervisors or ()},
        "even": lambda: rng.choice([0, 0, 1]),
    }
    rules = {kind: made[kind]() for kind in kinds if kind in made}
    if {"upper_quotas", "lower_quotas"} & set(kinds):
        rules["categories"] = {d: rng.choice("ab") for d in doctors if rng.random() < 0.9}
        rules["quotas"] = {h: {c: span() for c in some(["a", "b"])} for h in some(hospitals, 3)}
    return rules


def random_scheme(seed, kinds=None, shape=None):
    """`kinds` of rule, or a random mix. `shape` may hold "supervisors" and "places"."""
    rng = random.Random(seed)
    kinds = rng.sample(KINDS, rng.randint(2, 4)) if kinds is None else kinds
    if shape is None:
        shape = rng.choice(["", "", "", "supervisors", "places", "supervisors places"])
    most = 3 if "places" in shape else 5
    sizes = (
        rng.choice([rng.randint(0, most), most, most, most]),
        rng.choice([rng.randint(0, 3), 3, 3, 3]),
    )
    ties = rng.choice([0, 0, 0.3, 1]), rng.choice([0, 0, 0.4, 1, 1])
    seats = rng.choice([(2, 3), (1, 2, 3), (0, 1, 2, 2, 3, 6)])
    market = random_market(rng, *sizes, seats, ties, rng.choice([0.6, 0.8, 1]))
    if "supervisors" in shape or "most_open" in kinds:
        market = with_supervisors(market, rng, rng.choice([1, 2]), ties[1])
        roomy = {s: e | {"capacity": e["capacity"] + 1} for s, e in market.supervisors.items()}
        market = replace(market, supervisors=roomy)
    market = with_places(market, rng) if "places" in shape else market
    return Scheme(market, random_rules(rng, market, kinds))


def instance_of(scheme):
    market = scheme.market
    extras = {"doctor_capacities": market.places, "supervisors": market.supervisors}
    return ss.Instance.from_dicts(*market.dicts, **extras, rules=scheme.rules)


def with_off_list(seed, scheme, path):
    """The scheme with some doctors' last tie off their list, and its instance from a file."""
    rng, market = random.Random(seed), scheme.market
    ss.write(instance_of(scheme), path)
    document = json.loads(path.read_text())
    last = {d: len(ties) for d, ties in market.doctors.items() if ties and rng.random() < 0.6}
    path.write_text(json.dumps(document | {"off_list_from": last}))
    off = frozenset((d, h) for d, h in market.pairs if market.rank[d][h] + 1 == last.get(d))
    return replace(scheme, off_list=off), ss.read(path)


def random_teams(seed, students, ranked=False):
    """A course of middle size, with minimums and friends."""
    rng = random.Random(seed)
    projects = [f"p{number}" for number in range(students // 3)]
    least = {project: rng.choice([3, 4]) for project in projects}
    lists, groups = {}, []
    while len(lists) < students:
        group = [f"s{len(lists) + k}" for k in range(rng.choice([1, 1, 1, 1, 2, 3]))]
        lists |= dict.fromkeys(group, rng.sample(projects, 4))
        groups += [group] * (len(group) > 1)
    listers = {p: [s for s in lists if p in lists[s]] for p in projects}
    rankings = {p: own if ranked or not own else [own] for p, own in listers.items()}
    seats = {project: least[project] + rng.randint(0, 2) for project in projects}
    rules = {"minimums": least, "together": groups}
    return ss.Instance.from_dicts(lists, rankings, seats, rules=rules)


def random_previous(seed, scheme):
    """An allocation that may be stable, or may not even fit the market."""
    rng = random.Random(seed)
    known = sorted(map(sorted, (rng.random() < 0.5 and scheme.stable()) or scheme.fitting))
    pairs = [pair for pair in rng.choice(known) if rng.random() < 0.9]
    doctors, hospitals = [*scheme.market.doctors, "gone"], [*scheme.market.hospitals, "shut"]
    if rng.random() < 0.4:
        doctor = rng.choice(doctors)
        pairs = [pair for pair in pairs if pair[0] != doctor] + [(doctor, rng.choice(hospitals))]
    return pairs
