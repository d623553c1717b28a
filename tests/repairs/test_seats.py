import pytest
from hypothesis import given
from hypothesis import strategies as st

import superstable as ss
from tests.markets import assert_verifies, build, markets


@pytest.mark.parametrize("direction", ["add", "remove"])
@given(market=st.one_of(markets(4, 3), markets(3, 4)))
def test_least_change_equals_brute_force(direction, market):
    result = ss.repair(build(market), seats=direction)
    least = market.least_seat_change(direction)
    assert result.status == ("infeasible" if least is None else "solved")
    assert result.cost == least
    assert_verifies(result)
    if result.found:
        assert ss.solve(result.repaired_instance()).status == "solved"


@pytest.mark.parametrize("direction", ["add", "remove"])
@given(market=markets(4, 3, strict_doctors=True))
def test_strict_doctors_need_no_solver(direction, market):
    result = ss.repair(build(market), seats=direction, time_limit=0)
    assert (result.status, result.cost) == ("solved", market.least_seat_change(direction))
    assert not ss.verify(result.instance, result).on_trust


@pytest.mark.parametrize("direction", ["add", "remove"])
@given(market=markets(4, 3))
def test_no_time_gives_honest_bounds(direction, market):
    result = ss.repair(build(market), seats=direction, time_limit=0)
    least = market.least_seat_change(direction)
    assert_verifies(result)
    if result.found:
        assert result.lower_bound <= least <= result.cost
    elif result.status == "infeasible":
        assert least is None
