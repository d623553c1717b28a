"""PrefLib's files, after FORMAT_SPECIFICATION.md in the repository PrefLib/PrefLib-Data."""

import pytest

import superstable as ss

HEADER = """# FILE NAME: 00000-00000001.{kind}
# TITLE: Studios: spring
# DESCRIPTION:
# DATA TYPE: {kind}
# MODIFICATION TYPE: synthetic
# RELATES TO:
# RELATED FILES: 00000-00000001.dat,00000-00000001.toc
# PUBLICATION DATE: 2026-01-05
# MODIFICATION DATE: 2026-01-05
# NUMBER ALTERNATIVES: 3
# NUMBER VOTERS: 3
{more}
# ALTERNATIVE NAME 1: A
# ALTERNATIVE NAME 2: B
# ALTERNATIVE NAME 3: C: 2nd floor
"""
CATEGORIES = """# NUMBER UNIQUE PREFERENCES: 2
# NUMBER CATEGORIES: 3
# CATEGORY NAME 1: Yes
# CATEGORY NAME 2: Maybe
# CATEGORY NAME 3: No"""
C = "C: 2nd floor"


@pytest.fixture
def votes(tmp_path):
    def read_votes(kind, ballots, **options):
        more = CATEGORIES if kind == "cat" else "# NUMBER UNIQUE ORDERS: 2"
        path = tmp_path / f"votes.{kind}"
        path.write_text(HEADER.format(kind=kind, more=more) + ballots.replace(" / ", "\n"))
        return ss.read(path, indifferent="hospitals", **options)

    return read_votes


@pytest.mark.parametrize(
    ("kind", "ballots", "options", "two", "one"),
    [
        ("soc", "2: 3,1,2 / 1: 1, 2, 3", {}, [C, "A", "B"], ["A", "B", C]),
        ("soi", "2: 2,1 / 1: 1", {}, ["B", "A"], ["A"]),
        ("soi", "2: 2,1 / 1: 1", {"unlisted_last": "doctors"}, ["B", "A", C], ["A", ["B", C]]),
        ("toc", "2: 3,{1,2} / 1: {1, 2, 3}", {}, [C, ["A", "B"]], [["A", "B", C]]),
        ("toi", "2: {2,1} / 1: 3", {}, [["A", "B"]], [C]),
        ("cat", "2: {}, 1, {2, 3} / 1: 2, 1, {}", {}, ["A", ["B", C]], ["B", "A"]),
        ("cat", "2: {}, 1, {2, 3} / 1: 2, 1, {}", {"unacceptable": "no"}, ["A"], ["B", "A"]),
    ],
)
def test_each_type(votes, kind, ballots, options, two, one):
    market = votes(kind, ballots, **options)
    assert market.to_dicts()[0] == {"1": two, "2": two, "3": one}
    assert market.hospitals == ("A", "B", C)


@pytest.mark.parametrize(
    ("kind", "ballots", "message"),
    [
        ("soi", "2: 1", "promises 3 voters, but there are 2"),
        ("soi", "3: 1,4", "line 16: alternative 4 is not declared"),
        ("toi", "3: 1,{2,1}", "line 16: alternative 1 is listed twice"),
        ("toi", "3: 1,{2", "line 16: expected a count and an order"),
        ("cat", "3: 1,2", "line 20: expected 3 categories, not 2"),
        ("wmd", "1,2,1.0", "type 'wmd' is not among"),
    ],
)
def test_bad_files(votes, kind, ballots, message):
    with pytest.raises(ss.InputError, match=message):
        votes(kind, ballots)


def test_the_old_format_is_named(tmp_path):
    (path := tmp_path / "votes.soi").write_text("2\n1,A\n2,B\n3,3,2\n2,1,2\n1,2\n")
    with pytest.raises(ss.InputError, match="before September 2022"):
        ss.read(path, indifferent="hospitals")
