"""All that the user has said, as plain data. Undo goes back to an earlier `State`.

A file is named by its place in the scheme's folder, and never changes once it is there.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

from ..optimize.clock import DEFAULT_TIME_LIMIT
from ..results.questions import AllocateQuestion


@dataclass(frozen=True)
class Inputs:
    """What a market is read from."""

    files: Mapping[str, str] = field(default_factory=dict)  # by part of the plan
    saved: str | None = None  # a plan that says how to read them
    keywords: Mapping[str, Any] = field(default_factory=dict)  # of `read`; none is a path
    rules: str | None = None
    answers: list[str] = field(default_factory=list)

    @property
    def key(self) -> str:
        return hashlib.sha256(json.dumps(asdict(self)).encode()).hexdigest()[:16]

    @property
    def bare(self) -> "Inputs":
        """Without the sheets that name people, who may be gone from a newer export."""
        return replace(self, rules=None, answers=[])

    @property
    def deciding(self) -> "Inputs":
        """Without the carried columns, on which no allocation depends."""
        return self.with_keywords(carry=None)

    def with_keywords(self, **changes: Any) -> "Inputs":
        """None takes a keyword away."""
        both = {**self.keywords, **changes}
        return replace(self, keywords={key: v for key, v in both.items() if v is not None})


@dataclass(frozen=True)
class Aim:
    aim: str = "placed"
    points: str = ""
    seed: int = 0
    stability: Literal["best", "weak"] = "best"
    time_limit: float = field(default=DEFAULT_TIME_LIMIT, compare=False)

    @classmethod
    def of(cls, asked: AllocateQuestion) -> "Aim":
        return cls(asked.aim, ",".join(map(str, asked.points)), asked.seed, asked.stability)


@dataclass(frozen=True)
class Run:
    """A search, with what it was asked."""

    inputs: Inputs
    aim: Aim
    previous: str | None
    result: str


@dataclass(frozen=True)
class State:
    label: str = ""  # the change that led here
    inputs: Inputs = field(default_factory=Inputs)
    aim: Aim = field(default_factory=Aim)
    run: Run | None = None
    published: str | None = None  # the last allocation, from which the fewest should move
    is_example: bool = False

    @property
    def fresh_run(self) -> Run | None:
        """The run, unless something has changed since."""
        return self.run if self.run and self.asks_as(self.run) else None

    def asks_as(self, run: Run) -> bool:
        return (run.inputs.deciding, run.aim) == (self.inputs.deciding, self.aim)

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> "State":
        def typed(own: Mapping[str, Any]) -> dict[str, Any]:
            return {**own, "inputs": Inputs(**own["inputs"]), "aim": Aim(**own["aim"])}

        return replace(cls(**typed(saved)), run=saved["run"] and Run(**typed(saved["run"])))
