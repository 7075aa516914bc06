"""Running the replications of one design, in pieces that can be computed anywhere."""

import hashlib
import operator
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ssrel.core.engine import sampling
from ssrel.core.engine.design import Design
from ssrel.core.engine.power_design import NEAR_ONE
from ssrel.core.engine.running_moments import RunningMoments
from ssrel.core.estimators.power_estimators import Estimator, Sample
from ssrel.core.estimators.user_functions import OwnFunction
from ssrel.core.types import Array

# These fix the random numbers that a seed gives: a change needs a new `store.STREAM`.
BLOCK_REPLICATIONS = 2**14
BLOCK_VALUES = 2**19  # over all the samples of a block
WHOLE_BLOCK_VALUES = 2**18  # where whole samples are always drawn
PIECE_BLOCKS = 32

RESAMPLES = 399  # for the bootstrap: 2.5% of 399 + 1 is a whole number

Label = TypeVar("Label")


class Outcomes(NamedTuple):
    """What each replication of a block gave, with NaN for a failure."""

    errors: Array  # a row for each estimator
    holds: dict[int, Any]  # by row, for those that give powers: see `interval_holds`
    intervals: Array  # for each of `Job.distinct_intervals`, whether it held R, then its width


@dataclass(frozen=True)
class Tally:
    """Errors of each estimator, squared-error differences of each pair, and intervals."""

    errors: RunningMoments
    differences: RunningMoments
    covered: Array
    beside_mle: RunningMoments | None = None  # the errors where the MLE worked, if it ever failed
    intervals: RunningMoments | None = None

    def __add__(self, other: "Tally") -> "Tally":
        beside = None
        if self.beside_mle or other.beside_mle:
            beside = (self.beside_mle or self.errors) + (other.beside_mle or other.errors)
        return Tally(
            self.errors + other.errors,
            self.differences + other.differences,
            self.covered + other.covered,
            beside,
            self.intervals + other.intervals if self.intervals and other.intervals else None,
        )


