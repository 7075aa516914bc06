"""What the two plots of an estimate share: each role's look, the axis, and the fixed loads."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ssrel.core.io.errors import input_error
from ssrel.core.types import Array, Continuous
from ssrel.display.style import GREY, ROLE_COLOURS
from ssrel.estimation.result import Estimate
from ssrel.fitting.censored_sample import CensoredSample

# The components of one role share a colour, and take these in turn.
_LINE_STYLES = ("-", "--", ":", "-.")
_MARKERS = ("o", "s", "^", "D", "v")
_LONGEST_NAME = 29  # letters of a column's name that fit in the legend

_GRID_POINTS = 1000
_TAIL = (
    0.005  # the chance left out at each end of a distribution that has no values to set the axis
)
_LOG_AXIS_RATIO = 30  # on a linear axis, values with a wider ratio would crowd at its left end
_MARGIN = 0.12  # on each side of the values, as a share of their range
# A narrower range, relative or absolute, has too few floats in it to draw a grid.
_LEAST_RELATIVE_RANGE = 1e-11
_LEAST_RANGE = 1e-250
_LEAST_LOG = -700  # the exponential of much less is 0, which a log axis cannot show


class PlottedRole(NamedTuple):
    """One strength or stress, other than a fixed load, and how it is drawn."""

    sample: CensoredSample | None  # None if the distribution is known
    distribution: Continuous | None  # None if no family was fitted
    label: str
    colour: str
    line_style: str
    marker: str


class PlotLayout(NamedTuple):
    """A figure whose horizontal axis is set, and what is still to be drawn on it."""

    figure: Figure
    axes: Axes
    grid: Array  # evenly spaced along the axis, from end to end
    is_log: bool
    roles: list[PlottedRole]


class _LoadLine(NamedTuple):
    label: str
    value: float
    colour: str


def _legend_label(role: str, sample: CensoredSample | None) -> str:
    name = "known" if sample is None else sample.name
    if name == role:
        return role
    if len(name) > _LONGEST_NAME:
        name = name[: _LONGEST_NAME - 1] + "…"
    return f"{role}: {name}".replace("$", r"\$")  # Matplotlib would read $...$ as maths


def _plotted_roles(result: Estimate) -> list[PlottedRole]:
    samples = result.details.samples
    distributions = result.details.distributions
    roles = []
    for role in dict.fromkeys([*samples, *distributions]):
        sample = samples.get(role)
        distribution = distributions.get(role)
        if isinstance(distribution, float):
            continue
        kind, _, number = role.partition(" ")  # as in "strength 2"
        place = int(number) - 1 if number else 0
        roles.append(
            PlottedRole(
                sample,
                distribution,
                label=_legend_label(role, sample),
                colour=ROLE_COLOURS[kind],
                line_style=_LINE_STYLES[place % len(_LINE_STYLES)],
                marker=_MARKERS[place % len(_MARKERS)],
            )
        )
    return roles


def _load_lines(result: Estimate) -> list[_LoadLine]:
    """The fixed loads. One that is the allowable load is drawn once, under that name."""
    lines = []
    for role, load in result.details.distributions.items():
        if isinstance(load, float) and load != result.allowable_load:
            kind, _, _ = role.partition(" ")
            lines.append(_LoadLine(f"{role}: fixed load", load, ROLE_COLOURS[kind]))
    if result.allowable_load is not None:
        lines.append(_LoadLine("allowable load", result.allowable_load, GREY))
    return lines


def _extent(role: PlottedRole) -> tuple[float, float]:
    """The least and the greatest value that the axis must show for a role."""
    sample = role.sample
    if sample is None or sample.summary:
        assert role.distribution is not None  # a role with no values of its own has one
        return role.distribution.ppf(_TAIL).item(), role.distribution.isf(_TAIL).item()
    least = sample.values[0]
    # The start of a value's interval is shown too, unless it would rule out a log axis.
    starts = sample.low[np.isfinite(sample.low)]
    if least > 0:
        starts = starts[starts > 0]
    return starts.min(initial=least), sample.values[-1]


def _with_margins(low: float, high: float) -> Array:
    """Evenly spaced points from a little below `low` to a little above `high`."""
    if high - low > _LEAST_RELATIVE_RANGE * abs(high) + _LEAST_RANGE:
        margin = _MARGIN * (high - low)
    elif abs(high) / 8 > 0:
        margin = abs(high) / 8
    else:
        margin = 1
    return np.linspace(low - margin, high + margin, _GRID_POINTS)


def lay_out(result: Estimate, label: str) -> PlotLayout:
    """Begin a plot, with an axis over all the data and a line at each fixed load."""
    if not isinstance(result, Estimate):
        raise input_error("result", "what ssrel.estimate returns", result)
    roles = _plotted_roles(result)
    loads = _load_lines(result)

    ends = [load.value for load in loads]
    for role in roles:
        ends.extend(_extent(role))
    low, high = min(ends), max(ends)
    is_log = bool(low > 0 and high > _LOG_AXIS_RATIO * low)
    if is_log:
        log_grid = _with_margins(np.log(low), np.log(high))
        grid = np.exp(log_grid.clip(min=_LEAST_LOG))
    else:
        grid = _with_margins(low, high)

    figure = Figure()
    axes = figure.add_subplot(xscale="log" if is_log else "linear", xlabel=label)
    axes.set_xlim(grid[0], grid[-1])
    for load in loads:
        axes.axvline(load.value, color=load.colour, linestyle="--", label=load.label)
    return PlotLayout(figure, axes, grid, is_log, roles)
