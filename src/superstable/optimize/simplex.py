"""A linear program that is solved again and again, as its columns are fixed and freed."""

from typing import NamedTuple

import numpy as np

from ..arrays.basics import Floats
from .clock import Clock
from .highs import highs_model
from .program import Program


class Vertex(NamedTuple):
    cost: float
    values: Floats
    duals: Floats


class Simplex:
    def __init__(self, program: Program, presolve: bool = True) -> None:
        import highspy

        self.program, self.highs = program, highspy.Highs()
        self._optimal = highspy.HighsModelStatus.kOptimal
        self.highs.setOptionValue("output_flag", False)
        if not presolve:  # a presolved run that is paused starts again from nothing
            self.highs.setOptionValue("presolve", "off")
        self.highs.passModel(highs_model(program))

    def fix(self, column: int, value: int | None) -> None:
        bounds = (0, self.program.upper[column]) if value is None else (value, value)
        self.highs.changeColBounds(column, *bounds)

    def add_rows(self, rows: Program) -> None:
        starts, columns, weights = rows.matrix()
        self.highs.addRows(
            rows.row_count, *rows.row_limits(), len(columns), starts, columns, weights
        )

    def solve(self, clock: Clock) -> Vertex | None:
        """None if the clock expires, or HiGHS fails. Its own limit counts all its runs so far."""
        while not clock.expired:
            self.highs.setOptionValue(
                "time_limit", self.highs.getRunTime() + min(clock.remaining, 1)
            )
            self.highs.run()
            if self.highs.getModelStatus() == self._optimal:
                found = self.highs.getSolution()
                cost = self.highs.getInfo().objective_function_value
                return Vertex(cost, np.array(found.col_value), np.array(found.row_dual))
            if self.highs.getModelStatus().name != "kTimeLimit":
                break
        return None
