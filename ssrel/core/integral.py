"""R for any independent distributions, by numerical integration.

Given the value of one variable, the system's chances are a simple formula in the others'
distribution functions. R is the mean of that formula. For one component,

    R = E[1 - F_X(Y)]    and    1 - R = E[F_X(Y)].

P(Y < X < Z) is a mean over X. With several stresses there is a mean over each, which counts only
the cases in which that stress is the largest.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from math import prod
from typing import NamedTuple

import numpy as np
import scipy  # loads scipy.special on first use, so that a worker starts sooner

from ssrel.core.chances import Chances
from ssrel.core.fixed_load import ContinuousOrFixed, FixedLoad
from ssrel.core.io.errors import ConvergenceError
from ssrel.core.numerics.fixed_quadrature import expectations
from ssrel.core.numerics.quadrature import Approximation, expectation
from ssrel.core.systems import Between, Components, System
from ssrel.core.types import Array, HasQuantiles, Numbers

_ACCURACY = 1e-9  # the relative error that `ssrel.reliability` promises
_NEGLIGIBLE_ERROR = 1e-300  # a chance this near the end of the floats cannot keep its digits
# With more like components than this, the system's chances change over a far narrower range than
# one strength's do, and the integral has to be told where.
_FEW_COMPONENTS = 4


class IntegrationRule(NamedTuple):
    """A fixed Gauss-Legendre rule, with the limits within which its result is trusted."""

    panels: int  # between a distribution's median and either tail
    reach: float  # the normal score at which the panels end
    points: int  # in each panel
    missed_mass: float  # how far R and 1 - R may be from adding up to 1
    least_chance: float = 0  # the smallest R or 1 - R that keeps its digits


# A normal score of 37 is a tail of 6e-300, which is nearly the smallest float.
FINE_RULE = IntegrationRule(panels=14, reach=37, points=10, missed_mass=1e-9, least_chance=1e-20)
FINEST_RULE = IntegrationRule(panels=40, reach=37, points=12, missed_mass=1e-9)


@np.errstate(all="ignore")
def integral(system: System, distributions: Sequence[ContinuousOrFixed], works: bool) -> float:
    """R, or 1 - R if `works` is false, with a relative error of at most 1e-9.

    There is a distribution for each of the system's roles, and any beyond are further stresses.
    """
    means = [term.adaptive_mean(works) for term in _terms(system, distributions)]
    value = sum(mean.value for mean in means)
    error = sum(mean.error for mean in means)
    if error <= _ACCURACY * value + _NEGLIGIBLE_ERROR:
        return min(float(value), 1.0)

    # The adaptive rule relies on quantiles. A tail in which those are coarse may still have a
    # sound density, which is what the fixed rules use.
    fine = np.ravel(integrals_by_rule(system, distributions, FINE_RULE).pick(works)).item()
    finest = np.ravel(integrals_by_rule(system, distributions, FINEST_RULE).pick(works)).item()
    rules_agree = abs(fine - finest) <= _ACCURACY / 10 * finest
    if rules_agree and abs(finest - value) <= error:
        return finest
    raise ConvergenceError(
        f"the integral did not converge to a relative error of {_ACCURACY:g} (it stands at "
        f"{value:.3g}, give or take {error:.1g}): the distributions' own functions are too "
        "coarse where they overlap"
    )


def integrals_by_rule(
    system: System, distributions: Sequence[ContinuousOrFixed], rule: IntegrationRule
) -> Chances:
    """R and 1 - R for many replications at once, whose parameters are held as columns.

    Both are NaN in a replication for which the rule does not find a total probability of 1.
    """
    means = [term.means_by_rule(rule) for term in _terms(system, distributions)]
    works = sum(mean.works for mean in means)
    fails = sum(mean.fails for mean in means)
    mass = np.add(works, fails)
    mass = np.where(abs(mass - 1) < rule.missed_mass, mass, np.nan)
    return Chances(works / mass, fails / mass)


@dataclass(frozen=True)
class _Term:
    """One of the means that add up to R: that of `integrand(V)`, where V follows `variable`."""

    integrand: Callable[[Array], Chances]
    variable: ContinuousOrFixed
    landmarks: Sequence[HasQuantiles]  # the integrand changes where these have their mass

    def adaptive_mean(self, works: bool) -> Approximation:
        def chance(x: Array) -> Array:
            return np.asarray(self.integrand(x).pick(works))

        if isinstance(self.variable, FixedLoad):
            return Approximation(float(chance(np.array([self.variable.value]))[0]), error=0.0)
        return expectation(chance, self.variable, self.landmarks)

    def means_by_rule(self, rule: IntegrationRule) -> Chances:
        if isinstance(self.variable, FixedLoad):
            works, fails = np.broadcast_arrays(*self.integrand(np.array([[self.variable.value]])))
            return Chances(works[..., 0], fails[..., 0])
        works, fails = expectations(
            self.integrand, self.variable, self.landmarks, rule.panels, rule.reach, rule.points
        )
        return Chances(works, fails)


def _terms(system: System, distributions: Sequence[ContinuousOrFixed]) -> list[_Term]:
    if isinstance(system, Between):
        strength, *stresses = distributions
        return [_Term(partial(_at_strength, system, stresses), strength, stresses)]

    assert isinstance(system, Components)
    count = system.roles.count("strength")
    strengths = list(distributions[:count])
    stresses = list(distributions[count:])
    terms = []
    for i, stress in enumerate(stresses):
        other_stresses = stresses[:i] + stresses[i + 1 :]
        landmarks: list[HasQuantiles] = [*strengths, *other_stresses]
        if count == 1 and system.k > _FEW_COMPONENTS:
            landmarks.append(_SystemStrength(strengths[0], system))
        integrand = partial(_at_largest_stress, system, strengths, other_stresses)
        terms.append(_Term(integrand, stress, landmarks))
    return terms


def _at_strength(system: Between, stresses: Sequence[ContinuousOrFixed], x: Array) -> Chances:
    """The system's chances if the strength is x."""
    return system.conditional_chances([_tails(stress, x) for stress in stresses])


def _at_largest_stress(
    system: Components,
    strengths: Sequence[ContinuousOrFixed],
    other_stresses: Sequence[ContinuousOrFixed],
    y: Array,
) -> Chances:
    """The chances that a stress of y is the largest, and that the system then works or fails."""
    chances = system.conditional_chances([_tails(strength, y) for strength in strengths])
    if not other_stresses:
        return chances
    is_largest = prod(stress.cdf(y) for stress in other_stresses)
    return Chances(chances.works * is_largest, chances.fails * is_largest)


def _tails(distribution: ContinuousOrFixed, x: Array) -> tuple[Numbers, Numbers]:
    """1 - F(x) and F(x). A distribution made from a formula finds both for the cost of one."""
    if hasattr(distribution, "tails"):
        return distribution.tails(x)
    return distribution.sf(x), distribution.cdf(x)


@dataclass(frozen=True)
class _SystemStrength:
    """The s-th strongest of k like components. F at that value is Beta(k - s + 1, s)."""

    component: HasQuantiles
    system: Components

    def support(self) -> tuple[Numbers, Numbers]:
        return self.component.support()

    def ppf(self, chance: Array) -> Array:
        s, k = self.system.s, self.system.k
        return self.component.ppf(scipy.special.betaincinv(k - s + 1, s, chance))

    def isf(self, chance: Array) -> Array:
        s, k = self.system.s, self.system.k
        return self.component.isf(scipy.special.betaincinv(s, k - s + 1, chance))
