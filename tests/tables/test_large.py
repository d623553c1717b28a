"""The reader of large files gives what the plain reader gives: the market, notes or error."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import superstable as ss
from superstable.reading import opening
from superstable.tables import files, sheet

HEADER = "doctor,hospital,doctor_score,hospital_score"


def outcome(path, large, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sheet, "SAMPLE_ROWS", 4)
        patch.setattr(opening, "LARGE_FROM", 0 if large else 2**60)
        patch.setattr(files, "HEAD_BYTES", 220 if large else 2**60)
        try:
            market = ss.read(path, **options)
        except ss.InputError as error:
            return str(error)
        return market.to_dicts(), market.notes


def table(*rows, top=HEADER, delimiter=","):
    plain = [f"d{i},h{i % 3},{i % 4},{i % 5}" for i in range(30)]
    return "\n".join([top, *plain]).replace(",", delimiter) + "\n" + "\n".join(rows)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (table("A\tN\t1.200\t7,5", "A\tS\t950\t1", delimiter="\t"), "'A': ['N', 'S']"),
        (table("A,North,1,1", 'B, "North",1,2'), "'North': ['B', 'A']"),
        (table(HEADER, "A,N,1,1"), "repeats it, at line 32"),
        (table(top=f"Round\r2\n{HEADER}"), "'d0': ['h0']"),
        (table("A,N,1,1", "\x1a"), "'A': ['N']}"),
        (table('"two\nlines",N,1,1', "A,N,x,1"), "line 34, column 'doctor_score'"),
    ],
    ids=["marks", "quote", "header", "return", "end", "break"],
)
def test_known_disagreements(tmp_path, text, expected):
    (path := tmp_path / "pairs.csv").write_bytes(text.encode())
    assert outcome(path, large=True) == outcome(path, large=False)
    assert expected in str(outcome(path, large=True))


NAMES = [
    "a",
    "b",
    " c",
    "007",
    "7",
    "1.0",
    "NA",
    '"x,y"',
    '"x""y"',
    '"p\nq"',
    ' "z"',
    '5"',
    "é",
    "",
]
VALUES = [
    "1",
    "2",
    "01",
    " 3",
    "1.5",
    '"1,5"',
    "1.200",
    "1e1",
    "+4",
    "",
    " ",
    "NA",
    "x",
    "inf",
    '"2"',
]
ROWS = ["", ",,,", " , , , ", HEADER, "a,b", "a,b,1,2,", "a,b,1,2,3", "\x1a", "note\rmore"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("large")


@settings(max_examples=300)
@given(seed=st.integers(0, 2**32))
def test_both_readers_agree(folder, seed):
    rng = random.Random(seed)
    top = rng.choice([HEADER] * 4 + ["name,choice 1,choice 2,mark", "wer,wo,punkte,x"])
    rows = [f"d{i},h{i % 3},{i % 4},{i % 5}" for i in range(30)]
    for _ in range(rng.randint(1, 3)):
        cells = [rng.choice(NAMES), rng.choice(NAMES), rng.choice(VALUES), rng.choice(VALUES)]
        row = rng.choice([",".join(cells), ",".join(cells), rng.choice(ROWS)])
        rows.insert(rng.choice([0, 2, 20, 30, 33]), row)
    text = "\n".join([*rng.choice([[], [], ["Title"], ["", "A,b"]]), top, *rows])
    text = rng.choice(["", "\ufeff"]) + text + rng.choice(["", "\n", "\n\n"])
    text = text.replace("\n", rng.choice(["\n", "\r\n"])).replace(",", rng.choice(",,;\t"))
    (path := folder / "pairs.csv").write_bytes(text.encode())
    options = {} if top == HEADER else {"indifferent": "hospitals"}
    assert outcome(path, True, **options) == outcome(path, False, **options)
