"""Read a file, within the limits, and decode its text."""

import codecs
import os
from pathlib import Path

from ..errors import InputError
from ..market import limits
from ..market.kinds import FilePath

HEAD_BYTES = 2**21  # a larger file is read by Polars, once a sample has shown its layout
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: FilePath, only_head: bool = False) -> tuple[bytes, bool]:
    """A file's content, and whether that is all of it. A pipe is always read whole."""
    try:
        with Path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            limits.require_within(str(path), size, limits.MAX_FILE_BYTES, "bytes")
            whole = not only_head or size <= HEAD_BYTES
            data = file.read() if whole else file.read(HEAD_BYTES)
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot read the file: {cause}") from None
    return data, whole


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def decode(
    data: bytes,
    source: str,
    encoding: str | None,
    notes: list[str],
    whole: bool = True,
    takes_encoding: bool = True,
) -> str:
    """The text of a file, with every line end as a newline."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _unmarked_encoding(data)
    try:
        "".encode(chosen)  # refuses codecs that are not text encodings
        text = codecs.getincrementaldecoder(chosen)().decode(data, whole)
    except LookupError:
        raise InputError(f"--encoding: {encoding!r} is not a known text encoding") from None
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        line = data.count(b"\n", 0, start) + 1
        partly_utf8 = not data.decode(errors="ignore").isascii()
        if marked or encoding or chosen != "utf-8" or partly_utf8 or _is_not_western(data):
            advice = "set --encoding" if takes_encoding and not marked else "save it as UTF-8"
            raise InputError(
                f"{source}, line {line}: this is not {chosen} text; {advice}"
            ) from None
        text = data.decode("cp1252")
        notes.append(f"Read {source} as Windows-1252. If names look wrong, set --encoding.")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{source}: this is not a text file or a workbook")
    if not text or text.isspace():
        raise InputError(f"{source}: the file is empty")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _unmarked_encoding(data: bytes) -> str:
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) // 8, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _is_not_western(data: bytes) -> bool:
    return any(byte in data for byte in b"\x81\x8d\x8f\x90\x9d")  # undefined in Windows-1252
