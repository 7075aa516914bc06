"""Measurements beside the family fitted to them."""

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import special

from ssrel.core.types import Array
from ssrel.display.estimates.histogram import histogram
from ssrel.display.estimates.layout import PlotLayout, PlottedRole, lay_out
from ssrel.display.style import GREY, STYLE
from ssrel.estimation.kaplan_meier import plotting_positions
from ssrel.estimation.result import Estimate

_MOST_POINTS = 400  # of one kind in a plot: more would only overlap, and are slow to draw
_ARROW_MEANINGS = {">": "run-out", "<": "below a limit"}
_HEADROOM = 2  # times the tallest bar: a density with a pole at 0 would flatten all else

_PERCENT_TICKS = np.array([1e-4, 0.01, 0.1, 1, 5, 20, 50, 80, 95, 99, 99.9, 99.99])
_LEAST_CHANCE_SHOWN = 1e-6  # the lowest tick
_SCORE_MARGIN = 0.4  # above and below the points, in standard deviations


def _draw_density(layout: PlotLayout, role: PlottedRole) -> float:
    """Draw a role's curve and bars. Return the height of the bars, or with none of the curve."""
    x = layout.grid
    if role.distribution is None:
        density = np.full_like(x, np.nan)  # draws nothing, but gives the role a line in the legend
    elif layout.is_log:
        density = x * role.distribution.pdf(x)  # the density of ln X
    else:
        density = role.distribution.pdf(x)
    layout.axes.plot(x, density, label=role.label, color=role.colour, linestyle=role.line_style)

    bars = None if role.sample is None else histogram(role.sample, x, layout.is_log)
    if bars is None:
        return np.nan_to_num(density).max()
    layout.axes.stairs(bars.heights, bars.edges, fill=True, alpha=0.25, color=role.colour)
    return bars.heights.max()


def _draw_limits(axes: Axes, role: PlottedRole) -> list[str]:
    """Mark the limits of a role's censored values on the axis. Return the arrowheads used."""
    sample = role.sample
    if sample is None:
        return []
    arrows = []
    for arrow, is_censored in ((">", sample.right_censored), ("<", sample.left_censored)):
        limits = np.unique(sample.values[is_censored])
        if limits.size:
            step = 1 + limits.size // _MOST_POINTS
            shown = limits[::step]
            on_axis = np.zeros_like(shown)
            axes.plot(shown, on_axis, arrow, color=role.colour, clip_on=False, zorder=3)
            arrows.append(arrow)
    return arrows


@mpl.rc_context(STYLE)
@np.errstate(all="ignore")  # the grid may reach beyond a distribution's range
def interference_plot(result: Estimate, label: str = "measured value") -> Figure:
    """Draw the samples of an estimate as histograms, under their fitted densities.

    Arrowheads mark the limits of censored values, and a dashed line marks a fixed load.

    Parameters
    ----------
    result
        What `estimate` returned.
    label
        The text under the horizontal axis.

    Returns
    -------
    matplotlib.figure.Figure
        The figure. Its method `savefig` writes it to a file.

    Examples
    --------
    >>> import ssrel
    >>> result = ssrel.estimate([51, 55, 47, 53, 50], [41, 48, 39, 44], family="empirical")
    >>> interference_plot(result, "load in kN").axes[0].get_ylabel()
    'density'
    """
    layout = lay_out(result, label)
    axes = layout.axes
    tallest = 0.0
    arrows = []
    for role in layout.roles:
        tallest = max(tallest, _draw_density(layout, role))
        arrows += _draw_limits(axes, role)
    for arrow in dict.fromkeys(arrows):
        axes.plot([], [], arrow, color=GREY, label=_ARROW_MEANINGS[arrow])  # for the legend

    _, automatic_top = axes.get_ylim()
    top = min(automatic_top, _HEADROOM * tallest)
    axes.set_ylim(0, top if top != 0 else 1)
    axes.set_ylabel("density of the logarithm" if layout.is_log else "density")
    layout.figure.legend(loc="outside upper center", ncols=4)
    return layout.figure


def _normal_scores(role: PlottedRole) -> tuple[Array, Array]:
    """A role's values, and the standard normal quantile of the estimated F at each."""
    if role.sample is None:
        return np.empty(0), np.empty(0)
    values, cdf = plotting_positions(role.sample)
    return values, special.ndtri(cdf)


def _draw_probabilities(
    layout: PlotLayout, role: PlottedRole, values: Array, scores: Array
) -> None:
    """Draw a role's points and its curve. The legend shows the points, if there are any."""
    if values.size > _MOST_POINTS:  # thinned evenly in the scores, so that the tails stay in view
        kept = scores.searchsorted(np.linspace(scores[0], scores[-1], _MOST_POINTS))
        values, scores = values[kept], scores[kept]
    points_in_legend = values.size > 0 or role.distribution is None
    if points_in_legend:
        layout.axes.plot(
            values,
            scores,
            label=role.label,
            color=role.colour,
            linestyle="",
            marker=role.marker,
            markersize=4,
            fillstyle="none",
        )
    if role.distribution is not None:
        layout.axes.plot(
            layout.grid,
            special.ndtri(role.distribution.cdf(layout.grid)),
            label=None if points_in_legend else role.label,
            color=role.colour,
            linestyle=role.line_style,
            linewidth=1,
        )


@mpl.rc_context(STYLE)
@np.errstate(all="ignore")  # as in `interference_plot`
def probability_plot(result: Estimate, label: str = "measured value") -> Figure:
    """Draw each sample's distribution function, with the fitted one, on a normal probability scale.

    The points follow the curve of a family that fits.

    Parameters
    ----------
    result
        What `estimate` returned.
    label
        The text under the horizontal axis.

    Returns
    -------
    matplotlib.figure.Figure
        The figure. Its method `savefig` writes it to a file.

    Examples
    --------
    >>> import ssrel
    >>> result = ssrel.estimate([51, 55, 47, 53, 50], [41, 48, 39, 44], family="empirical")
    >>> probability_plot(result, "load in kN").axes[0].get_ylabel()
    'per cent below the value'
    """
    layout = lay_out(result, label)
    # The scale reaches at least to the score of the least of n values, and as far above 0.
    highest_score = -special.ndtri(0.5 / max(result.n.values()))
    for role in layout.roles:
        values, scores = _normal_scores(role)
        highest_score = np.abs(scores[np.isfinite(scores)]).max(initial=highest_score)
        _draw_probabilities(layout, role, values, scores)

    lowest_score = -highest_score
    if result.fit and result.load is not None:
        # Show how far the curve is extrapolated, down to the chance of failure under the load.
        failure_score = special.ndtri(max(result.failure_probability, _LEAST_CHANCE_SHOWN))
        lowest_score = min(lowest_score, failure_score)

    axes = layout.axes
    tick_labels = [f"{percent:g}" for percent in _PERCENT_TICKS]
    axes.set_yticks(special.ndtri(_PERCENT_TICKS / 100), tick_labels)
    axes.set_ylim(lowest_score - _SCORE_MARGIN, highest_score + _SCORE_MARGIN)
    axes.set_ylabel("per cent below the value")
    axes.grid(alpha=0.3)
    layout.figure.legend(loc="outside upper center", ncols=4)
    return layout.figure
