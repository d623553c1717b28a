import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import superstable as ss
from superstable.arrays.sorting import sort_order
from tests.markets import build, markets


@given(markets(6, 5, mutual=True), st.randoms())
def test_arrays_in_any_order_give_the_same_market_as_dicts(market, rng):
    doctors, hospitals = list(market.doctors), list(market.hospitals)
    rows = [
        (doctors.index(d), hospitals.index(h), market.rank[d][h] * 0.5, market.rank[h][d] - 7)
        for d, h in rng.sample(market.pairs, len(market.pairs))
    ]
    columns = np.array(rows).reshape(-1, 4).T
    instance = ss.Instance.from_arrays(
        *columns[:2].astype(int),
        *columns[2:],
        market.capacities,
        doctors=doctors,
        hospitals=hospitals,
    )
    assert instance == build(market)
    assert ss.Instance.from_dicts(*instance.to_dicts()) == instance
    assert pickle.loads(pickle.dumps(instance)) == instance


@given(st.lists(st.tuples(*[st.integers(0, 2**31 - 1) | st.integers(0, 2)] * 3)))
def test_sort_order_is_stable(rows):
    keys = np.array(rows, np.int64).reshape(-1, 3).T
    assert sort_order(*keys).tolist() == sorted(range(len(rows)), key=rows.__getitem__)


def test_a_pair_that_one_side_lists_is_dropped_and_reported():
    with pytest.warns(ss.InputWarning, match="a lists x"):
        instance = ss.Instance.from_dicts({"a": ["x", "y"]}, {"x": [], "y": ["a"]})
    assert instance.pair_count == 1
    assert ss.solve(instance).choices == {2: 1}
    assert "a lists x" in instance.notes[0]


def test_an_instance_is_immutable():
    hospital = np.array([0, 1])
    instance = ss.Instance.from_arrays([0, 0], hospital, [1, 2], [1, 1])
    hospital[:] = 5
    assert ss.solve(instance).matching == [("0", "0")]
    with pytest.raises(ValueError, match="read-only"):
        instance.market[0].rank[0] = 3
    with pytest.raises(AttributeError):
        instance.notes = ()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (({"a": ["x", ["x"]]}, {"x": ["a"]}), r"doctors\['a'\]: 'x' is listed twice"),
        (({"a": ["nort"]}, {"north": []}), "not declared.*did you mean 'north'"),
        (({"a": [[["x"]]]}, {"x": []}), "a tie cannot hold another tie"),
        (({"a": "x"}, {"x": []}), "expected a list"),
        (({1: [], "1": []}, {}), "declared twice"),
        (({}, {"x": []}, {"x": -1}), "whole number, 0 or more"),
        (({}, {"x": []}, {"x": 1.5}), "whole number, 0 or more"),
        (({}, {"x": []}, {"y": 1}), "'y' is not declared"),
    ],
)
def test_bad_dicts(arguments, message):
    with pytest.raises(ss.InputError, match=message):
        ss.Instance.from_dicts(*arguments)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (([0], [0, 1], [1], [1]), "equally long"),
        (([0], [0], [np.nan], [1]), r"doctor_rank\[0\]: nan"),
        (([0, 1, 0], [0, 0, 0], [1, 1, 2], [1, 1, 1]), "row 2.*other values than at row 0"),
    ],
)
def test_bad_arrays(columns, message):
    with pytest.raises(ss.InputError, match=message):
        ss.Instance.from_arrays(*columns)


def test_long_output_is_summarised_and_names_stay_text():
    instance = ss.Instance.from_dicts({"\x1b[2J<b>": ["x"]}, {"x": ["\x1b[2J<b>"]})
    assert "\\x1b[2J<b>" in str(ss.solve(instance))
    assert "&lt;b&gt;" in ss.solve(instance)._repr_html_()
    assert len(str(ss.repair(ss.generate(2000))).splitlines()) < 35
