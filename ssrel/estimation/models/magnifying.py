"""Values that share many leading digits, spread out by a change of scale that leaves R alone.

A shift does that for a family with a location, and a power of x for one with a scale and a shape.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ssrel.core.types import Array
from ssrel.estimation.result import Estimate
from ssrel.fitting.censored_sample import CensoredSample
from ssrel.formulas.distribution import distribution
from ssrel.formulas.named_families import NAMED_FAMILIES

_CLOSE = 1e-6  # a range below this share of the values' size costs a fit some digits
_SHIFTED = ("normal", "gumbel-min", "gumbel-max")
# With x**k in place of x, the second parameter is divided by this power of k.
_STRETCHED = {"weibull": 1, "loglogistic": 1, "lognormal": -1}


def _ends(samples: Sequence[CensoredSample]) -> tuple[float, float]:
    ends = np.concatenate([sample.values[[0, -1]] for sample in samples])
    return ends.min(), np.ptp(ends)


def needs_magnifying(samples: Sequence[CensoredSample], family: str) -> bool:
    """Whether the values lie that close together, and the family allows the change."""
    least, span = _ends(samples)
    allowed = family in _SHIFTED or (family in _STRETCHED and least > 0)
    return allowed and 0 < span < _CLOSE * abs(least)


def magnified(
    samples: Sequence[CensoredSample],
    family: str,
    analyse: Callable[[list[CensoredSample]], Estimate],
) -> Estimate:
    """What `analyse` gives for the values spread out, with its fit put back on their own scale."""
    (least, span), shifted = _ends(samples), family in _SHIFTED
    k = least / span

    def spread_out(x: Array) -> Array:
        moved = x - least if shifted else np.exp(k * np.log1p((x - least) / least))
        return np.where(np.isfinite(x), moved, x)

    result = analyse([replace(s, low=spread_out(s.low), high=spread_out(s.high)) for s in samples])
    if not result.fit:
        return replace(result, _samples=samples)
    (own, spread), fit = NAMED_FAMILIES[family].parameters, dict(result.fit)
    for values in fit["parameters"].values():
        values[own] = float(least + values[own] if shifted else least * values[own] ** (1 / k))
        values[spread] *= float(k ** _STRETCHED.get(family, 0))
    for sample in () if shifted else samples:
        x, counts = sample.values[sample.exact], sample.counts[sample.exact]
        log_slope = float(counts @ np.log(k * spread_out(x) / x))
        fit["log_likelihood"] += log_slope
        fit["aic"] -= 2 * log_slope
    laws = {role: distribution(family).at(values) for role, values in fit["parameters"].items()}
    return replace(result, fit=fit, _samples=samples, _laws=laws)
