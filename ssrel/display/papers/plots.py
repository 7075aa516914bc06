"""The figures of a paper's chapter."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from ssrel.core.families import Family
from ssrel.display.style import BLACK, BLUE, ESTIMATOR_COLOURS, GREY, ORANGE, SKY, VERMILION

BY_CHANCE = "perhaps by chance"
VERDICT_STYLES = {
    "reproduced": (BLUE, "o"),
    BY_CHANCE: (GREY, "o"),
    "explained": (SKY, "s"),
    "misprint": (ORANGE, "D"),
    "unexplained": (VERMILION, "X"),
}
LEAST_RATIO = 1e-4
_CURVES = {
    "pdf": "density",
    "cdf": "distribution function",
    "sf": "survival function",
    "hazard": "hazard rate",
}


def curves(distributions: Mapping[str, Family], *methods: str) -> Figure:
    """One panel for each of `methods` (pdf, cdf, sf, hazard), with a line for each distribution."""
    high = max(each.ppf(0.96) for each in distributions.values())
    low = max(min(each.ppf(0.002) for each in distributions.values()), high * 1e-30)
    lowest_median = min(each.median() for each in distributions.values())
    spread_out = high > 30 * lowest_median
    x = np.geomspace(low, high, 400) if spread_out else np.linspace(low / 2, high, 400)
    figure, axes = plt.subplots(1, len(methods), figsize=(7.5, 3), squeeze=False)
    for ax, method in zip(axes[0], methods, strict=True):
        for (label, each), style in zip(
            distributions.items(), ["-", "--", "-.", ":"] * 3, strict=False
        ):
            ax.plot(x, getattr(each, method)(x), style, label=label)
        ax.set(xlabel="x", ylabel=_CURVES[method], xscale="log" if spread_out else "linear")
        ax.set_ylim(bottom=0)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def mse_ratios(studies: Mapping[str, pd.DataFrame], colours: Mapping[str, str]) -> Figure:
    """A panel for each study, with a line for each estimator and a dot for each design."""
    rivals = {title: study[study.estimator != "MLE"] for title, study in studies.items()}
    height = 1 + 0.42 * max(study.estimator.nunique() for study in rivals.values())
    figure, axes = plt.subplots(1, len(studies), figsize=(7.5, height), squeeze=False)
    for ax, (title, study) in zip(axes[0], rivals.items(), strict=True):
        lines = study.groupby("estimator", sort=False)
        for place, (label, rows) in enumerate(lines):
            colour = ESTIMATOR_COLOURS[colours[label]] if label in colours else BLACK
            ratio = (1 / rows.efficiency).to_numpy()
            # Spread over the line, since many designs give nearly the same ratio.
            y = place + np.linspace(-0.3, 0.3, len(rows) + 2)[1:-1]
            ax.plot(np.where(ratio >= LEAST_RATIO, ratio, np.nan), y, "o", color=colour, ms=3)
            ax.plot(np.where(ratio < LEAST_RATIO, LEAST_RATIO, np.nan), y, "<", color=colour, ms=4)
        ax.axvline(1, color=BLACK, lw=1)
        ax.set_yticks(range(len(lines)), [label for label, _ in lines])
        ax.set(title=title, xscale="log", ylim=(len(lines) - 0.5, -0.5))
        ax.set_xlabel("MSE ÷ the MLE's MSE (left of 1 is better)")
        low, high = ax.get_xlim()
        ax.set_xlim(min(low, 0.88), max(high, 1.12))
        steps = (
            [1]
            if high > 100 * low
            else [1, 2, 5]
            if high > 5 * low
            else [1, 1.1, 1.2, 1.5, 2, 3, 5, 7, 9]
        )
        ax.xaxis.set_major_locator(LogLocator(subs=steps, numticks=12))
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        ax.xaxis.set_minor_formatter(NullFormatter())
        ax.grid(axis="x", alpha=0.25)
    return figure


def shown_verdicts(cells: pd.DataFrame) -> pd.Series:
    """The verdicts, with the cells that may be reproduced by chance set apart."""
    return cells.verdict.mask(cells.by_chance, BY_CHANCE)


def verdict_map(cells: pd.DataFrame) -> Figure:
    """Each printed table as a grid of verdicts."""
    tables = cells.assign(verdict=shown_verdicts(cells)).groupby("table", sort=False)
    across = min(len(tables), 4 if len(tables) <= 8 else 6)
    down = -(-len(tables) // across)
    rows = tables.size().max() // cells.estimator.nunique()
    figure, axes = plt.subplots(
        down, across, figsize=(7.5, 0.5 + down * (0.9 + 0.12 * rows)), squeeze=False
    )
    for ax in axes.flat[len(tables) :]:
        ax.set_visible(False)
    for ax, (number, table) in zip(axes.flat, tables, strict=False):
        column, labels = pd.factorize(table.estimator)
        placed = table.assign(x=column, y=table.groupby("estimator").cumcount() + 1)
        for verdict, own in placed.groupby("verdict"):
            colour, marker = VERDICT_STYLES[str(verdict)]
            faces = ["none" if loose else colour for loose in own.loose]
            ax.scatter(own.x, own.y, 24, marker=marker, facecolors=faces, edgecolors=colour, lw=0.8)
        ax.set_xticks(range(len(labels)), labels, rotation=90, fontsize=8)
        quantity = {"mean": "means", "mse": "MSEs"}[table.quantity.iloc[0]]
        ax.set(xlim=(-0.7, len(labels) - 0.3), ylim=(rows + 0.7, 0.3), yticks=[])
        ax.set_title(f"Table {number}: {quantity}", fontsize=8.5)
        ax.spines[:].set_visible(False)
    for ax in axes[:, 0]:
        ax.set_ylabel("rows, as printed", fontsize=8)
    handles = [
        Line2D([], [], color=colour, marker=marker, ls="", label=verdict)
        for verdict, (colour, marker) in VERDICT_STYLES.items()
    ]
    figure.legend(handles=handles, loc="outside upper center", ncols=5, columnspacing=1)
    return figure


def verdict_bars(counts: pd.DataFrame) -> Figure:
    """A stacked bar for each row of `counts`, whose columns are verdicts."""
    figure, ax = plt.subplots(figsize=(7.5, 2.8))
    left = np.zeros(len(counts))
    for verdict, count in counts.items():
        ax.barh(
            counts.index, count, left=left, color=VERDICT_STYLES[str(verdict)][0], label=verdict
        )
        left += count.to_numpy()
    ax.invert_yaxis()
    ax.set_xlabel("printed results")
    figure.legend(loc="outside upper center", ncols=5, columnspacing=1)
    return figure
