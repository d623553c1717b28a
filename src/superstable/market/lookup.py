"""Between agents' numbers and the names and words that users have for them."""

from collections.abc import Iterable
from typing import TypeVar, cast

from ..arrays.basics import Array
from ..errors import InputError
from ..phrases import Words, spoken, suggestion
from .instance import Instance
from .lists import DOCTORS, HOSPITALS, SIDES, ends
from .names import Names, as_name, same_text

Word = TypeVar("Word", bound=str)


def spoken_names(instance: Instance) -> tuple[Names, Names]:
    """Names for use in a sentence, where a bare number needs its side: "Student 12"."""
    words = instance.words
    return _spoken(instance.names[0], words.doctor), _spoken(instance.names[1], words.hospital)


def spoken_supervisors(instance: Instance) -> Names:
    return _spoken(instance.supervisor_names or Names.of([]), "supervisor")


def _spoken(names: Names, noun: str) -> Names:
    return Names(len(names), lambda at: [spoken(name, noun) for name in names.take(at)])


def named_pairs(instance: Instance, pairs: Array) -> list[tuple[str, str]]:
    doctor, hospital = ends(instance.market, pairs)
    doctors, hospitals = instance.names
    return list(zip(doctors.take(doctor), hospitals.take(hospital), strict=True))


def side_called(word: str, words: Words) -> int | None:
    """The side that a word such as "doctor", "hospitals" or the user's own stands for."""
    for vocabulary in (Words(), words):
        for side in (DOCTORS, HOSPITALS):
            if word.strip().casefold() in (vocabulary.one(side), vocabulary.many(side)):
                return side
    return None


def side_option(word: Word, words: Words) -> Word:
    """The side that the user's own word stands for, and any other word unchanged."""
    side = side_called(word, words) if isinstance(word, str) else None
    return word if side is None else cast(Word, SIDES[side])


def why_absent(instance: Instance, name: str, known: Iterable[str]) -> str:
    """The end of a sentence which says that the market lacks this name."""
    if name in instance.withdrawn:
        return ": they withdrew, according to the rules"
    return suggestion(name, known)


def find_agent(instance: Instance, reference: object, place: str) -> tuple[int, int]:
    """The side and index of `name`, `"side:name"` or `(side, name)`."""
    sides: tuple[int, ...] = (DOCTORS, HOSPITALS)
    if isinstance(reference, tuple) and len(reference) == 2:
        side = side_called(str(reference[0]), instance.words)
        if side is None:
            raise InputError(f"{place}: the side must be doctor or hospital, not {reference[0]!r}")
        sides, name = (side,), as_name(reference[1], place)
    else:
        name = as_name(reference, place)
        prefix, colon, rest = name.partition(":")
        side = side_called(prefix, instance.words) if colon else None
        if side is not None and not any(name in names.index for names in instance.names):
            sides, name = (side,), rest
    for side in sides:
        name = same_text(name, instance.names[side].index)
    found = [side for side in sides if name in instance.names[side].index]
    if len(found) == 2:
        raise InputError(
            f"{place}: {name!r} is on both sides; write doctor:{name} or hospital:{name}"
        )
    if not found:
        known = (other for side in sides for other in instance.names[side])
        if name in (instance.supervisor_names or ()):
            own = instance.words.many(HOSPITALS)
            raise InputError(f"{place}: {name!r} is a supervisor; name one of its {own} instead")
        among = " or ".join(SIDES[side] for side in sides)
        cause = why_absent(instance, name, known)
        raise InputError(f"{place}: {name!r} is not among the {among}{cause}")
    return found[0], instance.names[found[0]].index[name]
