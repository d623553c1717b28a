"""Solve a program with HiGHS, in this process."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..arrays.basics import Floats
from ..errors import InternalError
from .program import Program


class Answer(NamedTuple):
    """The best solution, if any, and a bound that no solution beats (infinite if none exists)."""

    values: Floats | None = None
    bound: float = -math.inf
    finished: bool = False


def run_highs(
    program: Program, seconds: float, tell: Callable[[Answer], None], stop: Callable[[], bool]
) -> Answer:
    """`tell` hears of each better solution and bound, and `stop` is asked now and then."""
    import highspy

    highs = highspy.Highs()
    options = {
        "output_flag": False,
        "time_limit": seconds,
        "mip_rel_gap": 0.0,  # the default stops within 0.01%, which is no proof
        "objective_bound": program.cutoff,
    }
    if program.whole:
        options["mip_abs_gap"] = 0.9
    if program.most_nodes is not None:
        options["mip_max_nodes"] = program.most_nodes
    for option, value in options.items():
        if highs.setOptionValue(option, value) != highspy.HighsStatus.kOk:
            raise InternalError(f"HiGHS refused the option {option}")
    if highs.passModel(highs_model(program)) == highspy.HighsStatus.kError:
        raise InternalError("HiGHS refused the model")
    bound = -math.inf

    def on_solution(event: Any) -> None:
        tell(Answer(np.array(event.data_out.mip_solution), bound))

    def on_pause(event: Any) -> None:
        nonlocal bound
        if bound < event.data_out.mip_dual_bound < program.cutoff:
            bound = event.data_out.mip_dual_bound
            tell(Answer(None, bound))
        if stop():
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_pause)
    highs.run()

    status, info, known = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = np.array(highs.getSolution().col_value) if found else None
    if status == known.kOptimal:
        least = info.mip_dual_bound if program.whole else info.objective_function_value
        return Answer(values, min(least, program.cutoff), True)
    # Every column is bounded, so "unbounded or infeasible" means infeasible.
    if status in (known.kInfeasible, known.kUnboundedOrInfeasible, known.kObjectiveBound):
        return Answer(None, program.cutoff, True)
    if status in (known.kTimeLimit, known.kInterrupt, known.kSolutionLimit):
        return Answer(values, bound)
    raise InternalError(f"HiGHS stopped with the status {highs.modelStatusToString(status)!r}")


def highs_model(program: Program) -> Any:
    import highspy

    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = len(program.cost), program.row_count
    model.col_cost_, model.col_upper_ = program.cost, program.upper
    model.col_lower_ = np.zeros(len(program.cost))
    model.row_lower_, model.row_upper_ = program.row_limits()
    matrix = model.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_, matrix.index_, matrix.value_ = program.matrix()
    kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
    model.integrality_ = [kinds[integer] for integer in program.integer.tolist()]
    return model
