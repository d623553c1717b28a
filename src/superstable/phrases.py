"""Small pieces of wording that every message shares."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

# Control codes, direction overrides and lone surrogates: what could drive or break a terminal.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_IRREGULAR = {"man": "men", "woman": "women", "child": "children", "person": "people"}


def printable(text: str) -> str:
    """Show control characters as escapes, so that users' text stays text."""
    return _UNPRINTABLE.sub(lambda found: ascii(found.group())[1:-1], text)


def plural(noun: str) -> str:
    if noun in _IRREGULAR:
        return _IRREGULAR[noun]
    if re.search("[^aeiou]y$", noun):
        return noun[:-1] + "ies"
    return noun + ("es" if noun.endswith(("s", "x", "ch", "sh")) else "s")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun if count == 1 else plural(noun)}"


def ordinal(number: int) -> str:
    last = 0 if number % 100 in (11, 12, 13) else number % 10
    return f"{number}{({1: 'st', 2: 'nd', 3: 'rd'}).get(last, 'th')}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def spoken(name: str, noun: str) -> str:
    """A name for use in a sentence, where a bare number needs its side: "Student 12"."""
    return name if any(map(str.isalpha, name)) else f"{noun.capitalize()} {name}"


def figure(value: float) -> str:
    whole = float(value).is_integer() and abs(value) < 2**63
    return f"{int(value):,}" if whole else f"{value:,.12g}"


def listing(items: Iterable[str], total: int, most: int = 8) -> str:
    """Write "a, b and c", cut short after `most` of the `total` items."""
    shown = list(islice(items, most))
    if total > len(shown):
        shown.append(f"{total - len(shown):,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def folded(name: str) -> str:
    """What is left of a name when case, spacing, width and a final full stop are set aside."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def respellings(names: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """For each name that is one known name, and only one, written another way: that name."""
    wanted = {name: folded(name) for name in names}
    spellings: dict[str, list[str]] = {}
    for name in known if wanted else ():
        spellings.setdefault(folded(name), []).append(name)
    return {
        name: spellings[key][0] for name, key in wanted.items() if len(spellings.get(key, ())) == 1
    }


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` is most likely a typo for."""
    from difflib import get_close_matches

    plain = {other.casefold(): other for other in islice(known, 50_000)}
    close = get_close_matches(name.casefold()[:200], plain, n=1, cutoff=0.7)
    return plain[close[0]] if close else None


def suggestion(name: str, known: Iterable[str]) -> str:
    close = nearest(name, known)
    return "" if close is None or _is_another_id(name, close) else f" (did you mean {close!r}?)"


def _is_another_id(name: str, other: str) -> bool:
    """Whether two names differ just in their numbers. A spreadsheet may drop leading zeros."""
    ours, theirs = (re.split(r"(\d+)", text.casefold()) for text in (name, other))
    numbers = [[digits.lstrip("0") for digits in parts[1::2]] for parts in (ours, theirs)]
    return ours[::2] == theirs[::2] and numbers[0] != numbers[1]


@dataclass(frozen=True)
class Words:
    """What the user calls an agent of each side, in the singular."""

    doctor: str = "doctor"
    hospital: str = "hospital"

    def one(self, side: int) -> str:
        return self.hospital if side else self.doctor

    def many(self, side: int) -> str:
        return plural(self.one(side))

    def count(self, side: int, number: int) -> str:
        return counted(number, self.one(side))
