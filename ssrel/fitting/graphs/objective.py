"""The log-likelihood as a graph, which is built once for all data of the same layout.

Profiling out a power
---------------------
Let P be F for a power of F, or S under proportional hazards, and write T = -ln P. If the power's
coordinate is u, then T = exp(u) * T0, where T0 is free of u. A measured value adds u - T to the
log-likelihood, beside terms free of u, and a value censored on the side of P adds -T. With d
measured values, the log-likelihood is therefore

    d * u - exp(u) * sum(T0) + rest,

which is greatest at u = ln d - ln sum(T0), where it equals d * (u - 1) + rest. Newton's method is
left with the other coordinates only. With a known baseline there are none, and no search at all.
"""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from ssrel.core.fixed_load import FixedLoad
from ssrel.fitting.graphs.fitted_distributions import graphs_of_offsets, graphs_of_values
from ssrel.fitting.graphs.offsets import LOGARITHMIC, offset_scale
from ssrel.fitting.graphs.reparametrization import (
    Coordinates,
    SampleSummary,
    coordinate,
    offset_name,
)
from ssrel.fitting.graphs.smooth_function import SmoothFunction
from ssrel.fitting.terms import TermLayout
from ssrel.formulas.autodiff.calculus import derivative
from ssrel.formulas.autodiff.graph import (
    ONE,
    ZERO,
    Node,
    add,
    as_node,
    call,
    per_observation_terms,
    terms,
    variable,
)
from ssrel.formulas.autodiff.stable_rewrites import (
    exp,
    log,
    log_one_minus_exp,
    substitute,
    total,
    where,
)
from ssrel.formulas.distribution import Distribution
from ssrel.formulas.distribution_graphs import DistributionGraphs

_IMPOSSIBLE = as_node(-math.inf)  # the logarithm of a probability of 0


class ProfiledPower(NamedTuple):
    """A power's coordinate, its best value given the rest, and the log-likelihood there."""

    name: str
    best: Node
    log_likelihood: Node


class Objective:
    """The function that a fit maximises. With priors it is the log posterior density.

    Attributes
    ----------
    coordinates : Coordinates
    edges : list of Edge
        The boundaries on which its maximum may lie.
    full : SmoothFunction
        The function of all the coordinates.
    profiled : tuple of str
        The coordinates of the powers that are profiled out.
    reduced : SmoothFunction
        The function of the other coordinates. Its by-products are the best values of `profiled`.
    """

    def __init__(
        self,
        distributions: Sequence[Distribution],
        layout: Sequence[Sequence[TermLayout]],
        known: frozenset[str],
        priors: Sequence[tuple[str, Distribution]],
        confined: bool = False,
    ) -> None:
        self._distributions = distributions
        sampled = [role for role, role_terms in enumerate(layout) if role_terms]
        self.coordinates = Coordinates(distributions, sampled, known, confined)
        # A posterior density vanishes at every edge, and a sum of squares is not bounded by data.
        has_squares = any(term.kind == "squared-error" for role in layout for term in role)
        self.edges = [] if priors or has_squares else self.coordinates.edges

        full = reduced = self._log_prior(priors)
        best_powers = {}
        for role in sampled:
            sample = _SampleGraphs(distributions[role], role, layout[role], self.coordinates)
            log_likelihood = sample.log_likelihood()
            full += log_likelihood
            power = None
            if not priors and self._has_own_power(role):
                power = sample.profiled_power()
            if power is None:
                reduced += log_likelihood
            else:
                reduced += power.log_likelihood
                best_powers[power.name] = power.best

        self.profiled = tuple(best_powers)
        searched = [name for name in self.coordinates.names if name not in best_powers]
        self.full = SmoothFunction(full, self.coordinates.names)
        self.reduced = SmoothFunction(reduced, searched, by_products=list(best_powers.values()))

    def _log_prior(self, priors: Sequence[tuple[str, Distribution]]) -> Node:
        """The log density of the coordinates under independent priors, and 0 if there are none."""
        if not priors:
            return ZERO
        log_prior = self.coordinates.log_jacobian
        for name, prior in priors:
            parameter = self.coordinates.parameters[name]
            log_prior += substitute(prior.graphs.log_density, {prior.graphs.x: parameter})
        return log_prior

    def _has_own_power(self, role: int) -> bool:
        """Whether a role has a free power on which no other role or parameter depends."""
        power = self._distributions[role].power
        if power is None or power.parameter not in self.coordinates.free:
            return False
        u = coordinate(power.parameter)
        roles = [read for read in self._distributions if power.parameter in read.parameters]
        moved = [graph for graph in self.coordinates.parameters.values() if u.name in graph.names]
        return len(roles) == 1 and len(moved) <= 1

    @cached_property
    def graphs(self) -> list[DistributionGraphs | FixedLoad]:
        """Each role's distribution in terms of the coordinates, with x as it was written.

        These are the cheapest graphs, and a study uses them. They lose the digits that its values
        share, which `offset_graphs` and `value_graphs` keep.
        """
        graphs: list[DistributionGraphs | FixedLoad] = []
        for read in self._distributions:
            if read.is_fixed_load:
                graphs.append(read.graphs_or_load)
            else:
                changes = self.coordinates.changes(read.cdf, *read.graphs.support)
                graphs.append(read.graphs.substituted(changes))
        return graphs

    @cached_property
    def offset_graphs(self) -> list[DistributionGraphs]:
        """The distribution of each role's offsets, for a model in which every role has data."""
        return [graphs_of_offsets(read.graphs, self.coordinates) for read in self._distributions]

    @cached_property
    def value_graphs(self) -> list[DistributionGraphs]:
        """The distribution of each role's values, worked out from their offsets."""
        return [
            graphs_of_values(read.graphs, of_offsets, self.coordinates)
            for read, of_offsets in zip(self._distributions, self.offset_graphs, strict=True)
        ]


