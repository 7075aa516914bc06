"""The design of a study of `parameters`: an experiment, with the true values behind it."""

import math
from collections.abc import Iterator, Mapping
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
from ssrel.fitting.studies.bayes_estimator import BayesEstimator
from ssrel.fitting.studies.estimators import FitEstimator, check_estimator_suits
from ssrel.fitting.studies.experiment import Experiment
from ssrel.fitting.studies.failures import failure_cause
from ssrel.fitting.studies.intervals import interval_outcomes
from ssrel.fitting.studies.scheme_base import SamplingScheme
from ssrel.fitting.studies.simulated_data import SimulatedData, draw_data
from ssrel.formulas.frozen import FrozenDistribution
from ssrel.formulas.model import FormulaModel

# The Monte Carlo error of an MSE needs an error's fourth power, and floats end near 1e-308.
LEAST_CHANCE = 1e-70

# A block is long enough to spread Python's overhead, and short enough to stay near the processor.
# A piece is long enough to be worth sending to a worker, and short enough to share the work out.
# These sizes fix the numbers that a seed gives, so a change needs a new `store.STREAM`.
BLOCK_VALUES = 2**18  # over all the samples of a block
BLOCK_REPLICATIONS = 2**13
BLOCKS_IN_QUICK_PIECE = 8  # for the MLE alone
SLOW_PIECES_IN_BLOCK = 16  # for a posterior, a bootstrap or a user's function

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
    identity: str = field(init=False)  # compared in place of the first three, which have no hash

    mle = FitEstimator("mle")
    runs_user_code = False

    def __post_init__(self) -> None:
        assumptions = sorted(self.known.items()), sorted(self.model.ranges.items())
        object.__setattr__(self, "identity", f"{self.stream} {assumptions}")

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
        return [Target(self.reliability, columns={})]

    @property
    def columns(self) -> Row:
        texts = [distribution.text for distribution in self.model.distributions]
        columns = columns_by_role(self.system, texts, separator="; ")
        columns["system"] = self.system.name
        for name in sorted(self.model.parameters):
            clashes = name.partition("_")[0] in _COLUMN_WORDS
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

    def _check_values(self) -> None:
        self.model.checked_values(self.values)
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
        return plan.resamples if "bootstrap" in plan.intervals else 0

    @property
    def _block_size(self) -> int:
        return max(1, min(BLOCK_REPLICATIONS, BLOCK_VALUES // sum(self.sizes)))

    def piece_size(self, plan: Plan) -> int:
        slow_estimator = any(
            isinstance(estimator, OwnFunction | BayesEstimator) for estimator in plan.estimators
        )
        if slow_estimator or self.resamples_drawn(plan) > 0:
            return max(1, self._block_size // SLOW_PIECES_IN_BLOCK)
        if plan.intervals or len(plan.estimators) > 1:
            return self._block_size
        return BLOCKS_IN_QUICK_PIECE * self._block_size

    # The simulation.

    def run(self, plan: Plan, start: int, stop: int) -> Iterator[list[Outcomes]]:
        # Unlike a loop, `map` lets go of one block's data before the next are drawn.
        return map(partial(self.outcomes, plan), self.blocks(plan, start, stop))

    def run_on_whole_samples(self, plan: Plan) -> Iterator[list[Outcomes]]:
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
        """Find the intervals, and estimate R, in each replication of a block."""
        # The intervals come first, since a posterior finds its mean along with its interval.
        intervals = {
            name: interval_outcomes(name, data, plan, self.reliability) for name in plan.intervals
        }
        truth = TrueChances(self.system, self.reliability, self.failure_probability)
        errors = np.empty((len(plan.estimators), *data[0].shape))
        for row, estimator in enumerate(plan.estimators):
            estimates = truth.estimated_by(estimator, data, self._chance)
            truth.write_errors(estimates.chance, out=errors[row])
        return [Outcomes(errors, covered={}, intervals=intervals)]

    def _chance(self, estimates: ParameterEstimates, works: bool) -> Array:
        reliability, failure_probability = self.experiment.chances(estimates)
        return np.asarray(reliability if works else failure_probability)

    def failure_cause(self) -> str | None:
        return failure_cause(self.experiment, self.values)

    def exact_columns(self, estimator: Estimator, target: Target) -> Mapping[str, float]:
        """An exact risk needs a known baseline, so there is none here."""
        return {"exact_mean": math.nan, "exact_mse": math.nan}
