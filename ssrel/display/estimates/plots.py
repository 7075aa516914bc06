"""Measurements beside the family fitted to them."""

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

from ssrel.display.estimates.interference import draw_interference
from ssrel.display.estimates.layout import plot_contents
from ssrel.display.estimates.probability import draw_probabilities
from ssrel.display.style import STYLE
from ssrel.estimation.result import Estimate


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
    return draw_interference(plot_contents(result), label)


@mpl.rc_context(STYLE)
@np.errstate(all="ignore")  # as in `interference_plot`
def probability_plot(result: Estimate, label: str = "measured value") -> Figure:
    """Draw each sample on the probability paper of its family, where the fit is a straight line.

    The points follow the line of a family that fits. The shaded band holds each quantile with the
    estimate's confidence. Samples that need different papers get a panel each.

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
    >>> result = ssrel.estimate([51, 55, 47, 53, 50], 42, family="weibull", checks=False)
    >>> probability_plot(result, "load in kN").axes[0].get_title()
    'weibull paper'
    """
    return draw_probabilities(plot_contents(result), result, label)
