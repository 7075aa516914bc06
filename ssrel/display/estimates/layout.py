"""What the two plots of an estimate share: each role's look, the axis, the loads and the legend."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator, NullLocator, ScalarFormatter

from ssrel.core.io.errors import input_error
from ssrel.core.types import Array, Continuous
from ssrel.display.style import GREY, ROLE_COLOURS
from ssrel.estimation.result import Estimate
from ssrel.fitting.censored_sample import CensoredSample

# The components of one role share a colour, and take these in turn.
_LINE_STYLES = ("-", "--", ":", "-.")
_MARKERS = ("o", "s", "^", "D", "v")
_LONGEST_NAME = 40  # letters of a column's name, or of a known distribution, in the legend
_LEGEND_WIDTH = 90  # letters that fit across a figure
_KEY_WIDTH = 7  # letters' worth of room for the line or marker before each label
MOST_POINTS = 400  # of one kind in a plot: more would only overlap, and are slow to draw

_GRID_POINTS = 1000
_TAIL = 0.005  # the chance left out at each end of a distribution that has no values
_LOG_AXIS_RATIO = 30  # on a linear axis, values with a wider ratio would crowd at its left end
_LEAST_RATIO_FOR_DECADES = 8  # a shorter log axis has too few powers of ten to label
_MARGIN = 0.12  # on each side of the values, as a share of their range
# A narrower range, relative or absolute, has too few floats in it to draw a grid.
_LEAST_RELATIVE_RANGE = 1e-11
_LEAST_RANGE = 1e-250
_LEAST_LOG = -700  # the exponential of much less is 0, which a log axis cannot show


class PlottedRole(NamedTuple):
    """One strength or stress, other than a fixed load, and how it is drawn."""

    name: str  # as in "strength 2"
    sample: CensoredSample | None  # None if the distribution is known
    distribution: Continuous | None  # None if no family was fitted
    label: str
    colour: str
    line_style: str
    marker: str


class LoadLine(NamedTuple):
    """A fixed value, which is drawn as a vertical line."""

    label: str
    value: float
    colour: str


class PlotContents(NamedTuple):
    """All that a plot of an estimate shows."""

    roles: list[PlottedRole]
    loads: list[LoadLine]


def plot_contents(result: Estimate) -> PlotContents:
    """The roles and the fixed loads of an estimate."""
    if not isinstance(result, Estimate):
        raise input_error("result", "what ssrel.estimate returns", result)
    return PlotContents(_plotted_roles(result), _load_lines(result))


def _legend_label(role: str, name: str) -> str:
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
        if sample is not None:
            name = sample.name
        elif role == "stress" and isinstance(result.load, str):
            name = result.load
        elif role == "strength" and isinstance(result.capacity, str):
            name = result.capacity
        else:
            name = "known"
        kind, _, number = role.partition(" ")  # as in "strength 2"
        place = int(number) - 1 if number else 0
        roles.append(
            PlottedRole(
                role,
                sample,
                distribution,
                label=_legend_label(role, name),
                colour=ROLE_COLOURS[kind],
                line_style=_LINE_STYLES[place % len(_LINE_STYLES)],
                marker=_MARKERS[place % len(_MARKERS)],
            )
        )
    return roles


def _load_lines(result: Estimate) -> list[LoadLine]:
    """The fixed loads. One that is the allowable load is drawn once, under that name."""
    lines = []
    for role, load in result.details.distributions.items():
        if isinstance(load, float) and load != result.allowable_load:
            kind, _, _ = role.partition(" ")
            lines.append(LoadLine(f"{role}: fixed at {load:.6g}", load, ROLE_COLOURS[kind]))
    allowable = result.allowable_load
    if allowable is not None:
        lines.append(LoadLine(f"allowable load: {allowable:.6g}", allowable, GREY))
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


def value_range(contents: PlotContents) -> tuple[float, float]:
    """The least and the greatest value that an axis must show."""
    ends = [load.value for load in contents.loads]
    for role in contents.roles:
        ends.extend(_extent(role))
    return min(ends), max(ends)


def needs_log_axis(contents: PlotContents) -> bool:
    """Whether the values span so wide a ratio that a linear axis would crowd them."""
    low, high = value_range(contents)
    return bool(low > 0 and high > _LOG_AXIS_RATIO * low)


def set_up_axis(axes: Axes, contents: PlotContents, label: str, is_log: bool) -> Array:
    """Set the horizontal axis and draw the fixed loads. Return even points from end to end."""
    low, high = value_range(contents)
    if is_log:
        log_grid = _with_margins(np.log(low), np.log(high))
        grid = np.exp(log_grid.clip(min=_LEAST_LOG))
    else:
        grid = _with_margins(low, high)

    axes.set(xscale="log" if is_log else "linear", xlabel=label, xlim=(grid[0], grid[-1]))
    if is_log and grid[-1] < _LEAST_RATIO_FOR_DECADES * grid[0]:
        axes.xaxis.set_major_locator(AutoLocator())
        axes.xaxis.set_major_formatter(ScalarFormatter())
        axes.xaxis.set_minor_locator(NullLocator())
    for load in contents.loads:
        axes.axvline(load.value, color=load.colour, linestyle="--", label=load.label)
    return grid


def add_legend(figure: Figure, panels: Sequence[Axes]) -> None:
    """One legend above all the panels, in as many columns as fit across the figure."""
    handles = {}
    for axes in panels:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            handles[label] = handle
    column_width = _KEY_WIDTH + max(map(len, handles))
    columns = max(1, _LEGEND_WIDTH // column_width)
    figure.legend(handles.values(), handles.keys(), loc="outside upper center", ncols=columns)
