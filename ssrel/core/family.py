"""What all the book's distributions share: F(x) = G(x)**power for a known baseline G.

This is the proportional reversed hazards model. Since F(X) is uniform,

    T = -ln G(X) is exponential with rate `power`.

That one fact gives the distribution function, the quantiles and random values here, and later R
and its estimators. A family supplies T, its inverse and a few formulas; `Family` derives the rest.

References
----------
Gupta, R. C. and Gupta, R. D. (2007). Proportional reversed hazard rate model and its
applications. Journal of Statistical Planning and Inference 137, 3525-3536.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from typing import ClassVar, Self

import numpy as np
import scipy  # loads scipy.special on first use, so that a worker starts sooner
from numpy.typing import ArrayLike

from ssrel.core.io.checks import check_positive
from ssrel.core.io.errors import InputError
from ssrel.core.numerics.special import LOG_NEGLIGIBLE, log1mexp
from ssrel.core.types import Array, Seed


@dataclass(frozen=True)
class Family(ABC):
    """A distribution on (0, inf) with F = G**power, called as a frozen SciPy distribution is.

    A method that takes x or q gives a number for a number, and an array for an array.

    Parameters
    ----------
    power : float
        The positive power to which the baseline G is raised.

    Examples
    --------
    >>> from ssrel import InverseChen
    >>> strength = InverseChen(2, beta=2.5)
    >>> strength.power, strength.known
    (2.0, {'beta': 2.5})
    """

    power: float
    name: ClassVar[str]

    def __post_init__(self) -> None:
        for field in fields(self):
            value = check_positive(field.name, getattr(self, field.name))
            object.__setattr__(self, field.name, value)  # the only way to set a frozen field

    # What each family supplies.

    @abstractmethod
    def to_exponential(self, x: ArrayLike) -> Array:
        """T = -ln G(x) for x > 0. It is exponential with rate `power`.

        Parameters
        ----------
        x : array_like

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> from ssrel import InverseRayleigh
        >>> InverseRayleigh(3).to_exponential([1, 2])
        array([1.  , 0.25])
        """

    @abstractmethod
    def from_exponential(self, t: ArrayLike) -> Array:
        """The x at which -ln G(x) = t, for t > 0.

        Parameters
        ----------
        t : array_like

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> from ssrel import InverseRayleigh
        >>> InverseRayleigh(3).from_exponential([1, 0.25])
        array([1., 2.])
        """

    @abstractmethod
    def moment(self, order: float) -> float:
        """E[X**order] for order > 0, or inf where it does not exist."""

    @abstractmethod
    def _logpdf(self, x: Array) -> Array:
        """ln f(x) inside the support."""

    def _logpdf_at_zero(self) -> float:
        """The limit of ln f(x) as x falls to 0."""
        return -np.inf

    @abstractmethod
    def _log_t(self, x: Array) -> Array:
        """ln T, which must stay finite far in the upper tail, where T itself underflows."""

    @abstractmethod
    def _log_t_decay(self, x: Array) -> Array:
        """-d(ln T)/dx, which must stay finite there too."""

    # What follows from those.

    @property
    def known(self) -> dict[str, float]:
        """The baseline's parameters."""
        names = [field.name for field in fields(self) if field.name != "power"]
        return {name: getattr(self, name) for name in names}

    def with_power(self, power: float) -> Self:
        """The member of the family with the same baseline and another power."""
        return replace(self, power=power)

    def support(self) -> tuple[float, float]:
        """The least and the greatest value that X can take."""
        return 0.0, np.inf

    def logcdf(self, x: ArrayLike) -> Array:
        """The logarithm of the distribution function, ln F(x) = -power T.

        Parameters
        ----------
        x : array_like

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> from ssrel import InverseRayleigh
        >>> InverseRayleigh(3).logcdf([1, 2])
        array([-3.  , -0.75])
        """

        def formula(x: Array) -> Array:
            return -self.power * self.to_exponential(x)

        return _on_support(formula, x, below=-np.inf, at_zero=-np.inf, at_infinity=0.0)

    def cdf(self, x: ArrayLike) -> Array:
        """The distribution function, F(x) = P(X <= x).

        Parameters
        ----------
        x : array_like

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> from ssrel import InverseRayleigh
        >>> InverseRayleigh(1).cdf([0, 1]).round(4)
        array([0.    , 0.3679])
        """
        return np.exp(self.logcdf(x))

    def sf(self, x: ArrayLike) -> Array:
        """The survival function, P(X > x), with all its digits however small it is.

        Parameters
        ----------
        x : array_like

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> from ssrel import InverseRayleigh
        >>> InverseRayleigh(1).sf([1e10])
        array([1.e-20])
        """
        return 0.0 - np.expm1(self.logcdf(x))  # a bare minus sign would give -0.0 at infinity

    def logsf(self, x: ArrayLike) -> Array:
        """The logarithm of the survival function, finite even where that underflows.

        Parameters
        ----------
        x : array_like

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> from ssrel import GeneralizedExponential
        >>> GeneralizedExponential(1).logsf([1, 1000]).round(6)
        array([   -1., -1000.])
        """

        def formula(x: Array) -> Array:
            # With u = power T, the survival function 1 - exp(-u) equals u where u is tiny.
            log_u = np.log(self.power) + self._log_t(x)
            return np.where(log_u < LOG_NEGLIGIBLE, log_u, log1mexp(-self.logcdf(x)))

        return _on_support(formula, x, below=0.0, at_zero=0.0, at_infinity=-np.inf)

    def logpdf(self, x: ArrayLike) -> Array:
        """The logarithm of the density.

        Parameters
        ----------
        x : array_like

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> from ssrel import GeneralizedExponential
        >>> GeneralizedExponential(1).logpdf([1, 2])
        array([-1., -2.])
        """
        at_zero = self._logpdf_at_zero()
        return _on_support(self._logpdf, x, below=-np.inf, at_zero=at_zero, at_infinity=-np.inf)

    def pdf(self, x: ArrayLike) -> Array:
        """The density, f(x).

        Parameters
        ----------
        x : array_like

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> from ssrel import GeneralizedExponential
        >>> GeneralizedExponential(1, rate=2).pdf([0, 1]).round(4)
        array([2.    , 0.2707])
        """
        return np.exp(self.logpdf(x))

    def hazard(self, x: ArrayLike) -> Array:
        """The hazard rate, f(x) / (1 - F(x)).

        Parameters
        ----------
        x : array_like

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> from ssrel import GeneralizedExponential
        >>> GeneralizedExponential(1, rate=2).hazard([0.1, 1000])
        array([2., 2.])
        """

        def formula(x: Array) -> Array:
            # In the upper tail f and 1 - F both vanish. With u = power T, their ratio is
            # -d(ln T)/dx times u / (exp(u) - 1), and neither of those factors does.
            u = -self.logcdf(x)
            in_upper_tail = self._log_t_decay(x) / scipy.special.exprel(u)
            return np.where(u < 1, in_upper_tail, self.pdf(x) / self.sf(x))

        at_zero = np.exp(self._logpdf_at_zero())
        return _on_support(formula, x, below=0.0, at_zero=at_zero, at_infinity=np.nan)

    @np.errstate(all="ignore")
    def ppf(self, q: ArrayLike) -> Array:
        """The quantile function: the x at which F(x) = q, or NaN if q is outside [0, 1].

        Parameters
        ----------
        q : array_like

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> from ssrel import InverseRayleigh
        >>> InverseRayleigh(1).ppf([0.5, 0.9]).round(4)
        array([1.2011, 3.0808])
        """
        return self._quantile(-np.log(np.asarray(q, dtype=float)))

    @np.errstate(all="ignore")
    def isf(self, q: ArrayLike) -> Array:
        """The x at which 1 - F(x) = q, or NaN if q is outside [0, 1].

        Parameters
        ----------
        q : array_like

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> from ssrel import InverseRayleigh
        >>> InverseRayleigh(1).isf([1e-20])
        array([1.e+10])
        """
        return self._quantile(-np.log1p(-np.asarray(q, dtype=float)))

    @np.errstate(all="ignore")
    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Array:
        """Random values.

        Parameters
        ----------
        size : int or tuple of ints, optional
            The shape of the result. The default is one number.
        random_state : int or numpy.random.Generator, optional
            A seed or a generator.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> from ssrel import InverseRayleigh
        >>> InverseRayleigh(1).rvs((2, 3), random_state=1).shape
        (2, 3)
        """
        rng = np.random.default_rng(random_state)
        return self._quantile(np.asarray(rng.standard_exponential(size)))

    def _quantile(self, u: Array) -> Array:
        """The x at which -ln F(x) = u."""
        x = self.from_exponential(np.abs(u) / self.power)  # abs turns -0.0 into 0.0
        return np.where(u >= 0, x, np.nan)[()]

    def median(self) -> float:
        """The x at which F(x) is one half.

        Returns
        -------
        float

        Examples
        --------
        >>> from ssrel import InverseRayleigh
        >>> round(InverseRayleigh(1).median(), 4)
        1.2011
        """
        return float(self.ppf(0.5))

    def mean(self) -> float:
        """E[X], or inf where it does not exist.

        Returns
        -------
        float

        Examples
        --------
        >>> from ssrel import GeneralizedExponential
        >>> round(GeneralizedExponential(1, rate=4).mean(), 12)
        0.25
        """
        return _cached_mean(self)

    def var(self) -> float:
        """The variance, or inf where it does not exist."""
        second_moment = self.moment(2)
        if second_moment == np.inf:
            return np.inf
        return second_moment - self.mean() ** 2

    def std(self) -> float:
        """The standard deviation, or inf where it does not exist."""
        return float(np.sqrt(self.var()))

    def power_with_mean(self, mean: Array) -> Array:
        """The power that gives this baseline a stated mean, as the moment estimator needs.

        Parameters
        ----------
        mean : float or ndarray

        Returns
        -------
        float or ndarray
            NaN where a power that has no closed form would lie outside exp(-30) to exp(60).

        Examples
        --------
        >>> from ssrel import GeneralizedExponential
        >>> float(GeneralizedExponential(1).power_with_mean(1.5).round(6))
        2.0
        """
        log_power_at = _log_power_from_log_mean(self.with_power(1))
        return np.exp(log_power_at(np.log(mean)))

    @np.errstate(all="ignore")
    def _expectation(self, function: Callable[[Array], Array], further: float = 0.0) -> float:
        """E[function(T)], by the trapezoidal rule in ln u, where u = power T.

        The density of ln u is u exp(-u). That is smooth and falls fast, so the rule's error is
        below rounding. For a function that grows as T falls, the nodes start `further` down.
        """
        step = 1 / 8
        lowest = min(np.log(self.power), 0) - 45 - further  # exp(-45) is lost in rounding
        highest = 7  # there exp(-u) underflows
        u = np.exp(np.arange(np.floor(lowest / step), highest / step) * step)
        return float(np.sum(function(u / self.power) * u * np.exp(-u)) * step)


