"""A plan is plain data that says how to read each file. Flags, a saved file and a form edit it."""

import re
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field, fields, replace
from enum import Enum
from typing import Any, NamedTuple

from ..errors import InputError, require_one_of
from ..market.lists import SIDES
from ..phrases import suggestion
from ..tables import vocabulary as v
from ..tables.cells import split_list
from ..tables.sheet import HEADER_STYLES, Head
from .doubts import Alternative, Doubt
from .options import BRACKET_FORMATS, TABLE_FORMATS, Options

# The files of a plan. The first two are given by position, and the rest by the option of that name.
PARTS = {
    "doctors": "The doctors' preferences, or the whole market.",
    "hospitals": "The hospitals' preferences.",
    "capacities": "Each hospital's seats.",
    "supervisors": "Each supervisor's limit, and any ranking of the doctors.",
    "doctor-capacities": "Each doctor's places.",
}
SIDE_PARTS = tuple(PARTS)[2:]
WHOLE_LAYOUTS = ("json", "preflib", "brackets", *BRACKET_FORMATS)  # those that are no table
LAYOUTS = (*TABLE_FORMATS, "capacities", "priorities", *WHOLE_LAYOUTS)
VALUE_KINDS = ("ranks", "scores", "grades", "places", "ticks")
REPEATS = ("first", "last", "add", "teams")
ROW_NUMBERS, THE_REST = "#", "*"  # in place of headers, unless a column is called so


class Role(NamedTuple):
    about: str
    parts: Sequence[str] = SIDES  # where a picker offers it
    several: bool = False  # whether it takes a list of columns
    signs: Set[str] = frozenset()  # words in a header that make `guess` propose the role
    is_shared: bool = False  # whether its column may have another role too


ROLES = {
    "names": Role("the rows' names; several are joined, and # is the row", tuple(PARTS), True),
    "doctor": Role("the doctor of each pair", several=True),
    "hospital": Role("the hospital of each pair", several=True),
    "choices": Role("a choice each, best first", (*SIDES, "supervisors"), True),
    "ranking": Role("a whole list in each cell, best first", (*SIDES, "supervisors")),
    "grid": Role("a value for each partner; * is all the rest", (*SIDES, "supervisors"), True),
    "doctor-value": Role("the rank or score that the doctor gives", is_shared=True),
    "hospital-value": Role("the rank or score that the hospital gives", is_shared=True),
    "priority": Role("one value that ranks the doctor at every hospital"),
    "capacity": Role("the seats", tuple(PARTS)),
    "supervisor": Role("each hospital's supervisor", (*SIDES, "capacities")),
    "offers": Role("each supervisor's hospitals", ("supervisors",)),
    "team": Role("what tells a topic's rows apart", ("capacities",)),
    "minimum": Role(
        "the fewest that each runs with", (*SIDES, "capacities"), False, v.MINIMUM, True
    ),
    "fixed": Role("places that are fixed in advance", (*SIDES, "capacities"), False, v.FIXED),
    "group": Role("labels of groups that stay together", SIDES, False, v.GROUP, True),
    "category": Role("categories for quotas to count", SIDES, False, v.CATEGORY, True),
    "most-open": Role("how many of their hospitals may run", ("supervisors",), False, v.MOST_OPEN),
    "sent": Role("when the form was sent; a person's latest counts", several=True),
    "identity": Role("rows of one name must agree here, to be one person", several=True),
    "ignore": Role("left out", tuple(PARTS), True),
}
LISTING_ROLES = ("choices", "ranking", "grid")  # a table has at most one


class Evidence(Enum):
    """Why a column has its role. The values are for display alone."""

    PLANNED = "the plan says so"
    TOLD = "you said so"
    HEADED = "its header says so"
    KNOWN = "another file has these names"
    FIRST = "it comes first"
    DISTINCT = "its values differ from row to row"
    NAMELESS = "no column names the rows"
    KEY = "with the other names, it tells the rows apart"
    SERIES = "the headers are numbered, and the cells are names"
    POOL = "the columns draw on one pool of names"
    FOLLOWS = "the columns follow the names"
    LISTS = "the cells list names, best first"
    TICK_LISTS = "the cells list ticked boxes, which tie"
    NUMBERS = "the cells are numbers"
    GRADES = "the cells are grades"
    PLACES = "the cells are places in a list"
    TICKS = "the cells are ticks, which tie"
    WHOLE = "it is the only column of whole numbers"
    TIMES = "dates or times"
    PERSONAL = "it tells people apart"
    EMPTY = "empty"
    FIGURES = "numbers"
    ADDRESSES = "addresses"
    PROSE = "free text"
    IDS = "ids"
    TEXT = "other text"


