"""One design's simulation, cut into pieces that can be computed anywhere."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ssrel.core.engine.protocol import (
    DEFAULT_CONFIDENCE_LEVEL,
    DEFAULT_RESAMPLES,
    Design,
    Outcomes,
    Plan,
)
from ssrel.core.engine.tally import Tally, add_up
from ssrel.core.estimators.base import Estimator
from ssrel.core.estimators.user_functions import OwnFunction

# More than a block's arrays take, and less than the 32 MB up to which glibc adapts.
_REUSED_BYTES = 28 * 2**20


def reuse_freed_memory() -> None:
    """Make glibc keep one block's memory for the next, which is quicker than asking again.

    It gives large arrays back to the system at once, until it has seen a larger one freed.
    This array is never written to, so it costs nothing.
    """
    np.empty(_REUSED_BYTES, dtype=np.uint8)


@dataclass(frozen=True)
class Job:
    """A design and what to run on it. Its numbers depend on nothing else."""

    design: Design
    estimators: Mapping[str, Estimator]  # by their labels
    replications: int
    seed: int
    confidence_level: float | None = DEFAULT_CONFIDENCE_LEVEL
    intervals: tuple[str, ...] = ()
    resamples: int = DEFAULT_RESAMPLES

    @cached_property
    def mle_row(self) -> int:
        """The place of the MLE among the plan's estimators.

        A chapter's own function of samples counts as the MLE if it has that label. If there is no
        MLE among the estimators, it is run after them.
        """
        for row, (label, estimator) in enumerate(self.estimators.items()):
            takes_samples = isinstance(estimator, OwnFunction) and not estimator.of_arrays
            if takes_samples and label.lower() == "mle":
                return row
        for row, estimator in enumerate(self.estimators.values()):
            if estimator == self.design.mle:
                return row
        return len(self.estimators)

    @cached_property
    def plan(self) -> Plan:
        """What the design is asked to compute."""
        estimators = [self.design.prepared(estimator) for estimator in self.estimators.values()]
        if self.mle_row == len(estimators):
            estimators.append(self.design.mle)
        return Plan(
            estimators,
            self.replications,
            self.seed,
            self.confidence_level,
            self.intervals,
            self.resamples,
        )

    @property
    def pieces(self) -> range:
        """The first replication of each piece."""
        return range(0, self.replications, self.design.piece_size(self.plan))

    def run_piece(self, start: int) -> Sequence[Tally]:
        """Simulate the piece that begins at replication `start`, and tally each target."""
        stop = min(start + self.pieces.step, self.replications)
        reuse_freed_memory()
        with np.errstate(all="ignore"):  # a failed replication becomes NaN, and is counted
            blocks = self.design.run(self.plan, start, stop)
            return add_up(map(self._tally_block, blocks))

    def _tally_block(self, block: Sequence[Outcomes]) -> list[Tally]:
        return [Tally.of(outcomes, self.mle_row) for outcomes in block]
