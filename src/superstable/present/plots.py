"""Plots of results, as Matplotlib figures."""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec

import numpy as np

from ..arrays.basics import NOTHING
from ..errors import InputError
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS, ends
from ..results.record import changed_market
from ..results.result import Frontier, Result
from .bands import OFF_THE_LIST, bands

if TYPE_CHECKING:
    from matplotlib.figure import Figure

P = ParamSpec("P")
MOST_DRAWN = 40


def in_house_style(plot: Callable[P, "Figure"]) -> Callable[P, "Figure"]:
    """`canvas.house_style` as a decorator, which loads Matplotlib only when a plot is made."""

    @wraps(plot)
    def styled(*arguments: P.args, **options: P.kwargs) -> "Figure":
        from .canvas import house_style

        with house_style():
            return plot(*arguments, **options)

    return styled


@in_house_style
def plot_frontier(frontier: Frontier) -> "Figure":
    """Plot the doctors deleted against the hospitals deleted. Hollow points are not proven."""
    from matplotlib.ticker import MaxNLocator

    from .canvas import INK, MUTED, canvas, label, literal

    figure, (axes,) = canvas(5.4, 3.6)
    words, points = frontier.instance.words, np.array([point[:3] for point in frontier], int)
    axes.step(points[:, 0], points[:, 1], where="post", color=MUTED, linewidth=1)
    for proven, face, text in ((1, INK, "proven best"), (0, "white", "best found")):
        if len(shown := points[points[:, 2] == proven]):
            size = 7 if len(points) < 40 else 4
            axes.plot(
                *shown[:, :2].T, "o", color=INK, markerfacecolor=face, markersize=size, label=text
            )
    fewest = points[points[:, :2].sum(axis=1).argmin()]
    note = f"fewest {'in all' if frontier.complete else 'found'}: {fewest[0]:,} + {fewest[1]:,}"
    right = fewest[0] > 0.6 * points[:, 0].max()
    axes.annotate(
        note,
        fewest[:2],
        (0 if right else 8, 9),
        textcoords="offset points",
        ha="right" if right else "left",
    )
    for side, axis in enumerate((axes.xaxis, axes.yaxis)):
        axis.set_label_text(label(f"{words.many(side).capitalize()} deleted"), **literal())
        axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    axes.margins(0.05, 0.12)
    axes.legend(frameon=False, loc="upper right")
    return figure


@in_house_style
def plot_ranks(results: Result | Mapping[str, Result]) -> "Figure":
    """Plot how many doctors got each choice, with a bar for each labelled result."""
    from matplotlib.ticker import MaxNLocator

    from .canvas import canvas, label, literal

    labelled = {"": results} if isinstance(results, Result) else dict(results)
    if not labelled:
        raise InputError("plot_ranks needs at least one result")
    words = next(iter(labelled.values())).instance.words
    figure, (axes,) = canvas(5.4, 1.4 + 0.3 * len(labelled))
    rows, left = np.arange(len(labelled)), np.zeros(len(labelled))
    for alike in zip(*map(bands, labelled.values()), strict=True):
        (name, colour, _), band = alike[0], np.array([own.size for own in alike])
        if band.any():
            axes.barh(
                rows, band, left=left, color=colour, label=name, edgecolor="white", linewidth=0.5
            )
        left += band
    axes.set_yticks(rows, [label(text, 28) for text in labelled], **literal())
    axes.invert_yaxis()
    axes.set_xlabel(label(words.many(DOCTORS).capitalize()), **literal())
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    if left.any():
        figure.legend(loc="outside lower center", ncols=4, frameon=False, fontsize=9)
    return figure


@in_house_style
def plot_market(instance: Instance, result: Result | None = None) -> "Figure":
    """Draw a market of up to 40 agents a side, with a result's matching and deletions on it.

    A place off a doctor's list is dashed.
    """
    from .canvas import INK, LOSS, MUTED, canvas, label, literal

    tallest = max(1, *map(len, instance.names))
    if tallest > MOST_DRAWN:
        raise InputError(f"a drawing takes at most {MOST_DRAWN} agents a side, not {tallest:,}")
    figure, (axes,) = canvas(5.4, 1 + 0.26 * tallest)
    heights = [
        (np.arange(len(names)) + 0.5) * tallest / max(1, len(names)) for names in instance.names
    ]
    chosen, removed = (result.chosen, result.removed) if result else (NOTHING, (NOTHING, NOTHING))
    faint = min(0.8, 60 / max(1, instance.pair_count) + 0.1)
    off = (
        np.zeros(instance.pair_count, np.bool_) if instance.off_list is None else instance.off_list
    )
    for pairs, colour, width, alpha, style in (
        (np.flatnonzero(~off), MUTED, 0.7, faint, "solid"),
        (chosen[~off[chosen]], INK, 2, 1, "solid"),
        (chosen[off[chosen]], OFF_THE_LIST, 2, 1, "dashed"),
    ):
        doctor, hospital = ends(instance.market, pairs)
        lines = np.stack(
            [heights[DOCTORS][doctor], heights[HOSPITALS][hospital], np.full(len(pairs), np.nan)], 1
        )
        axes.plot(
            np.tile([0, 1, np.nan], len(pairs)),
            lines.ravel(),
            color=colour,
            linewidth=width,
            alpha=alpha,
            linestyle=style,
        )
    market = changed_market(result) if result else instance.market
    for side, names in enumerate(instance.names):
        where: dict[str, Any] = {"ha": "left" if side else "right", "va": "center"}
        x = 1.06 if side else -0.06
        axes.text(
            x,
            -0.5,
            label(instance.words.many(side).capitalize(), 20),
            weight="bold",
            **where | literal(),
        )
        for agent, name in enumerate(names):
            gone, seats = agent in removed[side], market[side].capacity[agent]
            text = label(name, 20) + (
                " (deleted)" if gone else f" ({seats} seats)" if seats != 1 else ""
            )
            axes.plot(side, heights[side][agent], "X" if gone else "o", color=LOSS if gone else INK)
            axes.text(
                x, heights[side][agent], text, color=LOSS if gone else "black", **where | literal()
            )
    axes.set(xlim=(-0.1, 1.1), ylim=(tallest, -1))
    axes.set_axis_off()
    return figure
