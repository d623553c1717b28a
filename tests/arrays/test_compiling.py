"""Kernels are compiled only once that pays, and what stands in for them gives the same."""

import random
import subprocess
import sys

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import superstable as ss
from superstable.arrays import compiling, kernels
from superstable.arrays.kernels import Kernel, ScalarKernel, helper, inlined, prefetch
from superstable.matching.procedure import Outcome, propose
from superstable.matching.proposals import readmitted
from superstable.repairs.components import troubled_parts
from superstable.repairs.deletion.single_seats import SingleSeats
from superstable.repairs.deletion.task import DeletionTask
from superstable.repairs.search.relaxation import Relaxation
from superstable.repairs.search.task import Standing
from superstable.repairs.ties.task import TiesTask
from tests.markets import build, markets, random_market, with_supervisors


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    numba.config.reload_config()
    yield
    monkeypatch.undo()
    numba.config.reload_config()


@inlined
def twice(number):
    return 2 * number


@helper
def plus_twice(number, other=1):
    return number + twice(other)


def total(values):
    prefetch(values, 10**12)
    return twice(3) + twice(values[0]) + plus_twice(values[1], other=values[0])


def successor(number):
    return number + 1


def test_a_helper_is_compiled_once_for_all_callers_constants_and_widths(empty_cache):
    values = np.array([5, 7], np.int32)
    assert Kernel(total).compiled()(values) == total(values)
    assert len(compiling._registered[twice].signatures) == 1


def test_a_kernel_is_compiled_for_one_large_call_or_once_the_allowance_is_spent(monkeypatch):
    half = kernels.COMPILE_FROM // 2
    monkeypatch.setattr(Kernel, "allowance", 10 * half)
    busy, rare = ScalarKernel(successor), Kernel(successor)
    assert [busy.sized(half) is busy.plain for _ in range(11)] == [True] * 9 + [False] * 2
    assert rare.sized(half) is rare.plain
    monkeypatch.setattr(Kernel, "allowance", 10**9)
    assert rare.sized(2 * half) is not rare.plain


def test_a_market_of_10_000_pairs_needs_no_numba():
    script = """
import sys, superstable as ss
market = ss.generate(1000, seed=101)
result = ss.repair(market, "both")
print(market.market[0].pairs, result.status, bool(ss.verify(market, result)))
print("numba" in sys.modules)
"""
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.split() == ["10000", "solved", "True", "False"]


def in_both_forms(monkeypatch, job):
    for pays in (False, True):
        monkeypatch.setattr(Kernel, "pays", lambda *_, pays=pays: pays)
        yield job()


@pytest.mark.parametrize("kind", ["deletion", "budgets", "supervisors", "ties"])
def test_the_relaxation_is_the_same_to_the_last_bit_in_numpy(monkeypatch, kind):
    rng = random.Random(1)
    market = random_market(rng, 60, 25, (1, 2, 7), density=0.3)
    market = build(with_supervisors(market, rng, 8) if kind == "supervisors" else market).market
    agents = troubled_parts(propose(market, 0)).agents
    price = np.random.default_rng(0).choice([1, 2.5, np.inf], 85, p=[0.6, 0.3, 0.1])
    budgets = (9, 4) if kind == "budgets" else (np.inf, np.inf)
    task = (TiesTask if kind == "ties" else DeletionTask)(market, price, budgets).among(agents)

    def relax():
        relaxation = Relaxation(Standing(task, np.zeros(len(agents), np.int32)), 1)
        for _ in range(30):
            relaxation.advance(10)
        assert relaxation.dual[2].any()
        return relaxation.primal[:3].tolist(), relaxation.dual[:3].tolist()

    plain, compiled = in_both_forms(monkeypatch, relax)
    assert plain == compiled


@given(markets(9, 6), st.randoms(use_true_random=False))
def test_single_seats_admit_whom_the_kernel_does(market, rng):
    receivers, proposers = build(market).market
    receivers = receivers.without([at for at in range(receivers.agents) if rng.random() < 0.1])
    waiting = np.int32(rng.sample(range(proposers.agents), rng.randint(0, proposers.agents)))
    allowed = np.array([float(rng.randint(0, 1)) for _ in waiting])
    state = propose((receivers, proposers.without(waiting)), 1).state
    unguarded = np.zeros(receivers.agents, np.bool_)
    admitted = readmitted(proposers, receivers, state, waiting, allowed, unguarded)

    def facts(state, admitted):
        outcome = Outcome((receivers, proposers.without(waiting[~admitted])), 1, state)
        arrays = admitted, outcome.held(), outcome.held_counts(), outcome.seats_due()
        return outcome.deficit, [array.tolist() for array in arrays]

    quick = SingleSeats(proposers, receivers).sweep(waiting, allowed)
    assert facts(*quick) == facts(state, admitted)


def test_a_search_gives_the_same_answer_compiled_or_not(monkeypatch):
    market = ss.generate(300, ties=0.15, seed=2)
    plain, compiled = in_both_forms(monkeypatch, lambda: ss.repair(market, "both").to_dict())
    assert "Lagrangian" in plain["certificate"]["solver"]
    assert plain == compiled
