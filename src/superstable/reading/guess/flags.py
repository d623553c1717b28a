"""Put what the options say of a table into its part of the plan. They win over a saved plan."""

from collections.abc import Sequence
from dataclasses import replace

from ...errors import InputError
from ...market.lists import SIDES
from ...phrases import suggestion
from ...tables.cells import split_list
from ...tables.table import Table
from ..layouts.pairs import ROLE
from ..options import Options
from ..plan import LISTING_ROLES, PARTS, ROLES, ROW_NUMBERS, Part
from ..planned import condition
from .case import Case

# In these files the rows are agents of one kind, whose role then names them.
_ROWS_OF = {"capacities": "hospital", "supervisors": "supervisor", "doctor-capacities": "doctor"}


def edits_of(name: str, options: Options) -> dict[str, object]:
    """The keys that --set has for this part."""
    edits: dict[str, object] = {}
    for path, value in options.set.items():
        part, _, key = str(path).partition(".")
        if part not in PARTS or not key:
            raise InputError(f"--set takes PART.KEY=VALUE, where the parts are {', '.join(PARTS)}")
        edits |= {key.replace("_", "-"): value} if part == name else {}
    return edits


def with_edits(part: Part, options: Options) -> Part:
    """The part with the keys that --set has for it. Its roles wait until the table is cut."""
    for key, value in edits_of(part.name, options).items():
        part = part if key in ROLES else part.with_key(key, value, f"--set {part.name}")
    return part


def _listed(table: Table, wanted: str | Sequence[str]) -> list[int]:
    """The columns of A,B or FIRST..LAST, if this table has them all."""
    if isinstance(wanted, str):
        wanted = [wanted] if table.find(wanted) is not None else split_list(wanted)
    columns: list[int] = []
    for entry in wanted:
        ends = [entry] if table.find(entry) is not None else entry.split("..", 1)
        first, last = table.find(ends[0].strip()), table.find(ends[-1].strip())
        if first is None or last is None:
            return []
        columns += range(first, last + 1) if first <= last else range(first, last - 1, -1)
    return list(dict.fromkeys(columns))


def _told(part: Part, table: Table, role: str, labels: Sequence[str]) -> Part:
    """The part with a role for these columns. Those that had the role are then left out."""
    is_by_row = part.layout not in (None, "pairs", "long")
    role = "names" if role in ROLE and is_by_row else role
    replaced = {role, "identity"} if role == "names" else {role}
    if role in LISTING_ROLES and labels:
        replaced, part = {*LISTING_ROLES}, replace(part, layout=None, items=None, places=None)
    taken, shares = set(map(table.find, labels)), ROLES[role].is_shared

    def stays(other: str) -> bool:
        return (shares or ROLES[other].is_shared) and not {role, other} & {"ignore", *LISTING_ROLES}

    columns = {
        other: tuple(n for n in own if table.find(n) not in taken or stays(other))
        for other, own in part.columns.items()
        if other not in replaced
    }
    if role != "ignore" and "ignore" in columns:
        lost = (n for other in sorted(replaced) for n in part.columns.get(other, ()))
        columns["ignore"] += tuple(n for n in lost if table.find(n) not in taken)
    return replace(part, columns=columns | {role: tuple(labels)})


def take_flags(case: Case, used: set[tuple[str, str]]) -> None:
    """`used` collects the options that found their columns in some table."""
    options, part, table = case.options, case.part, case.files.table(case.part)
    if case.is_saved:
        part = replace(part, columns={"ignore": (), **part.columns})
    is_side_file = part.name in _ROWS_OF
    ignored = [at for header in options.ignore if (at := table.find(header)) is not None]
    if options.choices and (chosen := _listed(table, options.choices)):
        used.add(("--choices", ""))
        if part.name in ROLES["choices"].parts:
            part = _told(
                part, table, "choices", [table.labels[c] for c in chosen if c not in ignored]
            )
    for role, wanted in options.columns.items():
        whole = table.find(wanted := str(wanted))
        found = [whole] if whole is not None else list(map(table.find, wanted.split("+")))
        names = [table.labels[at] for at in found if at is not None]
        if None in found:
            is_own = wanted == ROW_NUMBERS and part.name == f"{role}s" and not is_side_file
            role, names = "names", [ROW_NUMBERS] * is_own
        if names:
            used.add(("--column", wanted))
            role = "names" if _ROWS_OF.get(part.name) == role else role
            is_ranker = part.name == "supervisors" and role in ("doctor", "hospital-value")
            if not is_side_file or part.name in ROLES[role].parts or is_ranker:
                part = _told(part, table, role, names if ROLES[role].several else names[:1])
    used |= {("--ignore", header) for header in options.ignore if table.find(header) is not None}
    if ignored:
        left_out = [*part.columns.get("ignore", ()), *(table.labels[at] for at in ignored)]
        part = _told(part, table, "ignore", list(dict.fromkeys(left_out)))
    where = [entry for entry in options.where if condition(table, entry)]
    if where and (part.name in SIDES or not used.issuperset(("--where", e) for e in where)):
        used |= {("--where", entry) for entry in where}
        part = replace(part, where=tuple(where))
    for role, value in edits_of(part.name, options).items():
        if role in ROLES:
            part = _told(part, table, role, part.with_key(role, value, "--set").columns[role])
    case.part = with_edits(part, options)


def require_used(options: Options, used: set[tuple[str, str]], tables: Sequence[Table]) -> None:
    wanted = [("--column", str(header)) for header in options.columns.values()]
    wanted += [("--ignore", header) for header in options.ignore]
    wanted += [("--where", entry) for entry in options.where]
    for flag, header in (each for each in [*wanted, ("--choices", "")] if each not in used):
        if flag == "--choices":
            if not (entries := options.choices):
                return
            entries = split_list(entries) if isinstance(entries, str) else entries
            ends = [end.strip() for entry in entries for end in entry.split("..")]
            absent = (end for end in ends if all(table.find(end) is None for table in tables))
            header = next(absent, ",".join(ends))
        header = header.partition("=")[0] if flag == "--where" else header
        hint = suggestion(header, (label for table in tables for label in table.labels))
        raise InputError(f"{flag}: no column is called {header!r}{hint}")
