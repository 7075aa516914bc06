"""Running the replications of one design, in pieces that can be computed anywhere."""

import hashlib
import operator
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np

from ssrel.inference.estimators import MLE, Estimator
from ssrel.model.families import Array
from ssrel.simulation import sampling
from ssrel.simulation.coverage import NEAR_ONE, interval_holds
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

    def values_drawn(self, sizes: tuple[int, ...]) -> int:
        """How many random numbers one replication draws at these sizes."""
        return len(sizes) if self._draw is sampling.totals else sum(sizes)

    @property
    def _block(self) -> int:
        held = self.values_drawn(self.design.sizes) + len(self.compared) ** 2 // 2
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

    def _run_block(self, rng: np.random.Generator, size: int) -> Tally:
        design, system = self.design, self.design.system
        samples = [
            self._draw(rng, source, n, position, size)
            for position, (source, n) in enumerate(zip(design.sources, design.sizes, strict=True))
        ]
        errors = np.empty((len(self.compared), size))
        covered = np.full(len(self.compared), np.nan)
        for row, estimator in enumerate(self.compared):
            result = estimator.estimate(samples, system)
            powers = result if isinstance(result, list) else None
            if design.failure_probability < NEAR_ONE:
                estimates = (
                    system.failure_probability(powers)
                    if powers
                    else estimator.failure_probability(samples, system)
                )
                np.subtract(design.failure_probability, estimates, out=errors[row])
            else:
                estimates = system.reliability(powers) if powers else result
                np.subtract(estimates, design.reliability, out=errors[row])
            if powers and self.confidence_level:
                holds = interval_holds(design, powers, estimates, self.confidence_level)
                covered[row] = np.count_nonzero(holds)
        first, second = self._pairs
        differences = errors[first] ** 2 - errors[second] ** 2
        return Tally(RunningMoments.of(errors), RunningMoments.of(differences), covered)

    @cached_property
    def _pairs(self) -> Any:
        return np.triu_indices(len(self.compared), 1)
