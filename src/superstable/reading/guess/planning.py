"""`guess`: fill in whatever the options and a saved plan leave unsaid, and list the doubts."""

from collections.abc import Collection, Set
from contextlib import suppress
from dataclasses import replace
from typing import cast

import numpy as np

from ...errors import InputError
from ...market.lists import DOCTORS, HOSPITALS, SIDES
from ...phrases import folded
from ...tables import headers
from ...tables import vocabulary as v
from ...tables.sheet import Sheet
from ..doubts import Alternative, DoubtError
from ..layouts.pairs import ROLE
from ..layouts.preflib import alternative_numbers, read_preflib
from ..opening import Files
from ..options import Options
from ..plan import LISTING_ROLES, PARTS, ROLES, THE_REST, WHOLE_LAYOUTS, Evidence, Part, Plan
from . import counts, directions, rows
from . import thresholds as t
from .case import Case, Known, labels
from .directions import BySide
from .flags import edits_of, require_used, take_flags, with_edits
from .heading import title_notes, with_header
from .layout import pick_layout, require_no_seats
from .names import NOUNS, pick_identity, pick_names
from .pair_keys import has_both_nouns, headed_values, owner_of, pick_pair_names, pick_pair_values
from .profiles import Column, in_order, pieces
from .sheets import leading_side, with_sheets

_CONTENT = {"empty": Evidence.EMPTY, "number": Evidence.FIGURES, "time": Evidence.TIMES}
_SURE = (Evidence.PLANNED, Evidence.TOLD, Evidence.HEADED)


def guess(parts: dict[str, Part], files: Files) -> Plan:
    """The plan for these parts, which may state nothing but their sources."""
    options, notes = files.options, list[str]()
    kept = Options(**options.given(only_kept=True))
    parts = {name: _with_flags(part, options) for name, part in parts.items()}
    for name, part in parts.items():
        label = name.replace("-", "_") if name not in SIDES else f"the {name}' input"
        files.open(part, label if name != "doctors" or "hospitals" in parts else "the input")
    try:
        parts = with_sheets(parts, files, notes)
    except DoubtError as error:
        return Plan(parts, kept, error.doubts)
    for name in (name for name in PARTS if name not in parts and edits_of(name, options)):
        raise InputError(f"--set: this input has no file of {name}")
    cases, used = {}, set[tuple[str, str]]()
    for name in (name for name in PARTS if name in parts):
        source, kind, _ = files.open(part := with_edits(parts[name], options))
        if kind in ("table", "workbook"):
            cases[name] = _case(part, files, name == "doctors" and "hospitals" not in parts, used)
        elif name in SIDES and "hospitals" in parts:
            held = "is PrefLib's" if kind == "preflib" else "holds both sides"
            raise InputError(f"{source} {held}, so it takes no second file")
        elif name not in SIDES and kind != "json":
            raise InputError(f"{source}: expected a table (CSV, TSV or Excel)")
        elif name in SIDES and (options.scores or options.lines):
            flag = "--scores" if options.scores else "--lines"
            raise InputError(f"{source} holds lists, best first, so {flag} does not apply")
        else:
            parts[name] = replace(part, layout=part.layout or kind)
    require_used(options, used, [case.table for case in cases.values()])
    if "supervisor" in options.columns and "supervisors" not in parts:
        raise InputError("--column supervisor=HEADER needs their limits, in --supervisors FILE")
    if options.grades and not any(case.is_saved for case in cases.values()):
        cells = counts.mentions(list(cases.values()))
        if not any(folded(grade) in cells for grade in options.grades):
            raise InputError(f"--grades: no table has a cell such as {options.grades[0]!r}")
    try:
        _work_out(cases, parts, files)
    except InputError:  # after a doubt, it may come of having gone on by the wrong alternative
        if not any(case.doubts for case in cases.values()):
            raise
    parts |= {name: _finished(case, "supervisors" in parts) for name, case in cases.items()}
    return Plan(
        {name: parts[name] for name in PARTS if name in parts},
        kept,
        [doubt for case in cases.values() for doubt in case.doubts],
        [proposal for case in cases.values() for proposal in case.proposals],
        notes + [note for case in cases.values() for note in case.notes],
    )


