"""Full NumPy matrices take a short cut, which must change nothing."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import superstable as ss
from superstable.reading import drafting


def outcome(matrices, options, general):
    with pytest.MonkeyPatch.context() as patch:
        if general:
            patch.setattr(drafting, "dense_draft", lambda *_: None)
        try:
            market = ss.read(*matrices, **options)
        except ss.InputError as error:
            return str(error)
    arrays = [column.tolist() for lists in market.market for column in lists[:5]]
    return arrays, market.doctors, market.hospitals, market.notes, market.source


def values(rng, shape):
    steps = rng.integers(-3, 4, shape)
    kinds = [
        rng.random(shape),
        rng.normal(size=shape).astype(np.float32),
        steps,
        np.abs(steps).astype(np.uint8),
        steps * rng.choice([0.0, -0.0, 0.1], shape),
        rng.choice([-1, 1, 2], shape) * (1 + steps * 2.0**-52),  # apart only in the last bits
        steps * 1e-320,
        np.where(steps == 3, np.nan, steps),
    ]
    return kinds[rng.integers(len(kinds))]


@given(seed=st.integers(0, 2**32))
def test_the_short_cut_agrees_with_the_general_reader(seed):
    rng = np.random.default_rng(seed)
    shape = tuple(rng.integers(1, 8, 2))
    matrices = values(rng, shape), values(rng, shape[:: rng.choice([1, -1])])
    options = {}
    for ways in (
        [{"scores": True}, {"ranks": True}, {"values": "ranks,scores"}],
        [{}, {"rows": "doctors"}, {"rows": "doctors,hospitals"}, {"rows": "hospitals"}],
        [
            {},
            {},
            {"capacities": [2] * (shape[1] + 1)},
            {"places": 2},
            {"doctor_cutoff": 0},
            {"round": 0},
        ],
    ):
        options |= ways[rng.integers(len(ways))]
    assert outcome(matrices, options, False) == outcome(matrices, options, True)


def test_the_compiled_short_cut_across_blocks():
    rng = np.random.default_rng(0)
    matrices = rng.random((300, 250)).round(2), 1 + rng.integers(0, 900, (300, 250)) * 2.0**-52
    options = {"scores": True, "rows": "doctors"}
    assert outcome(matrices, options, False) == outcome(matrices, options, True)
