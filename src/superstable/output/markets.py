"""A market as JSON, as a table of pairs, or as text with ties in brackets."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..answers.document import FORMAT
from ..errors import InputError
from ..layouts.json_markets import KEYS
from ..layouts.pairs import (
    ROLE,
)
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS
from ..market.naming import named_pairs
from ..phrases import Words
from ..tables import headers


def instance_json(instance: Instance) -> str:
    """A line for each agent, so that the file is easy to read and to compare."""
    encode = json.JSONEncoder(ensure_ascii=False).encode
    parts = [f'"format": {FORMAT}']
    if instance.words != Words():
        parts.append(f'"words": {encode([instance.words.doctor, instance.words.hospital])}')
    mappings: tuple[Mapping[str, object], ...] = instance.to_dicts()
    for key, mapping in zip(KEYS[2:], mappings, strict=True):
        lines = ",".join(f"\n  {encode(name)}: {encode(value)}" for name, value in mapping.items())
        parts.append(f'"{key}": {{{lines}}}')
    return "{" + ",\n ".join(parts) + "}\n"


def pair_rows(instance: Instance) -> Iterator[Sequence[object]]:
    """The market as a pairs table. An agent with an empty list gets a row of its own."""
    doctors, hospitals = instance.market
    words = [instance.words.doctor, instance.words.hospital]
    if [headers.SIDE_OF.get(word) for word in words] != [DOCTORS, HOSPITALS]:
        words = list(ROLE)  # other words might not be read back as the same sides
    width = 4 + bool(np.any(hospitals.capacity != 1))
    yield [*words, *(f"{word}_rank" for word in words), "capacity"][:width]
    ranks = (doctors.rank + 1, hospitals.rank[doctors.mirror] + 1)
    numbers = np.stack([*ranks, hospitals.capacity[doctors.partner]], axis=1).tolist()
    for pair, row in zip(named_pairs(instance, np.arange(doctors.pairs)), numbers, strict=True):
        yield [*pair, *row][:width]
    for name in instance.names[DOCTORS].take(np.flatnonzero(np.diff(doctors.start) == 0)):
        yield [name, "", "", "", ""][:width]
    for at in np.flatnonzero(np.diff(hospitals.start) == 0):
        yield ["", instance.names[HOSPITALS][at], "", "", int(hospitals.capacity[at])][:width]


def bracket_text(instance: Instance, layout: str, notes: list[str]) -> str:
    *lists, capacities = instance.to_dicts()
    if layout == "no-capacity" and set(capacities.values()) - {1}:
        raise InputError("the no-capacity layout cannot hold this market's capacities")
    ids = []
    for side, names in enumerate(instance.names):
        numbers = [str(number) for number in range(1, len(names) + 1)]
        keeps = (
            set(names) == set(numbers)
            if layout == "matchingproblems"
            else all(re.fullmatch("[1-9][0-9]{0,17}", name) for name in names)
        )
        ids.append(dict(zip(names, names if keeps else numbers, strict=True)))
        if not keeps:
            notes.append(
                f"The {layout} layout holds numbers, not names: the {instance.words.many(side)} "
                f"are numbered from 1 in their order, so {names[0]} is 1."
            )
    sizes = [str(len(names)) for names in instance.names]
    lines = ["0", *sizes] if layout == "glasgow" else [" ".join(sizes)]
    for side, rankings in enumerate(lists):
        own, other = ids[side], ids[1 - side]
        for name, ranking in sorted(rankings.items(), key=lambda item: int(own[item[0]])):
            head = [own[name]]
            if side == HOSPITALS and layout != "no-capacity":
                head += ["0"] * (layout == "matchingproblems") + [str(capacities[name])]
            if layout == "matchingproblems":
                head = [f"{field}:" for field in head]
            ties = (
                other[tie] if isinstance(tie, str) else f"({' '.join(map(other.__getitem__, tie))})"
                for tie in ranking
            )
            lines.append(" ".join([*head, *ties]))
    return "\n".join(lines) + "\n"