def _with_flags(part: Part, options: Options) -> Part:
    """The part with the options that need no look at its file."""
    if part.name in SIDES:
        has_header = bool(part.header)
        if options.format not in (None, part.layout) or options.header not in (None, has_header):
            part = Part(part.name, part.source, part.sheet)
        rows = options.rows.split(",")[-SIDES.index(part.name)] if options.rows else part.rows
        whole = options.format if options.format in WHOLE_LAYOUTS else None
        part = replace(part, rows=rows, layout=part.layout or whole)
    if part.name == "doctors" and options.lines:
        part = replace(part, lines=options.lines, length=None)
    for key, value in edits_of(part.name, options).items():
        part = part.with_key(key, value, "--set") if key in ("sheet", "separator") else part
    return part


def _case(part: Part, files: Files, is_alone: bool, used: set[tuple[str, str]]) -> Case:
    case, options = Case(part, files, is_alone), files.options
    is_preferences = part.name in SIDES
    case.is_saved = part.layout is not None and "layout" not in edits_of(part.name, options)
    case.is_header_guessed = (
        case.is_file and part.header is None and not (is_preferences and options.header is not None)
    )
    if is_alone and options.indifferent == "doctors":
        case.side = HOSPITALS
    case.part = with_header(part, case.sheet, options.header if is_preferences else None)
    take_flags(case, used)
    if is_preferences and options.format:
        case.state(layout=options.format)
    case.cut()
    return case


def _work_out(cases: dict[str, Case], parts: dict[str, Part], files: Files) -> None:
    """The side files come first, since their names show which columns hold the preferences."""
    tables = [cases[name] for name in SIDES if name in cases]
    seats, limits = cases.get("capacities"), cases.get("supervisors")
    fresh = [case for case in cases.values() if not case.is_saved]
    for case in (case for case in fresh if case.is_file and not _is_plainly_long(case)):
        rows.leave_out_remarks(case)
    mentioned = counts.mentions(tables) if len(parts) > len(tables) else set()
    opened = files.open(parts["doctors"])
    if opened.kind == "preflib":
        names = read_preflib(opened.content, opened.name, Options()).names[HOSPITALS]
        mentioned = set(map(folded, [*names, *alternative_numbers(opened.content)]))

    def names_in(name: str) -> Collection[str]:
        if name in cases:
            return cases[name].names("names", "hospital")
        content = files.open(parts[name]).content if name in parts else ()
        return list(map(str, content)) if isinstance(content, Collection) else ()

    def pick_counts(name: str, known: Collection[str], nouns: Set[str]) -> None:
        if (case := cases.get(name)) and case in fresh:
            counts.pick_counts(case, known, nouns)

    pick_counts(
        "supervisors", counts.mentions([seats] if seats else tables) if limits else (), v.SUPERVISOR
    )
    supervisors = Known.of(names_in("supervisors")).own
    is_second = (
        "supervisors" in parts and len(tables) == 2 and _is_by_supervisors(tables, supervisors)
    )
    if "supervisors" in parts:
        own = [c for c in tables[-1:] if not is_second and (tables[1:] or headed_values(c.columns))]
        if not any(counts.pick_supervisor(c, supervisors) for c in (seats, *own) if c) and limits:
            counts.pick_offers(limits, mentioned)
    pick_counts("capacities", mentioned, NOUNS[HOSPITALS])
    pick_counts("doctor-capacities", mentioned, NOUNS[DOCTORS])
    if seats and seats in fresh:
        counts.pick_team(seats, _has_rules(cases.values()))
    if not tables:
        return
    first, last, hospitals = tables[0], tables[-1], names_in("capacities")
    if "doctor-capacities" in parts and not _is_plainly_long(first):  # its column may be theirs
        first.roles["capacity"] = []
    is_all = first is last and "supervisors" not in parts
    is_all = is_all and not (first.options.indifferent or first.at("priority"))
    if first is last:
        _preferences(first, ((), hospitals), is_all)
        directions.face(first, ((), hospitals))
    elif last.at("priority") and not last.at(*LISTING_ROLES):
        _preferences(first, ((), hospitals), False)
        last.side, last.roles["names"] = DOCTORS, last.at("names") or last.roles.pop("doctor", [])
        last.state(layout="priorities")
        pick_names(last, Known.of(first.names("names", "doctor")).own, NOUNS[DOCTORS])
    else:
        last.state(ranked_by="supervisors" if is_second else last.part.ranked_by)
        _both(first, last, hospitals, names_in("supervisors") if is_second else hospitals)
    if limits and counts.ranks_doctors(limits, Known.of(_seen(first)[DOCTORS]).own):
        _own_rankings(limits, tables)
        tables.append(limits)
    directions.pick_values(tables)
    is_shared = is_all and first.part.layout == "matrix" and first.options.direction
    if is_shared and {*(first.part.values or ())} <= {"ranks", "scores"}:
        first.state(ranked_by=first.part.ranked_by or "both")


