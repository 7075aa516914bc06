"""The Anderson-Darling test of a fitted family, with a p-value by the parametric bootstrap.

The statistic weighs the gap between a sample's own distribution function Fn and the fitted F,
most heavily in the tails:

    A^2 = n * integral of (Fn - F)^2 / (F (1 - F)) dF.

With run-outs, Fn is the Kaplan-Meier estimate, and the integral ends at the last of them. The
statistics of several samples are added. Their null distribution depends on the family, on the
censoring and on which parameters were fitted, so no table gives it. It is simulated instead: data
are drawn from the fit, censored as the real data are, and fitted anew.

References
----------
Anderson, T. W. and Darling, D. A. (1954). A test of goodness of fit. Journal of the American
Statistical Association 49, 765-769.

Davison, A. C. and Hinkley, D. V. (1997). Bootstrap Methods and their Application. Cambridge
University Press. Section 3.5 has the conditional bootstrap of censored data.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssrel.core.io.errors import ConvergenceError, InputError
from ssrel.core.types import Array, Flags, Indices
from ssrel.estimation.kaplan_meier import kaplan_meier
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.fitting.censored_sample import CensoredSample
from ssrel.fitting.likelihood import Likelihood
from ssrel.fitting.newton import fit
from ssrel.fitting.terms import Term
from ssrel.formulas.frozen import FrozenDistribution

# With the data themselves that makes 400, and a p-value near 0.05 has a standard error of 0.01.
RESAMPLES = 399

# Beyond this many failures the null distribution hardly depends on n, so resamples are cut down to
# save time. A sample smaller than the largest is not cut below half as many.
_ENOUGH_FAILURES = 60
_LEAST_FAILURES = _ENOUGH_FAILURES / 2

# Counts may stand for a billion specimens. About this many are written out, to bound the memory.
_MOST_SPECIMENS = 10_000


class GoodnessOfFit(NamedTuple):
    """The Anderson-Darling statistic, summed over the samples, and its p-value."""

    statistic: float
    p_value: float


class _RightCensored(NamedTuple):
    """Values that rise along the last axis, and which are run-outs. A row is one resample."""

    values: Array
    run_outs: Flags


def goodness_of_fit(model: FittedModel, rng: np.random.Generator) -> GoodnessOfFit | None:
    """Test the fit. None means that these data allow no test."""
    if any(sample.records or sample.summary for sample in model.samples):
        return None
    try:
        model = _fitted_to_specimens(model, rng)
    except (ConvergenceError, InputError):
        return None

    distributions = model.frozen()
    share = min(1, _ENOUGH_FAILURES / max(sample.failures for sample in model.samples))
    resamples = [
        _resample(sample, distribution, share, rng)
        for sample, distribution in zip(model.samples, distributions, strict=True)
    ]
    data = [_RightCensored(sample.values, sample.right_censored) for sample in model.samples]
    observed = float(sum(map(_anderson_darling, data, distributions)))
    simulated = sum(map(_anderson_darling, resamples, _refit(model, resamples)))
    # Counting this way round, a resample whose statistic is NaN speaks for the family.
    as_large = RESAMPLES - int(np.count_nonzero(simulated < observed))
    return GoodnessOfFit(observed, (1 + as_large) / (RESAMPLES + 1))


def _anderson_darling(data: _RightCensored, distribution: FrozenDistribution) -> Array:
    """A^2 for each row of the data.

    Between two neighbouring values Fn is a constant, 1 - s. There the integral is the change in

        (1 - s)^2 ln F - s^2 ln(1 - F) - F.

    Below the first value s is 1, and above a last failure it is 0. The changes in F add up to the F
    at which the integral ends.
    """
    log_cdf = distribution.logcdf(data.values)
    log_sf = distribution.logsf(data.values)
    survival = kaplan_meier(~data.run_outs)[..., :-1]
    # Before the first failure the weight is 0, but ln F may be infinite.
    cdf_terms = np.where(survival < 1, (1 - survival) ** 2 * np.diff(log_cdf), 0)
    sf_terms = survival**2 * np.diff(log_sf)

    between_values = (cdf_terms - sf_terms).sum(axis=-1)
    below_first = -log_sf[..., 0]
    ends_at_run_out = data.run_outs[..., -1]
    above_last = np.where(ends_at_run_out, 0, -log_cdf[..., -1])
    final_cdf = np.where(ends_at_run_out, np.exp(log_cdf[..., -1]), 1)
    n = data.values.shape[-1]
    return n * (below_first + between_values + above_last - final_cdf)


def _fitted_to_specimens(model: FittedModel, rng: np.random.Generator) -> FittedModel:
    """The fit to samples in which each entry is one specimen, either measured or a run-out."""
    samples = [
        _as_specimens(sample, distribution, rng)
        for sample, distribution in zip(model.samples, model.frozen(), strict=True)
    ]
    if samples == list(model.samples):
        return model
    return FittedModel(model.families, samples)


def _as_specimens(
    sample: CensoredSample, distribution: FrozenDistribution, rng: np.random.Generator
) -> CensoredSample:
    """One entry for each specimen. A value in a range is drawn from the fit, within that range."""
    needs_no_draw = sample.exact | sample.right_censored
    if (sample.counts == 1).all() and needs_no_draw.all():
        return sample
    counts = sample.counts.astype(int)
    if sample.n > _MOST_SPECIMENS:
        counts = rng.binomial(counts, _MOST_SPECIMENS / sample.n)
    entries = np.repeat(np.arange(counts.size), counts)

    low, high = sample.low[entries], sample.high[entries]
    sf_low, sf_high = distribution.sf(low), distribution.sf(high)
    drawn = distribution.isf(sf_low + (sf_high - sf_low) * rng.random(entries.size))
    drawn = np.clip(drawn, low, high)
    # Far in a tail, rounding may put a draw on the open end of its range, or make it NaN.
    use_draw = ~needs_no_draw[entries] & (drawn > low)
    values = np.where(use_draw, drawn, sample.values[entries])
    return CensoredSample.checked(sample.name, values, sample.right_censored[entries])


def _resample(
    sample: CensoredSample, distribution: FrozenDistribution, share: float, rng: np.random.Generator
) -> _RightCensored:
    """Resamples from the distribution, with about `share` of the size, censored as the data are."""
    n = sample.values.size
    size = min(n, round(n * max(share, _LEAST_FAILURES / sample.failures)))
    specimens = np.linspace(0, n - 1, size).round().astype(int)
    limits = _censoring_limits(sample, specimens, rng)
    # -ln F(X) is a standard exponential, and `from_log_log` takes its logarithm.
    values = distribution.from_log_log(np.log(rng.standard_exponential((RESAMPLES, size))))
    observed = np.minimum(values, limits)
    run_outs = np.take_along_axis(values > limits, observed.argsort(), axis=1)
    return _RightCensored(np.sort(observed), run_outs)


def _censoring_limits(
    sample: CensoredSample, specimens: Indices, rng: np.random.Generator
) -> Array:
    """Where the test of each of these specimens would stop, in each resample.

    A run-out keeps its limit. A failure's limit was not seen, so it is drawn from the Kaplan-Meier
    estimate of the limits, given that it lay beyond the failure. It may be infinite.
    """
    limit_survival = kaplan_meier(sample.right_censored)
    levels = limit_survival[specimens] * rng.random((RESAMPLES, specimens.size))
    # `searchsorted` needs rising values, and a survival function falls.
    drawn_entries = np.searchsorted(-limit_survival, -levels)
    drawn = np.append(sample.values, np.inf)[drawn_entries]
    return np.where(sample.right_censored[specimens], sample.values[specimens], drawn)


def _refit(model: FittedModel, resamples: Sequence[_RightCensored]) -> list[FrozenDistribution]:
    """Each sample's distribution, fitted to all resamples at once."""
    data = []
    for values, run_outs in resamples:
        if run_outs.any():
            data.append(
                [Term("density", values, ~run_outs), Term("right-censored", values, run_outs)]
            )
        else:
            data.append([Term("density", values)])
    if model.has_threshold:
        # Each resample's own least value bounds its threshold, so the search begins afresh.
        families = model.families
        refits = fit(Likelihood(families.distributions, data, families.known), rough=True)
    else:
        refits = fit(model.likelihood.with_data(data), model.fit.theta, rough=True)
    # A resample with no proper maximum stops close to its supremum, which serves as well here.
    return refits.likelihood.frozen(refits.last_theta)
