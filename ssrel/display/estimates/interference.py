"""The interference plot: each sample's histogram under its fitted density."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ssrel.core.types import Array
from ssrel.display.estimates.histogram import histogram
from ssrel.display.estimates.layout import (
    MOST_POINTS,
    PlotContents,
    PlottedRole,
    add_legend,
    needs_log_axis,
    set_up_axis,
)
from ssrel.display.style import GREY

_ARROW_MEANINGS = {">": "run-out", "<": "below a limit"}
_HEADROOM = 2  # times the tallest bar: a density with a pole at 0 would flatten all else

# A known density is drawn through these quantiles too, or a narrow one could fall between points.
_KNOWN_CHANCES = np.linspace(0.001, 0.999, 99)
# One whose peak is a smaller share of the plot's height would be lost in the axis, and is enlarged.
_LEAST_VISIBLE_SHARE = 0.1


def draw_interference(contents: PlotContents, label: str) -> Figure:
    """The measured roles set the height of the plot, and the known ones are fitted into it."""
    figure = Figure()
    axes = figure.add_subplot()
    is_log = needs_log_axis(contents)
    grid = set_up_axis(axes, contents, label, is_log)

    tallest = 0.0
    arrows = []
    for role in contents.roles:
        if role.sample is not None:
            tallest = max(tallest, _draw_measured(axes, role, grid, is_log))
            arrows += _draw_limits(axes, role)
    for role in contents.roles:
        if role.sample is None:
            _draw_known(axes, role, grid, is_log, tallest)
    for arrow in dict.fromkeys(arrows):
        axes.plot([], [], arrow, color=GREY, label=_ARROW_MEANINGS[arrow])  # for the legend

    _, top = axes.get_ylim()
    if tallest > 0:
        top = min(top, _HEADROOM * tallest)
    axes.set_ylim(0, top if top > 0 else 1)
    axes.set_ylabel("density of the logarithm" if is_log else "density")
    add_legend(figure, [axes])
    return figure


def _density(role: PlottedRole, x: Array, is_log: bool) -> Array:
    if role.distribution is None:
        return np.full_like(x, np.nan)  # draws nothing, but gives the role a line in the legend
    density = role.distribution.pdf(x)
    return x * density if is_log else density  # On a log axis it is the density of ln X.


def _draw_measured(axes: Axes, role: PlottedRole, grid: Array, is_log: bool) -> float:
    """Draw a role's curve and bars. Return the height of the bars, or with none of the curve."""
    assert role.sample is not None
    density = _density(role, grid, is_log)
    axes.plot(grid, density, label=role.label, color=role.colour, linestyle=role.line_style)

    bars = histogram(role.sample, grid, is_log)
    if bars is None:
        return np.nan_to_num(density).max()
    axes.stairs(bars.heights, bars.edges, fill=True, alpha=0.25, color=role.colour)
    return bars.heights.max()


def _draw_known(axes: Axes, role: PlottedRole, grid: Array, is_log: bool, tallest: float) -> None:
    """Draw a known density so that it shows, however narrow or wide it is beside the data."""
    assert role.distribution is not None
    x = np.union1d(grid, role.distribution.ppf(_KNOWN_CHANCES))
    density = _density(role, x, is_log)
    label = role.label
    peak = np.nanmax(density)
    if 0 < peak < _LEAST_VISIBLE_SHARE * tallest:
        factor = 10 ** np.floor(np.log10(tallest / peak))
        density = factor * density
        label += f" (height × {factor:g})"
    axes.plot(x, density, label=label, color=role.colour, linestyle=role.line_style)


def _draw_limits(axes: Axes, role: PlottedRole) -> list[str]:
    """Mark the limits of a role's censored values on the axis. Return the arrowheads used."""
    sample = role.sample
    if sample is None:
        return []
    arrows = []
    for arrow, is_censored in ((">", sample.right_censored), ("<", sample.left_censored)):
        limits = np.unique(sample.values[is_censored])
        if limits.size:
            step = 1 + limits.size // MOST_POINTS
            shown = limits[::step]
            on_axis = np.zeros_like(shown)
            axes.plot(shown, on_axis, arrow, color=role.colour, clip_on=False, zorder=3)
            arrows.append(arrow)
    return arrows