def _has_rules(cases: Collection[Case]) -> bool:
    is_ruled = any(ROLES[role].signs and own for case in cases for role, own in case.roles.items())
    return is_ruled or any(c.options.given().keys() & {"minimum", "even", "rules"} for c in cases)


def _own_rankings(limits: Case, tables: list[Case]) -> None:
    if len(tables) == 2 or tables[0].at("priority"):
        other = tables[1].table.source if len(tables) == 2 else "--column priority=HEADER"
        raise InputError(f"{limits.table.source} and {other} both rank the doctors: give one")
    if not limits.is_saved:
        names = limits.roles["hospital"] = limits.roles.pop("names")
        limits.state(layout=None)
        limits.is_header_guessed = False
        known = _seen(tables[0])[DOCTORS], limits.table.names(names[0].at)[0].all
        _preferences(limits, known, False)
        limits.state(rows="hospitals" if limits.at("grid") else None)


def _is_by_supervisors(tables: list[Case], supervisors: frozenset[str]) -> bool:
    """Whether the second table of preferences is the supervisors', rather than the hospitals'."""
    case, hospitals = tables[1], set(map(folded, _first_look(tables[0], ())[HOSPITALS]))
    if case.is_saved or case.part.ranked_by or case.at("supervisor"):
        return case.part.ranked_by == "supervisors"
    named = set(map(folded, _first_look(case, {*supervisors, *hospitals})[HOSPITALS]))
    is_headed = headers.is_supervisor(case.table.header[0])
    return is_headed or len(named & supervisors) > len(named & hospitals)


def _is_plainly_long(case: Case) -> bool:
    """Such a table may be large, and needs no other table's names."""
    is_listed = any(headers.choice_number(header) for header in case.table.header)
    return has_both_nouns(case.columns) and bool(headed_values(case.columns)) and not is_listed


def _preferences(case: Case, known: BySide, is_all: bool, like: Collection[str] = ()) -> None:
    """Work out a table of preferences. With `is_all` it must hold both sides'."""
    case.known = Known.of(known[case.side], known[1 - case.side])
    if case.is_saved and case.part.layout:
        return
    is_array = isinstance(case.part.source, np.ndarray)
    if is_array and not case.roles and case.part.layout in (None, "matrix"):
        case.give("names", case.columns[:1], Evidence.FIRST)
        case.give("grid", case.columns[1:], Evidence.NUMBERS)
        case.state(layout="matrix")
        return
    if case.is_header_guessed and case.table.headed:
        rows.settle_header(case)
    if not case.is_saved:
        counts.pick_capacity(case)
    pick_layout(case)
    if case.part.layout == "pairs":
        pick_pair_names(case, list(like))
        pick_pair_values(case, is_all)
    elif case.at(*LISTING_ROLES) and not case.is_saved:
        require_no_seats(case)
        if case.at("grid") and case.table.headed and not case.part.items:
            rows.mend_header(case)
        if case.is_file and "skip" not in edits_of(case.part.name, case.options):
            rows.leave_out_totals(case)
        rows.pick_sent(case)
        rows.ask_about_status(case)
        pick_identity(case)


