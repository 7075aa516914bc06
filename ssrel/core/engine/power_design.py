"""The design of a study of `powers`: the papers' model, and how to simulate it.

An estimator that gives the powers also gets an interval, of the MLE's kind but built round its
own estimates. There are two kinds.

- With two samples, of sizes n and m, the MLE of the ratio of the powers is the true ratio times
  an F(2n, 2m) variate. R depends on that ratio alone, so this gives an exact interval.
- With more samples, it is the delta method on logit R. The log of a power's MLE has a variance
  of about 1 / n. So if e = d(ln R) / d(ln power), the variance of ln R is about the sum of
  e**2 / n, and the standard error of logit R is that of ln R, divided by 1 - R.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from statistics import NormalDist

import numpy as np
import scipy  # loads scipy.special on first use, so that a worker starts sooner

from ssrel.core.engine import sampling
from ssrel.core.engine.errors import ParameterEstimates, TrueChances
from ssrel.core.engine.protocol import Outcomes, Plan, Row, Target, columns_by_role
from ssrel.core.estimators.base import Estimator
from ssrel.core.estimators.classical import MLE
from ssrel.core.estimators.sample import Sample
from ssrel.core.io.errors import InputError
from ssrel.core.numerics.finite_differences import elasticities
from ssrel.core.power_model import PowerModel
from ssrel.core.systems import Like
from ssrel.core.types import Array, Flags

# A block is long enough to spread Python's overhead, and short enough to stay near the processor.
# These sizes fix the random numbers that a seed gives, so a change needs a new `store.STREAM`.
BLOCK_REPLICATIONS = 2**14
BLOCK_VALUES = 2**19  # over all the samples of a block
WHOLE_BLOCK_VALUES = 2**18  # the same, for `run_on_whole_samples`
PIECE_BLOCKS = 32


@dataclass(frozen=True)
class PowerDesign(PowerModel):
    """A `PowerModel` that the engine can run. `protocol.Design` says what each method is for.

    The samples are drawn in the cheapest way that suits the estimators, unless a `sampler` is
    given.

    >>> from ssrel import InverseRayleigh
    >>> design = PowerDesign(InverseRayleigh(1), Like(), powers=(3, 1), sizes=(30, 30))
    >>> design.reliability, design.columns["strength_power"]
    (0.75, 3.0)
    """

    sampler: sampling.Sampler | None = field(default=None, repr=False, kw_only=True)

    mle = MLE()
    runs_user_code = False
    revision = 0

    @property
    def targets(self) -> list[Target]:
        return [Target(self.reliability, columns={})]

    @property
    def columns(self) -> Row:
        return {
            "family": self.family.name,
            **self.family.known,
            "system": self.system.name,
            **columns_by_role(self.system, self.powers, "_power"),
            **columns_by_role(self.system, self.sizes, "_size"),
        }

    @property
    def identity(self) -> str:
        """This text also seeds the random numbers, so it must never change."""
        family, system = self.family, self.system
        strengths = system.roles.count("strength")
        return repr((family.name, family.known, system.name, strengths, self.powers, self.sizes))

    def values_drawn(self, plan: Plan) -> int:
        if self._sampler_for(plan) is sampling.totals:
            return len(self.sizes)
        return sum(self.sizes)

    def resamples_drawn(self, plan: Plan) -> int:
        return 0

    def piece_size(self, plan: Plan) -> int:
        return PIECE_BLOCKS * self._block_size(plan)

    def run(self, plan: Plan, start: int, stop: int) -> Iterator[list[Outcomes]]:
        rng = sampling.random_generator(plan.seed, self.identity, start)
        blocks = self._blocks(rng, self._sampler_for(plan), stop - start, self._block_size(plan))
        # Unlike a loop, `map` lets go of one block's samples before the next are drawn.
        return map(partial(self._outcomes, plan), blocks)

    def run_on_whole_samples(self, plan: Plan) -> Iterator[list[Outcomes]]:
        rng = sampling.random_generator(plan.seed, self.identity)
        block_size = max(1, WHOLE_BLOCK_VALUES // sum(self.sizes))
        blocks = self._blocks(rng, sampling.contiguous_values, plan.replications, block_size)
        return map(partial(self._outcomes, plan), blocks)

    def failure_cause(self, estimator: Estimator, target: str) -> None:
        """Nothing is fitted by a search here, so a failure is the estimator's own doing."""

    def exact_columns(self, estimator: Estimator, target: Target) -> Mapping[str, float]:
        from ssrel.core.exact_risk import exact_columns  # loads scipy.special, unlike a worker

        return exact_columns(self, estimator)

    # Drawing.

    def _sampler_for(self, plan: Plan) -> sampling.Sampler:
        if self.sampler is not None:
            return self.sampler
        needs = {need for estimator in plan.estimators for need in estimator.needs}
        return sampling.cheapest(needs)

    def _block_size(self, plan: Plan) -> int:
        # Besides its samples, a replication holds a difference for each pair of estimators.
        pairs = len(plan.estimators) ** 2 // 2
        replications = BLOCK_VALUES // (self.values_drawn(plan) + pairs)
        return max(1, min(BLOCK_REPLICATIONS, replications))

    def _blocks(
        self,
        rng: np.random.Generator,
        sampler: sampling.Sampler,
        replications: int,
        block_size: int,
    ) -> Iterator[list[Sample]]:
        """A sample for each role, a block of replications at a time."""
        for first in range(0, replications, block_size):
            count = min(block_size, replications - first)
            yield [
                sampler(rng, source, self.sizes[position], position, count)
                for position, source in enumerate(self.sources)
            ]

    # Estimating.

    @cached_property
    def _truth(self) -> TrueChances:
        return TrueChances(self.system, self.reliability, self.failure_probability)

    def _outcomes(self, plan: Plan, samples: Sequence[Sample]) -> list[Outcomes]:
        errors = np.empty((len(plan.estimators), *samples[0].shape))
        covered = {}
        for row, estimator in enumerate(plan.estimators):
            chance, powers = self._truth.estimated_by(estimator, samples, self._chance)
            self._truth.write_errors(chance, out=errors[row])
            if plan.confidence_level and isinstance(powers, list):
                covered[row] = self._interval_covers(powers, chance, plan.confidence_level)
        return [Outcomes(errors, covered, intervals={})]

    def _chance(self, estimates: ParameterEstimates, works: bool) -> Array:
        if isinstance(estimates, Mapping):
            raise InputError(
                "in a study of `powers`, a function returns them as a tuple, not a dict"
            )
        if works:
            return np.asarray(self.system.reliability(estimates))
        return np.asarray(self.system.failure_probability(estimates))

    def _interval_covers(self, powers: Sequence[Array], chance: Array, level: float) -> Flags:
        """Whether the interval round these powers holds the true R."""
        upper_tail = (1 + level) / 2
        if isinstance(self.system, Like):
            return self._f_interval_covers(powers, upper_tail)
        return self._logit_interval_covers(powers, chance, upper_tail)

    def _f_interval_covers(self, powers: Sequence[Array], upper_tail: float) -> Flags:
        n, m = self.sizes
        f_quantiles = scipy.special.fdtri(2 * n, 2 * m, [1 - upper_tail, upper_tail])
        low, high = f_quantiles * self.powers[1] / self.powers[0]
        ratio = powers[1] / powers[0]
        return (low <= ratio) & (ratio <= high)

    def _logit_interval_covers(
        self, powers: Sequence[Array], chance: Array, upper_tail: float
    ) -> Flags:
        # The logit of 1 - R is that of R but for its sign, so either gives the same interval.
        if self._truth.near_one:
            true_chance = self.failure_probability
            slopes = elasticities(self.system.failure_probability, powers, chance)
        else:
            true_chance = self.reliability
            slopes = [np.asarray(slope) for slope in self.system.elasticities(powers)]

        terms = (slope * slope * (1 / n) for slope, n in zip(slopes, self.sizes, strict=True))
        variance_of_log = next(terms)
        for term in terms:
            variance_of_log += term

        # The test is |error in the logit| <= z * standard error. Both sides are multiplied by
        # 1 - chance and squared, which saves a division and a root in the hot loop.
        complement = 1 - chance
        odds_ratio = chance / complement * ((1 - true_chance) / true_chance)
        distance = np.log(odds_ratio) * complement
        z = NormalDist().inv_cdf(upper_tail)
        return distance * distance <= z**2 * variance_of_log
