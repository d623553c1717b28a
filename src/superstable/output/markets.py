"""A market as JSON, as a table of pairs, or as text with ties in brackets."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import cast

import numpy as np

from ..errors import InputError
from ..market.instance import Instance, Ranking
from ..market.kinds import FilePath
from ..market.lists import DOCTORS, HOSPITALS
from ..market.lookup import named_pairs
from ..phrases import Words
from ..reading.layouts.json_markets import EXTENDED_FORMAT, PLAIN_FORMAT, RULED_FORMAT
from ..reading.layouts.pairs import ROLE
from ..tables import headers

SUPERVISED_LAYOUTS = ("algmatch", "matchingproblems")


def _has_places(instance: Instance) -> bool:
    return bool(np.any(instance.market[DOCTORS].capacity != 1))


def extension_of(instance: Instance) -> str:
    """What the market has that the plain layouts have no place for, if anything."""
    if instance.rulebook:
        return "rules"
    if _has_places(instance):
        return "the doctors' capacities"
    return "" if instance.supervisor_names is None else "supervisors"


def require_room(instance: Instance, layout: str, path: FilePath) -> None:
    extension = extension_of(instance)
    # With a count of 0, three counts would be read back as a layout without supervisors.
    fits_text = extension == "supervisors" and all(map(len, instance.names))
    if extension and layout != "json" and not (fits_text and layout in SUPERVISED_LAYOUTS):
        raise InputError(
            f"{path}: the {layout} layout cannot hold {extension}; write .json"
            + (" or .txt" if fits_text else "")
        )


def instance_json(instance: Instance) -> str:
    """A line for each agent, so that the file is easy to read and to compare."""
    encode = json.JSONEncoder(ensure_ascii=False).encode
    version = EXTENDED_FORMAT if extension_of(instance) else PLAIN_FORMAT
    parts = [f'"format": {RULED_FORMAT if instance.rulebook else version}']
    if instance.words != Words():
        parts.append(f'"words": {encode([instance.words.doctor, instance.words.hospital])}')
    doctors, hospitals, capacities = instance.to_dicts()
    mappings: dict[str, Mapping[str, object]] = {"doctors": doctors, "hospitals": hospitals}
    mappings["capacities"] = capacities
    if _has_places(instance):
        mappings["doctor_capacities"] = instance.doctor_capacities
    if instance.supervisor_names is not None:  # their rankings say it all, and are what to edit
        mappings["hospitals"] = {name: [] for name in hospitals}
        mappings["supervisors"] = instance.supervisors
    if first_off := _off_list_from(instance.unruled or instance):
        mappings["off_list_from"] = first_off
    if instance.rulebook:
        mappings["rules"] = instance.rules
    for key, mapping in mappings.items():
        lines = ",".join(f"\n  {encode(name)}: {encode(value)}" for name, value in mapping.items())
        parts.append(f'"{key}": {{{lines}}}')
    return "{" + ",\n ".join(parts) + "}\n"


def _off_list_from(instance: Instance) -> dict[str, int]:
    """For each doctor with unlisted hospitals, the entry of the written list where they start."""
    if instance.off_list is None:
        return {}
    doctors = instance.market[DOCTORS]
    listed = np.bincount(
        doctors.owner()[doctors.tie_starts() & ~instance.off_list], minlength=doctors.agents
    )
    who = np.unique(doctors.owner()[instance.off_list])
    return dict(zip(instance.names[DOCTORS].take(who), (listed[who] + 1).tolist(), strict=True))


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


def _ids(names: Sequence[str], many: str, layout: str, notes: list[str]) -> dict[str, str]:
    """Each name's number in the text, in the order of the numbers."""
    numbers = [str(number) for number in range(1, len(names) + 1)]
    keeps = (
        set(names) == set(numbers)
        if layout == "matchingproblems"
        else all(re.fullmatch("[1-9][0-9]{0,17}", name) for name in names)
    )
    if keeps:
        return {name: name for name in sorted(names, key=int)}
    notes.append(
        f"The {layout} layout holds numbers, not names: the {many} are numbered from 1 in their "
        f"order, so {names[0]} is 1."
    )
    return dict(zip(names, numbers, strict=True))


def bracket_text(instance: Instance, layout: str, notes: list[str]) -> str:
    doctors, hospitals, capacities = instance.to_dicts()
    if layout == "no-capacity" and set(capacities.values()) - {1}:
        raise InputError("the no-capacity layout cannot hold this market's capacities")
    ids = [
        _ids(names.all, instance.words.many(side), layout, notes)
        for side, names in enumerate(instance.names)
    ]
    has_quotas = layout == "matchingproblems"

    def line(head: Sequence[object], ranking: Ranking, other: Mapping[str, str]) -> str:
        ties = (
            other[tie] if isinstance(tie, str) else f"({' '.join(map(other.__getitem__, tie))})"
            for tie in ranking
        )
        return " ".join([*(f"{field}:" if has_quotas else str(field) for field in head), *ties])

    supervisors = instance.supervisors
    owner = {own: name for name, entry in supervisors.items() for own in entry["hospitals"]}
    ids += [_ids(list(supervisors), "supervisors", layout, notes)] if supervisors else []
    sizes = [str(len(own)) for own in ids]
    lines = ["0", *sizes] if layout == "glasgow" else [" ".join(sizes)]
    lines += [line([own], doctors[name], ids[HOSPITALS]) for name, own in ids[DOCTORS].items()]
    for name, own in ids[HOSPITALS].items():
        seats = [] if layout == "no-capacity" else [0] * has_quotas + [capacities[name]]
        rest: Ranking = [owner[name]] if supervisors else hospitals[name]
        lines.append(line([own, *seats], rest, ids[-1 if supervisors else DOCTORS]))
    for name, own in ids[-1].items() if supervisors else ():
        limit, ranking = supervisors[name]["capacity"], cast(Ranking, supervisors[name]["ranking"])
        lines.append(line([own, *[0, limit] * has_quotas, limit], ranking, ids[DOCTORS]))
    return "\n".join(lines) + "\n"
