"""The probability plot: each sample on the paper of its fit, with a confidence band."""

import math
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import special

from ssrel.core.types import Array
from ssrel.display.estimates.confidence_band import quantile_limits
from ssrel.display.estimates.layout import (
    MOST_POINTS,
    PlotContents,
    PlottedRole,
    add_legend,
    needs_log_axis,
    set_up_axis,
    value_range,
)
from ssrel.display.estimates.probability_paper import ProbabilityPaper
from ssrel.display.style import BLACK, FIGURE_WIDTH
from ssrel.estimation.kaplan_meier import plotting_positions
from ssrel.estimation.result import Estimate

# In the order of their claim to a place, where the paper has no room for them all.
_PERCENT_TICKS = (50, 10, 90, 1, 99, 0.1, 99.9, 0.01, 99.99, 1e-3, 99.999, 1e-4, 99.9999, 5, 20, 80)
_LEAST_TICK_GAP = 0.07  # as a share of the axis, which is about the height of a label
_LEAST_CHANCE_SHOWN = 1e-6  # the lowest tick
_MARGIN = 0.4  # above and below the points, in standard deviations of a normal
_LINE_POINTS = 200
_BAND_OPACITY = 0.15
_PANEL_HEIGHT = 3.3  # inches


@dataclass
class _PaperPanel:
    """A probability paper, and the measured roles whose fits are straight on it."""

    paper: ProbabilityPaper
    paper_name: str
    roles: list[PlottedRole] = field(default_factory=list)


def draw_probabilities(contents: PlotContents, result: Estimate, label: str) -> Figure:
    """A panel for each paper. The loads, fixed or random, are drawn in every one."""
    panels = _panels(contents, result)
    known_roles = [role for role in contents.roles if role.sample is None]
    chances = _chances_shown(contents, result)
    across = min(len(panels), 2)
    down = math.ceil(len(panels) / across)
    figure = Figure(figsize=(FIGURE_WIDTH, 0.5 + down * _PANEL_HEIGHT))
    for place, panel in enumerate(panels, start=1):
        axes = figure.add_subplot(down, across, place)
        shown = PlotContents(panel.roles + known_roles, contents.loads)
        set_up_axis(axes, shown, label, panel.paper.is_log)
        for role in shown.roles:
            _draw_points(axes, panel.paper, role)
            _draw_line(axes, panel.paper, role, chances)
        for role in panel.roles:
            _draw_band(axes, panel.paper, role, chances, result)
        axes.set_title(panel.paper_name)
        _set_up_percent_axis(axes, panel.paper, chances)
    add_legend(figure, figure.axes)
    return figure


def _panels(contents: PlotContents, result: Estimate) -> list[_PaperPanel]:
    panels: list[_PaperPanel] = []
    for role in contents.roles:
        if role.sample is None:
            continue
        own = _own_panel(role, contents, result)
        panel = next((other for other in panels if other.paper.serves_for(own.paper)), own)
        if panel is own:
            panels.append(own)
        panel.roles.append(role)
    return panels


def _own_panel(role: PlottedRole, contents: PlotContents, result: Estimate) -> _PaperPanel:
    """The paper of a role's fit. A family of positive values has a log axis, if the loads allow."""
    model = result.details.model
    if role.distribution is not None and model is not None:
        support_start, _ = role.distribution.support()
        least_value, _ = value_range(contents)
        is_log = bool(np.all(support_start == 0) and least_value > 0)
        paper = ProbabilityPaper(role.distribution, is_log)
        if paper.is_usable:
            family = model.families.written[_place_in_model(role, result)].name
            return _PaperPanel(paper, f"{family or 'fitted formula’s'} paper")
    is_log = needs_log_axis(contents)
    return _PaperPanel(
        ProbabilityPaper(None, is_log), "lognormal paper" if is_log else "normal paper"
    )


def _place_in_model(role: PlottedRole, result: Estimate) -> int:
    return list(result.details.samples).index(role.name)


