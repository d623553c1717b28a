"""The library behaves as a Python programmer expects."""

import inspect
import pickle
import random
import typing

import numpy as np
import pytest
from hypothesis import given

import superstable as ss
from superstable.spelling import spelled
from tests.markets import INPUTS, build, markets

NUMBERED = ss.Instance.from_dicts({1: [7], 2: [7]}, {7: [[1, 2]]})


def test_keep_takes_none_and_a_lone_name():
    assert ss.repair(NUMBERED, keep=None) == ss.repair(NUMBERED)
    assert ss.repair(NUMBERED, seats="add", keep=None).seats == {"7": 1}
    for kept in (1, "1", np.int64(1), [1], iter([("doctor", 1)])):
        assert ss.repair(NUMBERED, "doctors", keep=kept).matching == [("1", "7")]
    assert ss.algorithm_1(NUMBERED, 7) == ss.algorithm_1(NUMBERED, ["7"])


def test_options_for_two_sides_take_a_pair():
    files = INPUTS / "matrix-doctors.csv", INPUTS / "matrix-hospitals.csv"
    for rows, doctors in (("doctors,hospitals", 4), ("hospitals,doctors", 3)):
        paired = ss.read(*files, scores=True, rows=tuple(rows.split(",")))
        assert paired == ss.read(*files, scores=True, rows=rows)
        assert len(paired.to_dicts()[0]) == doctors
    assert ss.read(*files, values=("ranks", "scores")) == ss.read(*files, values="ranks,scores")
    assert ss.read(*files, values=("ranks", "scores")) != ss.read(*files, values="scores,ranks")


@pytest.mark.parametrize(
    "pairs", [zip([1], [7], strict=True), {1: 7}.items(), np.array([[1, 7]]), iter([[1, 7]])]
)
def test_verify_takes_any_iterable_of_pairs(pairs):
    assert ss.verify(NUMBERED, pairs).blocking_pairs == (("2", "7"),)


@given(markets())
def test_equal_markets_and_results_hash_alike(market):
    rng = random.Random(0)
    shuffled = [
        dict(rng.sample(list(part.items()), len(part))) for part in build(market).to_dicts()
    ]
    assert len({build(market), ss.Instance.from_dicts(*shuffled)}) == 1
    first, second = (ss.repair(build(market), "doctors") for _ in range(2))
    assert len({first, second, pickle.loads(pickle.dumps(first))}) == 1
    assert first != ss.repair(build(market), "hospitals")
    assert ss.frontier(build(market)) == ss.frontier(build(market))


def test_markets_of_one_size_hash_apart():
    assert len({hash(ss.generate(20, seed=seed)) for seed in range(300)}) == 300


def test_errors_name_the_keyword():
    with pytest.raises(ss.InputError, match=r'^max_doctors contradicts delete="hospitals"'):
        ss.repair(NUMBERED, max_doctors=1)
    with pytest.raises(ss.InputError, match=r"^keep: 'a --b' is not among"):
        ss.repair(NUMBERED, keep="a --b")


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("the doctors' file: --round 9 or --scores.", "the doctors' file: round=9 or scores=True."),
        ("--column doctor=A --column hospital=B", 'columns={"doctor": A, "hospital": B}'),
        ("--time-limit must be", "time_limit must be"),
        ("a--b.csv and --x.csv", "a--b.csv and --x.csv"),
    ],
)
def test_flags_become_keywords(flags, keywords):
    assert spelled(flags) == keywords


def admits_anything(hint):
    """Whether `Any` is in the type, other than inside one of NumPy's own."""
    if getattr(typing.get_origin(hint), "__module__", "").startswith("numpy"):
        return False
    parts = hint if isinstance(hint, list) else typing.get_args(hint)
    return hint in (typing.Any, inspect.Parameter.empty) or any(map(admits_anything, parts))


def test_no_public_parameter_is_any():
    assert admits_anything(np.ndarray[typing.Any, typing.Any] | dict[str, typing.Any])
    functions = [getattr(ss, name) for name in ss.__all__ if name.islower()]
    for function in [*functions, ss.Instance.from_dicts, ss.Instance.from_arrays]:
        for name, parameter in inspect.signature(function).parameters.items():
            hint = parameter.annotation
            assert not admits_anything(hint), (function, name)
            assert not (isinstance(hint, str) and "Any" in hint), (function, name)
