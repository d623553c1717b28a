import pytest

from superstable.repairs import frontier_curve as curve
from superstable.repairs.deletion import enumeration
from superstable.repairs.search import anytime


@pytest.fixture(scope="module", params=["as shipped", "HiGHS", "relaxation and HiGHS"])
def method(request):
    """Small markets would only ever meet enumeration, so send them down each path in turn."""
    with pytest.MonkeyPatch.context() as patch:
        if request.param != "as shipped":
            patch.setattr(enumeration, "QUICK_EFFORT", -1)
            patch.setattr(enumeration, "DENSE_EFFORT", -1)
            patch.setattr(curve, "PARTIAL_EFFORT", -1)
            patch.setattr(curve, "SLOPES", ())
            patch.setattr(anytime, "SWEEPS_PER_ROUND", 0)
        if request.param == "relaxation and HiGHS":
            patch.setattr(anytime, "RELAX_FROM_PAIRS", 0)
            patch.setattr(anytime, "MOST_ROUNDS", 3)
            patch.setattr(curve, "RELAX_FROM_PAIRS", 0)
            patch.setattr(curve, "ROUNDS_PER_ENTRY", 2)
        yield
