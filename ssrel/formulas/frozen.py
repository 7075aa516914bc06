"""A distribution at given parameters, with the methods of SciPy's frozen distributions.

Every method evaluates one of the graphs of distribution_graphs.py. Quantiles and random values
go through the log-log scale, ln(-ln F) or ln(-ln S), which has digits in both tails.
"""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ssrel.core.types import Array, Numbers, Seed
from ssrel.formulas.autodiff.evaluator import evaluate, evaluate_fast
from ssrel.formulas.autodiff.graph import Node
from ssrel.formulas.distribution_graphs import TARGET, DistributionGraphs
from ssrel.formulas.quantile_search import search_quantiles

# Quantiles that divide an integral into panels need not be exact. With fewer tails than this the
# rule is itself a rough one, and exact quantiles would take most of its time.
_FEW_TAILS = 5


class FrozenDistribution:
    """A distribution at given parameters, called as a frozen SciPy distribution is.

    The parameters may be arrays, and broadcast against the argument. A number gives a number.
    """

    def __init__(self, graphs: DistributionGraphs, values: Mapping[str, ArrayLike]) -> None:
        self.graphs = graphs
        self.values = {name: np.asarray(values[name], float) for name in graphs.parameters}

    def support(self) -> tuple[Numbers, Numbers]:
        """The least and the greatest value that it can take."""
        low, high = evaluate(self.graphs.support, self.values)
        return low, high

    def _evaluate(self, graph: Node, x: ArrayLike, below: float, above: float) -> Array:
        """A graph at x, with the given values `below` and `above` the support."""
        points = np.asarray(x, float)
        low, high = self.support()
        (value,) = evaluate([graph], self.values | {"x": points})
        all_inside = points.size > 0 and np.max(low) < points.min() and points.max() < np.min(high)
        # A graph that is free of x, such as a uniform density, takes the shape of x here too.
        if not all_inside or not graph.per_observation:
            value = np.where(points >= high, above, value)
            value = np.where(points <= low, below, value)
        return np.asarray(value)[()]

    def logcdf(self, x: ArrayLike) -> Array:
        """ln F(x)."""
        return self._evaluate(self.graphs.cdf.log_probability, x, below=-math.inf, above=0)

    def logsf(self, x: ArrayLike) -> Array:
        """ln S(x), where S = 1 - F."""
        return self._evaluate(self.graphs.sf.log_probability, x, below=0, above=-math.inf)

    def logpdf(self, x: ArrayLike) -> Array:
        """ln f(x)."""
        return self._evaluate(self.graphs.log_density, x, below=-math.inf, above=-math.inf)

    def cdf(self, x: ArrayLike) -> Array:
        """The distribution function F(x)."""
        return np.exp(self.logcdf(x))

    def sf(self, x: ArrayLike) -> Array:
        """The survival function S(x)."""
        return np.exp(self.logsf(x))

    def pdf(self, x: ArrayLike) -> Array:
        """The density f(x)."""
        return np.exp(self.logpdf(x))

    def tails(self, x: ArrayLike) -> tuple[Array, Array]:
        """S(x) and F(x), both from the cheaper logarithm: 1 - P = -expm1(ln P) loses no digits."""
        if self.graphs.survival_is_cheaper:
            log_sf = self.logsf(x)
            return np.exp(log_sf), -np.expm1(log_sf)
        log_cdf = self.logcdf(x)
        return -np.expm1(log_cdf), np.exp(log_cdf)

    def log_log(self, x: ArrayLike, survival: bool = False) -> Array:
        """ln(-ln F(x)), or if `survival` ln(-ln S(x))."""
        if survival:
            return self._evaluate(self.graphs.sf.log_log, x, below=-math.inf, above=math.inf)
        return self._evaluate(self.graphs.cdf.log_log, x, below=math.inf, above=-math.inf)

    def from_log_log(
        self, log_log: ArrayLike, survival: bool = False, rough: bool = False
    ) -> Array:
        """The x at which the method `log_log` has this value.

        Where that has no closed form it is searched for: if `rough`, to about two digits only.
        """
        target = np.asarray(log_log, float)
        inverse = self.graphs.side(survival).inverse
        if inverse is None:
            x = search_quantiles(self.graphs, self.values, target, survival, rough)
        else:
            x = evaluate_fast(inverse, self.values | {TARGET.name: target})
        return np.asarray(x)[()]

    @np.errstate(all="ignore")
    def from_hazard(self, hazard: ArrayLike) -> Array:
        """The x at which the cumulative hazard, -ln S(x), has this value."""
        return self.from_log_log(np.log(hazard), survival=True)

    @np.errstate(all="ignore")
    def ppf(self, chance: ArrayLike) -> Array:
        """The x at which F(x) is `chance`."""
        return self.from_log_log(np.log(-np.log(chance)))

    @np.errstate(all="ignore")
    def isf(self, chance: ArrayLike) -> Array:
        """The x at which S(x) is `chance`."""
        return self.from_hazard(-np.log(chance))

    def tail_quantiles(self, tails: Array) -> Array:
        """The quantiles that cut off these chances in the lower tail, then in the upper one.

        The first of `tails` is 1/2, so its quantile is given only once.
        """
        log_cdf = np.concatenate([np.log(tails), np.log1p(-tails[1:])])
        return self.from_log_log(np.log(-log_cdf), rough=tails.size < _FEW_TAILS)

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Array:
        """Random values, by inversion: both -ln F(X) and -ln S(X) are standard exponential."""
        if size is None:
            size = np.broadcast_shapes(*(value.shape for value in self.values.values()))
        exponentials = np.random.default_rng(random_state).standard_exponential(size)
        return self.from_log_log(np.log(exponentials), survival=self.graphs.survival_is_cheaper)
