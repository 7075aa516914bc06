"""Limits for specimens that come in batches: the ANOVA method of CMH-17.

A value is its batch's mean plus an error of its own, and both are normal. Specimens of one batch
are then alike, so n of them from k batches are worth fewer than n independent ones, but more than
k. The analysis of variance (ANOVA) gives the mean squares MSB between batches and MSE within them.
With n' the effective size of a batch, a specimen from a new batch has the variance

    S^2 = MSB / n' + (1 - 1 / n') MSE.

The basis value is mean - T S. The factor T lies between the usual tolerance factors for n and for
k independent values, the nearer to the second the more the batches differ:

    T = (1 - v) K(n) + v K(k),    v = (w - 1 / sqrt(n')) / (1 - 1 / sqrt(n')),

where w^2 = MSB / (n' S^2). If MSB is below MSE, v is taken as 0. A confidence limit for R at a
given load turns this round: it is the probability of survival whose basis value is that load.

References
----------
Composite Materials Handbook CMH-17-1G (2012), volume 1, chapter 8. SAE International.

Vangel, M. G. (1992). New methods for one-sided tolerance limits for a one-way balanced
random-effects ANOVA model. Technometrics 34, 176-185.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import scipy  # It loads scipy.optimize on first use, and most estimates never need that.

from ssrel.core.chances import Chances
from ssrel.core.io.errors import ConvergenceError, InputError
from ssrel.core.types import Array, Indices
from ssrel.estimation.intervals.parametric import ParametricLimits
from ssrel.estimation.known_roles import LoadedSystem
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.estimation.models.sample_families import SampleFamilies
from ssrel.estimation.result_fields import BatchSummary
from ssrel.fitting.censored_sample import CensoredSample

_FARTHEST_DEVIATE = 38.5  # Beyond it, a normal tail is 0 in floats.


@dataclass(frozen=True)
class BatchAnova:
    """The one-way analysis of variance of a sample, by its batches."""

    n: int
    batches: int
    mean: float
    between: float  # the mean square MSB
    within: float  # the mean square MSE
    batch_size: float  # the effective size n', which is the size itself if all are equal

    @classmethod
    def of(cls, values: Array, counts: Array, batch_numbers: Indices) -> Self:
        """From values that each stand for `counts` specimens."""
        _, batch = np.unique(batch_numbers, return_inverse=True)
        sizes = np.bincount(batch, counts)
        n, k = round(sizes.sum()), sizes.size
        mean = float(np.average(values, weights=counts))
        deviations = values - mean
        effects = np.bincount(batch, counts * deviations) / sizes
        between = sizes @ effects**2 / (k - 1)
        within = counts @ (deviations - effects[batch]) ** 2 / max(n - k, 1)
        batch_size = (n - sizes @ sizes / n) / (k - 1)
        return cls(n, k, mean, float(between), float(within), float(batch_size))

    @property
    def sd(self) -> float:
        """S, the standard deviation of a specimen from a new batch."""
        return math.sqrt(self.between / self.batch_size + (1 - 1 / self.batch_size) * self.within)

    def factor(self, deviate: float, confidence: float) -> float:
        """T, such that the share Phi(deviate) of specimens exceed mean - T S."""
        if self.between <= self.within or self.batches == self.n:
            return _tolerance_factor(self.n, deviate, confidence)
        w = math.sqrt(self.between / self.batch_size) / self.sd
        least_w = 1 / math.sqrt(self.batch_size)
        v = (w - least_w) / (1 - least_w)
        of_specimens = _tolerance_factor(self.n, deviate, confidence)
        return (1 - v) * of_specimens + v * _tolerance_factor(self.batches, deviate, confidence)


def _tolerance_factor(n: int, deviate: float, confidence: float) -> float:
    """K(n), the factor for n independent normal values, from the noncentral t distribution."""
    t = scipy.special.nctdtrit(n - 1, deviate * math.sqrt(n), confidence)
    if not np.isfinite(t):
        raise ConvergenceError("the load lies too far from the values for the ANOVA method")
    return float(t) / math.sqrt(n)


class BatchLimits(ParametricLimits):
    """R and its limits by the ANOVA method. `model` is the fit that pools the batches."""

    def __init__(self, model: FittedModel, loaded: LoadedSystem) -> None:
        super().__init__(model, loaded)
        (sample,) = model.samples
        assert sample.batches is not None
        self._on_logs = model.families.written[0].name == "lognormal"
        values = np.log(sample.values) if self._on_logs else sample.values
        self.anova = BatchAnova.of(values, sample.counts, sample.batches)

    @property
    def method(self) -> str:
        return "ANOVA of batches"

    @cached_property
    def _margin(self) -> float:
        """By how many S the mean lies on the safe side of the fixed load or capacity."""
        (known,) = self.loaded.known_roles.values()
        assert known.fixed_value is not None
        level = np.log(max(known.fixed_value, 0)) if self._on_logs else known.fixed_value
        above = float(self.anova.mean - level) / self.anova.sd
        return -above if self.loaded.capacity else above

    @cached_property
    def estimate(self) -> Chances:
        return Chances(scipy.special.ndtr(self._margin), scipy.special.ndtr(-self._margin))

    def at(self, z: Array) -> Chances:
        deviates = np.array([self._deviate(confidence) for confidence in scipy.special.ndtr(-z)])
        return Chances(scipy.special.ndtr(deviates), scipy.special.ndtr(-deviates))

    def _deviate(self, confidence: float) -> float:
        """The normal deviate of the R whose factor T is the margin."""

        def excess(deviate: float) -> float:
            return self.anova.factor(deviate, confidence) - self._margin

        # Step away from 0, twice as far each time, until the root is bracketed.
        near, far = 0.0, -math.copysign(1, excess(0))
        while excess(near) * excess(far) > 0:
            if abs(far) > _FARTHEST_DEVIATE:
                return far
            near, far = far, 2 * far
        return float(scipy.optimize.brentq(excess, near, far))

    def basis_value(self, reliability: float, level: float) -> float:
        """The load that is survived with this probability, at this confidence level."""
        factor = self.anova.factor(scipy.special.ndtri(reliability), level)
        value = self.anova.mean - factor * self.anova.sd
        return math.exp(value) if self._on_logs else value

    def summary(self) -> BatchSummary:
        """The field `batches` of an estimate."""
        anova = self.anova
        between = max(anova.between - anova.within, 0) / anova.batch_size
        return BatchSummary(
            count=anova.batches,
            mean=anova.mean,
            sd=anova.sd,
            between_sd=math.sqrt(between),
            within_sd=math.sqrt(anova.within),
        )


def fit_with_batches(
    families: SampleFamilies | None, samples: list[CensoredSample], loaded: LoadedSystem
) -> BatchLimits:
    """The limits by the ANOVA method, or an InputError that says why it does not apply."""
    method = "batches are allowed for by the ANOVA method of CMH-17, which"
    sample, *other_samples = samples
    is_fixed = [known.fixed_value is not None for known in loaded.known_roles.values()]
    if other_samples or is_fixed != [True] or loaded.system.name != "single":
        raise InputError(
            f"{method} is for one component against one fixed value; give just one sample, with "
            "--allowable, --load NUMBER or --capacity NUMBER, and no --system"
        )
    if not sample.complete:
        raise InputError(
            f"{method} needs every value to be measured, and {sample.name} has censored values or "
            "records; test every specimen to failure, since a bound that ignores the batches is "
            "too high if they differ"
        )
    is_normal = families is not None and families.written[0].name in ("normal", "lognormal")
    if families is None or not is_normal or len(families.free(0)) != 2:
        raise InputError(
            f"{method} fits the mean and the spread of normal values; give --family normal or "
            "--family lognormal, with nothing known"
        )
    if sample.batches is None or np.unique(sample.batches).size < 2:
        raise InputError(
            f"{sample.name} has only one batch, which cannot show how batches differ; include "
            "other batches, since a bound from one holds for that batch alone"
        )
    return BatchLimits(FittedModel(families, samples), loaded)
