"""Lines and a table, laid out for a terminal or a notebook."""

from collections.abc import Sequence
from html import escape
from unicodedata import combining, east_asian_width

from ..phrases import printable

Rows = Sequence[Sequence[str]]


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if combining(c) else 2 if east_asian_width(c) in "WF" else 1 for c in text)


def columns(rows: Rows) -> list[str]:
    """Rows as lines with aligned columns."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    return [
        "".join(
            cell + " " * (width - _width(cell) + 2) for cell, width in zip(row, widths, strict=True)
        ).rstrip()
        for row in cells
    ]


def as_text(lines: list[str], rows: Rows, after: list[str]) -> str:
    table = ["", *columns(rows)] if rows else []
    return "\n".join([*map(printable, lines), *table, *after])


def as_html(lines: list[str], rows: Rows, after: list[str]) -> str:
    def tagged(tag: str, texts: Sequence[str]) -> str:
        return "".join(f"<{tag}>{escape(printable(text))}</{tag}>" for text in texts)

    table = "".join(f"<tr>{tagged('td' if at else 'th', row)}</tr>" for at, row in enumerate(rows))
    # The classes stop a notebook from reading $...$ in a name as mathematics.
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"{tagged('div', lines)}<table>{table}</table>{tagged('div', after)}</div>"
    )