# Building and differentiating the graphs takes far longer than one fit does.
cached_objective = lru_cache(maxsize=64)(Objective)


class _SampleGraphs:
    """What one role's sample adds to the log-likelihood."""

    def __init__(
        self,
        distribution: Distribution,
        role: int,
        layout: Sequence[TermLayout],
        coordinates: Coordinates,
    ) -> None:
        self._graphs = distribution.graphs
        self._power = distribution.power
        self._centre = SampleSummary(role).centre
        self._layout = layout
        self._coordinates = coordinates

    def log_likelihood(self) -> Node:
        """The weighted sum of all the terms."""
        return add((_weighted_sum(self._one_observation(term), term), 1) for term in self._layout)

    def _one_observation(self, term: TermLayout) -> Node:
        """What one observation of a term adds, before its weight."""
        graphs = self._graphs
        log_cdf = self._beyond_support(graphs.cdf.log_probability, below=_IMPOSSIBLE, above=ZERO)
        match term.kind:
            case "density":
                log_pdf = self._beyond_support(graphs.log_density, _IMPOSSIBLE, _IMPOSSIBLE)
                return self._at(log_pdf, term.x)
            case "right-censored":
                log_sf = self._beyond_support(graphs.sf.log_probability, ZERO, _IMPOSSIBLE)
                return self._at(log_sf, term.x)
            case "left-censored":
                return self._at(log_cdf, term.x)
            case "interval-censored":
                # F(upper) - F(x) = F(upper) * (1 - F(x) / F(upper)), unless F(x) is 0.
                lower = self._at(log_cdf, term.x)
                upper = self._at(log_cdf, term.upper)
                starts_inside = self._at(self._beyond_support(ONE, below=-ONE, above=ONE), term.x)
                return where(starts_inside, upper + log_one_minus_exp(lower - upper), upper)
            case _:
                target = variable(term.target, per_observation=True)
                error = exp(self._at(log_cdf, term.x)) - target
                return -error * error

    def _beyond_support(self, graph: Node, below: Node, above: Node) -> Node:
        """A graph, with the values that it takes beyond any end that depends on parameters."""
        x = self._graphs.x
        low, high = self._graphs.support
        if high.names:
            graph = where(high - x, graph, above)
        if low.names:
            graph = where(x - low, graph, below)
        return graph

    def _at(self, graph: Node, array: str) -> Node:
        """A graph at an array of observations, whose offsets are stored less their centre."""
        x = self._graphs.x
        scale = offset_scale(self._graphs)
        value = scale.value_graph(self._centre + variable(offset_name(array), per_observation=True))
        if scale is not LOGARITHMIC:
            return self._coordinates.rewritten(graph, {x: value})
        # Where the formula has x itself, the stored values save an exponential.
        stored = variable(array, *x.range, per_observation=True)
        return self._coordinates.rewritten(graph, {x: stored, log(x): log(value)})

    def profiled_power(self) -> ProfiledPower | None:
        """The power profiled out as the top of this file shows, or None if the terms forbid it."""
        assert self._power is not None
        u = coordinate(self._power.parameter)
        survival = self._power.proportional_hazards
        allowed = ("density", "right-censored" if survival else "left-censored")
        measured = [term for term in self._layout if term.kind == "density"]
        if not measured or any(term.kind not in allowed for term in self._layout):
            return None
        if any(end.names for end in self._graphs.support):
            return None
        log_log = self._graphs.side(survival).log_log
        log_t = {term: self._at(log_log, term.x) for term in self._layout}
        if derivative(log_t[measured[0]], u.name) is not ONE:
            return None

        count = rest = ZERO
        for term in measured:
            count += _weighted_sum(ONE, term)
            rest += _weighted_sum(self._one_observation(term) + exp(log_t[term]), term)

        # sum(T0) is found as a multiple of its largest measured term, so that it cannot overflow.
        log_t0 = {term: substitute(graph, {u: ZERO}) for term, graph in log_t.items()}
        varying = per_observation_terms(log_t0[measured[0]])
        log_largest = log_t0[measured[0]] - varying + call("peak", varying)
        multiple = ZERO
        for term in self._layout:
            multiple += _weighted_sum(exp(log_t0[term] - log_largest), term)

        best = log(count, positive=True) - log(multiple, positive=True) - log_largest
        gain = add((count * part, times) for part, times in terms(best - 1))
        return ProfiledPower(u.name, best, substitute(rest, {u: ZERO}) + gain)


def _weighted_sum(graph: Node, term: TermLayout) -> Node:
    """The sum of a graph over a term's observations."""
    return total(graph, term.size, term.weight)
