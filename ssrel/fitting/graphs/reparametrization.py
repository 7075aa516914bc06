"""Unit-free coordinates for a model's parameters, and a start for them, both from the data.

Newton's method works best where the log-likelihood is nearly a parabola with no long, tilted ridge.
So each free parameter is written in terms of a coordinate u, which may take any real value. There
are three ways, tried in this order.

1. A threshold, which sets an end of the support, lies beyond the data:
   location = least value - spread * exp(u).
2. Most formulas have a part z that is a straight line in the parameter or in its logarithm, such as
   (x - mean) / sigma or shape * (ln x - ln scale). Then u is the value of z at the centre of the
   sample, as in mean = centre - u * sigma. Unlike a scale or a power, this u has no unit, is near
   0, and hardly moves with the other parameters. We call such a parameter anchored.
3. Any other parameter, such as a shape, is only mapped into its range, as in shape = exp(u).

The first two start at u = 0. The third starts where z has about the spread that it should have.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from ssrel.fitting.graphs.edges import Edge
from ssrel.fitting.graphs.offsets import OFFSET, OffsetScale, offset_scale
from ssrel.formulas.autodiff.calculus import affine_slope, derivative, solve
from ssrel.formulas.autodiff.graph import ZERO, Node, add, terms, variable, variables, walk
from ssrel.formulas.autodiff.stable_rewrites import (
    exp,
    log,
    multiplied_out,
    sign,
    substitute,
    where,
)
from ssrel.formulas.distribution import Distribution
from ssrel.formulas.model import joint_ranges

# ln(-ln F(X)) has a Gumbel distribution whatever F is, and this is its standard deviation.
_SPREAD_OF_LOG_LOG = math.pi / math.sqrt(6)


class SampleSummary:
    """The variables that describe one role's sample. All are found from its offsets."""

    def __init__(self, role: int) -> None:
        self.centre = variable(f"centre {role}")  # the mean
        self.spread = variable(f"spread {role}", 0)  # the standard deviation
        self.least = variable(f"least {role}")
        self.greatest = variable(f"greatest {role}")


class _Bound(NamedTuple):
    """An end of one role's support, which a parameter sets."""

    role: int
    end: Node
    outwards: int  # 1 for an upper end, and -1 for a lower one
    widens: int  # 1 if the support widens as the parameter rises, and -1 if it narrows


def coordinate(parameter: str) -> Node:
    """The variable u that stands for a parameter. No parameter's own name has a space."""
    return variable(f"for {parameter}")


def offset_name(name: str) -> str:
    """The name of the variable that holds the offsets of an array, or of a known parameter."""
    return f"offset of {name}"


