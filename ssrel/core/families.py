"""The book's distributions. Each has F(x) = G(x)**power for a known baseline G.

So T = -ln G(X) is exponential with rate `power`. A family supplies that transform, its inverse
and its log density, which for the book's four follow from `NAMED`. `Family` derives the rest.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import lru_cache
from typing import Any, ClassVar, Self

import numpy as np
import scipy  # loads scipy.special on first use, so that a worker starts sooner
from numpy.typing import ArrayLike

from ssrel.core.io.checks import check_positive
from ssrel.core.io.errors import InputError
from ssrel.core.numerics.special import log1mexp
from ssrel.core.types import Array
from ssrel.formulas.autodiff.calculus import derivative
from ssrel.formulas.autodiff.graph import Node, leaf
from ssrel.formulas.autodiff.stable_rewrites import log, substitute
from ssrel.formulas.distribution import distribution
from ssrel.formulas.frozen import TARGET, evaluate, quickly

# Below exp(-40), 1 - exp(-u) equals u to double precision.
_LOG_TINY = -40.0


def _on_support(
    formula: Callable[[Array], Array], x: ArrayLike, at_zero: Any, at_end: float
) -> Any:
    """`formula` inside (0, inf), its limits outside, and a scalar for a scalar."""
    points = np.asarray(x, dtype=float)
    with np.errstate(all="ignore"):
        return np.where(points <= 0, at_zero, np.where(points == np.inf, at_end, formula(points)))[
            ()
        ]


@dataclass(frozen=True)
class Family(ABC):
    """A distribution on (0, inf) with F = G**power, called as a frozen SciPy distribution is."""

    power: float
    name: ClassVar[str]

    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(
                self, field.name, check_positive(field.name, getattr(self, field.name))
            )

    @abstractmethod
    def to_exponential(self, x: Array) -> Array:
        """T = -ln G(x)."""

    @abstractmethod
    def from_exponential(self, t: Array) -> Array:
        """The x at which -ln G(x) = t."""

    @abstractmethod
    def _logpdf(self, x: Array) -> Array:
        """ln f(x) inside the support."""

    @abstractmethod
    def _upper_tail(self, x: Array) -> tuple[Array, Array]:
        """ln T and -d(ln T)/dx, which stay finite where T itself underflows."""

    @abstractmethod
    def moment(self, order: float) -> float:
        """E[X**order] for order > 0; inf where it does not exist."""

    @property
    def known(self) -> dict[str, float]:
        """The baseline's parameters."""
        return {field.name: getattr(self, field.name) for field in fields(self)[1:]}

    def with_power(self, power: float) -> Self:
        """The member of the family with the same baseline and another power."""
        return replace(self, power=power)

    def support(self) -> tuple[float, float]:
        """The ends of the support."""
        return 0.0, np.inf

    def logpdf(self, x: ArrayLike) -> Any:
        """Log of the density."""
        return _on_support(self._logpdf, x, self._logpdf_at_zero(x), -np.inf)

    def _logpdf_at_zero(self, x: ArrayLike) -> Any:
        """The value where x <= 0."""
        return -np.inf

    def pdf(self, x: ArrayLike) -> Any:
        """Density."""
        return np.exp(self.logpdf(x))

    def logcdf(self, x: ArrayLike) -> Any:
        """Log of the distribution function."""
        return _on_support(lambda x: -self.power * self.to_exponential(x), x, -np.inf, 0)

    def cdf(self, x: ArrayLike) -> Any:
        """Distribution function, P(X <= x)."""
        return np.exp(self.logcdf(x))

    def logsf(self, x: ArrayLike) -> Any:
        """Log of the survival function."""

        def formula(x: Array) -> Array:
            log_u = np.log(self.power) + self._upper_tail(x)[0]
            return np.where(log_u < _LOG_TINY, log_u, log1mexp(-self.logcdf(x)))

        return _on_support(formula, x, 0, -np.inf)

    def sf(self, x: ArrayLike) -> Any:
        """Survival function, P(X > x)."""
        return 0.0 - np.expm1(self.logcdf(x))

    def hazard(self, x: ArrayLike) -> Any:
        """Hazard rate, pdf / sf."""

        def formula(x: Array) -> Array:
            u = -self.logcdf(x)
            # In the upper tail both pdf and sf vanish, so their common factor is cancelled.
            upper = self._upper_tail(x)[1] / scipy.special.exprel(u)
            return np.where(u < 1, upper, self.pdf(x) / self.sf(x))

        return _on_support(formula, x, np.exp(self._logpdf_at_zero(x)), np.nan)

    def ppf(self, q: ArrayLike) -> Any:
        """Quantile function; NaN outside [0, 1]."""
        with np.errstate(all="ignore"):
            return self._quantile(-np.log(np.asarray(q, dtype=float)))

    def isf(self, q: ArrayLike) -> Any:
        """Inverse of the survival function; NaN outside [0, 1]."""
        with np.errstate(all="ignore"):
            return self._quantile(-np.log1p(-np.asarray(q, dtype=float)))

    def _quantile(self, minus_logcdf: Array) -> Any:
        x = self.from_exponential(np.abs(minus_logcdf) / self.power)
        return np.where(minus_logcdf >= 0, x, np.nan)[()]

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None) -> Any:
        """Random values. `random_state` is a seed or a NumPy generator."""
        rng = np.random.default_rng(random_state)
        with np.errstate(all="ignore"):
            return self._quantile(np.asarray(rng.standard_exponential(size)))

    def median(self) -> float:
        """Median."""
        return float(self.ppf(0.5))

    def mean(self) -> float:
        """Mean; inf where it does not exist."""
        return _mean(self)

    def var(self) -> float:
        """Variance; inf where it does not exist."""
        second = self.moment(2)
        return second if second == np.inf else second - self.mean() ** 2

    def std(self) -> float:
        """Standard deviation; inf where it does not exist."""
        return float(np.sqrt(self.var()))

    def power_with_mean(self, mean: Array) -> Array:
        """The power that gives this baseline the stated mean; NaN outside exp(-30)..exp(60)."""
        return np.exp(_log_power_from_log_mean(self.with_power(1))(np.log(mean)))

    def _expect(self, of_t: Callable[[Array], Array], reach: float = 0.0) -> float:
        """E[of_t(T)] by the trapezoidal rule in ln T, whose error here is below rounding."""
        lowest = min(np.log(self.power), 0) - 45 - reach
        u = np.exp(np.arange(np.floor(8 * lowest), 56) / 8)
        with np.errstate(all="ignore"):
            return float(np.sum(of_t(u / self.power) * u * np.exp(-u)) / 8)


