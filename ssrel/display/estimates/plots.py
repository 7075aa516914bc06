"""Measurements beside the family fitted to them."""

from collections.abc import Iterator
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import special

from ssrel.core.io.errors import input_error
from ssrel.core.types import Array
from ssrel.display.style import GREY, ROLE_COLOURS, STYLE
from ssrel.estimation.kaplan_meier import masses, plotting_positions
from ssrel.estimation.result import Estimate
from ssrel.fitting.censored_sample import CensoredSample

_MOST_POINTS = 400
_MARKERS, _DASHES = "os^Dv", ("-", "--", ":", "-.")
_PERCENTS = np.array([1e-4, 0.01, 0.1, 1, 5, 20, 50, 80, 95, 99, 99.9, 99.99])
_TAIL = 0.005  # of a distribution that has no values to set the axis


def _roles(result: Estimate) -> Iterator[tuple[CensoredSample | None, Any, dict[str, Any], str]]:
    """For each role but a fixed load: its sample, its distribution, its line and its marker."""
    samples = dict(zip(result.n, result._samples, strict=True))
    for role in {**samples, **result._laws}:
        sample, law = samples.get(role), result._laws.get(role)
        kind, _, number = role.partition(" ")
        name = sample.name if sample else "known"
        label = role if name == role else f"{role}: {name if len(name) < 30 else name[:28] + '…'}"
        place = int(number or 1) - 1
        line = {"label": label.replace("$", r"\$"), "color": ROLE_COLOURS[kind]}
        if not isinstance(law, float):
            yield sample, law, line | {"linestyle": _DASHES[place % 4]}, _MARKERS[place % 5]


def _frame(result: Estimate, label: str) -> tuple[Figure, Axes, Array]:
    """Axes over the data with a line at each fixed load, and a grid along them."""
    if not isinstance(result, Estimate):
        raise input_error("result", "what ssrel.estimate returns", result)
    lines = {role: law for role, law in result._laws.items() if isinstance(law, float)}
    loads = {
        f"{role}: fixed load": (at, ROLE_COLOURS[role.split()[0]]) for role, at in lines.items()
    }
    if result.allowable_load is not None:
        loads = {name: each for name, each in loads.items() if each[0] != result.allowable_load}
        loads["allowable load"] = result.allowable_load, GREY
    ends = [at for at, _ in loads.values()]
    for sample, law, _, _ in _roles(result):
        if sample is None or sample.summary:
            ends += [law.ppf(_TAIL), law.isf(_TAIL)]
        else:
            starts = sample.low[sample.low > 0] if sample.values[0] > 0 else sample.low
            ends += [starts[np.isfinite(starts)].min(initial=sample.values[0]), sample.values[-1]]
    low, high = min(ends), max(ends)
    logged = bool(low > 0 and high > 30 * low)
    low, high = np.log([low, high]) if logged else (low, high)
    margin = 0.12 * (high - low) if high - low > 1e-11 * abs(high) + 1e-250 else abs(high) / 8 or 1
    grid = np.linspace(low - margin, high + margin, 1000)
    grid = np.exp(grid.clip(-700)) if logged else grid
    figure = Figure()
    axes = figure.add_subplot(xscale="log" if logged else "linear", xlabel=label)
    axes.set_xlim(grid[0], grid[-1])
    for name, (at, colour) in loads.items():
        axes.axvline(at, color=colour, linestyle="--", label=name)
    return figure, axes, grid


def _bars(sample: CensoredSample, scale: Any, narrowest: float) -> tuple[Array, Array]:
    """The heights and edges of a histogram along `scale`. Grouped values keep their own bins."""
    low, high, mass = masses(sample)
    closed = np.isfinite(scale(low) + scale(high))
    low, high, mass = scale(low[closed]), scale(high[closed]), mass[closed]
    if not mass.size:
        return mass, mass
    edges = np.union1d(low, high)
    if (low == high).any() or edges.size > 30 or np.diff(edges).min() < narrowest:
        bins = int(2 + 1.5 * sample.failures**0.3)
        extra = max(bins * narrowest - (high[-1] - low[0]), 0) / 2
        edges = np.linspace(low[0] - extra, high[-1] + extra, bins + 1)
    return np.histogram((low + high) / 2, edges, weights=mass)[0] / np.diff(edges), edges


