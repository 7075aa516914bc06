"""Measurements beside the family fitted to them."""

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import special

from ssrel.display.style import GREY, ROLE_COLOURS, STYLE
from ssrel.inference.result import Estimate
from ssrel.inference.samples import Measured, kaplan_meier
from ssrel.model.families import Array

_MOST_POINTS = 400
_MARKERS, _DASHES = "os^Dv", ("-", "--", ":", "-.")
_PERCENTS = np.array([0.01, 0.1, 1, 5, 20, 50, 80, 95, 99, 99.9, 99.99])


def _look(role: str, sample: Measured) -> tuple[str, str, int]:
    """A sample's label, its colour, and its place among the samples of its role."""
    kind, _, number = role.partition(" ")
    name = sample.name if len(sample.name) < 30 else sample.name[:28] + "…"
    label = role if name == role else f"{role}: {name}"
    return label.replace("$", r"\$"), ROLE_COLOURS[kind], int(number or 1) - 1


def _frame(result: Estimate) -> tuple[Figure, Axes, Array, bool]:
    """Axes over the data, a grid along them, and whether that is logarithmic."""
    low = min(sample.values[0] for sample in result._samples)
    high = max(sample.values[-1] for sample in result._samples)
    logged = bool(low > 0 and high > 30 * low)
    low, high = np.log([low, high]) if logged else (low, high)
    margin = 0.12 * (high - low) or 1
    grid = np.linspace(low - margin, high + margin, 1000)
    figure = Figure()
    axes = figure.add_subplot(xscale="log" if logged else "linear", xlabel="measured value")
    return figure, axes, np.exp(grid) if logged else grid, logged


def _fitted(result: Estimate, x: Array) -> list[tuple[Array, Array]]:
    """Each sample's fitted ln F and density at x; nothing if no family is fitted."""
    if result._fit is None:
        return []
    model = result._fit.model
    with np.errstate(all="ignore"):
        y = (np.log(x) if model.form.logged else x) - model.origin
        laws, stretch = model.laws(result._fit.theta), x if model.form.logged else 1
        return [(law.logcdf(y), np.exp(law.logpdf(y)) / stretch) for law in laws]


def _steps(sample: Measured) -> tuple[Array, Array, Array]:
    """The uncensored values, the Kaplan-Meier mass on each, and F halfway up each step."""
    after = kaplan_meier(~sample.censored)
    mass = -np.diff(after, prepend=1)
    seen = ~sample.censored
    return sample.values[seen], mass[seen], (1 - after - mass / 2)[seen]


@mpl.rc_context(STYLE)
def interference_plot(result: Estimate) -> Figure:
    """Histograms of the samples under their fitted densities. Run-outs are arrowheads."""
    figure, axes, x, logged = _frame(result)
    fitted, scale = _fitted(result, x), np.log if logged else np.asarray
    for i, (role, sample) in enumerate(zip(result.n, result._samples, strict=True)):
        label, colour, place = _look(role, sample)
        values, mass, _ = _steps(sample)
        mass, edges = np.histogram(scale(values), int(2 + 1.5 * values.size**0.3), weights=mass)
        places = np.exp(edges) if logged else edges
        axes.stairs(mass / np.diff(edges), places, fill=True, alpha=0.25, color=colour)
        curve = fitted[i][1] * (x if logged else 1) if fitted else np.nan * x
        axes.plot(x, curve, _DASHES[place % len(_DASHES)], color=colour, label=label)
        if (limits := np.unique(sample.values[sample.censored])).size:
            limits = limits[:: 1 + limits.size // _MOST_POINTS]
            axes.plot(limits, 0 * limits, ">", color=colour, clip_on=False, zorder=3)
    if any(result.censored.values()):
        axes.plot([], [], ">", color=GREY, label="run-out")
    tallest = max(np.asarray(patch.get_path().vertices)[:, 1].max() for patch in axes.patches)
    axes.set_ylim(0, min(axes.get_ylim()[1], 2 * tallest))  # a density may have a pole at 0
    axes.set_ylabel("density of the logarithm" if logged else "density")
    figure.legend(loc="outside upper center", ncols=3)
    return figure


@mpl.rc_context(STYLE)
def probability_plot(result: Estimate) -> Figure:
    """Each sample's distribution function on a normal probability scale, with the fitted one."""
    figure, axes, x, _ = _frame(result)
    fitted = _fitted(result, x)
    for i, (role, sample) in enumerate(zip(result.n, result._samples, strict=True)):
        label, colour, place = _look(role, sample)
        values, _, cdf = _steps(sample)
        scores = special.ndtri(cdf)
        if values.size > _MOST_POINTS:  # even on this scale, so that the tails stay in view
            kept = scores.searchsorted(np.linspace(scores[0], scores[-1], _MOST_POINTS))
            values, scores = values[kept], scores[kept]
        marker = _MARKERS[place % len(_MARKERS)]
        axes.plot(values, scores, marker, color=colour, markersize=4, fillstyle="none", label=label)
        if fitted:
            dashes = _DASHES[place % len(_DASHES)]
            axes.plot(x, special.ndtri_exp(fitted[i][0]), dashes, color=colour, linewidth=1)
    reach = 0.4 - special.ndtri(0.5 / max(result.n.values()))
    axes.set_yticks(special.ndtri(_PERCENTS / 100), [f"{percent:g}" for percent in _PERCENTS])
    axes.set(ylim=(-reach, reach), ylabel="per cent below the value")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=3)
    return figure
