"""What follows from a distribution function: its density, its tails and its quantiles."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ssrel.core.types import Array
from ssrel.formulas.autodiff.calculus import derivative, solve
from ssrel.formulas.autodiff.evaluator import Program
from ssrel.formulas.autodiff.fast_rewrites import unguarded
from ssrel.formulas.autodiff.graph import Node, add, leaf, terms
from ssrel.formulas.autodiff.stable_rewrites import complement, exp, log, multiplied_out, substitute
from ssrel.formulas.quantile_search import invert

TARGET = leaf(" target", wide=True)  # no parameter's name has a space


@dataclass(frozen=True)
class Curves:
    """A distribution's graphs. Pairs hold a function of F, then the same function of S = 1 - F.

    `log_t` is ln(-ln F), and `quantile` is its inverse, or None if that has no closed form.
    """

    x: Node
    support: tuple[Node, ...]
    log_chance: tuple[Node, ...]
    log_t: tuple[Node, ...]
    quantile: tuple[Node | None, ...]
    log_density: Node

    @cached_property
    def parameters(self) -> list[str]:
        """The names of the leaves, but for x."""
        return sorted(frozenset().union(*(f.names for f in self.log_t + self.support)) - {"x"})

    @property
    def mirrored(self) -> bool:
        """Whether the curves of F are found by way of those of S, and so cost more."""
        return self.log_t[0].op == "reflect"

    def changed(self, changes: Mapping[Node, Node]) -> "Curves":
        """The same curves with their parameters written in other terms."""
        groups = self.support, self.log_chance, self.log_t, self.quantile, [self.log_density]
        new: Any = [tuple(f and substitute(f, changes) for f in group) for group in groups]
        return Curves(self.x, new[0], new[1], new[2], new[3], new[4][0])

    @cached_property
    def splits(self) -> list[tuple[Node, Node]]:
        """For F and for S, `log_t` as a log power, which is free of x, plus a baseline."""
        logs = [multiplied_out(each) for each in self.log_t]
        powers = [add(pair for pair in terms(each) if not pair[0].wide) for each in logs]
        return [(power, each - power) for power, each in zip(powers, logs, strict=True)]


def curves(cdf: Node, x: Node, low: Node, high: Node) -> Curves:
    """The curves of the distribution function `cdf`."""
    # Of F and S, the one that the formula spells as a product has digits in its own tail.
    mirrored = cdf.op == "add" and cdf.numbers[0] >= 1
    spelt = log(1 - cdf if mirrored else cdf, True)
    other = log(1 - cdf, True) if cdf.op in ("add", "where") and not mirrored else complement(spelt)
    log_density = log(derivative(cdf, x.name), True)
    if len(terms(spelt)) == 1 and terms(spelt)[0][0].op == "multiply":
        log_slope = log(derivative(-spelt if mirrored else spelt, x.name), True)
        spelt = -exp(log(spelt))  # a power may be beyond the range of a float
        log_density = spelt + log_slope
    logs = (other, spelt) if mirrored else (spelt, other)
    # Measured from the support's lower end, x has a known sign.
    start = 0 if low.constant is not None else low
    gap = leaf(x.name, 0, wide=True) if start else x
    shifted, tail = substitute(cdf, {x: start + gap}), exp(-exp(TARGET))
    roots = (solve(shifted, chance, x.name) for chance in (tail, 1 - tail))
    quantiles = tuple(root and start + root for root in roots)
    return Curves(x, (low, high), logs, tuple(map(log, logs)), quantiles, log_density)


@lru_cache(maxsize=1024)
def _program(*outputs: Node) -> Program:
    return Program(outputs)


def evaluate(outputs: Any, values: Mapping[str, Any]) -> list[Any]:
    """The values of some nodes."""
    return _program(*outputs)(values)


def quickly(output: Node, values: Mapping[str, Any]) -> Any:
    """The value of a node, by its cheaper form if there are many values and all are moderate."""
    if any(np.size(value) > 1000 for value in values.values()):
        (found,) = evaluate([unguarded(output)], values)
        if found.min() > 1e-300 and found.max() < 1e300:
            return found
    return evaluate([output], values)[0]


class FrozenDistribution:
    """A distribution at given parameters, called as a frozen SciPy distribution is.

    The parameters may be arrays, and broadcast against the argument.
    """

    def __init__(self, curves: Curves, values: Mapping[str, Any]) -> None:
        self.curves = curves
        self.values = {name: np.asarray(values[name], float) for name in curves.parameters}

    def support(self) -> tuple[Any, Any]:
        """The ends of the support."""
        low, high = evaluate(self.curves.support, self.values)
        return low, high

    def _at(self, curve: Node, x: Any, below: float, above: float) -> Any:
        x, (low, high) = np.asarray(x, float), self.support()
        (value,) = evaluate([curve], self.values | {"x": x})
        inside = x.size and np.max(low) < x.min() and x.max() < np.min(high)
        if not (inside and curve.wide):
            value = np.where(x <= low, below, np.where(x >= high, above, value))
        return np.asarray(value)[()]

    def logcdf(self, x: Any) -> Any:
        """ln F."""
        return self._at(self.curves.log_chance[0], x, -math.inf, 0)

    def logsf(self, x: Any) -> Any:
        """ln(1 - F)."""
        return self._at(self.curves.log_chance[1], x, 0, -math.inf)

    def logpdf(self, x: Any) -> Any:
        """The logarithm of the density."""
        return self._at(self.curves.log_density, x, -math.inf, -math.inf)

    def log_t(self, x: Any, mirrored: bool = False) -> Any:
        """ln(-ln F), or if `mirrored` ln(-ln(1 - F)). It has digits in both tails."""
        edge = -math.inf if mirrored else math.inf
        return self._at(self.curves.log_t[mirrored], x, edge, -edge)

    def tails(self, x: Any) -> tuple[Any, Any]:
        """1 - F and F, for little more than the cost of one."""
        if self.curves.mirrored:
            return np.exp(log_sf := self.logsf(x)), -np.expm1(log_sf)
        return -np.expm1(log_cdf := self.logcdf(x)), np.exp(log_cdf)

    def cdf(self, x: Any) -> Any:
        """The distribution function."""
        return np.exp(self.logcdf(x))

    def sf(self, x: Any) -> Any:
        """The survival function."""
        return np.exp(self.logsf(x))

    def pdf(self, x: Any) -> Any:
        """The density."""
        return np.exp(self.logpdf(x))

    def quantile(self, log_t: Any, mirrored: bool = False, rough: bool = False) -> Any:
        """The inverse of `log_t`. If `rough`, a search for it stops at about two digits."""
        log_t = np.asarray(log_t, float)
        if not (closed := self.curves.quantile[mirrored]):
            return invert(self._rising, *self.support(), self.values, log_t, mirrored, rough)[()]
        return np.asarray(quickly(closed, self.values | {TARGET.name: log_t}))[()]

    def tail_quantiles(self, tails: Array) -> Array:
        """The quantiles that cut off these chances in the lower tail, then in the upper one."""
        log_t = np.log(-np.r_[np.log(tails), np.log1p(-tails[1:])])
        return self.quantile(log_t, rough=tails.size < 5)

    def _rising(self, x: Array, values: Mapping[str, Any]) -> list[Array]:
        return evaluate([*self.curves.log_chance, self.curves.log_density], {**values, "x": x})

    @np.errstate(all="ignore")
    def from_hazard(self, hazard: Any) -> Any:
        """The x at which -ln(1 - F) has this value."""
        return self.quantile(np.log(hazard), mirrored=True)

    @np.errstate(all="ignore")
    def ppf(self, chance: Any) -> Any:
        """The x at which F has this value."""
        return self.quantile(np.log(-np.log(chance)))

    @np.errstate(all="ignore")
    def isf(self, chance: Any) -> Any:
        """The x at which 1 - F has this value."""
        return self.from_hazard(-np.log(chance))

    def rvs(self, size: Any = None, random_state: Any = None) -> Any:
        """Random values. `random_state` is a seed or a NumPy generator."""
        if size is None:
            size = np.broadcast_shapes(*(value.shape for value in self.values.values()))
        draws = np.random.default_rng(random_state).standard_exponential(size)
        return self.quantile(np.log(draws), self.curves.mirrored)
