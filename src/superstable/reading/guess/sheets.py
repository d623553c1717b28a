"""Tell a workbook's sheets apart."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ...errors import InputError
from ...market.lists import DOCTORS, HOSPITALS, SIDES
from ...phrases import folded, listing
from ...tables import headers
from ...tables import vocabulary as v
from ..doubts import Alternative, Doubt, DoubtError, setting
from ..opening import Files
from ..plan import SIDE_PARTS, Part
from . import thresholds as t
from .case import Case
from .heading import with_header
from .pair_keys import headed_values
from .profiles import narrowed


def leading_side(case: Case) -> int | None:
    """The side that the first header to name one speaks of: usually whose list a row holds."""
    sides = (headers.side_of(re.split(r"[\\/|]", header)[0]) for header in case.table.header[:3])
    return next((side for side in sides if side is not None), None)


def _sheets(part: Part, files: Files) -> dict[str, Case]:
    found = {}
    for sheet in files.open(part).content:
        found[sheet.title] = Case(
            with_header(Part(part.name, part.source, sheet.title), sheet), files
        )
        found[sheet.title].cut()
    return found


def _doubt(part: Part, titles: Sequence[str], both_at: int | None = None) -> DoubtError:
    """`both_at` is the place of the alternative that reads a sheet for each side."""
    ways = [setting(repr(title), part.name, sheet=title) for title in titles]
    if both_at is not None:
        ways.insert(
            both_at, Alternative(f"{titles[0]!r}, then {titles[1]!r}", {"sheets": titles[:2]})
        )
    which = listing(map(repr, titles), len(titles))
    text = f"{part.source}: cannot tell which of the sheets {which} has the {part.name}"
    return DoubtError([Doubt("sheet", part.name, text, ways)])


def _in_use(parts: dict[str, Part], book: Part) -> set[str]:
    return {folded(p.sheet or "") for p in parts.values() if str(p.source) == str(book.source)}


def with_sheets(parts: dict[str, Part], files: Files, notes: list[str]) -> dict[str, Part]:
    """The parts with their sheets. One workbook may bring the hospitals and the capacities too."""
    parts, named = dict(parts), list(files.options.sheets)
    books = [name for name, part in parts.items() if files.open(part).kind == "workbook"]
    if named and not books:
        raise InputError(
            f"--sheet needs a workbook, and {files.open(parts['doctors']).name} is not one"
        )
    takers = [name for name in books if name in SIDES] or books
    if len(named) > 1 and takers == ["doctors"] and "hospitals" not in parts:
        parts["hospitals"], takers = Part("hospitals", parts["doctors"].source), list(SIDES)
    for name, title in zip(takers, named, strict=False):
        parts[name] = replace(parts[name], sheet=title)
    if len(named) > len(takers) > 0:
        raise InputError(
            f"--sheet is given {len(named)} times. For a side file, give --set PART.sheet=NAME"
        )
    for name in (name for name in books if name in SIDE_PARTS and parts[name].sheet is None):
        parts[name] = replace(parts[name], sheet=_side_sheet(parts[name], files, named))
    for name in (name for name in books if name in SIDES and parts[name].layout is None):
        part, sheets = parts[name], _sheets(parts[name], files)
        taken = _in_use(parts, part) - {folded(part.sheet or "")}
        free = narrowed(sheets, lambda title: folded(title) not in taken)  # noqa: B023
        seats = [s for s in free if _holds_capacities(sheets[s]) and s != part.sheet]
        rest = [title for title in free if title not in seats]
        if part.sheet is None:
            most = 1 if "hospitals" in parts else 2
            titles = _preference_sheets(part, {s: sheets[s] for s in rest or free}, most)
            parts[name] = replace(part, sheet=titles[0])
            if titles[1:]:
                parts["hospitals"] = Part("hospitals", part.source, titles[1])
        if seats and rest and "capacities" not in parts:
            parts["capacities"] = Part("capacities", part.source, seats[0])
            if len(seats) > 1 and "capacities.sheet" not in files.options.set:
                raise _doubt(parts["capacities"], seats)
        unread = (sheets[s] for s in rest if folded(s) not in _in_use(parts, part))
        notes += [f"Ignored {case.table.source}." for case in unread]
    return parts


def _preference_sheets(part: Part, sheets: dict[str, Case], most: int) -> list[str]:
    """Up to `most` sheets, the doctors' first. Headers outrank the sheets' names."""
    titles = [title for title, case in sheets.items() if len(case.columns) > 1] or list(sheets)
    sided = [(found[0], title) for title in titles if (found := headers.side_named(title))]
    leading = [leading_side(sheets[title]) for title in titles]
    if leading in ([DOCTORS, HOSPITALS], [HOSPITALS, DOCTORS]):
        sided = [(side or 0, title) for side, title in zip(leading, titles, strict=True)]
    if most == 2 and sorted(side for side, _ in sided) == [DOCTORS, HOSPITALS]:
        return [title for _, title in sorted(sided)]
    is_twice = len({tuple(sheets[title].table.header) for title in titles}) == 1
    is_twice = bool(sheets[titles[0]].options.indifferent) and (is_twice or not sided)
    if len(titles) > most or (len(titles) == 2 and is_twice):
        raise _doubt(part, titles, len(titles) * is_twice if most == 2 else None)
    is_turned = len(titles) == 2 and len(sided) == 1 and titles[sided[0][0]] != sided[0][1]
    return titles[::-1] if is_turned else titles


def _holds_capacities(case: Case) -> bool:
    header, is_titled = case.table.header, headers.is_capacity(case.table.title)
    if len(header) == 2 and (is_titled or headers.noun(header[1]) in v.MAXIMUM):
        return True
    rest = [column for column in case.columns if not headers.is_capacity(column.header)]
    is_ranking = any(headers.direction(c.header) == "ranks" or c.number for c in rest)
    if len(rest) == len(header) or is_ranking or headed_values(rest):
        return False
    is_wordy = all(column.kind == "text" for column in rest[1:])
    is_wordy = is_wordy and any(map(headers.is_supervisor, header[1:]))
    return is_titled or len(header) <= t.SEAT_COLUMNS or is_wordy


def _side_sheet(part: Part, files: Files, named: Sequence[str]) -> str:
    """The sheet with the figures. A year or a term that --sheet names is looked for here too."""
    sheets = _sheets(part, files)
    titles = [s for s, case in sheets.items() if any("number" in c.kinds for c in case.columns)]
    titles, wanted = titles or list(sheets), {name.strip().casefold() for name in named}
    tests = [lambda title: _holds_capacities(sheets[title])]
    if part.name == "supervisors":
        tests = [headers.is_supervisor, lambda s: headers.is_supervisor(sheets[s].table.header[0])]
    titles = narrowed(titles, *tests, lambda title: title.strip().casefold() in wanted)
    if len(titles) > 1:
        raise _doubt(part, titles)
    return titles[0]
