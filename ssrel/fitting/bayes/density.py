"""The posterior density, in coordinates that may take any value.

The coordinates of a fit (graphs/reparametrization.py) make a posterior nearly normal. But they know
nothing of a prior's support, so some points may fall outside it, where the density is 0. If a prior
cuts off much of the likelihood, the mode lies on that edge and has no curvature to go by.

So there is a second set, the confined coordinates. A parameter that must lie between two ends is
written as

    low + (high - low) / (1 + exp(-t)),    or with one end as  low + exp(t)  or  high - exp(-t),

and its prior is multiplied by the slope of that map. The density of t falls away on both sides,
so its mode is a proper peak even where that of the parameter is on an edge.
"""

import math
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ssrel.core.numerics.real_line import to_line
from ssrel.core.types import Array, Flags, Indices, Numbers
from ssrel.fitting.bayes.many_points import log_likelihoods
from ssrel.fitting.bayes.priors import Prior
from ssrel.fitting.graphs.reparametrization import coordinate
from ssrel.fitting.likelihood import Likelihood
from ssrel.fitting.terms import Data
from ssrel.formulas.autodiff.bounds import bounds
from ssrel.formulas.autodiff.evaluator import evaluate
from ssrel.formulas.autodiff.graph import Node, as_node, variable, variables
from ssrel.formulas.autodiff.stable_rewrites import exp, log, substitute
from ssrel.formulas.distribution import Distribution


class BayesProblem(NamedTuple):
    """A distribution and data for each role, and a value or a prior for each parameter."""

    distributions: Sequence[Distribution]
    data: Data
    known: Mapping[str, Numbers]
    priors: Mapping[str, Prior]

    def holding(self, name: str, values: Array) -> "BayesProblem":
        """The same problem with one more parameter known, by a value for each replication."""
        others = {other: prior for other, prior in self.priors.items() if other != name}
        return self._replace(known={**self.known, name: values}, priors=others)


class _Confinement(NamedTuple):
    """The ends between which a parameter lies. One that the data set is a variable."""

    low: Node
    high: Node

    def value(self, t: Node) -> Node:
        if self.high.constant == math.inf:
            return self.low + exp(t)
        if self.low.constant == -math.inf:
            return self.high - exp(-t)
        return self.low + (self.high - self.low) * exp(-log(1 + exp(-t)))

    def log_slope(self, t: Node) -> Node:
        if self.high.constant == math.inf:
            return t
        if self.low.constant == -math.inf:
            return -t
        return log(self.high - self.low) - log(1 + exp(-t)) - log(1 + exp(t))


class PosteriorDensity:
    """The log of the posterior density of `theta`, but for a constant.

    The parameters in `confinements` have confined coordinates. As for a `Likelihood`, the last
    axis of `theta` is for the coordinates, and the one before it for the replications.
    """

    def __init__(
        self, problem: BayesProblem, confinements: Mapping[str, _Confinement] | None = None
    ) -> None:
        self.problem = problem
        distributions = problem.distributions
        priors = {name: prior.distribution for name, prior in problem.priors.items()}
        values = {name: variable(name) for name in priors}
        for name, confinement in (confinements or {}).items():
            t = variable(_unconfined(name))
            values[name] = confinement.value(t)
            distributions = [_rewritten(each, name, values[name]) for each in distributions]
            priors[t.name] = _prior_of_t(priors.pop(name), confinement)

        self.likelihood = Likelihood(distributions, problem.data, problem.known, priors)
        self.start = self.likelihood.start()
        changes = self.likelihood.objective.coordinates.changes
        self._graphs = {name: substitute(graph, changes(graph)) for name, graph in values.items()}

    def take(self, rows: Indices) -> Self:
        """The density of some of the replications."""
        part = copy(self)
        part.likelihood = self.likelihood.take(rows)
        return part

    def parameter(self, name: str, theta: Array) -> Array:
        """One of the unknown parameters."""
        (values,) = evaluate([self._graphs[name]], self.likelihood.inputs_at(theta))
        return values[..., 0]

    @cached_property
    def may_stray(self) -> list[str]:
        """The parameters that some `theta` may put outside their range or their prior's support."""
        names = []
        for name, prior in self.problem.priors.items():
            least, greatest = bounds(self._graphs[name])
            if least < prior.low or prior.high < greatest:
                names.append(name)
        return names

    def strays(self, theta: Array) -> Flags:
        """Where some parameter does lie outside."""
        outside = np.zeros(theta.shape[:-1], bool)
        for name in self.may_stray:
            prior = self.problem.priors[name]
            values = self.parameter(name, theta)
            outside |= (values <= prior.low) | (prior.high <= values)
        return outside

    def __call__(self, theta: Array) -> Array:
        """The value at points of the shape (points, replications, coordinates)."""
        log_density = log_likelihoods(self.likelihood, theta)
        if self.may_stray:
            log_density[self.strays(theta)] = -np.inf
        return log_density


