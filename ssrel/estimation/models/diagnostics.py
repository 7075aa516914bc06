"""Whether a fit deserves trust: goodness of fit, and the test of a common baseline."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import special

from ssrel.core.io.errors import ConvergenceError, InputError
from ssrel.core.systems import Chances
from ssrel.core.types import Array, Flags
from ssrel.estimation import cautions
from ssrel.estimation.intervals.parametric import Fitted
from ssrel.estimation.kaplan_meier import kaplan_meier
from ssrel.estimation.known_stress import Question
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.estimation.result import figures
from ssrel.fitting.censored_sample import CensoredSample
from ssrel.fitting.likelihood import Likelihood, Term
from ssrel.fitting.newton import fit

RESAMPLES = 399
_ENOUGH_FAILURES = 60  # beyond this the statistic's null distribution hardly depends on n
_MOST_SPECIMENS = 10_000  # that counts are spelt out to


def anderson_darling(laws: Sequence[Any], data: Sequence[tuple[Array, Flags]]) -> Array:
    """The samples' Anderson-Darling statistics, summed.

    With censoring it compares the Kaplan-Meier curve with the law, up to the largest value.
    """
    total = np.zeros(())
    for law, (x, censored) in zip(laws, data, strict=True):
        logcdf, logsf, above = law.logcdf(x), law.logsf(x), kaplan_meier(~censored)[..., :-1]
        rises = np.where(above < 1, (1 - above) ** 2 * np.diff(logcdf), 0)  # F may start at 0
        steps = (rises - above**2 * np.diff(logsf)).sum(axis=-1)
        end = np.where(censored[..., -1], np.exp(logcdf[..., -1]), 1 + logcdf[..., -1])
        total = total + x.shape[-1] * (steps - logsf[..., 0] - end)
    return total


def _resample(
    law: Any, sample: CensoredSample, share: float, rng: np.random.Generator
) -> tuple[Array, Flags]:
    """Samples from the law, with about `share` of the size, censored as the data are.

    A run-out keeps its limit. A failure's limit is drawn from those that lay beyond it.
    """
    x, censored = sample.values, sample.censored
    size = min(x.size, round(x.size * max(share, _ENOUGH_FAILURES / 2 / sample.failures)))
    units = np.linspace(0, x.size - 1, size).round().astype(int)
    unlimited = kaplan_meier(censored)
    drawn = np.searchsorted(-unlimited, -unlimited[units] * rng.random((RESAMPLES, size)))
    limits = np.where(censored[units], x[units], np.append(x, np.inf)[drawn])
    values = law.quantile(np.log(rng.standard_exponential((RESAMPLES, size))))
    seen = np.minimum(values, limits)
    return np.sort(seen), np.take_along_axis(values > limits, seen.argsort(), axis=1)


def _spelt_out(sample: CensoredSample, law: Any, rng: np.random.Generator) -> CensoredSample:
    """One entry for each specimen. A value in a range is drawn from the law, within that range."""
    if (sample.counts == 1).all() and (sample.exact | sample.censored).all():
        return sample
    counts = sample.counts.astype(int)
    if sample.n > _MOST_SPECIMENS:
        counts = rng.binomial(counts, _MOST_SPECIMENS / sample.n)
    rows = np.repeat(np.arange(counts.size), counts)
    start, end = law.sf(sample.low[rows]), law.sf(sample.high[rows])
    drawn = law.isf(start + (end - start) * rng.random(rows.size))
    drawn = np.clip(drawn, sample.low[rows], sample.high[rows])
    kept = (sample.exact | sample.censored)[rows] | ~(drawn > sample.low[rows])
    return CensoredSample.checked(
        sample.name, np.where(kept, sample.values[rows], drawn), sample.censored[rows]
    )


def goodness_of_fit(found: FittedModel, rng: np.random.Generator) -> tuple[float, float] | None:
    """The Anderson-Darling statistic, and its p-value by a bootstrap that refits each resample.

    None means that these data allow no test.
    """
    if any(sample.records or sample.summary for sample in found.samples):
        return None
    try:
        samples = [_spelt_out(*pair, rng) for pair in zip(found.samples, found.laws(), strict=True)]
        found = found if samples == list(found.samples) else FittedModel(found.families, samples)
    except (ConvergenceError, InputError):
        return None
    laws, families = found.laws(), found.families
    most = max(sample.failures for sample in samples)
    share = min(1, _ENOUGH_FAILURES / most)
    drawn = [_resample(law, sample, share, rng) for law, sample in zip(laws, samples, strict=True)]
    data = [
        [Term("density", x, ~out), Term("above", x, out)] if out.any() else [Term("density", x)]
        for x, out in drawn
    ]
    # A resample with no proper maximum stops close to its supremum, which serves as well here.
    if found.has_threshold:  # which each resample's own least value bounds
        refits = fit(Likelihood(families.distributions, data, families.known), rough=True)
    else:
        refits = fit(found.likelihood.on(data), found.fit.theta, rough=True)
    observed = float(anderson_darling(laws, [(each.values, each.censored) for each in samples]))
    smaller = anderson_darling(refits.likelihood.laws(refits.last), drawn) < observed
    return observed, (1 + int((~smaller).sum())) / (RESAMPLES + 1)


def likelihood_ratio_p_value(found: FittedModel, wider: FittedModel) -> float:
    """The test of a fit against one with more free parameters."""
    gain = max(float(wider.fit.log_likelihood - found.fit.log_likelihood), 0)
    return float(special.chdtrc(wider.fit.theta.size - found.fit.theta.size, 2 * gain))


class Examination:
    """The two tests of a fit. A p-value is None if no test was due, and NaN if one failed."""

    def __init__(self, found: FittedModel, rng: np.random.Generator | None) -> None:
        self.found = found
        self.wider: FittedModel | None = None
        self.statistic = self.p_value = self.baseline = None
        if rng:
            self.statistic, self.p_value = goodness_of_fit(found, rng) or (np.nan, np.nan)
        if families := found.families.widened():
            self.baseline = np.nan
            with suppress(ConvergenceError, InputError):
                self.wider = FittedModel(families, found.samples)
                self.baseline = likelihood_ratio_p_value(found, self.wider)

    def summary(self, roles: Sequence[str]) -> dict[str, Any]:
        """The field `fit` of an estimate."""
        tests = {
            "anderson_darling": self.statistic,
            "p_value": self.p_value,
            "baseline_p_value": self.baseline,
        }
        return {
            "family": self.found.families.name,
            "parameters": dict(zip(roles, self.found.reported.parameters, strict=True)),
            "log_likelihood": float(self.found.fit.log_likelihood),
            "aic": self.found.aic,
        } | {
            name: None if value is None or np.isnan(value) else value
            for name, value in tests.items()
        }

    def as_answer(
        self, question: Question, level: float, bound: Chances
    ) -> tuple[dict[str, float] | None, list[str]]:
        """The answer from separate fits, if this one shares a baseline, and the warnings."""
        warnings = list(cautions.about_checks(self.found, self.p_value, self.baseline))
        separate = other = None
        if self.wider and self.found.families.shared:
            answer = Fitted(self.wider, question)
            with suppress(ConvergenceError):
                other = tuple(np.ravel(answer(-special.ndtri([level]))))
                separate = figures(answer.chances, other)
            warnings += cautions.about_sharing(self.found, bound, other)
        return separate, [*warnings, *cautions.about_model(self.found, question)]
