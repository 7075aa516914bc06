"""A study's intervals for R: their limits in each replication, and whether they hold the truth.

`ssrel.fitting.methods` finds the Wald, logit and profile intervals, and `ssrel.fitting.bayes` the
credible one. The parametric bootstrap is here, since it repeats the whole experiment: from each
replication's fitted model it draws new samples by the same schemes, fits them, and takes the
percentiles of those estimates of R.

References
----------
Efron, B. and Tibshirani, R. J. (1993). An Introduction to the Bootstrap. Chapman and Hall.
"""

import numpy as np

from ssrel.core.engine.protocol import IntervalOutcomes, Plan
from ssrel.core.types import Array, Indices
from ssrel.fitting import methods
from ssrel.fitting.studies.bayes_estimator import BAYES_INTERVALS, credible_limits
from ssrel.fitting.studies.simulated_data import SimulatedData, draw_data

INTERVALS = (*methods.INTERVALS, "bootstrap", *BAYES_INTERVALS)

# How many values a bootstrap draws at once: enough for NumPy, and few enough for the memory.
# It fixes the random numbers that a seed gives, so a change needs a new `store.STREAM`.
BOOTSTRAP_VALUES = 2**18

# The lower and the upper limit in each replication, with NaN where the interval was not found.
Limits = tuple[Array, Array]


def interval_outcomes(name: str, data: SimulatedData, plan: Plan, truth: float) -> IntervalOutcomes:
    """Whether one kind of interval holds the `truth`, and how wide it is."""
    limits = _limits_on_each_row(name, data, plan)
    low = np.array([lower for lower, _ in limits])
    high = np.array([upper for _, upper in limits])
    width = high - low
    covered = (low <= truth) & (truth <= high)
    return IntervalOutcomes(np.where(np.isfinite(width), covered, np.nan), width)


def _limits_on_each_row(name: str, data: SimulatedData, plan: Plan) -> list[Limits]:
    level = plan.confidence_level
    assert level is not None
    if name in BAYES_INTERVALS:
        return credible_limits(name, data, plan.estimators, level)

    # Every other interval is built round the MLE, so one row serves all the estimators.
    if name == "bootstrap":
        limits = _bootstrap_limits(data, level, plan.resamples)
    else:
        limits = methods.confidence_interval(name, data.fit(), data.experiment.model.system, level)
    return [limits]


def _bootstrap_limits(data: SimulatedData, level: float, resamples: int) -> Limits:
    converged = data.fit().converged
    fitted_rows = np.flatnonzero(converged)
    estimates = _bootstrap_estimates(data, fitted_rows, resamples)

    # More failures than the two tails hold would leave the percentiles undecided.
    decided = np.isnan(estimates).mean(axis=1) <= 1 - level
    limits = np.full((2, len(converged)), np.nan)
    if decided.any():
        tails = [(1 - level) / 2, (1 + level) / 2]
        # By this method, the percentile p of B estimates is the one of rank p (B + 1).
        percentiles = np.nanquantile(estimates[decided], tails, axis=1, method="weibull")
        limits[:, fitted_rows[decided]] = percentiles
    return limits[0], limits[1]


def _bootstrap_estimates(data: SimulatedData, rows: Indices, resamples: int) -> Array:
    """The MLE of R in each resample, with a row for each of these replications."""
    experiment = data.experiment
    fitted = data.fit().parameters
    row_of_resample = np.repeat(rows, resamples)
    batch_size = max(1, BOOTSTRAP_VALUES // sum(experiment.sizes))

    estimates = np.empty(row_of_resample.size)
    for start in range(0, estimates.size, batch_size):
        batch = row_of_resample[start : start + batch_size]
        values = {name: fitted[name][batch, None] for name in experiment.free}
        resampled = draw_data(
            experiment, {**experiment.known, **values}, data.bootstrap_rng, len(batch)
        )
        works, _ = resampled.fit().chances(experiment.model.system)
        estimates[start : start + batch_size] = works
    return estimates.reshape(rows.size, resamples)
