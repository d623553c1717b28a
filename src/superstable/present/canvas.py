"""Figures that need no window, and labels in which a name is only ever text."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from ..phrases import printable

INK, MUTED, LOSS = "#1f5f8b", "#9aa5ad", "#b3412e"
PALETTE = (INK, "#d98e2b", "#3d8f6a", LOSS, "#7a5ea8", "#5aa9c9", "#8a6d4b", "#c96aa0", "#555555")
_WIDE_FONTS = (
    "Noto Sans CJK|Noto Sans (Arabic|Deva|Thai|Hebrew)|Arial Unicode|PingFang|YaHei|Nirmala"
)


@contextmanager
def house_style() -> Iterator[None]:
    """Draw and save with Matplotlib's own defaults, and then put the user's settings back."""
    with mpl.rc_context():
        mpl.rcdefaults()
        yield


class NotebookFigure(Figure):
    """A figure that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        with house_style():
            self.savefig(image, format="png", dpi=110)
        return image.getvalue()


@cache
def _families() -> list[str]:
    installed = {font.name for font in fontManager.ttflist if re.search(_WIDE_FONTS, font.name)}
    return ["DejaVu Sans", *sorted(installed)[:8], "sans-serif"]


def literal() -> dict[str, Any]:
    """Text properties under which `$` is a dollar, and other scripts find a font."""
    return {"parse_math": False, "usetex": False, "fontfamily": _families()}


def label(text: str, most: int = 60) -> str:
    text = printable(text)
    return text if len(text) <= most else text[: most - 1] + "\u2026"


def canvas(width: float, height: float, panels: int = 1) -> tuple[Figure, list[Axes]]:
    figure = NotebookFigure(figsize=(width, height), layout="constrained")
    axes = list(figure.subplots(1, panels, squeeze=False)[0])
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
        # Ticks are made as late as the drawing, and would take the colours in force by then.
        panel.tick_params(colors="black")
        panel.grid(False)
    return figure, axes


def inline_svg(figure: Figure, name: str) -> str:
    """The figure for a page. Its text stays text, so the browser's fonts draw every script."""
    image = io.StringIO()
    with house_style(), warnings.catch_warnings():
        mpl.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": name})
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure.savefig(
            image, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
    svg = image.getvalue()
    svg = re.sub(r"<style.*?</style>", "", svg[svg.index("<svg") :], count=1, flags=re.DOTALL)
    return re.sub(r'<g id="[^"]*"', "<g", re.sub(r' xmlns(:xlink)?="[^"]*"', "", svg, count=2))