@dataclass(frozen=True)
class Job:
    """One design's simulation. Its pieces depend on the seed and the design, and on no worker."""

    design: Any  # a `Design` or a `ModelDesign`
    estimators: Mapping[str, Estimator]
    replications: int
    seed: int
    confidence_level: float | None = 0.95
    draw: sampling.Draw | None = None
    intervals: tuple[str, ...] = ()
    resamples: int = RESAMPLES

    @cached_property
    def yardstick(self) -> int:
        """The place of the MLE, which efficiency is measured by. The user's own comes first."""
        for place, (label, each) in enumerate(self.estimators.items()):
            if label.lower() == "mle" and isinstance(each, OwnFunction) and not each.of_arrays:
                return place
        return [*self.estimators.values(), self.design.mle].index(self.design.mle)

    @cached_property
    def compared(self) -> list[Estimator]:
        """The estimators, with the MLE added if it is missing."""
        listed = [self.design.prepared(each) for each in self.estimators.values()]
        return listed if self.yardstick < len(listed) else [*listed, self.design.mle]

    def interval_of(self, name: str, estimator: Estimator) -> tuple[str, Estimator]:
        """The interval on an estimator's row, and the estimator that it is built round."""
        if name != "credible":
            return name, self.design.mle
        return name, next(each for each in (estimator, *self.compared) if hasattr(each, "priors"))

    @cached_property
    def distinct_intervals(self) -> list[tuple[str, Estimator]]:
        """The intervals that have to be computed."""
        wanted = (self.interval_of(name, each) for name in self.intervals for each in self.compared)
        return list(dict.fromkeys(wanted))

    @property
    def _of_powers(self) -> bool:
        return isinstance(self.design, Design)

    @cached_property
    def _draw(self) -> sampling.Draw:
        return self.draw or sampling.cheapest({need for e in self.compared for need in e.needs})

    def values_drawn(self, sizes: tuple[int, ...]) -> int:
        """How many random numbers a replication's samples take at these sizes."""
        return len(sizes) if self._of_powers and self._draw is sampling.totals else sum(sizes)

    @cached_property
    def _block(self) -> int:
        values = self.values_drawn(self.design.sizes)
        if not self._of_powers:  # then the samples do not depend on the estimators
            return max(1, WHOLE_BLOCK_VALUES // max(values, 32))
        held = values + len(self.compared) ** 2 // 2
        return max(1, min(BLOCK_REPLICATIONS, BLOCK_VALUES // held))

    @property
    def pieces(self) -> range:
        """The first replication of each piece. Slow work is cut finer, to share it out."""
        step = PIECE_BLOCKS * self._block
        if not self._of_powers:
            slow = any(isinstance(e, OwnFunction) or hasattr(e, "priors") for e in self.compared)
            if slow or "bootstrap" in self.intervals:
                step = max(1, self._block // 16)
            else:
                step = self._block * (1 if self.intervals or self.compared[1:] else 8)
        return range(0, self.replications, step)

    def generator(self, *place: int) -> np.random.Generator:
        """The random numbers of this seed and design, at a place among the replications."""
        code = int.from_bytes(hashlib.sha256(self.design.stream.encode()).digest()[:16])
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(code, *place)))

    def run_piece(self, start: int) -> Tally:
        """Simulate the piece that begins at replication `start`."""
        stop = min(start + self.pieces.step, self.replications)
        with np.errstate(all="ignore"):  # a failed replication becomes NaN, and is counted
            blocks = map(self.outcomes, self.blocks(start, stop))
            return reduce(operator.add, map(self._tally, blocks))

    def blocks(self, start: int, stop: int) -> Iterator[Sequence[Sample]]:
        """The samples of these replications, a block at a time."""
        # Once glibc has freed one large array, it keeps a block's memory for the next block.
        np.empty(7 * BLOCK_VALUES)
        rng = self.generator(start)
        for first in range(start - start % self._block, stop, self._block):
            size = min(self._block, self.replications - first)
            if self._of_powers:
                yield self.design.draw(rng, size, self._draw)
            else:  # a piece may be a part of a block
                rows = range(max(start - first, 0), min(stop - first, size))
                yield self.design.draw(self.generator(first), size, rows)

    def outcomes(self, samples: Any) -> Outcomes:
        """Estimate R, and find the intervals, in each replication of a block."""
        design, level = self.design, self.confidence_level
        intervals = []
        for name, around in self.distinct_intervals:
            low, high = samples.limits(name, around, level, self.resamples)
            held = (low <= design.reliability) & (design.reliability <= high)
            intervals += [np.where(np.isfinite(high - low), held, np.nan), high - low]
        works = design.failure_probability >= NEAR_ONE
        errors, holds = np.empty((len(self.compared), *samples[0].shape)), {}
        for row, estimator in enumerate(self.compared):
            result = estimator.estimate(samples, design.system)
            if isinstance(result, list | dict):
                chance = design.chance(result, works)
            else:
                chance = result if works else estimator.failure_probability(samples, design.system)
            if works:
                np.subtract(chance, design.reliability, out=errors[row])
            else:
                np.subtract(design.failure_probability, chance, out=errors[row])
            if isinstance(result, list) and level and self._of_powers:
                holds[row] = design.interval_holds(result, chance, level)
        return Outcomes(errors, holds, np.array(intervals))

    @cached_property
    def _pairs(self) -> Any:
        return np.triu_indices(len(self.compared), 1)

    def _tally(self, outcomes: Outcomes) -> Tally:
        (errors, holds, intervals), (first, second) = outcomes, self._pairs
        moments, beside = RunningMoments.of(errors), None
        if moments.count[self.yardstick] < errors.shape[1]:
            beside = RunningMoments.of(errors + 0 * errors[self.yardstick])
        covered = np.full(len(errors), np.nan)
        covered[list(holds)] = [np.count_nonzero(each) for each in holds.values()]
        differences = RunningMoments.of(errors[first] ** 2 - errors[second] ** 2)
        of_intervals = RunningMoments.of(intervals) if self.intervals else None
        return Tally(moments, differences, covered, beside, of_intervals)


def _whole_samples(job: Job) -> Iterator[list[Sample]]:
    design, replications, rng = job.design, job.replications, job.generator()
    block = max(1, WHOLE_BLOCK_VALUES // sum(design.sizes))
    np.empty(7 * WHOLE_BLOCK_VALUES)  # as in `Job.blocks`
    for start in range(0, replications, block):
        size = min(block, replications - start)
        # Transposed, so that each sample lies together in memory, where it is sorted quickly.
        yield [
            Sample(source, n, position, t=rng.standard_exponential((size, n)).T / source.power)
            for position, (source, n) in enumerate(zip(design.sources, design.sizes, strict=True))
        ]


@np.errstate(all="ignore")
def replicate(
    design: Any,
    estimators: Mapping[Label, Estimator],
    replications: int,
    seed: int,
    intervals: Sequence[str] = (),
    confidence_level: float | None = None,
    resamples: int = RESAMPLES,
) -> dict[Label, dict[str, Array]]:
    """For each estimator, its `estimate` of R in every replication, with NaN where it fails.

    `intervals` add arrays named as a study's columns, and so does a `confidence_level` for a
    design of powers. Whole samples are always drawn, so the random numbers depend on the design
    and the seed alone.
    """
    design.check({str(label): estimator for label, estimator in estimators.items()})
    numbered = {str(row): estimator for row, estimator in enumerate(estimators.values())}
    level = confidence_level or (0.95 if intervals else None)
    job = Job(design, numbered, replications, seed, level, None, tuple(intervals), resamples)
    blocks = _whole_samples(job) if isinstance(design, Design) else job.blocks(0, replications)
    errors, holds, of_intervals = zip(*map(job.outcomes, blocks), strict=True)
    estimates, measures = design.reliability + np.hstack(errors), np.hstack(of_intervals)
    results = {}
    for row, (label, estimator) in enumerate(estimators.items()):
        results[label] = found = {"estimate": estimates[row]}
        if row in holds[0]:
            found["coverage"] = np.hstack([each[row] for each in holds]) + 0 * estimates[row]
        for name in intervals:
            place = 2 * job.distinct_intervals.index(job.interval_of(name, estimator))
            found[f"coverage_{name}"], found[f"width_{name}"] = measures[place : place + 2]
    return results
