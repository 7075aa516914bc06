"""R with no family assumed: the Mann-Whitney estimate, extended to every system.

The estimate is R for the samples' own distributions. For one component that is the share of all
pairs in which the strength exceeds the stress. Tied values count as if shuffled, so that a tied
pair is a half and a tied triple a sixth. To that end the line is cut into cells, and within a cell
each sample's share is spread evenly.

The influence of a value is the derivative of R with respect to its share of its sample. The
variance of the estimate is the sum, over the samples, of the variance of their influences over
their size. For one component that is DeLong's variance.

A confidence limit is Wilson's for a proportion, from the number of trials that gives this variance.
But the variance vanishes with the overlap of the samples. So the limit also allows for the share of
contrary values that samples of this size can miss altogether, which makes it exact when they do
not overlap. Against a fixed load or capacity the values are binomial trials, and the limits are
Clopper and Pearson's.

References
----------
Mann, H. B. and Whitney, D. R. (1947). On a test of whether one of two random variables is
stochastically larger than the other. Annals of Mathematical Statistics 18, 50-60.

DeLong, E. R., DeLong, D. M. and Clarke-Pearson, D. L. (1988). Comparing the areas under two or
more correlated receiver operating characteristic curves. Biometrics 44, 837-845.

Wilson, E. B. (1927). Probable inference, the law of succession, and statistical inference. Journal
of the American Statistical Association 22, 209-212.

Clopper, C. J. and Pearson, E. S. (1934). The use of confidence or fiducial limits illustrated in
the case of the binomial. Biometrika 26, 404-413.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from ssrel.core.chances import Chances
from ssrel.core.estimators.empirical import integrands
from ssrel.core.io.errors import InputError
from ssrel.core.numerics.finite_differences import forward_difference
from ssrel.core.systems import Components, Like, System
from ssrel.core.types import Array, Numbers
from ssrel.estimation.intervals.pooled_order import (
    PooledCells,
    SampleOrKnown,
    pool_into_cells,
    why_family_needed,
)
from ssrel.estimation.known_roles import KnownRole
from ssrel.fitting.censored_sample import CensoredSample

_CDF_STEP = 1e-7  # It balances the error of a forward difference against rounding.
_MOST_NODES = 64  # This is exact for up to some 127 components, and bounds the time for more.

# A chance is kept between these, so that its logarithm is finite and not zero.
_LEAST_CHANCE = 1e-300
_GREATEST_CHANCE = 1 - 1e-16


class DistributionFreeLimits:
    """R for the samples' own distributions, with its variance and its confidence limits."""

    def __init__(self, sources: Sequence[SampleOrKnown], system: System) -> None:
        """`sources` has a sample, or what is known, for each of the system's roles."""
        reason = why_family_needed(sources)
        if reason:
            raise InputError(
                f"{reason}, so the family empirical cannot be used; choose a fitted family"
            )
        self.system = system
        self._sizes = [_size(source) for source in sources]
        cells = pool_into_cells(sources)
        self.estimate, influences = _estimate_and_influences(cells, system)
        self.variance = 0.0
        for shares, influence, n in zip(cells.shares, influences, self._sizes, strict=True):
            self.variance += shares @ (influence - shares @ influence) ** 2 / (n - 1)

        self.method = "distribution-free score"
        self._survivors: float | None = None
        if isinstance(system, Like) and any(map(_is_fixed, sources)):
            self.method = "exact binomial"
            self._survivors = _pairs_that_hold(cells)

    def at(self, z: Array) -> Chances:
        works, fails = np.transpose([self._limit(deviate) for deviate in z])
        return Chances(works, fails)

    def _limit(self, z: float) -> Chances:
        tail = special.ndtr(-abs(z))
        if self._survivors is not None:
            return self._binomial_limit(self._survivors, tail, lower=z <= 0)
        works, fails = np.array(self.estimate)
        if z <= 0:
            limit = self._lower_limit(works, fails, z, self._equivalent_trials(tail, works=True))
            return Chances(limit, 1 - limit)
        # An upper limit for R is a lower one for 1 - R.
        limit = self._lower_limit(fails, works, z, self._equivalent_trials(tail, works=False))
        return Chances(1 - limit, limit)

    def _lower_limit(self, chance: float, complement: float, z: float, trials: float) -> float:
        """The lower limit for a chance: Wilson's, or less if the samples may have missed more."""
        # If all of n trials succeed, the exact lower limit is tail^(1/n).
        allowing_for_missed = chance * special.ndtr(-abs(z)) ** (1 / trials)
        trial_variance = chance * complement
        if trial_variance == 0:
            return allowing_for_missed
        # Wilson's limit p solves (chance - p)^2 = c p (1 - p), where c is z^2 over the number of
        # trials. This form of the lower root has no subtraction to lose digits in.
        c = z**2 * self.variance / trial_variance
        wilson = chance**2 / (chance + c / 2 + np.sqrt(c * (trial_variance + c / 4)))
        return min(allowing_for_missed, wilson)

    def _equivalent_trials(self, tail: float, works: bool) -> float:
        """How many independent systems the samples are worth, if each `works`, or else fails."""
        if not isinstance(self.system, Like):
            return min(self._sizes)
        strengths, stresses = self._sizes
        # The strengths bound the chance for one component, and so for the system. They are worth
        # the number of whole systems that would give the same bound.
        system = self.system if works else self.system.dual
        component_bound = tail ** (1 / strengths)
        system_bound, _ = system.conditional_chances(
            [Chances(component_bound, 1 - component_bound)]
        )
        system_bound = np.clip(system_bound, _LEAST_CHANCE, _GREATEST_CHANCE)
        return min(stresses, np.log(tail) / np.log(system_bound))

    def _binomial_limit(self, survivors: float, tail: float, lower: bool) -> Chances:
        """The limit for like components, from the number of specimens that held."""
        assert isinstance(self.system, Like)
        n = min(self._sizes)  # The fixed value counts as endless.
        if lower:
            holds = _clopper_pearson(survivors, n, tail)
            return self.system.conditional_chances([Chances(holds, 1 - holds)])
        fails = _clopper_pearson(n - survivors, n, tail)
        return self.system.conditional_chances([Chances(1 - fails, fails)])


