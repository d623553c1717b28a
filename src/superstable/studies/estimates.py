"""A study's estimates with their confidence intervals, as a table and as a plot."""

from typing import TYPE_CHECKING

from ..present.plots import in_house_style
from .measuring import SEARCHED, columns_of
from .saved_rows import ALL_SETTINGS

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from polars import DataFrame

Z = 1.959964  # 95%, two-sided


def _settings(rows: "DataFrame") -> list[str]:
    return [name for name in ALL_SETTINGS if name != "seed" and name in rows.columns]


def measured(rows: "DataFrame") -> list[str]:
    return [name for name in columns_of(SEARCHED) if name in rows.columns]


def varying(rows: "DataFrame") -> list[str]:
    """The settings that tell the grid's points apart, the one with most values first."""
    names = sorted(
        _settings(rows),
        key=lambda name: (name == "model", -rows[name].n_unique()),
    )
    causes = [name for name in ("doctors", "capacity", "supervisors", "places") if name in names]
    for default in ("hospitals", "supervisor_capacity"):
        if default in names and rows.n_unique(causes) == rows.n_unique([*causes, default]):
            names.remove(default)  # it only follows from those
    chosen: list[str] = []
    for name in names:
        if rows.n_unique([*chosen, name]) > (rows.n_unique(chosen) if chosen else 1):
            chosen.append(name)
    return chosen or ["doctors"]


def summarise_study(rows: "DataFrame") -> "DataFrame":
    """A row for each point of the grid: each measure's mean, with `_low` and `_high` at 95%.

    The interval is Wilson's for the chance that a matching exists, and normal for the sizes.
    """
    import polars as pl

    n, p = pl.len(), pl.col("exists").mean()
    centre = (p + Z**2 / (2 * n)) / (1 + Z**2 / n)
    spread = Z * (p * (1 - p) / n + (Z / (2 * n)) ** 2).sqrt() / (1 + Z**2 / n)
    intervals = {"exists": (centre, spread)} | {
        name: (pl.col(name).mean(), Z * pl.col(name).std() / n.sqrt())
        for name in measured(rows)[1:]
    }
    columns = [n.alias("markets")]
    for name, (middle, half) in intervals.items():
        low, high = (
            (middle - half).clip(0).alias(f"{name}_low"),
            (middle + half).alias(f"{name}_high"),
        )
        columns += [pl.col(name).mean(), low, high]
    return rows.group_by(_settings(rows), maintain_order=True).agg(columns)


@in_house_style
def plot_study(rows: "DataFrame") -> "Figure":
    """Plot the chance that a super-stable matching exists, and the repair's size, at 95%."""
    from ..present.canvas import PALETTE, canvas

    summary = summarise_study(rows)
    across, *others = varying(rows)
    panels = {
        "exists": "Chance that a super-stable matching exists",
        "doctors_to_delete": "Fewest doctors to delete",
    }
    panels |= {
        "ties_to_break": "Fewest who must break a tie",
        "agents_to_delete": "Fewest to delete from both sides",
    }
    panels = {name: title for name, title in panels.items() if name in rows.columns}
    figure, axes = canvas(4.5 * len(panels), 3.8, panels=len(panels))
    lines = summary.group_by(others, maintain_order=True) if others else [((), summary)]
    for at, (values, line) in enumerate(lines):
        line, colour = line.sort(across), PALETTE[at % len(PALETTE)]
        name = ", ".join(
            f"{key.replace('_', ' ')} {value}" for key, value in zip(others, values, strict=True)
        )
        x = line[across].to_list()
        for panel, measure in zip(axes, panels, strict=True):
            mean, low, high = (
                line[measure + end].cast(float).to_numpy() for end in ("", "_low", "_high")
            )
            panel.plot(x, mean, "o-", color=colour, markersize=4, label=name)
            panel.vlines(x, low, high, color=colour, linewidth=1)
            panel.fill_between(x, low, high, color=colour, alpha=0.15, linewidth=0)
    both = across == "doctor_ties" and rows["doctor_ties"].equals(rows["hospital_ties"])
    for panel, title in zip(axes, panels.values(), strict=True):
        panel.set(xlabel="ties, on both sides" if both else across.replace("_", " "))
        panel.set_title(title, fontsize=11)
    axes[0].set_ylim(-0.03, 1.03)
    if others:
        axes[1].legend(frameon=False, fontsize=9)
    return figure
