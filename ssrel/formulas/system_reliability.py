"""R and 1 - R for any system: from the powers where they settle it, and else by an integral."""

from collections.abc import Mapping, Sequence
from math import prod
from typing import Any

import numpy as np

from ssrel.core.fixed_load import FixedLoad
from ssrel.core.integral import _FINE, _FINEST, _by_rule, _Rule, integral
from ssrel.core.io.errors import ConvergenceError
from ssrel.core.systems import Between, Chances, Components, System
from ssrel.core.types import Array
from ssrel.formulas.frozen import Curves, FrozenDistribution, evaluate

_ROUGH_RULES = _Rule(3, 5.8, 6, 1e-6, least=1e-3), _FINE._replace(astray=1e-6, least=0)


def from_log_powers(system: System, log_powers: Any, mirrored: bool = False) -> Chances:
    """The closed form for F = G^a, or if `mirrored` for 1 - F = (1 - G)^a and one stress."""
    if mirrored and isinstance(system, Components):
        return from_log_powers(system.dual, log_powers)[::-1]
    logs = np.array(np.broadcast_arrays(*log_powers))[[0, 2, 1] if mirrored else slice(None)]
    # R is settled by ratios to one power, and beyond exp(690) a ratio might as well be infinite.
    unit = logs[0] if isinstance(system, Between) else logs[system.roles.index("stress") :].max(0)
    powers = list(np.exp(np.clip(logs - unit, -690, 690)))
    return system.reliability(powers), system.failure_probability(powers)


def common_baseline(system: System, each: Sequence[Any]) -> tuple[list[Any], bool] | None:
    """The graphs of the log powers, and whether they are mirrored, if they alone settle R."""
    if all(isinstance(one, Curves) and one.support == each[0].support for one in each):
        for mirrored in (False, True)[: 1 + (system.roles.count("stress") == 1)]:
            powers, baselines = zip(*(one.splits[mirrored] for one in each), strict=True)
            if len(set(baselines)) == 1:
                return list(powers), mirrored
    return None


def _laws(each: Sequence[Any], values: Mapping[str, Array], rows: Any) -> list[Any]:
    chosen = {name: value[rows, None] if value.ndim else value for name, value in values.items()}
    return [FrozenDistribution(one, chosen) if isinstance(one, Curves) else one for one in each]


def _last_resort(system: System, laws: Sequence[Any]) -> Chances:
    try:
        return integral(system, laws, True), integral(system, laws, False)
    except ConvergenceError:
        return np.nan, np.nan


@np.errstate(all="ignore")
def reliability_and_failure(
    system: System,
    each: Sequence[Curves | FixedLoad],
    values: Mapping[str, Any],
    rough: bool = False,
) -> Chances:
    """R and 1 - R for arrays of parameters, and NaN where they cannot be found.

    An integral is good to about 9 digits, or if `rough` to about 5 in less time.
    """
    shape = np.broadcast_shapes(*map(np.shape, values.values()))
    given = {name: np.asarray(value, float) for name, value in values.items()}
    if closed := common_baseline(system, each):
        lost = sum(0 * value for value in given.values())  # a failed fit gives no number
        logs = [power + lost for power in evaluate(closed[0], given)]
        return from_log_powers(system, logs, closed[1])
    given = {name: np.broadcast_to(v, shape).ravel() if v.ndim else v for name, v in given.items()}
    found = np.full((2, prod(shape)), np.nan)
    rows = np.flatnonzero(np.isfinite(sum(given.values(), np.zeros(prod(shape)))))
    for rule in _ROUGH_RULES if rough else (_FINE, _FINEST):
        width = max(1, 2**16 // (2 * rule.panels * rule.points * len(each)))
        for part in np.split(rows, range(width, rows.size, width)) if rows.size else []:
            found[:, part] = _by_rule(system, _laws(each, given, part), rule).reshape(2, -1)
        rows = rows[~(found[:, rows].min(axis=0) >= rule.least)]
    for row in rows:
        one = {name: value[row] if value.ndim else value for name, value in given.items()}
        found[:, row] = _last_resort(system, _laws(each, one, None))
    return found[0].reshape(shape)[()], found[1].reshape(shape)[()]


chances = reliability_and_failure  # TRANSITIONAL: chances -> reliability_and_failure