def _seen(case: Case) -> BySide:
    """The doctors and the hospitals that a table names, as far as it is worked out."""
    if case.at("doctor") and case.at("hospital"):
        return case.names("doctor"), case.names("hospital")
    if case.at("grid") and not case.part.rows:  # it may face either way
        return ({name for axis in directions.axes(case) for name in axis},) * 2
    own, side = case.names("names"), case.side
    cells = {cell for c in case.at("choices", "ranking") for cell in case.table.distinct(c.at)[0]}
    others: Collection[str] = {name for cell in cells for name in pieces(cell.strip())}
    if case.at("grid") and case.part.rows:
        side, others = SIDES.index(case.part.rows), directions.axes(case)[1]
    corner = case.columns[0]
    if case.is_header_guessed and corner.kind == "text" and not headers.names_rows(corner.header):
        own = [*own, corner.header]  # the header may yet turn out to be a row
    return (others, own) if side else (own, others)


def _first_look(case: Case, hospitals: Collection[str]) -> BySide:
    trial = case.trial()
    with suppress(InputError):
        _preferences(trial, ((), hospitals), False)
    if trial.doubts:
        trial.roles.pop("grid", None)
    return _seen(trial) if trial.at("names") or all(map(trial.at, ROLE)) else ((), ())


def _both(first: Case, second: Case, hospitals: Collection[str], rankers: Collection[str]) -> None:
    """Each table is read with the names that a first look finds in the other."""

    def known(seen: BySide, given: Collection[str]) -> BySide:
        """Supervisors who rank are not the hospitals that the doctors list."""
        return seen[DOCTORS], {*given, *(seen[HOSPITALS] if rankers is hospitals else ())}

    ours = theirs = nobody = cast(BySide, ((), ()))
    is_long = _is_plainly_long(first) and _is_plainly_long(second)
    if not is_long and not isinstance(first.part.source, np.ndarray):
        ours, theirs = _first_look(first, hospitals), _first_look(second, rankers)
    _preferences(first, known(theirs, hospitals), False)
    like = [headers.noun(first.at(role)[0].header) for role in ROLE if first.at(role)]
    _preferences(second, known(ours, rankers), False, like if len(like) == 2 and all(like) else ())
    if not first.is_saved:
        _check_order(first, second)
    if first.at("grid") and second.at("grid") and rankers is hospitals:
        directions.face_both(first, second, hospitals)
    elif first.at("grid") or second.at("grid"):
        directions.face(first, known(nobody if second.at("grid") else _seen(second), hospitals))
        directions.face(second, known(_seen(first), rankers))


def _check_order(first: Case, second: Case) -> None:
    """Catch the hospitals' table given first, which would swap the two sides' values."""
    options, both = first.options, (first, second)
    if not options.columns and not options.rows and not options.set:
        for case in (case for case in both if case.part.layout == "long"):
            if {DOCTORS, HOSPITALS} <= {owner_of(case, c) for c in headed_values(case.columns)}:
                raise InputError(
                    f"{case.table.source} holds both sides' values, so it takes no second table. "
                    "Capacities go after --capacities, and --sheet picks one sheet"
                )
        names = first.at("names", "doctor")
        if names and list(map(leading_side, both)) == [HOSPITALS, DOCTORS]:
            text = (
                f"it starts with the hospitals, and {second.table.source} with the doctors. Give "
                "the doctors' file first, or confirm the order"
            )
            sides = "hospitals,doctors"
            flags = {"rows": sides} if first.at("grid") else {"columns": {"doctor": names[0].label}}
            first.ask("order", text, [Alternative("this order", flags)])
    titled = [found[0] for case in both if (found := headers.side_named(case.table.title))]
    if titled == [HOSPITALS, DOCTORS]:
        first.notes.append(
            f"Read {first.table.source} as the doctors' preferences, since it came first, "
            "but its name suggests that the two are swapped."
        )


