"""Open whatever the user gave, and tell from its content what kind of thing it is."""

import codecs
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..market.from_dicts import from_series
from ..phrases import suggestion
from ..tables.delimited import records, sniff_delimiter
from ..tables.files import HEAD_BYTES, decode, is_workbook, read_bytes
from ..tables.frames import table_from_object
from ..tables.polars_csv import large_sample, large_table
from ..tables.sheet import Sheet
from ..tables.strict_json import looks_like_json, parse_json
from ..tables.table import Table
from ..tables.workbook import read_sheets
from .options import BRACKET_FORMATS, Options
from .plan import SIDE_PARTS, WHOLE_LAYOUTS, Part

LARGE_FROM = HEAD_BYTES
PREFLIB_TYPES = ("soc", "soi", "toc", "toi", "cat")
_OLD_START = re.compile(r"\s*\d+\s*\n1,\s*\S")


class Opened(NamedTuple):
    name: str
    kind: str  # "table", "workbook", "json", "brackets" or "preflib"
    content: Any  # of a table or a workbook: its sheets, or a frame's table, in a list


@dataclass
class Files:
    """The sources that have been opened. A pipe can be read only once, and a large file slowly."""

    options: Options = field(default_factory=Options)
    sheets: Sequence[str] = ()  # those to read even if they are hidden
    opened: dict[object, Opened] = field(default_factory=dict)
    takes_encoding: bool = True  # whether the user's --encoding reaches these files

    def open(self, part: Part, label: str = "the input") -> Opened:
        """`label` names a source that is not a file."""
        source = part.source
        key = os.fspath(source) if isinstance(source, str | os.PathLike) else (part.name,)
        if key not in self.opened:
            if part.name in SIDE_PARTS:
                is_listed = isinstance(source, list | tuple | np.ndarray)  # for agents 0, 1, ...
                source = dict(enumerate(source)) if is_listed else from_series(source)
            self.opened[key] = self._open(source, label, part)
        return self.opened[key]

    def sheet(self, part: Part) -> Sheet | Table:
        """The raw cells of a part, or a frame's table."""
        name, kind, sheets = self.open(part)
        if kind not in ("table", "workbook"):
            raise InputError(f"{name}: expected a table (CSV, TSV or Excel)")
        if part.sheet is not None and kind != "workbook":
            raise InputError(f"--sheet needs a workbook, and {name} is not one")
        wanted = (part.sheet or sheets[0].title).strip().casefold()
        found: list[Sheet | Table] = [s for s in sheets if s.title.strip().casefold() == wanted]
        if not found:
            hint = suggestion(wanted, (sheet.title for sheet in sheets))
            raise InputError(f"{name}: no sheet is called {part.sheet!r}{hint}")
        return found[0]

    def table(self, part: Part) -> Table:
        """The table that the part's header and lines cut out. Its notes go to the options."""
        sheet = self.sheet(part)
        table = sheet if isinstance(sheet, Table) else sheet.table(part.head)
        for note in (*sheet.notes, *table.notes):
            self.options.note(note)
        return replace(table, notes=self.options.notes, decimal=self.options.decimal)

    def _open(self, source: Any, label: str, part: Part) -> Opened:
        if isinstance(source, Mapping):
            return Opened(label, "json", source)
        if not isinstance(source, str | os.PathLike):
            return Opened(label, "table", [table_from_object(source, label)])
        name, encoding, notes = os.fspath(source), self.options.encoding, self.options.notes
        data, whole = read_bytes(source, only_head=True)
        if is_workbook(data):
            data = data if whole else read_bytes(source)[0]
            return Opened(name, "workbook", read_sheets(data, name, self.sheets, notes))

        def text_of() -> str:
            content = data if whole else read_bytes(source)[0]
            return decode(content, name, encoding, notes, takes_encoding=self.takes_encoding)

        is_lazy = not whole and not encoding and _is_plain_utf8(data)
        text = decode(data, name, None, notes, whole=False) if is_lazy else text_of()
        if (kind := _kind(text, name, part.layout)) != "table":
            text = text_of() if is_lazy else text
            return Opened(name, kind, parse_json(text, name) if kind == "json" else text)
        mark = part.separator or sniff_delimiter(text)
        if len(mark) != 1 or mark in '"\r\n':
            raise InputError(f"{name}: the separator must be one character, not {mark!r:.20}")
        sheet = Sheet(
            name, Path(name).stem, lambda: records(text_of() if is_lazy else text, mark, name), mark
        )
        if is_lazy or len(text) > LARGE_FROM:
            is_whole = not is_lazy and len(text) <= HEAD_BYTES
            sheet.start = large_sample(text[:HEAD_BYTES], is_whole, mark, name)
        if sheet.start:
            sheet.shortcut = partial(
                large_table, Path(name).absolute() if is_lazy else text.encode()
            )
        return Opened(name, "table", [sheet])


def open_alone(source: Any, label: str, options: Options, takes_encoding: bool = False) -> Opened:
    return Files(options, takes_encoding=takes_encoding).open(Part(label, source), label)


def _is_plain_utf8(head: bytes) -> bool:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeError:
        return False
    return b"\0" not in head and b"\n" in head and b"\r\r" not in head and bool(head.strip())


def looks_like_brackets(text: str) -> bool:
    return bool(
        re.match(
            r"\s*[0-9]+( +[0-9]+){0,2}[ \t]*(\n|$)|\s*[0-9]+\t[0-9]+\s*\n[^\n]*\(", text[:2000]
        )
    ) and not text.startswith("\t")


def looks_like_preflib(text: str, name: str) -> bool:
    is_named = name.lower().rpartition(".")[2] in PREFLIB_TYPES
    declared = re.search(r"^# (DATA TYPE|NUMBER ALTERNATIVES):", text[:20_000], re.MULTILINE)
    if is_named and _OLD_START.match(text):
        raise InputError(
            f"{name}, line 1: this is PrefLib's format from before September 2022, which has no "
            "header of # lines. Get the file again in the present one"
        )
    return text.lstrip()[:1] == "#" and (is_named or bool(declared))


def _kind(text: str, name: str, forced: str | None) -> str:
    if forced:
        whole = forced if forced in WHOLE_LAYOUTS else "table"
        return "brackets" if forced in BRACKET_FORMATS else whole
    if looks_like_preflib(text, name):
        return "preflib"
    if looks_like_json(text):
        return "json"
    if looks_like_brackets(text):
        return "brackets"
    return (
        "json" if name.lower().endswith(".json") and "," not in text.partition("\n")[0] else "table"
    )