class Coordinates:
    """The coordinates of a model whose `sampled` roles have data.

    Attributes
    ----------
    free : tuple of str
        The parameters that are not known.
    names : tuple of str
        The name of each one's coordinate.
    ranges : dict
        The range of every parameter, known or not.
    parameters : dict
        Each free parameter as a graph of the coordinates.
    known_positions : dict
        The known locations and scales, which are measured from the origin as the data are, with
        the scale of each one's offset.
    log_jacobian : Node
        ln |d parameters / d coordinates|, which a posterior density needs.
    starts : dict
        The graph of each coordinate's first guess.
    has_threshold : bool
        Whether an end of a support is a free parameter.
    thresholds : frozenset of str
        Those parameters.
    edges : list of Edge
        The boundaries on which an estimate may lie.
    may_leave_range : bool
        Whether an anchored parameter can pass an end of its range on which an estimate may lie.
        With `confined` no such parameter is anchored.
    """

    def __init__(
        self,
        distributions: Sequence[Distribution],
        sampled: Collection[int],
        known: Collection[str],
        confined: bool = False,
    ) -> None:
        self._sampled = {role: distributions[role] for role in sorted(sampled)}
        self.ranges = joint_ranges(distributions)
        self.free = tuple(name for name in self.ranges if name not in known)
        self.names = tuple(coordinate(name).name for name in self.free)
        self.known_positions = self._positions_among(known)
        self.parameters: dict[str, Node] = {}
        self.log_jacobian = ZERO
        self._straight_parts: list[Node] = []  # the z of each anchored parameter

        self.thresholds = frozenset(name for name in self.free if self._bounds(name))
        self.has_threshold = bool(self.thresholds)
        self.edges: list[Edge] = []
        self.may_leave_range = False
        # Powers go first. Their z is the whole of ln(-ln F), so no other parameter may take it.
        powers = {read.power.parameter for read in distributions if read.power}
        mapped_into_range = []
        for name in sorted(self.free, key=lambda name: name not in powers):
            u = coordinate(name)
            range_edges = _range_edges(u.name, *self.ranges[name])
            if name in self.thresholds:
                graph = self._threshold(name)
                directions = (-1, 1) if _hold_from_both_sides(self._bounds(name)) else (-1,)
                self.edges += [Edge(u.name, outwards, is_threshold=True) for outwards in directions]
            elif not (confined and range_edges) and (anchored := self._anchored(name)) is not None:
                graph = anchored
                self.may_leave_range |= bool(range_edges)
            else:
                graph = _within_range(u, *self.ranges[name])
                self.edges += range_edges
                mapped_into_range.append(name)
            self._define(name, graph)

        self.starts = dict.fromkeys(self.names, ZERO)
        for name in mapped_into_range:
            self.starts[coordinate(name).name] = self._start(name)

    def changes(self, *graphs: Node) -> dict[Node, Node]:
        """The parameters in some graphs, each with the graph that takes its place."""
        changes = {}
        for parameter in variables(*graphs):
            if parameter.name in self.parameters:
                changes[parameter] = self.parameters[parameter.name]
            elif parameter.name in self.known_positions:
                scale = self.known_positions[parameter.name]
                changes[parameter] = scale.value_graph(variable(offset_name(parameter.name)))
        return changes

    def rewritten(self, graph: Node, changes_of_x: Mapping[Node, Node]) -> Node:
        """A graph in terms of the coordinates, with something else in the place of x.

        Each part z is multiplied out, so that the origin and the centre cancel in it. For the
        Weibull, shape * (ln x - ln scale) becomes u + shape * (offset - centre).
        """
        changes = self.changes(graph) | dict(changes_of_x)
        products = {}
        for z in self._straight_parts:
            for term, _ in terms(z):
                if term.op == "multiply" and term.names <= graph.names:
                    products[term] = multiplied_out(substitute(term, changes))
        return substitute(graph, changes | products)

    def _in_coordinates(self, graph: Node) -> Node:
        return substitute(graph, self.changes(graph))

    def _define(self, name: str, graph: Node) -> None:
        """Adopt a parameter's graph, and put it into the earlier ones that hold that parameter.

        A graph holds only parameters that are defined later, so the Jacobian is triangular and
        its determinant is the product of the slopes.
        """
        self.parameters[name] = graph
        slope = derivative(graph, coordinate(name).name)
        self.log_jacobian = self._in_coordinates(self.log_jacobian) + log(slope)
        self.parameters = {key: self._in_coordinates(old) for key, old in self.parameters.items()}

    def _scale(self, role: int) -> OffsetScale:
        return offset_scale(self._sampled[role].graphs)

    def _at_centre(self, z: Node, role: int) -> Node:
        """z at the centre of a sample, as a sum in which the origin has a term of its own."""
        x = self._sampled[role].graphs.x
        of_offset = substitute(z, self.changes(z) | {x: self._scale(role).value_graph(OFFSET)})
        return substitute(multiplied_out(of_offset), {OFFSET: SampleSummary(role).centre})

    def _parts(self, role: int, name: str) -> Iterator[Node]:
        """The candidates for z: the parts of a formula that hold x and this parameter.

        They come from the outside in. A product comes after its logarithm, if it has one.
        """
        read = self._sampled[role]
        survival = read.graphs.survival_is_cheaper
        if read.power:
            survival = read.power.proportional_hazards
        side = read.graphs.side(survival)
        for part in reversed(walk(side.log_probability, side.log_log)):
            if part.per_observation and name in part.names:
                if part.op == "multiply" and all(sign(factor) for factor in part.args):
                    yield log(part)
                yield part

    def _positions_among(self, known: Collection[str]) -> dict[str, OffsetScale]:
        """The known parameters p that occur as x - p or, on the log scale, as ln x - ln p."""
        positions = {}
        for role, read in self._sampled.items():
            scale = self._scale(role)
            for parameter in variables(read.cdf):
                if parameter.name not in known:
                    continue
                distance = scale.offset_graph(read.graphs.x) - scale.offset_graph(parameter)
                if any(part in (distance, -distance) for part in self._parts(role, parameter.name)):
                    positions[parameter.name] = scale
        return positions

    def _bounds(self, name: str) -> list[_Bound]:
        """The ends of supports that this parameter alone sets, such as the two of -b < x < b."""
        bounds = []
        for role, read in self._sampled.items():
            for end, outwards in zip(read.graphs.support, (-1, 1), strict=True):
                if end.names.intersection(self.free) != {name}:
                    continue
                widens = outwards * sign(derivative(end, name))
                if widens and solve(end, variable("any end"), name) is not None:
                    bounds.append(_Bound(role, end, outwards, widens))
        return bounds

    def _threshold(self, name: str) -> Node:
        """A parameter that puts each end that it sets beyond the data."""
        bounds = self._bounds(name)
        u = coordinate(name)
        if not _hold_from_both_sides(bounds):
            return self._clear_of_data(name, bounds, SampleSummary(bounds[0].role).spread * exp(u))
        low = self._clear_of_data(name, [bound for bound in bounds if bound.widens > 0], ZERO)
        high = self._clear_of_data(name, [bound for bound in bounds if bound.widens < 0], ZERO)
        return low + (high - low) * _within_range(u, 0, 1)

    def _clear_of_data(self, name: str, bounds: Sequence[_Bound], gap: Node) -> Node:
        """The parameter at which the tightest of these ends lies `gap` beyond the data."""
        # Samples that share an end, and the scale of their offsets, are bounded together.
        extremes: dict[tuple[Node, int, OffsetScale], list[Node]] = {}
        for role, end, outwards, _ in bounds:
            summary = SampleSummary(role)
            extreme = summary.greatest if outwards > 0 else summary.least
            extremes.setdefault((end, outwards, self._scale(role)), []).append(extreme)

        values = []
        for (end, outwards, scale), offsets in extremes.items():
            beyond = scale.value_graph(_outermost(offsets, outwards) + outwards * gap)
            value = solve(end, beyond, name)
            assert value is not None
            values.append(value)
        return _outermost(values, bounds[0].widens)

    def _anchored(self, name: str) -> Node | None:
        """The parameter at which some part z has the value u at a sample's centre, if any has."""
        u = coordinate(name)
        may_be_negative = self.ranges[name][0] < 0
        # z may be a straight line in the parameter's logarithm, or in the parameter itself.
        for form in [u] if may_be_negative else [exp(u), u]:
            for role in self._sampled:
                for part in self._parts(role, name):
                    if form is u and sign(part):
                        continue  # such a part could not be 0, where u starts
                    solution = self._solved(part, role, name, form)
                    if solution is not None:
                        self._straight_parts.append(part)
                        return substitute(form, {u: solution})
        return None

    def _solved(self, part: Node, role: int, name: str, form: Node) -> Node | None:
        """If z = intercept + slope * v when the parameter is form(v): the v at which z is u.

        The one variable serves first as v and then as u.
        """
        u = coordinate(name)
        if affine_slope(_with_parameter(part, name, form), u.name, free_of="x") is None:
            return None
        z = _with_parameter(self._at_centre(part, role), name, form)
        slope = affine_slope(z, u.name)
        if slope is None:
            return None
        intercept = substitute(z, {u: ZERO})
        # Dividing term by term leaves the origin bare, so that it can cancel against that of x.
        return add((term / slope, times) for term, times in terms(u - intercept))

    def _start(self, name: str) -> Node:
        """The first guess of a coordinate. It is 0, unless the parameter sets the slope of some z.

        Then z has the spread s * exp(rate * u), where s is its spread at u = 0. The guess makes
        that the spread of ln(-ln F), with s^2 averaged over the samples.
        """
        all_at_zero = {variable(each): ZERO for each in self.names}
        spreads, rates = [], []
        for role in self._sampled:
            for part in self._parts(role, name):
                log_slope = self._log_slope(part, role)
                rate = derivative(log_slope, coordinate(name).name).constant
                if rate:
                    slope = exp(substitute(log_slope, all_at_zero))
                    spreads.append(slope * SampleSummary(role).spread)
                    rates.append(rate)
                    break
        if not spreads:
            return ZERO
        variance = add((spread * spread, 1 / len(spreads)) for spread in spreads)
        return (math.log(_SPREAD_OF_LOG_LOG) - log(variance) / 2) / rates[0]

    def _log_slope(self, z: Node, role: int) -> Node:
        """ln |dz/dt| at the centre of a sample, where t is the offset."""
        log_stretch = self._scale(role).log_stretch(SampleSummary(role).centre)
        return self._at_centre(log(derivative(z, "x")), role) + log_stretch


