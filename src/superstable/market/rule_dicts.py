"""Rules to and from the dict that `from_dicts` takes and a market's JSON holds."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ..errors import InputError, require_count
from ..phrases import Words, suggestion
from .limits import MAX_CAPACITY, require_within
from .lists import DOCTORS, HOSPITALS
from .names import Names, as_name, same_text
from .rules import (
    Apart,
    Even,
    Fixed,
    Forbidden,
    GroupRule,
    Minimum,
    MostOpen,
    MustRun,
    PairRule,
    Quota,
    Rule,
    Rulebook,
    Together,
)

SUPERVISORS = 2
KEYS = (
    *("minimums", "must_run", "fixed", "forbidden", "together", "apart"),
    *("categories", "quotas", "most_open", "even"),
)


def rules_to_dict(book: Rulebook) -> dict[str, Any]:
    quotas: dict[str, dict[str, list[int | None]]] = {}
    for quota in book.of(Quota):
        quotas.setdefault(quota.hospital, {})[quota.category] = [quota.least, quota.most]
    parts = (
        {rule.hospital: rule.least for rule in book.of(Minimum)},
        [rule.hospital for rule in book.of(MustRun)],
        *([[rule.doctor, rule.hospital] for rule in book.of(kind)] for kind in (Fixed, Forbidden)),
        *([list(rule.doctors) for rule in book.of(kind)] for kind in (Together, Apart)),
        dict(book.categories),
        quotas,
        {rule.supervisor: rule.most for rule in book.of(MostOpen)},
        min((rule.gap for rule in book.of(Even)), default=[]),
    )
    return {key: part for key, part in zip(KEYS, parts, strict=True) if part not in ([], {})}


class _Stated:
    """A dict of rules, with its shapes checked and its names looked up."""

    def __init__(self, stated: Mapping[str, Any], names: list[Names], words: Words) -> None:
        self.stated, self.names = stated, names
        self.nouns = words.many(DOCTORS), words.many(HOSPITALS), "supervisors"

    def name(self, group: int, value: object, key: str) -> str:
        known = self.names[group].index
        name = same_text(as_name(value, f"rules.{key}"), known)
        if name not in known:
            raise InputError(
                f"rules.{key}: {name!r} is not among the {self.nouns[group]}"
                + suggestion(name, known)
            )
        return name

    def entries(self, key: str, group: int) -> Iterator[tuple[str, Any]]:
        for name, value in _mapping(self.stated.get(key), f"rules.{key}").items():
            yield self.name(group, name, key), value

    def items(self, key: str) -> list[Any]:
        return _list(self.stated.get(key), f"rules.{key}")

    def pairs(self, kind: type[PairRule]) -> Iterator[Rule]:
        for item in self.items(kind.key):
            if len(pair := _list(item, f"rules.{kind.key}")) != 2:
                raise InputError(f"rules.{kind.key}: expected two names, not {item!r:.60}")
            yield kind(*(self.name(side, name, kind.key) for side, name in enumerate(pair)))

    def groups(self, kind: type[GroupRule]) -> Iterator[Rule]:
        for item in self.items(kind.key):
            names = (self.name(DOCTORS, n, kind.key) for n in _list(item, f"rules.{kind.key}"))
            if len(group := tuple(dict.fromkeys(names))) < 2:
                raise InputError(
                    f"rules.{kind.key}: expected two or more {self.nouns[DOCTORS]}, "
                    f"not {item!r:.60}"
                )
            yield kind(group)

    def quotas(self) -> Iterator[Rule]:
        for hospital, spans in self.entries("quotas", HOSPITALS):
            for category, span in _mapping(spans, f"rules.quotas[{hospital!r}]").items():
                place = f"rules.quotas[{hospital!r}][{category!r}]"
                if len(ends := _list(span, place)) != 2:
                    raise InputError(f"{place}: expected a least and a most, not {span!r:.60}")
                least = 0 if ends[0] is None else _count(place, ends[0])
                most = None if ends[1] is None else _count(place, ends[1])
                if most is not None and most < least:
                    raise InputError(f"{place}: the least, {least}, is above the most, {most}")
                yield Quota(hospital, as_name(category, place), least, most)

    def rules(self) -> Iterator[Rule]:
        for name, least in self.entries("minimums", HOSPITALS):
            yield Minimum(name, _count(f"rules.minimums[{name!r}]", least))
        yield from (MustRun(self.name(HOSPITALS, n, "must_run")) for n in self.items("must_run"))
        yield from (*self.pairs(Fixed), *self.pairs(Forbidden))
        yield from (*self.groups(Together), *self.groups(Apart), *self.quotas())
        for name, most in self.entries("most_open", SUPERVISORS):
            yield MostOpen(name, _count(f"rules.most_open[{name!r}]", most))
        if self.stated.get("even") is not None:
            yield Even(_count("rules.even", self.stated["even"]))


def _count(place: str, value: object) -> int:
    require_within(place, count := require_count(place, value), MAX_CAPACITY, "seats")
    return count


def _mapping(value: object, place: str) -> Mapping[Any, Any]:
    if value is not None and not isinstance(value, Mapping):
        raise InputError(f"{place}: expected a dict, not {value!r:.60}")
    return value or {}


def _list(value: object, place: str) -> list[Any]:
    if value is None:
        return []
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{place}: expected a list, not {value!r:.60}")
    return list(value)


def rules_from_dict(
    stated: object, names: tuple[Names, Names], supervisors: Names | None, words: Words
) -> Rulebook:
    document = _mapping(stated, "rules")
    for key in (key for key in document if key not in KEYS):
        raise InputError(f"rules: there is no rule {key!r}{suggestion(str(key), KEYS)}")
    parsed = _Stated(document, [*names, supervisors or Names.of([])], words)
    categories = {
        name: as_name(category, f"rules.categories[{name!r}]")
        for name, category in parsed.entries("categories", DOCTORS)
    }
    return Rulebook(tuple(dict.fromkeys(parsed.rules())), categories)
