"""What a sampling scheme must do, and the tools that it is given."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import astuple, dataclass
from typing import ClassVar, Self

import numpy as np

from ssrel.core.io.checks import as_list
from ssrel.core.types import Array, Indices
from ssrel.fitting.terms import Term
from ssrel.formulas.frozen import FrozenDistribution

# A fault is named as the cause of failures if it shows in more than this share of replications.
# A cause is sought only when most fits fail, so this is a large part of them, and no accident.
OFTEN = 0.25


@dataclass(frozen=True)
class Variates:
    """Random numbers, in arrays with a row for each replication that is kept.

    They are drawn for a whole block, so that a replication is the same whichever `rows` are kept.
    """

    rng: np.random.Generator
    replications: int
    rows: range

    def exponentials(self, count: int) -> Array:
        """`count` standard exponentials in each row."""
        return self._kept(self.rng.standard_exponential((count, self.replications)))

    def gammas(self, shapes: Indices) -> Array:
        """In each row, a Gamma variate for each of the `shapes`."""
        return self._kept(self.rng.gamma(shapes[:, None], 1, (len(shapes), self.replications)))

    def _kept(self, drawn: Array) -> Array:
        return drawn.T[self.rows.start : self.rows.stop]  # this layout is the quickest to fit


@dataclass(frozen=True)
class SamplingScheme(ABC):
    """A way to sample. A subclass is a frozen dataclass, whose fields are its settings."""

    name: ClassVar[str]
    # The keys of its entry in a study, each with a placeholder for an error message to show.
    # A scheme that has none is written as its name alone.
    keys: ClassVar[Mapping[str, str]] = {}
    # The words that it takes under the key `stop`, if it has that key.
    stops: ClassVar[tuple[str, ...]] = ()
    # Whether it is fixed in advance how many units are on test at each failure. Spacings and
    # least squares need that.
    has_fixed_ranks: ClassVar[bool] = False
    # Whether the empirical distribution of the values seen is unbiased for F.
    is_representative: ClassVar[bool] = False

    @classmethod
    def read(cls, key: str, entry: Mapping[str, object]) -> Self:
        """The scheme for an entry that has its `keys`, and that stands in a study under `key`."""
        return cls()

    def check(self, key: str, role: str, n: int, truth: FrozenDistribution) -> None:  # noqa: B027
        """Raise InputError unless it suits this size and distribution.

        `key` is for the message, and is the whole path, as in "sampling.stress.time".
        """

    @abstractmethod
    def draw(self, variates: Variates, distribution: FrozenDistribution, n: int) -> Array:
        """The values that are seen, with a row for each replication."""

    @abstractmethod
    def terms(self, x: Array, n: int) -> list[Term]:
        """The terms of the log-likelihood of those values."""

    def planned_failures(self, n: int) -> int | None:
        """The number of failures that its entry names, or of values or records if all are seen."""
        return n

    def has_gamma_total(self, n: int, proportional_hazards: bool) -> bool:
        """Whether a power a has the likelihood a^r exp(-a T), with r the `planned_failures`.

        The power is that of S under `proportional_hazards`, and otherwise that of F.
        """
        return False

    def failure_cause(self, x: Array) -> str | None:
        """Why fits to these values often fail, if the scheme is to blame."""
        return None

    def __str__(self) -> str:
        """Its name and settings. This text seeds the random numbers, so it must never change."""
        settings = [str(value) for setting in astuple(self) for value in as_list(setting)]
        return " ".join([self.name, *settings])


def weighted_terms(kind: str, x: Array, weights: Indices) -> list[Term]:
    """A term with a weight for each column of x, or none if all the weights are zero."""
    used = np.flatnonzero(weights)
    if used.size == 0:
        return []
    if used.size > weights.size / 2:  # then sharing the density's work on x beats picking columns
        return [Term(kind, x, weights.astype(float))]
    return [Term(kind, x[:, used], weights[used].astype(float))]
