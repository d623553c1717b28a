"""What we say of a saved result that was made from other files or rules."""

import re

import pytest

import superstable as ss
from superstable.check.roll_call import IF_CHANGED, SAME_INPUT
from superstable.phrases import suggestion
from tests.schemes import instance_of, random_scheme

FORM = "Name,Choice 1\nAna,Kiln\nBo,Kiln\nCy,Loom\nDi,Kiln\n"
pytestmark = pytest.mark.filterwarnings("ignore::superstable.InputWarning")


@pytest.fixture
def markets(tmp_path):
    """The whole market, and the market from which Cy withdrew. Each leaves two without a place."""
    (form := tmp_path / "form.csv").write_text(FORM, "utf-8")
    (rules := tmp_path / "rules.csv").write_text("rule,who\nwithdrawn,Cy\n", "utf-8")
    return [ss.read(form, indifferent="hospitals", **more) for more in ({}, {"rules": rules})]


def refusals(instance, saved, tmp_path):
    yield str(ss.verify(instance, saved))
    with pytest.raises(ss.InputError) as explained:
        ss.explain(instance, "Ana", result=saved)
    with pytest.raises(ss.InputError) as reported:
        ss.report(instance, tmp_path / "page.html", result=saved)
    yield from (str(explained.value), str(reported.value))


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
@pytest.mark.parametrize(
    ("made", "said"),
    [
        (0, "the result has Cy, who withdrew according to the rules"),
        (1, "the market has Cy, whom the result lacks altogether"),
    ],
)
def test_who_is_in_only_one_is_named_and_the_advice_works(markets, made, said, suffix, tmp_path):
    ss.write(ss.allocate(markets[made]), saved := tmp_path / f"result{suffix}")
    for text in refusals(markets[1 - made], saved, tmp_path):
        assert f"does not fit this market: {said}. {SAME_INPUT}" in text
        assert not made or "Cy would rather have a place at Loom, which has a free seat." in text
    assert ss.verify(markets[made], saved)


def test_a_stranger_is_not_said_to_have_withdrawn(markets, tmp_path):
    other = ss.Instance.from_dicts({"Ana": ["Kiln"]}, {"Kiln": ["Ana"], "Loom": []})
    for text in refusals(other, ss.allocate(markets[0]).to_dict(), tmp_path):
        assert re.search(r"the result has [\w, ]*Cy[\w, ]*, whom the market lacks\.", text)


def test_bare_pairs_are_not_said_to_lack_the_unplaced(markets, tmp_path):
    for text in refusals(markets[0], [("Ana", "Kiln")], tmp_path):
        assert "lacks" not in text
        assert text.endswith(IF_CHANGED)


def test_an_agent_who_withdrew(markets):
    for asked in ({"agent": "Cy"}, {"result": [("Cy", "Loom")]}):
        with pytest.raises(ss.InputError, match=r"'Cy' is not among .*: they withdrew"):
            ss.explain(markets[1], **asked)


@pytest.mark.parametrize(
    ("name", "known", "suggested"),
    [
        ("02600110", "02600131", False),
        ("s1234", "S1235", False),
        ("2600110", "02600110", True),
        ("Rom 101", "Room 101", True),
    ],
)
def test_another_id_is_no_suggestion(name, known, suggested):
    assert bool(suggestion(name, [known])) == suggested


@pytest.mark.parametrize("stability", ["weak", "super"])
def test_the_named_pair_is_as_described(stability):
    seen = set()
    for seed in range(60):
        scheme = random_scheme(seed, None if seed % 2 and stability == "weak" else [])
        instance, market = instance_of(scheme), scheme.market
        for ours in sorted(scheme.feasible(), key=sorted)[:8]:
            text = str(ss.verify(instance, sorted(ours), stability=stability))
            if found := re.search(r"(\w+) would rather have a place at (\w+), which (\w+)", text):
                d, h, verb = found.groups()
                held = scheme.at(h, ours)
                assert market.gain(d, h, ours) > 0
                assert (len(held) < market.capacities[h]) == (verb == "has")
                assert verb == "has" or any(market.rank[h][o] > market.rank[h][d] for o in held)
                seen.add(verb)
            elif found := re.search(r"(\w+) and (\w+) could pair up", text):
                d, h = found.groups()
                assert market.gain(d, h, ours) >= 0
                assert market.supervisors or market.gain(h, d, ours) >= 0
                seen.add("pair")
    assert seen == ({"has", "took"} if stability == "weak" else {"pair"})
