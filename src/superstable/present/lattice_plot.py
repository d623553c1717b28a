"""`plot_lattice`: a Hasse diagram of the matchings, or of the rotations."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..arrays.basics import Array
from ..arrays.closed_sets import levels, walk
from ..arrays.graphs import Graph
from ..errors import InputError
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS
from ..matching.lattice import Lattice, matchings
from ..phrases import counted
from .plots import in_house_style

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_MATCHINGS = 40
MOST_ROTATIONS = 2_000
MOST_LABELLED = 60
SWEEPS = 4


class _Diagram(NamedTuple):
    order: Graph  # each arc leads to the node above
    labels: list[str]
    title: str
    caption: str


def _of_matchings(lattice: Lattice) -> _Diagram | None:
    """Numbered as they are listed. None if there are too many."""
    sets, current = [frozenset[int]()], frozenset[int]()
    for step in walk(lattice.poset.order):
        current ^= {max(step, ~step)}
        if step >= 0:
            sets.append(current)
        if len(sets) > MOST_MATCHINGS:
            return None
    doctors, hospitals = lattice.instance.market
    sums = [
        (
            doctors.rank[pairs].sum() + len(pairs),
            hospitals.rank[doctors.mirror[pairs]].sum() + len(pairs),
        )
        for pairs in lattice.poset.matchings(np.ndarray.tolist)
    ]
    by_size = sorted(range(len(sets)), key=lambda at: len(sets[at]))
    node = {sets[at]: number for number, at in enumerate(by_size)}
    arcs = [(node[made], node[made - {r}]) for made in sets for r in made if made - {r} in node]
    ours, theirs = (lattice.instance.words.many(side) for side in (DOCTORS, HOSPITALS))
    return _Diagram(
        _graph(len(sets), arcs),
        [f"{at + 1}\n{sums[at][0]:,} | {sums[at][1]:,}" for at in by_size],
        counted(len(sets), "super-stable matching"),
        f"Each box has a matching's number, and the sums of choices: {ours} | {theirs}.\n"
        f"The best for the {ours} is at the top.",
    )


def _of_rotations(lattice: Lattice) -> _Diagram:
    count = lattice.poset.order.nodes
    if count > MOST_ROTATIONS:
        raise InputError(f"a drawing takes at most {MOST_ROTATIONS:,} rotations, not {count:,}")
    return _Diagram(
        _graph(count, [(later, earlier) for earlier, later in lattice.order]),
        list(map(str, range(count))) if count <= MOST_LABELLED else [],
        f"The order of the {counted(count, 'rotation')}",
        "A rotation can be made after those that it is joined to from above.\n"
        "Each set that can be made gives one super-stable matching.",
    )


def _graph(nodes: int, arcs: list[tuple[int, int]]) -> Graph:
    tail, head = np.array(arcs, np.int32).reshape(-1, 2).T.copy()
    return Graph(nodes, tail, head)


def _layout(order: Graph) -> tuple[Array, Array]:
    """Each level is sorted by where its nodes' neighbours lie, which uncrosses most lines."""
    depth, across = np.array(levels(order)), np.zeros(order.nodes)
    rows = [np.flatnonzero(depth == level) for level in range(depth.max() + 1)]
    directions = (order.heads(), rows), (order.reversed().heads(), rows[::-1])
    for neighbours, sweep in [*directions * SWEEPS, directions[0]]:
        for row in sweep:
            pull = [across[neighbours[node] or [node]].mean() for node in row.tolist()]
            across[row[np.argsort(pull, kind="stable")]] = np.arange(len(row)) - (len(row) - 1) / 2
    return across, depth


@in_house_style
def plot_lattice(lattice: Lattice | Instance) -> "Figure":
    """Draw up to 40 super-stable matchings as a lattice, and otherwise their rotations' order.

    Matchings are numbered from 1, as they are listed, and rotations by their index in `rotations`.
    """
    from matplotlib.patches import FancyArrowPatch

    from .canvas import INK, MUTED, canvas, label, literal

    if not isinstance(lattice, Lattice):
        lattice = matchings(lattice)
    if not lattice:
        raise InputError("there is no super-stable matching to draw; repair the market first")
    order, labels, title, caption = _of_matchings(lattice) or _of_rotations(lattice)
    across, depth = _layout(order)
    wide, tall = np.ptp(across) + 1, depth.max() + 1
    longest = max((len(line) for text in labels for line in text.split("\n")), default=0)
    width, height = wide * (0.25 + 0.08 * longest), tall * (0.6 if labels else 0.25)
    figure, (axes,) = canvas(float(np.clip(width, 5.4, 20)), 1.2 + min(height, 24 if labels else 9))
    points = np.stack([across, depth], axis=1)
    # A line that passes a level is bent, lest it seem to join the node that it would run through.
    long = (depth[order.tail] - depth[order.head] > 1) & bool(labels)
    for tail, head in zip(order.tail[long], order.head[long], strict=True):
        bent = FancyArrowPatch(points[tail], points[head], arrowstyle="-", color=MUTED)
        bent.set_connectionstyle("arc3,rad=0.25")
        axes.add_patch(bent)
    ends = points[order.tail[~long]], points[order.head[~long]]
    lines = np.stack([*ends, np.full_like(ends[0], np.nan)], axis=1).reshape(-1, 2)
    axes.plot(*lines.T, color=MUTED, linewidth=1 if labels else 0.5)
    box = {"boxstyle": "round", "facecolor": "white", "edgecolor": INK}
    for (x, y), text in zip(points, labels, strict=False):
        axes.text(x, y, text, ha="center", va="center", fontsize=8, bbox=box)
    if not labels:
        axes.plot(across, depth, "o", color=INK, markersize=3)
    axes.set(xlim=(-wide / 2, wide / 2), ylim=(tall - 0.5, -0.5))
    axes.set_axis_off()
    axes.set_title(title)
    lines_of_caption = (label(line, 100) for line in caption.split("\n"))
    figure.supxlabel("\n".join(lines_of_caption), fontsize=8, **literal())
    return figure
