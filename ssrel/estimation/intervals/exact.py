"""Exact confidence limits for R, in the few models that have a pivot.

A pivot is a function of the data and the parameters whose distribution is known, so that its
quantiles give limits with no approximation. Each class here names its own. All are for one
component or for like ones, where R rises or falls with a single parameter.

References
----------
Kotz, S., Lumelskii, Y. and Pensky, M. (2003). The Stress-Strength Model and its Generalizations.
World Scientific.

Meeker, W. Q., Hahn, G. J. and Escobar, L. A. (2017). Statistical Intervals, second edition. Wiley.
"""

from dataclasses import dataclass

import numpy as np
import scipy  # It loads scipy.optimize on first use, and most estimates never need that.

from ssrel.core.chances import Chances
from ssrel.core.io.errors import ConvergenceError
from ssrel.core.systems import Like
from ssrel.core.types import Array
from ssrel.estimation.intervals.limits import ConfidenceLimits
from ssrel.estimation.known_roles import LoadedSystem
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.estimation.models.known_baseline import fitted_powers

_LARGEST_T = 1000  # Beyond this the noncentral t is slow, and its series may not converge.

# A noncentral t is (Z + noncentrality) / S. The noncentrality is bracketed by letting S and Z go
# this far into their tails, which is far beyond any confidence level that is accepted.
_BRACKET_TAIL = 1e-9
_BRACKET_DEVIATES = 7

# The secant method needs a second point near its start. Its root is accepted if the logarithm of
# the chance of no failure is right to about six digits.
_SECANT_STEP = 0.1
_SECANT_TOLERANCE = 1e-6


def exact_limits(
    model: FittedModel, loaded: LoadedSystem, no_failures: bool = False
) -> ConfidenceLimits | None:
    """Exact limits, or None if this model has none.

    They need complete samples, or with `no_failures` complete stresses beside a test that every
    strength survived.
    """
    must_be_complete = model.samples[1:] if no_failures else model.samples
    system = loaded.system
    if not isinstance(system, Like) or not all(sample.complete for sample in must_be_complete):
        return None
    powers = fitted_powers(model)
    if powers is not None:
        return GammaPivotLimits(model, loaded, powers.proportional_hazards)
    known = loaded.stress or loaded.capacity
    if known is None:
        return None
    if no_failures:
        return AllSurviveLimits(model, loaded)
    return _noncentral_t_limits(model, system, known.fixed_value, bool(loaded.capacity))


@dataclass(frozen=True)
class GammaPivotLimits:
    """The limits where only the powers of a known baseline are fitted.

    With n failures, a power over its MLE is a gamma(n) variate over n, that is, a chi-square over
    its 2n degrees of freedom. Against a known load or capacity that is the pivot. With a sample
    of m stresses too, R depends on the ratio of two powers, and the pivot is an F(2n, 2m) variate.
    """

    model: FittedModel
    loaded: LoadedSystem
    proportional_hazards: bool

    @property
    def method(self) -> str:
        return "exact chi-square" if self.loaded.known_roles else "exact F"

    def at(self, z: Array) -> Chances:
        # A higher power of F makes a component stronger, and a higher power of 1 - F weaker.
        # Against a known capacity the power is the stress's, which has the opposite effect.
        power_lowers_r = self.proportional_hazards != bool(self.loaded.capacity)
        probabilities = scipy.special.ndtr(-z if power_lowers_r else z)
        failures = [sample.count(sample.exact) for sample in self.model.samples]
        if self.loaded.known_roles:
            (n,) = failures
            pivots = scipy.special.gammaincinv(n, probabilities) / n
        else:
            n, m = failures
            pivots = scipy.special.fdtri(2 * n, 2 * m, probabilities)
        # The first coordinate is the first sample's log power, but for a constant.
        theta = np.tile(self.model.fit.theta, (z.size, 1))
        theta[:, 0] += np.log(pivots)
        return self.model.chances(self.loaded, theta)


@dataclass(frozen=True)
class NoncentralTLimits:
    """The limits for a normal sample of n strengths against a fixed load.

    t = sqrt(n) (mean - load) / SD has a noncentral t distribution with n - 1 degrees of freedom.
    Its noncentrality is sqrt(n) d, where Phi(d) is the reliability of one component. For stresses
    against a fixed capacity, t has the opposite sign.
    """

    t: float
    n: int
    system: Like
    method = "exact noncentral t"

    def at(self, z: Array) -> Chances:
        noncentralities = [self._noncentrality(tail) for tail in scipy.special.ndtr(-z)]
        d = np.array(noncentralities) / np.sqrt(self.n)
        component = Chances(scipy.special.ndtr(d), scipy.special.ndtr(-d))
        return self.system.conditional_chances([component])

    def _noncentrality(self, probability: float) -> float:
        """The noncentrality at which the distribution function at t has this value."""
        freedom = self.n - 1

        def excess(noncentrality: float) -> float:
            cdf = scipy.special.nctdtr(freedom, noncentrality, self.t)
            if np.isnan(cdf):  # SciPy gives up far in a tail.
                cdf = 1.0 if self.t > noncentrality else 0.0
            return cdf - probability

        chi_squares = scipy.special.chdtri(freedom, [_BRACKET_TAIL, 1 - _BRACKET_TAIL])
        low, high = np.sort(self.t * np.sqrt(chi_squares / freedom))
        return scipy.optimize.brentq(excess, low - _BRACKET_DEVIATES, high + _BRACKET_DEVIATES)


def _noncentral_t_limits(
    model: FittedModel, system: Like, load: float | None, is_capacity: bool
) -> NoncentralTLimits | None:
    is_normal = model.families.written[0].name in ("normal", "lognormal")
    both_parameters_fitted = model.fit.theta.size == 2
    if load is None or not is_normal or not both_parameters_fitted:
        return None
    n = model.samples[0].n
    # This is (load - mean) / sigma, also for the logarithms of a lognormal. The fitted sigma has
    # the divisor n where the SD has n - 1, which turns the sqrt(n) of t into sqrt(n - 1).
    standardised_load = scipy.special.ndtri_exp(model.frozen()[0].logcdf(load)).item()
    t = np.sqrt(n - 1) * (standardised_load if is_capacity else -standardised_load)
    return NoncentralTLimits(t, n, system) if abs(t) < _LARGEST_T else None


@dataclass(frozen=True)
class AllSurviveLimits:
    """The lower limits from a test with no failures, against a known stress.

    The strength has one free parameter. The limit at z is R at that value of it for which every
    specimen would survive its test with the chance Phi(z).
    """

    model: FittedModel
    loaded: LoadedSystem
    method = "exact chance of no failure"

    def at(self, z: Array) -> Chances:
        theta = [[self._parameter(log_chance)] for log_chance in scipy.special.log_ndtr(z)]
        return self.model.chances(self.loaded, np.array(theta))

    def _parameter(self, log_chance: float) -> float:
        """The coordinate at which the logarithm of the chance of no failure has this value."""
        sample = self.model.samples[0]

        def excess(theta: float) -> float:
            strength = self.model.frozen(np.array([theta]))[0]
            log_all_survive = strength.logsf(sample.values) @ sample.counts
            return float(np.log(log_all_survive / log_chance))  # The log makes it nearly straight.

        start = self.model.fit.theta[0]
        root = scipy.optimize.root_scalar(excess, x0=start, x1=start + _SECANT_STEP).root
        if not abs(excess(root)) < _SECANT_TOLERANCE:
            raise ConvergenceError(f"this test gives no bound under {self.model.families.name}")
        return root
