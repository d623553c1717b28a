"""What was asked. A result carries it, so that the checker knows what "best" means."""

import math
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Literal, TypeVar, get_args

import numpy as np

from ..arrays.basics import Array, Floats, Mask
from ..errors import InputError, require_count, require_one_of
from ..market.from_dicts import from_series
from ..market.instance import Instance
from ..market.kinds import FAIRNESSES, STABILITIES, Aim, Fairness, Side, Stability
from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..market.lookup import find_agent

Agent = tuple[int, int]  # side and index
MIN_COST, MAX_COST = 1e-15, 1e15
MAX_POINTS = 100_000
AIMS: tuple[Aim, ...] = get_args(Aim)


@dataclass(frozen=True)
class SolveQuestion:
    stability: Stability | Literal["best"] = "super"
    optimal: Side | Fairness = "doctors"
    seed: int = 0
    lottery: str = "single"
    largest: bool = False

    def __post_init__(self) -> None:
        require_one_of("stability", self.stability, (*STABILITIES, "best"))
        require_one_of("optimal", self.optimal, (*SIDES, *FAIRNESSES))
        require_one_of("lottery", self.lottery, ("single", "per-hospital"))
        object.__setattr__(self, "seed", require_count("seed", self.seed))
        if self.optimal in FAIRNESSES and self.stability != "super":
            raise InputError(
                f"--optimal {self.optimal} chooses among the super-stable matchings, so it cannot "
                f"go with --stability {self.stability}"
            )
        if self.largest and self.stability not in ("weak", "best"):
            raise InputError(
                f"--largest needs --stability weak or best: under {self.stability} stability "
                "every stable matching has the same size"
            )

    @property
    def proposers(self) -> int:
        """The side that proposes. The search for the fairest starts from the doctors' best."""
        return HOSPITALS if self.optimal == "hospitals" else DOCTORS


class Unasked(SolveQuestion):
    """Stands for the question of a matching from elsewhere, which claims only to be stable."""


@dataclass(frozen=True)
class AllocateQuestion:
    aim: str = "placed"
    stability: Literal["best", "weak"] = "best"
    seed: int = 0
    points: tuple[int, ...] = ()  # for each choice, under the aim "points"
    previous: tuple[tuple[str, str], ...] | None = None  # an earlier allocation, by name

    def __post_init__(self) -> None:
        require_one_of("aim", self.aim, AIMS)
        require_one_of("stability", self.stability, ("best", "weak"))
        object.__setattr__(self, "seed", require_count("seed", self.seed))
        object.__setattr__(self, "points", as_points(self.points))
        if self.aim == "points" and not self.points:
            raise InputError("--aim points needs a figure for each choice, as in --points 10,6,3")
        if self.points and self.aim != "points":
            raise InputError(f"--points goes with --aim points, not with --aim {self.aim}")
        if self.previous is not None and self.aim == "lottery":
            raise InputError("--aim lottery draws afresh, so it cannot go with --previous")


def as_points(given: object) -> tuple[int, ...]:
    if isinstance(given, str):
        given = [int(part) if part.strip().isdecimal() else part for part in given.split(",")]
    if not isinstance(given, Iterable | None) or isinstance(given, Mapping | Set):
        raise InputError(f"--points needs a figure for each choice, in order, not {given!r:.60}")
    points = tuple(require_count("each of --points", n) for n in (() if given is None else given))
    if max(points, default=0) > MAX_POINTS:
        raise InputError(f"--points may be at most {MAX_POINTS:,}")
    if list(points) != sorted(points, reverse=True):
        raise InputError("--points may not give a later choice more than an earlier choice")
    return points


@dataclass(frozen=True)
class SeatQuestion:
    seats: str

    def __post_init__(self) -> None:
        require_one_of("seats", self.seats, ("add", "remove"))

    @property
    def sign(self) -> int:
        return 1 if self.seats == "add" else -1


