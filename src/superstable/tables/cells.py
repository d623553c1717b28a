"""Names and numbers as people type them."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterable

from .vocabulary import MISSING

_PADDING = " \t\n\r\u00a0\u2007\u2009\u202f\u3000\u200b\ufeff"
_WHOLE = re.compile(r"(-?(?:0|[1-9][0-9]*))\.0+")
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_UNMISTAKABLE = re.compile(r"[0-9]{1,18}(?:\.(?:[0-9]{1,2}|[0-9]{4,}))?")  # 1.200 is not
_PLAIN = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?")
_SHORT_DECIMAL = re.compile(r"[0-9]{1,99}(?:\.[0-9]+)?")  # which needs no parsing to be a number
_ORDINAL = re.compile(r"(\d+)(?:st|nd|rd|th)(?: choice)?|choice (\d+)")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
# Matches every cell that `clean_name` would change, for Polars to pick those out.
MAY_NEED_CLEANING = r"^[^!-~]|[^!-~]$|[^ -~]|\.0+$|^'|^$"


def trimmed(cell: str) -> str:
    return cell.strip(_PADDING)


def clean_name(cell: str) -> str:
    """Trim, read `1.0` as `1`, and take off the apostrophe that `guarded` puts on."""
    name = trimmed(cell)
    if not name.isascii():
        name = unicodedata.normalize("NFC", name)
    if name.startswith("'") and _FORMULA.match(name):
        return name[1:]
    whole = name.endswith("0") and _WHOLE.fullmatch(name)
    return whole[1] if whole else name


def typeable(text: str) -> str:
    """The text on one line and without control codes, as it can be given in an option."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def guarded(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def split_list(option: str) -> list[str]:
    """The entries of an option such as A,B,C. One with a comma of its own goes in quotes."""
    cells = next(csv.reader([option.replace("\n", " ").replace("\r", " ")], skipinitialspace=True))
    return [trimmed(cell) for cell in cells if trimmed(cell)]


def joined_list(entries: Iterable[str]) -> str:
    """What `split_list` takes apart."""
    entries = map(typeable, entries)
    quoted = ('"' + e.replace('"', '""') + '"' if "," in e or e[:1] == '"' else e for e in entries)
    return ",".join(quoted)


def _normal(cell: str) -> str:
    return unicodedata.normalize("NFKC", trimmed(cell)).replace("\u2212", "-").casefold()


def unclear_mark(cell: str) -> str | None:
    """The mark in a number such as 1,234, which may or may not be a decimal one."""
    found = not _UNMISTAKABLE.fullmatch(cell) and _EITHER_WAY.fullmatch(_normal(cell))
    return found[1] if found else None


def clear_mark(cell: str) -> str | None:
    """The decimal mark that this cell shows to be in use."""
    if _UNMISTAKABLE.fullmatch(cell):
        return "." if "." in cell else None
    text = _normal(cell)
    found = re.fullmatch(r"[+-]?[\d.,' ]*?([.,])\d+(?:e[+-]?\d+)?%?", text)
    return found[1] if found and text.count(found[1]) == 1 and not unclear_mark(cell) else None


def as_number(cell: str, mark: str = ".") -> float:
    """NaN for a blank. `mark` is the decimal mark where a number could be read either way."""
    if _UNMISTAKABLE.fullmatch(cell):
        return float(cell)
    text = _normal(cell)
    if text in MISSING:
        return math.nan
    if ordinal := _ORDINAL.fullmatch(text):
        text = ordinal[1] or ordinal[2]
    percent = text.endswith("%")
    text = text.removesuffix("%").strip()
    grouped = _GROUPED.fullmatch(text)
    if grouped and unclear_mark(text) != mark:
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text):
        if text.lstrip("+-") in ("nan", "inf", "infinity", "\u221e"):
            raise ValueError("is not a finite number")
        raise ValueError("is not a number")
    number = float(f"{text}e-2" if percent and "e" not in text else text)
    if math.isinf(number):
        raise ValueError("is not a finite number")
    return number


def is_number(cell: str) -> bool:
    if _SHORT_DECIMAL.fullmatch(cell):
        return True
    try:
        return not math.isnan(as_number(cell))
    except ValueError:
        return False


def number_text(value: float) -> str:
    """A number from a workbook or a frame as a cell, with every digit kept."""
    if math.isnan(value):
        return ""
    if value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    return f"{value!r}0" if unclear_mark(repr(value)) else repr(value)
