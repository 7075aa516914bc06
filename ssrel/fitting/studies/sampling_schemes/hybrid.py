"""Censoring that has both a plan of failures and a time: hybrid, progressive hybrid and adaptive.

Which units fail and which leave then depends on the sample. But each choice rests only on what has
been seen so far, so the likelihood is the usual one: ln f for each failure, and ln S for each unit
that leaves, at the time when it does. Only the weights differ between replications.

References
----------
Epstein, B. (1954). Truncated life tests in the exponential case. Annals of Mathematical Statistics,
25, 555-564.

Kundu, D. and Joarder, A. (2006). Analysis of Type-II progressively hybrid censored data.
Computational Statistics and Data Analysis, 50, 2509-2528.

Ng, H. K. T., Kundu, D. and Chan, P. S. (2009). Statistical analysis of exponential lifetimes under
an adaptive Type-II progressive censoring scheme. Naval Research Logistics, 56, 687-698.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from ssrel.core.io.errors import input_error
from ssrel.core.types import Array
from ssrel.fitting.studies.sampling_schemes.censoring import (
    ProgressiveCensoring,
    TypeICensoring,
    TypeIICensoring,
)
from ssrel.fitting.studies.scheme_base import SamplingScheme, Variates
from ssrel.fitting.terms import Term
from ssrel.formulas.frozen import FrozenDistribution


@dataclass(frozen=True)
class HybridCensoring(SamplingScheme):
    """The test ends at the `first`, or the `last`, of the r-th failure and a fixed time.

    The values are in rising order. A unit that survives is given the end of the test as its value.
    """

    failures: int
    time: float
    stop: str

    name = "hybrid"
    keys = {"failures": "r", "time": "t", "stop": "first or last"}
    stops = ("first", "last")

    @classmethod
    def read(cls, key: str, entry: Mapping[str, object]) -> Self:
        failures = TypeIICensoring.read(key, entry).failures
        return cls(failures, TypeICensoring.read(key, entry).time, str(entry["stop"]))

    def check(self, key: str, role: str, n: int, truth: FrozenDistribution) -> None:
        TypeIICensoring(self.failures).check(f"sampling.{role}.failures", role, n, truth)
        _check_time(self.time, role, truth)

    def draw(self, variates: Variates, distribution: FrozenDistribution, n: int) -> Array:
        lifetimes = TypeIICensoring(n).draw(variates, distribution, n)
        choose = np.minimum if self.stop == "first" else np.maximum
        end = choose(lifetimes[:, self.failures - 1, None], self.time)
        return np.minimum(lifetimes, end)

    def terms(self, x: Array, n: int) -> list[Term]:
        in_time = x < self.time
        planned = np.arange(n) < self.failures
        failed = (in_time & planned if self.stop == "first" else in_time | planned).astype(float)
        return [Term("density", x, weight=failed), Term("right-censored", x, weight=1 - failed)]

    def planned_failures(self, n: int) -> int:
        return self.failures

    def failure_cause(self, x: Array) -> str | None:
        return TypeICensoring(self.time).failure_cause(x)


@dataclass(frozen=True)
class _ProgressiveWithTime(SamplingScheme):
    """What the two progressive schemes with a time have in common."""

    removals: tuple[int, ...]
    time: float

    @classmethod
    def read(cls, key: str, entry: Mapping[str, object]) -> Self:
        removals = ProgressiveCensoring.read(key, entry).removals
        return cls(removals, TypeICensoring.read(key, entry).time)

    def check(self, key: str, role: str, n: int, truth: FrozenDistribution) -> None:
        ProgressiveCensoring(self.removals).check(f"sampling.{role}.progressive", role, n, truth)
        _check_time(self.time, role, truth)

    def planned_failures(self, n: int) -> int:
        return len(self.removals)


@dataclass(frozen=True)
class ProgressiveHybridCensoring(_ProgressiveWithTime):
    """A progressive test that ends at a fixed time at the latest.

    A planned failure that is not reached is given that time as its value.
    """

    name = "progressive-hybrid"
    keys = {"progressive": "[...]", "time": "t", "stop": "first"}
    stops = ("first",)

    def draw(self, variates: Variates, distribution: FrozenDistribution, n: int) -> Array:
        failures = ProgressiveCensoring(self.removals).draw(variates, distribution, n)
        return np.minimum(failures, self.time)

    def terms(self, x: Array, n: int) -> list[Term]:
        # At the end, each unit that was still to fail leaves, with those that were to follow it.
        failed = (x < self.time).astype(float)
        leaving = np.array(self.removals) + 1 - failed
        return [Term("density", x, weight=failed), Term("right-censored", x, weight=leaving)]

    def failure_cause(self, x: Array) -> str | None:
        return TypeICensoring(self.time).failure_cause(x)


@dataclass(frozen=True)
class AdaptiveCensoring(_ProgressiveWithTime):
    """A progressive test that withdraws no unit after a fixed time, until its last failure."""

    name = "adaptive"
    keys = {"progressive": "[...]", "time": "t", "stop": "adaptive"}
    stops = ("adaptive",)

    def draw(self, variates: Variates, distribution: FrozenDistribution, n: int) -> Array:
        # With k exponential units on test, the wait for the next failure is exponential of rate k.
        waits = variates.exponentials(len(self.removals))
        hazard_at_time = -np.ravel(distribution.logsf(self.time))
        hazards = np.empty_like(waits)
        hazard = np.zeros(len(waits))
        at_risk = np.full(len(waits), n)
        for failure, planned in enumerate(self.removals):
            hazard = hazard + waits[:, failure] / at_risk
            at_risk = at_risk - 1 - planned * (hazard < hazard_at_time)
            hazards[:, failure] = hazard
        return distribution.from_hazard(hazards)

    def terms(self, x: Array, n: int) -> list[Term]:
        removed = (x < self.time) * np.array(self.removals, float)
        removed[:, -1] += n - len(self.removals) - removed.sum(axis=1)  # all that are left
        return [Term("density", x), Term("right-censored", x, weight=removed)]

    def has_gamma_total(self, n: int, proportional_hazards: bool) -> bool:
        return proportional_hazards


def _check_time(time: float, role: str, truth: FrozenDistribution) -> None:
    """A time beyond the greatest value is never reached, which does these schemes no harm."""
    if not np.isfinite(truth.logcdf(time)):
        raise input_error(f"sampling.{role}.time", f"above the least of the {role}'s values", time)
