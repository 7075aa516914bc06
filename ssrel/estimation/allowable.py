"""The allowable load: the largest that is survived with a given probability and confidence.

It is the fixed load at which the lower confidence bound on R equals that probability. For one
component this is a one-sided tolerance limit, such as an A-basis or a B-basis value. The bound
falls as the load rises. So with a fitted family the load is a root, found by Brent's method. With
no family the bound changes only at the strengths, and the load is found among them by bisection.
With batches it has a closed form, and over several families it is the least of their loads.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy  # It loads scipy.optimize on first use, and most estimates never need that.

from ssrel.core.io.errors import InputError
from ssrel.core.systems import Like
from ssrel.estimation.intervals.batches import BatchLimits
from ssrel.estimation.intervals.distribution_free import DistributionFreeLimits
from ssrel.estimation.intervals.limits import lower_bound
from ssrel.estimation.intervals.over_families import LimitsOverFamilies
from ssrel.estimation.intervals.parametric import ParametricLimits
from ssrel.estimation.intervals.pooled_order import why_family_needed
from ssrel.estimation.known_roles import LoadedSystem
from ssrel.fitting.censored_sample import CensoredSample
from ssrel.formulas.frozen import FrozenDistribution

# Both are in strides of half the strength's interquartile range. The search gives up some 30,000
# strides from its start, far beyond anything that the data can show.
_MOST_DOUBLINGS = 16
_TOLERANCE = 1e-8

_LEAST_CHANCE = 1e-300  # It keeps the log odds finite where a bound is 0 or 1.


class AllowableLoad(NamedTuple):
    """The allowable load, and the loads that it is the least of if it holds over families."""

    load: float
    by_family: Mapping[str, float] = {}


def allowable_load(
    parametric: ParametricLimits | None,
    samples: Sequence[CensoredSample],
    loaded: LoadedSystem,
    reliability: float,
    level: float,
) -> AllowableLoad:
    """The load at which the lower bound on R is `reliability`, from a fit if there is one."""
    if parametric is None:
        return AllowableLoad(_from_order_statistics(samples, loaded, reliability, level))
    if isinstance(parametric, BatchLimits):
        return AllowableLoad(parametric.basis_value(reliability, level))
    if isinstance(parametric, LimitsOverFamilies):
        by_family = parametric.under_each(lambda limits: _from_fit(limits, reliability, level))
        return AllowableLoad(min(by_family.values()), by_family)
    return AllowableLoad(_from_fit(parametric, reliability, level))


def _from_fit(parametric: ParametricLimits, reliability: float, level: float) -> float:
    load_at = _load_scale(parametric.model.frozen()[0], reliability)

    @cache  # Each value costs a search for a confidence limit.
    def excess_log_odds(strides: float) -> float:
        bound = lower_bound(parametric.with_fixed_load(load_at(strides)), level)
        works, fails = np.clip(np.array(bound), _LEAST_CHANCE, 1)
        return float(np.log(works / fails) - scipy.special.logit(reliability))

    # Step away from the start, twice as far each time, until the root is bracketed.
    near = 0.0
    far = math.copysign(1, excess_log_odds(near))
    for _ in range(_MOST_DOUBLINGS):
        if excess_log_odds(near) * excess_log_odds(far) <= 0:
            return load_at(scipy.optimize.brentq(excess_log_odds, near, far, xtol=_TOLERANCE))
        near, far = far, 2 * far
    raise InputError(
        f"under the family {parametric.model.families.name}, these data show no load to be "
        f"survived with probability {reliability:g}; test more specimens, or give the spread if "
        "you know it, as in --family normal --known sigma=VALUE"
    )


def _load_scale(strength: FrozenDistribution, reliability: float) -> Callable[[float], float]:
    """The load as a function of strides from the fitted quantile, so that no unit matters.

    Where strengths are positive, the strides are taken on a log scale, which keeps the load so.
    """
    start, upper_quartile, lower_quartile = strength.isf([reliability, 0.25, 0.75]).ravel()
    if np.all(strength.support()[0] == 0):
        log_stride = np.log(upper_quartile / lower_quartile) / 2
        return lambda strides: float(start * np.exp(log_stride * strides))
    stride = (upper_quartile - lower_quartile) / 2
    return lambda strides: float(start + stride * strides)


def _from_order_statistics(
    samples: Sequence[CensoredSample], loaded: LoadedSystem, reliability: float, level: float
) -> float:
    """With no family, the highest load just below a strength whose bound is high enough."""
    system = loaded.system
    strengths = samples[: system.roles.count("strength")]
    loads = np.unique(np.concatenate([sample.open_low for sample in strengths]))
    loads = loads[np.isfinite(loads)]

    def falls_short(load: float) -> bool:
        sources = loaded.with_fixed_load(load).in_role_order(samples)
        if why_family_needed(sources):
            return True
        bound = lower_bound(DistributionFreeLimits(sources, system), level)
        return bool(bound.works < reliability)

    first_too_high = bisect_left(loads, True, key=falls_short)
    if first_too_high > 0:
        return float(loads[first_too_high - 1])

    hint = ""
    if system == Like():
        # Even if all n specimens hold, the bound is only (1 - level)^(1/n).
        log_tail = scipy.special.log_ndtr(-scipy.special.ndtri(level))
        needed = math.ceil(log_tail / math.log(reliability))
        hint = f", which takes at least {needed:,} specimens"
    raise InputError(
        f"with no family assumed, these data show no load to be survived with probability "
        f"{reliability:g}{hint}; choose a family, such as normal or weibull"
    )
