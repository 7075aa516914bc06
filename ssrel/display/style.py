"""`ssrel.plots`: the look of every figure, with one colour for each role and each estimator."""

from typing import Any

from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

# Okabe and Ito's palette, then three from Paul Tol's: both are safe for colour-blind readers.
BLACK, ORANGE, SKY, GREEN = "#000000", "#E69F00", "#56B4E9", "#009E73"
BLUE, VERMILION, PINK, GREY = "#0072B2", "#D55E00", "#CC79A7", "#888888"
INDIGO, WINE, OLIVE = "#332288", "#882255", "#999933"

ROLE_COLOURS = {"strength": BLUE, "stress": VERMILION, "upper": GREEN}

# The papers reuse their labels, so a colour belongs to a method, not to a label.
ESTIMATOR_COLOURS = {
    "mle": BLACK,
    "unbiased": GREY,
    "moments": GREEN,
    "least-squares": SKY,
    "constant weight": BLUE,
    "vanishing weight": VERMILION,  # exp(-n), exp(-n)/n, sin(n)/n, |sin(n)/n|^(1/3)
    "beta weight": ORANGE,  # B(1,n), B(n+1,1)/B(n,1)
    "thompson": PINK,
    "umvue": OLIVE,
    "bayes": INDIGO,
    "pretest": WINE,
    "minimax regret": "#44AA99",
}

STYLE: dict[Any, Any] = {
    "figure.figsize": (7.5, 3.6),
    "figure.constrained_layout.use": True,
    "figure.facecolor": "white",
    "savefig.dpi": 130,
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=[BLUE, VERMILION, GREEN, ORANGE, PINK, SKY, BLACK]),
    "legend.frameon": False,
}


def ratio_ticks(widest: float) -> list[float]:
    """Round ratios for a log axis that runs from 1 / widest to widest.

    >>> ratio_ticks(3)
    [0.5, 1.0, 2.0]
    """
    steps = MaxNLocator(2, steps=[1, 2, 5]).tick_values(0, widest**0.8 - 1)
    ratio = 1 + float(steps[1]) if widest < 2.5 else float(f"{widest**0.7:.1g}")
    return [float(f"{1 / ratio:.2g}"), 1.0, ratio]


def ratio_axis(ax: Axes, widest: float) -> None:
    """Make the horizontal axis a log axis of ratios, from 1 / widest to widest."""
    ticks = ratio_ticks(widest)
    ax.set(xscale="log", xlim=(1 / widest, widest))
    ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.set_xticks([], minor=True)
