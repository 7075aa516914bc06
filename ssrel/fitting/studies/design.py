"""The design of a study of `parameters`: an experiment, with the true values behind it."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from ssrel.core.engine.errors import ParameterEstimates, TrueChances
from ssrel.core.engine.protocol import Outcomes, Plan, Row, Target, columns_by_role
from ssrel.core.engine.sampling import random_generator
from ssrel.core.estimators.base import Estimator
from ssrel.core.estimators.user_functions import OwnFunction
from ssrel.core.fixed_load import FixedLoad
from ssrel.core.io.errors import InputError
from ssrel.core.systems import System
from ssrel.core.types import Array
from ssrel.fitting.inference.bootstrap import BOOTSTRAP_INTERVALS
from ssrel.fitting.inference.quantities import Parameter, Quantity, Reliability
from ssrel.fitting.newton import Fit
from ssrel.fitting.studies.bayes_estimator import BayesEstimator
from ssrel.fitting.studies.estimators import (
    FitEstimator,
    check_estimator_suits,
    parameter_estimates,
)
from ssrel.fitting.studies.experiment import Experiment
from ssrel.fitting.studies.failures import failure_cause, trial_fit
from ssrel.fitting.studies.intervals import BlockIntervals, check_exact_interval
from ssrel.fitting.studies.own_intervals import OwnInterval
from ssrel.fitting.studies.scheme_base import SamplingScheme
from ssrel.fitting.studies.simulated_data import SimulatedData, draw_data
from ssrel.formulas.frozen import FrozenDistribution
from ssrel.formulas.model import FormulaModel

RELIABILITY = "R"  # among the names of targets

# The Monte Carlo error of an MSE needs an error's fourth power, and floats end near 1e-308.
LEAST_CHANCE = 1e-70

# A block is long enough to spread Python's overhead, and short enough to stay near the processor.
# A piece is long enough to be worth sending to a worker, and short enough to share the work out.
# These sizes fix the numbers that a seed gives, so a change needs a new `store.STREAM`.
BLOCK_VALUES = 2**18  # over all the samples of a block
BLOCK_REPLICATIONS = 2**13
BLOCKS_IN_QUICK_PIECE = 8  # for the MLE alone
BAYES_PIECES_IN_BLOCK = 8
SLOW_PIECES_IN_BLOCK = 16  # for a bootstrap or a user's function

# The first words of the other columns of a table. A parameter must not take the place of one.
_COLUMN_WORDS = {
    *("strength", "stress", "upper", "system", "known", "estimator"),
    *("R", "mean", "bias", "mse", "failed", "empirical", "efficiency", "coverage", "width"),
    *("best", "exact", "replications", "seed", "version"),
}


@dataclass(frozen=True)
class ParameterDesign:
    """The fields of an `Experiment`, and the true `values` of the model's parameters.

    `ssrel.core.engine.protocol.Design` says what each method is for.
    """

    model: FormulaModel = field(compare=False)
    values: Mapping[str, float] = field(compare=False)
    known: Mapping[str, float] = field(compare=False)
    sizes: tuple[int, ...]
    schemes: tuple[SamplingScheme, ...]
    target_names: tuple[str, ...] = ()  # R and parameters; if none, R has no column to name it
    own_intervals: tuple[OwnInterval, ...] = ()  # a plan asks for these by their labels
    identity: str = field(init=False)  # compared in place of the first three, which have no hash

    mle = FitEstimator("mle")

    def __post_init__(self) -> None:
        assumptions = sorted(self.known.items()), sorted(self.model.ranges.items())
        targets = f" {self.target_names}" if self.target_names else ""
        object.__setattr__(self, "identity", f"{self.stream} {assumptions}{targets}")

    @property
    def runs_user_code(self) -> bool:
        return bool(self.own_intervals)

    @property
    def stream(self) -> str:
        """The text that seeds the random numbers, which must therefore never change.

        It leaves out `known`, so that designs which differ only there see the same samples.
        """
        distributions = [(part.text, str(part.support)) for part in self.model.distributions]
        values = sorted(self.values.items())
        schemes = [str(scheme) for scheme in self.schemes]
        system = self.system
        return repr((distributions, system.name, system.roles, values, self.sizes, schemes))

    @cached_property
    def experiment(self) -> Experiment:
        """All of the design that an estimator may see."""
        return Experiment(self.model, self.known, self.sizes, self.schemes)

    @property
    def free(self) -> list[str]:
        """The parameters that are estimated."""
        return self.experiment.free

    @property
    def system(self) -> System:
        return self.model.system

    @cached_property
    def sources(self) -> list[FrozenDistribution | FixedLoad]:
        """The true distribution of each sample."""
        return [distribution.at(self.values) for distribution in self.model.distributions]

    @cached_property
    def failure_probability(self) -> float:
        return float(self.model.failure_probability(dict(self.values)))

    @cached_property
    def reliability(self) -> float:
        if self.failure_probability < 0.5:  # then subtracting loses nothing, and saves an integral
            return 1 - self.failure_probability
        return float(self.model.reliability(dict(self.values)))

    @property
    def targets(self) -> list[Target]:
        if not self.target_names:
            return [Target(self.reliability, columns={})]
        return [
            Target(self.reliability if name == RELIABILITY else self.values[name], {"target": name})
            for name in self.target_names
        ]

    @property
    def _quantities(self) -> list[Quantity]:
        """How each target follows from a fit."""
        return [
            Reliability(self.system)
            if name == RELIABILITY
            else Parameter(name, *self.model.ranges[name])
            for name in self.target_names or [RELIABILITY]
        ]

    @property
    def planned_failures(self) -> Row:
        """Columns such as `strength_failures`, for the roles whose schemes name a number."""
        counts = [
            scheme.planned_failures(n) or ""
            for scheme, n in zip(self.schemes, self.sizes, strict=True)
        ]
        columns = columns_by_role(self.system, counts, "_failures")
        return {name: count for name, count in columns.items() if str(count).strip()}

    @property
    def columns(self) -> Row:
        texts = [read.as_read or read.text for read in self.model.distributions]
        columns = columns_by_role(self.system, texts, separator="; ")
        columns["system"] = self.system.name
        for name in sorted(self.model.parameters):
            clashes = name.partition("_")[0] in _COLUMN_WORDS
            clashes |= name == "target" and bool(self.target_names)
            columns[f"true_{name}" if clashes else name] = self.values[name]
        known = [f"{name}={value:.12g}" for name, value in self.known.items()]
        columns["known"] = " ".join(known) if known else "none"
        columns |= columns_by_role(self.system, self.sizes, "_size")
        schemes = [str(scheme) for scheme in self.schemes]
        columns |= columns_by_role(self.system, schemes, "_sampling", separator="; ")
        return columns

    # Checking.

    def check(self, estimators: Mapping[str, Estimator]) -> None:
        self._check_values()
        roles = zip(self.system.roles, self.sizes, self.sources, self.schemes, strict=True)
        for role, n, source, scheme in roles:
            if not isinstance(source, FixedLoad):
                scheme.check(f"sampling.{role}.{scheme.name}", role, n, source)
        for estimator in estimators.values():
            estimator.check(self.system, self.sources)
            check_estimator_suits(estimator, self.experiment)

    def built_in(self, intervals: Collection[str]) -> list[str]:
        """Those of the intervals that are not the user's own, whatever those are called."""
        own = [interval.label for interval in self.own_intervals]
        return [name for name in intervals if name not in own]

    def check_intervals(self, names: Collection[str]) -> None:
        """Raise InputError unless the design suits each of these intervals."""
        for interval in self.own_intervals:
            interval.check(self.system)
        if "exact" in self.built_in(names):
            check_exact_interval(self.experiment, self._quantities)

    def _check_values(self) -> None:
        self.model.checked_values(self.values)
        for name in self.target_names:
            if name != RELIABILITY and name not in self.free:
                raise InputError(
                    f"the target {name} is not estimated; it must be R or a parameter that is not "
                    "under `known`"
                )
        if not self.free:
            raise InputError(
                "the model has no parameter left to estimate; write a parameter as a name, as in "
                "weibull(shape=c, scale=a), and give its true value under parameters"
            )
        if min(self.reliability, self.failure_probability) < LEAST_CHANCE:
            values = ", ".join(f"{name} = {value:g}" for name, value in self.values.items())
            raise InputError(
                f"at {values}, R is within {LEAST_CHANCE:g} of 0 or 1, where its errors are too "
                "small to measure"
            )

    def prepared(self, estimator: Estimator) -> Estimator:
        """Whole samples are always drawn, so an estimator need not say what it reads."""
        return estimator

    # How much work a plan is.

    def values_drawn(self, plan: Plan) -> int:
        return sum(self.sizes)

    def resamples_drawn(self, plan: Plan) -> int:
        has_bootstrap = any(name in BOOTSTRAP_INTERVALS for name in self.built_in(plan.intervals))
        return plan.resamples if has_bootstrap else 0

    @property
    def _block_size(self) -> int:
        return max(1, min(BLOCK_REPLICATIONS, BLOCK_VALUES // sum(self.sizes)))

    def piece_size(self, plan: Plan) -> int:
        slow_estimator = any(isinstance(estimator, OwnFunction) for estimator in plan.estimators)
        if slow_estimator or self.own_intervals or self.resamples_drawn(plan) > 0:
            return max(1, self._block_size // SLOW_PIECES_IN_BLOCK)
        if any(isinstance(estimator, BayesEstimator) for estimator in plan.estimators):
            return max(1, self._block_size // BAYES_PIECES_IN_BLOCK)
        if plan.intervals or len(plan.estimators) > 1:
            return self._block_size
        return BLOCKS_IN_QUICK_PIECE * self._block_size

    # The simulation.

    def run(self, plan: Plan, start: int, stop: int) -> Iterator[list[Outcomes]]:
        # Unlike a loop, `map` lets go of one block's data before the next are drawn.
        return map(partial(self.outcomes, plan), self.blocks(plan, start, stop))

    def run_on_whole_samples(self, plan: Plan) -> Iterator[list[Outcomes]]:
        self.check_intervals(plan.intervals)
        return self.run(plan, 0, plan.replications)

    def blocks(self, plan: Plan, start: int, stop: int) -> Iterator[SimulatedData]:
        """The data of the replications from `start` to `stop`, a block at a time.

        Each block has its own random numbers, and is drawn whole even if a piece takes only a
        part of it. So the samples do not depend on the size of the pieces, or on the estimators.
        """
        start_of_first_block = start - start % self._block_size
        for first in range(start_of_first_block, stop, self._block_size):
            count = min(self._block_size, plan.replications - first)
            rows = range(max(start - first, 0), min(stop - first, count))
            rng = random_generator(plan.seed, self.stream, first)
            yield draw_data(self.experiment, self.values, rng, count, rows)

    def outcomes(self, plan: Plan, data: SimulatedData) -> list[Outcomes]:
        """Find the intervals and the estimates of each target, in each replication of a block."""
        # The intervals come first, since a posterior finds its mean along with its interval.
        quantities = self._quantities
        block = BlockIntervals(data, plan, quantities, self.own_intervals)
        outcomes = []
        for target, quantity in zip(self.targets, quantities, strict=True):
            intervals = {
                name: block.outcomes(name, quantity, target.true_value) for name in plan.intervals
            }
            errors = np.full((len(plan.estimators), *data[0].shape), np.nan)
            left_out = set()
            for row, estimator in enumerate(plan.estimators):
                if not isinstance(quantity, Parameter):
                    estimates = self._truth.estimated_by(estimator, data, self._chance)
                    self._truth.write_errors(estimates.chance, out=errors[row])
                elif (found := parameter_estimates(estimator, data, quantity.name)) is not None:
                    errors[row] = found - target.true_value
                else:
                    left_out.add(row)
            outcomes.append(Outcomes(errors, {}, intervals, frozenset(left_out)))
        return outcomes

    @property
    def _truth(self) -> TrueChances:
        return TrueChances(self.system, self.reliability, self.failure_probability)

    def _chance(self, estimates: ParameterEstimates, works: bool) -> Array:
        reliability, failure_probability = self.experiment.chances(estimates)
        return np.asarray(reliability if works else failure_probability)

    def failure_cause(self, estimator: Estimator, target: str) -> str | None:
        parameter = None if target == RELIABILITY else target
        return failure_cause(self.experiment, self.values, estimator, parameter)

    @cached_property
    def _trial_fit(self) -> Fit | None:
        return trial_fit(self.experiment, self.values)

    @np.errstate(all="ignore")
    def lacks_standard_errors(self) -> bool:
        """Whether the MLE often lies on a boundary at which some target has no standard error."""
        fit = self._trial_fit
        if fit is None or not fit.on_boundary.any():
            return False
        bases = [quantity.smooth_fit(fit).basis for quantity in self._quantities]
        return any(np.isnan(basis[fit.on_boundary]).any() for basis in bases)

    @property
    def revision(self) -> int:
        """It is 1 if the MLE may lie on a boundary, which the first releases took for a failure."""
        fit = self._trial_fit
        if fit is None:
            return 0
        has_range_ends = not all(edge.is_threshold for edge in fit.likelihood.objective.edges)
        return int(has_range_ends or fit.on_boundary.any())

    def exact_columns(self, estimator: Estimator, target: Target) -> Mapping[str, float]:
        """An exact risk needs a known baseline, so there is none here."""
        return {"exact_mean": math.nan, "exact_mse": math.nan}
