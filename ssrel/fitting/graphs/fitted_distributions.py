"""A distribution's graphs in terms of a fit's coordinates: of its offsets, and of its values.

If x = g(t) is the value at the offset t, then the offsets have the distribution function F(g(t)),
the density f(g(t)) g'(t), and the offsets of the quantiles of F as their quantiles. The origin
cancels in these graphs, so they keep all their digits. The graphs of the values are made from them
in turn, by working out the offset of x before anything else.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

from ssrel.fitting.graphs.offsets import OFFSET, offset_of_end, offset_scale
from ssrel.fitting.graphs.reparametrization import Coordinates
from ssrel.formulas.autodiff.graph import Node, variable, walk
from ssrel.formulas.autodiff.stable_rewrites import log, multiplied_out, sign, substitute, where
from ssrel.formulas.distribution import Distribution
from ssrel.formulas.distribution_graphs import (
    DistributionGraphs,
    SideGraphs,
    SupportGraphs,
    graphs_from_cdf,
)

# Below exp(-40), which is 4e-18, ln(1 + r) and r are the same float.
_NEGLIGIBLE_LOG = -40.0


def on_best_scale(read: Distribution, known: frozenset[str] = frozenset()) -> Distribution:
    """The distribution, marked as positive if its fitted threshold is a scale, as a Pareto's is.

    Its offsets are then logarithms. On the plain scale, the greatest values of a heavy tail would
    round away the gap between the threshold and the least.
    """
    if read.is_fixed_load:
        return read
    x, (low, high) = read.graphs.x, read.graphs.support
    is_shifted = any(part.op == "add" and x in part.args for part in walk(read.cdf))
    if is_shifted or low.names <= known or sign(low) <= 0 or high.constant is None or sign(x) > 0:
        return read
    cdf, graphs = _with_positive_x(read.graphs, read.cdf)
    return replace(read, cdf=cdf, graphs_or_load=graphs)


@lru_cache(maxsize=64)
def _with_positive_x(graphs: DistributionGraphs, cdf: Node) -> tuple[Node, DistributionGraphs]:
    x = variable("x", 0, per_observation=True)
    cdf = substitute(cdf, {graphs.x: x})
    return cdf, graphs_from_cdf(cdf, x, graphs.support)


def graphs_of_offsets(graphs: DistributionGraphs, coordinates: Coordinates) -> DistributionGraphs:
    """The distribution of the offsets."""
    scale = offset_scale(graphs)

    def at_offset(graph: Node) -> Node:
        return coordinates.rewritten(graph, {graphs.x: scale.value_graph(OFFSET)})

    def quantile_offset(quantile: Node) -> Node:
        offset = scale.offset_graph(at_offset(quantile))
        return _safe_from_underflow(multiplied_out(offset))

    low, high = (offset_of_end(scale, at_offset(end)) for end in graphs.support)
    return DistributionGraphs(
        x=OFFSET,
        support=SupportGraphs(low, high),
        cdf=_changed_side(graphs.cdf, at_offset, quantile_offset),
        sf=_changed_side(graphs.sf, at_offset, quantile_offset),
        log_density=at_offset(graphs.log_density) + scale.log_stretch(OFFSET),
    )


def graphs_of_values(
    graphs: DistributionGraphs, of_offsets: DistributionGraphs, coordinates: Coordinates
) -> DistributionGraphs:
    """The distribution of the values, from that of their offsets."""
    scale = offset_scale(graphs)

    def at_value(graph: Node) -> Node:
        return substitute(graph, {OFFSET: scale.measured_offset_graph(graphs.x)})

    low, high = (substitute(end, coordinates.changes(end)) for end in graphs.support)
    return DistributionGraphs(
        x=graphs.x,
        support=SupportGraphs(low, high),
        cdf=_changed_side(of_offsets.cdf, at_value, scale.value_graph),
        sf=_changed_side(of_offsets.sf, at_value, scale.value_graph),
        log_density=at_value(of_offsets.log_density - scale.log_stretch(OFFSET)),
    )


def _changed_side(
    side: SideGraphs,
    change_argument: Callable[[Node], Node],
    change_quantile: Callable[[Node], Node],
) -> SideGraphs:
    return SideGraphs(
        log_probability=change_argument(side.log_probability),
        log_log=change_argument(side.log_log),
        inverse=None if side.inverse is None else change_quantile(side.inverse),
    )


def _safe_from_underflow(quantile: Node) -> Node:
    """A quantile with ln r in the place of ln(ln(1 + r)), wherever r is tiny.

    The inverse Chen quantile has such a part, with r inversely proportional to the power. Values
    that lie close together give a power beyond any float, and then r is 0 but ln r is still known.
    """
    changes = {}
    for part in walk(quantile):
        log_r = _log_of_increment(part.args[0]) if part.op in ("log", "log_abs") else None
        if log_r is not None:
            changes[part] = where(log_r - _NEGLIGIBLE_LOG, part, log_r)
    return substitute(quantile, changes)


def _log_of_increment(graph: Node) -> Node | None:
    """ln r, if a graph is ln(1 + r) for a positive r."""
    if graph.op == "softplus":  # ln(1 + exp(z))
        return graph.args[0]
    if graph.op == "log1p" and sign(graph.args[0]) > 0:
        return log(graph.args[0])
    return None
