"""What a column's cells look like, whatever its header says."""

import re
from collections import Counter
from collections.abc import Container, Sequence
from functools import cached_property, lru_cache
from typing import Literal

from ..phrases import folded
from .cells import MISSING, clean_name, is_number
from .times import is_time

Kind = Literal["empty", "number", "time", "email", "text"]
_EMAIL = re.compile(r"[^@\s,;]+@[^@\s,;]+\.\w+")
_BRACKETED = re.compile(r"\[.*\]", re.DOTALL)


@lru_cache(maxsize=2**14)
def kind_of(cell: str) -> Kind:
    """The kind of a cleaned cell."""
    if cell.casefold() in MISSING:
        return "empty"
    if is_time(cell):
        return "time"
    if is_number(cell):
        return "number"
    return "email" if len(cell) < 255 and _EMAIL.fullmatch(cell) else "text"


def is_bracketed(cell: str) -> bool:
    return bool(_BRACKETED.fullmatch(cell))


def bracketed_ties(cell: str) -> list[list[str]]:
    """The list `[a, [b, c]]`, whose names may be in quotes."""
    ties: list[list[str]] = []
    depth = 0
    for token in re.findall(r"""\s*("[^"]*"|'[^']*'(?=\s*[,\]])|[\[\]]|[^\[\],;]+)""", cell):
        if token in "[]":
            depth += 1 if token == "[" else -1
            ties += [[]] * (token == "[" and depth == 2)
        elif name := clean_name(token[1:-1] if token[0] == token[-1] in "\"'" else token):
            ties += [[]] * (depth < 2)
            ties[-1].append(name)
    return [tie for tie in ties if tie]


def pieces(cell: str) -> list[str]:
    """Every name that a cleaned cell might list."""
    if is_bracketed(cell):
        return [name for tie in bracketed_ties(cell) for name in tie]
    parts = map(clean_name, re.split("[;,|\n]", cell))
    return [part for part in parts if part.casefold() not in MISSING]


class Profile:
    """The first cells of a column."""

    def __init__(self, cells: Sequence[str]) -> None:
        self.cells = list(map(clean_name, cells))
        self.filled = [cell for cell in self.cells if cell.casefold() not in MISSING]
        self.values = set(self.filled)

    @cached_property
    def kinds(self) -> Counter[Kind]:
        return Counter(map(kind_of, self.filled))

    @property
    def kind(self) -> Kind:
        return max(self.kinds, key=self.kinds.__getitem__, default="empty")

    @cached_property
    def pool(self) -> set[str]:
        """The names that the column draws on, with case and spacing set aside."""
        return {folded(piece) for cell in self.values for piece in pieces(cell)}

    @property
    def is_distinct(self) -> bool:
        return len(self.values) == len(self.filled)

    @property
    def is_full(self) -> bool:
        """Whether most rows have a cell here. Someone may be called Na."""
        return 2 * sum(map(bool, self.cells)) >= len(self.cells)

    @property
    def is_whole(self) -> bool:
        return bool(self.values) and all(map(str.isdecimal, self.values))

    @property
    def is_counter(self) -> bool:
        """Whether the cells number the rows, as a form does its responses."""
        if len(self.filled) < len(self.cells) or not self.is_whole or len(self.filled[-1]) > 9:
            return False
        numbers = [int(cell[:10]) for cell in self.filled]
        return (
            self.is_distinct and numbers == sorted(numbers) and numbers[-1] < 2 * len(numbers) + 9
        )

    @cached_property
    def is_prose(self) -> bool:
        """Sentences, which have more words than names do, and mostly in lower case."""
        words = [max(cell.split(";"), key=len).split() for cell in self.values]
        sentences = sum(len(w) > 6 or sum(map(str.islower, w)) > 2 for w in words)
        return 2 * sentences >= len(words) > 0

    @cached_property
    def is_code(self) -> bool:
        """Ids such as 4001 or R_3kTq9: one word each, with digits in most."""
        coded = sum(" " not in cell and any(map(str.isdecimal, cell)) for cell in self.values)
        return 2 * coded > len(self.values)

    def share_in(self, names: Container[str]) -> float:
        """How much of the column is among these folded names."""
        hits = 0.0
        for cell in self.values if names else ():
            parts = [cell] if folded(cell) in names else pieces(cell)
            if all(folded(word) in names for word in cell.split()):
                parts = cell.split()
            hits += sum(folded(part) in names for part in parts) / max(1, len(parts))
        return hits / max(1, len(self.values))
