"""What we say of closures, clashes, costs, moves and remedies, held against brute force."""

import re
from collections import Counter

import pytest
from hypothesis import settings

import superstable as ss
from superstable.phrases import Words, ordinal
from superstable.results.allocation_summary import remedy, revision_facts, rule_facts
from superstable.results.goals import Goal, goal_steps
from superstable.results.under_rules import clash_sentences, closures, cost_of_rules
from tests.outputs import RULES, workshops
from tests.schemes import instance_of, random_previous, random_scheme

SEEDS = range(settings().max_examples)


def names(text):
    return set(re.findall(r"\b[dhs]\d+\b", text))


def hold(sentence, tests, seen):
    """The sentence has one of these forms, and that form's test passes."""
    matches = ((form, re.fullmatch(form, sentence)) for form in tests)
    form, found = next((each for each in matches if each[1]), (None, None))
    assert found, f"no test holds this: {sentence}"
    parts = [int(part) if part and part.isdigit() else part for part in found.groups()]
    assert tests[form](*parts), sentence
    seen[re.sub(r"\bd\d+", "", form)] += 1


def allowed(scheme, h):
    pairs = set(scheme.market.pairs) - set(scheme.listed("forbidden"))
    return [d for d, its in pairs if its == h]


def says_why_it_must_run(text, scheme, h):
    """The fixed doctors are named just if no rule says outright that the hospital must run."""
    who = re.search(rf"{h} must run(?: with at least \d+)?(?: because (.*?) fixed there)?", text)[1]
    fixed = {d for d, its in scheme.listed("fixed") if its == h}
    return names(who or "") == (set() if h in scheme.rules.get("must_run", ()) else fixed)


def counts_of(scheme, h):
    listers = [d for d in scheme.market.doctors if h in scheme.market.rank[d]]
    return {
        r"only (\d+) doctors? lists? it|nobody lists it": lambda n: len(listers) == (n or 0),
        r"only (\d+) doctors? can go there|nobody can go there": (
            lambda n: len(allowed(scheme, h)) == (n or 0)
        ),
        r"(?:it )?has (\d+) seats?": lambda n: n == scheme.market.capacities[h],
    }


def closure_tests(scheme, h, ours):
    market = scheme.market
    keen = [d for d in allowed(scheme, h) if market.gain(d, h, ours) > 0]
    listers = {d for d in market.doctors if h in market.rank[d]}

    def is_full(supervisor):
        entry = market.supervisors[supervisor]
        load = sum(its in entry["hospitals"] for _, its in ours)
        return h in entry["hospitals"] and load == entry["capacity"]

    def is_best(stable, rule):
        rivals = scheme.stable() if stable else scheme.feasible()
        costs = [scheme.cost(m, "placed", stable=bool(stable)) for m in rivals if scheme.at(h, m)]
        owners = {s for s, entry in (market.supervisors or {}).items() if h in entry["hospitals"]}
        own = scheme.cost(ours, "placed", stable=bool(stable))
        return all(cost >= own for cost in costs) and names(rule or "") <= owners | {h}

    return counts_of(scheme, h) | {
        r"(?:only (\d+) doctors?|nobody)( who can go there)? would rather be there": (
            lambda few, able: (few or 0) == len(keen) and (able or listers <= {*allowed(scheme, h)})
        ),
        r"its supervisor, (\w+), is full": is_full,
        "no (stable )?allocation in which it runs is better for the aim(; a rule .*)?": is_best,
    }


def figures(scheme, matching):
    choices = [scheme.market.rank[d][h] + 1 for d, h in matching]
    mean = f", average choice {sum(choices) / len(choices):.2f}" if choices else ""
    return f"{len(matching)} placed ({choices.count(1)} at their 1st choice{mean})"


def remedy_tests(scheme, ours):
    market = scheme.market
    waiting = [d for d in market.doctors if market.seats(d) and not scheme.places(d, ours)]
    free = {h: seats - len(scheme.at(h, ours)) for h, seats in market.capacities.items()}
    for entry in (market.supervisors or {}).values():
        if sum(h in entry["hospitals"] for _, h in ours) == entry["capacity"]:
            free |= dict.fromkeys(entry["hospitals"], 0)
    roomy = {h for h in free if free[h]}
    unlisted = any((d, h) not in market.pairs for d in waiting for h in roomy)
    listless = {d for d in waiting if all(own != d for own, _ in market.pairs)}
    running = {h for h in roomy if scheme.at(h, ours) or not scheme.binds}
    seats = r"(?:(\d+) seats? \w+ free, at ([^.]*)|No running hospital has a free seat)\. "
    seats += r"(?:Closed hospitals leave (\d+) seats? unused\. )?"

    def are_free(count, where, unused):
        truth = [sum(map(free.get, own)) for own in (running, roomy - running)]
        return waiting and [count or 0, unused or 0] == truth and names(where or "") == running

    return {
        "No seat is free.*?(?:, and ask for more choices from (.*))?": lambda who: (
            waiting and not roomy and names(who or "") <= listless and bool(who) == bool(listless)
        ),
        seats + r"As .* --unlisted-last both\)": lambda *said: are_free(*said) and unlisted,
        seats + "To .* explain --agent": lambda *said: are_free(*said) and not unlisted,
        "": lambda: not waiting,
    }


