"""The types of the public interface: the values that options take, and what may be passed."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NotRequired, Protocol, TypedDict, get_args

import numpy as np
from numpy.typing import NDArray

Side = Literal["doctors", "hospitals"]
Fairness = Literal["egalitarian", "regret"]
Sides = Literal["hospitals", "doctors", "both"]
Stability = Literal["super", "strong", "weak"]
Status = Literal["solved", "feasible", "infeasible", "unknown"]
Aim = Literal["placed", "first-choices", "worst-first", "points", "lottery"]
Lottery = Literal["single", "per-hospital"]
SeatChange = Literal["add", "remove"]
Model = Literal["uniform", "popularity", "master", "graded"]
TableFormat = Literal["pairs", "long", "matrix", "choices"]
BracketFormat = Literal["algmatch", "glasgow", "matchingproblems", "no-capacity"]
ReadFormat = Literal["json", "preflib"] | TableFormat | BracketFormat
WrittenFormat = Literal["json", "pairs"] | BracketFormat

STABILITIES: tuple[Stability, ...] = get_args(Stability)
FAIRNESSES: tuple[Fairness, ...] = get_args(Fairness)
STATUSES: tuple[Status, ...] = get_args(Status)

FilePath = str | os.PathLike[str]
Name = str | int
AgentName = Name | tuple[str, Name]  # the second form says the side: ("doctor", "ana")
# A mapping's key type must match exactly, so each that people use is spelled out.
Counts = Mapping[str, int] | Mapping[int, int] | Mapping[Name, int]
Costs = (
    Mapping[str, float]
    | Mapping[int, float]
    | Mapping[tuple[str, str], float]
    | Mapping[AgentName, float]
)
Entries = Iterable[Name | Iterable[Name]]
Preferences = Mapping[str, Entries] | Mapping[int, Entries] | Mapping[Name, Entries]
Document = Mapping[str, object]


class Supervisor(TypedDict):
    """A supervisor's limit in all, its hospitals, and its ranking of the doctors if it has one."""

    capacity: int
    hospitals: Sequence[Name]
    ranking: NotRequired[Entries]


SupervisorEntries = Mapping[str, Supervisor] | Mapping[int, Supervisor]


class Frame(Protocol):
    """A Polars or pandas frame."""

    @property
    def columns(self) -> Iterable[object]: ...


Source = FilePath | Frame | NDArray[np.number[Any]] | Document
CountSource = Source | Counts | Sequence[int]
Pairs = Iterable[Sequence[Name | None]] | Mapping[str, Name | None] | Mapping[int, Name | None]
