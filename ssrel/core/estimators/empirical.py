"""The empirical estimator: R for the samples' own distributions, with no family.

R is an integral, as in R = integral of S_strength(y) f_stress(y) dy. Put each sample's empirical
distribution in place of the true one, and it becomes a sum over the pooled values. For one
strength and one stress, that sum is the share of all pairs in which the strength is the larger,
which is the Mann-Whitney statistic over n m.

References
----------
Birnbaum, Z. W. (1956). On a use of the Mann-Whitney statistic. Proceedings of the Third Berkeley
Symposium on Mathematical Statistics and Probability, 1, 13-17.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod

import numpy as np

from ssrel.core.estimators.base import Estimator
from ssrel.core.estimators.sample import Sample
from ssrel.core.systems import Between, Components, System
from ssrel.core.types import Array


@dataclass(frozen=True)
class EmpiricalEstimator(Estimator):
    """R for the samples' own distributions. Their values are taken to have no ties.

    >>> from ssrel import InverseRayleigh
    >>> from ssrel.core.systems import Like
    >>> strength = Sample(InverseRayleigh(1), 2, x=np.array([[2.0], [4.0]]))
    >>> stress = Sample(InverseRayleigh(1), 2, x=np.array([[1.0], [3.0]]))
    >>> EmpiricalEstimator().reliability([strength, stress], Like())
    array([0.75])
    """

    needs = frozenset({"drawn"})

    def reliability(self, samples: Sequence[Sample], system: System) -> Array:
        works, _ = _integrands_at_pooled_values(samples, system)
        return _sum_unless_lost(works, samples)

    def failure_probability(self, samples: Sequence[Sample], system: System) -> Array:
        _, fails = _integrands_at_pooled_values(samples, system)
        return _sum_unless_lost(fails, samples)


def _integrands_at_pooled_values(samples: Sequence[Sample], system: System) -> tuple[Array, Array]:
    """Each has a row for each pooled value in rising order, and a column for each replication."""
    sizes = [len(sample.x) for sample in samples]
    order = np.concatenate([sample.x for sample in samples]).argsort(axis=0)
    sample_of_value = np.repeat(np.arange(len(samples)), sizes)[order]

    masses, cdfs = [], []
    for position, n in enumerate(sizes):
        in_sample = sample_of_value == position
        masses.append(in_sample / n)
        cdfs.append(np.cumsum(in_sample, axis=0) / n)
    return integrands(system, masses, cdfs)


def _sum_unless_lost(integrand: Array, samples: Sequence[Sample]) -> Array:
    """Values that overflowed or were rounded together have no order, so they give NaN."""
    lost = np.any([sample.lost for sample in samples], axis=0)
    return np.where(lost, np.nan, integrand.sum(axis=0))


def integrands(
    system: System, densities: Sequence[Array], cdfs: Sequence[Array]
) -> tuple[Array, Array]:
    """The integrands of R and of 1 - R, from each role's density (or mass) and F at some points.

    For P(Y < X < Z) the integral is over the strength, and otherwise over the largest stress.
    """
    if isinstance(system, Between):
        density = densities[0]
        works, fails = system.conditional_chances([(1 - cdf, cdf) for cdf in cdfs[1:]])
    else:
        assert isinstance(system, Components)
        strengths = system.roles.count("strength")
        density = _density_of_largest(densities[strengths:], cdfs[strengths:])
        works, fails = system.conditional_chances([(1 - cdf, cdf) for cdf in cdfs[:strengths]])
    return density * works, density * fails


def _density_of_largest(densities: Sequence[Array], cdfs: Sequence[Array]) -> Array:
    """The largest is at a point when one value is there, and all the others are below it."""
    terms = []
    for position, density in enumerate(densities):
        others_below = prod(cdf for other, cdf in enumerate(cdfs) if other != position)
        terms.append(density * others_below)
    return np.asarray(sum(terms))
