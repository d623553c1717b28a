"""Open whatever the user gave, and tell from its content what kind of thing it is."""

import codecs
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from ..tables.delimited import table_from_text
from ..tables.files import HEAD_BYTES, decode, is_workbook, read_bytes
from ..tables.frames import table_from_object
from ..tables.large import large_table
from ..tables.options import BRACKET_FORMATS, Options
from ..tables.strict_json import looks_like_json, parse_json
from ..tables.table import Table
from ..tables.workbook import read_sheets, taken_up
from .brackets import looks_like_brackets
from .preflib import looks_like_preflib

LARGE_FROM = HEAD_BYTES


class Opened(NamedTuple):
    name: str
    kind: str  # "table", "workbook", "json", "brackets" or "preflib"
    content: Any


def open_source(source: Any, label: str, options: Options, forced: str | None = None) -> Opened:
    """`label` names a source that is not a file, and `forced` is a format that the user set."""
    if isinstance(source, Mapping):
        return Opened(label, "json", source)
    if not isinstance(source, str | os.PathLike):
        return Opened(label, "table", table_from_object(source, label, options))
    name = os.fspath(source)
    data, whole = read_bytes(source, only_head=True)
    if is_workbook(data):
        data = data if whole else read_bytes(source)[0]
        return Opened(name, "workbook", read_sheets(data, name, options))
    if not whole and not options.encoding and _is_plain_utf8(data):
        head = decode(data, name, None, options.notes, whole=False)
        if _kind(head, name, forced) == "table":
            table = large_table(head, Path(source).absolute(), name, options)
            if table is not None:
                return Opened(name, "table", table)
    text = decode(data if whole else read_bytes(source)[0], name, options.encoding, options.notes)
    kind = _kind(text, name, forced)
    if kind != "table":
        return Opened(name, kind, parse_json(text, name) if kind == "json" else text)
    large = len(text) > LARGE_FROM and large_table(text[:HEAD_BYTES], text.encode(), name, options)
    return Opened(name, kind, large or table_from_text(text, name, options))


def _is_plain_utf8(head: bytes) -> bool:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeError:
        return False
    return b"\0" not in head and b"\n" in head and b"\r\r" not in head and bool(head.strip())


def _kind(text: str, name: str, forced: str | None) -> str:
    if forced:
        whole = forced if forced in ("json", "preflib") else "table"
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


def as_table(opened: Opened, options: Options) -> Table:
    """The one table of a source. Of a workbook, that is its first sheet."""
    if opened.kind not in ("table", "workbook"):
        raise InputError(f"{opened.name}: expected a table (CSV, TSV or Excel)")
    table: Table = (
        opened.content if opened.kind == "table" else taken_up(opened.content[0], options)
    )
    return table