@pytest.fixture(scope="module")
def answers():
    mixes = [None, None, ["minimums"], ["minimums", "must_run"], ["most_open", "lower_quotas"]]
    schemes = [random_scheme(seed, mixes[seed % len(mixes)]) for seed in SEEDS]
    return [(scheme, ss.allocate(instance_of(scheme))) for scheme in schemes]


def test_why_each_hospital_is_closed(answers):
    seen = Counter()
    for scheme, result in (answer for answer in answers if answer[1].found):
        ours, seats = frozenset(result.matching), scheme.market.capacities
        closed = dict(closures(result))
        assert set(closed) == {h for h in seats if seats[h] and not scheme.at(h, ours)}
        for h, why in closed.items():
            needs, why = re.fullmatch(r"(?:it needs (\d+), and )?(.*)", why).groups()
            assert needs is None or int(needs) == scheme.minimum(h)
            hold(why, closure_tests(scheme, h, ours), seen)
    assert len(seen) == 6, seen


def test_the_count_behind_a_clash(answers):
    seen = Counter()
    for scheme, result in (answer for answer in answers if not answer[1].found):
        assert not scheme.feasible()
        first, *counts, _ = (line for line in clash_sentences(result) if line[0] != " ")
        assert first == "The rules cannot all be met (proven)."
        for count in counts:
            form = r"(.*) must run(?: with at least (\d+))?( in all)?(?: because .*)?, but (.*)\."
            who, least, several, but = re.fullmatch(form, count).groups()
            places = names(who)
            assert all(map(scheme.must_run, places))
            assert several or says_why_it_must_run(count, scheme, *places)
            assert int(least or 1) <= sum(map(scheme.minimum, places))
            assert int(re.search(r"\d+|$", but)[0] or 0) < int(least or 1)
            barred = set(scheme.listed("forbidden"))
            most = max(sum(h in places for _, h in m - barred) for m in scheme.fitting)
            filled = {r"at most (\d+) of those seats can be filled": most.__le__}
            hold(but, filled if several else counts_of(scheme, *places), seen)
    assert len(seen) >= 3, seen


def test_what_the_rules_cost_and_who_could_object(answers):
    for scheme, result in answers:
        if not result.found or not result.instance.rules:
            continue
        market, ours = scheme.market, frozenset(result.matching)
        merit = {m: market.merit("placed", m) for m in market.stable("weak")}
        free = {figures(scheme, m) for m in merit if merit[m] == max(merit.values())}
        said = re.findall(r"\d+ placed \(.*?\)", cost_of_rules(result))
        assert said[0] == figures(scheme, ours)
        assert said[-1] in free
        told = (text for label, text in rule_facts(result) if label.startswith("Could object"))
        who, _, why = "".join(told).partition(". ")
        assert names(who) == (scheme.objectors(ours) if scheme.binds else set())
        holders = re.findall(r"(h\d+) must run", why)
        assert bool(holders) == bool(who and result.stable)
        for h in holders:
            assert len(scheme.at(h, ours)) == scheme.minimum(h)
            assert names(who) & set(scheme.at(h, ours))
            assert says_why_it_must_run(why, scheme, h)


def losses(aim, ours, theirs):
    """Each figure of the aim that is worse, in the aim's order. Both are lists of choices."""

    def people(count, way):
        return f"{count} {way} doctor{'s' * (count > 1)}"

    if (gap := len(theirs) - len(ours)) > 0:
        yield f"{people(gap, 'fewer')} placed"
    for choice in {"first-choices": range(1, 9), "worst-first": range(8, 1, -1)}.get(aim, ()):
        gap, way = theirs.count(choice) - ours.count(choice), "fewer"
        gap, way = (-gap, "more") if aim == "worst-first" else (gap, way)
        if gap > 0:
            yield f"{people(gap, way)} at their {ordinal(choice)} choice"
    if aim == "points" and (gap := 5 * (theirs.count(1) - ours.count(1))) > 0:
        yield f"{gap} fewer points"
    if aim in ("placed", "points") and ours and theirs:
        own, other = (f"{sum(each) / len(each):.2f}" for each in (ours, theirs))
        if own > other:
            yield f"the average choice is {own} instead of {other}"


