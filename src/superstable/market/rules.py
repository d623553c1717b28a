"""A scheme's rules as data. They go by name, so they outlast any renumbering of the market.

A rule's words are here. Its rows are in `allocation/rule_rows.py`, and its check in
`check/rules.py`. Each is one function, found by the rule's type.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, TypeVar

from ..phrases import Words, counted, listing, spoken


@dataclass(frozen=True)
class Rule:
    key: ClassVar[str]  # in JSON

    def words(self, words: Words) -> str:
        """The rule as a sentence, with no full stop."""
        raise NotImplementedError

    def doctor_names(self) -> tuple[str, ...]:
        return ()


@dataclass(frozen=True)
class HospitalRule(Rule):
    hospital: str


@dataclass(frozen=True)
class PairRule(Rule):
    doctor: str
    hospital: str

    def doctor_names(self) -> tuple[str, ...]:
        return (self.doctor,)

    def joined(self, verb: str, words: Words) -> str:
        return f"{spoken(self.doctor, words.doctor)} {verb} {spoken(self.hospital, words.hospital)}"


@dataclass(frozen=True)
class GroupRule(Rule):
    doctors: tuple[str, ...]

    def doctor_names(self) -> tuple[str, ...]:
        return self.doctors

    def who(self, words: Words) -> str:
        return listing((spoken(name, words.doctor) for name in self.doctors), len(self.doctors))


@dataclass(frozen=True)
class Minimum(HospitalRule):
    key = "minimums"
    least: int

    def words(self, words: Words) -> str:
        least = counted(self.least, words.doctor)
        return f"{spoken(self.hospital, words.hospital)} runs only with at least {least}"


@dataclass(frozen=True)
class MustRun(HospitalRule):
    key = "must_run"

    def words(self, words: Words) -> str:
        return f"{spoken(self.hospital, words.hospital)} must run"


@dataclass(frozen=True)
class Fixed(PairRule):
    key = "fixed"

    def words(self, words: Words) -> str:
        return self.joined("is fixed at", words)


@dataclass(frozen=True)
class Forbidden(PairRule):
    key = "forbidden"

    def words(self, words: Words) -> str:
        return self.joined("may not go to", words)


@dataclass(frozen=True)
class Together(GroupRule):
    key = "together"

    def words(self, words: Words) -> str:
        return f"{self.who(words)} stay together"


@dataclass(frozen=True)
class Apart(GroupRule):
    key = "apart"

    def words(self, words: Words) -> str:
        return f"{self.who(words)} are kept apart"


@dataclass(frozen=True)
class Quota(HospitalRule):
    key = "quotas"
    category: str
    least: int
    most: int | None

    def words(self, words: Words) -> str:
        if self.most is None:
            span = f"at least {self.least:,}"
        elif self.least in (0, self.most):
            span = f"{'exactly' if self.least else 'at most'} {self.most:,}"
        else:
            span = f"{self.least:,} to {self.most:,}"
        return (
            f"{spoken(self.hospital, words.hospital)} takes {span} of the category {self.category}"
        )


@dataclass(frozen=True)
class MostOpen(Rule):
    key = "most_open"
    supervisor: str
    most: int

    def words(self, words: Words) -> str:
        return f"{self.supervisor} runs at most {counted(self.most, words.hospital)}"


@dataclass(frozen=True)
class Even(Rule):
    key = "even"
    gap: int

    def words(self, words: Words) -> str:
        return (
            f"no running {words.hospital} with a free seat is more than "
            f"{counted(self.gap, words.doctor)} behind the fullest"
        )


Kind = TypeVar("Kind", bound=Rule)


@dataclass(frozen=True)
class Rulebook:
    """All of a market's rules, and each doctor's category, which the quotas count by."""

    rules: tuple[Rule, ...] = ()
    categories: Mapping[str, str] = field(default_factory=dict)

    def __iter__(self) -> Iterator[Rule]:
        return iter(self.rules)

    def __len__(self) -> int:
        return len(self.rules)

    @cached_property
    def binds(self) -> bool:
        """Whether any rule does more than take a pair out of the market."""
        idle = (isinstance(r, Forbidden) or (isinstance(r, Minimum) and r.least < 2) for r in self)
        return not all(idle)

    def of(self, kind: type[Kind]) -> list[Kind]:
        return [rule for rule in self.rules if isinstance(rule, kind)]
