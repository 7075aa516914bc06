"""Families for measured samples: their likelihood, its maximum, and R there."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ssrel.core.io.errors import ConvergenceError, InputError
from ssrel.core.systems import Chances
from ssrel.core.types import Array
from ssrel.estimation.known_stress import Question
from ssrel.estimation.models.sample_families import Families
from ssrel.fitting.censored_sample import CensoredSample
from ssrel.fitting.likelihood import Likelihood, Term
from ssrel.fitting.newton import Fit, fit
from ssrel.formulas.system_reliability import chances
from ssrel.formulas.validity import check_distribution

_FINEST_SPREAD = 2e-8  # of the values' size; rounding blurs a finer one


def terms(sample: CensoredSample, low: float = -np.inf, high: float = np.inf) -> list[Term]:
    """What a sample adds to the log-likelihood, for a distribution from `low` to `high`."""
    exact, below = sample.exact, sample.low <= low
    above = (sample.high >= high) & ~below
    kinds = {
        "density": exact,
        "right-censored": above,
        "left-censored": below,
        "interval-censored": ~(exact | above | below),
    }
    found = []
    for kind, kept in kinds.items():
        if kept.any():
            x, counts = (
                (sample.high if kind == "left-censored" else sample.low)[kept],
                sample.counts[kept],
            )
            other = sample.high[kept] if kind == "interval-censored" else None
            found.append(Term(kind, x, 1.0 if (counts == 1).all() else counts, other))
    # A record is a value drawn from beyond the record before it.
    if sample.records == "upper":
        found.append(Term("right-censored", sample.values[:-1], -1.0))
    if sample.records == "lower":
        found.append(Term("left-censored", sample.values[1:], -1.0))
    return found


class Plateau(Fit):
    """A point where a likelihood has levelled off at its greatest height."""

    @cached_property
    def basis(self) -> Array:
        """Moves of one standard error, or along the plateau of one unit."""
        bends, axes = np.linalg.eigh(-self.likelihood.derivatives(self.theta)[2])
        return axes / np.sqrt(np.maximum(bends, 1))


class FittedModel:
    """The maximum likelihood fit of some families. If there is none, an error says why."""

    def __init__(self, families: Families, samples: Sequence[CensoredSample]) -> None:
        self.families, self.samples = families, samples
        self.data = [self._terms(i, sample) for i, sample in enumerate(samples)]
        self._require_spread()
        self.likelihood = Likelihood(families.distributions, self.data, families.known)
        # Three parameters can give a local maximum beside a higher ridge.
        awkward = (not d.name or len(families.free(i)) > 2 for i, d in enumerate(families.written))
        self.fit: Fit = fit(self.likelihood, thorough=any(awkward))
        self._require_distributions()
        if not self.fit.converged and self.coarse_samples:
            slopes = self.likelihood.derivatives(self.fit.last_theta)[1]
            self.fit = Plateau(self.likelihood, self.fit.last_theta, (abs(slopes) < 1e-4).all())
        if not self.fit.converged:
            raise ConvergenceError(self._failure())

    def _terms(self, i: int, sample: CensoredSample) -> list[Term]:
        family, read = self.families.texts[i], self.families.distributions[i]
        if sample.summary and read.name != "normal":
            raise InputError(
                f"{sample.name}: {family} needs the values themselves; a mean and an SD are "
                "enough only for the family normal"
            )
        unknown = dict.fromkeys(read.parameters, np.nan)
        low, high = read.at(unknown | dict(self.families.known)).support()
        rule = "positive values" if low == 0 else f"values above {low:g}"
        sample.require(~(sample.values <= low), f"{family} needs {rule}")
        starts = np.where(sample.left_censored, sample.high, sample.low)
        sample.require(~(starts >= high), f"{family} needs values below {high:g}")
        if sample.left_censored.all():
            raise InputError(
                f"every value of {sample.name} is left-censored, so no family can fit it"
            )
        if sample.censored.all():
            raise InputError(
                f"every value of {sample.name} is censored, so no family can fit it; the strength "
                "of one kind of component can still be bounded if its spread is known, as with "
                "the family weibull and a known shape"
            )
        return terms(sample, np.fmax(low, -np.inf), np.fmin(high, np.inf))

    def _require_spread(self) -> None:
        flat = [s.exact.all() and s.values[0] == s.values[-1] for s in self.samples]
        if self.families.shared and all(flat) and self.families.baseline:
            raise InputError("the values of each sample are all equal, so no spread can be fitted")
        for i, sample in enumerate(self.samples):
            if flat[i] and len({*self.families.free(i)} - {*self.families.shared}) > 1:
                raise InputError(
                    f"the values of {sample.name} are all equal, so no spread can be fitted"
                )
        ends = np.concatenate([sample.values[[0, -1]] for sample in self.samples])
        if 0 < np.ptp(ends) < _FINEST_SPREAD * abs(ends[0]):
            raise InputError(
                "the values differ too little beside their size for a family to be fitted; "
                "subtract the same number from every value and load"
            )

    def _require_distributions(self) -> None:
        """A formula is a user's, so it may be no distribution function at all."""
        if all(read.name for read in self.families.written):
            return
        theta = self.fit.theta if self.fit.converged else self.likelihood.start()
        for read, values in zip(self.families.written, self._values(theta), strict=True):
            if all(np.isfinite(value) and value for value in values.values()):
                check_distribution(read, values, f"the family {read.text}")

    @property
    def coarse_samples(self) -> list[str]:
        """The samples whose intervals all meet at one point, so that any small spread fits them."""
        return [
            each.name
            for each in self.samples
            if each.low.max() <= each.high.min()
            and np.isfinite(each.high - each.low).any()
            and not each.exact.any()
        ]

    @property
    def has_threshold(self) -> bool:
        """Whether an end of a support is fitted."""
        return self.likelihood.objective.coordinates.has_threshold

    def _failure(self) -> str:
        families = self.families
        for law, sample in zip(self.frozen(self.fit.last_theta), self.samples, strict=True):
            ends, span = np.hstack(law.support()), np.ptp(sample.values)
            if self.has_threshold and (abs(sample.values[[0, -1]] - ends) < 1e-3 * span).any():
                return (
                    f"the {families.name} fit did not converge: its likelihood keeps rising, and "
                    f"may be unbounded, as the threshold nears the values of {sample.name}; "
                    "give the threshold as known, as in location=0, or choose another family"
                )
        advice = f"give {' or '.join(families.baseline)} as known, or " if families.baseline else ""
        advice = "check that the known values suit the data, or " if families.known else advice
        return (
            f"the {families.name} fit did not converge: no maximum of its likelihood was found "
            f"inside the range of its parameters; {advice}choose another family"
        )

    def frozen(self, theta: Array | None = None) -> list[Any]:
        """Each sample's distribution, by default at the maximum."""
        return self.likelihood.frozen(self.fit.theta if theta is None else theta)

    laws = frozen  # TRANSITIONAL: FittedModel.laws -> frozen
    coarse = coarse_samples  # TRANSITIONAL: FittedModel.coarse -> coarse_samples

    def _values(self, theta: Array) -> list[dict[str, float]]:
        values = self.likelihood.values(theta)
        return [{p: float(values[name]) for p, name in n.items()} for n in self.families.names]

    @cached_property
    def reported(self) -> "FittedModel":
        """The fit that gives the estimate. It is this one, but that a given SD is used as given."""
        if not any(sample.summary for sample in self.samples):
            return self
        return FittedModel(self.families, [sample.with_given_sd() for sample in self.samples])

    @property
    def parameters(self) -> list[dict[str, float]]:
        """Each sample's parameters, under the family's own names."""
        return self._values(self.fit.theta)

    @cached_property
    def aic(self) -> float:
        """Akaike's information criterion: the lower, the better."""
        return 2 * (self.fit.theta.size - float(self.fit.log_likelihood))

    def chances(
        self, question: Question, theta: Array | None = None, rough: bool = False
    ) -> Chances:
        """R and 1 - R, by default at the maximum."""
        inputs = self.likelihood.point(self.fit.theta if theta is None else theta)
        point = {name: value[..., 0] for name, value in inputs.items()}
        each = question.merged(self.likelihood.objective.curves, lambda load: load.law)
        found = chances(question.system, each, point, rough)
        # Values that share many digits leave too few for the fine rule, but enough for an estimate.
        return found if rough or not np.isnan(found).any() else self.chances(question, theta, True)

    def estimate(self, question: Question) -> Chances:
        """The estimate of R and of 1 - R."""
        if np.isnan(found := self.reported.chances(question)).any():
            raise ConvergenceError(f"R under the {self.families.name} fit could not be integrated")
        return found
