"""Random numbers, and drawing no more of a sample than the estimators read.

If X has the distribution function G**a, then T = -ln G(X) is exponential with rate a. So the
baseline G is seldom needed, and there are three short cuts:

- the sum of n such T is one Gamma(n) variate, divided by a;
- the T themselves are exponential variates;
- the gaps between the ordered T are independent exponentials, with rates n a, (n - 1) a, ..., a
  (Renyi's representation), so an ordered sample needs no sort.

References
----------
Renyi, A. (1953). On the theory of order statistics. Acta Mathematica Academiae Scientiarum
Hungaricae, 4, 191-231.
"""

import hashlib
from collections.abc import Callable, Collection

import numpy as np

from ssrel.core.estimators.sample import Need, Sample
from ssrel.core.family import Family

# From about this many replications, adding whole rows in a loop is quicker than `np.cumsum`,
# which is not vectorised. Both give the same sums.
_LONG_ROW = 256

# (generator, true distribution, size, position among the roles, replications) -> Sample
Sampler = Callable[[np.random.Generator, Family, int, int, int], Sample]


def random_generator(seed: int, stream: str, *place: int) -> np.random.Generator:
    """The random numbers of a seed, for the design whose text is `stream`, at a replication.

    Each design and place has a generator of its own. So neither the other designs of a study
    nor the number of workers can change a result.
    """
    design_code = int.from_bytes(hashlib.sha256(stream.encode()).digest()[:16])
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(design_code, *place)))


def inverse_cdf(
    rng: np.random.Generator, source: Family, n: int, position: int, replications: int
) -> Sample:
    """The papers' procedure, x = F^-1(U). The short cuts are tested against it."""
    x = source.ppf(rng.random((n, replications)))
    with np.errstate(all="ignore"):
        return Sample(source, n, position, t=source.to_exponential(x), x=x)


def totals(
    rng: np.random.Generator, source: Family, n: int, position: int, replications: int
) -> Sample:
    """Only the sum of T."""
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


def contiguous_values(
    rng: np.random.Generator, source: Family, n: int, position: int, replications: int
) -> Sample:
    """Every T, with each replication together in memory, where it is sorted quickly."""
    t = rng.standard_exponential((replications, n)).T / source.power
    return Sample(source, n, position, t=t)


def ordered(
    rng: np.random.Generator, source: Family, n: int, position: int, replications: int
) -> Sample:
    """Every T in rising order, as the running sums of the gaps."""
    gap_rates = source.power * np.arange(n, 0, -1)
    t = rng.standard_exponential((n, replications))
    t *= 1 / gap_rates[:, None]
    if replications < _LONG_ROW:
        np.cumsum(t, axis=0, out=t)
    else:
        for previous, row in zip(t[:-1], t[1:], strict=True):
            row += previous
    return Sample(source, n, position, ordered=t)


def cheapest(needs: Collection[Need]) -> Sampler:
    """The quickest way to draw all that the estimators need."""
    if set(needs) <= {"total"}:
        return totals
    if "ordered" in needs and "drawn" not in needs:
        return ordered
    return values
