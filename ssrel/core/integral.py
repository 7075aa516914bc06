"""R for any independent distributions, by numerical integration."""

from collections.abc import Callable, Sequence
from functools import partial
from math import prod
from typing import Any, NamedTuple

import numpy as np
import scipy

from ssrel.core.io.errors import ConvergenceError
from ssrel.core.numerics.quadrature import expectation, expectations
from ssrel.core.systems import Between, Chances, Components, System
from ssrel.core.types import Array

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


def _tails(law: Any, at: Array) -> Chances:
    return law.tails(at) if hasattr(law, "tails") else (law.sf(at), law.cdf(at))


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
