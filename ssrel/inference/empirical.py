"""R with no family assumed: the Mann-Whitney estimate, extended to every system."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from ssrel.inference.chances import Chances, integrands
from ssrel.inference.samples import Measured
from ssrel.io.errors import InputError
from ssrel.model.families import Array
from ssrel.model.systems import Like, System

_NUDGE = 1e-7


class Empirical:
    """R for the samples' own distributions, with its variance and confidence limits.

    Tied values count as if shuffled: a tied pair is a half, and a tied triple a sixth. To that
    end each distinct value is a cell, over which every sample's share is spread evenly.
    """

    def __init__(self, samples: Sequence[Measured], system: System) -> None:
        for sample in samples:
            if sample.censored.any():
                raise InputError(
                    f"{sample.name} has censored values, whose order among the others is unknown, "
                    "so the family empirical cannot be used; choose a fitted family"
                )
        self.system, self.sizes = system, [sample.n for sample in samples]
        cells = np.unique(np.concatenate([sample.values for sample in samples]))
        counts = [np.diff(s.values.searchsorted(cells, "right"), prepend=0) for s in samples]
        shares = [count / n for count, n in zip(counts, self.sizes, strict=True)]
        tied = sum(map(np.count_nonzero, counts)) > cells.size
        degree = len(samples) + getattr(system, "k", 1) - 2
        nodes, weights = special.roots_sh_legendre(min(degree // 2 + 1, 64) if tied else 1)
        total, influences = np.zeros(2), np.zeros((len(samples), cells.size))
        for node, weight in zip(nodes, weights, strict=True):
            below = [count.cumsum() - (1 - node) * count for count in counts]
            cdf = [each / n for each, n in zip(below, self.sizes, strict=True)]
            works, fails = integrands(system, shares, cdf, [1 - each for each in cdf])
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
            return integrands(self.system, shares, cdf, [1 - each for each in cdf])[0] - works

        nudge = np.copysign(_NUDGE, 0.5 - cdf[i])  # stays inside [0, 1]
        return (
            moved([*shares[:i], shares[i] + 1, *shares[i + 1 :]], cdf),
            moved(shares, [*cdf[:i], cdf[i] + nudge, *cdf[i + 1 :]]) / nudge,
        )

    def _trials(self, tail: float, success: bool) -> float:
        """How many independent systems the samples are worth, if every one of them `success`."""
        if not isinstance(self.system, Like):
            return min(self.sizes)
        (n, m), k = self.sizes, self.system.k
        s = self.system.s if success else k - self.system.s + 1
        chance = special.betainc(s, k - s + 1, tail ** (1 / n))
        return min(m, np.log(tail) / np.log(np.clip(chance, 1e-300, 1 - 1e-16)))

    def __call__(self, score: float) -> Chances:
        """The limit that lies `score` normal deviates above the estimate.

        It is Wilson's limit for a proportion, from the number of trials that gives the estimated
        variance. But that variance vanishes with the overlap. So the limit also allows for the
        share of contrary values that samples of this size can miss altogether, which makes it
        exact when they do not overlap.
        """
        side = 1 if score <= 0 else -1  # an upper limit for R is a lower one for 1 - R
        chance, rest = self.chances[::side]
        tail = special.ndtr(-abs(score))
        limit = chance * tail ** (1 / self._trials(tail, success=side == 1))
        if spread := chance * rest:
            pull = score**2 * self.variance / spread
            wilson = chance**2 / (chance + pull / 2 + np.sqrt(pull * (spread + pull / 4)))
            limit = min(limit, wilson)
        return (limit, 1 - limit)[::side]