@mpl.rc_context(STYLE)
@np.errstate(all="ignore")  # the grid may reach beyond a distribution's range
def interference_plot(result: Estimate, label: str = "measured value") -> Figure:
    """Draw the samples of an estimate as histograms, under their fitted densities.

    Arrowheads mark the limits of censored values. `label` goes under the horizontal axis.
    """
    figure, axes, x = _frame(result, label)
    logged = axes.get_xscale() == "log"
    scale, tallest, arrows = np.log if logged else np.asarray, 0.0, {}
    for sample, law, line, _ in _roles(result):
        curve = law.pdf(x) * (x if logged else 1) if law else np.nan * x
        axes.plot(x, curve, **line)
        heights, edges = _bars(sample, scale, np.ptp(scale(x)) / 500) if sample else (x[:0], x[:0])
        if heights.size:
            edges = np.exp(edges) if logged else edges
            axes.stairs(heights, edges, fill=True, alpha=0.25, color=line["color"])
        tallest = max(tallest, heights.max() if heights.size else np.nan_to_num(curve).max())
        sides = {">": sample.censored, "<": sample.left_censored} if sample else {}
        for arrow, flags in sides.items():
            if sample and (limits := np.unique(sample.values[flags])).size:
                limits = limits[:: 1 + limits.size // _MOST_POINTS]
                axes.plot(limits, 0 * limits, arrow, color=line["color"], clip_on=False, zorder=3)
                arrows[arrow] = "run-out" if arrow == ">" else "below a limit"
    for arrow, meaning in arrows.items():
        axes.plot([], [], arrow, color=GREY, label=meaning)
    axes.set_ylim(0, min(axes.get_ylim()[1], 2 * tallest) or 1)  # a density may have a pole at 0
    axes.set_ylabel("density of the logarithm" if logged else "density")
    figure.legend(loc="outside upper center", ncols=4)
    return figure


@mpl.rc_context(STYLE)
@np.errstate(all="ignore")
def probability_plot(result: Estimate, label: str = "measured value") -> Figure:
    """Draw each sample's distribution function, with the fitted one, on a normal probability scale.

    The points follow the curve of a family that fits. `label` goes under the horizontal axis.
    """
    figure, axes, x = _frame(result, label)
    reach = -special.ndtri(0.5 / max(result.n.values()))
    lowest = special.ndtri(max(result.failure_probability, 1e-6)) if result.load is not None else 0
    for sample, law, line, marker in _roles(result):
        values, cdf = plotting_positions(sample) if sample else (x[:0], x[:0])
        scores = special.ndtri(cdf)
        reach = abs(scores[np.isfinite(scores)]).max(initial=reach)
        if values.size > _MOST_POINTS:  # even on this scale, so that the tails stay in view
            kept = scores.searchsorted(np.linspace(scores[0], scores[-1], _MOST_POINTS))
            values, scores = values[kept], scores[kept]
        if values.size or not law:
            dots: dict[str, Any] = {
                "linestyle": "",
                "marker": marker,
                "markersize": 4,
                "fillstyle": "none",
            }
            axes.plot(values, scores, **line | dots)
            line["label"] = None
        if law:
            axes.plot(x, special.ndtri(law.cdf(x)), linewidth=1, **line)
    axes.set_yticks(special.ndtri(_PERCENTS / 100), [f"{percent:g}" for percent in _PERCENTS])
    lowest = min(-reach, lowest if result.fit else 0)
    axes.set(ylim=(lowest - 0.4, reach + 0.4), ylabel="per cent below the value")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=4)
    return figure