@pytest.mark.parametrize("aim", ["placed", "first-choices", "worst-first", "points"])
def test_the_cost_leads_with_the_first_figure_that_is_worse(aim):
    led = 0
    for seed in SEEDS[::5]:
        scheme = random_scheme(seed)
        result = ss.allocate(instance_of(scheme), aim, points=[5] if aim == "points" else None)
        if (free := result.to_dict().get("without_rules")) is not None:
            choices = (
                [scheme.market.rank[d][h] + 1 for d, h in m] for m in (result.matching, free)
            )
            lead = cost_of_rules(result).rpartition(". In all, ")[0]
            assert lead == next(losses(aim, *choices), "")
            led += bool(lead)
    assert led


def test_a_place_off_a_list_is_a_cost_even_beside_more_first_choices():
    lists = {"a": ["x"], "b": ["x", "y"], "c": ["x", "y"]}
    ranks, seats = {"x": ["a", "b", "c"], "y": ["b", "c"], "z": []}, {"x": 2, "y": 1, "z": 1}
    instance = ss.Instance.from_dicts(lists, ranks, seats, rules={"fixed": [["a", "z"]]})
    assert cost_of_rules(ss.allocate(instance)).startswith("1 more place off a list. In all, with")


def test_what_to_do(answers):
    seen = Counter()
    for scheme, result in (answer for answer in answers if answer[1].found):
        told = "".join(text for _, text in remedy(result))
        hold(told, remedy_tests(scheme, frozenset(result.matching)), seen)
    assert len(seen) == 4, seen


def test_a_fixed_place_off_a_list_does_not_hide_the_option():
    rules = {"fixed": [["Ed", "Forge"]], "forbidden": [["Cy", "Loom"]]}
    assert "add --unlisted-last both" in str(ss.allocate(workshops(RULES | rules)))


def move_tests(scheme, d, previous, ours):
    seats, left = scheme.market.capacities, scheme.places(d, previous) - scheme.places(d, ours)
    joined = scheme.places(d, ours) - scheme.places(d, previous)

    def came(h, before, after):
        return set(scheme.at(h, after)) - set(scheme.at(h, before))

    def is_group(who, verb):
        groups = scheme.listed("together" if verb == "stay together" else "apart")
        return d in names(who) and names(who) in map(set, groups)

    return {
        r"(\w+) is no longer offered": lambda h: h in left and h not in seats,
        rf"{d} may not go to (\w+)": lambda h: h in left and (d, h) in scheme.listed("forbidden"),
        rf"{d} is fixed at (\w+)": lambda h: (d, h) in scheme.listed("fixed"),
        rf"{d} and (\w+) do not both list each other now": (
            lambda h: h in left and (d, h) not in scheme.market.pairs
        ),
        r"(\w+) has no seats": lambda h: h in left and not seats[h],
        r"(.*) left (\w+)": lambda who, h: h in joined and names(who) <= came(h, ours, previous),
        r"(\w+) had room": lambda h: h in joined and len(scheme.at(h, previous)) < seats[h],
        r"(\w+) no longer runs": lambda h: h in left and not scheme.at(h, ours),
        r"(\w+) took (.*)": lambda h, who: h in left and names(who) <= came(h, previous, ours),
        r"(\w+) now has only (\d+) seats?": (
            lambda h, n: h in left and seats[h] == n < len(scheme.at(h, previous))
        ),
        "(.*) (stay together|are kept apart)": is_group,
        "the move is part of the best allocation that was found": lambda: left,
    }