@np.errstate(all="ignore")
def _on_support(
    formula: Callable[[Array], Array],
    x: ArrayLike,
    *,
    below: float,
    at_zero: float,
    at_infinity: float,
) -> Array:
    """`formula` inside (0, inf), and the stated values elsewhere."""
    x = np.asarray(x, dtype=float)
    values = formula(x)
    if np.any((x <= 0) | (x == np.inf)):
        values = np.select([x < 0, x == 0, x == np.inf], [below, at_zero, at_infinity], values)
    return np.asarray(values)[()]  # [()] turns an array with no dimensions into a number


@lru_cache(maxsize=128)
def _cached_mean(family: Family) -> float:
    """An estimator may ask for the mean in every block of a study."""
    return family.moment(1)


@lru_cache(maxsize=32)
def _log_power_from_log_mean(baseline: Family) -> Callable[[Array], Array]:
    """Invert the mean by a spline, since a root search per replication would dominate a study."""
    from scipy.interpolate import make_interp_spline  # slow to import, and seldom needed

    log_powers = np.linspace(-30, 60, 1801)
    log_means = np.log([baseline.with_power(power).mean() for power in np.exp(log_powers)])
    if not np.all(np.diff(log_means) > 0):
        raise InputError(
            f"the mean of {baseline} is too flat in the power for the moment estimator"
        )
    spline = make_interp_spline(log_means, log_powers, k=7)
    return lambda log_mean: spline(log_mean, extrapolate=False)
