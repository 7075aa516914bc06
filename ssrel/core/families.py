"""The four distributions of the book. Each gives T = -ln G(x), and `Family` does the rest.

The formulas use `expm1`, `log1p` and exprel(z) = (exp(z) - 1) / z wherever a subtraction would
lose digits. At the ends of the support they give 0 or inf, as they should, and so NumPy's warnings
are turned off.

References
----------
Gupta, R. D. and Kundu, D. (1999). Generalized exponential distributions. Australian and New
Zealand Journal of Statistics 41, 173-188.

Mudholkar, G. S. and Srivastava, D. K. (1993). Exponentiated Weibull family for analyzing bathtub
failure-rate data. IEEE Transactions on Reliability 42, 299-302.
"""

from abc import abstractmethod
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar

import numpy as np
import scipy  # loads scipy.special on first use, so that a worker starts sooner
from numpy.typing import ArrayLike

from ssrel.core.family import Family
from ssrel.core.io.checks import check_positive
from ssrel.core.numerics.special import LARGEST_EXPONENT, LOG_NEGLIGIBLE, TINY, log1mexp
from ssrel.core.types import Array


@dataclass(frozen=True)
class InverseRayleigh(Family):
    """F(x) = exp(-power / x**2) for x > 0. Moments exist for orders below 2.

    Parameters
    ----------
    power : float
        A positive number. The larger it is, the larger X tends to be.

    Examples
    --------
    >>> InverseRayleigh(2).var()
    inf
    """

    name: ClassVar[str] = "inverse-rayleigh"

    @np.errstate(all="ignore")
    def to_exponential(self, x: ArrayLike) -> Array:
        return np.square(np.divide(1, x))

    @np.errstate(all="ignore")
    def from_exponential(self, t: ArrayLike) -> Array:
        return 1 / np.sqrt(t)

    def _logpdf(self, x: Array) -> Array:
        return np.log(2 * self.power) - 3 * np.log(x) - self.power * self.to_exponential(x)

    def _log_t(self, x: Array) -> Array:
        return -2 * np.log(x)

    def _log_t_decay(self, x: Array) -> Array:
        return 2 / x

    def moment(self, order: float) -> float:
        if check_positive("order", order) >= 2:
            return np.inf
        return float(self.power ** (order / 2) * scipy.special.gamma(1 - order / 2))

    def power_with_mean(self, mean: Array) -> Array:
        return mean**2 / np.pi


@dataclass(frozen=True)
class InverseChen(Family):
    """F(x) = exp(power (1 - exp(x**-beta))) for x > 0. Moments exist for orders below beta.

    Parameters
    ----------
    power : float
        A positive number. The larger it is, the larger X tends to be.
    beta : float
        The baseline's positive shape. The smaller it is, the heavier the upper tail.

    Examples
    --------
    >>> InverseChen(2, beta=0.5).mean()
    inf
    """

    _: KW_ONLY
    beta: float
    name: ClassVar[str] = "inverse-chen"

    @np.errstate(all="ignore")
    def to_exponential(self, x: ArrayLike) -> Array:
        return np.expm1(np.power(x, -self.beta))

    @np.errstate(all="ignore")
    def from_exponential(self, t: ArrayLike) -> Array:
        # This is ln(1 + t)**(-1 / beta), for which exp and log are quicker than a power.
        return np.exp(np.log(np.log1p(t)) / -self.beta)

    def _logpdf(self, x: Array) -> Array:
        w = np.minimum(x**-self.beta, 1 / TINY)  # keeps inf - inf out of the lower tail
        log_factor = np.log(self.power * self.beta) - (self.beta + 1) * np.log(x)
        return log_factor + w - self.power * np.expm1(w)

    def _log_t(self, x: Array) -> Array:
        # With w = x**-beta, T = w exprel(w).
        return -self.beta * np.log(x) + np.log(scipy.special.exprel(x**-self.beta))

    def _log_t_decay(self, x: Array) -> Array:
        return self.beta / x / scipy.special.exprel(-(x**-self.beta))

    def moment(self, order: float) -> float:
        p = check_positive("order", order) / self.beta
        if p >= 1:
            return np.inf
        # X**order = ln(1 + T)**-p is about T**-p near T = 0. That pole is integrated exactly.
        pole = self.power**p * scipy.special.gamma((self.beta - order) / self.beta)
        rest = self._expectation(lambda t: np.log1p(t) ** -p - t**-p)
        return float(pole + rest)