def test_who_moved_and_why():
    seen = Counter()
    for seed in SEEDS:
        scheme = random_scheme(seed, [] if seed % 3 == 0 else None)
        previous = random_previous(seed, scheme)
        result = ss.allocate(instance_of(scheme), previous=previous)
        if not result.found:
            continue
        ours, market = frozenset(result.matching), scheme.market
        worse, moved = scheme.changes(previous, ours)
        facts = dict(revision_facts(result))
        assert f"Moved ({moved})" in facts
        assert not moved or f"Worse off ({worse})" in facts
        newly = "".join(text for label, text in facts.items() if label.startswith("Newly"))
        assert names(newly) == {d for d, _ in ours} - {d for d, _ in previous}
        for d, before, after, change, why in result.moves:
            assert (set(before), set(after)) == (scheme.places(d, previous), scheme.places(d, ours))
            listed = {(d, h) for h in before} & set(market.pairs)
            truth = "worse" if not market.no_worse(d, ours, listed) else "forced"
            if truth != "worse" and len(listed) == len(before):
                truth = "equal" if market.no_worse(d, listed, ours) else "better"
            assert change == truth
            hold(why, move_tests(scheme, d, previous, ours), seen)
    assert len(seen) >= 8, seen


def meets(clause, scheme, previous, ours, rival):
    """Whether the rival is as a clause of a bound describes. With "more", whether it beats it."""
    worse, moved = scheme.changes(previous or (), rival)
    theirs, own = ([scheme.market.rank[d][h] + 1 for d, h in m] for m in (rival, ours))
    if found := re.fullmatch(r"gives nobody a choice after their (\d)..", clause):
        return max(theirs, default=0) <= int(found[1])
    if found := re.match(r"gives each choice from the (\d).. to the (\d)", clause):
        low, high = sorted(map(int, found.groups()))
        return all(theirs.count(choice) == own.count(choice) for choice in range(low, high + 1))
    if clause == "has a better average":
        return sum(theirs) * len(own) < sum(own) * len(theirs)
    form = r"(\w+) (more than |fewer than )?(\d+|nobody|anyone)(?: doctors?)? ?(.*)"
    verb, than, count, rest = re.fullmatch(form, clause).groups()
    value = {
        "places": len(rival),
        "moves": moved,
        "leaves": worse if "worse" in rest else len(scheme.objectors(rival)),
        "gives": theirs.count(int(re.search(r"\d|$", rest)[0] or 0)),
    }[verb]
    bound = int(count) if count.isdigit() else 0
    if than or count == "anyone":
        return value < bound if than == "fewer than " else value > bound
    return value == bound


@pytest.mark.parametrize("aim", ["placed", "first-choices", "worst-first"])
def test_no_stable_allocation_does_what_a_guarantee_rules_out(aim):
    held = 0
    for seed in SEEDS[::3]:
        scheme = random_scheme(seed, [["minimums"], ["must_run", "minimums"], None, []][seed % 4])
        previous = random_previous(seed, scheme) if seed % 2 else None
        result = ss.allocate(instance_of(scheme), aim, stability="weak", previous=previous)
        ours, stable = frozenset(result.matching), scheme.stable()
        form = r"[Nn]o stable allocation (?:within the rules )?(?:that )?(?!keeps)(.*) \(proven\)"
        told = re.sub(r"Every (stable .*) at least 1 ", r"No \1 fewer than 1 ", str(result))
        for claim in re.findall(form, told):
            clauses = re.split(r"(?:,| and)? (?=places|moves|leaves|gives|has a)", claim)
            assert all(meets(clause, scheme, previous, ours, ours) for clause in clauses[:-1])
            for rival in stable:
                assert not all(meets(c, scheme, previous, ours, rival) for c in clauses), claim
        rivals = stable if result.stable else scheme.feasible()
        for at, step in enumerate(re.findall(r"Goal \d+: It(.*)\.", str(result))):
            reached, best = re.fullmatch(r"s? (.*?)(?:, the (\w+) possible .*)?", step).groups()
            if reached.startswith("average"):
                assert f"average choice {reached.split()[-1]})" in figures(scheme, ours)
                better = "has a better average"
            elif "sum of its" in reached:
                continue
            else:
                assert meets(reached, scheme, previous, ours, ours)
                than = "more than" if best == "most" else "fewer than"
                better = re.sub(r" (\d+|nobody) ?", rf" {than} \1 ", reached, count=1)
            assert not best or not any(meets(better, scheme, previous, ours, m) for m in rivals)
            if not reached.startswith("average"):
                rivals = [m for m in rivals if meets(reached, scheme, previous, ours, m)]
            held += at > 1 and bool(best)
    assert held > 3


def test_a_goal_that_is_not_proven_gives_its_bound():
    goals = [Goal("placed", 3, 5), Goal("moved", 2, 0), Goal("choice sum", 7, 5)]
    assert goal_steps(goals, 3, Words(), 3) == [
        "It places 3 doctors, which is not proven best: the best is not above 5.",
        "It moves 2 doctors, which is not proven best.",
        "Its average choice is 2.33, which is not proven best: the best is not below 1.66.",
    ]
