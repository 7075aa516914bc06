"""The mean of a probability over a distribution: adaptively for one, and by a rule for many.

`expectation` integrates over the distribution's log-odds. This removes its location, its scale and
any pole of its density, and keeps both tails to full precision. `expectations` uses its density.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
import scipy
from numpy.polynomial import chebyshev, legendre

from ssrel.core.fixed_load import FixedLoad
from ssrel.core.numerics.real_line import from_line, to_line
from ssrel.core.types import Array

_TOLERANCE = 1e-11
_MOST_PANELS = 20_000
_MARKS = np.array([-700.0, -240, -120, -60, -36, -20, -10, -5, -2])
_MARKS = np.r_[_MARKS, 0, -_MARKS[::-1]]

# Clenshaw-Curtis nodes include a panel's ends, so a step or kink cannot hide beside one.
_NODES = chebyshev.chebpts2(25)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, 24)).T
_WEIGHTS = _TO_SERIES[:, ::2] @ (2 / (1 - np.arange(0, 25, 2) ** 2))


def _quantiles(law: Any, log_odds: Array) -> Array:
    x, lower = np.empty_like(log_odds), log_odds < 0
    x[lower], x[~lower] = (
        law.ppf(scipy.special.expit(log_odds[lower])),
        law.isf(scipy.special.expit(-log_odds[~lower])),
    )
    return x


def _panels(chance: Callable[[Array], Array], law: Any, low: Array, high: Array) -> Array:
    """For each panel: its ends, its integral, the rule's error, and the error of `law` itself."""
    half = (high - low) / 2
    log_odds = (low + half)[:, None] + half[:, None] * _NODES
    x, tail, lower = _quantiles(law, log_odds), scipy.special.expit(-np.abs(log_odds)), log_odds < 0
    heights, reached = chance(x), np.empty_like(x)
    reached[lower], reached[~lower] = law.cdf(x[lower]), law.sf(x[~lower])
    # A quantile that misses its probability moves that much mass to another height.
    slip, rise = np.abs(reached - tail), np.abs(np.diff(heights))
    moved = np.maximum(slip[:, 1:], slip[:, :-1]) * rise
    # Where a function gives NaN, the height may be anything from 0 to 1.
    moved = np.where(np.isnan(moved), np.abs(np.diff(tail)), moved)
    values = np.nan_to_num(heights) * tail * (1 - tail) * half[:, None]
    error = np.abs(values @ _TO_SERIES[:, -4:]).max(axis=1)
    return np.array([low, high, values @ _WEIGHTS, error, moved.sum(axis=1)])


def _refine(chance: Callable[[Array], Array], law: Any, edges: Array) -> tuple[float, float]:
    """Quarter the worst panels until the rule's error is negligible or the effort is spent."""
    panels = _panels(chance, law, edges[:-1], edges[1:])
    for _ in range(25):
        low, high, value, error, slip = panels
        allowed = max(_TOLERANCE * value.sum(), 1e-305)
        # Splitting cannot remove noise that comes from the distribution's own functions.
        worst = (error > allowed / error.size) & (error > slip)
        if error[worst].sum() <= allowed or error.size + 3 * worst.sum() > _MOST_PANELS:
            break
        cuts = np.linspace(low[worst], high[worst], 5)
        parts = _panels(chance, law, cuts[:-1].ravel(), cuts[1:].ravel())
        panels = np.hstack([panels[:, ~worst], parts])
    return panels[2].sum(), panels[3:].sum()


def expectation(
    chance: Callable[[Array], Array], law: Any, others: Sequence[Any]
) -> tuple[float, float]:
    """The mean of `chance(X)` when X follows `law`, and its error.

    `chance` lies between 0 and 1, and changes where the distributions `others` have their mass.
    """
    if isinstance(law, FixedLoad):
        return float(chance(np.array([law.value]))[0]), 0.0
    with np.errstate(all="ignore"):
        inner = _MARKS[np.abs(_MARKS) <= 20]
        x = np.concatenate([np.r_[_quantiles(other, inner), other.support()] for other in others])
        marks = np.r_[_MARKS, np.log(law.cdf(x)) - np.log(law.sf(x))]
        # The far tails are slow or unsound in some distributions, so go there only if need be.
        for reach in (36, 60, 120, 240, 700):
            value, error = _refine(chance, law, np.unique(marks[np.abs(marks) <= reach]))
            if (beyond := 2 * np.exp(-reach)) <= _TOLERANCE / 10 * value:
                break
        # A distribution narrower than the spacing of floats shows the panels a single height.
        beside = np.nextafter(law.ppf(0.5), [-np.inf, np.inf])
        hidden = np.ptp(law.cdf(beside)) * np.ptp(chance(beside))
    return max(value, 0.0), error + beyond + hidden


@cache
def _rule(panels: int, reach: float, points: int) -> tuple[Array, Array, Array]:
    """Tail probabilities from one half outwards, and Gauss-Legendre nodes and weights on (0, 1)."""
    scores = 5 * np.sinh(np.linspace(0, np.arcsinh(reach / 5), panels + 1))
    nodes, weights = legendre.leggauss(points)
    return scipy.special.ndtr(-scores), (nodes + 1) / 2, weights / 2


def _marks(law: Any, tails: Array) -> Array:
    if hasattr(law, "tail_quantiles"):
        return law.tail_quantiles(tails)
    return np.concatenate([law.ppf(tails), law.isf(tails[1:])], axis=-1)


def expectations(
    chances: Callable[[Array], Any], law: Any, others: Sequence[Any], *rule: Any
) -> Array:
    """The means of `chances(X)`, for laws whose parameters are numbers or columns.

    The panels lie between the quantiles of every law, so that none is missed.
    """
    if isinstance(law, FixedLoad):
        return np.array(np.broadcast_arrays(*chances(np.full((1, 1), law.value))))[..., 0]
    tails, nodes, weights = _rule(*rule)
    low, high = law.support()
    marks = [_marks(each, tails) for each in (law, *others)]
    marks += [end for each in others for end in each.support() if np.isfinite(end).any()]
    marks = [np.atleast_2d(to_line(mark, low, high)) for mark in marks]
    rows = max(map(len, marks))
    edges = np.hstack([np.broadcast_to(mark, (rows, mark.shape[1])) for mark in marks])
    if line := np.isinf(low).all() and np.isinf(high).all():  # its tails may be heavy
        centre, scale = edges[:, :1], 3 * abs(edges[:, 1:2] - edges[:, :1])
        edges = np.arcsinh((edges - centre) / scale)
    own = edges[:, : 2 * tails.size - 1]
    own = np.where(np.isfinite(own), own, own[:, :1])
    edges = np.sort(np.fmin(np.fmax(edges, own.min(1, keepdims=True)), own.max(1, keepdims=True)))
    widths = np.diff(edges)[..., None]
    y = (edges[:, :-1, None] + widths * nodes).reshape(rows, -1)
    x, stretch = (
        (centre + scale * np.sinh(y), scale * np.cosh(y)) if line else from_line(y, low, high)
    )
    mass = np.fmax(law.pdf(x) * stretch * (widths * weights).reshape(rows, -1), 0)  # NaN far out
    return np.array([np.fmax(mass * chance, 0).sum(axis=-1) for chance in chances(x)])