def _key(about: str, kind: type = str, allowed: Sequence[str] = (), many: bool = False) -> Any:
    metadata = {"about": about, "kind": kind, "allowed": allowed, "many": many}
    return field(default=None, metadata=metadata)


@dataclass(frozen=True)
class Part:
    """How to read one file. None is not stated: `guess` may fill it in, and `read` does without."""

    name: str
    source: Any  # a path, a frame, a matrix or a dict
    sheet: str | None = _key("")
    separator: str | None = _key("")
    header: tuple[int, ...] | None = _key("the lines of the header", int, many=True)
    header_style: str | None = _key("how those lines make a header", str, HEADER_STYLES)
    headers: tuple[str, ...] | None = _key("in place of the file's own", many=True)
    lines: str | None = _key("the lines that count")
    length: int | None = _key("the file's last line, which must not change", int)
    comments: tuple[str, ...] | None = _key("rows that start so are left out", many=True)
    where: tuple[str, ...] | None = _key("only rows with these cells count", many=True)
    skip: tuple[str, ...] | None = _key("rows with these cells are left out", many=True)
    layout: str | None = _key("", str, LAYOUTS)
    rows: str | None = _key("the side that has a row each", str, SIDES)
    ranked_by: str | None = _key("", str, ("hospitals", "supervisors", "both"))
    values: tuple[str, ...] | None = _key("what the values are", str, VALUE_KINDS, True)
    places: tuple[int, ...] | None = _key("the place of each column of choices", int, many=True)
    items: tuple[str, ...] | None = _key("whom each column of the grid is about", many=True)
    brackets: str | None = _key("what the 4 of Kiln (4) is", str, ("seats", "name"))
    split: tuple[str, ...] | None = _key("these part names, as ; does; # is a number", many=True)
    blanks: tuple[str, ...] | None = _key("cells that mean no answer", many=True)
    unlimited: tuple[str, ...] | None = _key("capacities that mean no limit", many=True)
    repeats: str | None = _key("for a name with several rows", str, REPEATS)
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    evidence: Mapping[str, Evidence] = field(default_factory=dict, compare=False)  # by column

    @property
    def is_table(self) -> bool:
        return self.layout not in WHOLE_LAYOUTS

    @property
    def span(self) -> tuple[int, int | None]:
        found = re.fullmatch(r"\s*(\d{0,18})\s*\.\.\s*(\d{0,18})\s*", self.lines or "..")
        if not found or (found[2] and int(found[2]) < max(1, int(found[1] or 0))):
            raise InputError(f"--lines takes FIRST..LAST, such as 2..40, not {self.lines!r:.40}")
        return int(found[1] or 0), int(found[2]) if found[2] else None

    @property
    def head(self) -> Head:
        return Head(self.header or (), self.header_style or "plain", *self.span, self.headers or ())

    def with_key(self, key: str, value: Any, place: str) -> "Part":
        """The part with a key or a role as a file or an option states it."""
        if key not in (*KEYS, *ROLES):
            raise InputError(f"{place}: unknown key {key!r}{suggestion(key, [*KEYS, *ROLES])}")
        about: Mapping[str, Any] = KEYS.get(key, {"kind": str, "allowed": (), "many": True})
        entries = list(value) if isinstance(value, list | tuple) else [value]
        if about["many"] and isinstance(value, str):
            entries = split_list(value)
        if about["kind"] is int and not all(re.fullmatch("[0-9]{1,18}", str(e)) for e in entries):
            raise InputError(f"{place}: {key} takes whole numbers, not {value!r:.60}")
        entries = list(map(about["kind"], entries))
        for entry in entries if about["allowed"] else ():
            require_one_of(f"{place}: {key}", entry, about["allowed"])
        if len(entries) > 1 if key in ROLES else len(entries) != 1:
            is_list = ROLES[key].several if key in ROLES else about["many"]
            if not is_list:
                raise InputError(f"{place}: {key} takes one value, not {len(entries)}")
        if key in ROLES:
            return replace(self, columns={**self.columns, key: tuple(entries)})
        stated: Any = tuple(entries) if about["many"] else entries[0]
        return replace(self, **{key.replace("-", "_"): stated})


KEYS = {f.name.replace("_", "-"): f.metadata for f in fields(Part) if f.metadata}


@dataclass(frozen=True)
class Plan:
    parts: Mapping[str, Part]
    options: Options = field(default_factory=Options)  # those that a plan keeps
    doubts: Sequence[Doubt] = ()
    proposals: Sequence[Alternative] = ()  # options that may be wanted, and are not switched on
    notes: Sequence[str] = ()  # what the guess has to say

    @property
    def is_complete(self) -> bool:
        return all(part.layout for part in self.parts.values())
