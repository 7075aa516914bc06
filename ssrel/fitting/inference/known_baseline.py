"""The UMVUE and the exact interval, for a model in which only powers are unknown.

Let every role have P = G^a with one known G, where P is F or else S = 1 - F. Then -ln G(X) is
exponential with the rate a. If a sample has r failures, a number fixed in advance, its likelihood
is a^r exp(-a T), and its total T is a Gamma(r) variate over a. That holds for complete samples. For
P = S it also holds under type II, progressive and adaptive censoring and for upper records, and for
P = F it holds for lower records. The MLE is r / T, so the fit gives each total.

- The totals are complete and sufficient, so `ssrel.core.estimators.umvue` applies with r for n.
  Against a fixed load with t = -ln G(load), the UMVUE of P^j is (1 - j t / T)^(r - 1), or 0 if that
  base is negative.
- A power over its MLE is a Gamma(r) variate over r, and the ratio of two of those has an F
  distribution. Either is a pivot, and gives exact limits for whatever rises or falls with it.

References
----------
Kotz, S., Lumelskii, Y. and Pensky, M. (2003). The Stress-Strength Model and its Generalizations.
World Scientific.
"""

import math
from collections.abc import Collection, Sequence

import numpy as np
import scipy

from ssrel.core.chances import Chances
from ssrel.core.estimators.sample import Sample
from ssrel.core.estimators.umvue import UMVUE
from ssrel.core.families import InverseRayleigh
from ssrel.core.io.errors import InputError
from ssrel.core.systems import Components, Like, System
from ssrel.core.types import Array, Numbers
from ssrel.fitting.inference.quantities import Parameter, Quantity, Reliability
from ssrel.fitting.newton import Fit
from ssrel.formulas.autodiff.calculus import affine_slope
from ssrel.formulas.autodiff.evaluator import evaluate
from ssrel.formulas.autodiff.graph import Node, variables
from ssrel.formulas.autodiff.stable_rewrites import exp, substitute
from ssrel.formulas.distribution import Distribution
from ssrel.formulas.distribution_graphs import DistributionGraphs

_LEAST_LOG = -600  # the exponential of much less is zero in floats

# A known power counts as the estimate from a sample of this size. The error is about its inverse.
_ENDLESS_SAMPLE = 10**12


