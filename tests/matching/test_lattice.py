"""`matchings`: the list, the count, the rotations and the possible partners."""

import csv
import json
import random
import shlex
import shutil
import tracemalloc
from dataclasses import replace
from itertools import islice

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import superstable as ss
from superstable.cli import app
from superstable.output import lattices
from tests.brute import subsets
from tests.lattices import (
    irving_leather,
    opposed_market,
    opposed_markets,
    small_opposed_market,
    super_stable_matchings,
)
from tests.markets import EXAMPLES, build, markets


def swaps(count):
    """Independent pairs of doctors who can swap, so there are 2**count matchings."""
    lists = {i: [i, i ^ 1] for i in range(2 * count)}
    return ss.Instance.from_dicts(lists, {i: own[::-1] for i, own in lists.items()})


@pytest.fixture
def run(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    for size in (4, 16):
        ss.write(build(irving_leather(size)), f"n{size}.json")
    return lambda line: CliRunner().invoke(app, shlex.split(line))


@given(markets())
def test_the_quicker_brute_force_misses_nothing(market):
    assert set(super_stable_matchings(market)) == set(market.stable())


def test_many_of_the_drawn_markets_have_several_matchings_and_ties():
    drawn = [small_opposed_market(random.Random(seed)) for seed in range(200)]
    several = [market for market in drawn if ss.matchings(build(market)).count > 1]

    def has_ties(lists):
        return any(len(tie) > 1 for ranking in lists.values() for tie in ranking)

    hard = [m for m in several if has_ties(m.doctors) and has_ties(m.hospitals)]
    assert len(several) > 80
    assert sum(max(market.capacities.values()) > 1 for market in hard) > 4


@given(st.one_of(opposed_markets, opposed_markets, markets()))
def test_everything_equals_brute_force(market):
    lattice, stable = ss.matchings(build(market)), super_stable_matchings(market)
    assert sorted(map(sorted, lattice)) == sorted(map(sorted, stable))
    assert (lattice.count, lattice.complete, bool(lattice)) == (len(stable), True, bool(stable))
    varying = {"doctors": 0, "hospitals": 0}
    for side, possible in lattice.partners.items():
        assert possible.keys() == getattr(market, side).keys()
        for agent, partners in possible.items():
            outcomes = {frozenset(market.partners(agent, matching)) for matching in stable}
            assert sorted(partners) == sorted(set().union(*outcomes))
            assert partners == sorted(partners, key=market.rank[agent].get)
            varying[side] += len(outcomes) > 1
    text = str(lattice)
    if len(stable) > 1:
        assert text.startswith(f"There are {len(stable)} super-stable matchings.\n")
        assert f"more than one possible hospital ({varying['doctors']})" in text
        assert f"whose doctors can differ ({varying['hospitals']})" in text
    if stable and (settled := frozenset.intersection(*stable)):
        assert f"same place in every matching ({len(settled)})" in text


@given(opposed_markets)
def test_the_rotations_in_their_order_give_each_matching_once(market):
    lattice, made = ss.matchings(build(market)), []
    rotations, order = lattice.rotations, lattice.order
    for chosen in subsets(range(len(rotations))) if lattice else ():
        if all(earlier in chosen for earlier, later in order if later in chosen):
            place = dict(ss.solve(lattice.instance).matching)
            for doctor, leaves, joins in (move for at in chosen for move in rotations[at]):
                assert place[doctor] == leaves
                assert market.rank[doctor][leaves] < market.rank[doctor][joins]
                place[doctor] = joins
            made.append(sorted(place.items()))
    assert sorted(made) == sorted(map(sorted, lattice))


def test_middle_sizes_are_the_stable_matchings_of_a_tie_break_that_stay_stable():
    several = 0
    for seed in range(10):
        rng = random.Random(seed)
        market = opposed_market(rng, [rng.choice([1, 2])] * 10, 0, (0.03, 0.03), noise=0.8)
        lists = market.doctors | market.hospitals
        strict = market.reranked({a: [o for tie in lists[a] for o in tie[::-1]] for a in lists})
        candidates = map(frozenset, ss.matchings(build(strict)))
        expected = {matching for matching in candidates if not any(market.blocking(matching))}
        assert set(map(frozenset, ss.matchings(build(market)))) == expected
        several += len(expected) > 5
    assert several > 3


@pytest.mark.parametrize(
    ("size", "count"), [(1, 1), (2, 2), (4, 10), (8, 268), (16, 195_472), (32, 104_310_534_400)]
)
def test_irving_and_leathers_family(size, count):
    lattice = ss.matchings(build(irving_leather(size)))
    assert (lattice.count, lattice.complete) == (count, True)
    assert len(lattice.rotations) == size * (size - 1) // 2
    if size <= 16:
        assert sum(1 for _ in lattice) == count


def test_listing_takes_constant_memory():
    matchings = iter(ss.matchings(build(irving_leather(32))))
    next(islice(matchings, 100, None))
    tracemalloc.start()
    next(islice(matchings, 20_000, None))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100_000


def test_json_and_its_options(run):
    whole = json.loads(run("matchings n4.json --json -o saved.json").stdout)
    lattice = ss.matchings(ss.read("n4.json"))
    listed = [list(map(list, matching)) for matching in lattice]
    assert whole == {"format": 1, "count": 10, "complete": True, "matchings": listed}
    with open("saved.json") as file:  # noqa: PTH123
        assert whole == json.load(file) == lattice.to_dict()
    for limit in (0, 3, 10**30):
        done = run(f"matchings n4.json --json --limit {limit}")
        assert json.loads(done.stdout) == whole | {"matchings": listed[:limit]}
    del whole["matchings"]
    assert json.loads(run("matchings n4.json --json --count").stdout) == whole
    assert run("matchings n4.json --limit -1").exit_code == 2
    assert "not the count or the list" in run("verify n4.json --result saved.json").output


def test_the_text_says_how_many_it_leaves_out(run):
    assert "and 195,452 more; --limit" in run("matchings n16.json").stdout
    assert "and 195,442 more; --limit" in run("matchings n16.json --limit 30").stdout
    assert "more;" not in run("matchings n4.json").stdout
    assert "Differs from" not in run("matchings n4.json --count").stdout


def test_when_the_time_runs_out(run, tmp_path):
    done = run("matchings n16.json --json --time-limit 0")
    document = json.loads(done.stdout)
    assert (done.exit_code, document["complete"]) == (0, False)
    assert 1 <= len(document["matchings"]) <= document["count"] <= 195_472
    text = run("matchings n16.json --time-limit 0 -o cut.csv").output
    assert f"There are at least {document['count']:,} super-stable" in text
    assert "as the time ran out" in text
    assert "as the time ran out" in (tmp_path / "cut.csv").read_text()
    counted = ss.matchings(swaps(3), time_limit=0)  # this count needs no search
    assert (counted.complete, counted.to_dict()["complete"]) == (True, False)
    assert len(list(counted)) == 8


def test_a_count_too_long_for_python_to_print(tmp_path):
    lattice = ss.matchings(swaps(15_000), count=True)
    assert lattice.count == 2**15_000
    assert str(lattice).startswith("There are about 2.81e+4515 super-stable")
    ss.write(lattice, tmp_path / "count.json")
    assert json.loads((tmp_path / "count.json").read_text(), parse_int=len)["count"] == 4516


def test_tables(run, tmp_path, monkeypatch):
    def rows(name):
        return list(csv.DictReader((tmp_path / name).read_text().splitlines()))

    lattice = ss.matchings(ss.read("n4.json"))
    run("matchings n4.json -o all.csv")
    assert [(int(r["matching"]), r["doctor"], r["hospital"]) for r in rows("all.csv")] == [
        (number, *pair) for number, matching in enumerate(lattice, 1) for pair in matching
    ]
    market = ss.Instance.from_dicts(
        {"a": ["x", "y"], "b": ["y", "x"], "=c": ["z"], "d": ["z"]},
        {"x": ["b", "a"], "y": ["a", "b"], "z": ["=c", "d"]},
    )
    ss.write(ss.matchings(market, count=True), "partners.csv")
    assert [",".join(row.values()) for row in rows("partners.csv")] == [
        *("a,x,1,2,no", "a,y,2,1,no", "b,y,1,2,no", "b,x,2,1,no", "'=c,z,1,1,yes", "d,,,,yes")
    ]
    monkeypatch.setattr(lattices, "MOST_WORKBOOK_ROWS", 12)
    assert "stops after 3 matchings, as a workbook" in run("matchings n4.json -o all.xlsx").output
    book = openpyxl.load_workbook("all.xlsx")
    assert [sheet.max_row for sheet in (book["Possible partners"], book["Matchings"])] == [17, 14]


def test_with_none_it_exits_1_and_its_advice_works(run):
    done = run("matchings market.csv --json")
    assert (done.exit_code, json.loads(done.stdout)["count"]) == (1, 0)
    done = run("matchings market.csv")
    advised = [line.split(maxsplit=1)[1] for line in done.stdout.splitlines()[-2:]]
    assert done.exit_code == 1
    assert [line.split()[0] for line in advised] == ["repair", "matchings"]
    assert [run(line).exit_code for line in advised] == [0, 0]


def test_forbidden_pairs_hold_and_other_features_are_refused():
    market = irving_leather(4)
    forbidden = ss.Instance.from_dicts(*market.dicts, rules={"forbidden": [["d0", "h1"]]})
    without = market.reranked({"d0": ["h0", "h2", "h3"]})
    assert set(map(frozenset, ss.matchings(forbidden))) == set(without.stable())
    for words, instance in {
        "minimums": ss.Instance.from_dicts(*market.dicts, rules={"minimums": {"h0": 1}}),
        "several places": build(replace(market, places={"d0": 2})),
        "supervisors": ss.generate(6, supervisors=2),
    }.items():
        with pytest.raises(ss.InputError, match=f"matchings is not supported .* {words}"):
            ss.matchings(instance)
        with pytest.raises(ss.InputError, match=f"regret is not supported .* {words}"):
            ss.solve(instance, optimal="regret")


def test_plots():
    def drawn(source):
        (axes,) = ss.plot_lattice(source).axes
        lines = len(axes.lines[0].get_xdata()) // 3 + len(axes.patches)
        return axes.get_title(), [text.get_text() for text in axes.texts], lines

    title, labels, lines = drawn(swaps(3))
    assert (title, len(labels), labels[0], lines) == (
        "8 super-stable matchings",
        8,
        "1\n6 | 12",
        12,
    )
    lattice = ss.matchings(build(irving_leather(8)))
    assert drawn(lattice) == (
        "The order of the 28 rotations",
        list(map(str, range(28))),
        len(lattice.order),
    )
    assert drawn(swaps(0))[0] == "1 super-stable matching"
    with pytest.raises(ss.InputError, match="repair"):
        ss.plot_lattice(ss.read(EXAMPLES / "market.csv"))
    with pytest.raises(ss.InputError, match="at most 2,000 rotations"):
        ss.plot_lattice(swaps(2001))
