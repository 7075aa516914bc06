"""`ssrel.plots`: the look of every figure, with one colour for each role and each estimator."""

from typing import Any

from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

# From Okabe and Ito's palette, which is safe for colour-blind readers.
BLACK = "#000000"
ORANGE = "#E69F00"
SKY = "#56B4E9"
GREEN = "#009E73"
BLUE = "#0072B2"
VERMILION = "#D55E00"
PINK = "#CC79A7"
# Four more from Paul Tol's, which is safe too, and a neutral grey.
INDIGO = "#332288"
WINE = "#882255"
OLIVE = "#999933"
TEAL = "#44AA99"
GREY = "#888888"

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
    "minimax regret": TEAL,
}

FIGURE_WIDTH = 7.5  # inches

# Matplotlib's settings. It types their names privately, and their values as anything.
STYLE: dict[Any, Any] = {
    "figure.figsize": (FIGURE_WIDTH, 3.6),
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

# On an axis of ratios that is narrower than this, a tick such as 1.5 needs its second digit.
_NARROW_RATIO = 2.5


def ratio_ticks(widest: float) -> list[float]:
    """Three round ratios for a log axis that runs from 1 / widest to widest.

    >>> ratio_ticks(3), ratio_ticks(1.5)
    ([0.5, 1.0, 2.0], [0.83, 1.0, 1.2])
    """
    # On a log axis, widest**0.7 lies 70% of the way from 1 to the end: a label there has room.
    if widest < _NARROW_RATIO:
        round_steps = MaxNLocator(2, steps=[1, 2, 5]).tick_values(0, widest**0.8 - 1)
        ratio = 1 + float(round_steps[1])
    else:
        ratio = float(f"{widest**0.7:.1g}")
    return [float(f"{1 / ratio:.2g}"), 1.0, ratio]


def ratio_axis(ax: Axes, widest: float) -> None:
    """Make the horizontal axis a log axis of ratios.

    Parameters
    ----------
    ax
        The axes to change.
    widest
        The axis runs from 1 / `widest` to `widest`.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().subplots()
    >>> ratio_axis(ax, 3)
    >>> ax.get_xticks().tolist()
    [0.5, 1.0, 2.0]
    """
    ticks = ratio_ticks(widest)
    ax.set(xscale="log", xlim=(1 / widest, widest))
    ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.set_xticks([], minor=True)
