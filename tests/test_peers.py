"""Agreement with other packages. Where one differs from us, brute force decides."""

import random

import pytest
from algmatch import SPAST, HospitalResidentsProblemWithTies, StableMarriageProblemWithTies
from matching.games import HospitalResident, StudentAllocation
from pyhrtc import fileio

import superstable as ss
from tests.markets import INPUTS, build, random_market, with_supervisors


def numbered(ranking):
    return [numbered(tie) if isinstance(tie, list) else int(tie[1:]) + 1 for tie in ranking]


def for_algmatch(market):
    return {
        "residents": {int(d[1:]) + 1: numbered(ranking) for d, ranking in market.doctors.items()},
        "hospitals": {
            int(h[1:]) + 1: {"capacity": market.capacities[h], "preferences": numbered(ranking)}
            for h, ranking in market.hospitals.items()
        },
    }


def ask_algmatch(side="doctors", stability="super", **source):
    side = "residents" if side == "doctors" else side
    problem = HospitalResidentsProblemWithTies(
        **source, optimised_side=side, stability_type=stability
    )
    found = problem.get_stable_matching()
    if found is None:
        return None
    pairs = found["resident_sided"].items()
    return {(f"d{int(d[1:]) - 1}", f"h{int(h[1:]) - 1}") for d, h in pairs if h}


@pytest.mark.parametrize("side", ["doctors", "hospitals"])
@pytest.mark.parametrize("stability", ["super", "strong"])
def test_algmatch_agrees(stability, side):
    differences = 0
    for seed in range(300):
        rng = random.Random(seed)
        market = random_market(rng, 5, 4, rng.choice([(1,), (1, 2)]), (0.2, 0.2))
        result = ss.solve(build(market), stability, optimal=side)
        ours = set(result.matching) if result.found else None
        theirs = ask_algmatch(side, stability, dictionary=for_algmatch(market))
        equally_good = (
            isinstance(theirs, set)
            and ours is not None
            and all(market.no_worse(agent, theirs, ours) for agent in getattr(market, side))
        )
        if ours != theirs and not (stability == "strong" and equally_good):
            differences += 1
            stable = set(market.stable(stability))
            assert frozenset(ours) in stable if stable else ours is None
            assert all(market.no_worse(a, ours, m) for a in getattr(market, side) for m in stable)
    assert differences == 0


@pytest.mark.parametrize("side", ["doctors", "hospitals"])
@pytest.mark.parametrize("stability", ["super", "strong", "weak"])
def test_the_matching_package_agrees_without_ties(stability, side):
    for seed in range(40):
        market = random_market(random.Random(seed), 12, 5, (1, 2, 3), (0, 0), density=1)
        game = HospitalResident.create_from_dictionaries(*market.dicts)
        solved = game.solve("resident" if side == "doctors" else "hospital")
        theirs = {(d.name, h.name) for h, doctors in solved.items() for d in doctors}
        assert set(ss.solve(build(market), stability, optimal=side).matching) == theirs


def test_we_read_algmatch_s_dictionaries():
    market = random_market(random.Random(1), 6, 4, (1, 2))
    theirs = for_algmatch(market)
    lists = {h: entry["preferences"] for h, entry in theirs["hospitals"].items()}
    seats = {h: entry["capacity"] for h, entry in theirs["hospitals"].items()}
    assert ss.read(theirs) == ss.Instance.from_dicts(theirs["residents"], lists, seats)
    assert str(ss.read({"men": {1: [1]}, "women": {1: [1]}})).startswith("1 man, 1 woman")


def test_algmatch_reads_what_we_write(tmp_path):
    path = tmp_path / "market.txt"
    for seed in range(40):
        market = random_market(random.Random(seed), 6, 4, (1, 2), (0.15, 0.15))
        ss.write(build(market), path, "algmatch")
        result = ss.solve(build(market))
        assert ask_algmatch(filename=str(path)) == (set(result.matching) if result.found else None)
    ss.convert(INPUTS / "brackets-no-capacity.txt", path, "no-capacity")
    found = StableMarriageProblemWithTies(filename=str(path), stability_type="super")
    theirs = {(m[1:], w[1:]) for m, w in found.get_stable_matching()["man_sided"].items() if w}
    assert theirs == set(ss.solve(ss.read(path)).matching)


def test_pyhrtc_reads_what_we_write(tmp_path):
    path = tmp_path / "market.txt"
    for seed in range(20):
        market = random_market(random.Random(seed), 6, 4, (1, 2, 3))
        ss.write(build(market), path, "glasgow")
        theirs = fileio.read_hrtc(str(path))
        for agents, ours in (
            (theirs.single_agents_left, market.doctors),
            (theirs.single_agents_right, market.hospitals),
        ):
            for agent, ranking in zip(agents, ours.values(), strict=True):
                ties = [
                    sorted(tie) if isinstance(tie, list) else [tie] for tie in numbered(ranking)
                ]
                assert [sorted(map(int, tie)) for tie in agent.preferences] == ties
        assert [h.capacity for h in theirs.single_agents_right] == list(market.capacities.values())


def test_algmatch_agrees_with_supervisors():
    exist = 0
    for seed in range(400):
        rng = random.Random(seed)
        market = with_supervisors(random_market(rng, 6, 4, (1, 2), (0.1, 0)), rng, 2, 0.15)
        entries = market.supervisors
        if not all(entry["capacity"] and entry["hospitals"] for entry in entries.values()):
            continue
        of = {h: int(name[1:]) + 1 for name, entry in entries.items() for h in entry["hospitals"]}
        theirs = {
            "students": for_algmatch(market)["residents"],
            "projects": {
                int(h[1:]) + 1: {"capacity": market.capacities[h], "lecturer": of[h]} for h in of
            },
            "lecturers": {
                int(name[1:]) + 1: {
                    "capacity": e["capacity"],
                    "preferences": numbered(e["ranking"]),
                }
                for name, e in entries.items()
            },
        }
        result, found = (
            ss.solve(build(market)),
            SPAST(dictionary=theirs, stability_type="super").get_stable_matching(),
        )
        assert result.found == (found is not None) == ss.solve(ss.read(theirs)).found
        if found:
            exist += 1
            pairs = found["student_sided"].items()
            assert set(result.matching) == {
                (f"d{int(d[1:]) - 1}", f"h{int(h[1:]) - 1}") for d, h in pairs if h
            }
    assert exist > 50


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("side", ["doctors", "hospitals"])
def test_the_matching_package_agrees_with_supervisors(side):
    compared = 0
    for seed in range(150):
        rng = random.Random(seed)
        market = with_supervisors(random_market(rng, 10, 5, (1, 2), (0, 0), density=1), rng, 2, 0)
        entries = market.supervisors
        seats = {
            name: [market.capacities[h] for h in e["hospitals"]] for name, e in entries.items()
        }
        if not all(
            own and max(own) <= entries[name]["capacity"] <= sum(own) for name, own in seats.items()
        ):
            continue  # it refuses or alters such a market
        game = StudentAllocation.create_from_dictionaries(
            market.doctors,
            {name: e["ranking"] for name, e in entries.items()},
            {h: name for name, e in entries.items() for h in e["hospitals"]},
            market.capacities,
            {name: e["capacity"] for name, e in entries.items()},
        )
        solved = game.solve("student" if side == "doctors" else "supervisor")
        theirs = {(d.name, h.name) for h, doctors in solved.items() for d in doctors}
        assert set(ss.solve(build(market), optimal=side).matching) == theirs
        compared += 1
    assert compared > 15
