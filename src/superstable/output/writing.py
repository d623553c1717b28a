"""`write`: an instance, a result or a frontier, in the format that the file's name asks for."""

import json
from itertools import chain
from pathlib import Path
from typing import Any, cast

from ..errors import InputError, require_one_of, warn_of
from ..market.instance import Instance
from ..market.kinds import FilePath, Source, WrittenFormat
from ..matching.lattice import Lattice
from ..reading.options import BRACKET_FORMATS
from ..reading.reading import read
from ..reading.side_files.answer_sheets import holds_ranks
from ..results.result import Frontier, Result
from ..results.ties_to_ask import Questions
from ..tables.cells import clean_name, guarded
from .atomic import replacing, write_text
from .lattices import lattice_json, lattice_sheets, lattice_table
from .markets import bracket_text, instance_json, pair_rows, require_room
from .result_json import json_pieces
from .result_tables import sheets_of
from .spreadsheets import write_rows, write_sheets

RESULT_SUFFIXES = (".json", ".csv", ".tsv", ".xlsx")
PAGE_SUFFIXES = (".html", ".htm")
INSTANCE_SUFFIXES = (*RESULT_SUFFIXES, ".txt")
INSTANCE_FORMATS = ("json", "pairs", *BRACKET_FORMATS)


def require_suffix(path: FilePath, allowed: tuple[str, ...]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in allowed:
        raise InputError(f"{path}: the file's name must end in one of {', '.join(allowed)}")
    return suffix


def write(
    item: Instance | Result | Frontier | Questions | Lattice,
    path: FilePath,
    format: WrittenFormat | None = None,
) -> None:
    """Save an instance, or any verb's answer, replacing `path` once it is whole.

    The name's ending picks .json, .csv, .tsv or .xlsx, and for an instance also .txt (algmatch's
    layout). `format` overrides that for an instance: "json", "pairs", "algmatch", "glasgow",
    "matchingproblems" or "no-capacity". Names that the target cannot hold give an `InputWarning`.
    Supervisors need .json or .txt, and several places for a doctor need .json.
    """
    if isinstance(item, Instance):
        warn_of(_write_instance(item, path, format))
        return
    if not isinstance(item, Result | Frontier | Questions | Lattice) or format is not None:
        raise InputError(
            "write takes an Instance, or a Result, Frontier, Questions or Lattice with no format"
        )
    suffix = require_suffix(path, RESULT_SUFFIXES)
    if isinstance(item, Questions) and holds_ranks(path):
        raise InputError(f"{path}: this sheet has ranks filled in, so it will not be replaced")
    if suffix == ".json" and isinstance(item, Result | Lattice):
        pieces = (
            json_pieces(item, ascii_only=False)
            if isinstance(item, Result)
            else lattice_json(item, ascii_only=False)
        )
        with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
            file.writelines(chain(pieces, "\n"))
    elif suffix == ".json":
        write_text(path, json.dumps(item.to_dict(), ensure_ascii=False) + "\n")
    elif suffix == ".xlsx":
        write_sheets(path, lattice_sheets(item) if isinstance(item, Lattice) else sheets_of(item))
    elif isinstance(item, Lattice):
        write_rows(path, lattice_table(item))
    else:
        write_rows(path, next(iter(sheets_of(item).values())))


def convert(
    source: Source, path: FilePath, to: WrittenFormat | None = None, **options: object
) -> None:
    """`read` a market with these options, and `write` it in the format `to`."""
    write(read(source, **cast(Any, options)), path, to)


def _write_instance(instance: Instance, path: FilePath, layout: str | None) -> list[str]:
    if layout is None:
        layout = {".json": "json", ".txt": "algmatch"}.get(
            require_suffix(path, INSTANCE_SUFFIXES), "pairs"
        )
    require_one_of("the format to write", layout, INSTANCE_FORMATS)
    require_room(instance, layout, path)
    notes: list[str] = []
    if layout != "json" and instance.off_list is not None:
        notes.append(
            f"{path}: the {layout} layout cannot mark the pairs that are off a list, so they will "
            "be read back as choices. Write .json to keep them apart."
        )
    if instance.carried:
        notes.append(f"{path}: a market's file has no carried columns; use --carry with allocate.")
    if layout == "json":
        write_text(path, instance_json(instance))
    elif layout != "pairs":
        write_text(path, bracket_text(instance, layout, notes))
    else:
        for name in (name for names in instance.names for name in names):
            if clean_name(guarded(name)) != name or "\r" in name or "\0" in name:
                raise InputError(
                    f"{path}: a table would not give back the name {name!r}; write .json"
                )
        if Path(path).suffix.lower() == ".xlsx":
            rows = pair_rows(instance)  # an apostrophe of the name's own must survive reading
            kept = (
                [guarded(c) if isinstance(c, str) and c[:1] == "'" else c for c in r] for r in rows
            )
            write_sheets(path, {"Pairs": kept})
        else:
            write_rows(path, pair_rows(instance))
    return notes
