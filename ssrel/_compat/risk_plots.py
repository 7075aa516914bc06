"""Exact risk against the prior's error, as the contest notebook of the first release draws it.

`curves` has the columns system, n, method, estimator, error and mse, and includes the "MLE".
"""

from itertools import cycle
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import plotly.graph_objects as go
from matplotlib.figure import Figure

from ssrel.core.types import Array
from ssrel.display.style import ESTIMATOR_COLOURS, GREY, ratio_axis, ratio_ticks

_DASHES = {"-": "solid", "--": "dash", ":": "dot", "-.": "dashdot"}  # Matplotlib's and Plotly's
_WINDOW = np.array([1 / 20, 10])  # the MSEs in view, over the MLE's

# Plotly's own menus cannot be combined, so two native ones choose among the views in layout.meta.
CONTROLS = """
const plot = document.getElementById("{plot_id}");
const {choices, views} = plot.layout.meta;
const bar = document.createElement("div");
bar.style.cssText = "display:flex;flex-wrap:wrap;gap:.5em 1.5em;margin:.5em 0";
const menus = choices.map(([name, values]) => {
  const label = document.createElement("label"), menu = document.createElement("select");
  values.forEach(value => menu.add(new Option(value)));
  menu.style.cssText = "font:inherit;padding:.3em;color:#222;background:#fff";
  label.append(name + " ", menu);
  bar.append(label);
  return menu;
});
bar.onchange = () => Plotly.update(plot, ...structuredClone(views[menus[0].value][menus[1].value]));
plot.parentElement.before(bar);
"""


def _styles(curves: pd.DataFrame) -> dict[str, tuple[str, str]]:
    """A colour for each method, and a line for each estimator within it."""
    return {
        label: (ESTIMATOR_COLOURS[str(method)], line)
        for method, group in curves.groupby("method", sort=False)
        for label, line in zip(group.estimator.unique(), cycle(_DASHES), strict=False)
    }


def _window(panel: pd.DataFrame) -> Array:
    return _WINDOW * panel.mse[panel.estimator == "MLE"].iloc[0]


def risk_curves(curves: pd.DataFrame, labels: list[str], prior_range: float) -> Figure:
    """The labelled estimators, with a row for each sample size and a column for each system."""
    styles, rows = _styles(curves), curves.n.nunique()
    drawing, axes = plt.subplots(rows, curves.system.nunique(), figsize=(7.5, 1.2 + 1.9 * rows))
    panels = curves.groupby(["n", "system"], sort=False)
    for ax, (_, panel) in zip(axes.flat, panels, strict=True):
        ax.axvspan(1 / prior_range, prior_range, color=GREY, alpha=0.15, linewidth=0)
        for label in labels:
            curve, (colour, line) = panel[panel.estimator == label], styles[label]
            width = 2.4 if label == "MLE" else 1.2  # so that it shows behind its near twins
            ax.semilogy(curve.error, curve.mse, line, color=colour, label=label, linewidth=width)
        ax.set(title=f"{panel.system.iloc[0]}, n = {panel.n.iloc[0]}", ylim=_window(panel))
        ratio_axis(ax, panel.error.max())
        if ax.get_subplotspec().is_first_col():
            ax.set_ylabel("exact MSE")
        if ax.get_subplotspec().is_last_row():
            ax.set_xlabel("the prior's error")
    drawing.legend(*axes.flat[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return drawing


def risk_explorer(curves: pd.DataFrame, shown: list[str], prior_range: float) -> go.Figure:
    """Every estimator, with those in `shown` switched on. `CONTROLS` adds the menus."""
    styles = _styles(curves)
    views: dict[str, dict[str, Any]] = {}
    for _, panel in curves.groupby(["system", "n"], sort=False):
        wide = panel.pivot(index="error", columns="estimator", values="mse")[list(styles)]
        ranges = {
            "xaxis.range": np.log10(wide.index[[0, -1]]).tolist(),
            "xaxis.tickvals": ratio_ticks(wide.index[-1]),
            "yaxis.range": np.log10(_window(panel)).tolist(),
        }
        lines = {"x": [wide.index.tolist()], "y": wide.T.to_numpy().tolist()}
        views.setdefault(panel.system.iloc[0], {})[str(panel.n.iloc[0])] = lines, ranges

    systems, sizes = list(views), [str(n) for n in curves.n.unique()]
    lines, ranges = views[systems[0]][sizes[0]]
    drawing = go.Figure()
    for (label, (colour, line)), mse in zip(styles.items(), lines["y"], strict=True):
        drawing.add_scatter(
            x=lines["x"][0],
            y=mse,
            name=label,
            mode="lines",
            line={"color": colour, "dash": _DASHES[line], "shape": "spline"},
            visible=True if label in shown else "legendonly",
            hovertemplate="error %{x:.3g}<br>MSE %{y:.3g}",
        )
    drawing.add_vrect(1 / prior_range, prior_range, fillcolor=GREY, opacity=0.15, line_width=0)
    # White in either theme, as the other figures are: each estimator keeps its colour.
    drawing.update_layout(
        template="simple_white",
        height=620,
        margin={"l": 10, "r": 10, "t": 10, "b": 10},
        dragmode=False,  # leaves a swipe to scroll the page
        xaxis={"type": "log", "title": "the prior's error"},
        yaxis={"type": "log", "title": "exact MSE", "exponentformat": "power", "dtick": "D2"},
        legend={"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom"},
        legend_xref="container",
        legend_font_size=10,
        legend_entrywidth=0.48,  # two columns, even on a phone
        legend_entrywidthmode="fraction",
        meta={"choices": [("System", systems), ("Sample size", sizes)], "views": views},
    )
    return drawing.update_layout(ranges)