class _WeibullBaseline(Family):
    """G(x) = 1 - exp(-z), where z = (x / scale)**shape."""

    @property
    @abstractmethod
    def _shape(self) -> float: ...

    @property
    @abstractmethod
    def _scale(self) -> float: ...

    def _log_ratio(self, x: ArrayLike) -> Array:
        """ln(x / scale), which is finite even where the ratio is beyond the range of a float."""
        return np.log(x) - np.log(self._scale)

    def _z(self, x: ArrayLike) -> Array:
        return np.exp(self._shape * self._log_ratio(x))

    @np.errstate(all="ignore")
    def to_exponential(self, x: ArrayLike) -> Array:
        z = self._z(x)
        t = -log1mexp(z)
        underflows = z < TINY  # there G = z, so T = -ln z, which can be found without z
        if np.any(underflows):
            t = np.where(underflows, -self._shape * self._log_ratio(x), t)[()]
        return t

    def _logpdf(self, x: Array) -> Array:
        # f = power g G**(power - 1), where g is the Weibull density.
        shape, scale = self._shape, self._scale
        log_g = np.log(shape / scale) + (shape - 1) * self._log_ratio(x) - self._z(x)
        return np.log(self.power) + log_g + (1 - self.power) * self.to_exponential(x)

    def _logpdf_at_zero(self) -> float:
        # Near 0, F is (x / scale)**exponent.
        exponent = self.power * self._shape
        if exponent == 1:
            return -np.log(self._scale)
        return np.inf if exponent < 1 else -np.inf

    def _log_t(self, x: Array) -> Array:
        z = self._z(x)
        far_out = -z < LOG_NEGLIGIBLE  # there T = exp(-z)
        return np.where(far_out, -z, np.log(self.to_exponential(x)))

    def _log_t_decay(self, x: Array) -> Array:
        shape, scale = self._shape, self._scale
        z = self._z(x)
        far_out = -z < LOG_NEGLIGIBLE
        slope_of_z = shape / scale * np.exp((shape - 1) * self._log_ratio(x))
        # Far out -ln T is z, so the decay is dz/dx. Elsewhere it is -(dT/dx) / T.
        minus_slope_of_t = shape / x / scipy.special.exprel(z)
        return np.where(far_out, slope_of_z, minus_slope_of_t / self.to_exponential(x))

    def moment(self, order: float) -> float:
        # As T falls X**order grows like (-ln T)**(order / shape), so the integral has to start
        # further down, but not so far that T underflows.
        further = min(4 * check_positive("order", order) / self._shape, 600)
        return self._expectation(lambda t: self.from_exponential(t) ** order, further)


@dataclass(frozen=True)
class ExponentiatedWeibull(_WeibullBaseline):
    """F(x) = (1 - exp(-(x / scale)**theta))**power for x > 0.

    Parameters
    ----------
    power : float
        A positive number. The larger it is, the larger X tends to be.
    theta : float
        The positive shape of the Weibull baseline.
    scale : float, default 1
        Its positive scale.

    Examples
    --------
    >>> round(ExponentiatedWeibull(2, theta=3).median(), 4)
    1.0708
    """

    _: KW_ONLY
    theta: float
    scale: float = 1.0
    name: ClassVar[str] = "exponentiated-weibull"

    @property
    def _shape(self) -> float:
        return self.theta

    @property
    def _scale(self) -> float:
        return self.scale

    @np.errstate(all="ignore")
    def from_exponential(self, t: ArrayLike) -> Array:
        # G = exp(-t) gives z = -ln(1 - exp(-t)), and x = scale z**(1 / theta).
        log_z = np.log(-log1mexp(t))
        underflows = np.greater(t, LARGEST_EXPONENT)  # there z = exp(-t)
        if np.any(underflows):
            log_z = np.where(underflows, np.negative(t), log_z)
        return np.exp(np.log(self.scale) + log_z / self.theta)


@dataclass(frozen=True)
class GeneralizedExponential(_WeibullBaseline):
    """F(x) = (1 - exp(-rate x))**power for x > 0.

    With rate 1 this is the restricted generalized Weibull distribution.

    Parameters
    ----------
    power : float
        A positive number. The larger it is, the larger X tends to be.
    rate : float, default 1
        The positive rate of the exponential baseline.

    Examples
    --------
    >>> round(GeneralizedExponential(2, rate=1).mean(), 12)
    1.5
    """

    _: KW_ONLY
    rate: float = 1.0
    name: ClassVar[str] = "generalized-exponential"

    @property
    def _shape(self) -> float:
        return 1.0

    @property
    def _scale(self) -> float:
        return 1 / self.rate

    def _z(self, x: ArrayLike) -> Array:
        return np.multiply(self.rate, x)

    @np.errstate(all="ignore")
    def from_exponential(self, t: ArrayLike) -> Array:
        return log1mexp(t) / -self.rate


FAMILIES: dict[str, type[Family]] = {
    family.name: family
    for family in (GeneralizedExponential, ExponentiatedWeibull, InverseChen, InverseRayleigh)
}
