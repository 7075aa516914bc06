"""Estimators of a model's parameters, and intervals for R, on many replications at once.

A replication in which a method fails gives NaN.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import scipy

from ssrel.core.io.checks import check_choice
from ssrel.core.io.errors import InputError
from ssrel.core.systems import System
from ssrel.core.types import Array
from ssrel.fitting.likelihood import Data, Likelihood, Term
from ssrel.fitting.newton import Fit, fit
from ssrel.fitting.profile_search import extremes, overshot
from ssrel.formulas.model import FormulaModel

ESTIMATORS = ("mle", "spacings", "least-squares", "weighted-least-squares")
INTERVALS = ("wald", "logit", "profile")

_STEP = 1e-3  # of a difference, in standard errors


def fit_parameters(
    name: str, model: FormulaModel, data: Data, known: Mapping[str, Any] | None = None
) -> Fit:
    """The parameters by one of the `ESTIMATORS`. Each maximises a sum of weighted terms."""
    if check_choice("an estimator", name, ESTIMATORS) != "mle":
        data = [terms and _rewritten(name, terms) for terms in data]
    return fit(Likelihood(model.distributions, data, known))


def _rewritten(name: str, terms: Sequence[Term]) -> list[Term]:
    """A sample's terms for spacings or least squares, which need to know each failure's rank."""
    seen, *removed = terms
    planned = all(
        t.kind == "right-censored" and np.ndim(t.weight) < 2 and np.all(t.weight >= 0)
        for t in removed
    )
    if not (
        seen.kind == "density" and np.ndim(seen.weight) < 2 and np.all(seen.weight == 1) and planned
    ):
        raise InputError(f"{name} needs complete, type II or progressive samples")
    x = np.sort(seen.x, axis=-1)
    if name == "spacings":
        gaps = Term("interval-censored", x[..., :-1], upper=x[..., 1:])
        return [
            gaps,
            Term("left-censored", x[..., :1]),
            Term("right-censored", x[..., -1:]),
            *removed,
        ]
    at_risk = np.arange(x.shape[-1], 0.0, -1)
    for term in removed:  # the plan is the same in every replication
        still_on_test = np.atleast_2d(term.x)[0] >= np.atleast_2d(x)[0, :, None]
        at_risk += (still_on_test * term.weight).sum(axis=-1)
    # S at each failure is a product of independent Beta variates, so its moments are known.
    mean = np.cumprod(at_risk / (at_risk + 1))
    variance = np.cumprod(at_risk / (at_risk + 2)) - mean**2
    weights = 1 / variance if name == "weighted-least-squares" else np.ones(mean.size)
    # The factor makes the sum about as curved as a log-likelihood, which the fitter expects.
    return [Term("squared-error", x, 10 * weights / weights.mean(), target=1 - mean)]


def _log_odds(likelihood: Likelihood, system: System, theta: Array) -> Array:
    works, fails = likelihood.chances(system, theta, rough=True)
    return np.log(works) - np.log(fails)


def _slopes(likelihood: Likelihood, system: System, theta: Array, basis: Array) -> Array:
    """The gradient of R's log-odds along the columns of `basis`, which run along the first axis."""
    moves = _STEP * np.moveaxis(basis, -1, 0)
    ahead, behind = _log_odds(likelihood, system, theta + np.array([moves, -moves]))
    return (ahead - behind) / (2 * _STEP)


@np.errstate(all="ignore")
def confidence_interval(name: str, found: Fit, system: System, level: float) -> tuple[Array, Array]:
    """The ends of a confidence interval for R, from a maximum likelihood fit.

    "wald" is R plus or minus z standard errors by the delta method, and may leave (0, 1). "logit"
    is the same on the log-odds. "profile" holds each R within z**2 / 2 of the peak.
    """
    z, (works, fails) = scipy.special.ndtri((1 + level) / 2), found.chances(system)
    if check_choice("an interval", name, INTERVALS) == "profile":
        low, high = (_extreme(found, system, root) for root in (-z, z))
    else:
        slopes = _slopes(found.likelihood, system, found.theta, found.basis)
        reach = z * np.linalg.norm(slopes, axis=0)
        if name == "wald":
            return works - reach * works * fails, works + reach * works * fails
        low, high = (np.log(works) - np.log(fails) + side * reach for side in (-1, 1))
    lost = 0 * (low + high)
    return scipy.special.expit(low) + lost, scipy.special.expit(high) + lost


def _extreme(found: Fit, system: System, root: float) -> Array:
    """The highest log-odds of R (the lowest, if root < 0) within root**2 / 2 of the peak."""
    size = len(found.likelihood.free)
    basis = found.basis.reshape(-1, size, size)

    def local(rows: Any, theta: Array, drop: Array, gradient: Array, hessian: Array) -> Any:
        # A point far below the contour is given up, and R can be very slow to find there.
        theta = np.where(overshot(drop, root)[:, None], np.nan, theta)
        return _slopes(found.likelihood.take(rows), system, theta, basis[rows]).T, hessian, root

    ends = extremes(found, found.theta.reshape(-1, size), local)
    return _log_odds(found.likelihood, system, ends.reshape(found.theta.shape))


point = fit_parameters  # TRANSITIONAL: methods.point -> fit_parameters
interval = confidence_interval  # TRANSITIONAL: methods.interval -> confidence_interval
