"""Clauses and limits on counts, for Z3's SAT solver.

A literal is a variable's number, from 1, or minus that for its negation.
"""

from collections.abc import Iterable

from .clock import Clock

POLL = 0.05  # seconds between readings of the clock


def _written(literals: Iterable[int]) -> str:
    return " ".join(f"v{each}" if each > 0 else f"(not v{-each})" for each in literals)


class Clauses:
    """They reach Z3 as text, which it reads far faster than it builds Python's objects."""

    def __init__(self) -> None:
        import z3

        self._solver = z3.SolverFor("QF_FD", ctx=z3.Context())  # threads may not share a context
        # Keep limits on counts whole. Turning long ones into clauses takes seconds, with no break.
        self._solver.set("cardinality.solver", True, "pb.solver", "solver")
        self._unsent: list[str] = []
        self._variables = 0

    def variable(self) -> int:
        self._variables += 1
        self._unsent.append(f"(declare-const v{self._variables} Bool)")
        return self._variables

    def any_of(self, *literals: int) -> None:
        self._unsent.append(f"(assert (or {_written(literals)}))")

    def at_most(self, most: int, literals: list[int], *unless: int) -> None:
        if len(literals) > most:
            limit = f"((_ at-most {most}) {_written(literals)})"
            self._unsent.append(f"(assert (or {limit} {_written(unless)}))")

    def core(self, assumed: list[int], clock: Clock, conflicts: int) -> list[int] | None:
        """Some of these variables that cannot all be true, if so many conflicts can show it."""
        from concurrent.futures import ThreadPoolExecutor, wait

        import z3

        if clock.expired:
            return None
        self._solver.from_string("\n".join(self._unsent))
        self._unsent.clear()
        terms = [z3.Bool(f"v{each}", self._solver.ctx) for each in assumed]
        self._solver.set(max_conflicts=conflicts, ctrl_c=False)  # Ctrl-C is the clock's
        with ThreadPoolExecutor(1) as pool:
            job = pool.submit(self._solver.check, terms)
            try:
                while not clock.expired and wait([job], POLL).not_done:
                    pass
            finally:
                while not job.done():
                    self._solver.ctx.interrupt()
                    wait([job], POLL)
        if clock.expired or job.result() != z3.unsat:  # an interrupted context takes no more calls
            return None
        return [int(term.decl().name()[1:]) for term in self._solver.unsat_core()]
