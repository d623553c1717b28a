"""The roles of a table's columns: what was decided and why, or the readings left in doubt."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import InputError
from ..phrases import folded, listing
from ..tables import headers
from ..tables.options import ColumnReading, SourceReading
from ..tables.table import Table, remembered

TOLD, HEADED = "you said so", "its header says so"
_KINDS = {"empty": "empty", "number": "numbers", "time": "dates or times", "email": "addresses"}


class Known(NamedTuple):
    """Folded names from the other files: of the side whose table this is, and of its partners."""

    own: frozenset[str] = frozenset()
    others: frozenset[str] = frozenset()

    @classmethod
    def of(cls, own: Iterable[str] = (), others: Iterable[str] = ()) -> "Known":
        return cls(*(frozenset(map(folded, names)) - {""} for names in (own, others)))


class Found(NamedTuple):
    """Columns that share a role."""

    columns: Sequence[int]
    why: str

    @property
    def is_inferred(self) -> bool:
        return self.why not in (TOLD, HEADED)


@dataclass
class Roles:
    """A table with a row for each agent. Its `listed` columns hold choices, or values."""

    layout: str  # "choices" or "matrix"
    names: Found
    listed: Found
    places: Sequence[int] = ()  # of each column of choices; none if one column has whole lists
    labels: Sequence[str] = ()  # the partner that each column of values is about
    is_inferred: bool = False


class Reading(NamedTuple):
    """One way to read a table, with the arguments of `read` that ask for it."""

    meaning: str
    arguments: Mapping[str, object]


class DoubtError(InputError):
    """The cells and the headers leave several readings. The command line prints each command."""

    def __init__(self, doubt: str, readings: Sequence[Reading]) -> None:
        self.doubt, self.readings = doubt, readings
        ways = (
            f"{', '.join(f'{key}={value!r}' for key, value in arguments.items())} for {meaning}"
            for meaning, arguments in readings
        )
        super().__init__(f"{doubt}. Give {', or '.join(ways)}")

    def __reduce__(self) -> tuple[object, ...]:
        return DoubtError, (self.doubt, self.readings)


def doubt(table: Table, cause: str, readings: Sequence[Reading]) -> DoubtError:
    return DoubtError(f"{table.source}, {table.unit} {table.header_line}: {cause}", readings[:4])


def as_choices(table: Table, columns: Sequence[int]) -> Reading:
    return Reading(phrase(table, columns), {"choices": list(map(table.label, columns))})


def phrase(table: Table, columns: Sequence[int]) -> str:
    shown = [table.shown(at) for at in columns]
    return f"{shown[0]} to {shown[-1]}" if len(shown) > 3 else listing(shown, len(shown))


@remembered
def is_form(table: Table) -> bool:
    return bool(time_columns(table))


def time_columns(table: Table) -> list[int]:
    first = range(min(len(table.header), 40))
    return [at for at in first if table.profile(at).kind == "time" and at not in table.ignored()]


@remembered
def spoken_for(table: Table) -> frozenset[int]:
    """The columns that cannot be choices or values, by the user's word or their header."""
    roles = ("doctor", "hospital", "capacity", "priority", "supervisor")
    named = {at for role in roles for at in table.columns_for(role)}
    seats = {at for at, header in enumerate(table.header) if headers.is_capacity(header)}
    return frozenset(named | table.ignored() | (set() if table.columns_for("capacity") else seats))


def record(table: Table, layout: str, found: Mapping[str, Found], is_inferred: bool) -> None:
    """Keep each column's role for `inspect`. A reading that was inferred gets one line."""
    given = {at: (role, why) for role, (columns, why) in found.items() for at in columns}
    for role, why in (("priority", TOLD), ("supervisor", "it names the supervisors")):
        given = dict.fromkeys(table.columns_for(role), (role, why)) | given
    table.note_unused(given)
    columns = tuple(
        ColumnReading(table.label(at), *(given.get(at) or ("ignored", _content(table, at))))
        for at in range(len(table.header))
    )
    layout += "" if table.headed else ", with no header"
    table.options.readings.append(SourceReading(table.source, layout, columns))
    if is_inferred:
        parts = [f"{role} in {phrase(table, f.columns)}" for role, f in found.items() if f.columns]
        start = "" if table.headed else "no header, "
        table.note(f"Read {table.source} with {start}{'; '.join(parts)}. See `inspect` for why.")


def _content(table: Table, column: int) -> str:
    profile = table.profile(column)
    if column in table.ignored():
        return TOLD
    if profile.kind in _KINDS:
        return _KINDS[profile.kind]
    return "free text" if profile.is_prose else "ids" if profile.is_code else "other text"