def _content(column: Column) -> Evidence:
    if column.kind != "text":
        return _CONTENT.get(column.kind, Evidence.ADDRESSES)
    return Evidence.PROSE if column.is_prose else Evidence.IDS if column.is_code else Evidence.TEXT


def _suits(case: Case, column: Column, role: str) -> bool:
    """Whether to propose a role for a column."""
    is_signed = headers.has(column.header, ROLES[role].signs) and bool(column.filled)
    if role == "minimum":
        return any(is_signed or counts.is_within(column, seats) for seats in case.at("capacity"))
    if role == "category" and is_signed and column.kind == "number":  # years recur, unlike marks
        is_few = len(column.values) <= t.FEW_LABELS or not column.is_varied
        is_few = is_few and len(column.values) <= t.MOST_LABELS
        return is_few and column.is_whole and headers.direction(column.header) is None
    return is_signed


def _finished(case: Case, has_supervisors: bool) -> Part:
    """The part as the plan holds it, with the notes on what was guessed and left out."""
    unused, source = [] if case.is_saved else case.free, case.table.source
    case.notes[:0] = [] if case.is_saved else title_notes(case.part, case.sheet)
    shown = {column.at for column in unused if column.header or column.kind == "text"}
    used = {*range(len(case.columns))} - shown | {*map(case.table.find, case.options.carry)}
    replace(case.table, notes=case.notes).note_unused(used)
    case.evidence |= {column.at: _content(column) for column in unused}
    for column in [] if case.is_saved else [*unused, *case.at("identity")]:
        effect = "has no effect" if column in unused else "only tells people apart"
        text = f"The column {column.shown} of {source} {effect}."
        for role, about in ROLES.items():
            if case.part.name in about.parts and not case.at(role) and _suits(case, column, role):
                case.propose(f"{text} If it holds {about.about}", columns={role: column.label})
        if headers.is_supervisor(column.header) and not has_supervisors:
            case.propose(f"{text} To limit what each supervisor takes in all", supervisors="FILE")
    roles = case.roles | {"ignore": in_order(case.at("ignore") + unused)}
    columns = {role: tuple(labels(own)) for role, own in roles.items() if own}
    grid = case.at("grid")
    is_rest = grid == in_order(grid) and not case.part.items and not case.free[len(unused) :]
    if len(grid) > t.LISTED_COLUMNS and is_rest and THE_REST not in case.table.labels:
        columns["grid"] = (THE_REST,)
    evidence = {c.label: case.evidence[c.at] for c in case.columns if c.at in case.evidence}
    case.state(columns=columns, evidence=evidence)
    if isinstance(case.sheet, Sheet):
        length = case.part.length or (case.sheet.rows[-1][0] if case.part.span[1] else None)
        case.state(separator=case.sheet.separator, length=length)
    return case.part


def inferred(part: Part, source: str) -> str:
    """A line on the roles of a part, if its headers and the options did not give them all."""
    roles = {r: own for r, own in part.columns.items() if r not in ("ignore", "sent", "identity")}
    why = {part.evidence.get(own[0], Evidence.NUMBERS) for own in roles.values()}
    plain = (Evidence.FIRST, Evidence.NUMBERS) if part.layout == "matrix" else ()
    is_plain = part.layout == "capacities" and Evidence.WHOLE not in why
    if not part.evidence or why <= {*_SURE, *plain} or is_plain:
        return ""
    start = "no header, " if part.header == () else ""
    ends = {r: list(map(repr, own)) for r, own in roles.items()}
    each = (
        f"{r} in {' to '.join(e[:: len(e) - 1]) if len(e) > 3 else ', '.join(e)}"
        for r, e in ends.items()
    )
    return f"Read {source} with {start}{'; '.join(each)}"
