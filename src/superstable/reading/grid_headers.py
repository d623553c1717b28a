"""What the headers of a form's grid say: its question, its items, and which end is best."""

from collections.abc import Collection, Sequence
from itertools import product, takewhile

import numpy as np

from ..arrays.basics import Array
from ..phrases import folded
from ..tables import headers
from ..tables.cells import clean_name
from ..tables.table import Table
from .grades import LABELLED, item_of, scale_of
from .roles import is_form

DASH = " - "


def grid_items(table: Table, known: Collection[str] = ()) -> dict[int, tuple[str, str]]:
    """The question and the item of each column headed "Question [item]" or "Question - item"."""
    items, dashed, remarks = {}, dict[str, list[int]](), remark_columns(table)
    for at, header in enumerate(table.header):
        if header.endswith("]") and item_of(header) != clean_name(header):
            items[at] = header.rpartition("[")[0], item_of(header)
        elif DASH in header and folded(header) not in known and at not in remarks:
            dashed.setdefault(header.partition(DASH)[0], []).append(at)
    for columns in dashed.values():
        # A question may export a summary in words beside its numbers.
        scales = [scale_of(table, at) for at in columns] if len(columns) > 2 else []
        if 2 * scales.count("numbers") > len(scales):
            columns = [at for at, scale in zip(columns, scales, strict=True) if scale != "words"]
        question, own = _parted([table.header[at].split(DASH) for at in columns], known)
        if len(own) > 1 and (is_form(table) or any(folded(item) in known for item in own)):
            items |= {at: (question, item) for at, item in zip(columns, own, strict=True)}
    return dict(sorted(items.items()))


def remark_columns(table: Table) -> set[int]:
    """The columns about another column of a form, such as "Points - Its header"."""
    dashed = [at for at, header in enumerate(table.header) if DASH in header]
    plain = set(table.header) if dashed and is_form(table) else set()
    about = {at: table.header[at].partition(DASH)[2] for at in dashed}
    # A column that only adds to another's header holds the text typed beside that answer.
    typed = (at for at in dashed if table.header[at].rpartition(DASH)[0] in plain)
    return {at for at in dashed if about[at] in plain} | {
        at for at in typed if scale_of(table, at) in ("words", "empty") and DASH in about[at]
    }


def _parted(split: list[list[str]], known: Collection[str]) -> tuple[str, list[str]]:
    """What the headers share is the question, unless the `known` names have some of it."""

    def shared(rows: list[list[str]]) -> int:
        return len(list(takewhile(lambda parts: len(set(parts)) == 1, zip(*rows, strict=False))))

    def cut(ends: tuple[int, int]) -> list[str]:
        return [clean_name(DASH.join(parts[ends[0] : len(parts) - ends[1]])) for parts in split]

    head = shared([parts[:-1] for parts in split])
    tail = shared([parts[:head:-1] for parts in split])
    cuts = product(range(head, 0, -1)[:4], range(tail, -1, -1)[:4])
    head, tail = max(cuts, key=lambda ends: sum(folded(item) in known for item in cut(ends)))
    return DASH.join(split[0][:head] + split[0][len(split[0]) - tail :]), cut((head, tail))


def grid_direction(table: Table, columns: Sequence[int], values: Array) -> str:
    """Whether the values are "ranks" or "scores", where the grid leaves no doubt."""
    items = grid_items(table)
    if not all(at in items for at in columns):
        return ""
    questions = {items[at][0] for at in columns}
    cells = {cell for at in columns for cell in table.profile(at).values}
    labelled = sorted((int(m[1]), m[2]) for m in map(LABELLED.fullmatch, cells) if m)
    remarks = [f"{number} = {label}" for number, label in labelled[:1] + labelled[-1:]]
    said = set(map(headers.best_end, [*questions, *remarks])) - {""}
    if said or labelled:
        return said.pop() if len(said) == 1 else ""
    # People call any scale a ranking, so each row must also count 1, 2, 3 and so on.
    ordered = np.sort(values, axis=1)
    counts_up = (ordered == np.arange(1, values.shape[1] + 1)) | ~np.isfinite(ordered)
    is_ranking = all(headers.direction(question) == "ranks" for question in questions)
    return "ranks" if is_ranking and counts_up.all() else ""
