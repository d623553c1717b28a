"""The commands that make random markets."""

import signal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import superstable as ss

from ..errors import InputError
from ..optimize.clock import DEFAULT_TIME_LIMIT
from ..output.atomic import replacing
from ..output.markets import instance_json
from ..output.writing import INSTANCE_SUFFIXES
from ..phrases import counted, printable
from ..results.display import columns
from ..results.document import FORMAT
from ..studies.generating import MODELS
from ..systems import on_sigterm
from .console import progress, say, say_json, tell
from .inputs import option
from .root import (
    ANSWER,
    INTERRUPTED,
    TERMINATED,
    AsJson,
    Seed,
    TimeLimit,
    check_output,
    command,
    output_option,
)

if TYPE_CHECKING:
    from polars import DataFrame

Doctors = Annotated[str, option("N", "How many doctors.")]
Hospitals = Annotated[str | None, option("N", "How many hospitals; by default just enough.")]
Model = Annotated[str, option("NAME", f"{', '.join(MODELS)}.")]
ListLength = Annotated[str, option("N", "How many hospitals each doctor lists.")]
Ties = Annotated[str, option("P", "The chance that an entry ties with the one above.")]
SideTies = Annotated[str | None, option("P", "That chance for this side alone.")]
Capacity = Annotated[str, option("N", "Seats at each hospital.")]
Skew = Annotated[str, option("X", "For popularity: hospital i has weight 1/i^X.")]
Grades = Annotated[str, option("N", "For graded: how many grades.")]
Supervisors = Annotated[str, option("N", "How many supervisors share the hospitals.")]
SupervisorCapacity = Annotated[str | None, option("N", "Each one's limit; by default just enough.")]
Places = Annotated[str, option("N", "Places for each doctor.")]
_KINDS = {
    "model": str,
    **dict.fromkeys(("doctors", "hospitals", "list_length", "capacity", "grades"), int),
    **dict.fromkeys(("supervisors", "supervisor_capacity", "places"), int),
    **dict.fromkeys(("ties", "doctor_ties", "hospital_ties", "skew"), float),
}


def _grid(options: dict[str, Any]) -> dict[str, list[Any]]:
    grid = {}
    for name, kind in _KINDS.items():
        try:
            if options[name] is not None:
                grid[name] = [kind(value.strip()) for value in options[name].split(",")]
        except ValueError:
            flag, expected = name.replace("_", "-"), "whole numbers" if kind is int else "numbers"
            raise InputError(f"--{flag} takes {expected}, not {options[name]!r}") from None
    return grid


@command
def generate(
    doctors: Doctors = "100",
    hospitals: Hospitals = None,
    model: Model = "uniform",
    list_length: ListLength = "10",
    ties: Ties = "0.1",
    doctor_ties: SideTies = None,
    hospital_ties: SideTies = None,
    capacity: Capacity = "1",
    skew: Skew = "1",
    grades: Grades = "5",
    supervisors: Supervisors = "0",
    supervisor_capacity: SupervisorCapacity = None,
    places: Places = "1",
    seed: Seed = 0,
    output: Annotated[
        str | None, output_option("Save the market, instead of printing JSON.")
    ] = None,
) -> int:
    """Draw a random market."""
    grid = _grid(locals())
    if any(len(values) > 1 for values in grid.values()):
        raise InputError("generate takes one value for each option; study takes lists")
    check_output(output, INSTANCE_SUFFIXES)
    instance = ss.generate(**{name: values[0] for name, values in grid.items()}, seed=seed)
    if output is None:
        say(instance_json(instance).rstrip())
    else:
        ss.write(instance, output)
        say(f"Wrote {instance} to {printable(output)}")
    return ANSWER


@command
def study(
    doctors: Doctors = "100",
    hospitals: Hospitals = None,
    model: Model = "uniform",
    list_length: ListLength = "10",
    ties: Ties = "0.1",
    doctor_ties: SideTies = None,
    hospital_ties: SideTies = None,
    capacity: Capacity = "1",
    skew: Skew = "1",
    grades: Grades = "5",
    supervisors: Supervisors = "0",
    supervisor_capacity: SupervisorCapacity = None,
    places: Places = "1",
    seeds: Annotated[int, option("N", "Markets at each point of the grid.")] = 100,
    output: Annotated[
        str | None, output_option("A .csv with a row a market, resumed if it exists.")
    ] = None,
    plot: Annotated[str | None, option("FILE", "A plot, as .png, .svg or .pdf.")] = None,
    workers: Annotated[int | None, option("N", "Local processes; by default one a core.")] = None,
    scheduler: Annotated[str | None, option("ADDRESS", "Run on this Dask cluster.")] = None,
    measures: Annotated[str, option("ties,both", "Also search for these repairs.")] = "",
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    as_json: AsJson = False,
) -> int:
    """Measure how often and how badly super-stability fails.

    Each option of the market takes a list, as in --ties 0,0.1,0.2.
    """
    grid = _grid(locals())
    searches: Any = [name.strip() for name in measures.split(",") if name.strip()]
    check_output(output, (".csv",))
    check_output(plot, (".png", ".svg", ".pdf"))
    try:
        with on_sigterm(_unwind), progress("starting"):
            rows = ss.study(
                grid,
                seeds,
                output=output,
                workers=workers,
                scheduler=scheduler,
                measures=searches,
                time_limit=time_limit,
            )
    except KeyboardInterrupt as stop:
        kept = f"The finished rows are in {output}, and the same command resumes."
        tell("Interrupted. ", kept if output else "With -o FILE, finished rows are kept.")
        return TERMINATED if isinstance(stop, _Terminated) else INTERRUPTED
    if plot is not None:
        from ..present.canvas import house_style

        with house_style(), replacing(plot) as draft:
            ss.plot_study(rows).savefig(draft, format=Path(plot).suffix[1:].lower(), dpi=130)
    if as_json:
        say_json({"format": FORMAT, "points": ss.summarise_study(rows).to_dicts()})
    else:
        say(f"Means over {counted(seeds, 'market')}, with 95% confidence intervals.\n")
        say(_table(rows))
    return ANSWER


class _Terminated(KeyboardInterrupt):
    """SIGTERM, which is how a batch system or `timeout` presses Ctrl-C."""


def _unwind() -> None:
    # `timeout` signals the process and then its group, which must not cut the saving short.
    signal.signal(signal.SIGTERM, lambda *_: None)
    raise _Terminated


def _table(rows: "DataFrame") -> str:
    from ..studies.estimates import measured, varying

    def estimate(point: dict[str, Any], name: str) -> str:
        mean, low, high = (point[name + end] for end in ("", "_low", "_high"))
        if mean is None:
            return ""
        return f"{mean:.2f}" + ("" if low is None else f" ({low:.2f} to {high:.2f})")

    settings = varying(rows)
    if "doctor_ties" in settings and "hospital_ties" not in settings:
        settings.insert(settings.index("doctor_ties") + 1, "hospital_ties")
    shown = [  # a bound is of interest only where some search left a gap
        name
        for name in measured(rows)
        if not name.endswith("_bound") or not rows[name].equals(rows[name.removesuffix("_bound")])
    ]
    lines = [
        [*(str(point[name]) for name in settings), *(estimate(point, name) for name in shown)]
        for point in ss.summarise_study(rows).to_dicts()
    ]
    return "\n".join(columns([[*settings, *shown], *lines]))
