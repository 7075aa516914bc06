"""The figures of a paper's chapter."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ssrel.display.style import BLACK, BLUE, ESTIMATOR_COLOURS, GREY, ORANGE, SKY, VERMILION
from ssrel.model.families import Family

VERDICT_STYLES = {
    "reproduced": (BLUE, "o"),
    "explained": (SKY, "s"),
    "misprint": (ORANGE, "D"),
    "unexplained": (VERMILION, "X"),
}
_COMMON_LABELS = {
    "MLE": "mle",
    "Ub": "unbiased",
    "MOM": "moments",
    "LS": "least-squares",
    "PCE": "least-squares",
    "Th": "thompson",
}
_CURVES = {
    "pdf": "density",
    "cdf": "distribution function",
    "sf": "reliability function",
    "hazard": "hazard rate",
}


def curves(distributions: Mapping[str, Family], *methods: str) -> Figure:
    """One panel for each of `methods` (pdf, cdf, sf, hazard), with a line for each distribution."""
    low = min(each.ppf(0.002) for each in distributions.values())
    high = max(each.ppf(0.96) for each in distributions.values())
    lowest_median = min(each.median() for each in distributions.values())
    spread_out = high > 30 * lowest_median
    x = np.geomspace(low, high, 400) if spread_out else np.linspace(low / 2, high, 400)
    figure, axes = plt.subplots(1, len(methods), figsize=(7.5, 3))
    for ax, method in zip(axes, methods, strict=True):
        for (label, each), style in zip(
            distributions.items(), ["-", "--", "-.", ":"] * 3, strict=False
        ):
            ax.plot(x, getattr(each, method)(x), style, label=label)
        ax.set(xlabel="x", ylabel=_CURVES[method], xscale="log" if spread_out else "linear")
        ax.set_ylim(bottom=0)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


def mse_by_design(results: pd.DataFrame, colours: Mapping[str, str], xlabel: str) -> Figure:
    """MSE against the column `label`, in one panel for each value of `methods`."""
    figure, axes = plt.subplots(1, 2, sharey=True, figsize=(7.5, 4.2))
    floor = results.mse[results.estimator == "MLE"].min() / 3000
    for ax, (title, panel) in zip(axes, results.groupby("methods", sort=False), strict=True):
        series = panel.groupby("estimator", sort=False)
        for place, ((label, rows), marker) in enumerate(zip(series, "osD^P*X", strict=False)):
            colour = ESTIMATOR_COLOURS[{**_COMMON_LABELS, **colours}[str(label)]]
            # Side by side, since several estimators are often nearly equal.
            at = np.arange(len(rows)) + 0.55 * ((place + 0.5) / len(series) - 0.5)
            shown = (rows.mse > floor).to_numpy()
            ax.plot(at[shown], rows.mse[shown], marker, color=colour, label=label, ms=4.5)
            ax.plot(at[~shown], np.full((~shown).sum(), floor), "v", color=colour, mfc="none")
        ax.set_xticks(range(len(rows)), rows.label, rotation=90, fontsize=8)
        ax.set(title=title, yscale="log", xlabel=xlabel)
        ax.grid(axis="y", alpha=0.25)
    axes[0].set_ylabel("MSE of the estimate of R")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=7)
    return figure


def _verdict_legend(figure: Figure, loose: bool = False) -> None:
    handles = [
        Line2D([], [], color=colour, marker=marker, ls="", label=verdict)
        for verdict, (colour, marker) in VERDICT_STYLES.items()
    ]
    if loose:
        handles.append(
            Line2D([], [], color=GREY, marker="s", mfc="none", ls="", label="a loose test")
        )
    figure.legend(handles=handles, loc="outside upper center", ncols=5)


def _scatter(ax: Axes, cells: pd.DataFrame, x: str, y: str, size: float) -> None:
    for verdict, (colour, marker) in VERDICT_STYLES.items():
        own = cells[cells.verdict == verdict]
        faces = ["none" if loose else colour for loose in own.loose]
        ax.scatter(own[x], own[y], size, marker=marker, facecolors=faces, edgecolors=colour, lw=0.8)


def verdict_map(cells: pd.DataFrame) -> Figure:
    """Each printed table as a grid of verdicts."""
    tables = cells.groupby("table", sort=False)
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
        _scatter(ax, placed, "x", "y", 24)
        ax.set_xticks(range(len(labels)), labels, rotation=90, fontsize=8)
        quantity = {"mean": "means", "mse": "MSEs"}[table.quantity.iloc[0]]
        ax.set(xlim=(-0.7, len(labels) - 0.3), ylim=(rows + 0.7, 0.3), yticks=[])
        ax.set_title(f"Table {number}: {quantity}", fontsize=8.5)
        ax.spines[:].set_visible(False)
    for ax in axes[:, 0]:
        ax.set_ylabel("rows, as printed", fontsize=8)
    _verdict_legend(figure, loose=True)
    return figure


def printed_against_ours(cells: pd.DataFrame) -> Figure:
    """Printed values against those of the stated method, and against those of the departures."""
    figure, axes = plt.subplots(2, 2, figsize=(7.5, 6.2), sharex="row", sharey="row")
    for pair, (quantity, name) in zip(axes, (("mean", "mean"), ("mse", "MSE")), strict=True):
        own = cells[cells.quantity == quantity].assign(
            printed=lambda own: own.printed.astype(float)
        )
        floor = own.printed.min() / 30 if quantity == "mse" else 0
        panels = (("recomputed", "as stated"), ("expected", "with the departures"))
        for ax, (column, title) in zip(pair, panels, strict=True):
            _scatter(ax, own.assign(ours=own[column].clip(lower=floor)), "ours", "printed", 11)
            ends = [own.printed.min(), own.printed.max()]
            ax.plot(ends, ends, color=BLACK, lw=0.6)
            ax.set(xlabel=f"our {name}, {title}")
            if quantity == "mse":
                ax.set(xscale="log", yscale="log")
        pair[0].set_ylabel(f"printed {name}")
    _verdict_legend(figure, loose=True)
    return figure


def verdict_bars(counts: pd.DataFrame) -> Figure:
    """A stacked bar for each row of `counts`, whose columns are the verdicts."""
    figure, ax = plt.subplots(figsize=(7.5, 2.8))
    left = np.zeros(len(counts))
    for verdict, (colour, _) in VERDICT_STYLES.items():
        ax.barh(counts.index, counts[verdict], left=left, color=colour, label=verdict)
        left += counts[verdict].to_numpy()
    ax.invert_yaxis()
    ax.set_xlabel("printed results")
    figure.legend(loc="outside upper center", ncols=4)
    return figure
