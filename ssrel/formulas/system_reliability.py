"""R and 1 - R for any system, at many values of the parameters at once.

If every role has F = G^a with one baseline G, then G cancels, and R is the function of the powers
that core/systems.py gives. Proportional hazards, S = (1 - G)^a, come down to the same case: -X
has a distribution function of the first form, and the change of sign reverses every comparison.

Any other model needs the integral of core/integral.py. Fixed Gauss rules are tried first, since
they take whole arrays. What one rule cannot vouch for goes to a finer one, and what is left
after that to the adaptive integral, one set of values at a time.
"""

from collections.abc import Mapping, Sequence
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ssrel.core.chances import Chances
from ssrel.core.fixed_load import ContinuousOrFixed
from ssrel.core.integral import FINE_RULE, FINEST_RULE, IntegrationRule, integral, integrals_by_rule
from ssrel.core.io.errors import ConvergenceError
from ssrel.core.systems import Between, Components, System
from ssrel.core.types import Array, Indices
from ssrel.formulas.autodiff.evaluator import all_finite, evaluate
from ssrel.formulas.autodiff.graph import Node
from ssrel.formulas.distribution_graphs import DistributionGraphs
from ssrel.formulas.frozen import FrozenDistribution

# What is known of each role's distribution, in the order of the system's roles: its graphs, or
# for a known stress the distribution itself.
RoleGraphs = Sequence[DistributionGraphs | ContinuousOrFixed]

_ACCURATE_RULES = (FINE_RULE, FINEST_RULE)

# For about 5 digits. A normal score of 5.8 leaves out tails of 3e-9, which is too much only for a
# small chance. Those go to the fine rule, which then need not be so strict.
_ROUGH_RULES = (
    IntegrationRule(panels=3, reach=5.8, points=6, missed_mass=1e-6, least_chance=1e-3),
    FINE_RULE._replace(missed_mass=1e-6, least_chance=0),
)

# A rule works on about this many points at once, so that its arrays stay in the cache.
_POINTS_IN_BLOCK = 2**16

# Beyond exp(690), about 1e300, a ratio of powers might as well be infinite.
_LARGEST_LOG_RATIO = 690


class CommonBaseline(NamedTuple):
    """Roles with F = G^a for one G, or with `proportional_hazards` S = (1 - G)^a."""

    log_powers: list[Node]
    proportional_hazards: bool


@np.errstate(all="ignore")
def reliability_and_failure(
    system: System, roles: RoleGraphs, values: Mapping[str, ArrayLike], rough: bool = False
) -> Chances:
    """R and 1 - R for arrays of parameters, and NaN where they cannot be found.

    An integral is good to about 9 digits, or if `rough` to about 5 in less time. Values that are
    not finite, as those of a failed fit are, give NaN.
    """
    arrays = {name: np.asarray(value, float) for name, value in values.items()}
    common = common_baseline(system, roles)
    if common is None:
        return _by_integration(system, roles, arrays, rough)
    usable = all_finite(arrays)
    log_powers = [np.where(usable, power, np.nan) for power in evaluate(common.log_powers, arrays)]
    if common.proportional_hazards:
        return _from_log_powers_of_survival(system, log_powers)
    return _from_log_powers(system, log_powers)


def common_baseline(system: System, roles: RoleGraphs) -> CommonBaseline | None:
    """The roles as powers of one baseline, if those powers alone settle R."""
    graphs = [role for role in roles if isinstance(role, DistributionGraphs)]
    has_known_stress = len(graphs) < len(roles)
    if has_known_stress or any(role.support != graphs[0].support for role in graphs):
        return None
    common = _as_powers(graphs, proportional_hazards=False)
    # The largest of several stresses keeps the form G^a, but not that of proportional hazards.
    if common is None and system.roles.count("stress") == 1:
        common = _as_powers(graphs, proportional_hazards=True)
    return common


def _as_powers(
    graphs: Sequence[DistributionGraphs], proportional_hazards: bool
) -> CommonBaseline | None:
    forms = [role.side(survival=proportional_hazards).power_form for role in graphs]
    if any(form.baseline is not forms[0].baseline for form in forms):
        return None
    return CommonBaseline([form.log_power for form in forms], proportional_hazards)


def _from_log_powers(system: System, log_powers: Sequence[Array]) -> Chances:
    """The closed form for F = G^a."""
    logs = np.array(np.broadcast_arrays(*log_powers))
    # Only ratios of powers matter, and the powers themselves may be beyond the floats. The unit
    # is the power of the variable with which all others are compared.
    if isinstance(system, Between):
        log_unit = logs[system.roles.index("strength")]
    else:
        log_unit = logs[system.roles.index("stress") :].max(axis=0)
    powers = list(np.exp(np.clip(logs - log_unit, -_LARGEST_LOG_RATIO, _LARGEST_LOG_RATIO)))
    return Chances(system.reliability(powers), system.failure_probability(powers))


def _from_log_powers_of_survival(system: System, log_powers: Sequence[Array]) -> Chances:
    """The closed form for S = (1 - G)^a and one stress, from the system in -X, -Y and -Z."""
    if isinstance(system, Components):
        # Fewer than s of k strengths exceed Y just when k - s + 1 of their negatives exceed -Y.
        dual = _from_log_powers(system.dual, log_powers)
        return Chances(works=dual.fails, fails=dual.works)
    # Y < X < Z just when -Z < -X < -Y.
    strength, stress, upper = log_powers
    return _from_log_powers(system, [strength, upper, stress])


def _by_integration(
    system: System, roles: RoleGraphs, values: Mapping[str, Array], rough: bool
) -> Chances:
    """Each set of values is one row. A parameter that is the same in all stays a number."""
    shape = np.broadcast_shapes(*(value.shape for value in values.values()))
    columns = {
        name: np.broadcast_to(value, shape).ravel() if value.ndim else value
        for name, value in values.items()
    }
    results = np.full((2, prod(shape)), np.nan)  # R above 1 - R
    pending = np.flatnonzero(all_finite(columns))

    for rule in _ROUGH_RULES if rough else _ACCURATE_RULES:
        points_per_row = 2 * rule.panels * rule.points * len(roles)
        block_size = max(1, _POINTS_IN_BLOCK // points_per_row)
        for start in range(0, pending.size, block_size):
            rows = pending[start : start + block_size]
            frozen = _frozen(roles, _in_rows(columns, rows[:, None]))
            chances = integrals_by_rule(system, frozen, rule)
            results[0, rows] = np.ravel(chances.works)
            results[1, rows] = np.ravel(chances.fails)
        settled = results[:, pending].min(axis=0) >= rule.least_chance  # never true of NaN
        pending = pending[~settled]

    for row in pending.tolist():
        results[:, row] = _last_resort(system, _frozen(roles, _in_rows(columns, row)))
    works, fails = results
    return Chances(works.reshape(shape)[()], fails.reshape(shape)[()])


def _in_rows(columns: Mapping[str, Array], rows: Indices | int) -> dict[str, Array]:
    return {name: column[rows] if column.ndim else column for name, column in columns.items()}


def _frozen(roles: RoleGraphs, values: Mapping[str, Array]) -> list[ContinuousOrFixed]:
    return [
        FrozenDistribution(role, values) if isinstance(role, DistributionGraphs) else role
        for role in roles
    ]


def _last_resort(system: System, frozen: Sequence[ContinuousOrFixed]) -> Chances:
    """The adaptive integral, which is slow but copes with kinks and far tails."""
    try:
        return Chances(integral(system, frozen, works=True), integral(system, frozen, works=False))
    except ConvergenceError:
        return Chances(np.nan, np.nan)
