"""Families fitted to measured samples by maximum likelihood, and R under that fit.

`ssrel.fitting` does the numerical work. This file turns the samples into its terms, refuses data
that no fit could suit, and says why a fit has failed.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ssrel.core.chances import Chances
from ssrel.core.fixed_load import FixedLoad
from ssrel.core.io.errors import ConvergenceError, InputError
from ssrel.core.systems import Components, System, parse_system
from ssrel.core.types import Array
from ssrel.estimation.known_roles import KnownRole, LoadedSystem
from ssrel.estimation.models.sample_families import SampleFamilies
from ssrel.estimation.models.sample_terms import check_spread, likelihood_data
from ssrel.fitting.censored_sample import CensoredSample
from ssrel.fitting.likelihood import Likelihood
from ssrel.fitting.newton import Fit, fit
from ssrel.formulas.distribution_graphs import DistributionGraphs
from ssrel.formulas.frozen import FrozenDistribution
from ssrel.formulas.system_reliability import RoleGraphs, reliability_and_failure
from ssrel.formulas.validity import check_distribution

# A judgement of when a log-likelihood has levelled off: no slope in it is larger than this.
_LEVEL_SLOPE = 1e-4

# A threshold has run into the data if it is within this share of their range from the nearest.
_TOUCHING = 1e-3

# Values whose range is below this share of their size have less than half of a float's digits in
# which to differ. They can be fitted only if the digits that they share cancel exactly.
_NARROW_RANGE = 2e-8

# Whether they do is seen in a fitted log density at points this share of the range apart. Its
# fourth differences there are about 1e-10 if it is smooth, and some ten times its rounding error
# if it is not. The limit lets through an error that leaves R about four digits.
_PROBE_SPACING = 1e-3
_PROBE_POINTS = 64
_LARGEST_ROUGHNESS = 1e-4

# The integral for R runs over the values, since its rules are tuned to their supports. But its
# points are floats too. So below this range, well before that rounding shows, it runs over offsets.
_CLOSE_RANGE = 1e-3

# A random load, or a mix of families on x and on ln x, has no offsets in common with the rest. At
# this range, the rounding of the integral's points then moves a confidence limit by about 1e-4.
_NARROWEST_WITHOUT_OFFSETS = 5e-10

_TOO_FEW_DIGITS = (
    "the values differ too little beside their size for this model; "
    "subtract the same number from every value and load, and choose a family that such a shift "
    "leaves as it is: normal, gumbel-min in place of weibull, or gumbel-max"
)


class Plateau(Fit):
    """A point where a likelihood has levelled off at its greatest height, and has no one peak."""

    @cached_property
    def basis(self) -> Array:
        """Moves of one standard error, or along the plateau of one unit."""
        information = -self.likelihood.derivatives(self.theta).hessian
        curvatures, axes = np.linalg.eigh(information)
        return axes / np.sqrt(np.maximum(curvatures, 1))


class FittedModel:
    """The maximum likelihood fit of a family to each sample.

    Attributes
    ----------
    families : SampleFamilies
    samples : sequence of CensoredSample
    likelihood : Likelihood
    fit : Fit
        It is a `Plateau` if the data are too coarse to show a spread.

    Raises
    ------
    InputError
        If the data cannot be from these families.
    ConvergenceError
        If the likelihood has no maximum.
    """

    @np.errstate(all="ignore")  # A search tries parameters that overflow.
    def __init__(self, families: SampleFamilies, samples: Sequence[CensoredSample]) -> None:
        self.families = families
        self.samples = samples
        data = likelihood_data(families, samples)
        check_spread(families, samples)
        self.likelihood = Likelihood(families.distributions, data, families.known)
        self.fit: Fit = fit(self.likelihood, thorough=self._may_have_local_maxima())

        theta = self.fit.theta if self.fit.converged else self.likelihood.start()
        self._check_digits(theta)
        self._check_formulas(theta)
        if not self.fit.converged and self.coarse_samples:
            gradient = self.likelihood.derivatives(self.fit.last_theta).gradient
            is_level = np.asarray((abs(gradient) < _LEVEL_SLOPE).all())
            self.fit = Plateau(self.likelihood, self.fit.last_theta, converged=is_level)
        if not self.fit.converged:
            raise ConvergenceError(self._reason_for_failure())

    def __reduce__(self) -> tuple[type[Self], tuple[SampleFamilies, Sequence[CensoredSample]]]:
        """A compiled likelihood cannot be pickled, so a copy is fitted anew."""
        return type(self), (self.families, self.samples)

    def _may_have_local_maxima(self) -> bool:
        """A user's formula may, and three parameters can give one beside a higher ridge."""
        return any(
            not family.name or len(self.families.free(i)) > 2
            for i, family in enumerate(self.families.written)
        )

    @cached_property
    def _range_and_size(self) -> tuple[float, float]:
        ends = np.concatenate([sample.values[[0, -1]] for sample in self.samples])
        return float(np.ptp(ends)), float(abs(ends[0]))

    def _range_is_below(self, share: float) -> bool:
        """Whether the values differ, but by less than this share of their size."""
        full_range, size = self._range_and_size
        return 0 < full_range < share * size

    @np.errstate(all="ignore")
    def _check_digits(self, theta: Array) -> None:
        """Refuse a fit in which rounding blurs the differences between the values.

        Shared digits cancel against a location or a scale. In a family such as the gamma they
        go into a huge shape instead, and there they do not.
        """
        if not self._range_is_below(_NARROW_RANGE):
            return
        for role, of_offsets in enumerate(self.likelihood.frozen_offsets(theta)):
            low, high = self.likelihood.stored.offsets(role, self.samples[role].values[[0, -1]])
            points = (low + high) / 2 + (high - low) * _PROBE_SPACING * np.arange(_PROBE_POINTS)
            if (abs(np.diff(of_offsets.logpdf(points), 4)) > _LARGEST_ROUGHNESS).any():
                raise InputError(_TOO_FEW_DIGITS)

    def _check_formulas(self, theta: Array) -> None:
        """A formula is the user's, so it may be no distribution function at all."""
        if all(family.name for family in self.families.written):
            return
        for family, values in zip(self.families.written, self._parameters_at(theta), strict=True):
            # A parameter that has overflowed or underflowed says nothing about the formula.
            if all(np.isfinite(value) and value != 0 for value in values.values()):
                check_distribution(family, values, f"the family {family.text}")

    @property
    def coarse_samples(self) -> list[str]:
        """The samples whose intervals all meet at one point, so that any small spread fits them."""
        names = []
        for sample in self.samples:
            all_meet = sample.low.max() <= sample.high.min()
            has_interval = np.isfinite(sample.high - sample.low).any()
            if all_meet and has_interval and not sample.exact.any():
                names.append(sample.name)
        return names

    @property
    def has_threshold(self) -> bool:
        """Whether an end of a support is fitted."""
        return self.likelihood.objective.coordinates.has_threshold

    def _reason_for_failure(self) -> str:
        families = self.families
        failure = f"the {families.name} fit did not converge"
        sample = self._sample_at_threshold()
        if sample is not None:
            return (
                f"{failure}: its likelihood keeps rising, and may be unbounded, as the threshold "
                f"nears the values of {sample.name}; give the threshold as known, as in "
                "--known location=0, or choose another family"
            )
        advice = "choose another family"
        if families.known:
            advice = f"check that the known values suit the data, or {advice}"
        elif families.baseline:
            advice = f"give {' or '.join(families.baseline)} as known, or {advice}"
        return (
            f"{failure}: no maximum of its likelihood was found inside the range of its "
            f"parameters; {advice}"
        )

    def _sample_at_threshold(self) -> CensoredSample | None:
        """The first sample that a fitted threshold had run into when the search stopped."""
        if not self.has_threshold:
            return None
        for frozen, sample in zip(self.frozen(self.fit.last_theta), self.samples, strict=True):
            gaps = abs(sample.values[[0, -1]] - np.hstack(frozen.support()))
            if (gaps < _TOUCHING * np.ptp(sample.values)).any():
                return sample
        return None

    def frozen(self, theta: Array | None = None) -> list[FrozenDistribution]:
        """Each sample's distribution, by default at the maximum."""
        return self.likelihood.frozen(self.fit.theta if theta is None else theta)

    def _parameters_at(self, theta: Array) -> list[dict[str, float]]:
        values = self.likelihood.parameters(theta)
        return [
            {parameter: float(values[name]) for parameter, name in names.items()}
            for names in self.families.names
        ]

    @property
    def parameters(self) -> list[dict[str, float]]:
        """Each sample's parameters, under the family's own names."""
        return self._parameters_at(self.fit.theta)

    @cached_property
    def aic(self) -> float:
        """Akaike's information criterion, 2 (parameters - log-likelihood). Lower is better."""
        return 2 * (self.fit.theta.size - float(self.fit.log_likelihood))

    @cached_property
    def reported(self) -> "FittedModel":
        """The fit that gives the estimate. It is this one, but that a given SD is used as given."""
        if not any(sample.summary for sample in self.samples):
            return self
        return FittedModel(self.families, [sample.with_given_sd() for sample in self.samples])

    def estimate(self, loaded: LoadedSystem) -> Chances:
        """The estimate of R and of 1 - R."""
        chances = self.reported.chances(loaded)
        if np.isnan(np.array(chances)).any():
            raise ConvergenceError(f"R under the {self.families.name} fit could not be integrated")
        return chances

    def chances(
        self, loaded: LoadedSystem, theta: Array | None = None, rough: bool = False
    ) -> Chances:
        """R and 1 - R, by default at the maximum. If `rough`, an integral has about five digits."""
        roles = self._roles_as_offsets(loaded) if self._range_is_below(_CLOSE_RANGE) else None
        if roles is None:
            roles = self._roles_as_values(loaded)
        values = self.likelihood.graph_values(self.fit.theta if theta is None else theta)
        chances = system_chances(loaded.system, roles, values, rough)
        if not rough and np.isnan(np.array(chances)).any():
            # Rounding may leave too few digits for the fine rule, but enough for an estimate.
            return system_chances(loaded.system, roles, values, rough=True)
        return chances

    def _roles_as_offsets(self, loaded: LoadedSystem) -> RoleGraphs | None:
        """The distribution of each role's offsets, or None if they have no scale in common."""
        if len({self.likelihood.stored.scale(role) for role in range(len(self.samples))}) > 1:
            return None
        roles: list[DistributionGraphs | FixedLoad] = []
        for role in loaded.in_role_order(self.likelihood.objective.offset_graphs):
            if not isinstance(role, KnownRole):
                roles.append(role)
            elif role.fixed_value is not None:
                roles.append(FixedLoad(self._offset_of_load(role.fixed_value)))
            else:
                return None
        return roles

    @np.errstate(all="ignore")
    def _offset_of_load(self, load: float) -> float:
        offset = self.likelihood.stored.offsets(0, np.array([load])).item()
        # A negative load has no logarithm, and lies below every value that has one.
        return -np.inf if load < 0 and np.isnan(offset) else offset

    def _roles_as_values(self, loaded: LoadedSystem) -> RoleGraphs:
        """The distribution of each role's values."""
        if self._range_is_below(_NARROWEST_WITHOUT_OFFSETS):
            raise InputError(_TOO_FEW_DIGITS)
        return [
            role.distribution if isinstance(role, KnownRole) else role
            for role in loaded.in_role_order(self.likelihood.objective.value_graphs)
        ]


def system_chances(
    system: System, roles: RoleGraphs, values: Mapping[str, ArrayLike], rough: bool
) -> Chances:
    """R and 1 - R. A fixed capacity needs no integral: it fails just if some stress exceeds it."""
    strength, *stresses = roles
    if not (isinstance(strength, FixedLoad) and isinstance(system, Components)):
        return reliability_and_failure(system, roles, values, rough)
    any_exceeds = parse_system("parallel", strengths=len(stresses))
    fails, works = reliability_and_failure(any_exceeds, [*stresses, strength], values, rough)
    return Chances(works, fails)
