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

An interval for a parameter has the map of inference/quantities.py in place of the log-odds.
A replication in which a method fails gives NaN, as these intervals do without a smooth peak.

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
from ssrel.fitting.inference.quantities import Quantity, Reliability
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


def fit_parameters(
    estimator: str, model: FormulaModel, data: Data, known: Mapping[str, Numbers] | None = None
) -> Fit:
    """Fit a model's parameters by one of the `ESTIMATORS`."""
    terms = terms_for(estimator, data)
    found = fit(Likelihood(model.distributions, terms, known))
    if estimator == "mle" and not found.converged.all() and found.likelihood.has_careful_form:
        # A peak beyond an end of a range, for one, means that the maximum is at that end.
        return fit(Likelihood(model.distributions, terms, known, careful=True))
    return found


def terms_for(estimator: str, data: Data) -> Data:
    """The terms whose sum one of the `ESTIMATORS` maximises, from those of the likelihood."""
    if check_choice("an estimator", estimator, ESTIMATORS) == "mle":
        return data
    return [_terms_by_rank(estimator, terms) for terms in data]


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
def confidence_interval(
    name: str, mle: Fit, subject: System | Quantity, level: float
) -> tuple[Array, Array]:
    """The ends of one of the `INTERVALS`, for a system's R or for another quantity."""
    quantity = Reliability(subject) if isinstance(subject, System) else subject
    mle = quantity.smooth_fit(mle)
    z = scipy.special.ndtri((1 + level) / 2)
    if check_choice("an interval", name, INTERVALS) == "wald":
        estimate = quantity.estimate(mle)
        margin = z * quantity.standard_error(mle)
        return estimate - margin, estimate + margin
    if name == "logit":
        centre = quantity.on_line(mle.likelihood, mle.theta)
        margin = z * quantity.standard_error_on_line(mle)
        ends = np.array([centre - margin, centre + margin])
    else:
        ends = np.array([_profile_limit(mle, quantity, root) for root in (-z, z)])

    # An interval needs both of its ends.
    low, high = np.where(np.isfinite(ends).all(axis=0), quantity.from_line(ends), np.nan)
    return low, high


def _profile_limit(mle: Fit, quantity: Quantity, root: float) -> Array:
    """The highest `on_line` (the lowest, if root < 0) within root^2 / 2 of the peak."""
    size = len(mle.likelihood.free)
    basis = mle.basis.reshape(-1, size, size)

    def local_model(
        rows: Indices, theta: Array, drop: Array, gradient: Array, hessian: Array
    ) -> LocalModel:
        # A point far below the contour is given up, and R can be very slow to find there.
        theta = np.where(overshot(drop, root)[:, None], np.nan, theta)
        slopes = quantity.slopes(mle.likelihood.take(rows), theta, basis[rows])
        return LocalModel(slopes.T, hessian, root)

    ends = extremes(mle, mle.theta.reshape(-1, size), local_model)
    return quantity.on_line(mle.likelihood, ends.reshape(mle.theta.shape))
