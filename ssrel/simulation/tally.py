"""Running the replications of one design, in pieces that can be computed anywhere."""

import hashlib
import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from statistics import NormalDist
from typing import Any

import numpy as np
import scipy  # loads scipy.special on first use, so that a worker starts sooner

from ssrel.inference.estimators import MLE, Estimator
from ssrel.model.families import Array
from ssrel.model.systems import Like
from ssrel.simulation import sampling
from ssrel.simulation.design import Design
from ssrel.simulation.functions import OwnFunction
from ssrel.simulation.running import RunningMoments

# These fix the random numbers that a seed gives: a change needs a new `study.store.STREAM`.
BLOCK_REPLICATIONS = 2**14
BLOCK_VALUES = 2**19  # over all the samples of a block
PIECE_BLOCKS = 32


@dataclass(frozen=True)
class Tally:
    """Errors of each estimator, squared-error differences of each pair, and intervals that held."""

    errors: RunningMoments
    differences: RunningMoments
    covered: Array

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.errors + other.errors,
            self.differences + other.differences,
            self.covered + other.covered,
        )


@dataclass(frozen=True)
class Job:
    """One design's simulation. Its pieces depend on the seed and the design, and on no worker."""

    design: Design
    estimators: Mapping[str, Estimator]
    replications: int
    seed: int
    confidence_level: float | None = 0.95
    draw: sampling.Draw | None = None

    @cached_property
    def yardstick(self) -> int:
        """The place of the MLE, which efficiency is measured by. The user's own comes first."""
        for place, (label, each) in enumerate(self.estimators.items()):
            if label.lower() == "mle" and isinstance(each, OwnFunction) and not each.of_arrays:
                return place
        return [*self.estimators.values(), MLE()].index(MLE())

    @cached_property
    def compared(self) -> list[Estimator]:
        """The estimators, with the MLE added if it is missing."""
        sources, sizes = self.design.sources, self.design.sizes
        listed = [each.prepared(sources, sizes) for each in self.estimators.values()]
        return listed if self.yardstick < len(listed) else [*listed, MLE()]

    @cached_property
    def _draw(self) -> sampling.Draw:
        return self.draw or sampling.cheapest({need for e in self.compared for need in e.needs})

    @property
    def values_per_replication(self) -> int:
        """How many random numbers one replication draws."""
        return len(self.design.sizes) if self._draw is sampling.totals else sum(self.design.sizes)

    @property
    def _block(self) -> int:
        held = self.values_per_replication + len(self.compared) ** 2 // 2
        return max(1, min(BLOCK_REPLICATIONS, BLOCK_VALUES // held))

    @property
    def pieces(self) -> range:
        """The first replication of each piece."""
        return range(0, self.replications, PIECE_BLOCKS * self._block)

    def run_piece(self, start: int) -> Tally:
        """Simulate the piece that begins at replication `start`."""
        design_code = int.from_bytes(hashlib.sha256(self.design.identity.encode()).digest()[:16])
        seeds = np.random.SeedSequence(self.seed, spawn_key=(design_code, start))
        rng = np.random.Generator(np.random.PCG64(seeds))
        # Once glibc has freed one large array, it keeps a block's memory for the next block.
        np.empty(7 * BLOCK_VALUES)
        stop = min(start + self.pieces.step, self.replications)
        sizes = (min(self._block, stop - first) for first in range(start, stop, self._block))
        with np.errstate(all="ignore"):  # a failed replication becomes NaN, and is counted
            return reduce(operator.add, (self._run_block(rng, size) for size in sizes))

    @cached_property
    def _constants(self) -> tuple[Any, float, Any]:
        return self.design.sources, self.design.reliability, np.triu_indices(len(self.compared), 1)

    def _run_block(self, rng: np.random.Generator, size: int) -> Tally:
        sources, truth, (first, second) = self._constants
        system = self.design.system
        samples = [
            self._draw(rng, source, n, position, size)
            for position, (source, n) in enumerate(zip(sources, self.design.sizes, strict=True))
        ]
        errors = np.empty((len(self.compared), size))
        covered = np.full(len(self.compared), np.nan)
        for row, estimator in enumerate(self.compared):
            estimates = estimator.estimate(samples, system)
            if isinstance(estimates, list):
                powers, estimates = estimates, system.reliability(estimates)
                if level := self.confidence_level:
                    holds = self._interval_holds(powers, estimates, (1 + level) / 2)
                    covered[row] = np.count_nonzero(holds)
            np.subtract(estimates, truth, out=errors[row])
        differences = errors[first] ** 2 - errors[second] ** 2
        return Tally(RunningMoments.of(errors), RunningMoments.of(differences), covered)

    def _interval_holds(self, powers: Sequence[Array], estimates: Array, quantile: float) -> Any:
        """Whether the MLE's kind of interval, built round these estimates, contains R.

        That is the exact F interval for two samples, and the delta method on logit R for more.
        """
        design, truth = self.design, self._constants[1]
        if isinstance(design.system, Like):
            n, m = design.sizes
            bounds = scipy.special.fdtri(2 * n, 2 * m, [1 - quantile, quantile])
            low, high = bounds * design.powers[1] / design.powers[0]
            ratio = powers[1] / powers[0]
            return (low <= ratio) & (ratio <= high)
        slopes = design.system.elasticities(powers)
        variance = reduce(
            operator.iadd, (e * e * (1 / n) for e, n in zip(slopes, design.sizes, strict=True))
        )
        failure = 1 - estimates
        distance = np.log(estimates / failure * ((1 - truth) / truth)) * failure
        return distance * distance <= NormalDist().inv_cdf(quantile) ** 2 * variance
