"""What the engine asks of a design, and what it gets back.

The engine hands a design a `Plan`, and gets the `Outcomes` of each block of replications. How
the samples are drawn, and how an estimate or an interval is found, is the design's business.
`PowerDesign` is the design of a study of `powers`, and `ssrel.fitting.studies` has that of a
study of `parameters`.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from ssrel.core.estimators.base import Estimator
from ssrel.core.systems import System
from ssrel.core.types import Array, Flags

DEFAULT_CONFIDENCE_LEVEL = 0.95
DEFAULT_RESAMPLES = 399  # 2.5% of 399 + 1 is a whole number, so no percentile is interpolated

# One row of a table of results, or a part of one, by the names of its columns.
Row = dict[str, str | float]


@dataclass(frozen=True)
class Plan:
    """What to compute on a design's samples."""

    estimators: Sequence[Estimator]  # each `prepared` by the design
    replications: int
    seed: int
    confidence_level: float | None  # None asks for no coverage
    intervals: Sequence[str]  # by names that the design knows
    resamples: int  # for a bootstrap


class Target(NamedTuple):
    """A quantity that the estimators estimate, such as R."""

    true_value: float
    columns: Row  # tell its rows from those of the design's other targets


class IntervalOutcomes(NamedTuple):
    """What one kind of interval gave. Both arrays are NaN where it was not found.

    They have a row for each of the plan's estimators, or just one if all share the interval.
    """

    covered: Array  # 1 where it held the true value, and 0 where it missed
    width: Array


class Outcomes(NamedTuple):
    """What a block of replications gave for one target.

    Each array has a row for each of the plan's estimators, and a column for each replication.
    """

    errors: Array  # the estimate minus the true value, or NaN where the estimator failed
    covered: Mapping[int, Flags]  # for each row whose estimator has an interval of its own
    intervals: Mapping[str, IntervalOutcomes]  # for each of the plan's intervals
    left_out: frozenset[int] = frozenset()  # the rows whose estimators do not estimate this target


class Design(Protocol):
    """A true model and a way to sample it. A design is hashable, and can be pickled."""

    # What is true, and how it is labelled.

    @property
    def system(self) -> System:
        """The rule for when the strengths withstand the stresses."""

    @property
    def sizes(self) -> tuple[int, ...]:
        """The size of the sample for each of the system's roles."""

    @property
    def reliability(self) -> float:
        """The true R."""

    @property
    def failure_probability(self) -> float:
        """The true 1 - R."""

    @property
    def targets(self) -> Sequence[Target]:
        """What is estimated. The results have a row for each target and estimator."""

    @property
    def columns(self) -> Row:
        """The design as the leading columns of a table."""

    @property
    def identity(self) -> str:
        """Text that equal designs share, and no others. Saved results are found by it."""

    @property
    def runs_user_code(self) -> bool:
        """Whether it holds a function, which `identity` cannot describe."""

    @property
    def revision(self) -> int:
        """It rises when a later release finds estimates where an earlier one counted failures."""

    # Its estimators.

    @property
    def mle(self) -> Estimator:
        """The estimator that the others' efficiency is measured against."""

    def check(self, estimators: Mapping[str, Estimator]) -> None:
        """Raise InputError unless the design can be sampled, and suits every estimator."""

    def prepared(self, estimator: Estimator) -> Estimator:
        """The same estimator, knowing what it needs to read of this design's samples."""

    # How much work a plan is.

    def values_drawn(self, plan: Plan) -> int:
        """How many random numbers the samples of one replication take."""

    def resamples_drawn(self, plan: Plan) -> int:
        """How many more sets of samples one replication draws, for a bootstrap."""

    def piece_size(self, plan: Plan) -> int:
        """How many replications a worker takes at a time."""

    # The simulation.

    def run(self, plan: Plan, start: int, stop: int) -> Iterator[Sequence[Outcomes]]:
        """For each block of the piece from `start` to `stop`, the outcomes for each target."""

    def run_on_whole_samples(self, plan: Plan) -> Iterator[Sequence[Outcomes]]:
        """The same for all replications, on samples that do not depend on the estimators."""

    def failure_cause(self, estimator: Estimator, target: str) -> str | None:
        """Why an estimator of a target often fails and what to try, if the design can tell."""

    def exact_columns(self, estimator: Estimator, target: Target) -> Mapping[str, float]:
        """The estimator's `exact_mean` and `exact_mse`, which are NaN if there are none."""


def columns_by_role(
    system: System, values: Sequence[str | float], suffix: str = "", separator: str = " "
) -> Row:
    """A column for each role, from a value for each sample. Several values become text.

    >>> from ssrel.core.systems import Unlike
    >>> columns_by_role(Unlike(s=1, k=2), [10, 20, 30], "_size")
    {'strength_size': '10 20', 'stress_size': 30}
    """
    by_role: dict[str, list[str | float]] = {}
    for role, value in zip(system.roles, values, strict=True):
        by_role.setdefault(role, []).append(value)

    columns: Row = {}
    for role, of_role in by_role.items():
        if len(of_role) == 1:
            columns[role + suffix] = of_role[0]
        else:
            columns[role + suffix] = separator.join(str(value) for value in of_role)
    return columns
