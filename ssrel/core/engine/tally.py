"""The sums that a study keeps in place of its replications, so that its memory stays flat."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from ssrel.core.engine.protocol import Outcomes
from ssrel.core.engine.running_moments import RunningMoments
from ssrel.core.types import Array, Indices


@cache
def estimator_pairs(count: int) -> tuple[Indices, ...]:
    """The first and the second row of each pair among `count` estimators."""
    return np.triu_indices(count, 1)


@dataclass(frozen=True)
class IntervalTally:
    """The moments of `IntervalOutcomes`."""

    covered: RunningMoments
    width: RunningMoments

    def __add__(self, other: "IntervalTally") -> "IntervalTally":
        return IntervalTally(self.covered + other.covered, self.width + other.width)


@dataclass(frozen=True)
class Tally:
    """All that the summary needs to know of some replications, for one target.

    The sum of two tallies is the tally of both sets of replications.
    """

    errors: RunningMoments  # of each estimator
    differences: RunningMoments  # between the squared errors of each of the `estimator_pairs`
    covered: Array  # how often each estimator's own interval held the truth; NaN if it has none
    intervals: Mapping[str, IntervalTally]
    errors_without_mle_failures: RunningMoments | None  # None if the MLE never failed
    left_out: frozenset[int] = frozenset()  # as in `Outcomes`

    @classmethod
    def of(cls, outcomes: Outcomes, mle_row: int) -> "Tally":
        """The tally of one block."""
        errors = outcomes.errors
        estimators, replications = errors.shape
        moments = RunningMoments.of(errors)

        without_mle_failures = None
        if moments.count[mle_row] < replications:
            mle_worked = np.isfinite(errors[mle_row])
            without_mle_failures = RunningMoments.of(np.where(mle_worked, errors, np.nan))

        first, second = estimator_pairs(estimators)
        differences = RunningMoments.of(errors[first] ** 2 - errors[second] ** 2)

        covered = np.full(estimators, np.nan)
        for row, flags in outcomes.covered.items():
            covered[row] = np.count_nonzero(flags)

        intervals = {
            name: IntervalTally(
                RunningMoments.of(interval.covered), RunningMoments.of(interval.width)
            )
            for name, interval in outcomes.intervals.items()
        }
        return cls(
            moments, differences, covered, intervals, without_mle_failures, outcomes.left_out
        )

    @property
    def errors_where_mle_worked(self) -> RunningMoments:
        """The errors that can be compared with the MLE's."""
        if self.errors_without_mle_failures is None:
            return self.errors
        return self.errors_without_mle_failures

    def __add__(self, other: "Tally") -> "Tally":
        if self.errors_without_mle_failures is None and other.errors_without_mle_failures is None:
            without_mle_failures = None
        else:
            without_mle_failures = self.errors_where_mle_worked + other.errors_where_mle_worked
        return Tally(
            self.errors + other.errors,
            self.differences + other.differences,
            self.covered + other.covered,
            {name: self.intervals[name] + other.intervals[name] for name in self.intervals},
            without_mle_failures,
            self.left_out & other.left_out,
        )


def add_up(parts: Iterable[Sequence[Tally]]) -> Sequence[Tally]:
    """The sum, for each target, of the tallies of some blocks or pieces.

    They are added in the order given, so that the rounding is always the same.
    """
    remaining = iter(parts)
    totals = next(remaining)
    for part in remaining:
        totals = [total + tally for total, tally in zip(totals, part, strict=True)]
    return totals
