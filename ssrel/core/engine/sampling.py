"""Drawing samples: no more of each than the estimators read."""

from collections.abc import Callable, Collection

import numpy as np

from ssrel.core.estimators.power_estimators import Need, Sample
from ssrel.core.families import Family

# (generator, true distribution, size, position, replications) -> Sample
Draw = Callable[[np.random.Generator, Family, int, int, int], Sample]


def inverse_cdf(
    rng: np.random.Generator, source: Family, n: int, position: int, replications: int
) -> Sample:
    """The papers' procedure, x = F^-1(U). It is the reference for the short cuts below."""
    x = source.ppf(rng.random((n, replications)))
    with np.errstate(all="ignore"):
        return Sample(source, n, position, t=source.to_exponential(x), x=x)


def totals(
    rng: np.random.Generator, source: Family, n: int, position: int, replications: int
) -> Sample:
    """One Gamma variate for the sum of T."""
    total = rng.standard_gamma(n, replications)
    total /= source.power
    return Sample(source, n, position, total=total)


def values(
    rng: np.random.Generator, source: Family, n: int, position: int, replications: int
) -> Sample:
    """Every T, in the order drawn."""
    t = rng.standard_exponential((n, replications))
    t /= source.power
    return Sample(source, n, position, t=t)


def ordered(
    rng: np.random.Generator, source: Family, n: int, position: int, replications: int
) -> Sample:
    """Every T in rising order, with no sort: the gaps are independent exponentials (Renyi)."""
    t = rng.standard_exponential((n, replications))
    t *= 1 / (source.power * np.arange(n, 0, -1)[:, None])
    if replications < 256:
        np.cumsum(t, axis=0, out=t)
    else:  # the same sums, but adding whole rows is vectorised and cumsum is not
        for previous, row in zip(t[:-1], t[1:], strict=True):
            row += previous
    return Sample(source, n, position, ordered=t)


def cheapest(needs: Collection[Need]) -> Draw:
    """The quickest way to draw what the estimators need."""
    if "ordered" in needs and "drawn" not in needs:
        return ordered
    return totals if set(needs) <= {"total"} else values
