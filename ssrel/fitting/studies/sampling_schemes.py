"""Sampling schemes: how each draws a sample, and the terms that it gives the likelihood.

Whatever the distribution of X, its cumulative hazard -ln S(X) is a standard exponential variate,
and so is -ln F(X). So each scheme is drawn for the exponential, where it is simple, and then
carried over to X by the quantile function.

To add a scheme, write a subclass of `SamplingScheme` and list it in `SCHEMES`, at the foot of
this file. `TypeICensoring` is the one to copy.

References
----------
Balakrishnan, N. and Aggarwala, R. (2000). Progressive Censoring: Theory, Methods, and
Applications. Birkhauser.

Arnold, B. C., Balakrishnan, N. and Nagaraja, H. N. (1998). Records. Wiley.

McIntyre, G. A. (1952). A method for unbiased selective sampling, using ranked sets. Australian
Journal of Agricultural Research, 3, 385-390.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from ssrel.core.io.checks import check_finite, check_int
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.types import Array, Indices
from ssrel.fitting.studies.scheme_base import OFTEN, SamplingScheme, Variates, weighted_terms
from ssrel.fitting.terms import Term
from ssrel.formulas.frozen import FrozenDistribution


@dataclass(frozen=True)
class CompleteSample(SamplingScheme):
    """Every value is seen."""

    name = "complete"
    has_fixed_ranks = True
    is_representative = True

    def draw(self, variates: Variates, distribution: FrozenDistribution, n: int) -> Array:
        # Either -ln S(X) or -ln F(X) will do, so take the one that is quicker to invert.
        survival = distribution.graphs.survival_is_cheaper
        return distribution.from_log_log(np.log(variates.exponentials(n)), survival)

    def terms(self, x: Array, n: int) -> list[Term]:
        return [Term("density", x)]


@dataclass(frozen=True)
class TypeICensoring(SamplingScheme):
    """The test ends at a fixed time. A unit that survives is given that time as its value."""

    time: float

    name = "time"
    keys = {"time": "t"}

    @classmethod
    def read(cls, key: str, entry: Mapping[str, object]) -> Self:
        return cls(check_finite(f"{key}.time", entry["time"]))

    def check(self, key: str, role: str, n: int, truth: FrozenDistribution) -> None:
        if not (np.isfinite(truth.logcdf(self.time)) and np.isfinite(truth.logsf(self.time))):
            raise input_error(key, f"inside the range of the {role}'s values", self.time)

    def draw(self, variates: Variates, distribution: FrozenDistribution, n: int) -> Array:
        lifetimes = CompleteSample().draw(variates, distribution, n)
        return np.minimum(lifetimes, self.time)

    def terms(self, x: Array, n: int) -> list[Term]:
        failed = (x < self.time).astype(float)
        return [Term("density", x, weight=failed), Term("right-censored", x, weight=1 - failed)]

    def failure_cause(self, x: Array) -> str | None:
        all_survived = (x == self.time).all(axis=1)
        if all_survived.mean() > OFTEN:
            return "a test often ends before any unit has failed; give it a longer time"
        return None


@dataclass(frozen=True)
class ProgressiveCensoring(SamplingScheme):
    """Progressive type II: at each failure, a planned number of other units is withdrawn."""

    removals: tuple[int, ...]

    name = "progressive"
    keys = {"progressive": "[...]"}
    has_fixed_ranks = True

    @classmethod
    def read(cls, key: str, entry: Mapping[str, object]) -> Self:
        key = f"{key}.progressive"
        removals = entry["progressive"]
        if not isinstance(removals, list | tuple | np.ndarray) or len(removals) == 0:
            raise input_error(key, "a list of the units removed at each failure", removals)
        return cls(tuple(check_int(f"each entry of {key}", count, 0) for count in removals))

    def check(self, key: str, role: str, n: int, truth: FrozenDistribution) -> None:
        failures, removed = len(self.removals), sum(self.removals)
        if failures + removed != n:
            raise InputError(
                f"{key} has {failures} failures and {removed} removals, so the size must "
                f"be {failures + removed}; got {n}"
            )

    def draw(self, variates: Variates, distribution: FrozenDistribution, n: int) -> Array:
        # With k exponential units on test, the wait for the next failure is exponential of rate k.
        leaving = np.array(self.removals) + 1
        at_risk = np.cumsum(leaving[::-1])[::-1]
        waits = variates.exponentials(len(at_risk)) / at_risk
        return distribution.from_hazard(waits.cumsum(axis=1))

    def terms(self, x: Array, n: int) -> list[Term]:
        return [Term("density", x), *weighted_terms("right-censored", x, np.array(self.removals))]


@dataclass(frozen=True)
class TypeIICensoring(SamplingScheme):
    """The test ends at a fixed number of failures. It is progressive, with every removal last."""

    failures: int

    name = "failures"
    keys = {"failures": "r"}
    has_fixed_ranks = True

    @classmethod
    def read(cls, key: str, entry: Mapping[str, object]) -> Self:
        return cls(check_int(f"{key}.failures", entry["failures"]))

    def check(self, key: str, role: str, n: int, truth: FrozenDistribution) -> None:
        if self.failures > n:
            raise input_error(key, f"at most the {n} units on test", self.failures)

    def draw(self, variates: Variates, distribution: FrozenDistribution, n: int) -> Array:
        return self._as_progressive(n).draw(variates, distribution, n)

    def terms(self, x: Array, n: int) -> list[Term]:
        return self._as_progressive(n).terms(x, n)

    def _as_progressive(self, n: int) -> ProgressiveCensoring:
        before_the_last = (0,) * (self.failures - 1)
        return ProgressiveCensoring((*before_the_last, n - self.failures))


@dataclass(frozen=True)
class UpperRecords(SamplingScheme):
    """Each value that is above all earlier ones.

    The exponential has no memory, so each record exceeds the last by a new exponential. Given
    one record, the next has the density f(x) / S(record).
    """

    name = "upper-records"

    def draw(self, variates: Variates, distribution: FrozenDistribution, n: int) -> Array:
        return distribution.from_hazard(variates.exponentials(n).cumsum(axis=1))

    def terms(self, x: Array, n: int) -> list[Term]:
        return [Term("density", x), *weighted_terms("right-censored", x, _record_weights(n))]


@dataclass(frozen=True)
class LowerRecords(SamplingScheme):
    """Each value that is below all earlier ones. It is `UpperRecords` with F in place of S."""

    name = "lower-records"

    def draw(self, variates: Variates, distribution: FrozenDistribution, n: int) -> Array:
        minus_log_cdf = variates.exponentials(n).cumsum(axis=1)
        return distribution.from_log_log(np.log(minus_log_cdf))

    def terms(self, x: Array, n: int) -> list[Term]:
        return [Term("density", x), *weighted_terms("left-censored", x, _record_weights(n))]


def _record_weights(n: int) -> Indices:
    """The likelihood is divided by the chance of breaking each record but the last."""
    return np.append(np.full(n - 1, -1), 0)


@dataclass(frozen=True)
class RankedSets(SamplingScheme):
    """The smallest of one set, the second smallest of the next, and so on in cycles.

    A value with i others below it and j above has a density in proportion to f F**i S**j.
    """

    set_size: int

    name = "ranked-sets"
    keys = {"ranked-sets": "m"}
    is_representative = True

    @classmethod
    def read(cls, key: str, entry: Mapping[str, object]) -> Self:
        return cls(check_int(f"{key}.ranked-sets", entry["ranked-sets"]))

    def check(self, key: str, role: str, n: int, truth: FrozenDistribution) -> None:
        if n % self.set_size != 0:
            raise InputError(
                f"{key} measures {self.set_size} values in each cycle, so the size must be a "
                f"multiple of {self.set_size}; got {n}"
            )

    def draw(self, variates: Variates, distribution: FrozenDistribution, n: int) -> Array:
        # S(X) is then Beta(j + 1, i + 1), which is B / (A + B) for two Gamma variates.
        below, above = self._others_in_set(n)
        a = variates.gammas(below + 1)
        b = variates.gammas(above + 1)
        return distribution.from_hazard(np.log1p(a / b))

    def terms(self, x: Array, n: int) -> list[Term]:
        below, above = self._others_in_set(n)
        return [
            Term("density", x),
            *weighted_terms("left-censored", x, below),
            *weighted_terms("right-censored", x, above),
        ]

    def _others_in_set(self, n: int) -> tuple[Indices, Indices]:
        below = np.arange(n) % self.set_size
        return below, self.set_size - 1 - below


SCHEMES: list[type[SamplingScheme]] = [
    CompleteSample,
    UpperRecords,
    LowerRecords,
    TypeIICensoring,
    TypeICensoring,
    ProgressiveCensoring,
    RankedSets,
]
