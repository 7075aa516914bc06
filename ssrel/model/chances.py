"""R and 1 - R for any system: from the powers where they settle it, and else by an integral."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from math import prod
from typing import Any, NamedTuple

import numpy as np
import scipy

from ssrel.io.errors import ConvergenceError
from ssrel.model.kernels import Array
from ssrel.model.law import Curves, Law, Load, evaluate
from ssrel.model.quadrature import expectation, expectations
from ssrel.model.systems import Between, Chances, Components, System

Part = tuple[Callable[[Array], Chances], Any, list[Any]]

_ACCURACY = 1e-9
_NEGLIGIBLE = 1e-300


class _Rule(NamedTuple):
    """A Gauss rule. A result that it cannot vouch for is left to the next rule."""

    panels: int  # between a law's median and either tail
    reach: float  # the normal score at which they end
    points: int  # in each
    astray: float  # the mass that may be missed
    least: float = 0  # the smallest chance that keeps its digits


_FINE, _FINEST = _Rule(14, 37, 10, 1e-9, least=1e-20), _Rule(40, 37, 12, 1e-9)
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


def _tails(law: Any, at: Array) -> Chances:
    return law.tails(at) if isinstance(law, Law) else (law.sf(at), law.cdf(at))


def _parts(system: System, laws: Sequence[Any]) -> list[Part]:
    """R as a sum of means: the chances given one variable, its law, and the laws that they use."""
    if isinstance(system, Between):
        x, *stresses = laws
        return [(lambda at: system.given([_tails(y, at) for y in stresses]), x, stresses)]
    assert isinstance(system, Components)
    count = system.roles.count("strength")
    strengths, stresses = list(laws[:count]), list(laws[count:])

    def given_largest(others: list[Any], at: Array) -> Chances:
        works, fails = system.given([_tails(x, at) for x in strengths])
        largest = prod(other.cdf(at) for other in others)
        return (works * largest, fails * largest) if others else (works, fails)

    rests = [stresses[:i] + stresses[i + 1 :] for i in range(len(stresses))]
    extra = [_Ranked(strengths[0], system)] if count < system.k and system.k > 4 else []
    return [
        (partial(given_largest, others), stress, strengths + others + extra)
        for stress, others in zip(stresses, rests, strict=True)
    ]


class _Ranked:
    """The quantiles of the s-th strongest of many like components, which lie close together."""

    def __init__(self, law: Any, system: Components) -> None:
        self.law, self.support, self.ranks = law, law.support, (system.dual.s, system.s)

    def ppf(self, chance: Array) -> Array:
        return self.law.ppf(scipy.special.betaincinv(*self.ranks, chance))

    def isf(self, chance: Array) -> Array:
        return self.law.isf(scipy.special.betaincinv(*self.ranks[::-1], chance))


def _by_rule(system: System, laws: Sequence[Any], rule: _Rule) -> Array:
    """R and 1 - R by a fixed rule; NaN where it does not find a total probability of 1."""
    shape = rule.panels, rule.reach, rule.points
    pair: Any = sum(expectations(*part, *shape) for part in _parts(system, laws))
    mass = pair[0] + pair[1]
    return np.where(abs(mass - 1) < rule.astray, pair / mass, np.nan)


@np.errstate(all="ignore")
def integral(system: System, laws: Sequence[Any], works: bool) -> float:
    """R or 1 - R for one set of laws, with a relative error of at most 1e-9."""
    means = [
        expectation(lambda x, given=given: given(x)[not works], law, others)  # type: ignore[misc]
        for given, law, others in _parts(system, laws)
    ]
    value, error = np.sum(means, axis=0)
    if error <= _ACCURACY * value + _NEGLIGIBLE:
        return min(float(value), 1.0)
    # A tail whose quantiles are coarse may still have a sound density.
    fine, finest = (
        _by_rule(system, laws, rule)[int(not works)].item() for rule in (_FINE, _FINEST)
    )
    if abs(fine - finest) <= _ACCURACY / 10 * finest and abs(finest - value) <= error:
        return float(finest)
    raise ConvergenceError(
        f"the integral did not converge to a relative error of {_ACCURACY:g} (it stands at "
        f"{value:.3g}, give or take {error:.1g}): the distributions' own functions are too "
        "coarse where they overlap"
    )


def _laws(each: Sequence[Any], values: Mapping[str, Array], rows: Any) -> list[Any]:
    chosen = {name: value[rows, None] if value.ndim else value for name, value in values.items()}
    return [Law(one, chosen) if isinstance(one, Curves) else one for one in each]


def _last_resort(system: System, laws: Sequence[Any]) -> Chances:
    try:
        return integral(system, laws, True), integral(system, laws, False)
    except ConvergenceError:
        return np.nan, np.nan


@np.errstate(all="ignore")
def chances(
    system: System, each: Sequence[Curves | Load], values: Mapping[str, Any], rough: bool = False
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
