"""Every replication's own result, for questions that summaries cannot answer."""

import hashlib
from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from ssrel.inference.estimators import Estimator, Sample
from ssrel.model.families import Array
from ssrel.simulation.design import Design

Label = TypeVar("Label")

BLOCK_VALUES = 2**18  # over all the samples of a block


def replicate(
    design: Design, estimators: Mapping[Label, Estimator], replications: int, seed: int
) -> dict[Label, dict[str, Array]]:
    """For each estimator, its `estimate` of R in every replication, with NaN where it fails.

    Whole samples are always drawn, so the random numbers depend on the design and the seed alone.
    """
    design.check({str(label): estimator for label, estimator in estimators.items()})
    code = int.from_bytes(hashlib.sha256(design.identity.encode()).digest()[:16])
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(code,)))
    block = max(1, BLOCK_VALUES // sum(design.sizes))
    roles = list(enumerate(zip(design.sources, design.sizes, strict=True)))
    estimates = {label: np.empty(replications) for label in estimators}
    np.empty(7 * BLOCK_VALUES)  # once glibc has freed a large array, it reuses a block's memory
    for start in range(0, replications, block):
        size = min(block, replications - start)
        # Transposed, so that each sample lies together in memory, where it is sorted quickly.
        samples = [
            Sample(source, n, position, t=rng.standard_exponential((size, n)).T / source.power)
            for position, (source, n) in roles
        ]
        with np.errstate(all="ignore"):
            for label, estimator in estimators.items():
                estimates[label][start : start + size] = estimator.reliability(
                    samples, design.system
                )
    return {label: {"estimate": values} for label, values in estimates.items()}
