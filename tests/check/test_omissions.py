"""Remove or null each field, alone and with another altered: what `verify` then reports is true."""

import copy
import json
import random
import re
from contextlib import suppress
from dataclasses import replace
from functools import cache

import pytest
from hypothesis import settings

import superstable as ss
from superstable.present.verifying import load_result
from tests.check.test_forgeries import KINDS as PLAIN_KINDS
from tests.check.test_forgeries import changed, fields, market_after
from tests.markets import build, random_market, with_places, with_supervisors

COSTS = {"d0": 5e12, "d1": 0.1, "h0": 3, "h1": 0.2}
KINDS = PLAIN_KINDS | {
    "hospitals' best": lambda instance: ss.solve(instance, "best", optimal="hospitals"),
    "other draw": lambda i: ss.solve(
        i, "weak", optimal="hospitals", lottery="per-hospital", seed=2
    ),
    "egalitarian": lambda instance: ss.solve(instance, optimal="egalitarian"),
    "regret": lambda instance: ss.solve(instance, optimal="regret"),
    "hurried": lambda instance: ss.allocate(instance, "lottery", time_limit=0),
    "too few": lambda instance: ss.repair(instance, "doctors", max_doctors=0),
    "costs": lambda instance: ss.repair(instance, "doctors", costs=COSTS, keep="d2"),
    "fewer seats": lambda instance: ss.repair(instance, seats="remove"),
}
EXTENDED = [
    "super",
    "weak",
    "best",
    "largest",
    "allocate",
    "lottery",
    "hurried",
    "one side",
    "both",
]
CASES = [(kind, None) for kind in KINDS]
CASES += [(kind, extend) for kind in EXTENDED for extend in (with_places, with_supervisors)]
SUMMARIES = ("choices", "unmatched", "tie_dependent_pairs", "lost_on_a_tie")
STABILITY = {"super-stable": "super", "strongly stable": "strong", "weakly stable": "weak"}
KIND = f"({'|'.join(STABILITY)})"
NUMBER = r"([\d,.e+-]+?)"


def number(text):
    return float(text.replace(",", ""))


