"""The unbiased estimator of R with the least variance, when the baseline is known.

R is the chance of an event among one T from each sample, and the totals are complete and
sufficient. So the UMVUE is the chance of that event given the totals, under which a T from a
sample of n with total S exceeds t with probability (1 - t / S)**(n - 1).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import comb
from typing import Any

import numpy as np
from scipy import special

from ssrel.core.estimators.power_estimators import Estimator, Sample
from ssrel.core.families import Family
from ssrel.core.io.errors import InputError
from ssrel.core.systems import Between, Like, System, Unlike, at_least
from ssrel.core.types import Array

Clock = tuple[int, Array]  # a sample's size and total

_REACH = 40  # exp(-40) is lost in rounding
_MOST_CANCELLATION = 10**6  # leaves nine decimal places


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

    def check(self, system: System, sources: Sequence[Family]) -> None:
        if isinstance(system, Like):
            _partial_fractions(system)

    def reliability(self, samples: Sequence[Sample], system: System) -> Array:
        return _chance(samples, system, works=True)

    def failure_probability(self, samples: Sequence[Sample], system: System) -> Array:
        return _chance(samples, system, works=False)


def _chance(samples: Sequence[Sample], system: System, works: bool) -> Array:
    totals = np.broadcast_arrays(*(sample.total for sample in samples))
    clocks = [
        (sample.n, np.where((total > 0) & (total < np.inf), total, np.nan))
        for sample, total in zip(samples, totals, strict=True)
    ]
    # A large value has a small T, so the largest stress is the first to arrive.
    if isinstance(system, Between):
        strength, stress, upper = clocks
        if works:
            chance = _race(strength, later=[stress], earlier=[upper])
        else:
            chance = _race(stress, later=[strength]) + _race(strength, later=[stress, upper])
    elif isinstance(system, Unlike):
        strengths, stresses = clocks[: system.k], clocks[system.k :]
        chance = sum(
            _race(stress, stresses[:i] + stresses[i + 1 :], strengths, system.s, works)
            for i, stress in enumerate(stresses)
        )
    else:
        assert isinstance(system, Like)
        (n, total), stress = clocks
        chance = 0
        for j, weight in _partial_fractions(system).items():
            first, second = ((n, total / j), stress) if works else (stress, (n, total / j))
            chance = chance + weight * _race(first, [second])
        if n < system.s:
            return np.asarray(chance)
    return np.clip(chance, 0, 1)  # a probability, but for rounding


def _partial_fractions(system: Like) -> dict[int, int]:
    """The weights that make R a sum over j of j a / (j a + b)."""
    spare, weights = system.k - system.s, {}
    for j in range(spare + 1, system.k + 1):
        weights[j] = (-1) ** (j - spare - 1) * comb(system.k, j) * comb(j - 1, spare)
        if abs(weights[j]) > _MOST_CANCELLATION:
            raise InputError(
                f"the UMVUE for {system.name} is an alternating sum that would lose its digits; "
                "it is available up to k = 15, and beyond that for small s"
            )
    return weights


def _log_survival(n: int, total: Array, t: Array) -> Array:
    return (n - 1) * np.log1p(-np.minimum(t / total, 1 - 2.0**-53))


def _race(
    clock: Clock,
    later: Sequence[Clock],
    earlier: Sequence[Clock] = (),
    s: int = 1,
    enough: bool = True,
) -> Any:
    """The chance that `clock` arrives before all of `later`, and after at least s of `earlier`.

    Without `enough` it is after fewer than s of them.
    The integrand is a polynomial between the points where a clock runs out, so each such piece
    gets its own Gauss-Legendre rule.
    """

    def reach(n: int, total: Array) -> Array:
        return total * min(1, _REACH / (n - 1))

    n, total = clock
    end = np.min([reach(*each) for each in (clock, *later)], axis=0)
    breaks = np.sort([0 * end, end, *(np.minimum(reach(*each), end) for each in earlier)], axis=0)
    nodes, weights = special.roots_sh_legendre(int(19 * np.sqrt(len(later) + len(breaks) - 1)))
    chance = 0.0
    for start, stop in pairwise(breaks):
        for node, weight in zip(nodes, weights, strict=True):
            t = start + node * (stop - start)
            log_density = _log_survival(n - 1, total, t)
            term = np.exp(log_density + sum(_log_survival(*each, t) for each in later))
            if earlier:
                logs = (_log_survival(*each, t) for each in earlier)
                arrived = ((-np.expm1(log), np.exp(log)) for log in logs)
                term = term * at_least(s, arrived)[not enough]
            chance = chance + weight * (stop - start) * term
    return chance * (n - 1) / total
