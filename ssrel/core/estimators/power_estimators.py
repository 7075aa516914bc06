"""Estimators of a power from a sample, and through it of R. All work on many samples at once."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np

from ssrel.core.families import Family
from ssrel.core.io.errors import InputError
from ssrel.core.systems import System
from ssrel.core.types import Array

# What an estimator reads: the sum of T, the T in rising order, or the values in any order.
# "drawn" is the values in the order of drawing, which rules out the ordered short cut.
Need = Literal["total", "ordered", "values", "drawn"]

# The estimates of R, or of each sample's power, or of a model's parameters by name.
Estimates = Array | list[Array] | dict[str, Array]


class Sample:
    """Many replications of one sample, as an estimator sees them.

    The arrays `t`, `ordered` and `x` have a row for each observation and a column for each
    replication. `total` and `mean` have one entry for each replication. In a study of
    `parameters` the baseline is unknown, so a sample has `x` and `mean` alone.

    Attributes
    ----------
    n : int
        The size of the sample.
    position : int
        Its place among the system's roles: the strengths, then the stresses.
    source
        The distribution that it was drawn from. `source.power` is the truth, which an estimator
        cannot know: only an audit reads it.
    """

    def __init__(self, source: Family, n: int, position: int = 0, **given: Array) -> None:
        """`given` is `total`, `t`, `ordered` or `x`. The rest follows when it is read."""
        self.source, self.n, self.position = source, n, position
        self.__dict__.update(given)

    @cached_property
    def t(self) -> Array:
        """The values T = -ln G(x), in the order drawn."""
        if "x" in vars(self):
            raise InputError(
                "a sample has t, total and ordered only in a study of `powers`, where the baseline "
                "is known; an estimator in this study can read x, mean and n"
            )
        raise InputError(
            "an estimator read values that were not drawn. Only what it reads in a trial call is "
            "drawn, so it must read the same parts of a sample whatever the data"
        )

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of an array with an entry for each replication."""
        return np.shape(self.x[0] if "x" in vars(self) else self.total)

    @property
    def _in_any_order(self) -> Array:
        return self.ordered if "ordered" in vars(self) and "t" not in vars(self) else self.t

    @cached_property
    def total(self) -> Array:
        """The sufficient statistic, the sum of T."""
        return self._in_any_order.sum(axis=0)

    @cached_property
    def ordered(self) -> Array:
        """T in rising order, which is x in falling order."""
        return np.sort(self.t, axis=0)

    @cached_property
    def x(self) -> Array:
        """The values on their own scale, in the order drawn."""
        return self.source.from_exponential(self.t)

    @cached_property
    def mean(self) -> Array:
        """The mean of x."""
        if vars(self).keys() & {"t", "x"}:
            return self.x.mean(axis=0)
        return self.source.from_exponential(self._in_any_order).mean(axis=0)

    @cached_property
    def lost(self) -> Any:
        """The replications in which x overflowed, underflowed or was rounded beyond use."""
        ends = np.array([self.x.min(axis=0), self.x.max(axis=0)])
        below, above = (self.source.cdf(np.nextafter(ends, way)) for way in (-np.inf, np.inf))
        return ~(np.isfinite(ends) & (above - below < 1e-6)).all(axis=0)


class Estimator(ABC):
    """An estimator of R from one sample for each of a system's roles."""

    @property
    def needs(self) -> frozenset[Need]:
        """What it reads from a sample."""
        return frozenset({"total"})

    @property
    def least_size(self) -> int:
        """The smallest sample on which it is defined."""
        return 1

    def check(self, system: System, sources: Sequence[Family]) -> None:  # noqa: B027
        """Raise InputError if it does not apply to this system or these distributions."""

    def prepared(self, sources: Sequence[Family], sizes: Sequence[int]) -> Self:
        """The same estimator, knowing what it `needs` of these samples."""
        return self

    @abstractmethod
    def reliability(self, samples: Sequence[Sample], system: System) -> Array:
        """The estimates of R, with NaN for each replication that fails."""

    def failure_probability(self, samples: Sequence[Sample], system: System) -> Array:
        """The estimates of 1 - R."""
        return 1 - self.reliability(samples, system)

    def estimate(self, samples: Sequence[Sample], system: System) -> Estimates:
        """The estimated powers or parameters if it has them, else the estimates of R."""
        return self.reliability(samples, system)


class PlugIn(Estimator):
    """Estimates each power from its own sample and puts the results into the formula for R."""

    @abstractmethod
    def power(self, sample: Sample) -> Array:
        """The estimates of the sample's power."""

    def powers(self, samples: Sequence[Sample]) -> list[Array]:
        """The estimates of every power, with NaN where one is not positive and finite."""
        return [usable(self.power(sample)) for sample in samples]

    def reliability(self, samples: Sequence[Sample], system: System) -> Array:
        return system.reliability(self.powers(samples))

    def estimate(self, samples: Sequence[Sample], system: System) -> Estimates:
        return self.powers(samples)


def usable(power: Array) -> Array:
    """The powers, with NaN where one is not positive and finite."""
    if power.min() > 0 and power.max() < np.inf:
        return power
    return np.where((power > 0) & (power < np.inf), power, np.nan)


