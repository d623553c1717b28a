"""PrefLib's files of orders and categories. Voters are the doctors, and are numbered from 1."""

import re

import numpy as np

from ...errors import InputError
from ...market import limits
from ...market.draft import Choices, Draft
from ...market.names import Names
from ...phrases import Words, folded, listing, suggestion
from ...tables.cells import clean_name
from ..opening import PREFLIB_TYPES as TYPES
from ..options import Options

_FIELD = re.compile(r"#\s*([A-Z][A-Z ]*?)(?: (\d{1,9}))?\s*:(.*)")
_BALLOT = re.compile(r"(\d{1,18})\s*:([\d\s,{}]*)")
Fields = dict[str, dict[int, str]]  # under a field's name, its text by number, or under 0


def read_preflib(text: str, source: str, options: Options) -> Draft:
    fields: Fields = {}
    ballots: list[tuple[str, int, list[list[int]]]] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        place = f"{source}, line {number}"
        if field := _FIELD.fullmatch(line):
            fields.setdefault(field[1], {})[int(field[2] or 0)] = field[3].strip()
        elif line and not line.startswith("#"):
            if (kind := fields.get("DATA TYPE", {}).get(0, "soi").lower()) not in TYPES:
                raise InputError(
                    f"{source}: PrefLib's type {kind!r} is not among {', '.join(TYPES)}"
                )
            ballots.append((place, *_ballot(line, place)))
    alternatives = _alternatives(fields, source)
    voters = sum(count for _, count, _ in ballots)
    pairs = sum(count * sum(map(len, ties)) for _, count, ties in ballots)
    limits.require_within(source, voters, limits.MAX_AGENTS, "agents on a side")
    limits.require_within(source, pairs, limits.MAX_PAIRS, "pairs")
    if (promised := fields.get("NUMBER VOTERS", {}).get(0, str(voters))) != str(voters):
        raise InputError(f"{source}: the header promises {promised} voters, but there are {voters}")
    barred = _barred_categories(fields.get("CATEGORY NAME", {}), source, options)
    index = {number: at for at, number in enumerate(alternatives)}
    columns, first = [np.empty((3, 0), np.int32)], 0
    categories = len(fields.get("CATEGORY NAME", {}))
    for place, count, ties in ballots:
        if categories and len(ties) != categories:
            raise InputError(
                f"{place}: expected {categories} categories, not {len(ties)}. An empty one is {{}}"
            )
        listed = [(number, level) for level, tie in enumerate(ties) for number in tie]
        seen = set()
        for number, _ in listed:
            if number in seen or number not in index:
                fault = "is listed twice" if number in seen else "is not declared"
                raise InputError(f"{place}: alternative {number} {fault}")
            seen.add(number)
        one = np.array([(index[n], level) for n, level in listed], np.int32).reshape(-1, 2).T
        owners = np.repeat(np.arange(first, first + count, dtype=np.int32), len(listed))
        columns.append(np.vstack([owners, np.tile(one, count)]))
        first += count
    owner, partner, level = np.hstack(columns)
    value = np.where(np.isin(level, barred), np.inf, level) if barred else level
    choices = [
        Choices(owner, partner, value, lambda _: source),
        Choices(partner, owner, np.zeros(len(owner), np.int32), lambda _: source),
    ]
    names = Names.numbered(np.arange(1, voters + 1)), Names.of(alternatives.values())
    return Draft(names, choices, words=Words("voter", "alternative"))


def _ballot(line: str, place: str) -> tuple[int, list[list[int]]]:
    found = _BALLOT.fullmatch(line)
    entries = re.findall(r"\{[^{}]*\}|\d+|[{}]", found[2]) if found else []
    if not found or {"{", "}"}.intersection(entries) or re.search(r"\d{10}", found[2]):
        raise InputError(f"{place}: expected a count and an order, such as 2: 1, {{3, 4}}, 2")
    return int(found[1]), [list(map(int, re.findall(r"\d+", entry))) for entry in entries]


def _alternatives(fields: Fields, source: str) -> dict[int, str]:
    named = {
        n: clean_name(name) or str(n) for n, name in fields.get("ALTERNATIVE NAME", {}).items()
    }
    count = fields.get("NUMBER ALTERNATIVES", {}).get(0, str(len(named)))
    if count != str(len(named)) or not named:
        raise InputError(f"{source}: the header names {len(named)} of its {count:.20} alternatives")
    names = Names.of(named.values())
    for name in (name for at, name in enumerate(names) if names.index[name] != at):
        raise InputError(f"{source}: two alternatives are called {name!r}")
    return named


def _barred_categories(categories: dict[int, str], source: str, options: Options) -> list[int]:
    """The positions of the categories that the user ruled out."""
    position = {folded(name): number - 1 for number, name in categories.items()}
    for name in (name for name in options.unacceptable if folded(name) not in position):
        hint = suggestion(name, categories.values())
        raise InputError(f"--unacceptable: {source} has no category {name!r}{hint}")
    if categories and not options.unacceptable:
        order = listing((repr(name) for _, name in sorted(categories.items())), len(categories))
        options.note(
            f"Read the categories of {source} as acceptable, best first: {order}. "
            "To rule one out, give --unacceptable NAME."
        )
    return [position[folded(name)] for name in options.unacceptable]


def alternative_numbers(text: str) -> list[str]:
    return list(dict.fromkeys(re.findall(r"^\s*#\s*ALTERNATIVE NAME (\d+)", text, re.MULTILINE)))
