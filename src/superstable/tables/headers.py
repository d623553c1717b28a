"""What a header means."""

import re
import unicodedata
from collections.abc import Set
from functools import lru_cache

from ..market.lists import DOCTORS, HOSPITALS
from ..phrases import plural
from . import vocabulary as v

SIDE_OF = dict.fromkeys(v.DOCTOR_NOUNS, DOCTORS) | dict.fromkeys(v.HOSPITAL_NOUNS, HOSPITALS)
_SINGULAR = {plural(noun): noun for noun in SIDE_OF}
_DIRECTION = {
    word: kind
    for kind, words in (("ranks", v.RANKS), ("scores", v.SCORES), ("", v.VALUES))
    for word in words
}
_COUNT_OF = re.compile(
    rf"\b(max|maximum|many|number of) ({'|'.join(v.DOCTOR_NOUNS)}|post|positions)\b"
)
_BEST = re.compile(r"(\d+|low|high|small|larg|big)[a-z]*\s*(?:=| is| being)\s*(?:the )?([a-z]+)")
_NUMBER_OF = {word: number for number, word in enumerate(v.ORDINALS.split(), 1)} | {"top": 1}


@lru_cache(maxsize=4096)
def tokens(header: str) -> tuple[str, ...]:
    """The words of a header, whatever its case and punctuation: "StudentID" is student, id."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", header[:300]))
    words = re.findall(r"\d+(?:st|nd|rd|th)?|[^\W\d_]+", text.casefold())
    return tuple(_SINGULAR.get(part, part) for word in words for part in _unglued(word))


def _unglued(word: str) -> list[str]:
    for ending in ("id", "name", "rank", "score"):
        if word.endswith(ending) and word.removesuffix(ending) in SIDE_OF:
            return [word.removesuffix(ending), ending]
    return [word]


def has(header: str, words: Set[str]) -> bool:
    return not words.isdisjoint(tokens(header))


def speaks_of_preferring(header: str) -> bool:
    return any(sign in header.casefold() for sign in v.PREFERRING)


def side_of(header: str) -> int | None:
    """The side whose names a column holds, by its header."""
    return SIDE_OF.get(noun(header))


def noun(header: str) -> str:
    """What a column of names holds: "Student ID" gives "student", and "Name" nothing."""
    return " ".join(word for word in tokens(header) if word not in v.FILLER | v.RELATIVE)


def noun_within(header: str, side: int) -> str:
    """The first word for a side anywhere in a header: "Project title" gives "project"."""
    return next((word for word in tokens(header) if SIDE_OF.get(word) == side), "")


def names_rows(header: str) -> bool:
    """Whether a header is one that a column of names has: "Name", "ID" or "Student"."""
    return bool(tokens(header)) and (not noun(header) or noun(header) in SIDE_OF)


def is_id(header: str) -> bool:
    return names_rows(header) and has(header, v.ID)


def side_named(text: str) -> tuple[int, str] | None:
    """The one side that a file name, a sheet name or a label speaks of, and its word for it."""
    found = {SIDE_OF[word]: word for word in tokens(text) if word in SIDE_OF}
    return next(iter(found.items())) if len(found) == 1 else None


def direction(header: str) -> str | None:
    """For a column of values "ranks", "scores", or "" if it does not say. Otherwise None."""
    said = {_DIRECTION[word] for word in tokens(header) if word in _DIRECTION}
    if not said:
        return None
    if remark := best_end(header):
        return remark
    said -= {"", "ranks"} if "percentile" in tokens(header) else {""}
    return said.pop() if len(said) == 1 else ""


def best_end(text: str) -> str:
    """The direction that a remark such as "1 = best" or "higher is better" gives, if any."""
    for end, quality in _BEST.findall(text.casefold()):
        if quality.startswith(v.GOOD + v.BAD):
            low = end in ("0", "1", "low", "small")
            return "ranks" if low == quality.startswith(v.GOOD) else "scores"
    return ""


def value_owner(header: str, nouns: tuple[str, str]) -> int | None:
    """Whose values a column holds: the side named after "by", or else the side named first.

    A rank or score "of", "for" or "to" a side is one that the other side gives.
    """
    words = (word for word in tokens(header) if word != "the")
    text = re.split(" (?:by|from)(?= )", f" {' '.join(words)} ")[-1]
    for vocabulary in (nouns, ("doctor", "hospital")):
        found = [
            (text.find(f" {word} "), -len(word), side)
            for side, word in enumerate(vocabulary)
            if word and f" {word} " in text
        ]
        if found:
            at, _, side = min(found)
            given_to = text[:at].rpartition(" ")[2] in v.GIVEN_TO
            return 1 - side if given_to and not text[:at].endswith(" preference of") else side
    return None


def is_capacity(header: str) -> bool:
    words = tokens(header)
    if has(header, v.MINIMUM | v.NOT_CAPACITY) or "".join(words[:1]) in v.DOCTOR_NOUNS:
        return False
    return has(header, v.CAPACITY) or bool(_COUNT_OF.search(" ".join(words)))


def choice_number(header: str) -> int | None:
    """The 2 of "Choice 2", "2nd choice" or "Q7 Second preference"."""
    words = tokens(_BEST.sub("", re.sub(r"\([^)]*\d\s*(-|to)\s*\d[^)]*\)", "", header)))
    plain = [int(word) for word in words if word.isdecimal()]
    numbers = [
        _NUMBER_OF.get(word) or int(word[:-2])
        for word in words
        if word in _NUMBER_OF or (word[0].isdecimal() and not word.isdecimal())
    ] or plain
    about = v.CHOICE.intersection(words) or (len(words) == 1 and not plain)
    if len(numbers) != 1 or not about or v.REASON.intersection(words):
        return None
    return numbers[0] if numbers[0] < 1900 else None  # else it is a year


def is_statistic(name: str) -> bool:
    """Whether a row or a column that was taken for an agent looks like something else."""
    allowed = v.STATISTIC | {"row", "grand", *_DIRECTION, *SIDE_OF}
    return has(name, v.STATISTIC) and allowed.issuperset(tokens(name))


def place_in_series(header: str) -> int | None:
    """The one number in a header of any language, such as "Wunsch 2" or "2e choix"."""
    if (number := choice_number(header)) is not None:
        return number
    digits = re.findall(r"\d+", re.sub(r"^Q\d+[_. ](?=.*\d)", "", header[:300]))
    return int(digits[0]) if len(digits) == 1 and len(digits[0]) < 4 else None


def worded_place(header: str) -> int | None:
    """The 2 of "Zweitwunsch"."""
    stems = enumerate(v.ORDINAL_STEMS, 1)
    found = [place for place, own in stems if any(stem in header.casefold() for stem in own)]
    return found[0] if len(found) == 1 else None


def name_part(header: str, at_end: bool = False) -> int | None:
    """0 for a column of first names, and 1 for one of last names. `at_end` allows other words."""
    words = [word for word in tokens(header) if word not in v.FILLER and word not in SIDE_OF]
    if at_end and "".join(tokens(header)).endswith("name"):
        words = words[-1:]
    word = "".join(words).removesuffix("name")
    return 0 if word in v.GIVEN_NAME else 1 if word in v.FAMILY_NAME else None


def is_supervisor(header: str) -> bool:
    return has(header, v.SUPERVISOR)