@lru_cache(maxsize=128)
def _mean(family: Family) -> float:
    """Kept, since an estimator may ask for it in every block of a study."""
    return family.moment(1)


@lru_cache(maxsize=32)
def _log_power_from_log_mean(baseline: Family) -> Callable[[Array], Array]:
    """Invert the mean once per baseline: a root search per replication would dominate a study."""
    from scipy.interpolate import make_interp_spline

    log_powers = np.linspace(-30, 60, 1801)
    log_means = np.log([baseline.with_power(power).mean() for power in np.exp(log_powers)])
    if not np.all(np.diff(log_means) > 0):
        raise InputError(
            f"the mean of {baseline} is too flat in the power for the moment estimator"
        )
    spline = make_interp_spline(log_means, log_powers, k=7)
    return lambda log_mean: spline(log_mean, extrapolate=False)


_T = leaf("t", 0, wide=True)


@lru_cache
def _transforms(name: str) -> tuple[Node, Node, Node]:
    """For a named family's baseline: T, the x at which it is t, and -d(ln T)/dx."""
    curves = distribution(f"{name}(power=1)").curves
    assert curves and curves.quantile[0]
    inverse = substitute(curves.quantile[0], {TARGET: log(_T)})
    return -curves.log_chance[0], inverse, -derivative(curves.log_t[0], "x")


