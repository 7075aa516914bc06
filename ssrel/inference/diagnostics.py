"""Whether a fit deserves trust: goodness of fit, and the test of a common baseline."""

from typing import Any

import numpy as np
from scipy import special

from ssrel.inference.fitting import Data, Fit, Model, fit
from ssrel.inference.forms import Law
from ssrel.inference.newton import maximise
from ssrel.inference.samples import Flags, kaplan_meier
from ssrel.io.errors import ConvergenceError, InputError
from ssrel.model.families import Array

RESAMPLES = 399
_ENOUGH_FAILURES = 60  # beyond this the statistic's null distribution hardly depends on n


def anderson_darling(laws: list[Law], data: Data) -> Array:
    """The samples' Anderson-Darling statistics, summed.

    With censoring it compares the Kaplan-Meier curve with the law, up to the largest value.
    """
    total = np.zeros(())
    for law, (y, censored) in zip(laws, data, strict=True):
        logcdf, logsf, above = law.logcdf(y), law.logsf(y), kaplan_meier(~censored)[..., :-1]
        steps = ((1 - above) ** 2 * np.diff(logcdf) - above**2 * np.diff(logsf)).sum(axis=-1)
        end = np.where(censored[..., -1], np.exp(logcdf[..., -1]), 1 + logcdf[..., -1])
        total = total + y.shape[-1] * (steps - logsf[..., 0] - end)
    return total


def _resample(
    law: Law, y: Array, censored: Flags, share: float, rng: np.random.Generator
) -> tuple[Array, Flags]:
    """Samples from the law, with about `share` of the size, censored as the data are.

    A run-out keeps its limit. A failure's limit is drawn from those that lay beyond it.
    """
    size = min(y.size, round(y.size * max(share, _ENOUGH_FAILURES / 2 / (~censored).sum())))
    units = np.linspace(0, y.size - 1, size).round().astype(int)
    unlimited = kaplan_meier(censored)
    drawn = np.searchsorted(-unlimited, -unlimited[units] * rng.random((RESAMPLES, size)))
    limits = np.where(censored[units], y[units], np.append(y, np.inf)[drawn])
    values = law.quantile(np.log(rng.standard_exponential((RESAMPLES, size))))
    seen = np.minimum(values, limits)
    return np.sort(seen), np.take_along_axis(values > limits, seen.argsort(), axis=1)


def goodness_of_fit(found: Fit, rng: np.random.Generator) -> tuple[float, float]:
    """The Anderson-Darling statistic, and its p-value by a bootstrap that refits each resample."""
    model, laws = found.model, found.model.laws(found.theta)
    share = min(1, _ENOUGH_FAILURES / max(sample.failures for sample in model.samples))
    drawn = [_resample(law, *each, share, rng) for law, each in zip(laws, model.data, strict=True)]

    def likelihood(theta: Array, rows: Any) -> Array:
        return model.log_likelihood(theta, [(y[rows, None], c[rows, None]) for y, c in drawn])

    # A resample with no proper maximum stops close to its supremum, which serves as well here.
    start = np.tile(found.theta, (RESAMPLES, 1))
    refits = maximise(likelihood, start, found.basis / np.sqrt(share), tolerance=0.2, steps=8)[0]
    observed = float(anderson_darling(laws, model.data))
    smaller = anderson_darling(model.laws(refits), drawn) < observed
    return observed, (1 + int((~smaller).sum())) / (RESAMPLES + 1)


def baseline_p_value(found: Fit) -> float | None:
    """The likelihood-ratio test against a baseline for each sample; NaN if that cannot be fitted.

    If the whole baseline is known, the test frees it. None means that there is nothing to test.
    """
    model = found.model
    if model.separate or not model.form.baseline:
        return None
    try:
        wider = fit(Model(model.family, model.samples, model.known if model.free else {}, True))
    except (ConvergenceError, InputError):
        return np.nan
    gain = max(wider.log_likelihood - found.log_likelihood, 0)
    return float(special.chdtrc(wider.theta.size - found.theta.size, 2 * gain))