def posterior_densities(problem: BayesProblem) -> list[PosteriorDensity]:
    """The density in each set of coordinates that is worth trying, with the likelier first."""
    plain = PosteriorDensity(problem)
    if not plain.may_stray:
        return [plain]
    confined = _confined(plain)
    ranges = plain.likelihood.objective.coordinates.ranges
    is_cut = any((prior.low, prior.high) != ranges[name] for name, prior in problem.priors.items())
    return [confined, plain] if is_cut else [plain, confined]


@np.errstate(all="ignore")
def _confined(plain: PosteriorDensity) -> PosteriorDensity:
    """The same density, with confined coordinates for the parameters that may stray."""
    problem = plain.problem
    known = dict(problem.known)
    confinements, starts = {}, {}
    for name in plain.may_stray:
        low, high = _possible_values(plain, name)
        ends = []
        for side, end in (("least", low), ("greatest", high)):
            if isinstance(end, float):
                ends.append(as_node(end))
            else:
                ends.append(variable(f"{side} possible {name}"))
                known[ends[-1].name] = end
        confinements[name] = _Confinement(*ends)
        # An end that is NaN in one replication must not count as infinite in all.
        finite_ends = (np.where(np.isnan(end), 0, end) for end in (low, high))
        starts[_unconfined(name)] = to_line(plain.parameter(name, plain.start), *finite_ends)

    confined = PosteriorDensity(problem._replace(known=known), confinements)
    coordinates = confined.likelihood.objective.coordinates
    for name, start in starts.items():
        if coordinates.parameters[name] is coordinate(name):  # else the data gave it a start
            place = coordinates.free.index(name)
            confined.start[..., place] = np.where(np.isfinite(start), start, 0)
    return confined


def _possible_values(plain: PosteriorDensity, name: str) -> tuple[Numbers, Numbers]:
    """The least and the greatest value that a parameter's range, its prior and the data allow.

    The data limit only a threshold. That limit is NaN where they leave it no value at all.
    """
    prior = plain.problem.priors[name]
    low, high = float(prior.low), float(prior.high)
    likelihood = plain.likelihood
    sampled = zip(likelihood.distributions, likelihood.stored.layout, strict=True)
    supports = [distribution.graphs.support for distribution, terms in sampled if terms]
    for support in supports:
        if name in (support.low.name, support.high.name):
            # A threshold meets the nearest value as its coordinate goes to minus infinity.
            nearest = plain.parameter(name, np.full_like(plain.start, -np.inf))
            if support.low.name == name:
                return low, np.where(low < nearest, np.minimum(nearest, high), np.nan)
            return np.where(nearest < high, np.maximum(nearest, low), np.nan), high
    return low, high


def _unconfined(name: str) -> str:
    """The name of a parameter's t. No parameter's own name has a space."""
    return f"unconfined {name}"


def _rewritten(distribution: Distribution, name: str, value: Node) -> Distribution:
    """The distribution with a graph in t in the place of one parameter."""
    if name not in distribution.parameters:
        return distribution
    everything = variables(distribution.cdf, *distribution.graphs.support)
    changes = {old: value for old in everything if old.name == name}
    ranges = {other: ends for other, ends in distribution.ranges.items() if other != name}
    return replace(
        distribution,
        cdf=substitute(distribution.cdf, changes),
        graphs_or_load=distribution.graphs.substituted(changes),
        ranges=ranges | {_unconfined(name): (-math.inf, math.inf)},
    )


def _prior_of_t(prior: Distribution, confinement: _Confinement) -> Distribution:
    """The prior with the density of t, which is all of it that a `Likelihood` reads."""
    t = variable("x", per_observation=True)
    log_density = substitute(prior.graphs.log_density, {prior.graphs.x: confinement.value(t)})
    graphs = replace(prior.graphs, x=t, log_density=log_density + confinement.log_slope(t))
    return replace(prior, graphs_or_load=graphs)
