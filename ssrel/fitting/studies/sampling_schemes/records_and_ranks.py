"""Records and ranked sets: samples in which a value is kept for how it compares with others.

References
----------
Arnold, B. C., Balakrishnan, N. and Nagaraja, H. N. (1998). Records. Wiley.

McIntyre, G. A. (1952). A method for unbiased selective sampling, using ranked sets. Australian
Journal of Agricultural Research, 3, 385-390.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from ssrel.core.io.checks import check_int
from ssrel.core.io.errors import InputError
from ssrel.core.types import Array, Indices
from ssrel.fitting.studies.scheme_base import SamplingScheme, Variates, weighted_terms
from ssrel.fitting.terms import Term
from ssrel.formulas.frozen import FrozenDistribution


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

    def has_gamma_total(self, n: int, proportional_hazards: bool) -> bool:
        return proportional_hazards


@dataclass(frozen=True)
class LowerRecords(SamplingScheme):
    """Each value that is below all earlier ones. It is `UpperRecords` with F in place of S."""

    name = "lower-records"

    def draw(self, variates: Variates, distribution: FrozenDistribution, n: int) -> Array:
        minus_log_cdf = variates.exponentials(n).cumsum(axis=1)
        return distribution.from_log_log(np.log(minus_log_cdf))

    def terms(self, x: Array, n: int) -> list[Term]:
        return [Term("density", x), *weighted_terms("left-censored", x, _record_weights(n))]

    def has_gamma_total(self, n: int, proportional_hazards: bool) -> bool:
        return not proportional_hazards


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
