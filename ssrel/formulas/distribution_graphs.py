"""What follows from a distribution function F, as graphs: its logarithms, density and quantiles.

Write S = 1 - F for the survival function, and P for either F or S. Far out in a tail, one of the
two is too small for a float and the other rounds to 1. So everything is kept as a logarithm:

    ln P             is what a likelihood needs;
    ln(-ln P)        the log-log scale, has digits both where P is near 0 and where it is near 1;
    ln f             is the log density, where f = dF/dx.

The log-log scale also shows a power. If P = G^a, then ln(-ln P) = ln a + ln(-ln G), which is a
term free of x plus a baseline. For P = S this is the model of proportional hazards, and -ln S is
the cumulative hazard. For P = F it is that of proportional reversed hazards, as in the papers.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ssrel.formulas.autodiff.calculus import derivative, solve
from ssrel.formulas.autodiff.graph import Node, per_sample_terms, terms, variable
from ssrel.formulas.autodiff.stable_rewrites import (
    exp,
    log,
    log_one_minus_exp,
    multiplied_out,
    substitute,
)

# The value of ln(-ln P) whose x is wanted. The space keeps its name apart from any parameter's.
TARGET = variable(" target", per_observation=True)


class SupportGraphs(NamedTuple):
    """The ends of the support, which may depend on parameters."""

    low: Node
    high: Node


class PowerForm(NamedTuple):
    """P = G^a, written as ln(-ln P) = `log_power` + `baseline`. Only the baseline holds x."""

    log_power: Node
    baseline: Node


@dataclass(frozen=True)
class SideGraphs:
    """The graphs of one side of a distribution: P is either F or S.

    Attributes
    ----------
    log_probability : Node
        ln P.
    log_log : Node
        ln(-ln P).
    inverse : Node or None
        The x at which `log_log` equals `TARGET`, or None if that has no closed form.
    """

    log_probability: Node
    log_log: Node
    inverse: Node | None

    @cached_property
    def power_form(self) -> PowerForm:
        """P as a power of a baseline. If no term is free of x, the power is 1."""
        log_log = multiplied_out(self.log_log)
        log_power = per_sample_terms(log_log)
        return PowerForm(log_power, baseline=log_log - log_power)

    def substituted(self, changes: Mapping[Node, Node]) -> "SideGraphs":
        """The same graphs with their parameters written in other terms."""
        return SideGraphs(
            substitute(self.log_probability, changes),
            substitute(self.log_log, changes),
            None if self.inverse is None else substitute(self.inverse, changes),
        )


@dataclass(frozen=True)
class DistributionGraphs:
    """All the graphs of one distribution, in the variable `x`. `graphs_from_cdf` derives them."""

    x: Node
    support: SupportGraphs
    cdf: SideGraphs
    sf: SideGraphs
    log_density: Node

    def side(self, survival: bool) -> SideGraphs:
        """The graphs of S if `survival`, and else those of F."""
        return self.sf if survival else self.cdf

    @cached_property
    def parameters(self) -> list[str]:
        """The names of all the variables but x."""
        names: set[str] = set()
        for graph in (self.cdf.log_log, self.sf.log_log, *self.support):
            names |= graph.names
        return sorted(names - {"x"})

    @property
    def survival_is_cheaper(self) -> bool:
        """Whether the graphs of F are found by way of those of S, and so cost more."""
        return self.cdf.log_log.op == "reflect"

    def substituted(self, changes: Mapping[Node, Node]) -> "DistributionGraphs":
        """The same graphs with their parameters written in other terms."""
        low, high = self.support
        return DistributionGraphs(
            self.x,
            SupportGraphs(substitute(low, changes), substitute(high, changes)),
            self.cdf.substituted(changes),
            self.sf.substituted(changes),
            substitute(self.log_density, changes),
        )


def graphs_from_cdf(cdf: Node, x: Node, support: SupportGraphs) -> DistributionGraphs:
    """Derive every graph of a distribution from its distribution function."""
    # The formula spells out one of F and S, which then has digits in its own tail.
    if _is_one_minus_survival(cdf):
        log_sf = log(1 - cdf, positive=True)
        log_cdf = log_one_minus_exp(log_sf)
        log_density = _log_density(cdf, log_sf, x, survival=True)
        log_sf = _safe_from_overflow(log_sf)
    else:
        log_cdf = log(cdf, positive=True)
        log_sf = _log_survival(cdf, log_cdf)
        log_density = _log_density(cdf, log_cdf, x, survival=False)
        log_cdf = _safe_from_overflow(log_cdf)

    probability = exp(-exp(TARGET))  # the P whose ln(-ln P) is the target
    cdf_side = SideGraphs(log_cdf, log(log_cdf), _quantile(cdf, probability, x, support.low))
    sf_side = SideGraphs(log_sf, log(log_sf), _quantile(cdf, 1 - probability, x, support.low))
    return DistributionGraphs(x, support, cdf_side, sf_side, log_density)


def _is_one_minus_survival(cdf: Node) -> bool:
    """Whether F is written as 1 - S, as the Weibull's 1 - exp(-x^c) is."""
    return cdf.op == "add" and cdf.numbers[0] >= 1


def _log_survival(cdf: Node, log_cdf: Node) -> Node:
    """ln S, for a formula that spells out F.

    In a sum or a piecewise formula the 1 of 1 - F may cancel exactly, so it is subtracted in the
    graph. For any other, ln S = ln(1 - exp(ln F)) loses nothing where F is near 1.
    """
    if cdf.op in ("add", "where"):
        return log(1 - cdf, positive=True)
    return log_one_minus_exp(log_cdf)


def _is_product(node: Node) -> bool:
    """Whether a node is a product, with or without a number in front."""
    match terms(node):
        case [(term, _)]:
            return term.op == "multiply"
    return False


def _safe_from_overflow(log_probability: Node) -> Node:
    """ln P = -exp(ln(-ln P)), if ln P is a product.

    The logarithm turns the product into a sum. Then -a * x^c has a value even where a or x^c
    alone is beyond the range of a float.
    """
    if _is_product(log_probability):
        return -exp(log(log_probability))
    return log_probability


def _log_density(cdf: Node, log_probability: Node, x: Node, survival: bool) -> Node:
    """ln f. `log_probability` is ln S if `survival`, and else ln F.

    In general f = dF/dx. But where ln P is a product, the hazard or the reversed hazard is
    simpler than f is, and the form of ln P that cannot overflow can be used:

        f = S * d(-ln S)/dx        f = F * d(ln F)/dx
    """
    if not _is_product(log_probability):
        return log(derivative(cdf, x.name), positive=True)
    rising = -log_probability if survival else log_probability
    log_hazard = log(derivative(rising, x.name), positive=True)
    return _safe_from_overflow(log_probability) + log_hazard


def _quantile(cdf: Node, probability: Node, x: Node, low: Node) -> Node | None:
    """The x at which F(x) = `probability`, if the formula can be undone step by step."""
    if low.constant is not None:
        return solve(cdf, probability, x.name)
    # To take a root one must know a sign. That of x is unknown here, but x - low is positive.
    excess = variable(x.name, 0, per_observation=True)
    solution = solve(substitute(cdf, {x: low + excess}), probability, excess.name)
    return None if solution is None else low + solution
