"""The text layouts of algmatch, the Glasgow tools and matchingproblems: ties in brackets."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...errors import InputError
from ...market import limits
from ...market.draft import Draft, as_capacity
from ...market.from_dicts import draft_from_dicts
from ...market.instance import Ranking
from ...phrases import counted
from ..doubts import Alternative, Doubt, DoubtError
from ..options import Options

COUNT = re.compile(r"[0-9]{1,18}")


class Line(NamedTuple):
    place: str
    name: str
    entries: Ranking
    fields: int  # how many entries a colon follows


def read_brackets(text: str, source: str, options: Options) -> Draft:
    numbered = numbered_lines(text)
    skipped, doctors, hospitals = _counts(numbered, source)
    ours, theirs = blocks(numbered[skipped:], (doctors, hospitals), source, options)
    sides = ours, theirs
    check_lists(sides[0], 0, {line.name for line in sides[1]})
    leading = _leading_numbers(sides, source, options)
    check_lists(sides[1], leading, {line.name for line in sides[0]})
    capacities, minimums = {}, dict[str, int]()
    for line in sides[1] if leading else ():
        *lower, upper = (int(str(entry)) for entry in line.entries[:leading])
        minimums |= {line.name: lower[0]} if any(lower) else {}
        capacities[line.name] = as_capacity(upper, line.place)
    draft = draft_from_dicts(
        {line.name: line.entries for line in sides[0]},
        {line.name: line.entries[leading:] for line in sides[1]},
        capacities,
    )
    return with_minimums(draft, minimums, source)


def with_minimums(draft: Draft, minimums: dict[str, int], source: str) -> Draft:
    if minimums:
        draft.rules = {"minimums": minimums}
        draft.notes.append(
            f"Read the lower quotas of {source} as minimums, which a closed hospital need not "
            "meet. If none may be closed, give --must-run."
        )
    return draft


def numbered_lines(text: str) -> list[tuple[int, str]]:
    return [(n, line.strip()) for n, line in enumerate(text.split("\n"), 1) if line.strip()]


def blocks(
    numbered: list[tuple[int, str]], sizes: Sequence[int], source: str, options: Options
) -> list[list[Line]]:
    """The lines of each kind of agent. Whatever follows them is notes."""
    found, start = [], 0
    for size in sizes:
        first: dict[str, Line] = {}
        for number, text in numbered[start : start + size]:
            line = parse_line(text, f"{source}, line {number}")
            if first.setdefault(line.name, line) is not line:
                raise InputError(
                    f"{line.place}: {line.name} is declared at {first[line.name].place} too"
                )
        found.append(list(first.values()))
        start += size
    if notes := numbered[start:]:
        options.note(
            f"Ignored {counted(len(notes), 'line')} of notes from line {notes[0][0]} of {source}."
        )
    return found


def lines_before_notes(numbered: list[tuple[int, str]]) -> int:
    """Notes may follow the lists, but they do not start with a number and a list."""
    notes = (
        at
        for at, (_, line) in enumerate(numbered)
        if not re.fullmatch(r"[\w:()\s.-]*", line) or not re.search(r"^\S*\d", line)
    )
    return next(notes, len(numbered))


def _counts(numbered: list[tuple[int, str]], source: str) -> tuple[int, int, int]:
    """How many lines the header takes, and its numbers of doctors and hospitals."""
    readings = []
    words: list[str] = []
    for skipped, (_, line) in enumerate(numbered[:3], 1):
        words += line.split()
        if len(words) > 3 or not all(map(COUNT.fullmatch, words)):
            break
        numbers = list(map(int, words))
        if len(numbers) == 3 and 0 in numbers[:2]:  # a leading 0, or no couples
            numbers.remove(0)
        if len(numbers) == 2:
            readings.append((skipped, *numbers))
    place = f"{source}, line {numbered[0][0]}"
    if not readings:
        raise InputError(
            f"{place}: expected the numbers of doctors and of hospitals (couples are not supported)"
        )
    listed = lines_before_notes(numbered)
    for skipped, doctors, hospitals in reversed(readings):
        if skipped + doctors + hospitals in (listed, len(numbered)):
            return skipped, doctors, hospitals
    skipped, doctors, hospitals = readings[-1]
    limits.require_within(place, max(doctors, hospitals), limits.MAX_AGENTS, "agents on a side")
    if listed < skipped + doctors + hospitals <= len(numbered):
        return skipped, doctors, hospitals  # the line that does not parse will say why
    raise InputError(
        f"{place}: the header promises {doctors:,} + {hospitals:,} lists, "
        f"but the file has {max(0, listed - skipped):,}"
    )


def parse_line(line: str, place: str) -> Line:
    entries: Ranking = []
    tie: list[str] | None = None
    for token in re.findall(r"[()]|[^\s():]+", line):
        if token == ("(" if tie is None else ")"):
            entries += [tie] if tie else []
            tie = [] if tie is None else None
        elif token in "()":
            raise InputError(f"{place}: the brackets do not pair up")
        else:
            (entries if tie is None else tie).append(token)
    if tie is not None:
        raise InputError(f"{place}: a bracket is never closed")
    if not entries or not isinstance(entries[0], str):
        raise InputError(f"{place}: a line must start with an id")
    fields = line.partition("(")[0].count(":") - 1  # a colon in brackets only parts a tie
    return Line(place, entries[0], entries[1:], max(0, fields))


def _listed(line: Line, leading: int) -> list[str]:
    return [
        name for tie in line.entries[leading:] for name in ([tie] if isinstance(tie, str) else tie)
    ]


def check_lists(lines: list[Line], leading: int, declared: set[str]) -> None:
    for line in lines:
        numbers = line.entries[:leading]
        if len(numbers) < leading or not all(COUNT.fullmatch(str(entry)) for entry in numbers):
            raise InputError(
                f"{line.place}: expected a capacity (a whole number, 0 or more) after the id"
            )
        seen = set()
        for name in _listed(line, leading):
            if name in seen or name not in declared:
                fault = "is listed twice" if name in seen else "is not declared on the other side"
                raise InputError(f"{line.place}: {name!r} {fault}")
            seen.add(name)


def _leading_numbers(sides: tuple[list[Line], list[Line]], source: str, options: Options) -> int:
    """How many numbers stand before a hospital's list: none, a capacity, or two quotas."""
    doctors, hospitals = sides
    fields = {line.fields for line in hospitals}
    if options.format == "no-capacity":
        return 0
    if options.format == "matchingproblems" or fields == {2}:
        return 2
    if fields == {1} or not hospitals:
        return 1
    wanted = {(line.name, name) for line in doctors for name in _listed(line, 0)}
    faults, valid = [], []
    for leading in (0, 1):
        stated = [(name, line.name) for line in hospitals for name in _listed(line, leading)]
        faults.append(len(wanted.symmetric_difference(stated)) + len(stated) - len(set(stated)))
        try:
            check_lists(hospitals, leading, {line.name for line in doctors})
        except InputError:
            valid.append(False)
        else:
            valid.append(True)
    if faults[0] == faults[1] and valid[0] != valid[1]:
        return valid.index(True)
    best = int(faults[1] < faults[0])
    if faults[best] == 0 or not valid[1 - best]:
        return best
    if options.format:
        return 1
    text = (
        f"{source}: cannot tell whether the number after each hospital's id is a capacity, since "
        "the two sides' lists disagree either way"
    )
    ways = [Alternative("a capacity", {"format": "algmatch"})]
    ways.append(Alternative("a choice", {"format": "no-capacity"}))
    raise DoubtError([Doubt("capacity-column", "doctors", text, ways)])
