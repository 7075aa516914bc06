"""R at each of the thousands of points of a posterior, quickly where it is an integral.

With one stress Y, write Y as its quantile at a standard normal score z. Then

    R = the integral of P(the system works at Y(z)) phi(z) dz.

For smooth distributions the trapezoid rule in z converges very fast, and needs no search for
where the mass lies. Every second node makes a rule with twice the step, which checks the first.
A point at which they disagree goes to a finer rule, and then to the general method of
formulas/system_reliability.py. So does any model that this does not suit.

References
----------
Trefethen, L. N. and Weideman, J. A. C. (2014). The exponentially convergent trapezoidal rule.
SIAM Review 56, 385-458.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from ssrel.core.chances import Chances
from ssrel.core.systems import Components, System
from ssrel.core.types import Array, Flags
from ssrel.fitting.likelihood import Likelihood
from ssrel.formulas.autodiff.evaluator import evaluate
from ssrel.formulas.autodiff.graph import Node
from ssrel.formulas.autodiff.stable_rewrites import exp, substitute
from ssrel.formulas.distribution_graphs import TARGET, DistributionGraphs
from ssrel.formulas.system_reliability import RoleGraphs, common_baseline, reliability_and_failure


class _TrapezoidRule(NamedTuple):
    """Equally spaced normal scores from -`reach` to `reach`."""

    reach: float
    nodes: int
    least_chance: float  # the tails left out, and rounding, are 1e-4 of this or less


_RULES = (_TrapezoidRule(6, 25, least_chance=1e-5), _TrapezoidRule(8, 81, least_chance=1e-11))

# The coarser rule may be off by this share of R, or of 1 - R if that is less. Halving the step
# about squares such an error.
_LARGEST_DISAGREEMENT = 1e-3

_BLOCK = 2**16  # nodes at a time, over all points, so that the arrays stay in the cache


def chances_at_points(
    likelihood: Likelihood, system: System, theta: Array, wanted: Flags
) -> Chances:
    """R and 1 - R to about five digits, with a row for each replication.

    `theta` has the shape (points, replications, coordinates). Where a point is not `wanted`, the
    result may be NaN.
    """
    roles = likelihood.objective.graphs
    needed = {
        name for role in roles if isinstance(role, DistributionGraphs) for name in role.parameters
    }
    every_value = likelihood.graph_values(theta)
    values = {name: np.atleast_2d(every_value[name]).T for name in needed}
    if common_baseline(system, roles) is not None:
        works, fails = reliability_and_failure(system, roles, values)
        return Chances(np.broadcast_to(works, wanted.shape), np.broadcast_to(fails, wanted.shape))

    results = np.full((2, *wanted.shape), np.nan)  # R above 1 - R

    def values_at(chosen: Flags) -> dict[str, Array]:
        return {name: np.broadcast_to(each, chosen.shape)[chosen] for name, each in values.items()}

    pending = wanted
    survivals = _survivals_at_stress(system, tuple(roles))
    for rule in _RULES if survivals else ():
        assert isinstance(system, Components)
        chances = _by_rule(system, survivals, values_at(pending), int(pending.sum()), rule)
        results[0][pending], results[1][pending] = chances
        pending = pending & np.isnan(results[0])
    if pending.any():
        chances = reliability_and_failure(system, roles, values_at(pending), rough=True)
        results[0][pending], results[1][pending] = chances
    return Chances(*results)


@lru_cache(maxsize=64)
def _survivals_at_stress(system: System, roles: RoleGraphs) -> list[Node]:
    """Each strength's S, at the stress whose ln(-ln S) is `TARGET`. Empty if the rule is unfit."""
    graphs = [role for role in roles if isinstance(role, DistributionGraphs)]
    has_one_stress = isinstance(system, Components) and system.roles.count("stress") == 1
    if not has_one_stress or len(graphs) < len(roles):
        return []
    *strengths, stress = graphs
    # The end of a strength's support would make a kink.
    if stress.sf.inverse is None or any(each.support != stress.support for each in strengths):
        return []
    return [
        substitute(exp(each.sf.log_probability), {each.x: stress.sf.inverse}) for each in strengths
    ]


def _by_rule(
    system: Components,
    survivals: Sequence[Node],
    values: Mapping[str, Array],
    count: int,
    rule: _TrapezoidRule,
) -> Chances:
    """R and 1 - R at `count` points, and NaN where the rule cannot vouch for them."""
    scores = np.linspace(-rule.reach, rule.reach, rule.nodes)
    log_logs = np.log(-scipy.special.log_ndtr(-scores))[:, None]
    weights = np.exp(-(scores**2) / 2) * np.ones((2, 1))  # the rule, above the coarser one
    weights[1, 1::2] = 0
    weights /= weights.sum(axis=1, keepdims=True)

    sums = np.empty((2, count))
    block_size = _BLOCK // rule.nodes
    for first in range(0, count, block_size):
        block = slice(first, first + block_size)
        inputs = {name: column[block] for name, column in values.items()}
        holds = evaluate(survivals, inputs | {TARGET.name: log_logs})
        at_nodes, _ = system.conditional_chances([(chance, 1 - chance) for chance in holds])
        sums[:, block] = weights @ at_nodes

    works, coarse = sums
    smaller = np.minimum(works, 1 - works)
    agree = abs(works - coarse) < _LARGEST_DISAGREEMENT * smaller
    works = np.where(agree & (smaller > rule.least_chance), works, np.nan)
    return Chances(works, 1 - works)