class Truth:
    """Brute force on one market, remembered across its forgeries."""

    def __init__(self, market):
        self.market, self.instance = market, build(market)
        self.stable = cache(lambda stability: list(market.stable(stability)))
        self.deletions, self.breakers = cache(market.deletions), cache(market.tie_breakers)
        self.seat_change = cache(market.least_seat_change)

    def repair_costs(self, question, sides=None, budgets=None):
        """The cost of each repair that the question allows."""
        market = self.market
        if question["task"] == "seats":
            return [cost for cost in [self.seat_change(question["seats"])] if cost is not None]
        sides, price = (
            sides or question.get("delete", "both"),
            dict(c[1:] for c in question["costs"]),
        )
        free = {*market.doctors, *market.hospitals} if sides == "both" else getattr(market, sides)
        free = set(free) - {name for _, name in question["keep"]}
        budgets = budgets or (question["max_doctors"], question["max_hospitals"])
        return [
            sum(price.get(agent, 1) for agent in way)
            for way in (self.deletions() if question["task"] == "delete" else self.breakers())
            if way <= free
            and all(b is None or n <= b for n, b in zip(market.counts(way), budgets, strict=True))
        ]

    def goal(self, name, matching):
        ranks = [self.market.rank[d][h] + 1 for d, h in matching]
        if name == "choice sum":
            return -sum(ranks)
        return len(ranks) if name == "placed" else ranks.count(int(name.split()[1]))

    def unfairness(self, kind, matching):
        rank = self.market.rank
        choices = [1 + rank[a][b] for pair in matching for a, b in (pair, pair[::-1])]
        return sum(choices) if kind == "egalitarian" else max(choices, default=0)

    def sentences(self, whole, goals):
        """A test for each sentence that `verify` may report, given the result with its defaults."""
        market, question = self.market, whole["question"]
        ours, weak = frozenset(map(tuple, whole["matching"])), self.stable("weak")
        after = market_after(market, whole) if market.supervisors is market.places is None else None
        after = after or market.without(a for side in whole["deleted"].values() for a in side)

        def is_stable(size, kind):
            fits = ours in set(after.matchings())
            return (
                fits
                and number(size) == len(ours)
                and not any(after.blocking(ours, STABILITY[kind]))
            )

        def best_for(side):
            rivals, agents = self.stable(whole["stability"]), getattr(market, side)
            return all(market.no_worse(agent, ours, rival) for agent in agents for rival in rivals)

        def drawn(lottery, seed, side):
            lottery = "single" if lottery == "single lottery" else "per-hospital"
            again = ss.solve(self.instance, "weak", optimal=side, seed=int(seed), lottery=lottery)
            claimed = whole["certificate"]["lottery"] if question.get("aim") else ours
            return set(again.matching) == set(map(tuple, claimed))

        def beats_draw():
            draw = ss.solve(self.instance, "weak", seed=question["seed"]).matching
            return all(market.no_worse(doctor, ours, draw) for doctor in market.doctors)

        def bounded(name, bound, first):
            names = [goal["name"] for goal in goals or ()]
            earlier = [] if first else names[: names.index(name)]
            rivals = [
                r for r in weak if all(self.goal(g, r) == self.goal(g, ours) for g in earlier)
            ]
            return max(self.goal(name, rival) for rival in rivals) <= bound

        def efficient():
            return not any(market.dominates(rival, ours) for rival in weak)

        def needed(count, side):
            free = question | {"costs": []}
            costs = self.repair_costs(free, f"{side}s", (None, None))
            return all(cost >= number(count) for cost in costs)

        def fairest(kind, bound):
            return all(self.unfairness(kind, rival) >= bound for rival in self.stable("super"))

        none = "no (weakly stable matching|stable allocation)(?: that .*)?"
        return {
            "the question: .*|its notes on the input .*|the result is undecided.*": lambda: True,
            "strong stability was skipped.*|no safe exchange.*|it is stable under .*": lambda: True,
            f"the matching of {NUMBER} pairs? is {KIND}(?: after .*)?": is_stable,
            f"no {KIND} matching exists": lambda kind: not self.stable(STABILITY[kind]),
            "no super- or strongly stable matching exists": lambda: not self.stable("strong"),
            "it is best for the (doctors|hospitals)": best_for,
            r"drawing the (.*) with seed (\d+) again, in favour of the (\w+), confirms.*": drawn,
            "every doctor does at least as well as there": beats_draw,
            "no weakly stable matching makes any doctor better off at no cost .*": efficient,
            "if its goals' bounds hold, .*": lambda: True,
            f"a weakly stable matching places {NUMBER}": lambda n: number(n) in map(len, weak),
            f"{none} places more than {NUMBER} doctors?": (
                lambda _, n: bounded("placed", number(n), True)
            ),
            rf"{none} has a better average choice than (.*) \({NUMBER} over (\d+) places?\)": (
                lambda _, mean, n, places: (
                    bounded("choice sum", -number(n), False)
                    and (int(places), mean) == (len(ours), f"{number(n) / len(ours):.2f}")
                )
            ),
            rf"{none} gives (?:anyone|more than {NUMBER} doctors?) their (\d)\w\w choice": (
                lambda _, n, k: bounded(f"choice {k}", number(n or "0"), k == "1")
            ),
            f"no repair costs less than {NUMBER}(?:, to 8 digits)?": lambda bound: all(
                cost >= number(bound) * (1 - 1e-8) for cost in self.repair_costs(question)
            ),
            "no repair within the limits exists": lambda: not self.repair_costs(question),
            f"a deletion on that side alone takes at least {NUMBER} (doctor|hospital)s?": needed,
            "no super-stable matching places anyone": lambda: not any(self.stable("super")),
            f"in no super-stable matching do both sides' choices add up to less than {NUMBER}": (
                lambda least: fairest("egalitarian", number(least))
            ),
            r"every super-stable matching gives someone their (\d)\w\w choice or a later one": (
                lambda least: fairest("regret", int(least))
            ),
        }

    def check(self, document, verification):
        whole = load_result(self.instance, document).to_dict()
        tests = self.sentences(whole, document.get("goals"))
        for sentence in verification.checked:
            claim = sentence.removeprefix("The certificate proves that ").removesuffix(".")
            claim = claim[0].lower() + claim[1:]
            ((test, found),) = (
                (test, found)
                for form, test in tests.items()
                if (found := re.fullmatch(form, claim))
            )
            assert test(*found.groups()), sentence
        self.check_keys(document, whole)
        self.check_debts(document, whole, " ".join((*verification.checked, *verification.on_trust)))

    def check_keys(self, document, whole):
        """The summaries that the document states are true."""
        market, ours = self.market, frozenset(map(tuple, whole["matching"]))
        if whole["stability"] == "super" or whole["status"] in ("infeasible", "unknown"):
            fragile = []
        else:
            fragile = list(market.blocking(ours))
        truths = {
            "tie_dependent_pairs": set(fragile),
            "lost_on_a_tie": {d for d, h in fragile if market.gain(d, h, ours) > 0},
        }
        for key, truth in truths.items():
            for source in (document, whole):
                if source.get(key) is not None:
                    assert {x if isinstance(x, str) else tuple(x) for x in source[key]} == truth

    def check_debts(self, document, whole, said):
        """Whatever was left out, each part of the question is checked or listed as on trust."""
        question, found = whole["question"], whole["status"] in ("solved", "feasible")
        if whole["status"] == "infeasible":
            assert re.search("no .* exists", said)
        if not found or not document.get("question"):
            return
        if question["task"] not in ("solve", "allocate"):
            costs = self.repair_costs(question)
            if whole["status"] == "solved" and "Reported by the solver" not in said:
                assert (whole["lower_bound"] or 0) == pytest.approx(min(costs), rel=1e-8)
            return
        if whole["stability"] != "weak":
            side = question.get("optimal", "doctors")
            if side in ("egalitarian", "regret"):
                assert min(
                    self.unfairness(side, rival) for rival in self.stable("super")
                ) == self.unfairness(side, whole["matching"])
            assert re.search(
                f"best for the {side}|that (in no|every|no) super-stable matching [dgp]", said
            )
        elif question.get("aim") == "lottery" or question.get("largest") is False:
            assert f"with seed {question['seed']}" in said.split(". ", 1)[1]
        if question["stability"] == "best" and whole["stability"] == "weak":
            assert re.search("strongly stable matching (may )?exist", said)

    def check_frontier(self, document, verification):
        for point in document["points"]:
            self.check(point["result"], each := ss.verify(self.instance, point["result"]))
            if point.get("proven") and not each.on_trust:
                assert (point["doctors"], point["hospitals"]) in self.market.frontier()
        if document.get("complete") and not verification.on_trust:
            assert len(document["points"]) == len(self.market.frontier())


