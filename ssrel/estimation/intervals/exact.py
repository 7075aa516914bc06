"""Where a pivot is known, the limits are exact. A known baseline also allows the UMVUE."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from ssrel.core.estimators.power_estimators import Sample
from ssrel.core.estimators.umvue import UMVUE
from ssrel.core.families import InverseRayleigh
from ssrel.core.io.errors import ConvergenceError, InputError
from ssrel.core.systems import Chances, Components, Like
from ssrel.core.types import Array
from ssrel.estimation.known_stress import Question
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.formulas.frozen import evaluate

_LARGEST_T = 1000  # beyond this the noncentral t is slow, and its series may not converge


def _complete(candidate: FittedModel) -> bool:
    return all(sample.complete for sample in candidate.samples)


def _log_powers(candidate: FittedModel) -> tuple[Array, bool] | None:
    """The fitted log powers and whether they are mirrored, if all else is known and common."""
    objective, power = candidate.likelihood.objective, candidate.families.written[0].power
    if (
        not power
        or not len(objective.profiled) == len(objective.curves) == candidate.fit.theta.size
    ):
        return None
    powers, baselines = zip(
        *(each.splits[power.mirrored] for each in objective.curves), strict=True
    )
    if len({(b, each.support) for b, each in zip(baselines, objective.curves, strict=True)}) > 1:
        return None
    return np.hstack(
        evaluate(powers, candidate.likelihood.point(candidate.fit.theta))
    ), power.mirrored


@dataclass(frozen=True)
class GammaLimits:
    """A power over its MLE is a gamma variate over its mean, and a ratio of two is an F variate."""

    candidate: FittedModel
    question: Question
    mirrored: bool

    @property
    def method(self) -> str:
        """The name of the method."""
        return "exact chi-square" if self.question.loads else "exact F"

    def __call__(self, scores: Array) -> Chances:
        """The limits that lie `scores` normal deviates above the estimate."""
        n, *m = (sample.count(sample.exact) for sample in self.candidate.samples)
        tails = scipy.special.ndtr(-scores if self.mirrored else scores)
        ratios = (
            scipy.special.fdtri(2 * n, 2 * m[0], tails)
            if m
            else scipy.special.gammaincinv(n, tails) / n
        )
        # The first coordinate is the strength's log power, but for a constant.
        moves = np.outer(np.log(ratios), np.eye(1 + len(m))[0])
        return self.candidate.chances(self.question, self.candidate.fit.theta + moves)


@dataclass(frozen=True)
class NormalLimits:
    """The distance from a normal sample's mean to a load, in standard errors, is a noncentral t."""

    t: float
    n: int
    system: Like
    method = "exact noncentral t"

    def _score(self, tail: float) -> float:
        def excess(centre: float) -> float:
            chance = scipy.special.nctdtr(self.n - 1, centre, self.t)
            return (self.t > centre if np.isnan(chance) else chance) - tail  # NaN far in a tail

        spreads = np.sqrt(scipy.special.chdtri(self.n - 1, [1e-9, 1 - 1e-9]) / (self.n - 1))
        low, high = np.sort(self.t * spreads) + [-7, 7]
        return scipy.optimize.brentq(excess, low, high) / np.sqrt(self.n)

    def __call__(self, scores: Array) -> Chances:
        """The limits that lie `scores` normal deviates above the estimate."""
        z = np.array([self._score(tail) for tail in scipy.special.ndtr(-scores)])
        return self.system.given([(scipy.special.ndtr(z), scipy.special.ndtr(-z))])


@dataclass(frozen=True)
class SurvivalLimits:
    """With no failure and a known stress: the level at which all hold with the chance allowed."""

    candidate: FittedModel
    question: Question
    method = "exact chance of no failure"

    def _level(self, score: float) -> float:
        sample = self.candidate.samples[0]

        def excess(theta: float) -> float:
            log_chance = self.candidate.laws(np.array([theta]))[0].logsf(sample.values)
            return np.log(log_chance @ sample.counts / scipy.special.log_ndtr(score))

        start = self.candidate.fit.theta[0]
        found = scipy.optimize.root_scalar(excess, x0=start, x1=start + 0.1)
        if not abs(excess(found.root)) < 1e-6:
            raise ConvergenceError(f"this test gives no bound under {self.candidate.families.name}")
        return found.root

    def __call__(self, scores: Array) -> Chances:
        """The limits that lie `scores` normal deviates above the estimate."""
        return self.candidate.chances(self.question, np.array([[self._level(s)] for s in scores]))


def limits(candidate: FittedModel, question: Question, unbroken: bool = False) -> Any:
    """Exact limits for like components, or None. `unbroken` is for a test with no failure."""
    family, system = candidate.families.written[0].name, question.system
    if not isinstance(system, Like) or not (unbroken or _complete(candidate)):
        return None
    if powers := _log_powers(candidate):
        return GammaLimits(candidate, question, powers[1])
    if unbroken and question.loads:
        return SurvivalLimits(candidate, question)
    load = question.loads[1].value if question.loads else None
    if load is None or family not in ("normal", "lognormal") or candidate.fit.theta.size != 2:
        return None
    n, law = candidate.samples[0].n, candidate.laws()[0]
    t = -np.sqrt(n - 1) * scipy.special.ndtri_exp(law.logcdf(load)).item()
    return NormalLimits(t, n, system) if abs(t) < _LARGEST_T else None


def umvue(candidate: FittedModel, question: Question) -> Chances:
    """The unbiased estimate with the least variance."""
    system, free = question.system, candidate.families.baseline
    if question.loads:
        raise InputError("the UMVUE needs a sample of every stress")
    if not all(read.power for read in candidate.families.written):
        raise InputError(
            "the UMVUE needs another family: exponential, weibull or one of the book's four"
        )
    if free or not _complete(candidate):
        needs = (
            f"{' and '.join(free)} to be known" if free else "uncensored samples, and no records"
        )
        raise InputError(f"the UMVUE needs {needs}")
    if not (powers := _log_powers(candidate)):
        raise InputError("the UMVUE needs one known baseline for all samples")
    log_totals = np.log([sample.n for sample in candidate.samples]) - powers[0]
    totals = np.exp(np.maximum(log_totals - log_totals.max(), -700))
    # Only the sizes and totals are read, so any source will do.
    samples = [
        Sample(InverseRayleigh(1), sample.n, total=np.array([total]))
        for sample, total in zip(candidate.samples, totals, strict=True)
    ]
    if powers[1] and isinstance(system, Components):
        if system.roles.count("stress") > 1:
            raise InputError(
                "the UMVUE against several stresses needs one of the book's four families"
            )
        fails = UMVUE().reliability(samples, system.dual).item()
        return 1 - fails, fails
    if powers[1]:
        samples[1:] = samples[:0:-1]
    works = UMVUE().reliability(samples, system).item()
    return works, 1 - works