class _Named(Family):
    """A family whose formula is the entry of `NAMED` with its name."""

    def to_exponential(self, x: Array) -> Array:
        return quickly(_transforms(self.name)[0], self.known | {"x": x})

    def from_exponential(self, t: Array) -> Array:
        return quickly(_transforms(self.name)[1], self.known | {"t": t})

    def _logpdf(self, x: Array) -> Array:
        return distribution(self.name).at(vars(self)).logpdf(x)

    def _upper_tail(self, x: Array) -> tuple[Array, Array]:
        log_t = distribution(self.name).at(self.known | {"power": 1}).log_t(x)
        return log_t, evaluate(_transforms(self.name)[2:], self.known | {"x": x})[0]


class _WeibullBaseline(_Named):
    """G(x) = 1 - exp(-(x / scale)**shape)."""

    @property
    def _shape(self) -> float:
        return self.known.get("theta", 1)

    def _logpdf_at_zero(self, x: ArrayLike) -> Any:
        rate = self.known.get("rate") or 1 / self.known["scale"]
        limit = scipy.special.xlogy(self.power * self._shape - 1, 0) + np.log(rate)
        return np.where(np.equal(x, 0), limit, -np.inf)

    def moment(self, order: float) -> float:
        reach = min(4 * check_positive("order", order) / self._shape, 600)
        return self._expect(lambda t: self.from_exponential(t) ** order, reach)


@dataclass(frozen=True)
class GeneralizedExponential(_WeibullBaseline):
    """F(x) = (1 - exp(-rate x))**power for x > 0.

    With rate 1 this is the restricted generalized Weibull distribution.

    Examples
    --------
    >>> round(GeneralizedExponential(2, rate=1).mean(), 12)
    1.5
    """

    _: KW_ONLY
    rate: float = 1.0
    name: ClassVar[str] = "generalized-exponential"


@dataclass(frozen=True)
class ExponentiatedWeibull(_WeibullBaseline):
    """F(x) = (1 - exp(-(x / scale)**theta))**power for x > 0.

    Examples
    --------
    >>> round(ExponentiatedWeibull(2, theta=3).median(), 4)
    1.0708
    """

    _: KW_ONLY
    theta: float
    scale: float = 1.0
    name: ClassVar[str] = "exponentiated-weibull"


@dataclass(frozen=True)
class InverseChen(_Named):
    """F(x) = exp(power (1 - exp(x**-beta))) for x > 0. Moments exist for orders below beta.

    Examples
    --------
    >>> InverseChen(2, beta=0.5).mean()
    inf
    """

    _: KW_ONLY
    beta: float
    name: ClassVar[str] = "inverse-chen"

    def moment(self, order: float) -> float:
        p = check_positive("order", order) / self.beta
        if p >= 1:
            return np.inf
        # X**order is about T**-p near T = 0: that pole is integrated exactly.
        pole = self.power**p * scipy.special.gamma((self.beta - order) / self.beta)
        return float(pole + self._expect(lambda t: np.log1p(t) ** -p - t**-p))


@dataclass(frozen=True)
class InverseRayleigh(_Named):
    """F(x) = exp(-power / x**2) for x > 0. Moments exist for orders below 2.

    Examples
    --------
    >>> InverseRayleigh(2).var()
    inf
    """

    name: ClassVar[str] = "inverse-rayleigh"

    def moment(self, order: float) -> float:
        if check_positive("order", order) >= 2:
            return np.inf
        return float(self.power ** (order / 2) * scipy.special.gamma(1 - order / 2))

    def power_with_mean(self, mean: Array) -> Array:
        return mean**2 / np.pi


FAMILIES: dict[str, type[Family]] = {
    family.name: family
    for family in (GeneralizedExponential, ExponentiatedWeibull, InverseChen, InverseRayleigh)
}