class KnownBaseline:
    """A model whose unknown parameters are powers of one known baseline, each in one sample.

    Parameters
    ----------
    distributions : sequence of Distribution
        One for each of the system's roles.
    system : System
    known : collection of str
        The parameters that are not fitted.
    failures : sequence of int
        The number of failures, or of records, in each role's sample.

    Attributes
    ----------
    proportional_hazards : bool
        Whether the powers are those of S. The caller must see that the sampling suits that.
    unknown : dict
        The parameter that sets the power, for each role whose power is unknown.

    Raises
    ------
    InputError
        If the model is of another kind. The message is a clause that says why.
    """

    def __init__(
        self,
        distributions: Sequence[Distribution],
        system: System,
        known: Collection[str],
        failures: Sequence[int],
    ) -> None:
        self._distributions = distributions
        self._system = system
        self._failures = failures
        self._random = {
            role: read.graphs for role, read in enumerate(distributions) if not read.is_fixed_load
        }
        self._has_fixed_load = len(self._random) < len(distributions)
        self.proportional_hazards = _are_powers_of_survival(list(self._random.values()), known)
        self.unknown: dict[int, str] = {}
        for role, graphs in self._random.items():
            names = sorted(set(graphs.parameters) - set(known))
            if len(names) > 1 or set(names) & set(self.unknown.values()):
                raise InputError(
                    "each sample may have only one unknown parameter, which no other shares; "
                    f"give {' or '.join(names)} as known"
                )
            if names:
                self.unknown[role] = names[0]
                self._check_power(role)

    def _log_power(self, graphs: DistributionGraphs) -> Node:
        return graphs.side(self.proportional_hazards).power_form.log_power

    def _is_location(self, role: int) -> bool:
        """Whether the log of the power is a straight line in the parameter itself."""
        return affine_slope(self._log_power(self._random[role]), self.unknown[role]) is not None

    def _check_power(self, role: int) -> None:
        """The parameter must be free to give the power any positive value."""
        name = self.unknown[role]
        log_power = self._log_power(self._random[role])
        logs = {old: exp(old) for old in variables(log_power) if old.name == name}
        is_scale = affine_slope(substitute(log_power, logs), name) is not None
        low, high = self._distributions[role].ranges[name]
        if not (is_scale or self._is_location(role)) or low > 0 or high < math.inf:
            raise InputError(f"{name} cannot give the power every positive value")

    def _log_powers(self, fit: Fit, role: int, theta: Array) -> Array:
        """The log of one role's power. It is found from `theta`, since a power may overflow."""
        coordinates = fit.likelihood.objective.coordinates
        written = self._log_power(self._random[role])
        graph = substitute(written, coordinates.changes(written))
        (log_power,) = evaluate([graph], fit.likelihood.graph_values(theta))
        return np.where(fit.converged, log_power, np.nan)

    def _with_power_times(self, fit: Fit, role: int, factor: float) -> Array:
        """The coordinates at which one power is a multiple of its MLE.

        The log of a power is a straight line in its coordinate.
        """
        unit = np.eye(len(fit.likelihood.free))[fit.likelihood.free.index(self.unknown[role])]
        ahead = self._log_powers(fit, role, fit.theta + unit)
        slope = ahead - self._log_powers(fit, role, fit.theta)
        return fit.theta + unit * (np.log(factor) / slope)[..., None]

    def _role_of(self, parameter: str) -> int:
        return next(role for role, name in self.unknown.items() if name == parameter)

    # The UMVUE.

    def check_umvue(self) -> None:
        """Raise InputError unless the UMVUE of R can be found."""
        system = self._system
        if min(self._failures[role] for role in self.unknown) < UMVUE.least_size:
            raise InputError(f"each sample needs at least {UMVUE.least_size} failures")
        if self._has_fixed_load and not isinstance(system, Like):
            raise InputError("against a fixed load it is offered only for like components")
        if self.proportional_hazards and system.roles.count("stress") > 1:
            raise InputError("against several stresses it needs powers of F, and not of 1 - F")
        UMVUE().check(self._system_of_powers, [])

    @property
    def _system_of_powers(self) -> System:
        """The system for which the powers are those of F. Under P = S that is the one in -x."""
        if self.proportional_hazards and isinstance(self._system, Components):
            return self._system.dual
        return self._system

    @np.errstate(all="ignore")
    def umvue(self, fit: Fit) -> Chances:
        """The UMVUE of R and of 1 - R, from the maximum likelihood fit."""
        self.check_umvue()
        system = self._system_of_powers
        if self._has_fixed_load:
            works, fails = self._umvue_against_load(fit)
        else:
            samples = self._totals(fit)
            if self.proportional_hazards and not isinstance(system, Components):
                strength, stress, upper = samples
                samples = [strength, upper, stress]  # in -x the two stresses change places
            works = UMVUE().reliability(samples, system).reshape(fit.likelihood.shape)
            fails = UMVUE().failure_probability(samples, system).reshape(fit.likelihood.shape)
        if self.proportional_hazards and isinstance(system, Components):
            return Chances(fails, works)  # in -x, the dual system works just when this one fails
        return Chances(works, fails)

    def _totals(self, fit: Fit) -> list[Sample]:
        """Each sample's size and total. Only ratios of totals matter, so the largest is made 1."""
        sizes = [
            self._failures[role] if role in self.unknown else _ENDLESS_SAMPLE
            for role in self._random
        ]
        log_powers = [np.ravel(self._log_powers(fit, role, fit.theta)) for role in self._random]
        log_totals = np.log(sizes)[:, None] - log_powers
        totals = np.exp(np.maximum(log_totals - log_totals.max(axis=0), _LEAST_LOG))
        any_family = InverseRayleigh(1)  # the estimator does not look at it
        return [Sample(any_family, n, total=total) for n, total in zip(sizes, totals, strict=True)]

    def _umvue_against_load(self, fit: Fit) -> tuple[Numbers, Numbers]:
        """The system fails if at least `fatal` components do, which is a polynomial in P."""
        system, load = self._system_of_powers, self._distributions[1].fixed_load
        assert isinstance(system, Like) and load is not None
        r = self._failures[0]
        strength = self._distributions[0].frozen(fit.parameters)
        share = np.exp(strength.log_log(load, self.proportional_hazards)) / r  # t / T
        share = np.where(fit.converged, share, np.nan)
        fatal = system.k - system.s + 1
        works, fails = np.zeros_like(share), np.zeros_like(share)
        for j in range(fatal, system.k + 1):
            weight = (-1) ** (j - fatal) * math.comb(system.k, j) * math.comb(j - 1, fatal - 1)
            log_estimate = (r - 1) * np.log1p(-np.minimum(j * share, 1))
            fails += weight * np.exp(log_estimate)
            works -= weight * np.expm1(log_estimate)  # since the weights add up to 1
        return works, fails

    @np.errstate(all="ignore")
    def umvue_of_parameter(self, fit: Fit, name: str) -> Array:
        """The MLE less its bias. It is NaN if the MLE has no mean, as with very few failures."""
        role = self._role_of(name)
        r = self._failures[role]
        if self._is_location(role):  # the log of the power's MLE is too high by ln r - digamma(r)
            theta = self._with_power_times(fit, role, np.exp(scipy.special.digamma(r)) / r)
            return fit.likelihood.parameters(theta)[name]
        # The parameter is in proportion to a^p, and E (r / Gamma(r))^p = r^p / poch(r - p, p).
        mle = fit.parameters[name]
        p = np.log(fit.likelihood.parameters(self._with_power_times(fit, role, math.e))[name] / mle)
        return np.where(r > p, mle * scipy.special.poch(r - p, p) / r**p, np.nan)

    # The exact interval.

    def check_exact_interval(self) -> None:
        """Raise InputError unless R rises or falls with one pivot."""
        one_power = len(self.unknown) == 1 and isinstance(self._system, Components)
        if not (one_power or isinstance(self._system, Like)):
            raise InputError(
                "R must rise or fall with one power or one ratio of powers, as it does for one "
                "component or for like ones"
            )

    @np.errstate(all="ignore")
    def exact_interval(
        self, fit: Fit, level: float, quantity: Quantity | None = None
    ) -> tuple[Array, Array]:
        """The ends of the exact interval for R, or for another `quantity`."""
        if isinstance(quantity, Parameter):
            roles = [self._role_of(quantity.name)]
        else:
            self.check_exact_interval()
            quantity = quantity or Reliability(self._system)
            roles = list(self.unknown)
        tails = [(1 - level) / 2, (1 + level) / 2]
        r = self._failures[roles[0]]
        if len(roles) == 1:
            pivots = scipy.special.gammaincinv(r, tails) / r
        else:
            pivots = scipy.special.fdtri(2 * r, 2 * self._failures[roles[1]], tails)
        thetas = np.array([self._with_power_times(fit, roles[0], pivot) for pivot in pivots])
        low, high = np.sort(quantity.from_line(quantity.on_line(fit.likelihood, thetas)), axis=0)
        return low, high


def _are_powers_of_survival(roles: Sequence[DistributionGraphs], known: Collection[str]) -> bool:
    """Whether the common, known baseline is that of S and not that of F."""
    if all(graphs.support == roles[0].support for graphs in roles):
        unknown_by_side = []
        for survival in (False, True):
            baselines = {graphs.side(survival).power_form.baseline for graphs in roles}
            if len(baselines) == 1:
                low, high = roles[0].support
                unknown = (baselines.pop().names | low.names | high.names) - {"x", *known}
                if not unknown:
                    return survival
                unknown_by_side.append(sorted(unknown))
        if unknown_by_side:
            names = " and ".join(min(unknown_by_side, key=lambda names: len(names)))
            raise InputError(f"the baseline must be known; give {names} as known")
    raise InputError("every role must have F = G^a, or 1 - F = (1 - G)^a, with the same G")
