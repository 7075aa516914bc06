"""Estimators of a model's parameters, and intervals for R, on many replications at once.

Each estimator maximises a sum of terms, so one fitter serves them all. With the failures in order,
x(1) < ... < x(r), they are:

    mle                       the log-likelihood
    spacings                  the sum of ln(F(x(i)) - F(x(i-1))), with F = 0 and 1 at the two ends
    least-squares             minus the sum of (F(x(i)) - E F(X(i)))^2
    weighted-least-squares    the same, with each square divided by the variance of F(X(i))

The intervals start from a maximum likelihood fit. With z the normal quantile, and s the standard
error of the log-odds ln(R / (1 - R)) by the delta method, they are:

    wald       R +- z * s * R * (1 - R), which may leave (0, 1)
    logit      the log-odds +- z * s, turned back into R
    profile    each R at which the log-likelihood can be within z^2 / 2 of its peak

A replication in which a method fails gives NaN.

References
----------
Cheng, R. C. H. and Amin, N. A. K. (1983). Estimating parameters in continuous univariate
distributions with a shifted origin. Journal of the Royal Statistical Society B 45, 394-403.

Swain, J. J., Venkatraman, S. and Wilson, J. R. (1988). Least-squares estimation of distribution
functions in Johnson's translation system. Journal of Statistical Computation and Simulation 29,
271-297.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import scipy

from ssrel.core.io.checks import check_choice
from ssrel.core.io.errors import InputError
from ssrel.core.systems import System
from ssrel.core.types import Array, Indices, Numbers
from ssrel.fitting.likelihood import Likelihood
from ssrel.fitting.newton import Fit, fit
from ssrel.fitting.profile_search import LocalModel, extremes, overshot
from ssrel.fitting.terms import Data, Term
from ssrel.formulas.model import FormulaModel

ESTIMATORS = ("mle", "spacings", "least-squares", "weighted-least-squares")
INTERVALS = ("wald", "logit", "profile")

# The fitter measures its steps by the curvature. This factor makes a sum of squares about as
# curved as a log-likelihood, and does not move its maximum.
_SQUARES_FACTOR = 10

# The step of a central difference, in standard errors. Its error is about its square.
_STEP = 1e-3


def fit_parameters(
    estimator: str, model: FormulaModel, data: Data, known: Mapping[str, Numbers] | None = None
) -> Fit:
    """Fit a model's parameters by one of the `ESTIMATORS`."""
    if check_choice("an estimator", estimator, ESTIMATORS) != "mle":
        data = [_terms_by_rank(estimator, terms) for terms in data]
    return fit(Likelihood(model.distributions, data, known))


def _terms_by_rank(estimator: str, terms: Sequence[Term]) -> list[Term]:
    """A sample's terms for spacings or least squares, which need to know each failure's rank."""
    if not terms:
        return []
    failures, *withdrawals = terms
    if not _is_plain_sample(failures) or not all(map(_is_planned_withdrawal, withdrawals)):
        raise InputError(f"{estimator} needs complete, type II or progressive samples")
    x = np.sort(failures.x, axis=-1)
    if estimator == "spacings":
        return [*_spacings(x), *withdrawals]
    return [_squared_errors(x, withdrawals, weighted=estimator == "weighted-least-squares")]


def _is_plain_sample(term: Term) -> bool:
    return term.kind == "density" and np.ndim(term.weight) < 2 and bool(np.all(term.weight == 1))


def _is_planned_withdrawal(term: Term) -> bool:
    """Whether a term takes units off the test, in numbers that are the same in each replication."""
    same_plan = np.ndim(term.weight) < 2
    return term.kind == "right-censored" and same_plan and bool(np.all(term.weight >= 0))


def _spacings(x: Array) -> list[Term]:
    """The gaps between sorted values, the one before the first, and the one after the last."""
    return [
        Term("interval-censored", x[..., :-1], upper=x[..., 1:]),
        Term("left-censored", x[..., :1]),
        Term("right-censored", x[..., -1:]),
    ]


def _squared_errors(x: Array, withdrawals: Sequence[Term], weighted: bool) -> Term:
    """The squared distance of F at each sorted failure from its expected value.

    With k units at risk, a failure multiplies S by an independent Beta(k, 1) variate, whose mean is
    k / (k + 1) and whose mean square is k / (k + 2).
    """
    at_risk = np.arange(x.shape[-1], 0.0, -1)
    failures = np.atleast_2d(x)[0]  # the first replication shows the plan of all
    for term in withdrawals:
        still_on_test = np.atleast_2d(term.x)[0] >= failures[:, None]
        at_risk += (still_on_test * term.weight).sum(axis=-1)
    mean_survival = np.cumprod(at_risk / (at_risk + 1))
    variance = np.cumprod(at_risk / (at_risk + 2)) - mean_survival**2
    weights = 1 / variance if weighted else np.ones(variance.size)
    weights = _SQUARES_FACTOR * weights / weights.mean()
    return Term("squared-error", x, weights, target=1 - mean_survival)


@np.errstate(all="ignore")
def confidence_interval(name: str, mle: Fit, system: System, level: float) -> tuple[Array, Array]:
    """The ends of one of the `INTERVALS` for R."""
    z = scipy.special.ndtri((1 + level) / 2)
    if check_choice("an interval", name, INTERVALS) == "profile":
        low = _profile_limit(mle, system, -z)
        high = _profile_limit(mle, system, z)
    else:
        works, fails = mle.chances(system)
        gradient = _log_odds_gradient(mle.likelihood, system, mle.theta, mle.basis)
        margin = z * np.linalg.norm(gradient, axis=0)
        if name == "wald":
            return works - margin * works * fails, works + margin * works * fails
        log_odds = np.log(works) - np.log(fails)
        low = log_odds - margin
        high = log_odds + margin

    # An interval needs both of its ends.
    failed = ~(np.isfinite(low) & np.isfinite(high))
    low, high = np.where(failed, np.nan, scipy.special.expit([low, high]))
    return low, high


def _log_odds(likelihood: Likelihood, system: System, theta: Array) -> Array:
    works, fails = likelihood.chances(system, theta, rough=True)
    return np.log(works) - np.log(fails)


def _log_odds_gradient(likelihood: Likelihood, system: System, theta: Array, basis: Array) -> Array:
    """The slope of R's log-odds along each column of `basis`, with a row for each column."""
    moves = _STEP * np.moveaxis(basis, -1, 0)
    ahead, behind = _log_odds(likelihood, system, theta + np.array([moves, -moves]))
    return (ahead - behind) / (2 * _STEP)


def _profile_limit(mle: Fit, system: System, root: float) -> Array:
    """The highest log-odds of R (the lowest, if root < 0) within root^2 / 2 of the peak."""
    size = len(mle.likelihood.free)
    basis = mle.basis.reshape(-1, size, size)

    def local_model(
        rows: Indices, theta: Array, drop: Array, gradient: Array, hessian: Array
    ) -> LocalModel:
        # A point far below the contour is given up, and R can be very slow to find there.
        theta = np.where(overshot(drop, root)[:, None], np.nan, theta)
        slopes = _log_odds_gradient(mle.likelihood.take(rows), system, theta, basis[rows])
        return LocalModel(slopes.T, hessian, root)

    ends = extremes(mle, mle.theta.reshape(-1, size), local_model)
    return _log_odds(mle.likelihood, system, ends.reshape(mle.theta.shape))
