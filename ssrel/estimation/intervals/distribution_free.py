"""R with no family assumed: the Mann-Whitney estimate, extended to every system."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy  # loads scipy.special on first use, so that a worker starts sooner

from ssrel.core.estimators.empirical import integrands
from ssrel.core.io.errors import InputError
from ssrel.core.systems import Chances, Like, System
from ssrel.core.types import Array, Flags
from ssrel.estimation.known_stress import Known
from ssrel.fitting.censored_sample import CensoredSample

_NUDGE = 1e-7


def _points(sample: CensoredSample) -> Array:
    """The values, with each that is not exact placed just inside its limit."""
    if sample.exact.all():
        return sample.values
    inside = np.nextafter(sample.values, np.where(sample.censored, np.inf, -np.inf))
    return np.where(sample.exact, sample.values, inside)


def _reaches_into(other: CensoredSample | Known, low: Array, high: Array) -> Flags:
    """Whether a sample or a known load may have a value strictly inside each range."""
    if isinstance(other, CensoredSample):
        return np.sort(other.low).searchsorted(high) > np.sort(other.high).searchsorted(
            low, "right"
        )
    if other.value is not None:
        return (low < other.value) & (other.value < high)
    return other.law.sf(low) > other.law.sf(high)


def obstacle(sources: Sequence[CensoredSample | Known]) -> str | None:
    """Why R cannot be estimated without a family, if it cannot."""
    for sample in (each for each in sources if isinstance(each, CensoredSample)):
        if sample.records or sample.summary:
            return f"{sample.name} holds {'records' if sample.records else 'only a mean and an SD'}"
        low, high = sample.low[~sample.exact], sample.high[~sample.exact]
        others = (each for each in sources if each is not sample)
        if low.size and any(_reaches_into(other, low, high).any() for other in others):
            return f"{sample.name} has censored values, whose order among the others is unknown"
    return None


def _masses(sources: Sequence[CensoredSample | Known]) -> list[tuple[Array, Array]]:
    """Each source as points and their weights. A known distribution fills the gaps between them."""
    masses = {}
    for i, each in enumerate(sources):
        if isinstance(each, CensoredSample):
            masses[i] = _points(each), each.counts
        elif each.value is not None:
            masses[i] = np.array([each.value]), np.ones(1)
    if spread := {
        i: s.law for i, s in enumerate(sources) if isinstance(s, Known) and i not in masses
    }:
        cuts = np.append(np.unique(np.concatenate([x for x, _ in masses.values()])), np.inf)
        for i, law in spread.items():
            below = law.cdf(cuts[:-1])
            masses[i] = np.nextafter(cuts, -np.inf), np.diff(below, prepend=0, append=1)
    return [masses[i] for i in range(len(sources))]


def _cells(sources: Sequence[CensoredSample | Known]) -> tuple[Any, bool]:
    """Each source's weight in each cell, in rising order, and whether any cell is shared.

    Only the order of the values matters, so a run of values from one source is one cell.
    """
    points, weights = zip(*_masses(sources), strict=True)
    order = (values := np.concatenate(points)).argsort(kind="stable")
    owners = np.repeat(np.arange(len(points), dtype=np.int8), list(map(len, points)))[order]
    rises, changes = np.diff(values[order]) > 0, np.diff(owners) != 0
    level = np.append(0, rises.cumsum())
    shared = np.zeros(level[-1] + 1, bool)
    shared[level[1:][changes & ~rises]] = True
    tied = shared[level]
    cell = np.append(0, (rises & (changes | tied[1:] | tied[:-1])).cumsum())
    size = cell[-1] + 1
    places = owners * size + cell
    counts = np.bincount(places, np.concatenate(weights)[order], len(points) * size)
    return counts.reshape(len(points), size), bool(shared.any())


class Empirical:
    """R for the samples' own distributions, with its variance and confidence limits.

    Tied values count as if shuffled: a tied pair is a half, and a tied triple a sixth. To that
    end each distinct value is a cell, over which every sample's share is spread evenly.
    """

    def __init__(self, samples: Sequence[CensoredSample | Known], system: System) -> None:
        if reason := obstacle(samples):
            raise InputError(
                f"{reason}, so the family empirical cannot be used; choose a fitted family"
            )
        self.system = system
        self.sizes = [each.n if isinstance(each, CensoredSample) else np.inf for each in samples]
        counts, tied = _cells(samples)
        totals = counts.sum(axis=1, keepdims=True)
        shares = list(counts / totals)
        self.method, self.held = "distribution-free score", None
        if isinstance(system, Like) and getattr(samples[1], "value", None) is not None:
            self.method = "exact binomial"
            self.held = (totals[0] - counts[0].cumsum() + counts[0] / 2) @ counts[1]
        degree = len(samples) + getattr(system, "k", 1) - 2
        nodes, weights = scipy.special.roots_sh_legendre(min(degree // 2 + 1, 64) if tied else 1)
        total, influences = np.zeros(2), np.zeros(counts.shape)
        for node, weight in zip(nodes, weights, strict=True):
            cdf = list(np.clip((counts.cumsum(axis=1) - (1 - node) * counts) / totals, 0, 1))
            works, fails = integrands(system, shares, cdf)
            total += weight * np.array([works.sum(), fails.sum()])
            for i, influence in enumerate(influences):
                by_share, by_cdf = self._derivatives(i, shares, cdf, works)
                influence += weight * (by_share + node * by_cdf - by_cdf.cumsum())
        self.chances: Chances = tuple(total / total.sum())
        self.variance = sum(
            share @ (influence - share @ influence) ** 2 / (n - 1)
            for share, influence, n in zip(shares, influences, self.sizes, strict=True)
        )

    def _derivatives(
        self, i: int, shares: list[Array], cdf: list[Array], works: Array
    ) -> tuple[Array, Array]:
        """Of the integrand, by sample i's share of a cell and by its distribution function."""

        def moved(shares: list[Array], cdf: list[Array]) -> Array:
            return integrands(self.system, shares, cdf)[0] - works

        nudge = np.copysign(_NUDGE, 0.5 - cdf[i])  # stays inside [0, 1]
        return (
            moved([*shares[:i], shares[i] + 1, *shares[i + 1 :]], cdf),
            moved(shares, [*cdf[:i], cdf[i] + nudge, *cdf[i + 1 :]]) / nudge,
        )

    def _trials(self, tail: float, success: bool) -> float:
        """How many independent systems the samples are worth, if every one of them `success`."""
        if not isinstance(self.system, Like):
            return min(self.sizes)
        (n, m), system = self.sizes, self.system if success else self.system.dual
        holds = tail ** (1 / n)
        chance = system.given([(holds, 1 - holds)])[0]
        return min(m, np.log(tail) / np.log(np.clip(chance, 1e-300, 1 - 1e-16)))

    def _binomial(self, held: float, tail: float, side: int) -> Chances:
        """Clopper and Pearson's limit, from the number of specimens that held a fixed load."""
        assert isinstance(self.system, Like)
        n = self.sizes[0]
        count = held if side == 1 else n - held
        chance = scipy.special.betaincinv(count, n - count + 1, tail) if count else 0.0
        holds, fails = (chance, 1 - chance)[::side]
        return self.system.given([(holds, fails)])

    def __call__(self, scores: Array) -> Chances:
        """The limits that lie `scores` normal deviates above the estimate."""
        works, fails = np.transpose([self._limit(score) for score in scores])
        return works, fails

    def _limit(self, score: float) -> Chances:
        """The limit that lies `score` normal deviates above the estimate.

        It is Wilson's limit for a proportion, from the number of trials that gives the estimated
        variance. But that variance vanishes with the overlap. So the limit also allows for the
        share of contrary values that samples of this size can miss altogether, which makes it
        exact when they do not overlap.
        """
        side = 1 if score <= 0 else -1  # an upper limit for R is a lower one for 1 - R
        chance, rest = self.chances[::side]
        tail = scipy.special.ndtr(-abs(score))
        if self.held is not None:
            return self._binomial(self.held, tail, side)
        limit = chance * tail ** (1 / self._trials(tail, success=side == 1))
        if spread := chance * rest:
            pull = score**2 * self.variance / spread
            wilson = chance**2 / (chance + pull / 2 + np.sqrt(pull * (spread + pull / 4)))
            limit = min(limit, wilson)
        return (limit, 1 - limit)[::side]