def _with_parameter(graph: Node, name: str, replacement: Node) -> Node:
    """A graph with something else in the place of one parameter."""
    return substitute(graph, {old: replacement for old in variables(graph) if old.name == name})


def _hold_from_both_sides(bounds: Sequence[_Bound]) -> bool:
    """Whether the data give a parameter a least and a greatest value, as in b < x < 2*b."""
    return len({bound.widens for bound in bounds}) > 1


def _outermost(graphs: Sequence[Node], direction: int) -> Node:
    """The greatest of some graphs, or the least if the `direction` is negative."""
    best, *others = graphs
    for other in others:
        best = where(other - best if direction > 0 else best - other, other, best)
    return best


def _range_edges(u: str, low: float, high: float) -> list[Edge]:
    """The finite ends of a range. A positive parameter that runs down to 0 has no estimate."""
    if math.isinf(high):
        return [Edge(u, -1, is_threshold=False)] if math.isfinite(low) and low != 0 else []
    directions = (-1, 1) if math.isfinite(low) else (-1,)  # as `_within_range` maps them
    return [Edge(u, outwards, is_threshold=False) for outwards in directions]


def _within_range(u: Node, low: float, high: float) -> Node:
    """A map of the whole line onto the range from `low` to `high`."""
    if math.isfinite(low) and math.isfinite(high):
        logistic = exp(-log(1 + exp(-u)))
        return low + (high - low) * logistic
    if math.isfinite(low):
        return low + exp(u)
    if math.isfinite(high):
        return high - exp(u)
    return u
