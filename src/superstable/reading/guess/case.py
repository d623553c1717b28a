"""One table while its part of the plan is worked out, and the readings that compete for it."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from enum import IntEnum
from typing import Any, NamedTuple

from ...market.lists import DOCTORS, HOSPITALS
from ...phrases import folded, listing
from ...tables.sheet import Sheet
from ..doubts import Alternative, Doubt, setting
from ..layouts.pairs import ROLE
from ..opening import Files
from ..plan import ROLES, Evidence, Part
from ..planned import columns_of, counted_rows, with_row_numbers
from .profiles import Column

_FLAGS = {"choices": "choices", "grid": "choices", "layout": "format", "where": "where"}


class Known(NamedTuple):
    """Folded names from the other files: of the side whose table this is, and of its partners."""

    own: frozenset[str] = frozenset()
    others: frozenset[str] = frozenset()
    both: frozenset[str] = frozenset()

    @classmethod
    def of(cls, own: Iterable[str] = (), others: Iterable[str] = ()) -> "Known":
        ours, theirs = (frozenset(map(folded, names)) - {""} for names in (own, others))
        return cls(ours, theirs, ours | theirs)


class Strength(IntEnum):
    """How well a set of columns claims to hold the preferences. Equal claims make a doubt."""

    STRAY, WEAK, PARTIAL, SHAPED, ASKED, WORDED = range(6)


class Block(NamedTuple):
    """Columns that may hold the preferences."""

    role: str  # "choices", "ranking", "grid", or "pairs" for the two columns of names
    columns: list[Column]
    evidence: Evidence
    strength: Strength
    is_known: bool = False  # the other files have its names, which outweighs any strength


def phrase(columns: Sequence[Column]) -> str:
    shown = [column.shown for column in columns]
    return f"{shown[0]} to {shown[-1]}" if len(shown) > 3 else listing(shown, len(shown))


def labels(columns: Iterable[Column]) -> list[str]:
    return [column.label for column in columns]


class Case:
    """`part` has what is settled, apart from the `roles`. Only its first doubt is kept."""

    def __init__(self, part: Part, files: Files, is_alone: bool = False) -> None:
        self.part, self.options, self.is_alone = part, files.options, is_alone
        self.files = replace(files, options=replace(files.options, notes=[]))  # reading notes those
        self.is_saved, self.is_header_guessed, self.known = False, False, Known()
        self.side = HOSPITALS if part.name in ("hospitals", "supervisors") else DOCTORS
        self.roles: dict[str, list[Column]] = {}
        self.evidence: dict[int, Evidence] = {}
        self.doubts: list[Doubt] = []
        self.notes: list[str] = []
        self.proposals: list[Alternative] = []
        self.sheet = files.sheet(part)

    def cut(self, **keys: Any) -> None:
        """Take the table afresh, with these keys changed."""
        self.state(**keys)
        whole = with_row_numbers(self.files.table(self.part), self.part)
        stated, self.table = columns_of(whole, self.part), counted_rows(whole, self.part)
        self.columns = [Column(self.table, at, self.options) for at in range(len(whole.header))]
        found = {role: [c.at for c in columns] for role, columns in self.roles.items()} or stated
        self.roles = {role: [self.columns[at] for at in own] for role, own in found.items()}
        why = Evidence.PLANNED if self.is_saved else Evidence.TOLD
        self.evidence = {at: why for own in stated.values() for at in own} | self.evidence
        self.is_form = any(c.kind == "time" for c in self.columns[:40] if c.scale != "numbers")

    def state(self, **keys: Any) -> None:
        self.part = replace(self.part, **keys)

    def trial(self) -> "Case":
        """A copy to try a guess on."""
        other = copy(self)
        other.roles, other.evidence = dict(self.roles), dict(self.evidence)
        other.doubts, other.notes, other.proposals = [], [], []
        return other

    @property
    def is_file(self) -> bool:
        return isinstance(self.sheet, Sheet)

    @property
    def free(self) -> list[Column]:
        taken = {column.at for columns in self.roles.values() for column in columns}
        return [column for column in self.columns if column.at not in taken]

    def at(self, *roles: str) -> list[Column]:
        """The columns of the first of these roles that has any."""
        return next(filter(None, map(self.roles.get, roles)), [])

    def names(self, *roles: str) -> Sequence[str]:
        columns = [column.at for column in self.at(*roles)]
        return self.table.names(*columns)[0].all if columns else ()

    def give(self, role: str, columns: Sequence[Column], evidence: Evidence) -> None:
        self.roles[role] = list(columns)
        self.evidence = dict.fromkeys((column.at for column in columns), evidence) | self.evidence

    def way(self, text: str, **keys: Any) -> Alternative:
        """An alternative that sets these keys. With one table, the usual flags may do it."""
        stated, flags = setting(text, self.part.name, **keys), dict[str, Any]()
        for key, value in keys.items():
            role = ROLE[self.side] if key == "names" else key
            if key == "header":
                flags["header"] = bool(value)
            elif key in _FLAGS and value:
                flags[_FLAGS[key]] = value
            elif key in ROLES and len(value) == 1:
                flags.setdefault("columns", {})[role] = value[0]
            else:
                return stated
        is_usual = self.is_alone and self.options.set.keys().isdisjoint(stated.arguments["set"])
        return Alternative(text, flags) if is_usual else stated

    def ask(self, kind: str, text: str, ways: Sequence[Alternative]) -> None:
        """Record a doubt. The guess goes on by the first alternative, to show all that it can."""
        self.doubts = self.doubts or [
            Doubt(kind, self.part.name, str(self.table.error(text)), ways)
        ]

    def propose(self, text: str, **arguments: Any) -> None:
        """Name an option that may be wanted, without switching it on."""
        self.proposals.append(Alternative(text, arguments))
