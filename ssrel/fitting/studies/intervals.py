"""A study's intervals: their limits in each replication, and whether they hold the truth.

The limits come from `ssrel.fitting.methods`, `ssrel.fitting.inference`, a posterior or a user's
function. What is here of the bootstrap is the repeating of the whole experiment: new samples are
drawn from each replication's fitted model, by the same schemes.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ssrel.core.engine.protocol import IntervalOutcomes, Plan
from ssrel.core.io.errors import InputError
from ssrel.fitting import methods
from ssrel.fitting.inference.bootstrap import BOOTSTRAP_INTERVALS, Bootstrap
from ssrel.fitting.inference.quantities import Parameter, Quantity, Reliability
from ssrel.fitting.newton import Fit
from ssrel.fitting.studies.bayes_estimator import BAYES_INTERVALS, credible_limits
from ssrel.fitting.studies.experiment import Experiment
from ssrel.fitting.studies.own_intervals import Limits, OwnInterval
from ssrel.fitting.studies.simulated_data import SimulatedData, draw_data

INTERVALS = (*methods.INTERVALS, *BOOTSTRAP_INTERVALS, "exact", *BAYES_INTERVALS)
SMOOTH_PEAK_INTERVALS = (*methods.INTERVALS, "bootstrap-t")  # these need a standard error

# How many values a bootstrap draws at once: enough for NumPy, and few enough for the memory.
# It fixes the random numbers that a seed gives, so a change needs a new `store.STREAM`.
BOOTSTRAP_VALUES = 2**18


class BlockIntervals:
    """The intervals of a plan on one block of replications, for each of some `quantities`."""

    def __init__(
        self,
        data: SimulatedData,
        plan: Plan,
        quantities: Sequence[Quantity],
        own: Sequence[OwnInterval],
    ) -> None:
        self._data = data
        self._plan = plan
        self._quantities = quantities
        self._own = {interval.label: interval for interval in own}

    def outcomes(self, name: str, quantity: Quantity, truth: float) -> IntervalOutcomes:
        """Whether one kind of interval holds the `truth`, and how wide it is."""
        limits = self._limits_on_each_row(name, quantity)
        low = np.array([lower for lower, _ in limits])
        high = np.array([upper for _, upper in limits])
        width = high - low
        covered = (low <= truth) & (truth <= high)
        return IntervalOutcomes(np.where(np.isfinite(width), covered, np.nan), width)

    def _limits_on_each_row(self, name: str, quantity: Quantity) -> list[Limits]:
        data, level = self._data, self._plan.confidence_level
        assert level is not None
        parameter = quantity.name if isinstance(quantity, Parameter) else None
        if name in BAYES_INTERVALS:
            return credible_limits(name, data, self._plan.estimators, level, parameter)

        # No other interval belongs to an estimator, so one row serves them all.
        if name in self._own:
            return [self._own[name].limits(data, level, parameter)]
        if name in BOOTSTRAP_INTERVALS:
            return [self._bootstrap.interval(name, quantity, level)]
        if name == "exact":
            return [data.experiment.known_baseline.exact_interval(data.fit(), level, quantity)]
        return [methods.confidence_interval(name, data.fit(), quantity, level)]

    @cached_property
    def _bootstrap(self) -> Bootstrap:
        """The same resamples serve every quantity, and both kinds of interval."""
        refits = _refits(self._data, self._plan.resamples)
        studentised = "bootstrap-t" in self._plan.intervals
        return Bootstrap(self._data.fit(), self._quantities, refits, studentised)


def _refits(data: SimulatedData, resamples: int) -> Iterator[Fit]:
    """The MLE in each resample of each replication that has a fit, a batch at a time."""
    experiment = data.experiment
    fitted = data.fit().parameters
    row_of_resample = np.repeat(np.flatnonzero(data.fit().converged), resamples)
    batch_size = max(1, BOOTSTRAP_VALUES // sum(experiment.sizes))
    for start in range(0, row_of_resample.size, batch_size):
        batch = row_of_resample[start : start + batch_size]
        values = {name: fitted[name][batch, None] for name in experiment.free}
        resampled = draw_data(
            experiment, {**experiment.known, **values}, data.bootstrap_rng, len(batch)
        )
        yield resampled.fit()


def check_exact_interval(experiment: Experiment, quantities: Sequence[Quantity]) -> None:
    """Raise InputError unless each quantity has a pivot."""
    try:
        baseline = experiment.known_baseline
        if any(isinstance(quantity, Reliability) for quantity in quantities):
            baseline.check_exact_interval()
    except InputError as reason:
        raise InputError(f"the interval exact does not suit this design: {reason}") from None
