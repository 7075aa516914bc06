"""Every replication's own result, for questions that summaries cannot answer."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from ssrel.inference.estimators import Estimator, Sample
from ssrel.model.power_families import Array
from ssrel.simulation.design import Design
from ssrel.simulation.tally import RESAMPLES, Job

Label = TypeVar("Label")

BLOCK_VALUES = 2**18  # over all the samples of a block


def _whole_samples(job: Job) -> Iterator[list[Sample]]:
    design, replications, rng = job.design, job.replications, job.generator()
    block = max(1, BLOCK_VALUES // sum(design.sizes))
    np.empty(7 * BLOCK_VALUES)  # once glibc has freed a large array, it reuses a block's memory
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
