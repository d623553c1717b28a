"""Every fact of an explanation is checked against the plain lists."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import superstable as ss
from tests.brute import Market, ranks
from tests.markets import EXAMPLES, INPUTS, build, extended_markets, markets, removed


def seats(market, agent):
    return 0 if agent in market.gone else market.seats(agent)


def listed(market, agent):
    """The partners that list the agent back, and are neither deleted nor closed."""
    return [o for o in market.rank[agent] if agent in market.rank[o] and seats(market, o)]


def check_chain(market, facts):
    """Follow the proof as a reader would, from nothing but what it has said so far."""
    rank, out, wanted = market.rank, set(), {}
    *steps, end = facts
    for step in steps:
        (agent,) = step.agents
        for suitor in step.others:
            assert suitor in listed(market, agent)
            above = [o for o in listed(market, suitor) if rank[suitor][o] < rank[suitor][agent]]
            assert sum((o, suitor) not in out for o in above) < seats(market, suitor)
            if "first choice" in step.text:
                assert rank[suitor][agent] == 0
        wanted.setdefault(agent, set()).update(step.others)
        worst = max(rank[agent][suitor] for suitor in step.others)
        if step.kind == "tie":
            assert len(step.others) > seats(market, agent)
            assert sum(rank[agent][suitor] == worst for suitor in step.others) > 1
            out |= {(agent, o) for o in rank[agent] if rank[agent][o] >= worst}
        elif step.kind == "outranked":
            assert len(step.others) >= seats(market, agent)
            out |= {(agent, o) for o in rank[agent] if rank[agent][o] > worst}
        assert all((agent, other) in out for other in step.ruled_out)
    assert end.kind == "shortage"
    left = [o for agent in end.agents for o in listed(market, agent) if (agent, o) not in out]
    assert set(left) == set(end.others)
    need = sum(min(seats(market, agent), len(wanted[agent])) for agent in end.agents)
    assert need > sum(min(seats(market, other), left.count(other)) for other in set(left))
    if end.side == "hospitals":
        assert f"must fill {need} seat" in end.text


@given(st.one_of(markets(6, 5), markets(14, 8)))
def test_the_chain_is_a_proof_and_the_ties_are_ties(market):
    instance = build(market)
    explanation = ss.explain(instance)
    if ss.solve(instance).found:
        assert [fact.kind for fact in explanation.facts] == ["exists"]
        return
    check_chain(market, explanation.sections[0].facts)
    ties = [fact for fact in explanation.facts if fact.kind == "costly tie"]
    asked = [((name,), tuple(tie)) for _, name, tie in ss.ask(instance).questions]
    assert [(fact.agents, fact.others) for fact in ties] == asked[:10] != []


@given(markets(3, 3))
def test_each_name_to_ask_is_part_of_a_smallest_repair(market):
    facts = ss.explain(build(market)).facts
    named = {fact.agents[0] for fact in facts if fact.kind == "costly tie"}
    assert named in market.tie_breakers()


def test_the_first_tie_can_help():
    instance = ss.read(INPUTS / "faults" / "first-tie-never-helps.json")
    named = {fact.agents[0] for fact in ss.explain(instance).facts if fact.kind == "costly tie"}
    assert named in Market(*instance.to_dicts()).tie_breakers()


@given(extended_markets("places", mutual=True))
def test_the_chain_is_a_proof_with_several_places(market):
    if not market.solvable():
        check_chain(market, ss.explain(build(market)).sections[0].facts)


@given(extended_markets("supervisors", 6, 5))
def test_the_ties_that_are_blamed_under_supervisors_are_ties(market):
    *ties, last = ss.explain(build(market)).facts
    assert bool(ties) == (last.kind == "count") == (not ss.solve(build(market)).found)
    for fact in ties:
        pairs = [(a, o) for a in fact.agents for o in fact.others if o in market.rank[a]]
        assert len(pairs) > 1
        if fact.kind == "supervisor's tie":
            (entry,) = (e for e in market.supervisors.values() if fact.agents[0] in e["hospitals"])
            assert len({ranks({0: entry["ranking"]})[0][doctor] for doctor in fact.others}) == 1
        else:
            assert len({market.rank[agent][other] for agent, other in pairs}) == 1


@given(st.one_of(extended_markets("supervisors", mutual=True), extended_markets("places")))
def test_what_a_doctor_is_told_is_true_in_extended_markets(market):
    instance = build(market)
    result = ss.allocate(instance, stability="weak")
    for agent in market.rank:
        for fact in ss.explain(instance, agent, result=result).facts:
            gain = {"outdone": -1, "supervisor full": -1, "lost on a tie": 0, "no gain": 1}
            if agent in market.doctors and fact.kind in gain:
                theirs = market.hospital_gain(*fact.others, agent, result.matching)
                idle = theirs == 0 == market.gain(agent, *fact.others, result.matching)
                assert theirs + idle == gain[fact.kind]


def test_a_full_supervisor_is_named():
    quill = {"capacity": 1, "hospitals": ["kiln", "loom"], "ranking": ["ana", "bo"]}
    lists = {"ana": ["kiln"], "bo": ["loom"]}
    instance = ss.Instance.from_dicts(lists, {}, supervisors={"quill": quill})
    told = "loom had room, but its supervisor, quill, was full with ana"
    assert told in str(ss.explain(instance, "bo"))


@given(
    markets(), st.sampled_from(["doctors", "hospitals", "both", "add", "remove", "weak", "best"])
)
def test_what_an_agent_is_told_is_true(market, task):
    instance = build(market)
    if task in ("weak", "best"):
        result = ss.solve(instance, task)
    else:
        result = (
            ss.repair(instance, seats=task)
            if task in ("add", "remove")
            else ss.repair(instance, task)
        )
    if not result.found:
        return
    gone, matching, rank = removed(result), result.matching, market.rank
    capacities = {h: c + result.seats.get(h, 0) for h, c in market.capacities.items()}
    after = type(market)(market.doctors, market.hospitals, capacities, frozenset(gone))
    for agent in rank:
        explanation = ss.explain(instance, agent, result=result)
        facts = [fact for fact in explanation.facts if fact.kind != "remark"]
        if agent in gone:
            assert facts[0].kind == "needed"
            assert not market.without(gone - {agent}).solvable()
            check_chain(market.without(gone - {agent}), explanation.sections[-1].facts)
            for swap in (a for f in facts if f.kind == "free choice" for a in f.agents[1:]):
                assert swap not in gone
                assert market.without(gone - {agent} | {swap}).solvable()
            continue
        partners = after.partners(agent, matching)
        assert set(facts[0].others) == set(partners)
        missed = [
            o for o in rank[agent] if o not in partners and after.gain(agent, o, matching) >= 0
        ]
        assert sorted(fact.others[0] for fact in facts[1:]) == sorted(missed)
        for fact in facts[1:]:
            (other,) = fact.others
            if agent not in rank[other]:
                assert fact.kind == "not listed"
            elif not seats(after, other):
                assert fact.kind == ("deleted" if other in gone else "closed")
            else:
                gain = after.gain(other, agent, matching)
                gain += gain == 0 == after.gain(agent, other, matching)
                assert fact.kind == ["outdone", "lost on a tie", "no gain"][gain + 1]
                assert gain < 1 or after.gain(agent, other, matching) == 0


def test_a_long_argument_falls_back_on_the_count(monkeypatch):
    monkeypatch.setattr("superstable.present.chain.MOST_STEPS", 1)
    instance = ss.Instance.from_dicts({"a": ["x"], "b": ["x"]}, {"x": [["a", "b"]]})
    assert "must fill 1 seat, and only 0 doctors" in ss.explain(instance).facts[0].text


def test_a_saved_result_is_explained_only_if_it_verifies(tmp_path):
    instance, path = ss.read(EXAMPLES / "market.csv"), tmp_path / "result.json"
    result = ss.repair(instance, "doctors")
    ss.write(result, path)
    assert ss.explain(instance, "Dev", result=path) == ss.explain(instance, "Dev", result=result)
    with pytest.raises(ss.InputError, match="does not verify"):
        ss.explain(instance, "Dev", result=result.to_dict() | {"matching": []})


def test_the_trace_shows_each_round_of_a_small_market():
    instance = ss.read(EXAMPLES / "market.csv")
    assert (
        len(ss.explain(instance, trace=True).sections) == len(ss.algorithm_1(instance).rounds) + 1
    )
    with pytest.raises(ss.InputError, match="up to 400 pairs"):
        ss.explain(ss.generate(100), trace=True)