def _chances_shown(contents: PlotContents, result: Estimate) -> Array:
    """Rising chances from the foot of the plot to its top."""
    tail = 0.5 / max(result.n.values())  # the position of the least of n values
    for role in contents.roles:
        if role.sample is not None:
            _, cdf = plotting_positions(role.sample)
            tails = np.minimum(cdf, 1 - cdf)
            tail = tails[tails > 0].min(initial=tail)
    lower_tail = upper_tail = tail

    # Against a known load or capacity, show how far the fit is extrapolated to meet it.
    known_names = result.details.distributions.keys() - result.details.samples.keys()
    if result.fit and known_names:
        extrapolated = min(tail, max(result.failure_probability, _LEAST_CHANCE_SHOWN))
        if any(name.startswith("stress") for name in known_names):
            lower_tail = extrapolated
        else:
            upper_tail = extrapolated
    lowest = special.ndtri(lower_tail) - _MARGIN
    highest = -special.ndtri(upper_tail) + _MARGIN
    return special.ndtr(np.linspace(lowest, highest, _LINE_POINTS))


def _draw_points(axes: Axes, paper: ProbabilityPaper, role: PlottedRole) -> None:
    if role.sample is None:
        return
    values, cdf = plotting_positions(role.sample)
    if values.size > MOST_POINTS:  # thinned evenly in normal scores, so that the tails stay in view
        scores = special.ndtri(cdf)
        kept = scores.searchsorted(np.linspace(scores[0], scores[-1], MOST_POINTS))
        values, cdf = values[kept], cdf[kept]
    if values.size > 0 or role.distribution is None:
        axes.plot(
            values,
            paper.height(cdf),
            label=role.label,
            color=role.colour,
            linestyle="",
            marker=role.marker,
            markersize=4,
            fillstyle="none",
        )


def _draw_line(axes: Axes, paper: ProbabilityPaper, role: PlottedRole, chances: Array) -> None:
    """Draw a distribution through its quantiles, so that it shows however steep it is."""
    if role.distribution is None:
        return
    _, labels = axes.get_legend_handles_labels()
    axes.plot(
        np.ravel(role.distribution.ppf(chances)),
        paper.height(chances),
        label=None if role.label in labels else role.label,  # The legend prefers the points.
        color=role.colour,
        linestyle=role.line_style,
        linewidth=1,
    )


def _draw_band(
    axes: Axes, paper: ProbabilityPaper, role: PlottedRole, chances: Array, result: Estimate
) -> None:
    """Shade a role's confidence band, if it has one. Specimens in batches are not independent."""
    model = result.details.model
    if model is None or role.distribution is None or result.batches:
        return
    place = _place_in_model(role, result)
    limits = quantile_limits(model, place, chances, result.confidence_level)
    if limits is None:
        return
    shading = partial(axes.fill_betweenx, alpha=_BAND_OPACITY, linewidth=0)
    shading(paper.height(chances), limits.low, limits.high, color=role.colour)
    label = f"{100 * result.confidence_level:.10g}% confidence band"
    shading([], [], [], color=BLACK, label=label)  # for the legend


def _set_up_percent_axis(axes: Axes, paper: ProbabilityPaper, chances: Array) -> None:
    heights = paper.height(chances)
    heights = heights[np.isfinite(heights)]
    foot, top = heights.min(), heights.max()
    labels: dict[float, str] = {}  # by height
    for percent in _PERCENT_TICKS:
        (height,) = paper.height([percent / 100])
        has_room = all(abs(height - other) > _LEAST_TICK_GAP * (top - foot) for other in labels)
        if foot <= height <= top and has_room:
            labels[height] = f"{percent:g}"
    axes.set_yticks(list(labels), list(labels.values()))
    axes.set(ylim=(foot, top), ylabel="per cent below the value")
    axes.grid(alpha=0.3)