def _clopper_pearson(successes: float, trials: float, tail: float) -> float:
    """The chance of success at which so many successes or more have the probability `tail`."""
    if successes == 0:
        return 0.0
    return special.betaincinv(successes, trials - successes + 1, tail)


def _size(source: SampleOrKnown) -> float:
    """A known role is as good as an endless sample."""
    return source.n if isinstance(source, CensoredSample) else np.inf


def _is_fixed(source: SampleOrKnown) -> bool:
    return isinstance(source, KnownRole) and source.fixed_value is not None


def _pairs_that_hold(cells: PooledCells) -> float:
    """How many strengths exceed a fixed load, or stresses lie below a fixed capacity.

    A tie counts as a half.
    """
    strengths, stresses = cells.weights
    above_each_cell = strengths.sum() - strengths.cumsum()
    return float((above_each_cell + strengths / 2) @ stresses)


def _estimate_and_influences(cells: PooledCells, system: System) -> tuple[Chances, Array]:
    """R and 1 - R, and for each source the influence of its share of each cell, but for a constant.

    Across a cell each distribution function rises in a straight line. So the integrand of R is a
    polynomial there, which Gauss-Legendre quadrature integrates exactly.
    """
    weights, shares = cells.weights, list(cells.shares)
    totals = weights.sum(axis=1, keepdims=True)
    chances = np.zeros(2)
    influences = np.zeros(weights.shape)
    nodes, node_weights = special.roots_sh_legendre(_nodes_needed(cells, system))
    for node, node_weight in zip(nodes, node_weights, strict=True):
        cdfs = list(np.clip((weights.cumsum(axis=1) - (1 - node) * weights) / totals, 0, 1))
        works, fails = integrands(system, shares, cdfs)
        chances += node_weight * np.array([np.sum(works), np.sum(fails)])
        for source in range(len(shares)):
            by_share, by_cdf = _derivatives(system, shares, cdfs, source, works)
            # A cell's share also adds to the distribution function: in part in the cell itself,
            # and in full in all later ones. The sum over those is a constant less the running sum.
            influences[source] += node_weight * (by_share + node * by_cdf - by_cdf.cumsum())
    reliability, failure_probability = chances / chances.sum()
    return Chances(reliability, failure_probability), influences


def _nodes_needed(cells: PooledCells, system: System) -> int:
    """Gauss-Legendre quadrature with n nodes is exact up to the degree 2n - 1."""
    if not cells.has_ties:
        return 1
    components = system.k if isinstance(system, Components) else 1
    degree = len(cells.weights) + components - 2
    return min(degree // 2 + 1, _MOST_NODES)


def _derivatives(
    system: System, shares: list[Array], cdfs: list[Array], source: int, works: Numbers
) -> tuple[Array, Array]:
    """Of the integrand `works`, by one source's share of a cell and by its F there."""

    def with_share_moved(step: Numbers) -> Numbers:
        moved = list(shares)
        moved[source] = shares[source] + step
        return integrands(system, moved, cdfs)[0]

    def with_cdf_moved(step: Numbers) -> Numbers:
        moved = list(cdfs)
        moved[source] = cdfs[source] + step
        return integrands(system, shares, moved)[0]

    # The integrand is linear in a share, so any step is exact. A step in F must stay in [0, 1].
    towards_middle = np.copysign(_CDF_STEP, 0.5 - cdfs[source])
    return (
        forward_difference(with_share_moved, works, step=1.0),
        forward_difference(with_cdf_moved, works, step=towards_middle),
    )