def paths(node, depth):
    """Each key of each object, down to this depth. One entry stands for a list's."""
    keys = node if isinstance(node, dict) else range(min(1, len(node)))
    for key in keys if depth else ():
        if isinstance(node, dict):
            yield (key,)
        if isinstance(node[key], dict | list):
            yield from ((key, *rest) for rest in paths(node[key], depth - isinstance(node, dict)))


def omitted(document, path, null):
    forged = node = copy.deepcopy(document)
    for key in path[:-1]:
        node = node[key]
    if null:
        node[path[-1]] = None
    else:
        del node[path[-1]]
    return forged


def altered(document, matchings, rng):
    """Another field changed. Most often the summaries go too, or they would give it away."""
    forged = copy.deepcopy(document)
    points = forged.get("points") if isinstance(forged.get("points"), list) else None
    target = (rng.choice(points).get("result") if points else None) or forged
    for key in SUMMARIES if rng.random() < 0.7 else ():
        target.pop(key, None)
    if rng.random() < 0.3:
        target["matching"] = sorted(map(list, rng.choice(matchings)))
        return forged
    inner = {
        id(node) for key in ("certificate", "no_strong") for node, _ in fields(target.get(key))
    }
    node, key = rng.choice(
        [spot for spot in fields(forged) if id(spot[0]) not in inner or rng.random() < 0.1]
    )
    node[key] = changed(node[key], rng)
    return forged


def accepted_forgeries(instance, document, matchings, rng):
    for path in paths(document, 4 if "points" in document else 3):
        for null in (False, True):
            alone = omitted(document, path, null)
            for forged in (alone, altered(alone, matchings, rng)):
                with suppress(ss.InputError):
                    if verification := ss.verify(instance, forged):
                        yield forged, verification


@pytest.mark.parametrize(("kind", "extend"), CASES)
def test_a_missing_field_hides_nothing(kind, extend):
    accepted = 0
    for seed in range(max(1, settings().max_examples // 150)):
        rng = random.Random(f"{kind} {seed}")
        ties = rng.choice([(0, 0), (0, 0.5), (0.4, 0.4), (0.3, 1)])
        market = random_market(rng, 3, rng.choice([2, 3]), (1, 1, 2), ties, rng.choice([0.7, 1]))
        if kind in ("egalitarian", "regret", "hospitals' best") and seed % 2 == 0:
            turns = [
                [f"{side}{(at + by) % 3}" for by in range(3)] for side in "hd" for at in range(3)
            ]
            market = replace(  # three stable matchings
                market,
                doctors={f"d{at}": turns[at] for at in range(3)},
                hospitals={f"h{at}": turns[3 + (at + 1) % 3] for at in range(3)},
                capacities={f"h{at}": 1 for at in range(3)},
            )
        truth = Truth(extend(market, rng) if extend else market)
        document = json.loads(json.dumps(KINDS[kind](truth.instance).to_dict()))
        for forged, verification in accepted_forgeries(
            truth.instance, document, truth.stable("weak"), rng
        ):
            accepted += 1
            (truth.check_frontier if "points" in forged else truth.check)(forged, verification)
    assert accepted
