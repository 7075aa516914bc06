"""R for s-out-of-k unlike components under one stress, when all share a baseline.

On the scale T = -ln G(x) each value is an exponential clock whose rate is its power, and a larger
value rings earlier. So the system works if s of the strengths ring before the stress does. Of
several such clocks, each is the next to ring with a chance in proportion to its rate.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ssrel.core.chances import Chances, at_least
from ssrel.core.types import Numbers

# The race visits up to 2**k sets of components, so beyond this many an integral is quicker.
_MOST_IN_A_RACE = 7
# The integral leaves out a lower tail of relative size exp(-36), which is lost in rounding.
_LOWER_TAIL = 36
# The nodes are taken in batches, so that an array holds about this many values.
_BATCH_VALUES = 2**18


def unlike_chance(s: int, strengths: Sequence[Numbers], stress: Numbers, works: bool) -> Numbers:
    """R, or 1 - R if `works` is false, from the powers of the strengths and of the stress."""
    if s == 1:
        strongest = sum(strengths)  # the power of the largest of several values
        return Chances(strongest, stress).pick(works) / (strongest + stress)
    if len(strengths) <= _MOST_IN_A_RACE:
        return _by_race(s, strengths, stress, works)
    return _by_quadrature(s, strengths, stress, works)


def _by_race(s: int, strengths: Sequence[Numbers], stress: Numbers, works: bool) -> Numbers:
    """Follow the clocks as they ring, one after another."""
    k = len(strengths)

    @cache
    def chance(waiting: frozenset[int]) -> Numbers:
        """The chance, given that the stress and these strengths have yet to ring."""
        if k - len(waiting) == s:
            return 1.0 if works else 0.0
        order = sorted(waiting)
        favourable = sum(strengths[i] * chance(waiting - {i}) for i in order)
        if not works:  # the system also fails if the stress is next
            favourable = favourable + stress
        return favourable / (sum(strengths[i] for i in order) + stress)

    result = chance(frozenset(range(k)))
    chance.cache_clear()  # the recursion is a reference cycle that would hold its arrays
    return result


def _by_quadrature(s: int, strengths: Sequence[Numbers], stress: Numbers, works: bool) -> Numbers:
    """Average over the time u at which the stress rings, by the trapezoidal rule in ln u.

    Time is scaled to give the stress a rate of 1, so the density of ln u is u exp(-u).
    """
    k = len(strengths)
    rates = np.array(np.broadcast_arrays(*(power / stress for power in strengths)))
    # A replication that failed must not decide the nodes of the others.
    usable_rates = np.where(np.isfinite(rates) & (rates > 0), rates, 1)

    # The integrand may be as narrow as 1 / sqrt(k), and peaks below about u = k.
    step = 0.4 / np.sqrt(k)
    lowest = -np.log1p(usable_rates.sum(axis=0).max()) - _LOWER_TAIL
    highest = np.log(3 * k + 60)
    nodes = np.exp(np.arange(lowest // step, highest / step) * step)

    total = np.zeros(rates.shape[1:])
    batches = min(nodes.size, 1 + nodes.size * total.size * s // _BATCH_VALUES)
    for u in np.array_split(nodes, batches):
        log_survivals = (np.multiply.outer(rate, -u) for rate in rates)
        has_rung = (Chances(-np.expm1(log), np.exp(log)) for log in log_survivals)
        chance = at_least(s, has_rung).pick(works)
        total += np.sum(chance * u * np.exp(-u), axis=-1)
    return np.minimum(step * total, 1)[()]