@dataclass(frozen=True)
class MLE(PlugIn):
    """Maximum likelihood: n / sum(T)."""

    def power(self, sample: Sample) -> Array:
        return sample.n / sample.total


@dataclass(frozen=True)
class Unbiased(PlugIn):
    """(n - 1) / sum(T). It is unbiased for the power, and its plug-in is not unbiased for R."""

    least_size = 2

    def power(self, sample: Sample) -> Array:
        return (sample.n - 1) / sample.total


@dataclass(frozen=True)
class Moments(PlugIn):
    """The power at which the distribution's mean equals the sample's."""

    needs = frozenset({"values"})

    def check(self, system: System, sources: Sequence[Family]) -> None:
        if sources[0].mean() == np.inf:
            known = ", ".join(f"{name} = {value:g}" for name, value in sources[0].known.items())
            raise InputError(
                f"the moment estimator needs a finite mean, and {sources[0].name} with {known} "
                "has none"
            )

    def power(self, sample: Sample) -> Array:
        return sample.source.power_with_mean(sample.mean)


def plotting_scores(n: int) -> Array:
    """-ln(i / (n + 1)) in rising order, to pair with the ordered T."""
    return -np.log(np.arange(n, 0, -1) / (n + 1))


@dataclass(frozen=True)
class LeastSquares(PlugIn):
    """Least squares of ln(i / (n + 1)) on ln G of the ordered sample: the percentile estimator."""

    needs = frozenset({"ordered"})

    def power(self, sample: Sample) -> Array:
        # einsum, not BLAS, whose rounding depends on the number of threads.
        t = sample.ordered
        return np.einsum("i,i...", plotting_scores(sample.n), t) / np.einsum("i...,i...", t, t)


@dataclass(frozen=True)
class Thompson:
    """The weight `factor` d^2 / (d^2 + variance), for an estimate at distance d from the prior.

    The variance of the unbiased estimator, power^2 / (n - 2), is taken at the estimate.
    """

    factor: float = 1.0

    def __call__(self, sample: Sample, estimate: Array, prior: Any) -> Array:
        squared = (estimate - prior) ** 2
        return self.factor * squared / (squared + estimate**2 / (sample.n - 2))


SIZE_WEIGHTS: dict[str, Callable[[int], float]] = {
    "exp(-n)": lambda n: np.exp(-n),
    "exp(-n)/n": lambda n: np.exp(-n) / n,
    "sin(n)/n": lambda n: np.sin(n) / n,
    "|sin(n)/n|": lambda n: abs(np.sin(n) / n),
    "|sin(n)/n|^(1/3)": lambda n: abs(np.sin(n) / n) ** (1 / 3),
    "B(1,n)": lambda n: 1 / n,
    "B(n+1,1)/B(n,1)": lambda n: n / (n + 1),
}

Weight = float | str | Callable[[Sample, Array, Any], Any]
Prior = float | tuple[float, ...] | PlugIn


@dataclass(frozen=True)
class Shrinkage(PlugIn):
    """weight * base + (1 - weight) * prior.

    `weight` is a constant, a name in `SIZE_WEIGHTS` or a `Thompson`. `prior` is one number for
    all samples, a number for each, or another estimator.

    >>> from ssrel import InverseRayleigh
    >>> sample = Sample(InverseRayleigh(1), 5, total=np.array([1.0]))
    >>> Shrinkage(0.25, prior=2.0).power(sample)
    array([2.5])
    """

    weight: Weight
    prior: Prior
    base: PlugIn = Unbiased()

    @property
    def _parts(self) -> list[PlugIn]:
        return [part for part in (self.base, self.prior) if isinstance(part, PlugIn)]

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset(need for part in self._parts for need in part.needs)

    @property
    def least_size(self) -> int:
        own = 3 if isinstance(self.weight, Thompson) else 1
        return max(own, *(part.least_size for part in self._parts))

    def check(self, system: System, sources: Sequence[Family]) -> None:
        if isinstance(self.prior, tuple) and len(self.prior) != len(sources):
            raise InputError(
                f"prior must hold one number for each sample ({', '.join(system.roles)}); "
                f"got {len(self.prior)}"
            )
        for part in self._parts:
            part.check(system, sources)

    def prepared(self, sources: Sequence[Family], sizes: Sequence[int]) -> Self:
        prior = self.prior
        prior = prior.prepared(sources, sizes) if isinstance(prior, PlugIn) else prior
        return replace(self, prior=prior, base=self.base.prepared(sources, sizes))

    def power(self, sample: Sample) -> Array:
        prior: Any = self.prior
        if isinstance(prior, PlugIn):
            prior = prior.power(sample)
        elif isinstance(prior, tuple):
            prior = prior[sample.position]
        estimate = self.base.power(sample)
        weight: Any = self.weight
        if isinstance(weight, str):
            weight = SIZE_WEIGHTS[weight](sample.n)
        elif callable(weight):
            weight = weight(sample, estimate, prior)
        return weight * estimate + (1 - weight) * prior


ESTIMATORS: dict[str, PlugIn] = {
    "mle": MLE(),
    "unbiased": Unbiased(),
    "moments": Moments(),
    "least-squares": LeastSquares(),
    "percentile": LeastSquares(),
}
