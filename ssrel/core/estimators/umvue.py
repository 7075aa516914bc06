"""The unbiased estimator of R with the least variance, when the baseline is known.

R is the chance of an event among one T from each sample, and the totals are complete and
sufficient. So the UMVUE is the chance of that event given the totals, under which a T from a
sample of n with total S exceeds t with probability (1 - t / S)**(n - 1).

Think of each T as a clock that rings at that time. A large value has a small T and rings early,
so every event here says which clocks ring before which.

References
----------
Lehmann, E. L. and Scheffe, H. (1950). Completeness, similar regions, and unbiased estimation:
part I. Sankhya 10, 305-340.

Tong, H. (1974). A note on the estimation of Pr{Y < X} in the exponential case. Technometrics 16,
625.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import comb
from typing import NamedTuple

import numpy as np
import scipy  # loads scipy.special on first use, so that a worker starts sooner

from ssrel.core.chances import Chances, at_least
from ssrel.core.estimators.base import Estimator
from ssrel.core.estimators.sample import Sample
from ssrel.core.fixed_load import ContinuousOrFixed
from ssrel.core.io.errors import InputError
from ssrel.core.numerics.special import LOG_NEGLIGIBLE
from ssrel.core.systems import Between, Like, System, Unlike
from ssrel.core.types import Array

_MOST_CANCELLATION = 10**6  # a weight this large in an alternating sum leaves nine decimal places
_JUST_BELOW_ONE = 1 - 2.0**-53
# Gauss nodes enough for one clock, which falls by at most exp(-40) over the range of the integral.
# A product of m clocks is narrower, and takes sqrt(m) times as many.
_NODES_FOR_ONE_CLOCK = 19


@dataclass(frozen=True)
class UMVUE(Estimator):
    """The uniformly minimum-variance unbiased estimator of R, for every system.

    For s-out-of-k from fewer than s strengths it can fall outside [0, 1].

    >>> from ssrel import InverseRayleigh
    >>> samples = [Sample(InverseRayleigh(1), 2, total=np.array([t])) for t in (1.0, 2.0)]
    >>> UMVUE().reliability(samples, Like())
    array([0.75])
    """

    least_size = 2

    def check(self, system: System, sources: Sequence[ContinuousOrFixed]) -> None:
        if isinstance(system, Like):
            _partial_fractions(system)  # raises if they would cancel too much

    def reliability(self, samples: Sequence[Sample], system: System) -> Array:
        return _chance(samples, system, works=True)

    def failure_probability(self, samples: Sequence[Sample], system: System) -> Array:
        return _chance(samples, system, works=False)


class _Clock(NamedTuple):
    """One T from a sample of n, given the sample's total."""

    n: int
    total: Array

    def log_survival(self, t: Array) -> Array:
        """ln P(T > t). It is kept finite beyond the total, since 0 times infinity is NaN."""
        return (self.n - 1) * np.log1p(-np.minimum(t / self.total, _JUST_BELOW_ONE))

    def has_rung(self, t: Array) -> Chances:
        """P(T <= t) and P(T > t)."""
        log_survival = self.log_survival(t)
        return Chances(-np.expm1(log_survival), np.exp(log_survival))

    def latest(self) -> Array:
        """The time by which it has rung for certain, or but for a chance lost in rounding."""
        return self.total * min(1, -LOG_NEGLIGIBLE / (self.n - 1))


def _chance(samples: Sequence[Sample], system: System, works: bool) -> Array:
    totals = np.broadcast_arrays(*(sample.total for sample in samples))
    clocks = []
    for sample, total in zip(samples, totals, strict=True):
        usable = (total > 0) & (total < np.inf)
        clocks.append(_Clock(sample.n, np.where(usable, total, np.nan)))

    if isinstance(system, Between):
        chance = _between(clocks, works)
    elif isinstance(system, Unlike):
        chance = _unlike(system, clocks, works)
    else:
        assert isinstance(system, Like)
        chance = _like(system, clocks, works)
        if samples[0].n < system.s:  # then it is no probability, and clipping would bias it
            return chance
    return np.clip(chance, 0, 1)  # a probability, but for rounding


def _between(clocks: Sequence[_Clock], works: bool) -> Array:
    strength, stress, upper = clocks
    if works:
        return _race(strength, later=[stress], earlier=[upper])
    too_weak = _race(stress, later=[strength])
    too_strong = _race(strength, later=[stress, upper])
    return too_weak + too_strong


def _unlike(system: Unlike, clocks: list[_Clock], works: bool) -> Array:
    """Sum over which stress is the largest, and so the first of them to ring."""
    strengths, stresses = clocks[: system.k], clocks[system.k :]
    chance = np.zeros_like(clocks[0].total)
    for i, stress in enumerate(stresses):
        other_stresses = stresses[:i] + stresses[i + 1 :]
        chance += _race(stress, later=other_stresses, earlier=strengths, s=system.s, enough=works)
    return chance


def _like(system: Like, clocks: Sequence[_Clock], works: bool) -> Array:
    """Each j a / (j a + b) is the R of one component whose clock runs j times as fast."""
    strength, stress = clocks
    chance = np.zeros_like(strength.total)
    for j, weight in _partial_fractions(system).items():
        faster = _Clock(strength.n, strength.total / j)
        if works:
            chance += weight * _race(faster, later=[stress])
        else:
            chance += weight * _race(stress, later=[faster])
    return chance


def _partial_fractions(system: Like) -> dict[int, int]:
    """For each j, the weight that makes R a weighted sum of j a / (j a + b)."""
    spare = system.k - system.s
    weights = {}
    for j in range(spare + 1, system.k + 1):
        weights[j] = (-1) ** (j - spare - 1) * comb(system.k, j) * comb(j - 1, spare)
        if abs(weights[j]) > _MOST_CANCELLATION:
            raise InputError(
                f"the UMVUE for {system.name} is an alternating sum that would lose its digits; "
                "it is available up to k = 15, and beyond that for small s"
            )
    return weights


def _race(
    clock: _Clock,
    later: Sequence[_Clock],
    earlier: Sequence[_Clock] = (),
    s: int = 1,
    enough: bool = True,
) -> Array:
    """The chance that `clock` rings before all of `later`, and after at least s of `earlier`.

    If `enough` is false, it is after fewer than s of them.

    This is an integral over the time t at which `clock` rings. The integrand is a polynomial
    between the times at which clocks run out, so each such piece has its own Gauss-Legendre rule.
    """
    end = np.min([other.latest() for other in (clock, *later)], axis=0)
    kinks = [np.minimum(other.latest(), end) for other in earlier]
    breaks = np.sort([np.zeros_like(end), *kinks, end], axis=0)
    clock_count = 1 + len(later) + len(earlier)
    nodes, weights = scipy.special.roots_sh_legendre(
        int(_NODES_FOR_ONE_CLOCK * np.sqrt(clock_count))
    )

    # The clock's density is (n - 1) / total times the survival function for a sample of n - 1.
    one_fewer = _Clock(clock.n - 1, clock.total)
    integral = np.zeros_like(end)
    for start, stop in pairwise(breaks):
        width = stop - start
        for node, weight in zip(nodes, weights, strict=True):
            t = start + node * width
            log_all_waiting = sum(other.log_survival(t) for other in later)
            height = np.exp(one_fewer.log_survival(t) + log_all_waiting)
            if earlier:
                height *= at_least(s, (other.has_rung(t) for other in earlier)).pick(enough)
            integral += weight * width * height
    return integral * (clock.n - 1) / clock.total
