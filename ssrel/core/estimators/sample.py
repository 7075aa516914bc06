"""A sample as an estimator sees it."""

from functools import cached_property
from typing import Literal

import numpy as np

from ssrel.core.family import Family
from ssrel.core.fixed_load import ContinuousOrFixed
from ssrel.core.io.errors import InputError
from ssrel.core.types import Array, Flags

# What an estimator reads of a sample, and so what a simulation has to draw:
#   "total"    the sum of T
#   "ordered"  every T, in rising order
#   "values"   every value, in any order
#   "drawn"    every value, in the order of drawing
Need = Literal["total", "ordered", "values", "drawn"]

# A value is too coarse to use if the floats next to it are more than this probability apart.
_COARSEST_ROUNDING = 1e-6


class Sample:
    """Many replications of one sample, as an estimator sees them.

    The arrays `t`, `ordered` and `x` have a row for each observation and a column for each
    replication. `total` and `mean` have one entry for each replication. In a study of
    `parameters` the baseline is unknown, so a sample has `x` and `mean` alone. The
    arguments `source`, `n` and `position` are attributes too.

    Parameters
    ----------
    source : distribution
        The distribution that it was drawn from. `source.power` is the truth, which an estimator
        cannot know: only an audit reads it.
    n : int
        The size of the sample.
    position : int, default 0
        Its place among the system's roles: the strengths, then the stresses.
    **given : ndarray
        One or more of `total`, `t`, `ordered` and `x`. The rest are computed when first read.

    Examples
    --------
    >>> from ssrel import InverseRayleigh
    >>> sample = Sample(InverseRayleigh(1), 2, t=np.array([[4.0, 1.0], [1.0, 0.25]]))
    >>> sample.n / sample.total  # the MLE of the power, in each of two replications
    array([0.4, 1.6])
    """

    def __init__(
        self, source: ContinuousOrFixed, n: int, position: int = 0, **given: Array | Flags
    ) -> None:
        self.source = source
        self.n = n
        self.position = position
        # A cached property keeps its value in the object's own dict, so these are never computed.
        vars(self).update(given)

    def _has(self, part: str) -> bool:
        """Whether a part was given or has been computed."""
        return part in vars(self)

    @property
    def family(self) -> Family:
        """The source, in a study of `powers`."""
        assert isinstance(self.source, Family), "only a study of powers knows the baseline"
        return self.source

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of an array with an entry for each replication."""
        return np.shape(self.x[0] if self._has("x") else self.total)

    @cached_property
    def t(self) -> Array:
        """The values T = -ln G(x), in the order drawn.

        Examples
        --------
        >>> from ssrel import InverseRayleigh
        >>> Sample(InverseRayleigh(1), 2, t=np.array([4.0, 1.0])).t
        array([4., 1.])
        """
        # This is reached only if they were not given.
        if self._has("x"):
            raise InputError(
                "a sample has t, total and ordered only in a study of `powers`, where the baseline "
                "is known; an estimator in this study can read x, mean and n"
            )
        raise InputError(
            "an estimator read values that were not drawn. Only what it reads in a trial call is "
            "drawn, so it must read the same parts of a sample whatever the data"
        )

    @property
    def _t_in_any_order(self) -> Array:
        if self._has("ordered") and not self._has("t"):
            return self.ordered
        return self.t

    @cached_property
    def total(self) -> Array:
        """The sum of T, which is sufficient for the power.

        Examples
        --------
        >>> from ssrel import InverseRayleigh
        >>> float(Sample(InverseRayleigh(1), 2, t=np.array([4.0, 1.0])).total)
        5.0
        """
        return self._t_in_any_order.sum(axis=0)

    @cached_property
    def ordered(self) -> Array:
        """T in rising order, which is x in falling order.

        Examples
        --------
        >>> from ssrel import InverseRayleigh
        >>> Sample(InverseRayleigh(1), 2, t=np.array([4.0, 1.0])).ordered
        array([1., 4.])
        """
        return np.sort(self.t, axis=0)

    @cached_property
    def x(self) -> Array:
        """The values on their own scale, in the order drawn.

        Examples
        --------
        >>> from ssrel import InverseRayleigh
        >>> Sample(InverseRayleigh(1), 2, t=np.array([4.0, 1.0])).x
        array([0.5, 1. ])
        """
        return self.family.from_exponential(self.t)

    @cached_property
    def mean(self) -> Array:
        """The mean of x.

        Examples
        --------
        >>> from ssrel import InverseRayleigh
        >>> float(Sample(InverseRayleigh(1), 2, t=np.array([4.0, 1.0])).mean)
        0.75
        """
        if self._has("t") or self._has("x"):
            return self.x.mean(axis=0)
        return self.family.from_exponential(self._t_in_any_order).mean(axis=0)

    @cached_property
    def lost(self) -> Flags:
        """The replications in which x overflowed, underflowed or was rounded beyond use."""
        extremes = np.array([self.x.min(axis=0), self.x.max(axis=0)])
        just_below = self.source.cdf(np.nextafter(extremes, -np.inf))
        just_above = self.source.cdf(np.nextafter(extremes, np.inf))
        sound = np.isfinite(extremes) & (just_above - just_below < _COARSEST_ROUNDING)
        return ~sound.all(axis=0)
