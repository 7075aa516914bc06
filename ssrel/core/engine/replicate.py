"""Every replication's estimate, where a study would keep only their sums. An audit needs them."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np

from ssrel.core.engine.job import reuse_freed_memory
from ssrel.core.engine.protocol import (
    DEFAULT_CONFIDENCE_LEVEL,
    DEFAULT_RESAMPLES,
    Design,
    Outcomes,
    Plan,
)
from ssrel.core.estimators.base import Estimator
from ssrel.core.types import Array

Label = TypeVar("Label")


@np.errstate(all="ignore")
def replicate(
    design: Design,
    estimators: Mapping[Label, Estimator],
    replications: int,
    seed: int,
    intervals: Sequence[str] = (),
    confidence_level: float | None = None,
    resamples: int = DEFAULT_RESAMPLES,
) -> dict[Label, dict[str, Array]]:
    """For each estimator, its `estimate` in every replication, with NaN where it fails.

    What is estimated is the design's first target. `intervals` add arrays that are named as a
    study's columns, and a `confidence_level` adds `coverage` for a design of powers. Whole
    samples are always drawn, so the random numbers depend on the design and the seed alone.
    """
    design.check({str(label): estimator for label, estimator in estimators.items()})
    if intervals and confidence_level is None:
        confidence_level = DEFAULT_CONFIDENCE_LEVEL
    prepared = [design.prepared(estimator) for estimator in estimators.values()]
    plan = Plan(prepared, replications, seed, confidence_level, intervals, resamples)

    reuse_freed_memory()
    blocks = [of_targets[0] for of_targets in design.run_on_whole_samples(plan)]
    estimates = design.targets[0].true_value + np.hstack([block.errors for block in blocks])
    of_intervals = _interval_arrays(blocks, estimates.shape)

    results = {}
    for row, label in enumerate(estimators):
        arrays = {"estimate": estimates[row]}
        if row in blocks[0].covered:
            covered = np.hstack([block.covered[row] for block in blocks])
            arrays["coverage"] = np.where(np.isfinite(estimates[row]), covered, np.nan)
        for name, array in of_intervals.items():
            arrays[name] = array[row]
        results[label] = arrays
    return results


def _interval_arrays(blocks: Sequence[Outcomes], shape: tuple[int, ...]) -> dict[str, Array]:
    """Each interval's outcomes over all the blocks, with a row for each estimator."""
    arrays = {}
    for name in blocks[0].intervals:
        covered = np.hstack([block.intervals[name].covered for block in blocks])
        width = np.hstack([block.intervals[name].width for block in blocks])
        arrays[f"coverage_{name}"] = np.broadcast_to(covered, shape)
        arrays[f"width_{name}"] = np.broadcast_to(width, shape)
    return arrays
