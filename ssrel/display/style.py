"""The look of every figure: one style, and one colour for each estimator."""

from typing import Any

from cycler import cycler

# Okabe and Ito's palette, then three from Paul Tol's: both are safe for colour-blind readers.
BLACK, ORANGE, SKY, GREEN = "#000000", "#E69F00", "#56B4E9", "#009E73"
BLUE, VERMILION, PINK, GREY = "#0072B2", "#D55E00", "#CC79A7", "#888888"
INDIGO, WINE, OLIVE = "#332288", "#882255", "#999933"

ROLE_COLOURS = {"strength": BLUE, "stress": VERMILION, "upper": GREEN}

# The papers reuse labels such as Sh1, so a colour belongs to a method, not to a label.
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