@dataclass(frozen=True)
class AgentQuestion:
    """Which agents to change, at the least cost."""

    sides: str
    budgets: tuple[int | None, int | None] = (None, None)
    costs: Mapping[Agent, float] = field(default_factory=dict)
    keep: frozenset[Agent] = frozenset()

    def open_sides(self) -> list[int]:
        """The sides whose agents may be changed."""
        return [
            side
            for side in (DOCTORS, HOSPITALS)
            if self.sides in (SIDES[side], "both") and self.budgets[side] != 0
        ]

    def only_side(self) -> int | None:
        """The one side that the question is about, if there is just one."""
        sides = self.open_sides() if self.sides == "both" else [SIDES.index(self.sides)]
        return sides[0] if len(sides) == 1 else None

    def prices(self, instance: Instance, side: int) -> Floats:
        price = np.ones(len(instance.names[side]))
        for (its_side, agent), cost in self.costs.items():
            if its_side == side:
                price[agent] = cost
        return price

    def changeable(self, instance: Instance, side: int) -> Mask:
        allowed = np.full(len(instance.names[side]), side in self.open_sides())
        allowed[[agent for its_side, agent in self.keep if its_side == side]] = False
        return allowed

    def cost_of(self, changed: tuple[Array, Array]) -> float:
        if not self.costs:
            return sum(map(len, changed))
        return tidy(
            math.fsum(
                self.costs.get((side, agent), 1.0)
                for side, agents in enumerate(changed)
                for agent in agents.tolist()
            )
        )


class DeleteQuestion(AgentQuestion):
    """The change is to delete them."""


class TiesQuestion(AgentQuestion):
    """The change is that they break a tie."""


MatchQuestion = SolveQuestion | AllocateQuestion
Question = MatchQuestion | SeatQuestion | AgentQuestion
Asked = TypeVar("Asked", bound=AgentQuestion)


def tidy(cost: float) -> float:
    """A whole number as an int, and 0.1 + 0.2 as 0.3."""
    return int(cost) if float(cost).is_integer() else float(f"{cost:.15g}")


def as_cost(value: object, place: str) -> float:
    if isinstance(value, Real) and not isinstance(value, bool):
        number: float = value  # type: ignore[assignment]
        if number == 0 or MIN_COST <= number <= MAX_COST:
            return float(number)
    span = f"0, or from {MIN_COST:g} to {MAX_COST:g}"
    raise InputError(f"{place}: a cost must be a number, {span}, not {value!r:.60}")


def agent_names(given: object) -> list[object]:
    """The agents in an option that may be None, one name or several."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(given)
    return [] if given is None else [given]


def agent_question(
    kind: type[Asked],
    instance: Instance,
    delete: str,
    budgets: tuple[int | None, int | None],
    costs: Mapping[Any, Any] | None,
    keep: object,
) -> Asked:
    """Check a request to change agents, and resolve its names."""
    require_one_of("delete", delete, ("hospitals", "doctors", "both"))
    limits: list[int | None] = [None, None]
    for side, label in enumerate(SIDES):
        if budgets[side] is not None:
            limits[side] = require_count(f"--max-{label}", budgets[side])
            if delete not in (label, "both"):
                raise InputError(
                    f"--max-{label} contradicts --delete {delete}: "
                    f"use --delete {label} or --delete both"
                )
    costs = from_series(costs)
    if costs is not None and not isinstance(costs, Mapping):
        raise InputError(f"costs: expected agents mapped to numbers, not {costs!r:.60}")
    priced: dict[Agent, float] = {}
    for reference, cost in (costs or {}).items():
        agent = find_agent(instance, reference, "costs")
        if agent in priced:
            raise InputError(f"costs: {reference!r} is given a cost twice")
        priced[agent] = as_cost(cost, f"costs[{reference!r}]")
    kept = frozenset(find_agent(instance, reference, "--keep") for reference in agent_names(keep))
    return kind(delete, (limits[0], limits[1]), priced, kept)
