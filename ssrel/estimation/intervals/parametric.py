"""R and its confidence limits under fitted families, by the best method that the data allow.

The limits are exact where a pivot is known, and otherwise come from the profile likelihood. Two
kinds of test need more care.

When a test stops at a set limit with most specimens unbroken, the number of failures is a small
count, and a smooth approximation is too bold. Such a test stops between one failure and the next,
so a confidence limit also allows for half a failure more, at the limit. This is the continuity
correction that gives exponential strengths a chi-square with 2r + 1 degrees of freedom for r
failures. The failures of a pass/fail test are small counts too, and its fitted spread tends to be
too small. There the half failure is put at the highest level below all the real ones.

When no strength fails at all, the likelihood has no maximum. R is then estimated as 1, and bounded
as if the next specimen had failed at its limit.

References
----------
Cox, D. R. (1953). Some simple approximate tests for Poisson variates. Biometrika 40, 354-360.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np

from ssrel.core.chances import Chances
from ssrel.core.systems import Between, Like
from ssrel.core.types import Array
from ssrel.estimation.intervals.exact import exact_limits
from ssrel.estimation.intervals.limits import ConfidenceLimits
from ssrel.estimation.intervals.profile.boundary import BoundaryLimits
from ssrel.estimation.intervals.profile.pass_fail import PassFailLimits
from ssrel.estimation.intervals.profile.profile_likelihood import ProfileLikelihoodLimits
from ssrel.estimation.known_roles import LoadedSystem
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.estimation.models.pass_fail import with_next_outcome
from ssrel.estimation.models.sample_families import SampleFamilies
from ssrel.fitting.censored_sample import CensoredSample

_CONTINUITY_CORRECTION = 0.5  # of a failure


class ParametricLimits:
    """The estimate of R from a fit, and its confidence limits."""

    def __init__(self, model: FittedModel, loaded: LoadedSystem) -> None:
        self.model = model
        self.loaded = loaded
        self._limits = self._best_method()

    def _best_method(self) -> ConfidenceLimits:
        exact = exact_limits(self.model, self.loaded)
        return exact or _approximate_limits(self.model, self.loaded)

    @cached_property
    def estimate(self) -> Chances:
        """The estimate of R and of 1 - R."""
        return Chances(*self.model.estimate(self.loaded))

    @property
    def method(self) -> str:
        return self._limits.method

    def with_fixed_load(self, load: float) -> Self:
        """The answer from the same fit, for this load."""
        return type(self)(self.model, self.loaded.with_fixed_load(load))

    def at(self, z: Array) -> Chances:
        """The limits, or those with the continuity correction where they lie further out."""
        works, fails = np.array(self._limits.at(z))
        for lower in (True, False):
            wanted = np.flatnonzero(z < 0 if lower else z > 0)
            samples = self._continuity_corrected(lower)
            if wanted.size == 0 or samples == list(self.model.samples):
                continue
            model = FittedModel(self.model.families, samples)
            corrected = _approximate_limits(model, self.loaded, ends_at_failure=True)
            new_works, new_fails = np.array(corrected.at(z[wanted]))
            # This has the sign of the change in the odds, and keeps its digits near 0 and 1.
            change = new_works * fails[wanted] - new_fails * works[wanted]
            further_out = change < 0 if lower else change > 0
            works[wanted[further_out]] = new_works[further_out]
            fails[wanted[further_out]] = new_fails[further_out]
        return Chances(works, fails)

    def _continuity_corrected(self, lower: bool) -> list[CensoredSample]:
        """The samples, with half an event more wherever that makes R `lower`, or else higher."""
        system = self.loaded.system
        samples = []
        for role, sample in zip(self.loaded.measured_roles, self.model.samples, strict=True):
            # An event among the run-outs makes a sample smaller, and one below a detection limit
            # makes it larger. A smaller stress raises R, and a smaller strength or upper stress
            # lowers it. Between two stresses, though, a strength may move R either way.
            needs_smaller = not lower if role == "stress" else lower
            either_way = isinstance(system, Between) and role == "strength"
            if needs_smaller or either_way:
                sample = _with_half_an_event(sample, smaller=True)
            if not needs_smaller or either_way:
                sample = _with_half_an_event(sample, smaller=False)
            samples.append(sample)
        return samples


def _approximate_limits(
    model: FittedModel, loaded: LoadedSystem, ends_at_failure: bool = False
) -> ConfidenceLimits:
    if model.fit.on_boundary:
        return BoundaryLimits(model, loaded)
    if any(sample.pass_fail for sample in model.samples):
        return PassFailLimits(model, loaded)
    return ProfileLikelihoodLimits(model, loaded, ends_at_failure)


def _with_half_an_event(sample: CensoredSample, smaller: bool) -> CensoredSample:
    """The sample with the correction that makes it `smaller`, or else larger, if it needs one."""
    if sample.pass_fail:
        return with_next_outcome(sample, failed=smaller, share=_CONTINUITY_CORRECTION)
    if _stopped_early(sample, on_right=smaller):
        return sample.with_next_event(on_right=smaller, share=_CONTINUITY_CORRECTION)
    return sample


def _stopped_early(sample: CensoredSample, on_right: bool) -> bool:
    """Whether most of a sample is censored on this side, out to a limit beyond every value."""
    censored = sample.right_censored if on_right else sample.left_censored
    outermost = -1 if on_right else 0
    if not censored[outermost] or sample.values[outermost] in sample.values[sample.exact]:
        return False
    return sample.count(censored) > sample.n / 2


class ZeroFailureLimits(ParametricLimits):
    """The answer when no strength failed. Its model is fitted as if the next specimen had."""

    def _best_method(self) -> ConfidenceLimits:
        exact = exact_limits(self.model, self.loaded, no_failures=True)
        if exact is not None:
            return exact
        stresses_complete = all(sample.complete for sample in self.model.samples[1:])
        return _approximate_limits(self.model, self.loaded, ends_at_failure=stresses_complete)

    @cached_property
    def estimate(self) -> Chances:
        return Chances(works=1.0, fails=0.0)

    def at(self, z: Array) -> Chances:
        """The lower limits. Every upper limit is 1."""
        works, fails = np.ones(z.size), np.zeros(z.size)
        lower = z <= 0
        if lower.any():
            works[lower], fails[lower] = self._limits.at(z[lower])
        return Chances(works, fails)


def fit_with_limits(
    families: SampleFamilies, samples: Sequence[CensoredSample], loaded: LoadedSystem
) -> ParametricLimits:
    """Fit these families to the samples, and give the kind of limits that suits the fit."""
    strength, *others = samples
    # A test with no failures can bound one parameter, but cannot show a spread.
    one_parameter = len(families.free(0)) == 1 and not families.shared
    none_failed = strength.right_censored.all() and loaded.capacity is None
    if none_failed and one_parameter and isinstance(loaded.system, Like):
        as_if_one_failed = strength.with_next_event(on_right=True)
        return ZeroFailureLimits(FittedModel(families, [as_if_one_failed, *others]), loaded)
    return ParametricLimits(FittedModel(families, samples), loaded)
