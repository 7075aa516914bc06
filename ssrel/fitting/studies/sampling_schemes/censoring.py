"""Complete samples, and type I, type II and progressive censoring.

References
----------
Balakrishnan, N. and Aggarwala, R. (2000). Progressive Censoring: Theory, Methods, and
Applications. Birkhauser.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from ssrel.core.io.checks import check_finite, check_int
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.types import Array
from ssrel.fitting.studies.scheme_base import OFTEN, SamplingScheme, Variates, weighted_terms
from ssrel.fitting.terms import Term
from ssrel.formulas.frozen import FrozenDistribution

_MOST_FAILURES = 10**6  # as many as the largest sample has units

_RUN = re.compile(r"\s*(?P<removed>\d{1,9})\s*\*\s*(?P<times>\d{1,9})\s*")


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

    def has_gamma_total(self, n: int, proportional_hazards: bool) -> bool:
        return True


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

    def planned_failures(self, n: int) -> int | None:
        return None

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
        return cls(_read_removals(f"{key}.progressive", entry["progressive"]))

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

    def planned_failures(self, n: int) -> int:
        return len(self.removals)

    def has_gamma_total(self, n: int, proportional_hazards: bool) -> bool:
        return proportional_hazards or not any(self.removals)


def _read_removals(key: str, entries: object) -> tuple[int, ...]:
    """The units removed at each failure, with a run written as papers write it.

    >>> _read_removals("progressive", [10, "0*3"])
    (10, 0, 0, 0)
    """
    if isinstance(entries, str):
        entries = [entries]
    if not isinstance(entries, list | tuple | np.ndarray) or len(entries) == 0:
        raise input_error(key, "a list of the units removed at each failure", entries)
    removals: list[int] = []
    for entry in entries:
        if not isinstance(entry, str):
            removals.append(check_int(f"each entry of {key}", entry, 0))
        elif run := _RUN.fullmatch(entry):
            times = check_int(f"the length of a run in {key}", int(run["times"]), 0, _MOST_FAILURES)
            removals += [int(run["removed"])] * times
        else:
            raise input_error(f"each entry of {key}", "a whole number, or 0*29 for 29 zeros", entry)
        check_int(f"the number of failures in {key}", len(removals), 0, _MOST_FAILURES)
    check_int(f"the number of failures in {key}", len(removals))
    return tuple(removals)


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

    def planned_failures(self, n: int) -> int:
        return self.failures

    def has_gamma_total(self, n: int, proportional_hazards: bool) -> bool:
        return proportional_hazards or self.failures == n

    def _as_progressive(self, n: int) -> ProgressiveCensoring:
        before_the_last = (0,) * (self.failures - 1)
        return ProgressiveCensoring((*before_the_last, n - self.failures))
